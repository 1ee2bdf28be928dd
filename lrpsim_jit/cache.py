"""Numba's cache on disk, made safe against changed callees, damaged files and processes that write at once."""

import hashlib
import inspect
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from lrpsim_jit.folders import possible_caches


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
    cache._cache_file = _SealedFiles(files, partial(_read_only_files, dispatcher.py_func, cache), sources, dumps)
    with suppress(ImportError, AttributeError):
        _load_quickly(cache)
    return True


def attach_read_only(dispatcher: Any, sources: str) -> bool:
    """Give a dispatcher without a cache a sealed one that reads all of Numba's folders, none of which can be written.

    Returns False if that fails. The dispatcher must then be discarded.
    """
    caches = list(possible_caches(dispatcher.py_func))
    if not caches:
        return False
    dispatcher._cache = caches[-1]
    return seal(dispatcher, sources)


def _read_only_files(function: Callable[..., Any], used: Any) -> Iterator[Any]:
    """Yield the function's files in the folders that Numba passed over for the `used` cache, being unable to write."""
    with suppress(AttributeError):
        for cache in possible_caches(function):
            if cache.cache_path == used.cache_path:
                return
            yield cache._cache_file


def _load_quickly(cache: Any) -> None:
    """Let the cache load without importing all that Numba can compile, which takes a quarter of a second."""
    from numba.core.runtime import rtsys

    start_runtime = rtsys.initialize
    load = cache._load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        start_runtime(context)
        return load(signature, context)

    cache.load_overload = load_overload


class _SealedFiles:
    """Cache files in which each entry carries a checksum of its code, its sources and its signature.

    The signature belongs there because two processes may give the same file to different signatures.
    """

    def __init__(self, files: Any, read_only_files: Callable[[], Iterator[Any]], sources: str, dumps: Any) -> None:
        self._files = files
        self._read_only_files = read_only_files
        self._sources = sources
        self._dumps = dumps

    def _checksum(self, key: Any, code: bytes) -> bytes:
        return hashlib.sha256(f"{self._sources} {key}".encode() + code).digest()

    def load(self, key: Any) -> Any:
        """Return the entry, or None, which makes Numba compile afresh."""
        for files in chain([self._files], self._read_only_files()):
            with suppress(Exception):  # a damaged pickle may raise anything
                checksum, code = files.load(key)
                if checksum == self._checksum(key, code):
                    return pickle.loads(code)
        return None

    def save(self, key: Any, data: Any) -> None:
        code = self._dumps(data)
        entry = self._checksum(key, code), code
        with suppress(OSError):  # a full or read-only disk costs the next run time, and this one nothing
            try:
                self._files.save(key, entry)
            except Exception:  # the index is damaged
                self.flush()
                self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._files, name)
