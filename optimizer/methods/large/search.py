"""The search from start to end: depots, first routes, rounds of regions, and the design for nominal demand."""

from dataclasses import replace
from functools import cache

import numpy as np

from des.feasibility import may_be_kept
from des.model import Model
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large.allocation import Allocator
from optimizer.methods.large.first_layout import first_layout, given_layout, priced, with_full_vehicles
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.reach import Reach
from optimizer.methods.large.rounds import Rounds
from optimizer.methods.large.savings import Savings
from optimizer.methods.large.stand_ins import in_pieces, rejoined, separable, whole_loads_of
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.arrays import design_of
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios import limits
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads
from scenarios.transforms.generator import generate


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: LargeParameters | None = None,
) -> Found:
    """Raises InputError if no design is found. One that takes too many vehicles is returned, to be said so."""
    stated, budget, parameters = model.scenario, workers.budget, parameters or LargeParameters()
    splitting, n = whole_loads_of(stated), len(stated.nominal)
    scenario = in_pieces(separable(stated), splitting)
    searched = model if scenario is stated else Model(scenario)
    compile_kernels(Model(separable(stated)) if splitting else searched, workers.count)
    _compile()
    budget.start()
    rounds, until = (
        Rounds(scenario, workers, parameters, records=True),
        1 - parameters.deterministic_share * scenario.random,
    )
    reach = Reach(scenario)
    first = first_layout(searched, rounds, reach, parameters.packing, parameters.race_share)
    is_in_one_piece = start is not None and sum(len(route.customers) for route in start.routes) == n
    if start is not None and is_in_one_piece and not splitting and may_be_kept(stated, start):
        given = given_layout(searched, start)
        first = min(first or given, given, key=lambda layout: layout.rank)
    may_hand_over = n <= (parameters.whole_network if first else limits.DENSE_CUSTOMERS)
    first = first and rounds.mend(first, parameters.mending_share if may_hand_over else 1)
    if (first is None or first.faults) and may_hand_over and budget.used < 1:
        budget.hand_over()
        return ils.search(model, settings, workers, start)  # it packs depots and vehicles tighter
    if first is None or (first.faults and budget.interrupted):
        raise nothing_found(budget.interrupted)
    first = with_full_vehicles(searched, rounds, reach, first)
    best = rounds.improve("improving routes", first, until)
    design = _design(stated, best.routes)
    candidates = tuple(dict.fromkeys([design, _with_stock_in_hand(stated, design)]))
    if not scenario.random or best.faults:
        return Found(candidates, design)
    means = Model(scenario.at_means())
    blind = Rounds(means.scenario, workers, parameters, records=False)
    cheapest = blind.improve("solving for nominal demand", priced(means, best.routes), 1)
    return Found(candidates, _design(stated, cheapest.routes))


@cache
def _compile() -> None:
    scenario = Scenario(generate(6, 3))
    Savings(scenario, np.zeros(6, np.int64), 3).routes(scenario.route_limit)
    Allocator(scenario, Reach(scenario), LargeParameters(), Budget(None, None)).homes((0, 1, 2))


def _design(scenario: Scenario, routes: list[Route]) -> Design:
    """Each depot's routes stay in their order."""
    routes = sorted(routes, key=lambda route: scenario.instance.depot_nodes[route.depot])
    return design_of(scenario, tuple(rejoined(scenario, routes)))


def _with_stock_in_hand(scenario: Scenario, design: Design) -> Design:
    """Each depot so large that its stock covers its load, as far as it can be."""
    if (stock := scenario.operations.stock) is None:
        return design
    loads = depot_loads(scenario, design.routes)
    sizes = ((id_, cheapest_size(scenario, id_, loads.get(id_, 0) / stock)) for id_, _ in design.depots)
    return replace(design, depots=tuple(OpenDepot(id_, size.capacity) for id_, size in sizes))
