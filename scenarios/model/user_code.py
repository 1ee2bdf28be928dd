"""The settings that are a user's Python code: a dispatcher, SimPy processes and a demand model."""

import inspect
from collections.abc import Callable
from typing import Any

from scenarios.errors import InputError, suggestion
from scenarios.model.dispatching import DISPATCHERS, Dispatcher, OwnProcess

CODE_SETTINGS = ("dispatcher", "processes", "demand_model")
WITHOUT = "none"
"""The value that switches one of the `CODE_SETTINGS` off, where Python's None cannot be written."""


class FunctionDispatcher:
    """A dispatcher that was given as a plain function of the state."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.decide = function
        self.name = import_name(function)


def import_name(code: Any) -> str:
    """Return the module:name of a function or class. An object has that of its class, unless it was given by name."""
    name = code if isinstance(code, str) else getattr(code, "name", None)
    if isinstance(name, str) and (name is code or ":" in name):
        return name
    named = code if hasattr(code, "__qualname__") else type(code)
    return f"{named.__module__}:{named.__qualname__}"


def short_name(code: Any) -> str:
    """Return what results call a user's code: the name by which it was given, or else its name in Python."""
    name = code if isinstance(code, str) else getattr(code, "name", None)
    if isinstance(code, FunctionDispatcher):
        return short_name(code.decide)
    return name if isinstance(name, str) else getattr(code, "__name__", type(code).__name__)


def as_dispatcher(value: Any) -> str | Dispatcher | None:
    """Return the dispatcher that a setting's value stands for. Raises InputError if it is none."""
    if value is None or value == WITHOUT:
        return None
    if isinstance(value, str):
        if value not in DISPATCHERS:
            raise _not_code("dispatcher", value, suggestion(value, DISPATCHERS))
        return value
    if inspect.isclass(value):
        value = instance_of(value)
    if isinstance(value, Dispatcher):
        return value
    if not callable(value):
        raise InputError(
            f"{short_name(value)} is not a dispatcher. Give a function of the state, or an object with the method "
            "decide(state)."
        )
    return FunctionDispatcher(value)


def as_processes(value: Any) -> tuple[OwnProcess, ...]:
    """Return the processes that a setting's value stands for. Raises InputError if one of them is no process."""
    if value is None or value == WITHOUT:
        return ()
    processes = tuple(value) if isinstance(value, list | tuple) else (value,)
    for process in processes:
        if isinstance(process, str):
            raise _not_code("processes", process)
        if not callable(process):
            raise InputError(
                f"The setting processes needs functions of the day, but it was given {process!r}. Give the function "
                "itself without calling it, as in processes=[puncture]."
            )
    return processes


def as_demand_model(value: Any) -> Callable[[Any], Any] | None:
    """Return the function that a setting's value stands for. Raises InputError if it is no function."""
    if value is None or (isinstance(value, str) and value == WITHOUT):
        return None
    if isinstance(value, str):
        raise _not_code("demand_model", value)
    if not callable(value):
        raise InputError(
            "The setting demand_model needs a function that takes a random generator and returns one day's demands, "
            f"but it was given a value of the type {type(value).__name__}. Give the function itself without calling it."
        )
    return value


def instance_of(kind: type) -> Any:
    """Make an object of a user's class. Raises InputError if that fails."""
    try:
        return kind()
    except Exception as error:
        raise InputError(
            f"lrpsim called {kind.__name__}() without arguments, which failed with {type(error).__name__}: {error}. "
            "Make an object of the class yourself, and give that object."
        ) from error


def flag_of(setting: str) -> str:
    """Return the command line's flag for a setting."""
    return "--" + setting.replace("_", "-")


def _not_code(setting: str, text: str, hint: str = "") -> InputError:
    if ":" in text:
        return InputError(
            f"The setting {setting} names the code {text}, and for safety a scenario file may not name code to run. "
            f"If you trust that code, give it with {flag_of(setting)} {text}, or in Python to lrpsim.load."
        )
    built_in = f", or one of the built-in ones: {', '.join(DISPATCHERS)}" if setting == "dispatcher" else ""
    advice = hint or f". Give your own code as module:name{built_in}."
    return InputError(f"The setting {setting} cannot be {text!r}{advice}")
