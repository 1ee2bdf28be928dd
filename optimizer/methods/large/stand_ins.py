"""Simplified scenarios that stand in for a large one, in its regions and in the construction of its first routes."""

import math
from dataclasses import replace

import numpy as np

from optimizer.problem.arrays import order_sizes
from optimizer.problem.haulage import Haulage
from optimizer.problem.whole_loads import Splitting, splitting_within_counts
from scenarios.model.design import Route
from scenarios.model.instance import Customer, Size
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.model.variants import with_pinned_demands

_SEPARATOR = "\0"  # between a customer's id and the number of one of its full loads


def separable(scenario: Scenario) -> Scenario:
    """Drop the rules that couple routes: stock, outages, scheduled breakdowns and the service level.

    Among so many routes, some would exceed a limit more often than they do on the search's days. So the stand-in
    allows that on fewer days.
    """
    coupling = ("stock", "outages", "outage_probability", "outage_duration", "outage_all_day", "breakdowns")
    rules = replace(scenario.operations, **{name: getattr(Operations(), name) for name in coupling})
    if rules == scenario.operations and not scenario.service_level and not scenario.skip_without_order:
        return scenario
    return replace(scenario, operations=rules, service_level=None, allowed_over_limits=scenario.allowed_over_limits / 2)


def fewest_full_loads(scenario: Scenario) -> Splitting:
    """Return the splitting with the fewest full loads that the fleet can drive."""
    return splitting_within_counts(scenario) if scenario.instance.splits_deliveries else {}


def is_full_load(id_: str) -> bool:
    """Return whether the customer is one that `with_loads_as_customers` has added."""
    return _SEPARATOR in id_


def with_loads_as_customers(scenario: Scenario, splitting: Splitting) -> Scenario:
    """Make each full load a customer of its own, so that it may lie in any region. A remainder counts as certain."""
    if not splitting:
        return scenario
    n = len(scenario.nominal)
    pinned = with_pinned_demands(scenario)
    instance = pinned.instance
    customers = list(instance.customers)
    copied_nodes: list[int] = []
    for node, loads in splitting.items():
        customer = customers[node]
        customers[node] = _part_of(customer, sum(loads), math.inf)
        for number, load in enumerate(loads):
            customers.append(
                replace(_part_of(customer, sum(loads[:number]), load), id=f"{customer.id}{_SEPARATOR}{number}")
            )
            copied_nodes.append(node)
    travel = instance.travel.among(np.r_[np.arange(n), copied_nodes, np.arange(n, len(instance.places))])
    return replace(pinned, instance=replace(instance, customers=tuple(customers), travel=travel, history=None))


def _part_of(customer: Customer, covered: float, most: float) -> Customer:
    """Return the customer with the part of its delivery and its pickup that follows the amount `covered`."""
    delivery, pickup = np.clip([customer.demand - covered, customer.pickup - covered], 0, most).tolist()
    is_delivered_load = most < math.inf and not customer.has_pickup  # a full load may be planned for a high demand
    return customer.with_order(most if is_delivered_load else delivery, pickup)


def with_original_customers(scenario: Scenario, routes: list[Route]) -> list[Route]:
    """Undo `with_loads_as_customers` on the routes.

    Of several trips to one customer, the last delivers the remainder. So the routes with a remainder come last.
    """
    known = scenario.instance.customer_nodes
    originals = {id_: id_.rpartition(_SEPARATOR)[0] for route in routes for id_ in route.customers if id_ not in known}
    split_customers = set(originals.values())
    if not split_customers:
        return routes
    return [
        replace(route, customers=tuple(originals.get(id_, id_) for id_ in route.customers))
        for route in sorted(routes, key=lambda route: not split_customers.isdisjoint(route.customers))
    ]


def with_one_vehicle_type(scenario: Scenario, haulage: Haulage, fleet_fill: float) -> Scenario:
    """Return the scenario without operating rules, and with an unlimited number of the usual vehicles.

    No depot is larger than what its real vehicles carry when they are filled to the share `fleet_fill`.
    A pickup that is larger than its customer's delivery takes the place of that delivery.
    """
    instance = scenario.instance
    usual = haulage.usual_vehicle()
    depots = []
    closed = list(scenario.force_closed)
    for depot, room in zip(instance.depots, haulage.rooms(fleet_fill).tolist(), strict=True):
        sizes = (Size(min(capacity, max(room, 1e-9)), max(cost, 0)) for capacity, cost in scenario.offers[depot.id])
        depots.append(replace(depot, sizes=tuple(sizes)))
        if not room and depot.id not in scenario.force_open:
            closed.append(depot.id)
    customers = instance.customers
    if instance.has_pickups:
        sizes_before_growth = (order_sizes(scenario) / scenario.growth).tolist()
        customers = tuple(c.with_order(size, 0.0) for c, size in zip(customers, sizes_before_growth, strict=True))
    plain = replace(
        instance,
        customers=customers,
        depots=tuple(depots),
        capacity=haulage.trip_load(usual),
        vehicle_cost=usual.cost / instance.trips,
        distance_cost=haulage.distance_cost(usual),
        vehicles=(),
        break_after=None,  # the other half of this rule may have been in the table of vehicles
        break_duration=None,
    )
    return replace(
        scenario, instance=plain, operations=Operations(), size_range=0.0, safety_stock=None, force_closed=tuple(closed)
    )
