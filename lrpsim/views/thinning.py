"""A day of a large network, cut down to what a page can hold."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from des.results.causes import EXTRA
from des.results.events import Event

MOST_EVENTS = 20_000
_MOMENTS = 60
OTHERS = "others"
"""The kind of an event that only carries the cost of the vehicles that are not played."""


class Thinned(NamedTuple):
    """`places` are the new indices of the events that stay. `note` says what is left out."""

    events: list[Event]
    places: dict[int, int]
    note: str


def thinned(events: Sequence[Event]) -> Thinned:
    """The vehicles that cost most above their plans stay. The others' costs are added up, so the total is the same."""
    sizes, extra = defaultdict[int, int](int), defaultdict[int, float](float)
    for event in (event for event in events if event.vehicle):
        sizes[event.vehicle or 0] += 1
        extra[event.vehicle or 0] += event.cost if event.cost_kind in EXTRA else 0
    played, room = set[int | None]([None]), MOST_EVENTS
    for vehicle in sorted(sizes, key=lambda vehicle: -extra[vehicle]):
        if room > 0:
            played.add(vehicle)
            room -= sizes[vehicle]
    kept, places, owed = list[Event](), {}, defaultdict[str | None, float](float)
    step = (events[-1].time - events[0].time) / _MOMENTS
    due = events[0].time + step
    for index, event in enumerate(events):
        if event.time > due or index == len(events) - 1:
            kept += (
                Event(event.replication, event.time, OTHERS, cost=cost, cost_kind=kind) for kind, cost in owed.items()
            )
            due, owed = event.time + step, defaultdict(float)
        if event.vehicle in played:
            places[index] = len(kept)
            kept.append(event)
        elif event.cost:
            owed[event.cost_kind] += event.cost
    dearer = sum(cost > 0 for cost in extra.values())
    which = "those that cost most above their plans"
    if dearer < len(played) - 1:
        which = f"among them all {dearer:,} that cost more than planned"
    note = f"It plays {len(played) - 1:,} of {len(sizes):,} vehicles, {which}, and counts all."
    return Thinned(kept, places, note * (len(played) <= len(sizes)))
