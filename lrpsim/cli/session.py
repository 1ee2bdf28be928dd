"""What surrounds every command: messages on standard error, progress, and exit codes."""

import json
import logging
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:  # NumPy is slow to import
    from lrpsim.views.section import Section

BAD_INPUT = 2
INTERRUPTED = 130
_LOG_SECONDS = 5
_HOW_TO_ANSWER = (
    "To answer, copy the lines that you choose into your scenario file, or pass each line as --set 'LINE'. "
    "To get a scenario file with all the choices, run lrpsim check with --write-scenario FILE.toml."
)
_COMPILING_ONCE = (
    "Compiling for this machine. This takes up to a minute, and happens once for each kind of problem. "
    "To compile for all kinds in advance, run lrpsim compile."
)
_COMPILING_EVERY_TIME = (
    "Compiling for this machine. This takes up to a minute, and will happen in every run, because no cache folder "
    "can be written. Set the environment variable NUMBA_CACHE_DIR to a folder that you may write to."
)


def say(message: object) -> None:
    """Print a message on standard error."""
    from lrpsim.views.formatting import printable

    print(printable(message), file=sys.stderr, flush=True)


def say_where_saved(out: Path) -> None:
    """Tell the user where the results of a set of runs are."""
    say(f"The results are saved in {out}. Open {out / 'report.html'} to see them.")


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Decorate a command as `reporting_errors` does, and tell the user if it has to wait for a compilation."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        with _announcing_compilation():
            command(**arguments)

    return reporting_errors(run)


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Decorate a command so that bad input ends with its cause and exit code 2, and each warning is printed once."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        from scenarios.errors import InputError

        reconfigure = getattr(sys.stdout, "reconfigure", None)
        if reconfigure:
            reconfigure(errors="backslashreplace")  # a terminal's code page may lack a name's letters
        try:
            with _plain_warnings(), _telling_progress():
                command(**arguments)
                sys.stdout.flush()
        except InputError as error:
            first, *more = error.lines
            for line in (f"error: {first}", *more):
                say(line)
            if error.questions:
                say(_HOW_TO_ANSWER)
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            say("The command was interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    return run


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each distinct warning once, without Python's file name and line number."""
    from scenarios.errors import InputWarning

    said = set()

    def show(message: object, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _telling_progress() -> Iterator[None]:
    """Print lrpsim's log messages, which tell the user about inputs that are slow to load."""

    class Teller(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage())

    logger = logging.getLogger("lrpsim")
    teller = Teller()
    level = logger.level
    logger.addHandler(teller)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(teller)
        logger.setLevel(level)


def compilation_notice(dispatcher: Any) -> str | None:
    """Return what to tell the user as a function begins to compile, or None if it is no kernel of lrpsim."""
    from lrpsim_jit.decorators import KERNELS
    from lrpsim_jit.folders import writable_folder

    if dispatcher not in KERNELS:
        return None
    return _COMPILING_ONCE if writable_folder(dispatcher) else _COMPILING_EVERY_TIME


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    """Tell the user, once, when a kernel begins to compile."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, started: Any) -> None:
            if not self.announced and (notice := compilation_notice(started.data["dispatcher"])):
                self.announced = True
                say(notice)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yield a function of a description and the share done. Without a terminal, it logs a line every few seconds."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    from lrpsim.views.terminal import console_on

    began = logged = time.monotonic()
    columns = BarColumn(20), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    terminal = sys.stderr.isatty()
    quiet_so_far = True
    bar = Progress(*columns, console=console_on(sys.stderr), transient=True, redirect_stdout=False)
    task = bar.add_task("starting", total=1)

    def update(description: str, done: float) -> None:
        nonlocal began, logged, quiet_so_far
        now = time.monotonic()
        began = now if quiet_so_far or done == 0 else began
        if 0.02 < done < 1 and now - began > 1:
            description += f", {_duration_text((now - began) * (1 - done) / done)} left"
        bar.update(task, description=description, completed=done)
        if not terminal and (quiet_so_far or now - logged > _LOG_SECONDS):
            logged = now
            say(f"{done:4.0%} {description}")
        quiet_so_far = False

    if terminal:
        with bar:
            yield update
    else:
        yield update


def _duration_text(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


@contextmanager
def findings_left_to_the_result(as_json: bool) -> Iterator[None]:
    """Keep the warnings that the printed result shows off standard error, so that none is said twice."""
    from lrpsim.views.tables.findings import Finding

    show = warnings.showwarning

    def show_the_others(message: Any, *arguments: Any, **keywords: Any) -> None:
        if as_json or not any(isinstance(found, Finding) for found in message.args):
            show(message, *arguments, **keywords)

    warnings.showwarning = show_the_others
    try:
        yield
    finally:
        warnings.showwarning = show


def output(result: Any, as_json: bool, *ending: "Section") -> None:
    """Print a job's result on standard output: as one JSON object, or as tables that are followed by `ending`."""
    if as_json:
        diagnostics = [found.to_dict() for found in getattr(result, "diagnostics", ())]
        print(json.dumps(result.to_dict() | ({"diagnostics": diagnostics} if diagnostics else {}), allow_nan=False))
    else:
        from lrpsim.views.terminal import console_on, show
        from lrpsim.views.units import showing_in

        with showing_in(result.units):
            show([*result.sections(), *ending], console_on(sys.stdout))
