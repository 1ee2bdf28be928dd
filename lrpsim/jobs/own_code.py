"""A user's Python code, named as module:name. Only a command, a call or a study may name one."""

import hashlib
import importlib
import importlib.machinery
import inspect
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, suggestion
from scenarios.model.demand_model import table_of
from scenarios.model.policy import Policy, Situation
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import CODE_SETTINGS, WITHOUT, as_dispatcher, instance_of

_IMPORTED: dict[str, tuple[str, list[str]]] = {}  # by top-level module: its digest, and the user's modules it brought


def is_code(name: Any) -> bool:
    """Tell whether a name has the form module:name."""
    return isinstance(name, str) and re.fullmatch(r"[\w.]+:[\w.]+", name) is not None


@dataclass(frozen=True)
class OwnCode:
    """A reference to a user's code, which is looked for in `folder` and then on Python's path.

    The reference can be sent to another process, which imports the code there. `digest` is a hash of the source files.
    """

    name: str
    folder: Path
    digest: str

    @classmethod
    def find(cls, name: str, folder: Path) -> "OwnCode":
        """Locate the code without running it. Raises InputError if there is no such module."""
        return cls(name, folder.resolve(), _digest(name, folder.resolve()))

    def load(self) -> Any:
        """Import and return the named object. Raises InputError if that fails, or if the code changed since `find`."""
        module, _, attribute = self.name.partition(":")
        if _digest(self.name, self.folder) != self.digest:
            raise InputError(f"The code of {self.name} is not the same as when the work began. Run the command again.")
        try:
            found = self._import(module)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{self.name} cannot be loaded. Correct the module {module}, "
                f"whose import failed with {type(error).__name__}: {error}"
            ) from None
        for part in attribute.split("."):
            if not hasattr(found, part):
                raise InputError(
                    f"{self.name} cannot be loaded, because there is no {part!r} in {module}"
                    + (suggestion(part, dir(found)) or ". Check the name after the colon.")
                )
            found = getattr(found, part)
        return found

    def _import(self, module: str) -> Any:
        """Import the module, afresh if it has changed. No bytecode is written, since its time stamps are too coarse."""
        top = module.partition(".")[0]
        digest, brought = _IMPORTED.get(top, (self.digest, []))
        if digest != self.digest:
            for name in brought:
                sys.modules.pop(name, None)
        if str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))  # for what it imports later
        modules_before = set(sys.modules)
        bytecode_setting = sys.dont_write_bytecode
        path_before = sys.path[:]
        sys.dont_write_bytecode = True
        sys.path.insert(0, str(self.folder))
        importlib.invalidate_caches()
        try:
            return importlib.import_module(module)
        finally:
            sys.dont_write_bytecode = bytecode_setting
            sys.path[:] = path_before
            sources = set(_sources(self.name, self.folder))
            imported = set(sys.modules) - modules_before
            new = [name for name in imported if Path(getattr(sys.modules[name], "__file__", "") or "") in sources]
            _IMPORTED[top] = self.digest, [*brought, *new]


def _sources(name: str, folder: Path) -> list[Path]:
    """Return the module's source files and, unless it is installed, all that it could import from its folder."""
    top = re.split("[.:]", name)[0]
    importlib.invalidate_caches()
    spec = importlib.machinery.PathFinder.find_spec(top, [str(folder), *sys.path])
    if spec is None:
        raise InputError(
            f"{name} cannot be loaded, because there is no module {top!r} in {folder} or on Python's path. "
            "Check the name before the colon."
        )
    packages = list(map(Path, spec.submodule_search_locations or ()))
    files = [Path(spec.origin or "")]
    home = (packages[0] if packages else files[0]).parent
    if home.name not in ("site-packages", "dist-packages"):
        files += home.glob("*.py")
        packages += (marker.parent for marker in home.glob("*/__init__.py"))
    for package in packages:
        files += package.rglob("*.py")
    return sorted({file for file in files if file.is_file()})


def _digest(name: str, folder: Path) -> str:
    parts = (hashlib.sha256(file.name.encode() + file.read_bytes()).digest() for file in _sources(name, folder))
    return hashlib.sha256(b"".join(parts)).hexdigest()


class Named:
    """A user's code that stands in a scenario. It is sent to other processes by name, and imported there."""

    def __init__(self, code: OwnCode) -> None:
        self.code = code
        self.name = code.name

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code,)


class NamedPolicy(Named):
    """A policy from a user's code, which may be a policy, a policy's class, or a function of a `Situation`."""

    @cached_property
    def found(self) -> Any:
        found = self.code.load()
        return instance_of(found) if inspect.isclass(found) else found

    @property
    def start_day(self) -> Any:
        """The policy's own hook. Like the policy, this object lacks the attribute if there is no hook."""
        return self.found.start_day

    @cached_property
    def _decide(self) -> Any:
        found = self.found
        if not isinstance(found, Policy) and not callable(found):
            raise InputError(
                f"{self.name} is no policy. Give a function of the situation, "
                "or a class with the method should_restock(situation)."
            )
        return found.should_restock if isinstance(found, Policy) else found

    def should_restock(self, situation: Situation) -> bool:
        try:
            return self._decide(situation)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"Your policy {self.name} failed with {type(error).__name__}: {error}") from error


class NamedDispatcher(Named):
    """A dispatcher from a user's code, which may be a dispatcher, a dispatcher's class, or a function of the state."""

    @cached_property
    def found(self) -> Any:
        return as_dispatcher(self.code.load())

    def decide(self, state: Any) -> Any:
        return self.found.decide(state)

    @property
    def start_day(self) -> Any:
        """The dispatcher's own hook. Like the dispatcher, this object lacks the attribute if there is no hook."""
        return self.found.start_day


class NamedFunction(Named):
    """A process or a demand model from a user's code."""

    @cached_property
    def found(self) -> Any:
        found = self.code.load()
        found = instance_of(found) if inspect.isclass(found) else found
        if not callable(found):
            raise InputError(f"{self.name} is not a function. Check the name after the colon.")
        return found

    def __call__(self, argument: Any) -> Any:
        return self.found(argument)


def policy_named(name: Any, folder: Path) -> Any:
    """Return the policy that module:name refers to. Any other value is returned unchanged."""
    return NamedPolicy(OwnCode.find(name, folder)) if is_code(name) else name


def dispatcher_named(name: Any, folder: Path) -> Any:
    """Return the dispatcher that module:name refers to. Any other value is returned unchanged."""
    return _imported(NamedDispatcher, name, folder)


def with_code_found(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the settings with each module:name replaced by that code. Several processes may be joined by commas."""
    found = dict(settings)
    if "policy" in found:
        found["policy"] = policy_named(found["policy"], folder)
    if "dispatcher" in found:
        found["dispatcher"] = dispatcher_named(found["dispatcher"], folder)
    if "demand_model" in found:
        found["demand_model"] = _imported(NamedFunction, found["demand_model"], folder)
    processes = found.get("processes")
    if isinstance(processes, str) and processes != WITHOUT:
        processes = [name.strip() for name in processes.split(",")]
    if isinstance(processes, list | tuple):
        found["processes"] = [_imported(NamedFunction, one, folder) for one in processes]
    return found


def named_code(scenario: Scenario) -> dict[str, list[OwnCode]]:
    """Return, by setting, the code in a scenario that was given as module:name."""
    values = {setting: getattr(scenario, setting) for setting in ("policy", *CODE_SETTINGS)}
    table = table_of(scenario.instance)
    values["demand_model"] = table and table.function
    lists = {setting: value if isinstance(value, tuple) else (value,) for setting, value in values.items()}
    named = {setting: [one.code for one in parts if isinstance(one, Named)] for setting, parts in lists.items()}
    return {setting: code for setting, code in named.items() if code}


def _imported(kind: type[NamedDispatcher | NamedFunction], name: Any, folder: Path) -> Any:
    """Import the code that module:name refers to, so that a mistake shows before any long work."""
    if not is_code(name):
        return name
    named = kind(OwnCode.find(name, folder))
    _ = named.found
    return named
