"""The changes that a planner can make by hand. Each may break a limit, but leaves a design that can be driven."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from des.busy_days import required_sizes
from lrpsim.jobs.adjusting.rehoming import handed_over, taken_over, with_vehicles_following
from lrpsim.views.formatting import amount, count, sentence_list
from optimizer.problem.arrays import safety_stock_of
from scenarios.errors import InputError, refuse
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import with_spare_vehicle, with_stop
from scenarios.routes.feasibility import cheapest_size, defects
from scenarios.routes.own_fleet import with_stated_fleet
from scenarios.transforms.new_sites import located

_MOST_NAMED = 4
_FILL_FOR_BUSY_DAYS = 0.85  # the share of a new depot that an average day may fill, where busy days must fit too


class Step(NamedTuple):
    """A design, the customers that the planner has `moved` so far, and an `account` of the change that led to it."""

    design: Design
    moved: tuple[str, ...] = ()
    account: str = ""


def why_fixed(scenario: Scenario, design: Design, depot: str) -> str | None:
    """Say why a depot cannot be opened or closed, or return None if it can."""
    is_open = depot in dict(design.depots)
    if depot in (scenario.force_open if is_open else scenario.force_closed):
        state = "open" if is_open else "closed"
        return f"The rules keep depot {depot} {state}. To change that, change the rules and solve again."
    if is_open and len(design.depots) == 1:
        return f"{depot} is the only open depot. Open another depot before you close it."
    return None


def with_depot_closed(scenario: Scenario, step: Step, depot: str) -> Step:
    """Close a depot. Each of its routes goes to another depot as a whole."""
    _check_open(step.design, depot)
    refuse(filter(None, [why_fixed(scenario, step.design, depot)]))
    depots = tuple(other for other in step.design.depots if other.id != depot)
    routes = handed_over(scenario, step.design, depot)
    design = _with_network(scenario, step.design, depots, routes)
    changed = [new for old, new in zip(step.design.routes, routes, strict=True) if old != new]
    fate = "It had no routes."
    if scenario.is_daily:
        fate = "Each morning's plan now serves its customers from the other depots."
    elif changed:
        heirs = list(dict.fromkeys(route.depot for route in changed))
        homes = sentence_list(heirs) if len(heirs) <= _MOST_NAMED else count(len(heirs), "other depot")
        fate = f"Its {_routes_phrase(changed)} went to {homes}. Reoptimise to regroup these customers."
    return _checked(scenario, Step(design, step.moved, f"You closed depot {depot}. {fate}"))


def with_depot_opened(scenario: Scenario, step: Step, depot: str) -> Step:
    """Open a depot, give it the routes that cost less from there, and choose the cheapest size that holds them."""
    if depot in dict(step.design.depots):
        raise InputError(f"Depot {depot} is open already.")
    refuse(filter(None, [why_fixed(scenario, step.design, depot)]))
    room = scenario.offers[depot][-1].capacity * (_FILL_FOR_BUSY_DAYS if scenario.sizes_for_busy_days else 1)
    routes = taken_over(scenario, step.design, depot, room, set(step.moved))
    size = cheapest_size(scenario, depot, required_sizes(scenario, routes).get(depot, 0.0)).capacity
    sizes = dict(step.design.depots) | {depot: size}
    depots = tuple(OpenDepot(id_, sizes[id_]) for id_ in scenario.offers if id_ in sizes)
    design = _with_network(scenario, step.design, depots, routes)
    fate = "No whole route could start from it at a lower cost. Reoptimise, or move customers to it."
    if scenario.is_daily:
        fate = "Each morning's plan can now use it." + " Reoptimise to share out the vehicles." * bool(design.fleet)
    elif taken := [route for route in routes if route.depot == depot]:
        fate = f"It took over {_routes_phrase(taken)}. Reoptimise to make the most of it."
    return _checked(scenario, Step(design, step.moved, f"You opened depot {depot}, at size {amount(size)}. {fate}"))


def with_depot_resized(scenario: Scenario, step: Step, depot: str, size: float) -> Step:
    _check_open(step.design, depot)
    before = dict(step.design.depots)[depot]
    if size == before:
        raise InputError(f"Depot {depot} has this size already.")
    depots = tuple(OpenDepot(depot, size) if other.id == depot else other for other in step.design.depots)
    account = f"You changed the size of depot {depot} from {amount(before)} to {amount(size)}."
    return _checked(scenario, Step(replace(step.design, depots=depots), step.moved, account))


def with_customer_moved(scenario: Scenario, step: Step, customer: str, target: int | str) -> Step:
    """Move a customer to the route with the index `target`, or to a new route from the depot with that id.

    Of a split delivery, only the stop moves that may share its trip. The full loads keep their own trips.
    """
    if scenario.is_daily:
        raise InputError("These routes are planned anew each morning, so only the depots can be changed by hand.")
    routes = list(step.design.routes)
    source = _without_stop(routes, customer)
    if isinstance(target, str):
        _check_open(step.design, target)
        others = [route for route in routes if route.customers]
        routes.append(with_spare_vehicle(scenario, others, Route(target, (customer,))))
        target = len(routes) - 1
    elif not 0 <= target < len(routes):
        raise InputError(f"The design has no route {target + 1}. Choose another route.")
    elif target == source:
        raise InputError(f"Customer {customer} is on route {target + 1} already. Choose another route.")
    else:
        routes[target] = with_stop(scenario, routes[target], customer)
    number = sum(bool(route.customers) for route in routes[: target + 1])
    name = scenario.instance.customers[scenario.instance.customer_nodes[customer]].name or f"customer {customer}"
    account = f"You moved {name} to route {number}, which starts at depot {routes[target].depot}."
    if source is not None and not routes[source].customers:
        account += " Its former route had no other customer, and is gone."
    if customer in step.design.split_customers:
        account += " It has a split delivery, and its full loads keep their own trips."
    kept = tuple(route for route in routes if route.customers)
    design = replace(step.design, routes=kept, safety_stock=safety_stock_of(scenario, kept))
    return _checked(scenario, Step(design, tuple(dict.fromkeys([*step.moved, customer])), account))


def _without_stop(routes: list[Route], customer: str) -> int | None:
    """Take the customer off its longest trip. Return the index of that route, or None if it is on no route."""
    visits = [
        (len(trip), index, number)
        for index, route in enumerate(routes)
        for number, trip in enumerate(route.trips)
        if customer in trip
    ]
    if not visits:
        return None
    _, index, number = max(visits)
    route = routes[index]
    trips = route.trips
    trips[number] = tuple(other for other in trips[number] if other != customer)
    routes[index] = Route.of_trips(route.depot, trips, route.vehicle, route.start)
    return index


def _with_network(
    scenario: Scenario, design: Design, depots: tuple[OpenDepot, ...], routes: tuple[Route, ...]
) -> Design:
    if scenario.is_daily:
        design = with_stated_fleet(scenario.instance, design)
    return with_vehicles_following(scenario, design, replace(design, depots=depots, routes=routes))


def _routes_phrase(routes: Sequence[Route]) -> str:
    customers = {customer for route in routes for customer in route.customers}
    return f"{count(len(routes), 'route')} with {count(len(customers), 'customer')}"


def _check_open(design: Design, depot: str) -> None:
    if depot not in dict(design.depots):
        raise InputError(f"Depot {depot} is not open. Open it first.")


def _checked(scenario: Scenario, step: Step) -> Step:
    design = located(scenario, step.design)
    refuse(f"This change is not possible. {defect}" for defect in defects(scenario, design))
    return step._replace(design=design)
