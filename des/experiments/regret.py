"""What a policy loses against optimal restocking and against hindsight, and at which stops.

A decision's loss is the day's cost if optimal restocking takes over just after the decision, less the day's cost if
it takes over just before. A day's losses add up to the whole difference between the two policies.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from des.experiments.day_run import DayRun, cost_of, unpriced_failures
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
    """A day's total cost under the policy, under optimal restocking, and in hindsight.

    `let_down` counts the deliveries that are late at no price, under the policy and under optimal restocking.
    `has_lost_sales` tells whether a sale was lost under the policy.
    """

    policy: float
    optimal: float
    hindsight: float
    losses: list[Loss]
    let_down: tuple[int, int]
    has_lost_sales: bool


def has_lost_sales(events: list[Event]) -> bool:
    return any(event.event == "lost_sale" for event in events)


def is_hindsight_exact(scenario: Scenario) -> bool:
    """Tell whether the least driving is the least cost. Otherwise a driver with hindsight might do better still."""
    mixes_loads = scenario.instance.has_pickups and not Model(scenario).collects_only
    return not (scenario.traits.rules_have_a_price or scenario.timing.has_hours or scenario.is_steered or mixes_loads)


class Regrets:
    """Computes the regret of a scenario's policy on a design, day by day."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._policy_engine = Engine(lay_out(Model(scenario), design))
        self._optimal_engine = Engine(lay_out(Model(replace(scenario, policy="optimal")), design))
        trips = (trip for route in self._optimal_engine.routes for trip in route.trips)
        self._stops = {(stop.vehicle, stop.id): stop for trip in trips for stop in trip[1:]}

    def day(self, replication: int) -> DayRegret:
        run = DayRun.of(self._optimal_engine, replication)
        events = self._policy_engine.day(replication, run.drawn)
        policy = optimal = hindsight = cost_of(events)
        losses = []
        for only, log in self._independent_parts(events):
            policy_cost = _vehicles_cost(log)
            part_losses, optimal_cost = self._losses(run, only, log)
            losses += part_losses
            optimal += optimal_cost - policy_cost
            hindsight += min(policy_cost, optimal_cost, self._cost_in_hindsight(run, only, log)) - policy_cost
        scenario = self._policy_engine.scenario
        failures = optimal_failures = unpriced_failures(events)
        if losses and (scenario.traits.has_operations or scenario.traits.has_limits):
            optimal_failures = unpriced_failures(run.events())
        return DayRegret(policy, optimal, hindsight, losses, (failures, optimal_failures), has_lost_sales(events))

    def with_best_refills(self, replication: int) -> list[Event]:
        """Return the events of a day on which every driver knows the orders, and so refills at the best stops."""
        run = DayRun.of(self._optimal_engine, replication)
        return run.under(*(Change("restock", *pair) for pair in self._best_decisions(run, None).items())).events()

    def _best_decisions(self, run: DayRun, only: int | None) -> dict[str, bool]:
        engine = self._optimal_engine
        pickups = run.pickups
        amounts = pickups if engine.itinerary.model.collects_only else run.drawn
        best: dict[str, bool] = {}
        for route in engine.routes if only is None else [engine.routes[only - 1]]:
            best |= best_decisions(engine.todays_route(route, run.drawn, pickups), amounts)
        return best

    def _independent_parts(self, events: list[Event]) -> Iterator[tuple[int | None, list[Event]]]:
        """Yield each vehicle's number and log if vehicles never meet, and otherwise None with the whole log."""
        scenario = self._policy_engine.scenario
        if scenario.operations.vehicles_meet or scenario.processes:  # a user's process can link the vehicles
            yield None, events
        else:
            yield from by_vehicle(events).items()

    def _losses(self, run: DayRun, only: int | None, log: Sequence[Event]) -> tuple[list[Loss], float]:
        """Return the losses of the decisions in the policy's `log`, and the cost under optimal restocking."""
        decisions = [event for event in log if event.event == "decision"]
        cost = _vehicles_cost(log)
        losses = []
        for k in reversed(range(len(decisions))):
            decision = decisions[k]
            if not self._may_be_suboptimal(decision):
                continue
            earlier = (Change("restock", d.target or "", bool(d.restock)) for d in decisions[:k])
            events = run.under(*earlier).events(only=only)
            if _is_made_differently(decision, events):
                cost_without = _vehicles_cost(events)
                loss = cost - cost_without
                losses.append(Loss(decision.vehicle or 0, decision.target or "", bool(decision.restock), loss))
                cost = cost_without
        return losses, cost

    def _may_be_suboptimal(self, decision: Event) -> bool:
        """Ask optimal restocking about the load. With pickups it also looks at the space, which only a run shows."""
        if self._optimal_engine.itinerary.mirror:
            return decision.detail != "enough"
        stop = self._stops[decision.vehicle or 0, decision.target or ""]
        room = math.inf if decision.volume is None else decision.volume
        restock, *_ = self._optimal_engine.driver(decision.load or 0, room, decision.time, stop)
        return restock != decision.restock

    def _cost_in_hindsight(self, run: DayRun, only: int | None, log: Sequence[Event]) -> float:
        """Return the cost of the best decisions, or that of the policy's `log` if they fail more customers for free."""
        best = self._best_decisions(run, only)
        if best == {event.target: event.restock for event in log if event.event == "decision"}:
            return _vehicles_cost(log)
        events = run.under(*(Change("restock", *pair) for pair in best.items())).events(only=only)
        return _vehicles_cost(events if unpriced_failures(events) <= unpriced_failures(log) else log)


def _is_made_differently(decision: Event, events: Sequence[Event]) -> bool:
    key = "decision", decision.vehicle, decision.target, decision.restock
    return all((event.event, event.vehicle, event.target, event.restock) != key for event in events)


def _vehicles_cost(events: Sequence[Event]) -> float:
    """Add up the costs of the vehicles' events, which leaves out the opening costs."""
    return cost_of([event for event in events if event.vehicle])
