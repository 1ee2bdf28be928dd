"""Comparing two logs of the same day: for which vehicles they differ, and from when on."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from des.experiments.day_run import cost_of
from des.results.events import Event


class Outcome(NamedTuple):
    """How one vehicle's day went. `home` is the time of its return, or None if it never left.

    `late` and `short` are customers, and `limits` are the names of the limits that the vehicle exceeded.
    """

    cost: float
    home: float | None
    queued: float
    refills: int
    late: tuple[str, ...]
    short: tuple[str, ...]
    limits: tuple[str, ...]
    round_trips: int


class Effect(NamedTuple):
    """A change's effect on one vehicle: the first of its events that differ, and the outcome of both days."""

    vehicle: int
    time: float
    real_event: Event | None
    changed_event: Event | None
    real: Outcome
    changed: Outcome


def by_vehicle(events: Sequence[Event]) -> dict[int, list[Event]]:
    logs = defaultdict[int, list[Event]](list)
    for event in events:
        if event.vehicle is not None:
            logs[event.vehicle].append(event)
    return logs


def effects_of(real: Sequence[Event], changed: Sequence[Event]) -> list[Effect]:
    """Return the effect on each vehicle whose day differs, the earliest first."""
    real_logs = by_vehicle(real)
    changed_logs = by_vehicle(changed)
    effects = []
    for vehicle in sorted(real_logs.keys() | changed_logs.keys()):
        real_log = real_logs[vehicle]
        changed_log = changed_logs[vehicle]
        if real_log != changed_log:
            first_difference = next(pair for pair in zip_longest(real_log, changed_log) if pair[0] != pair[1])
            time = min(event.time for event in first_difference if event)
            effects.append(Effect(vehicle, time, *first_difference, _outcome(real_log), _outcome(changed_log)))
    return sorted(effects, key=lambda effect: effect.time)


def _outcome(log: list[Event]) -> Outcome:
    return Outcome(
        cost=cost_of(log),
        home=next((event.time for event in log if event.event == "finish"), None),
        queued=sum(event.duration or 0 for event in log if event.event == "queue"),
        refills=sum(event.event in ("detour", "round_trip") for event in log),
        late=tuple(event.node or "" for event in log if event.event == "late"),
        short=tuple(event.target or "" for event in log if event.event == "lost_sale"),
        limits=tuple(name for event in log if event.event == "finish" for name in (event.limits or "").split()),
        round_trips=sum(event.event == "round_trip" for event in log),
    )
