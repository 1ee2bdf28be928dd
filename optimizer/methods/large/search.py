"""The search from start to end: depots, first routes, rounds of regions, and the design for nominal demand."""

from functools import cache, partial
from itertools import chain
from operator import itemgetter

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
from optimizer.methods.large.rounds import Rounds
from optimizer.methods.large.savings import savings_routes
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.arrays import design_of
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios import limits
from scenarios.design import Design, Route
from scenarios.generator import generate
from scenarios.instance import TOLERANCE
from scenarios.scenario import Scenario

_DAYS = 32  # a day of so many routes varies little


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: LargeParameters | None = None,
) -> Found:
    """Raises InputError if no feasible design is found."""
    scenario, budget, parameters = model.scenario, workers.budget, parameters or LargeParameters()
    compile_kernels(model, workers.count)
    _compile()
    budget.start()
    rounds, limit = Rounds(scenario, workers, parameters, records=True), scenario.route_limit * (1 + TOLERANCE / 4)
    (allocator,) = workers.run("choosing depots", [partial(Allocator, scenario, parameters, budget)])
    allocations = (homes for homes in map(allocator.homes, allocator.sets) if homes is not None)
    if (homes := next(allocations, None)) is None:
        if budget.expired or len(scenario.nominal) > limits.DENSE_CUSTOMERS:
            raise nothing_found(budget.interrupted)
        return ils.search(model, settings, workers, start)  # it also exchanges customers, which packs depots tighter
    lay = partial(savings_routes, scenario, neighbours=parameters.savings_neighbours)
    fills = parameters.vehicle_fills if scenario.uncertain else (1.0,)
    firsts = workers.run("laying first routes", [partial(lay, homes, fill * limit) for fill in fills])
    (cost, first), until = _cheapest(model, firsts), 1 - parameters.deterministic_share * scenario.uncertain
    budget.record(cost)
    if len(allocator.sets) > 1:
        fill = next(fill for fill, routes in zip(fills, firsts, strict=True) if routes is first)
        entrants = chain([first], (lay(homes, fill * limit) for homes in allocations))
        cost, first = min((cost, first), rounds.race(entrants, parameters.race_share), key=itemgetter(0))
    if start is not None and may_be_kept(scenario, start):
        given = _cheapest(model, [[np.array(scenario.instance.path(route)[:-1]) for route in start.routes]])
        cost, first = min((cost, first), given, key=itemgetter(0))
    budget.record(cost)
    best = rounds.improve("improving routes", first, cost, until)
    design = _design(scenario, best)
    if not scenario.uncertain:
        return Found((design,), design)
    means = Model(scenario.at_means())
    blind = Rounds(means.scenario, workers, parameters, records=False)
    cost, first = _cheapest(means, [firsts[0], best])
    return Found((design,), _design(scenario, blind.improve("solving for nominal demand", first, cost, 1)))


@cache
def _compile() -> None:
    scenario = Scenario(generate(6, 3))
    savings_routes(scenario, np.zeros(6, np.int64), scenario.route_limit, 3)
    Allocator(scenario, LargeParameters(), Budget(None, None)).homes((0, 1, 2))


def _design(scenario: Scenario, routes: list[Array]) -> Design:
    places = scenario.instance.places
    ordered = sorted(route.tolist() for route in routes)
    return design_of(
        scenario, tuple(Route(places[home].id, tuple(places[k].id for k in stops)) for home, *stops in ordered)
    )


def _cheapest(model: Model, choices: list[list[Array]]) -> tuple[float, list[Array]]:
    def cost(routes: list[Array]) -> float:
        itinerary = Itinerary(model, _design(model.scenario, routes))
        if not model.scenario.uncertain and not any(model.scenario.unit_costs.values()):
            return sum(itinerary.planned.values())
        return float(run_days(itinerary, Stream.SEARCH, 0, _DAYS).total.mean())

    return min(((cost(routes), routes) for routes in choices), key=itemgetter(0))
