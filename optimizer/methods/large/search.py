"""The search for large networks from start to end.

1. `construction` chooses depots by facility location, and builds first routes by the savings heuristic.
2. If those routes use more vehicles than the fleet has, rounds of annealing remove the excess.
3. `rounds` cuts the routes into regions again and again, and anneals each region as a small problem of its own.
4. Under uncertainty, the last rounds solve the deterministic problem, which gives the baseline.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from des.feasibility import may_be_kept
from des.model import Model
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large.allocation import Allocator
from optimizer.methods.large.construction import construct, priced, routes_of_design, try_full_vehicles
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.reach import Reach
from optimizer.methods.large.rounds import Rounds, best_of
from optimizer.methods.large.savings import Savings
from optimizer.methods.large.stand_ins import (
    fewest_full_loads,
    separable,
    with_loads_as_customers,
    with_original_customers,
)
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.arrays import design_of
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios import limits
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.scenario import Scenario
from scenarios.model.variants import at_means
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
    """Search region by region. Raises NothingFound if no design can be built.

    A design that uses too many vehicles is returned all the same, so that the caller can report the shortage.
    """
    stated = model.scenario
    customers = len(stated.nominal)
    budget = workers.budget
    parameters = parameters or LargeParameters()
    splitting = fewest_full_loads(stated)
    scenario = with_loads_as_customers(separable(stated), splitting)
    searched = model if scenario is stated else Model(scenario)
    compile_kernels(Model(separable(stated)) if splitting else searched, workers.count)
    _compile()
    budget.start()

    rounds = Rounds(scenario, workers, parameters, records=True, design_of=partial(_design, stated))
    reach = Reach(scenario)
    first = construct(searched, rounds, reach, parameters.fleet_fill, parameters.race_share)
    if start is not None and _visit_count(start) == customers and not splitting and may_be_kept(stated, start):
        given = routes_of_design(searched, start)
        first = given if first is None else best_of([first, given])

    may_hand_over = customers <= (parameters.whole_network if first else limits.DENSE_CUSTOMERS)
    if first is not None:
        first = rounds.fit_fleet(first, parameters.fleet_fitting_share if may_hand_over else 1)
    if (first is None or first.infeasibility) and may_hand_over and budget.used < 1:
        budget.hand_over()
        return ils.search(model, settings, workers, start)  # that search packs depots and vehicles more tightly
    if first is None or (first.infeasibility and budget.interrupted):
        raise nothing_found(budget.interrupted)
    first = try_full_vehicles(searched, rounds, reach, first)

    best = rounds.improve("improving routes", first, 1 - parameters.deterministic_share * scenario.traits.is_random)
    design = _design(stated, best.routes)
    candidates = tuple(dict.fromkeys([design, _with_enough_stock(stated, design)]))
    if not scenario.traits.is_random or best.infeasibility:
        return Found(candidates, design)

    mean_model = Model(at_means(scenario))
    deterministic_rounds = Rounds(mean_model.scenario, workers, parameters, records=False)
    deterministic = deterministic_rounds.improve("planning for an average day", priced(mean_model, best.routes), 1)
    return Found(candidates, _design(stated, deterministic.routes))


@cache
def _compile() -> None:
    """Compile this search's own kernels on a tiny problem, before the clock starts."""
    scenario = Scenario(generate(6, 3))
    Savings(scenario, np.zeros(6, np.int64), 3).routes(scenario.capacities.route_limit)
    Allocator(scenario, Reach(scenario), LargeParameters(), Budget(None, None)).allocate((0, 1, 2))


def _visit_count(design: Design) -> int:
    return sum(len(route.customers) for route in design.routes)


def _design(scenario: Scenario, routes: list[Route]) -> Design:
    """Return the routes as a design for the stated scenario. Each depot's routes keep their order of loading."""
    routes = sorted(routes, key=lambda route: scenario.instance.depot_nodes[route.depot])
    return design_of(scenario, tuple(with_original_customers(scenario, routes)))


def _with_enough_stock(scenario: Scenario, design: Design) -> Design:
    """Enlarge each depot until its stock covers its load, as far as its sizes allow."""
    stock_share = scenario.operations.stock
    if stock_share is None:
        return design
    loads = depot_loads(scenario, design.routes)
    sizes = ((id_, cheapest_size(scenario, id_, loads.get(id_, 0) / stock_share)) for id_, _ in design.depots)
    return replace(design, depots=tuple(OpenDepot(id_, size.capacity) for id_, size in sizes))
