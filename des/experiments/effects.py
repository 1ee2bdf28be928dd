"""Where two logs of the same day part, and for whom."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from des.experiments.day_run import cost_of
from des.results.events import Event


class Outcome(NamedTuple):
    """Of one vehicle's day. `home` is None if it stayed there. `late` and `short` are customers.

    `limits` are those that it went beyond.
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
    """On one vehicle: the first of its events that differ, and how each day ends for it."""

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
    """For each vehicle whose day differs, the earliest first."""
    before, after, effects = by_vehicle(real), by_vehicle(changed), []
    for vehicle in sorted(before.keys() | after.keys()):
        logs = before[vehicle], after[vehicle]
        if logs[0] != logs[1]:
            first = next(pair for pair in zip_longest(*logs) if pair[0] != pair[1])
            time = min(event.time for event in first if event)
            effects.append(Effect(vehicle, time, *first, _outcome(logs[0]), _outcome(logs[1])))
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
