"""Keeping Python's garbage collector from slowing down jobs on large networks."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 500_000


@contextmanager
def rarely_collecting() -> Iterator[None]:
    """Collect garbage rarely. A large network is millions of objects, and scanning them often doubles the time."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _OBJECTS_BETWEEN_COLLECTIONS), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
