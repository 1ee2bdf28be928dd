"""The command line. Each command is a thin call of the public API, which is imported only once a command runs."""

from lrpsim.cli.commands import app


def main() -> None:
    app(prog_name="lrpsim")
