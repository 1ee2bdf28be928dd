"""Simpler scenarios in the place of a large one: for its regions, and for its first design."""

from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.problem.haulage import Haulage
from optimizer.problem.whole_loads import Splitting, splitting_within_counts
from scenarios.model.design import Route
from scenarios.model.instance import Size
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario

_PIECE = "\0"  # between a customer's id and the number of its whole load


def separable(scenario: Scenario) -> Scenario:
    """Without the rules that no route's price can show: stock, outages, scheduled breakdowns and a service level.

    Of so many routes, some would break a limit more often than on the search's days. So that is allowed on fewer.
    """
    unset = ("stock", "outages", "outage_probability", "outage_duration", "outage_all_day", "breakdowns")
    rules = replace(scenario.operations, **{name: getattr(Operations(), name) for name in unset})
    if rules == scenario.operations and not scenario.service_level and not scenario.skip_without_order:
        return scenario
    return replace(scenario, operations=rules, service_level=None, allowed_over_limits=scenario.allowed_over_limits / 4)


def whole_loads_of(scenario: Scenario) -> Splitting:
    """As few as can be, with the vehicles that there are."""
    return splitting_within_counts(scenario) if scenario.instance.splits_deliveries else {}


def is_piece(id_: str) -> bool:
    return _PIECE in id_


def in_pieces(scenario: Scenario, splitting: Splitting) -> Scenario:
    """Each whole load is a customer of its own, so that it may lie in any region. A rest counts as certain."""
    if not splitting:
        return scenario
    pinned, n = scenario.pinned(), len(scenario.nominal)
    instance, customers, large = pinned.instance, list(pinned.instance.customers), list[int]()
    for node, loads in splitting.items():
        customer = customers[node]
        customers[node] = customer.ordering(max(0.0, customer.demand - sum(loads)))
        customers += [replace(customer.ordering(load), id=f"{customer.id}{_PIECE}{k}") for k, load in enumerate(loads)]
        large += [node] * len(loads)
    travel = instance.travel.among(np.r_[np.arange(n), large, np.arange(n, len(instance.places))])
    return replace(pinned, instance=replace(instance, customers=tuple(customers), travel=travel, history=None))


def rejoined(scenario: Scenario, routes: list[Route]) -> list[Route]:
    """From the scenario in pieces. Of like trips to one customer the last takes the rest, so such routes come last."""
    known = scenario.instance.customer_nodes
    whole = {id_: id_.rpartition(_PIECE)[0] for route in routes for id_ in route.customers if id_ not in known}
    if not (large := set(whole.values())):
        return routes
    return [
        replace(route, customers=tuple(whole.get(id_, id_) for id_ in route.customers))
        for route in sorted(routes, key=lambda route: not large.isdisjoint(route.customers))
    ]


def with_one_type(scenario: Scenario, haulage: Haulage, packing: float) -> Scenario:
    """Without rules, and with any number of the usual vehicles.

    No depot is larger than its vehicles can empty when they are filled to the share `packing`.
    """
    instance, pool, depots, closed = scenario.instance, haulage.usual_vehicle(), [], list(scenario.force_closed)
    for depot, room in zip(instance.depots, haulage.rooms(packing).tolist(), strict=True):
        sizes = (Size(min(capacity, max(room, 1e-9)), max(cost, 0)) for capacity, cost in scenario.offers[depot.id])
        depots.append(replace(depot, sizes=tuple(sizes)))
        if not room and depot.id not in scenario.force_open:
            closed.append(depot.id)
    costs: dict[str, Any] = {"vehicle_cost": pool.cost / instance.trips, "distance_cost": haulage.distance_cost(pool)}
    fleet: dict[str, Any] = {"vehicles": (), "break_after": None, "break_duration": None}  # a break may need the table
    plain = replace(instance, depots=tuple(depots), capacity=haulage.trip_load(pool), **fleet, **costs)
    settings: dict[str, Any] = {"size_range": 0.0, "safety_stock": None, "force_closed": tuple(closed)}
    return replace(scenario, instance=plain, operations=Operations(), **settings)
