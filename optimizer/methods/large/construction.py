"""Construction of the first routes: choose depots, allocate the customers to them, and apply the savings heuristic."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import run_days
from lrpsim_jit import Array
from optimizer.methods.large.allocation import Allocator
from optimizer.methods.large.quotas import excess_vehicles
from optimizer.methods.large.reach import Reach
from optimizer.methods.large.rounds import Rounds, RouteSet, best_of
from optimizer.methods.large.savings import Savings
from optimizer.methods.large.stand_ins import with_one_vehicle_type
from optimizer.problem.arrays import design_of
from optimizer.problem.haulage import Haulage
from scenarios.model.design import Design, Route
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds

_DAYS = 32  # that are simulated. With so many routes, the total varies little from day to day


def construct(model: Model, rounds: Rounds, reach: Reach, fleet_fill: float, until: float) -> RouteSet | None:
    """Return routes on the best depot set found by `until` of the budget, or None if no set holds the customers.

    Depots are chosen as if their vehicles could be filled to the share `fleet_fill`.
    """
    scenario = model.scenario
    workers = rounds.workers
    parameters = rounds.parameters
    has_fleet = rounds.cutter.has_fleet
    plain = with_one_vehicle_type(scenario, reach.haulage, fleet_fill) if has_fleet else scenario
    (allocator,) = workers.run("choosing depots", [partial(Allocator, plain, reach, parameters, workers.budget)])
    attempts = map(allocator.allocate, allocator.depot_sets)
    allocations: Iterator[Array] = (allocation for allocation in attempts if allocation is not None)
    first_allocation = next(allocations, None)
    if first_allocation is None:
        return None

    def savings_for(allocation: Array) -> Savings:
        return Savings(plain, allocation, parameters.savings_neighbours)

    def build(savings: Savings, vehicle_fill: float) -> RouteSet:
        paths = savings.routes(vehicle_fill * plain.capacities.route_limit * (1 + TOLERANCE / 4))
        routes = _as_routes(scenario, reach.haulage, paths)
        if not has_fleet:
            return priced(model, routes)
        return RouteSet(routes, math.inf, keeps_route_rules=False, excess_vehicles=excess_vehicles(scenario, routes))

    fills = parameters.vehicle_fills if scenario.ordering.is_uncertain and not has_fleet else (1.0,)
    (savings,) = workers.run("laying first routes", [partial(savings_for, first_allocation)])
    by_fill = workers.run("laying first routes", [partial(build, savings, fill) for fill in fills])
    best_fill, first = min(zip(fills, by_fill, strict=True), key=lambda pair: pair[1].cost)
    first = rounds.repair(first)
    if len(allocator.depot_sets) == 1 or workers.budget.used >= until:
        return first
    rivals = (build(savings_for(allocation), best_fill) for allocation in allocations)
    return best_of([first, rounds.race(chain([first], rivals), until)])


def _as_routes(scenario: Scenario, haulage: Haulage, paths: list[Array]) -> list[Route]:
    """Turn paths of nodes into routes, each with the usual vehicle type or else the smallest that will do.

    A region whose route needs an unusual type is then granted a vehicle of that type.
    """
    usual = haulage.usual_vehicle()
    by_capacity = sorted({pool.id: pool for pool in scenario.fleet}.values(), key=lambda pool: pool.capacity)
    choices = [usual, *by_capacity] if haulage.has_types else []

    def vehicle_type(stops: Array) -> str | None:
        load = max(float(scenario.nominal[stops].sum()), float(scenario.ordering.nominal_pickups[stops].sum()))
        for pool in choices:
            holds = not exceeds(load, scenario.capacities.limit_of(pool.capacity))
            if holds and not scenario.access.for_type(pool.id)[stops].any():
                return pool.id
        return usual.id

    places = scenario.instance.places
    return [
        Route(places[path[0]].id, tuple(places[node].id for node in path[1:].tolist()), vehicle_type(path[1:]))
        for path in paths
    ]


def try_full_vehicles(model: Model, rounds: Rounds, reach: Reach, current: RouteSet) -> RouteSet:
    """Construct routes again with depots that count on full vehicles, and so may be fewer. Return the better set.

    How full the vehicles can be depends on the orders and the rules, and only an attempt shows it.
    """
    parameters = rounds.parameters
    may_gain = not current.infeasibility and reach.haulage.gains_room_beyond(parameters.fleet_fill)
    if not (may_gain and rounds.affords_a_race(parameters.full_race_share)):
        return current
    rival = construct(model, rounds, reach, 1.0, parameters.full_race_share)
    if rival is None:
        return current
    rival = rounds.fit_fleet(rival, parameters.full_fitting_share)
    if rival.infeasibility:
        return current
    return rounds.run_off([current, rival], parameters.final_share)


def routes_of_design(model: Model, design: Design) -> RouteSet:
    """Return a feasible design's routes with their cost, and without their departure times."""
    types = model.scenario.instance.vehicle_types
    return priced(model, [replace(route, vehicle=types[route.vehicle].id, start=None) for route in design.routes])


def priced(model: Model, routes: list[Route]) -> RouteSet:
    """Return routes that are known to be feasible with their cost, which is simulated if the plan does not give it."""
    scenario = model.scenario
    itinerary = Itinerary(model, design_of(scenario, tuple(routes)))
    if not (
        scenario.ordering.is_uncertain or scenario.traits.rules_have_a_price or any(scenario.sites.unit_costs.values())
    ):
        return RouteSet(routes, sum(itinerary.planned.values()))
    days = run_days(itinerary, Stream.SEARCH, 0, _DAYS if scenario.traits.is_random else 1)
    return RouteSet(routes, float(days.total.mean()))
