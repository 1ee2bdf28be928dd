"""A tiny search before the clock starts, so that compiling and importing are not charged to the time limit."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from des.compiled.engine import run
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.demands import sample
from des.simulation import run_days
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.partition import Limits, partition
from optimizer.annealing.plain.run import Plan
from optimizer.annealing.plain.timing import build_timing
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import problem_of
from optimizer.siting.proposals import Siting
from scenarios.design import Design, OpenDepot, Route
from scenarios.generator import generate
from scenarios.scenario import Scenario


def compile_kernels(model: Model, timed: bool) -> None:
    """The annealer is compiled when first needed: for the plain model, with a `Timing`, or for a fleet."""
    _search_a_little(timed and not model.scenario.has_fleet, model.scenario.has_fleet)
    if model.scenario.uncertain:
        sample(model.sampler, 0, 0, 1)
        _ = model.thresholds


@cache
def _search_a_little(timed: bool, fleet: bool) -> None:
    problem, unlimited = problem_of(Scenario(generate(4, 2), plan_departures=fleet)), Budget(None, None)
    model = Model(problem.scenario)
    timing = build_timing(problem, problem.arrays.cost, model, 0, 0, 1) if timed else None
    annealer = build_annealer(problem, model, Parameters(), unlimited, timing)
    plan = annealer.run(Plan(math.inf, Siting(problem).by_customers(1, 2, 0)[0]), 200, 1.0, 0)
    with ThreadPoolExecutor(1) as apart:  # HiGHS would hold the user's own models on this thread to our one core
        apart.submit(partition, problem, annealer.price(plan.tour)[1], unlimited, Limits()).result()


def compile_engine(model: Model) -> None:
    """The one that the scenario's designs will need, by a day with a vehicle for each customer."""
    scenario = model.scenario
    depot, (size, *_) = next(iter(scenario.offers.items()))
    routes = tuple(Route(depot, (id_,), scenario.fleet[0].id) for id_ in scenario.instance.customer_nodes)
    itinerary = Itinerary(model, Design((OpenDepot(depot, size.capacity),), routes))
    run_days(itinerary, 0, 0, 1)
    if model.needs_simpy and scenario.rules_have_a_price:  # the search then stands in for the policy with this
        run(itinerary, 0, 0, 1)
