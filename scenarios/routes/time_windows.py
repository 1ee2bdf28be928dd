"""The route model's choice among a customer's time windows.

A vehicle that arrives between two time windows waits for the next. Only after the last is it late.
"""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lrpsim_jit import Array, inner
from scenarios.model.operations import ON_TIME
from scenarios.model.timing import Timing

Windows = Any
"""One place's time windows in rising order, a row each. The last may be repeated."""

_TABLES = WeakKeyDictionary[Timing, Array]()


@inner
def window_at(windows: Windows, arrival: float) -> tuple[float, float]:
    """Return the first time window that is not over on arrival, or else the last."""
    k = 0
    while k + 1 < len(windows) and arrival - windows[k][1] > ON_TIME:
        k += 1
    return windows[k][0], windows[k][1]


@inner
def last_window_by(windows: Windows, time: float) -> tuple[float, float]:
    """Return the last time window that has opened by a time, or else the first."""
    k = len(windows) - 1
    while k > 0 and windows[k][0] - time > ON_TIME:
        k -= 1
    return windows[k][0], windows[k][1]


def window_table(timing: Timing) -> Array:
    """Return the `Windows` of each node. A depot has one, its opening hours."""
    if timing not in _TABLES:
        table = timing.hours[:, None, :2].repeat(timing.gaps.shape[1] + 1, axis=1)
        for node, customer in enumerate(timing.instance.customers if timing.has_gaps else ()):
            if customer.time_windows:
                table[node] = customer.time_windows[-1]
                table[node, : len(customer.time_windows)] = customer.time_windows
        _TABLES[timing] = np.ascontiguousarray(table)
    return _TABLES[timing]
