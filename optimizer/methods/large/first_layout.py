"""The routes that the rounds start from."""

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
from optimizer.methods.large.quotas import excess
from optimizer.methods.large.reach import Reach
from optimizer.methods.large.rounds import Layout, Rounds
from optimizer.methods.large.savings import Savings
from optimizer.methods.large.stand_ins import with_one_type
from optimizer.problem.arrays import design_of
from scenarios.model.design import Design, Route
from scenarios.model.instance import TOLERANCE
from scenarios.routes.feasibility import exceeds

_DAYS = 32  # a day of so many routes varies little


def first_layout(model: Model, rounds: Rounds, reach: Reach, packing: float, until: float) -> Layout | None:
    """On the depots that are best by `until` of the budget. None if the customers cannot be fitted into any."""
    scenario, workers, parameters = model.scenario, rounds.workers, rounds.parameters
    has_fleet, vehicle = rounds.cutter.has_fleet, reach.haulage.usual_vehicle()
    plain = with_one_type(scenario, reach.haulage, packing) if has_fleet else scenario
    task = partial(Allocator, plain, reach, parameters, workers.budget)
    (allocator,) = workers.run("choosing depots", [task])
    allocations: Iterator[Array] = (homes for homes in map(allocator.homes, allocator.sets) if homes is not None)

    types = [vehicle, *sorted({pool.id: pool for pool in scenario.fleet}.values(), key=lambda pool: pool.capacity)]

    def type_for(stops: Array) -> str | None:
        """The usual one if it will do. A region is then granted the vehicles that only it needs."""
        for pool in types if reach.haulage.has_types else ():
            holds = not exceeds(float(scenario.nominal[stops].sum()), scenario.limit_of(pool.capacity))
            if holds and not scenario.access.for_type(pool.id)[stops].any():
                return pool.id
        return vehicle.id

    def laid(savings: Savings, fill: float) -> Layout:
        limit, places = fill * plain.route_limit * (1 + TOLERANCE / 4), scenario.instance.places
        paths = savings.routes(limit)
        routes = [Route(places[p[0]].id, tuple(places[k].id for k in p[1:].tolist()), type_for(p[1:])) for p in paths]
        return Layout(routes, math.inf, False, excess(scenario, routes)) if has_fleet else priced(model, routes)

    if (homes := next(allocations, None)) is None:
        return None
    fills = parameters.vehicle_fills if scenario.uncertain and not has_fleet else (1.0,)
    savings_for = partial(Savings, plain, neighbours=parameters.savings_neighbours)
    (savings,) = workers.run("laying first routes", [partial(savings_for, homes)])
    firsts = workers.run("laying first routes", [partial(laid, savings, fill) for fill in fills])
    fill, first = min(zip(fills, firsts, strict=True), key=lambda pair: pair[1].cost)
    first = rounds.sound(first)
    if len(allocator.sets) == 1 or workers.budget.used >= until:
        return first
    entrants = chain([first], (laid(savings_for(homes), fill) for homes in allocations))
    return min(first, rounds.race(entrants, until), key=lambda layout: layout.rank)


def with_full_vehicles(model: Model, rounds: Rounds, reach: Reach, layout: Layout) -> Layout:
    """The better of `layout` and one whose depots count on full vehicles, and so may be fewer.

    How full they can be depends on the orders and the rules, and shows only by trying.
    """
    parameters = rounds.parameters
    may_gain = not layout.faults and reach.haulage.gains_room_beyond(parameters.packing)
    if not (may_gain and rounds.affords_a_race(parameters.full_race_share)):
        return layout
    rival = first_layout(model, rounds, reach, 1.0, parameters.full_race_share)
    rival = rival and rounds.mend(rival, parameters.full_mending_share)
    if rival is None or rival.faults:
        return layout
    return rounds.final([layout, rival], parameters.final_share)


def given_layout(model: Model, design: Design) -> Layout:
    types = model.scenario.instance.vehicle_types
    return priced(model, [replace(route, vehicle=types[route.vehicle].id, start=None) for route in design.routes])


def priced(model: Model, routes: list[Route]) -> Layout:
    """Routes that are known to be feasible."""
    scenario = model.scenario
    itinerary = Itinerary(model, design_of(scenario, tuple(routes)))
    if not (scenario.uncertain or scenario.rules_have_a_price or any(scenario.unit_costs.values())):
        return Layout(routes, sum(itinerary.planned.values()))
    return Layout(routes, float(run_days(itinerary, Stream.SEARCH, 0, _DAYS if scenario.random else 1).total.mean()))
