"""Saying what went wrong in a user's code, and where, without a traceback."""

import inspect
import sysconfig
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scenarios.errors import InputError

_OURS = tuple(str(Path(__file__).parents[2] / package) for package in ("des", "scenarios", "lrpsim"))
_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def failure_of(who: str, moment: str, error: BaseException) -> InputError:
    """Return the error that reports an exception of a user's code, with the last line of that code that it passed."""
    problem = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return InputError(f"{who} failed {moment}{_line_of(error)}. {problem}")


def _line_of(error: BaseException | None) -> str:
    """SimPy raises a copy of an exception, so the line may be in the traceback of its cause."""
    while error is not None:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not frame.filename.startswith((*_OURS, *_LIBRARIES))]
        if own:
            return f", in line {own[-1].lineno} of {Path(own[-1].filename).name}"
        error = error.__cause__
    return ""


def call_start_day(code: object, argument: Any) -> None:
    """Call the method `start_day` of a dispatcher or a policy, if it has one. It need not take the argument."""
    hook: Callable[..., object] | None = getattr(code, "start_day", None)
    if hook is not None:
        hook(*[argument][: len(inspect.signature(hook).parameters)])
