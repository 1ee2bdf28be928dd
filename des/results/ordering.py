"""Sorting the costs of many days. In the plain model they are sums of a few refills, so counting them is quicker."""

import numpy as np

from lrpsim_jit import Array, kernel

_BITS = 13
LEAST_COUNTED = 50_000


def in_order(values: Array) -> Array:
    if len(values) >= LEAST_COUNTED:
        keys, counts = np.zeros(1 << _BITS, np.uint64), np.zeros(1 << _BITS, np.int64)
        if _count(np.ascontiguousarray(values, np.float64).view(np.uint64), keys, counts):
            distinct, counts = keys[counts > 0].view(np.float64), counts[counts > 0]
            return np.repeat(np.sort(distinct), counts[np.argsort(distinct)])
    return np.sort(values)


@kernel
def _count(words: Array, keys: Array, counts: Array) -> bool:
    """In a hash table. Returns False as soon as a quarter of that is full."""
    room = len(keys) // 4
    for word in words:
        slot = (word * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(64 - _BITS)
        while keys[slot] != word and counts[slot]:
            slot = (slot + np.uint64(1)) & np.uint64(len(keys) - 1)
        if not counts[slot] and (room := room - 1) < 0:
            return False
        keys[slot] = word
        counts[slot] += 1
    return True
