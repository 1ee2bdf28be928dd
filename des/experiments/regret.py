"""What a policy loses over many days, against optimal restocking and against hindsight, and at which stops.

A decision loses what the day costs if optimal restocking takes over just after it, less what it costs if that takes
over just before it. Over a day's decisions this adds up to the whole difference between the two policies.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from des.experiments.day_run import DayRun, cost_of, let_down
from des.experiments.effects import by_vehicle
from des.experiments.hindsight import best_decisions
from des.model import Model
from des.processes.changes import Change
from des.processes.engine import Engine
from des.results.events import Event
from des.simulation import lay_out
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


class Loss(NamedTuple):
    """A decision that optimal restocking would not have made. On a lucky day its `cost` is below 0."""

    vehicle: int
    customer: str
    restock: bool
    cost: float


class DayRegret(NamedTuple):
    """The day's total under the policy, under optimal restocking, and in hindsight.

    `let_down` counts the deliveries that are short or late at no price, under the first two.
    """

    policy: float
    optimal: float
    hindsight: float
    losses: list[Loss]
    let_down: tuple[int, int]


def is_hindsight_exact(scenario: Scenario) -> bool:
    """Whether the least driving is the least cost. Otherwise a driver who knew all might do better still."""
    return not scenario.rules_have_a_price and not scenario.has_hours


class Regrets:
    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._given = Engine(lay_out(Model(scenario), design))
        self._optimal = Engine(lay_out(Model(replace(scenario, policy="optimal")), design))
        self._stops = {(r.vehicle, s.id): s for r in self._optimal.routes for trip in r.trips for s in trip[1:]}

    def day(self, replication: int) -> DayRegret:
        run = DayRun.of(self._optimal, replication)
        events = self._given.day(replication, run.drawn)
        policy = optimal = hindsight = cost_of(events)
        losses = []
        for only, log in self._parts(events):
            decisions = [event for event in log if event.event == "decision"]
            first = cost = _beyond_opening(log)
            for k in reversed(range(len(decisions))):
                if self._disagrees(decision := decisions[k]):
                    earlier = (Change("restock", d.target or "", bool(d.restock)) for d in decisions[:k])
                    after, cost = cost, _beyond_opening(run.under(*earlier).events(only=only))
                    loss = Loss(decision.vehicle or 0, decision.target or "", bool(decision.restock), after - cost)
                    losses.append(loss)
            optimal += cost - first
            hindsight += min(first, cost, self._knowing_all(run, only, log)) - first
        missed, scenario = let_down(events), self._given.scenario
        is_other = losses and (scenario.has_operations or scenario.has_limits)
        return DayRegret(policy, optimal, hindsight, losses, (missed, let_down(run.events()) if is_other else missed))

    def _parts(self, events: list[Event]) -> Iterator[tuple[int | None, list[Event]]]:
        """Vehicles that never meet can each be run again alone."""
        if self._given.scenario.operations.vehicles_meet:
            yield None, events
        else:
            yield from by_vehicle(events).items()

    def _disagrees(self, decision: Event) -> bool:
        stop = self._stops[decision.vehicle or 0, decision.target or ""]
        room = math.inf if decision.volume is None else decision.volume
        return self._optimal.driver(decision.load or 0, room, decision.time, stop)[0] != decision.restock

    def _knowing_all(self, run: DayRun, only: int | None, log: Sequence[Event]) -> float:
        """`log` is the policy's. To let more customers down for free is no saving."""
        best: dict[str, bool] = {}
        for route in self._optimal.routes if only is None else [self._optimal.routes[only - 1]]:
            best |= best_decisions(self._optimal.todays(route, run.drawn), run.drawn)
        if best == {event.target: event.restock for event in log if event.event == "decision"}:
            return _beyond_opening(log)
        events = run.under(*(Change("restock", *pair) for pair in best.items())).events(only=only)
        return _beyond_opening(events if let_down(events) <= let_down(log) else log)


def _beyond_opening(events: Sequence[Event]) -> float:
    return cost_of([event for event in events if event.vehicle])
