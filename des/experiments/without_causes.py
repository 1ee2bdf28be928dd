"""Causes by experiment: the changes that take a day's cause away, or undo one of its costly decisions."""

from collections.abc import Sequence
from typing import NamedTuple

from des.experiments.day_run import DayRun, cost_of, let_down
from des.experiments.effects import by_vehicle, effects_of
from des.processes.changes import Change
from des.results.causes import Cause, causes_of
from des.results.events import Event

MAIN_CAUSES = 5
_TAKEN_AWAY = {
    "outage": "outage",
    "stock": "shortage",
    "queue": "queue",
    "breakdown": "breakdown",
    "break": "break",
    "pace": "traffic",
}


class Experiment(NamedTuple):
    """`total` is the day's without the cause. It is None where no change takes it away, as for a depot's hours.

    Without it, `spared` fewer deliveries are short or late at no price.
    """

    cause: Cause
    changes: tuple[Change, ...]
    total: float | None
    spared: int = 0


def experiments_on(run: DayRun, events: Sequence[Event]) -> list[Experiment]:
    found = []
    for cause in causes_of(events)[:MAIN_CAUSES]:
        changes = without(cause, run, events)
        other = run.then(*changes).events()
        total = cost_of(other) if effects_of(events, other) else None
        found.append(Experiment(cause, changes, total, let_down(events) - let_down(other)))
    return found


def without(cause: Cause, run: DayRun, events: Sequence[Event]) -> tuple[Change, ...]:
    """Demand is taken away by letting nobody on the route order more than expected; if nobody did, its detours are."""
    if cause.kind == "capacity":
        closed = {outage.depot for outage in run.engine.scenario.operations.outages}
        depots = [depot.id for depot in run.engine.itinerary.design.depots]
        return *(Change("shortage", id_) for id_ in depots), *(Change("outage", id_) for id_ in depots if id_ in closed)
    if cause.kind != "demand":
        return (Change(_TAKEN_AWAY[cause.kind], cause.subject),)
    scenario, demands = run.engine.scenario, run.demands
    log = [event for event in events if event.vehicle == int(cause.subject)]
    visited = dict.fromkeys(event.node or "" for event in log if event.node_kind == "customer")
    nodes = {customer: scenario.instance.customer_nodes[customer] for customer in visited}
    usual = {customer: float(scenario.expected[node]) for customer, node in nodes.items()}
    high = [Change("demand", c, usual[c]) for c, node in nodes.items() if demands[node] > usual[c]]
    return tuple(high or (Change("restock", e.target or "", False) for e in log if e.event == "detour"))


def costly_decisions(events: Sequence[Event]) -> list[tuple[float, Event]]:
    """Those to restock, and those to drive on to a round trip, each with the failure cost up to the next decision."""
    found = []
    for log in by_vehicle(events).values():
        costs, last = dict[Event, float](), None
        for event in log:
            if event.event == "decision":
                last, costs[event] = event, 0.0
            elif event.event == "arrive" and event.node_kind == "depot" and event.detail == "planned":
                last = None
            elif last and event.cost_kind == "failure":
                costs[last] += event.cost
        found += [(cost, decision) for decision, cost in costs.items() if cost > 0]
    return sorted(found, key=lambda pair: -pair[0])
