"""Large networks with a fleet or windows. Usage: python benchmarks/large_fleets.py rules|depots|huge [SECONDS]

The counts, types and windows are synthetic.
"""

import math
import sys
import tempfile
import time
import warnings
from dataclasses import replace

import numpy as np
from common import instance, measure, price, search
from scipy.spatial import KDTree

import lrpsim
from des.model import Model
from optimizer.methods.ils import search as whole_network
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings, worker_count
from optimizer.problem.workers import start_workers
from scenarios.model.fleet import VehicleType


def with_vans(scenario: lrpsim.Scenario, count: int) -> lrpsim.Scenario:
    return replace(scenario, instance=replace(scenario.instance, vehicles=(VehicleType("Van", count=count),)))


def with_windows(scenario: lrpsim.Scenario, day: float, width: float, share: float) -> lrpsim.Scenario:
    """A share of the customers get a window, anywhere in the day where the third nearest depot can keep it."""
    rng, customers, n, points = np.random.default_rng(0), [], len(scenario.nominal), scenario.instance.points
    drives = KDTree(points[n:]).query(points[:n], 3)[0][:, -1]
    for customer, drive in zip(scenario.instance.customers, drives.tolist(), strict=True):
        latest = round(rng.uniform(max(width, drive + 1), day), 1)
        window = {"earliest": max(0, latest - width), "latest": latest} if rng.random() < share else {}
        customers.append(replace(customer, **window))
    return replace(scenario, instance=replace(scenario.instance, customers=tuple(customers)))


def rules(seconds: float) -> None:
    plain = instance("5000-0-mmm.dat")
    design = search(plain, seconds)
    cost, routes = price(plain, design), len(design.routes)
    least = math.ceil(plain.nominal.sum() / plain.capacities.route_limit)
    paths = (np.array(plain.instance.path(route)) for route in design.routes)
    day = 2 * max(float(plain.instance.distance(path[:-1], path[1:]).sum()) for path in paths)
    print(f"plain: {cost:.0f} with {routes} routes, where the demand needs {least}", flush=True)
    cases = {
        "one van fewer": with_vans(plain, routes - 1),
        "half of the spare vans fewer": with_vans(plain, (routes + least) // 2),
        "windows that hardly bind": with_windows(plain, day, 0.95 * day, 1),
        "windows of a tenth of the day": with_windows(plain, day, day / 10, 1),
    }
    for name, scenario in cases.items():
        found = search(scenario, seconds)
        print(f"{name}: {100 * (price(scenario, found) / cost - 1):+.2f}% with {len(found.routes)} routes", flush=True)


def with_own_vans(customers: int, depots: int, spare: float) -> lrpsim.Scenario:
    """Depots that only their own vans limit. Those together carry about `spare` more than the demand."""
    scenario, rng = lrpsim.generate(customers, depots), np.random.default_rng(0)
    instance, total = scenario.instance, float(scenario.nominal.sum())
    shares = rng.dirichlet(np.full(depots, 2))
    counts = np.rint((1 + spare) * total / instance.capacity * shares).astype(int).clip(1).tolist()
    sites = tuple(replace(d, sizes=(d.sizes[0]._replace(capacity=total),)) for d in instance.depots)
    vans = tuple(VehicleType("Van", count=count, depot=d.id) for count, d in zip(counts, sites, strict=True))
    return replace(scenario, instance=replace(instance, depots=sites, vehicles=vans))


def depots(seconds: float) -> None:
    """Against the search on the whole network, in the same time."""
    for case in ((1500, 25, 0.05), (1500, 40, 0.4), (3000, 30, 0.02), (3000, 40, 0.2)):
        ours = search(scenario := with_own_vans(*case), seconds)
        with start_workers(worker_count(None), Budget(seconds, None)) as workers:
            whole = whole_network.search(Model(scenario), SearchSettings(), workers, None).candidates[0]
        gap = price(scenario, ours) / price(scenario, whole) - 1
        print(f"{case}: {gap:+.2%}, with {len(ours.depots)} depots against {len(whole.depots)}", flush=True)


def huge(seconds: float) -> None:
    scenario = with_windows(lrpsim.generate(100_000, 1000, service_time=5), 900, 180, 0.7)
    types = VehicleType("Van", 120, 20, 0.7), VehicleType("Truck", 260, 45, 1.0, count=4000)
    scenario, began = replace(scenario, instance=replace(scenario.instance, vehicles=types)), time.perf_counter()
    solution = lrpsim.solve(scenario, time_limit=seconds)
    with tempfile.TemporaryDirectory() as folder:
        solution.save(folder)
    beyond, cost = time.perf_counter() - began - solution.seconds, price(scenario, solution.design)
    print(f"feasible at {cost:.0f}, first after {solution.history[0][0]:.0f} s, the rest {beyond:.0f} s", end="")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    match sys.argv[1:]:
        case ["rules", *given]:
            rules(float(given[0]) if given else 60)
        case ["depots", *given]:
            depots(float(given[0]) if given else 30)
        case ["huge", *given]:
            _, megabytes, output = measure(__file__, "job", *(given or [120]))
            print(f"{output}, peak {megabytes:.0f} MB")
        case ["job", limit]:
            huge(float(limit))
        case _:
            sys.exit(__doc__)
