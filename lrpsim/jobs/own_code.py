"""A user's method or policy, named as module:name. Only a command, a call or a study may name one."""

import hashlib
import importlib
import importlib.machinery
import inspect
import re
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, suggestion
from scenarios.model.policy import Policy, Situation

_IMPORTED: dict[str, tuple[str, list[str]]] = {}  # by top-level module: its digest, and the user's modules it brought


def is_code(name: Any) -> bool:
    return isinstance(name, str) and re.fullmatch(r"[\w.]+:[\w.]+", name) is not None


@dataclass(frozen=True)
class OwnCode:
    """Looked for in `folder` and then on the path. It can be sent to another process, which imports it there."""

    name: str
    folder: Path
    digest: str

    @classmethod
    def find(cls, name: str, folder: Path) -> "OwnCode":
        """Without running any of it. Raises InputError if there is no such module."""
        return cls(name, folder.resolve(), _digest(name, folder.resolve()))

    def load(self) -> Any:
        """Raises InputError if importing fails, or if the code has changed since it was found."""
        module, _, attribute = self.name.partition(":")
        if _digest(self.name, self.folder) != self.digest:
            raise InputError(f"{self.name}: the code is not the same as when the work began")
        try:
            found = self._import(module)
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.name}: importing {module} failed with {type(error).__name__}: {error}") from None
        for part in attribute.split("."):
            if not hasattr(found, part):
                raise InputError(f"{self.name}: there is no {part!r} in {module}{suggestion(part, dir(found))}")
            found = getattr(found, part)
        return found

    def _import(self, module: str) -> Any:
        """Changed code is imported afresh, and never from bytecode, whose time stamps are too coarse to tell."""
        top = module.partition(".")[0]
        digest, brought = _IMPORTED.get(top, (self.digest, []))
        for name in brought if digest != self.digest else ():
            sys.modules.pop(name, None)
        if str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))  # for what it imports later
        before, writes, path = set(sys.modules), sys.dont_write_bytecode, sys.path[:]
        sys.dont_write_bytecode, sys.path[:0] = True, [str(self.folder)]
        importlib.invalidate_caches()
        try:
            return importlib.import_module(module)
        finally:
            sys.dont_write_bytecode, sys.path[:] = writes, path
            sources = set(_sources(self.name, self.folder))
            new = [
                n for n in set(sys.modules) - before if Path(getattr(sys.modules[n], "__file__", "") or "") in sources
            ]
            _IMPORTED[top] = self.digest, [*brought, *new]


def _sources(name: str, folder: Path) -> list[Path]:
    """The module's own files and, if it is not installed, all that it could import from beside it."""
    top = re.split("[.:]", name)[0]
    importlib.invalidate_caches()
    spec = importlib.machinery.PathFinder.find_spec(top, [str(folder), *sys.path])
    if spec is None:
        raise InputError(f"{name}: there is no module {top!r} in {folder} or on Python's path")
    packages = list(map(Path, spec.submodule_search_locations or ()))
    home, files = (packages[0] if packages else Path(spec.origin or "")).parent, [Path(spec.origin or "")]
    if home.name not in ("site-packages", "dist-packages"):
        files += home.glob("*.py")
        packages += (marker.parent for marker in home.glob("*/__init__.py"))
    return sorted(
        {file for file in (*files, *(f for package in packages for f in package.rglob("*.py"))) if file.is_file()}
    )


def _digest(name: str, folder: Path) -> str:
    parts = (hashlib.sha256(file.name.encode() + file.read_bytes()).digest() for file in _sources(name, folder))
    return hashlib.sha256(b"".join(parts)).hexdigest()


class NamedPolicy:
    """The code is a policy, a class of them, or a function of a `Situation`."""

    def __init__(self, code: OwnCode) -> None:
        self.code, self.name = code, code.name

    def __reduce__(self) -> tuple[Any, ...]:
        return NamedPolicy, (self.code,)

    @cached_property
    def _decide(self) -> Any:
        found = self.code.load()
        found = found() if inspect.isclass(found) else found
        if not isinstance(found, Policy) and not callable(found):
            raise InputError(f"{self.name} is no policy: it needs a method should_restock(situation)")
        return found.should_restock if isinstance(found, Policy) else found

    def should_restock(self, situation: Situation) -> bool:
        try:
            return self._decide(situation)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"policy {self.name} failed with {type(error).__name__}: {error}") from error


def policy_named(name: Any, folder: Path) -> Any:
    """Anything but module:name stays as it is."""
    return NamedPolicy(OwnCode.find(name, folder)) if is_code(name) else name
