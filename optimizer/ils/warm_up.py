"""A tiny search before the clock starts, so that compiling and importing are not charged to the time limit."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from des.model import Model
from des.sampling.demands import sample
from optimizer.budget import Budget
from optimizer.ils.parameters import Parameters
from optimizer.ils.pricing import build_pricing
from optimizer.ils.run import Annealer, Plan
from optimizer.ils.siting import Siting
from optimizer.ils.timing import build_timing
from optimizer.partition import Limits, partition
from optimizer.problem import Problem
from scenarios.generator import generate
from scenarios.scenario import Scenario


def compile_kernels(model: Model, timed: bool) -> None:
    """The annealer is compiled once for the plain model, and once more, when first needed, with a `Timing`."""
    _search_a_little(timed)
    if model.scenario.uncertain:
        sample(model.sampler, 0, 0, 1)
        _ = model.thresholds


@cache
def _search_a_little(timed: bool) -> None:
    problem, unlimited = Problem(Scenario(generate(4, 2))), Budget(None, None)
    model = Model(problem.scenario)
    timing = build_timing(problem, problem.arrays.cost, model, 0, 0, 1) if timed else None
    annealer = Annealer(problem, build_pricing(problem, model, 1), Parameters(), unlimited, 1.0, timing=timing)
    plan = annealer.run(Plan(math.inf, Siting(problem).by_customers(1, 2, 0)[0]), 200, 1.0, 0)
    with ThreadPoolExecutor(1) as apart:  # HiGHS would hold the user's own models on this thread to our one core
        apart.submit(partition, problem, annealer.price(plan.tour)[1], unlimited, Limits()).result()
