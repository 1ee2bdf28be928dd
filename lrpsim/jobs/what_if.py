"""Comparing a changed day with the real one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from des.experiments.day_run import DayRun, cost_of
from des.experiments.effects import Effect, effects_of
from des.experiments.weighing import Weighing
from des.processes.changes import Change
from des.results.events import Event
from lrpsim.views.records.what_if import WhatIf
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.what_if import verdict_on, weighing_section, what_if_sections

_MOST_TRIED = 10  # changes, each of which takes a run to see whether it matters


@dataclass(frozen=True, repr=False)
class Consequences(Showable):
    """What follows from the changes to a day."""

    found: WhatIf

    @property
    def difference(self) -> float:
        """The changed day's total minus the real day's."""
        return self.found.total - self.found.real_total

    @property
    def parts_at(self) -> float | None:
        """The time at which the two days diverge, or None if no vehicle is affected."""
        return self.found.effects[0].time if self.found.effects else None

    @property
    def affected(self) -> list[int]:
        """The vehicles whose day differs, in the order in which their days diverge."""
        return [effect.vehicle for effect in self.found.effects]

    @property
    def without_effect(self) -> list[str]:
        return list(map(str, self.found.idle))

    def sections(self) -> list[Section]:
        return what_if_sections(self.found)

    def to_dict(self) -> dict[str, Any]:
        return {
            "changes": list(map(str, self.found.changes)),
            "real_total": self.found.real_total,
            "total": self.found.total,
            "parts_at": self.parts_at,
            "affected": list(map(_plain, self.found.effects)),
            "without_effect": self.without_effect,
        }


@dataclass(frozen=True, repr=False)
class Weighed(Showable):
    """The costs of restocking and of driving on, at one decision."""

    found: Weighing
    clock: bool

    @property
    def verdict(self) -> str:
        return verdict_on(self.found)

    def sections(self) -> list[Section]:
        return [weighing_section(self.found, self.clock)]

    def to_dict(self) -> dict[str, Any]:
        decision = self.found.decision
        made, other = self.found.made, self.found.other
        choices = {"restock": made, "drive_on": other} if decision.restock else {"restock": other, "drive_on": made}
        return {
            "vehicle": decision.vehicle,
            "customer": decision.target,
            "chosen": "restock" if decision.restock else "drive_on",
            **{name: c._asdict() | {"on_average": c.on_average._asdict()} for name, c in choices.items()},
            "verdict": self.verdict,
            "days": self.found.days,
        }


def _plain(effect: Effect) -> dict[str, Any]:
    outcomes = {"real": effect.real._asdict(), "changed": effect.changed._asdict()}
    return {"vehicle": effect.vehicle, "from": effect.time, **outcomes}


def what_if_of(run: DayRun, real: Sequence[Event], changed: Sequence[Event]) -> WhatIf:
    """Compare the events of a changed day with the real ones. `run` is the changed day's."""
    changes = run.changes.items
    effects = effects_of(real, changed)
    idle = {}
    for change in changes[:_MOST_TRIED]:
        others = [other for other in changes if other != change]
        without = run.under(*others).events() if others else real
        if not effects_of(without, changed) and cost_of(without) == cost_of(changed):
            idle[change] = _why_idle(change, without, bool(others))
    concerned = frozenset(vehicle for change in changes for vehicle in _concerned(change, [*real, *changed]))
    clock = run.engine.scenario.instance.clock
    return WhatIf(changes, cost_of(real), cost_of(changed), effects, idle, concerned, clock)


def _concerned(change: Change, events: Sequence[Event]) -> set[int]:
    """Return the vehicles that a change names, directly or through their customer."""
    if change.kind in ("demand", "pickup", "restock"):
        at_it = (e for e in events if change.subject in (e.target, e.node if e.node_kind == "customer" else None))
        return {event.vehicle for event in at_it if event.vehicle}
    return set() if change.kind in ("outage", "shortage", "queue") else {int(change.subject)}


def _why_idle(change: Change, events: Sequence[Event], has_others: bool) -> str:
    """Say why a change had no effect. `events` are those of the day without that change."""
    kind, subject, value = change
    if kind == "restock":
        if any(event.event == "decision" and event.target == subject for event in events):
            return "the driver made that choice anyway"
        if any(event.event == "action" for event in events):
            return "the dispatcher made that choice anyway, or no vehicle drove to that customer from another one"
        return no_decision(subject, events)
    if value is None and kind in ("outage", "breakdown", "break"):
        if not any(e.event == kind and subject == (e.node if kind == "outage" else str(e.vehicle)) for e in events):
            return f"there was no such {kind}"
    elif kind == "breakdown":
        return "the vehicle no longer drives at that time"
    elif kind in ("demand", "pickup", "start"):
        return "the vehicle starts then anyway, or not at all" if kind == "start" else f"that was the {kind} anyway"
    return "it affects no vehicle" + (", given the other changes" if has_others else "")


def no_decision(customer: str, events: Sequence[Event]) -> str:
    """Say why no restocking decision comes before this customer."""
    if any(event.event == "arrive" and (event.node, event.node_kind) == (customer, "customer") for event in events):
        return f"{customer!r} is the first stop of its trip, so no decision comes before it"
    return f"no vehicle drives to {customer!r} on this day"
