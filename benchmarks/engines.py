"""Both engines against plain versions of the same work, on one core, and their memory on long runs."""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import simpy
from common import instance, measure, path_of

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine
from des.processes.stops import RoutePlan
from des.sampling.demands import sample

NAME = "r40x5b-3"
DESIGN = Path(__file__).parents[1] / "tests" / "reference" / "designs" / f"{NAME}.json"
BLOCK = 20_000  # days at a time, so that NumPy works within the cache


def fastest(*jobs: Callable[[], object], turns: int = 5) -> list[float]:
    """The best time for each job. They take turns, so that the machine's noise hits them alike."""
    times = np.empty((turns, len(jobs)))
    for turn, k in np.ndindex(times.shape):
        began = time.perf_counter()
        jobs[k]()
        times[turn, k] = time.perf_counter() - began
    return times.min(axis=0).tolist()


def numpy_demand(rng: np.random.Generator, mean: float, fuzzy: bool, scenario: lrpsim.Scenario) -> np.ndarray:
    if not fuzzy:
        variance = np.log1p(scenario.variability / mean)
        return rng.lognormal(np.log(mean) - variance / 2, variance**0.5, BLOCK)
    reach, values, pending = (3 * scenario.variability * mean) ** 0.5, np.empty(BLOCK), np.arange(BLOCK)
    while len(pending):
        values[pending] = drawn = rng.uniform(max(0, mean - reach), mean + reach, len(pending))
        membership = np.interp(drawn / scenario.instance.capacity, [0, 0.25, 0.5, 0.75, 1], [1, 0.5, 1, 0.5, 1])
        pending = pending[rng.random(len(pending)) > membership]
    return values


def numpy_failure(itinerary: Itinerary, days: int) -> float:
    """The mean failure cost alone, without the evaluator's counts per day, route, customer and depot."""
    scenario, stops, rng = itinerary.model.scenario, itinerary.stops, np.random.default_rng(0)
    capacity, total = scenario.instance.capacity, 0.0
    for _ in range(days // BLOCK):
        cost = np.zeros(BLOCK)
        for start, end in zip(stops.starts, stops.starts[1:], strict=False):
            load = np.full(BLOCK, capacity)
            for k in range(start, end):
                node = stops.customers[k]
                demand = numpy_demand(rng, scenario.nominal[node], scenario.ordering.demands[node].fuzzy, scenario)
                detour = load < stops.limits[k]
                load = np.where(detour, capacity, load) - demand
                trips = np.maximum(0, np.ceil(-load / capacity))
                load += trips * capacity
                cost += detour * stops.detours[k] + trips * stops.round_trips[k]
        total += cost.sum()
    return total / days


def bare_simpy(engine: Engine, days: int) -> None:
    """A process per route that waits out each leg and service, and refills when short. No policy and no events."""
    capacity = engine.scenario.instance.capacity

    def vehicle(env: simpy.Environment, route: RoutePlan, demands: list[float]) -> Iterator[simpy.Event]:
        load, home = capacity, engine.scenario.instance.depot_nodes[route.depot]
        place = home
        for stop in route.trips[0]:
            yield env.timeout(engine.legs[place, stop.node].duration)
            load, place = load - demands[stop.node], stop.node
            while load < 0:
                yield env.timeout(2 * engine.legs[stop.node, home].duration)
                load += capacity
            yield env.timeout(stop.service_time)
        yield env.timeout(engine.legs[stop.node, home].duration)

    for demands in sample(engine.itinerary.model.sampler, 0, 0, days).T.tolist():
        env = simpy.Environment()
        for route in engine.routes:
            env.process(vehicle(env, route, demands))
        env.run()


def with_events(engine: Engine, days: int) -> None:
    for _ in engine.days(0, days):
        pass


def speed() -> None:
    for demand in ("stochastic", "hybrid", "fuzzy"):
        scenario = instance(NAME, demand=demand, variability=0.2, size_range=0.25, service_time=1)
        itinerary, days = Itinerary(Model(scenario), lrpsim.load_design(DESIGN, scenario)), 400_000
        simulate = partial(lrpsim.simulate, scenario, itinerary.design, days, workers=1)
        means = simulate().summary.failure, numpy_failure(itinerary, days)
        ours, plain = fastest(simulate, partial(numpy_failure, itinerary, days), turns=15)
        rate = days * len(scenario.nominal) / ours / 1e6
        print(
            f"{demand:10} simulate {rate:4.0f} M visits/s, {plain / ours:.2f} times NumPy "
            f"(failure {means[0]:.2f}, {means[1]:.2f})"
        )
        engine = Engine(itinerary)
        ours, plain = fastest(partial(with_events, engine, 2000), partial(bare_simpy, engine, 2000))
        print(f"{demand:10} SimPy {2000 / ours:5.0f} days/s, {plain / ours:.2f} times the bare loop", flush=True)


def memory() -> None:
    problem = [path_of(NAME), DESIGN, "--demand", "hybrid", "--size-range", 0.25]
    seconds, megabytes, _ = measure("-m", "lrpsim", "simulate", *problem, "--workers", 1, "--replications", 10**7)
    print(f"10,000,000 replications: {seconds:.1f} s, {megabytes:.0f} MB")
    with tempfile.TemporaryDirectory() as folder:
        for ending, days in ((ending, days) for ending in ("csv", "parquet") for days in (2000, 10_000)):
            trace = Path(folder, f"trace.{ending}")
            seconds, megabytes, _ = measure(
                "-m", "lrpsim", "simulate", *problem, "--replications", days, "--trace", trace
            )
            print(f"{ending} trace of {days:,} days: {seconds:.0f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    for part in (speed, memory):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
