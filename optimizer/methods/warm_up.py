"""A tiny search before the clock starts, so that compiling and importing are not charged to the time limit.

Numba compiles one function at a time. So while this process compiles the annealer, a second one compiles the other
kernels that the scenario needs, and leaves them in the cache on disk.
"""

import math
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache

import numpy as np

from des.compiled.engine import run
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.demands import sample
from des.sampling.streams import uniforms
from des.simulation import run_days
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.controlled import controlled_limits
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.partition import Limits, partition
from optimizer.annealing.plain.run import Plan
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import extensions_for, needs_the_fleet, problem_of
from optimizer.siting.proposals import Siting
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.scenario import Scenario
from scenarios.transforms.generator import generate

_PATIENCE = 0.5  # seconds. Loading an annealer from the cache takes less


def compile_kernels(model: Model, workers: int = 1, with_engine: bool = False) -> None:
    """Compile, or load from the cache, the kernels that a search of this scenario needs, and no others.

    `with_engine` adds the engine for operating rules, which a local search on simulated days needs in any scenario.
    """
    scenario = model.scenario
    with_fleet = needs_the_fleet(scenario)
    needs = {"operated": with_fleet or with_engine or scenario.traits.has_operations, "fuzzy": bool(model.fuzzy.any())}
    needs["extended"] = scenario.instance.has_pickups or scenario.timing.has_gaps or scenario.timing.has_speed_profile
    with _helper_for([name for name, is_needed in needs.items() if is_needed], workers > 1):
        _anneal_a_little(with_fleet, extensions_for(scenario))
    _propose_depots()
    if scenario.traits.is_random:
        sample(model.sampler, 0, 0, 1)
        _ = model.thresholds
    controlled_limits(model, np.arange(1), scenario.instance.capacity)
    if with_fleet or with_engine:
        compile_engine(model, with_engine)


@cache
def _anneal_a_little(with_fleet: bool, extensions: int) -> None:
    """Compile one annealer and load HiGHS, by solving a tiny problem."""
    instance = replace(generate(4, 2), max_stops=3 if extensions else None, return_to_depot=extensions < 2)
    problem = problem_of(Scenario(instance, plan_departures=with_fleet))
    unlimited = Budget(None, None)
    annealer = build_annealer(problem, Model(problem.scenario), Parameters(), unlimited)
    plan = annealer.run(Plan(math.inf, (0, 1)), 200, 1.0, 0)
    # HiGHS keeps its number of cores per thread. On this thread, our setting would hold for the user's own models too.
    with ThreadPoolExecutor(1) as other_thread:
        other_thread.submit(partition, problem, annealer.price(plan.tour)[1], unlimited, Limits()).result()


@cache
def _propose_depots() -> None:
    Siting(problem_of(Scenario(generate(4, 2)))).by_customers(1, 2, 0)


def compile_engine(model: Model, for_rules: bool = False) -> None:
    """Compile the simulation engine that the scenario needs, by simulating a day with a route for each customer."""
    scenario = model.scenario
    depot, (size, *_) = next(iter(scenario.offers.items()))
    routes = tuple(Route(depot, (id_,), scenario.fleet[0].id) for id_ in scenario.instance.customer_nodes)
    itinerary = Itinerary(model, Design((OpenDepot(depot, size.capacity),), routes))
    run_days(itinerary, 0, 0, 1)
    # The search uses the compiled engine even where the results come from SimPy.
    if for_rules or (model.needs_simpy and scenario.traits.rules_have_a_price):
        run(itinerary, 0, 0, 1)


@contextmanager
def _helper_for(needs: list[str], is_wanted: bool) -> Iterator[None]:
    """Start the second process if the `with` block takes long. Whatever it fails to compile is compiled here later."""
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        command = [sys.executable, "-Pm", __name__, *needs]
        quiet = subprocess.DEVNULL
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with suppress(OSError):
            helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment))

    timer = threading.Timer(_PATIENCE, start)
    if is_wanted and sys.executable and not hasattr(sys, "frozen"):
        timer.start()
    try:
        yield
        timer.cancel()
        for helper in helpers:
            helper.wait()
    finally:
        timer.cancel()
        for helper in helpers:
            helper.kill()
            helper.wait()


def _compile_the_rest(needs: list[str]) -> None:
    """Compile the kernels other than the annealer. This is the second process's job."""
    demand = "hybrid" if "fuzzy" in needs else "stochastic"
    trips = 2 if "operated" in needs else 1
    speed_profile = ((10.0, 0.5),) if "extended" in needs else ()  # it selects the engine's second form
    model = Model(Scenario(replace(generate(4, 2), trips=trips), demand, speed_profile=speed_profile))
    compile_engine(model)
    _propose_depots()
    uniforms(0, 0, 0, 0, 0)


if __name__ == "__main__":
    _compile_the_rest(sys.argv[1:])
