"""The command line. Each command is a thin call of the public API, which is imported only once a command runs."""

import atexit
import gc

from lrpsim.cli.commands import app


def main() -> None:
    # Importing Numba makes many objects that live to the end. Searching them for garbage delays a short command.
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
    app(prog_name="lrpsim")
