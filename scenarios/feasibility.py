"""Whether a design fits a scenario, and whether any design could."""

import math
from collections import Counter
from collections.abc import Iterator

from scenarios.design import Design, Route
from scenarios.errors import refuse, some
from scenarios.instance import TOLERANCE, Size
from scenarios.scenario import Scenario


def exceeds(load: float, capacity: float) -> bool:
    return load > capacity * (1 + TOLERANCE)


def route_load(scenario: Scenario, route: Route) -> float:
    nodes = scenario.instance.customer_nodes
    return float(scenario.nominal[[nodes[customer] for customer in route.customers]].sum())


def depot_loads(scenario: Scenario, routes: tuple[Route, ...]) -> dict[str, float]:
    loads: dict[str, float] = {}
    for route in routes:
        loads[route.depot] = loads.get(route.depot, 0.0) + route_load(scenario, route)
    return loads


def cheapest_size(scenario: Scenario, depot: str, load: float) -> Size:
    """The cheapest size that holds `load`, or the largest if none does."""
    offers = scenario.offers[depot]
    return min((size for size in offers if not exceeds(load, size.capacity)), key=lambda s: s.cost, default=offers[-1])


def opening_cost(scenario: Scenario, depot: str, size: float) -> float | None:
    """What `depot` costs at `size`, or None if that size is not on offer."""
    costs = [offer.cost for offer in scenario.offers[depot] if math.isclose(offer.capacity, size, rel_tol=1e-6)]
    return min(costs, default=None)


def defects(scenario: Scenario, design: Design) -> Iterator[str]:
    """What makes a design impossible to drive: unknown ids, sizes not on offer, customers skipped or served twice."""
    instance, opened = scenario.instance, Counter(depot.id for depot in design.depots)
    for id_, size in design.depots:
        if id_ not in instance.depot_nodes:
            yield f"the design opens the unknown depot {id_!r}"
        elif opening_cost(scenario, id_, size) is None:
            offered = ", ".join(f"{offer.capacity:.12g}" for offer in scenario.offers[id_])
            yield f"depot {id_!r} is not on offer at size {size:.12g}, only at {offered}; check size_range"
    if twice := [id_ for id_, count in opened.items() if count > 1]:
        yield f"the design opens depots more than once: {some(twice)}"
    for number, route in enumerate(design.routes, 1):
        if route.depot not in opened:
            yield f"route {number} starts at depot {route.depot!r}, which the design does not open"
        if not route.customers:
            yield f"route {number} has no customers"
    visits = Counter(customer for route in design.routes for customer in route.customers)
    if unknown := [id_ for id_ in visits if id_ not in instance.customer_nodes]:
        yield f"the design names unknown customers: {some(unknown)}"
    if skipped := [id_ for id_ in instance.customer_nodes if id_ not in visits]:
        yield f"the design skips customers: {some(skipped)}"
    if repeated := [id_ for id_, count in visits.items() if count > 1]:
        yield f"the design visits customers more than once: {some(repeated)}"


def overloads(scenario: Scenario, design: Design) -> Iterator[str]:
    """Where a design without defects plans for more than a vehicle or a depot holds."""
    for number, route in enumerate(design.routes, 1):
        if exceeds(load := route_load(scenario, route), scenario.route_limit):
            yield f"route {number} is planned for {load:g}, more than a vehicle's {scenario.route_limit:g}"
    loads = depot_loads(scenario, design.routes)
    for id_, size in design.depots:
        if exceeds(loads.get(id_, 0), size):
            yield f"depot {id_!r} is planned for {loads[id_]:g}, more than its size of {size:g}"


def violations(scenario: Scenario, design: Design) -> list[str]:
    """Every reason why `design` is not feasible on nominal demands. An empty list means that it is."""
    return list(defects(scenario, design)) or list(overloads(scenario, design))


def obstacles(scenario: Scenario) -> Iterator[str]:
    """Plain reasons why no feasible design can exist."""
    largest = [offers[-1].capacity for id_, offers in scenario.offers.items() if id_ not in scenario.force_closed]
    if not largest:
        yield "force_closed closes every depot"
        return
    for what, room in (("a vehicle may be planned for", scenario.route_limit), ("any depot holds", max(largest))):
        demands = zip(scenario.instance.customers, scenario.nominal.tolist(), strict=True)
        if large := [customer.id for customer, demand in demands if exceeds(demand, room)]:
            yield f"customers demand more than the {room:g} that {what}: {some(large)}"
            return
    if exceeds(total := float(scenario.nominal.sum()), sum(largest)):
        yield f"too little depot capacity: demand is {total:g}, and all depots together hold {sum(largest):g}"


def check_solvable(scenario: Scenario) -> None:
    refuse(obstacles(scenario))
