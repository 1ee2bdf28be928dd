"""The command that starts the app."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lrpsim.cli.session import reporting_errors, say


@reporting_errors
def app(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Keep the project's tables and results in this folder.")
    ] = Path(),
    port: Annotated[int | None, Option(metavar="N", help="Listen on this port. The default is any free port.")] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address, and open no browser.")] = False,
) -> None:
    """Open lrpsim in your browser: load data, solve, and compare.

    The app runs on this computer and needs no internet. Its address holds a secret token, so do not pass it on.
    Ctrl-C stops the app.
    """
    from lrpsim.app.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say(f"The app is running at the address above. Its files are in {folder.resolve()}. Press Ctrl-C to stop it.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):  # it is the usual way to stop the app
        serve(folder, port, announce)
