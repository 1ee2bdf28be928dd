"""Synthetic cases with weight and volume, paid time and barred vehicles, against PyVRP.

python benchmarks/distributor.py peer [SECONDS]   both solve each case at the same time, on one core each
python benchmarks/distributor.py engines          the compiled day with all rules, against SimPy
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import mean

import numpy as np
import pyvrp
from common import price, search
from engines import fastest
from operations import given
from pyvrp.stop import MaxRuntime

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from des.simulation import run_days
from optimizer.methods.warm_up import compile_kernels

# PyVRP needs whole numbers, so all are. Times are seconds, and distances tens of metres.
TYPES = [
    {"id": "Small", "max_weight": 700, "max_volume": 6000, "cost": 25_000, "distance_cost": 2, "time_cost": 3},
    {"id": "Van", "max_weight": 1200, "max_volume": 14_000, "cost": 40_000, "distance_cost": 3, "time_cost": 3},
    {"id": "Truck", "max_weight": 3500, "max_volume": 22_000, "cost": 70_000, "distance_cost": 5, "time_cost": 4},
]
DAY, BARRED = 12 * 3600, 10**7


def generated(count: int, has_windows: bool) -> lrpsim.Scenario:
    """Two depots. A third of the customers bar the truck, and one in twenty needs it."""
    rng, customers = np.random.default_rng(count + has_windows), []
    for k in range(count):
        weight, opens = int(rng.integers(20, 250)), int(rng.integers(2, 8)) * 3600
        allowed = rng.choice(["", "Small;Van", "Small", "Truck"], p=[0.62, 0.25, 0.08, 0.05])
        row = {"id": f"C{k}", "x": int(rng.integers(5000)), "y": int(rng.integers(5000)), "service_time": 420}
        row |= {"weight": weight, "volume": int(weight * rng.uniform(2, 18)), "allowed_vehicles": str(allowed)}
        customers.append(row | ({"earliest": opens, "latest": opens + 7200} if has_windows else {}))
    depots = [{"id": f"D{k}", "x": x, "y": 2500, "earliest": 0, "latest": DAY} for k, x in enumerate((1200, 3900))]
    return lrpsim.load(customers, depots, vehicles=TYPES, rounding="nearest", max_duration=9 * 3600)


def peer_data(scenario: lrpsim.Scenario) -> pyvrp.ProblemData:
    """A profile for each type, in which the way to a barred customer is prohibitive, as PyVRP's manual has it."""
    instance = scenario.instance
    n, m = len(instance.customers), len(instance.depots)
    nodes = np.roll(np.arange(n + m), m)
    distances = instance.distance(nodes[:, None], nodes).astype(np.int64)
    clients = []
    for k, c in enumerate(instance.customers):
        amounts, hours = (
            [round(c.demand), round(c.demand * instance.unit_volume[k])],
            (c.earliest or 0, c.latest or DAY),
        )
        clients.append(
            pyvrp.Client(m + k, amounts, service_duration=420, tw_early=int(hours[0]), tw_late=int(hours[1]))
        )
    profiles, types = [], []
    for profile, pool in enumerate(instance.fleet):
        profiles.append(distances.copy())
        profiles[-1][:, m + np.flatnonzero(scenario.access.for_type(pool.id))] = BARRED
        np.fill_diagonal(profiles[-1], 0)
        costs = {
            "fixed_cost": pool.cost,
            "unit_distance_cost": pool.distance_cost,
            "unit_duration_cost": pool.time_cost,
        }
        figures = {name: int(value) for name, value in costs.items()} | {"shift_duration": int(pool.max_duration)}
        sizes = [int(pool.capacity), int(pool.max_volume)]
        types += [pyvrp.VehicleType(n // 5, sizes, k, k, tw_late=DAY, profile=profile, **figures) for k in range(m)]
    places = [pyvrp.Location(x, y) for x, y in instance.points[nodes].tolist()]
    depots = [pyvrp.Depot(k) for k in range(m)]
    return pyvrp.ProblemData(places, clients, depots, types, profiles, [distances] * len(profiles))


def judged(scenario: lrpsim.Scenario, design: lrpsim.Design) -> float:
    """PyVRP's cost for our design. Infinite if it is not feasible there."""
    instance, data, routes = scenario.instance, peer_data(scenario), []
    depots, types = list(instance.depot_nodes), [pool.id for pool in instance.fleet]
    for route in design.routes:
        kind = types.index(route.vehicle) * len(depots) + depots.index(route.depot)
        routes.append(pyvrp.Route(data, [instance.customer_nodes[id_] for id_ in route.customers], kind))
    solution = pyvrp.Solution(data, routes)
    return pyvrp.CostEvaluator([0, 0], 0, 0).cost(solution) if solution.is_feasible() else np.inf


def rival(scenario: lrpsim.Scenario, seconds: float) -> float:
    return pyvrp.solve(peer_data(scenario), MaxRuntime(seconds), seed=0, collect_stats=False).cost()


def peer(seconds: float = 20) -> None:
    ratios = []
    for count, has_windows in product((100, 200, 400), (False, True)):
        compile_kernels(Model(scenario := generated(count, has_windows)))
        with ProcessPoolExecutor(1) as pool:
            theirs, design = pool.submit(rival, scenario, seconds), search(scenario, seconds, workers=1)
        ours = price(scenario, design)
        ratios.append(ours / theirs.result())
        name, seen = f"{count} customers{', windows' if has_windows else ''}", judged(scenario, design)
        print(f"{name:24} {ours:10.0f}, by PyVRP {seen:10.0f}; {ratios[-1] - 1:+.2%} against its own", flush=True)
    print(f"on average {mean(ratios) - 1:+.2%}")


def engines() -> None:
    scenario, design = given("mixed")
    customers = tuple(replace(c, volume_per_unit=0.5 + k % 3 / 2) for k, c in enumerate(scenario.instance.customers))
    rules = {"time_cost": 0.5, "service_time_per_unit": 0.1, "break_after": 60, "break_duration": 10, "max_stops": 9}
    instance = replace(scenario.instance, customers=customers, max_volume=scenario.instance.capacity, **rules)
    itinerary = Itinerary(Model(lrpsim.load(replace(scenario, instance=instance), speed_factor=0.9)), design)
    fast, slow = fastest(*(partial(run_days, itinerary, 0, 0, *how) for how in ((50_000, "compiled"), (200, "simpy"))))
    rates = 50_000 * len(customers) / fast, 200 * len(customers) / slow
    print(f"visits a second: compiled {rates[0]:,.0f}, SimPy {rates[1]:,.0f}; {rates[0] / rates[1]:.0f} times")


if __name__ == "__main__":
    if sys.argv[1:2] not in (["peer"], ["engines"]):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    if sys.argv[1] == "peer":
        peer(*map(float, sys.argv[2:]))
    else:
        engines()
