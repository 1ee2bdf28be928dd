"""Testing the causes of a bad day: the changes that remove a cause, and the costly decisions worth undoing."""

from collections.abc import Sequence
from typing import NamedTuple

from des.experiments.day_run import DayRun, cost_of, unpriced_failures
from des.experiments.effects import by_vehicle, effects_of
from des.processes.changes import Change
from des.results.causes import Cause, causes_of
from des.results.events import Event

MAIN_CAUSES = 5
_CHANGE_BY_CAUSE = {
    "outage": "outage",
    "stock": "shortage",
    "queue": "queue",
    "breakdown": "breakdown",
    "break": "break",
    "pace": "traffic",
}


class Experiment(NamedTuple):
    """A day without one cause. Its `total` is None if no change removes the cause, as for a depot's hours.

    Without the cause, `spared` fewer deliveries are late at no price.
    """

    cause: Cause
    changes: tuple[Change, ...]
    total: float | None
    spared: int = 0


def experiments_on(run: DayRun, events: Sequence[Event]) -> list[Experiment]:
    """Run the day again without each of its main causes."""
    experiments = []
    for cause in causes_of(events, run.engine.scenario)[:MAIN_CAUSES]:
        changes = without(cause, run, events)
        changed = run.then(*changes).events()
        total = cost_of(changed) if effects_of(events, changed) else None
        spared = unpriced_failures(events) - unpriced_failures(changed)
        experiments.append(Experiment(cause, changes, total, spared))
    return experiments


def without(cause: Cause, run: DayRun, events: Sequence[Event]) -> tuple[Change, ...]:
    """Return the changes that remove a cause from the day."""
    if cause.kind in ("dispatcher", "hours"):
        return ()
    if cause.kind == "capacity":
        return _without_depot_limits(run)
    if cause.kind in ("demand", "pickup"):
        log = [event for event in events if event.vehicle == int(cause.subject)]
        return _without_high_amounts(cause.kind, run, log)
    return (Change(_CHANGE_BY_CAUSE[cause.kind], cause.subject),)


def _without_depot_limits(run: DayRun) -> tuple[Change, ...]:
    """Return the changes that give every open depot unlimited goods and no scheduled outage."""
    depots = [depot.id for depot in run.engine.itinerary.design.depots]
    with_outage = {outage.depot for outage in run.engine.scenario.operations.outages}
    shortages = [Change("shortage", depot) for depot in depots]
    outages = [Change("outage", depot) for depot in depots if depot in with_outage]
    return tuple(shortages + outages)


def _without_high_amounts(kind: str, run: DayRun, log: Sequence[Event]) -> tuple[Change, ...]:
    """Return the changes that cap a vehicle's demands, or its pickups, at their means, or else undo its detours."""
    scenario = run.engine.scenario
    amounts = run.demands if kind == "demand" else run.pickups
    means = scenario.ordering.expected if kind == "demand" else scenario.ordering.expected_pickups
    changes = []
    for customer in dict.fromkeys(event.node or "" for event in log if event.node_kind == "customer"):
        node = scenario.instance.customer_nodes[customer]
        if amounts[node] > means[node]:
            changes.append(Change(kind, customer, float(means[node])))
    detours = (e for e in log if e.event == "detour" and (e.detail == "pickup") == (kind == "pickup"))
    return tuple(changes or (Change("restock", detour.target or "", False) for detour in detours))


def costly_decisions(events: Sequence[Event]) -> list[tuple[float, Event]]:
    """Return the decisions that led to a detour or a round trip, each with its recourse cost, the highest first."""
    costly = []
    for log in by_vehicle(events).values():
        costs: dict[Event, float] = {}
        latest_decision = None
        for event in log:
            if event.event == "decision":
                latest_decision = event
                costs[event] = 0.0
            elif event.event == "arrive" and event.node_kind == "depot" and event.detail == "planned":
                latest_decision = None
            elif latest_decision and event.cost_kind == "failure":
                costs[latest_decision] += event.cost
        costly += [(cost, decision) for decision, cost in costs.items() if cost > 0]
    return sorted(costly, key=lambda pair: -pair[0])
