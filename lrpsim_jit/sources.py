"""A digest of all the source that a kernel's machine code can come from.

Numba itself looks only at the kernel's own file, and so would run old code after a change in a callee or a constant.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_PACKAGES = ("lrpsim_jit", "fuzzy", "scenarios", "des", "optimizer")


def digest(function: Callable[..., Any]) -> str:
    """Hash the function's file, and every file of ours that it imports, directly or not. Raises OSError."""
    waiting = [Path(function.__code__.co_filename)]
    hashes: dict[Path, bytes] = {}
    while waiting:
        if (path := waiting.pop()) not in hashes:
            hashes[path], imported = _read(path)
            waiting += imported
    conditions = f"{np.__version__} {os.environ.get('NUMBA_BOUNDSCHECK', '')}"
    return hashlib.sha256(b"".join(sorted(hashes.values())) + conditions.encode()).hexdigest()


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """Return a file's hash, and the files of ours that it imports."""
    source = path.read_bytes()
    modules = []
    for origin, names, module in _IMPORT.findall(source.decode()):
        if (origin or module).partition(".")[0] in _PACKAGES:
            modules += [origin or module, *(f"{origin}.{name}" for name in re.findall(r"\b[a-z]\w*", names))]
    places = (_ROOT.joinpath(*module.split(".")) for module in modules)
    files = (file for place in places for file in (place.with_suffix(".py"), place / "__init__.py"))
    return hashlib.sha256(source).digest(), [file for file in files if file.is_file()]
