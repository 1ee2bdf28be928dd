"""Numba's cache on disk, made safe against changed callees, damaged files and processes that write at once."""

import hashlib
import inspect
import pickle
from contextlib import suppress
from typing import Any


def seal(dispatcher: Any, sources: str) -> bool:
    """Let a dispatcher trust only entries that are whole and were made from `sources`.

    Returns False, with nothing changed, if Numba's private API is not as expected.
    """
    try:
        from numba.core.serialize import dumps

        cache = dispatcher._cache
        files = cache._cache_file
        shapes = [list(inspect.signature(method).parameters) for method in (files.load, files.save, files.flush)]
    except (ImportError, AttributeError):
        return False
    if shapes != [["key"], ["key", "data"], []]:
        return False
    cache._cache_file = _SealedFiles(files, sources, dumps)
    with suppress(ImportError, AttributeError):
        _load_quickly(cache)
    return True


def _load_quickly(cache: Any) -> None:
    """Numba would first import all that it can compile, which takes a quarter of a second. Loading needs none of it."""
    from numba.core.runtime import rtsys

    start_runtime, load = rtsys.initialize, cache._load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        start_runtime(context)
        return load(signature, context)

    cache.load_overload = load_overload


class _SealedFiles:
    """Each entry carries a checksum of its code, its sources and its signature.

    The signature belongs there because two processes may give the same file to different signatures.
    """

    def __init__(self, files: Any, sources: str, dumps: Any) -> None:
        self._files, self._sources, self._dumps = files, sources, dumps

    def _checksum(self, key: Any, code: bytes) -> bytes:
        return hashlib.sha256(f"{self._sources} {key}".encode() + code).digest()

    def load(self, key: Any) -> Any:
        """None makes Numba compile afresh."""
        with suppress(Exception):  # a damaged pickle may raise anything
            checksum, code = self._files.load(key)
            if checksum == self._checksum(key, code):
                return pickle.loads(code)
        return None

    def save(self, key: Any, data: Any) -> None:
        code = self._dumps(data)
        entry = self._checksum(key, code), code
        with suppress(OSError):  # a full disk costs the next run time, and this one nothing
            try:
                self._files.save(key, entry)
            except Exception:  # the index is damaged
                self.flush()
                self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._files, name)
