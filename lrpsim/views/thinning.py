"""Cut a large network's day down to the number of events that a page can hold."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

from des.results.causes import EXTRA
from des.results.events import Event

MOST_EVENTS = 20_000
_MOMENTS = 60  # how often in a day the costs of the omitted vehicles are booked
OTHERS = "others"
"""The kind of an event that only carries the cost of the vehicles that are not played."""


class Thinned(NamedTuple):
    """A shortened day. `places` maps each kept event's old index to its new one, and `note` says what is omitted."""

    events: list[Event]
    places: dict[int, int]
    note: str


def thinned(events: Sequence[Event], wanted: Container[int | None] = ()) -> Thinned:
    """Keep the events of the `wanted` vehicles and of those that cost most above their plans.

    The day's total cost stays the same.
    """
    event_counts = defaultdict[int, int](int)
    extra_costs = defaultdict[int, float](float)
    for event in events:
        if event.vehicle:
            event_counts[event.vehicle] += 1
            extra_costs[event.vehicle] += event.cost if event.cost_kind in EXTRA else 0
    played = set[int]()
    room = MOST_EVENTS
    for vehicle in sorted(event_counts, key=lambda vehicle: -extra_costs[vehicle]):
        if room > 0 or vehicle in wanted:
            played.add(vehicle)
            room -= event_counts[vehicle]
    kept, places = _events_of(played, events)
    return Thinned(kept, places, _note(len(played), extra_costs))


def _events_of(played: set[int], events: Sequence[Event]) -> tuple[list[Event], dict[int, int]]:
    """Return the events to keep and their new indices. Events of the kind `OTHERS` carry the remaining costs."""
    kept = list[Event]()
    places = {}
    unbooked = defaultdict[str | None, float](float)
    step = (events[-1].time - events[0].time) / _MOMENTS
    next_booking = events[0].time + step
    for index, event in enumerate(events):
        if event.time > next_booking or index == len(events) - 1:
            for kind, cost in unbooked.items():
                kept.append(Event(event.replication, event.time, OTHERS, cost=cost, cost_kind=kind))
            unbooked.clear()
            next_booking = event.time + step
        if event.vehicle is None or event.vehicle in played:
            places[index] = len(kept)
            kept.append(event)
        elif event.cost:
            unbooked[event.cost_kind] += event.cost
    return kept, places


def _note(played: int, extra_costs: dict[int, float]) -> str:
    if played == len(extra_costs):
        return ""
    above_plan = sum(cost > 0 for cost in extra_costs.values())
    which = "those with the highest extra costs"
    if above_plan < played:
        which = f"including all {above_plan:,} with extra costs"
    return f"The page shows {played:,} of {len(extra_costs):,} vehicles, {which}. The costs include all vehicles."
