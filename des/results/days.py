"""The outcome of many days, as a table. Both engines produce it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from des.results.daily import Use
from des.results.limits import as_bits, ordered
from des.results.sample_size import Chances
from lrpsim_jit import Array

COSTS = ("opening", "vehicles", "routing", "failure", "shipping", "penalty", "time")
_WHO_DECIDED = ("policy", "requested_policy", "controller", "dispatcher", "processes")
EFFORTS = ("distance", "working_time", "co2")
"""What all vehicles drive, work and emit on a day. A vehicle works from its start to its end."""


@dataclass(frozen=True)
class Days:
    """`columns` has a value per day for each of COSTS and EFFORTS, `total`, `detours` and `round_trips`.

    SimPy, and operating rules, add `demand`, `lost`, `stops`, `served`, `late`, `queue_time` and `length`, and `over`
    for the `limits` that apply. `stops` counts a day's orders, `served` those that are delivered in full, and `late`
    those of the served that come too late.

    The next fields count the days on which each vehicle or customer had a detour or a
    round trip, and on which each depot shipped more than its size. `chances` say what else the days could have brought.
    Under daily routes, `use` has the days' plans in brief, and the column `left_out` what those do not carry.
    """

    engine: str
    columns: dict[str, Array]
    route_failures: dict[int, int]
    customer_failures: dict[str, int]
    depot_overflows: dict[str, int]
    chances: Chances = Chances()  # noqa: RUF009 (a tuple)
    limits: tuple[str, ...] = ()
    use: tuple[Use, ...] = ()
    policy: str | None = None
    requested_policy: str | None = None
    controller: str | None = None
    dispatcher: str | None = None
    processes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.total)

    @property
    def total(self) -> Array:
        return self.columns["total"]

    def over(self, limit: str) -> Array:
        """Return, for each day, whether a vehicle went beyond this limit."""
        return self.columns["over"].astype(np.uint8) & as_bits([limit]) > 0


def join(parts: Sequence[Days]) -> Days:
    """Return successive batches of days as one table."""
    if len(parts) == 1:
        return parts[0]

    def add(field: str) -> dict:  # type: ignore[type-arg]
        counts: Counter[object] = Counter()
        for part in parts:
            counts.update(getattr(part, field))
        return dict(counts)

    columns = {name: _concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    counts = add("route_failures"), add("customer_failures"), add("depot_overflows")
    limits = ordered(name for part in parts for name in part.limits)
    days = Days(parts[0].engine, columns, *counts, parts[0].chances, limits, tuple(u for p in parts for u in p.use))
    return replace(days, **{name: getattr(parts[0], name) for name in _WHO_DECIDED})


def constant(value: float, count: int) -> Array:
    """Return a column of one repeated value, which takes no memory."""
    return np.broadcast_to(np.float64(value), count)


def _concatenate(columns: list[Array]) -> Array:
    if all(column.strides == (0,) and column[0] == columns[0][0] for column in columns):
        return constant(columns[0][0], sum(map(len, columns)))
    return np.concatenate(columns)
