"""The search from start to end: depots, first routes, rounds of regions, and the design for nominal demand."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain

import numpy as np

from des.feasibility import may_be_kept
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import run_days
from lrpsim_jit import Array
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large.allocation import Allocator
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.quotas import excess
from optimizer.methods.large.reach import Reach
from optimizer.methods.large.rounds import Layout, Rounds
from optimizer.methods.large.savings import savings_routes
from optimizer.methods.large.stand_ins import in_pieces, rejoined, separable, usual_vehicle, with_one_type
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.arrays import design_of
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import needs_the_fleet
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios import limits
from scenarios.design import Design, OpenDepot, Route
from scenarios.feasibility import cheapest_size
from scenarios.generator import generate
from scenarios.instance import TOLERANCE
from scenarios.loads import depot_loads
from scenarios.scenario import Scenario

_DAYS = 32  # a day of so many routes varies little


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: LargeParameters | None = None,
) -> Found:
    """Raises InputError if no design is found. One that takes too many vehicles is returned, to be said so."""
    stated, budget, parameters = model.scenario, workers.budget, parameters or LargeParameters()
    scenario, n = in_pieces(separable(stated)), len(stated.nominal)
    searched = model if scenario is stated else Model(scenario)
    compile_kernels(searched, workers.count)
    _compile()
    budget.start()
    rounds, until = (
        Rounds(scenario, workers, parameters, records=True),
        1 - parameters.deterministic_share * scenario.random,
    )
    first = _first_layout(searched, rounds)
    if start is not None and not stated.whole_loads.any() and may_be_kept(stated, start):
        given = _given(searched, start)
        first = min(first or given, given, key=lambda layout: layout.rank)
    may_hand_over = n <= (parameters.whole_network if first else limits.DENSE_CUSTOMERS)
    first = first and rounds.mend(first, parameters.mending_share if may_hand_over else 1)
    if (first is None or first.faults) and may_hand_over and budget.used < 1:
        with budget.stage(budget.used):
            pass  # so that the next search gets the rest
        return ils.search(model, settings, workers, start)  # it packs depots and vehicles tighter
    if first is None or (first.faults and budget.interrupted):
        raise nothing_found(budget.interrupted)
    best = rounds.improve("improving routes", first, until)
    design = _design(stated, best.routes)
    candidates = tuple(dict.fromkeys([design, _with_stock_in_hand(stated, design)]))
    if not scenario.random or best.faults:
        return Found(candidates, design)
    means = Model(scenario.at_means())
    blind = Rounds(means.scenario, workers, parameters, records=False)
    cheapest = blind.improve("solving for nominal demand", _priced(means, best.routes), 1)
    return Found(candidates, _design(stated, cheapest.routes))


@cache
def _compile() -> None:
    scenario = Scenario(generate(6, 3))
    savings_routes(scenario, np.zeros(6, np.int64), scenario.route_limit, 3)
    Allocator(scenario, Reach(scenario), LargeParameters(), Budget(None, None)).homes((0, 1, 2))


def _first_layout(model: Model, rounds: Rounds) -> Layout | None:
    """On the best depots. None if the customers cannot be fitted into any."""
    scenario, workers, parameters = model.scenario, rounds.workers, rounds.parameters
    has_fleet, vehicle = needs_the_fleet(scenario), usual_vehicle(scenario)
    plain = with_one_type(scenario, vehicle) if has_fleet else scenario
    task = partial(Allocator, plain, Reach(scenario), parameters, workers.budget)
    (allocator,) = workers.run("choosing depots", [task])
    allocations: Iterator[Array] = (homes for homes in map(allocator.homes, allocator.sets) if homes is not None)

    def laid(homes: Array, fill: float) -> Layout:
        limit, places = fill * plain.route_limit * (1 + TOLERANCE / 4), scenario.instance.places
        paths = savings_routes(plain, homes, limit, parameters.savings_neighbours)
        routes = [Route(places[p[0]].id, tuple(places[k].id for k in p[1:].tolist()), vehicle.id) for p in paths]
        return Layout(routes, math.inf, False, excess(scenario, routes)) if has_fleet else _priced(model, routes)

    if (homes := next(allocations, None)) is None:
        return None
    fills = parameters.vehicle_fills if scenario.uncertain and not has_fleet else (1.0,)
    firsts = workers.run("laying first routes", [partial(laid, homes, fill) for fill in fills])
    fill, first = min(zip(fills, firsts, strict=True), key=lambda pair: pair[1].cost)
    first = rounds.sound(first)
    if len(allocator.sets) == 1 or workers.budget.used >= parameters.race_share:
        return first
    entrants = chain([first], (laid(homes, fill) for homes in allocations))
    return min(first, rounds.race(entrants, parameters.race_share), key=lambda layout: layout.rank)


def _given(model: Model, design: Design) -> Layout:
    types = model.scenario.instance.vehicle_types
    return _priced(model, [route._replace(vehicle=types[route.vehicle].id, start=None) for route in design.routes])


def _priced(model: Model, routes: list[Route]) -> Layout:
    """Routes that are known to be feasible."""
    scenario = model.scenario
    itinerary = Itinerary(model, design_of(scenario, tuple(routes)))
    if not (scenario.uncertain or scenario.rules_have_a_price or any(scenario.unit_costs.values())):
        return Layout(routes, sum(itinerary.planned.values()))
    return Layout(routes, float(run_days(itinerary, Stream.SEARCH, 0, _DAYS if scenario.random else 1).total.mean()))


def _design(scenario: Scenario, routes: list[Route]) -> Design:
    """Each depot's routes stay in their order."""
    routes = sorted(routes, key=lambda route: scenario.instance.depot_nodes[route.depot])
    return design_of(scenario, tuple(rejoined(scenario, routes) if scenario.whole_loads.any() else routes))


def _with_stock_in_hand(scenario: Scenario, design: Design) -> Design:
    """Each depot so large that its stock covers its load, as far as it can be."""
    if (stock := scenario.operations.stock) is None:
        return design
    loads = depot_loads(scenario, design.routes)
    sizes = ((id_, cheapest_size(scenario, id_, loads.get(id_, 0) / stock)) for id_, _ in design.depots)
    return replace(design, depots=tuple(OpenDepot(id_, size.capacity) for id_, size in sizes))
