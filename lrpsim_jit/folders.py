"""The folders in which compiled kernels are kept.

Numba tries NUMBA_CACHE_DIR, then the `__pycache__` beside a kernel's source, then the user's cache folder. It uses the
first that can be written, and would not even read the others, such as one that a container image has filled.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any


def possible_caches(function: Callable[..., Any]) -> Iterator[Any]:
    """Yield the function's cache in each of Numba's folders in turn, whether or not that folder can be written."""
    try:
        kinds = _cache_classes()
    except (ImportError, AttributeError):  # Numba's private API has changed
        return
    for kind in kinds:
        try:
            yield kind(function)
        except RuntimeError:  # this folder does not apply, as when NUMBA_CACHE_DIR is not set
            continue


@cache
def _cache_classes() -> list[type]:
    """Return a subclass of Numba's cache for each of its folders, which does not insist on writing there."""
    from numba.core.caching import FunctionCache

    classes = []
    for locator in FunctionCache._impl_class._locator_classes:
        lenient = type("LenientLocator", (locator,), {"ensure_cache_path": lambda self: None})
        implementation = type("OneFolder", (FunctionCache._impl_class,), {"_locator_classes": [lenient]})
        classes.append(type("OneFolderCache", (FunctionCache,), {"_impl_class": implementation}))
    return classes


def writable_folder(kernel: Any) -> Path | None:
    """Return the folder in which a kernel is saved once it is compiled, or None if it cannot be saved."""
    folder = kernel.stats.cache_path
    if folder is None:
        return None
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return Path(folder)
