"""Whether both engines give the same days as those of another checkout, and how fast they are beside them.

Run it as `python benchmarks/same_days.py FOLDER`, where FOLDER holds the other checkout. The times are CPU times.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import lrpsim

TRAFFIC = {"travel_variation": 0.2, "loading_time": 5, "docks": 2}
CASES: dict[str, tuple[str, dict[str, Any], dict[str, int]]] = {
    "plain": ("example:riverside", {"demand": "stochastic"}, {"compiled": 1_000_000, "simpy": 1500}),
    "traffic and docks": ("example:riverside", {"operations": TRAFFIC}, {"compiled": 60_000, "simpy": 400}),
    "all operating rules": ("example:operations", {}, {"compiled": 60_000, "simpy": 400}),
}


def design_for(scenario: lrpsim.Scenario) -> lrpsim.Design:
    """Fill vehicles with customers from west to east, each from its first customer's nearest depot."""
    instance = scenario.instance
    routes = []
    load = math.inf
    for customer in sorted(instance.customers, key=lambda customer: customer.x):
        if load + customer.demand > instance.capacity:
            depot = min(instance.depots, key=lambda depot: math.hypot(depot.x - customer.x, depot.y - customer.y))
            routes.append((depot.id, list[str]()))
            load = 0.0
        routes[-1][1].append(customer.id)
        load += customer.demand
    depots = tuple(lrpsim.OpenDepot(id_, sizes[-1].capacity) for id_, sizes in scenario.offers.items())
    return lrpsim.Design(depots, tuple(lrpsim.Route(depot, tuple(customers)) for depot, customers in routes))


def measure(scale: float) -> None:
    """Print each case's mean cost and least CPU time."""
    results = {}
    for name, (source, settings, counts) in CASES.items():
        scenario = lrpsim.load(source, **settings)
        design = design_for(scenario)
        for engine, count in counts.items():
            times = []
            for _ in range(3):
                began = time.process_time()
                total = lrpsim.simulate(scenario, design, int(count * scale), engine=engine, workers=1).summary.total
                times.append(time.process_time() - began)
            results[f"{name}, {engine}"] = total, min(times)
    print(json.dumps(results))


def compare(other: Path, turns: int, scale: float) -> None:
    """Let the two checkouts take turns, so that the machine's noise hits them alike."""
    checkouts = Path(__file__).resolve().parents[1], other.resolve()
    runs: tuple[list[dict[str, list[float]]], ...] = [], []
    for _ in range(turns):
        for checkout, results in zip(checkouts, runs, strict=True):
            paths = f"{checkout}{os.pathsep}{os.environ.get('PYTHONPATH', '')}"
            command = [sys.executable, __file__, str(other), "--measure", "--scale", str(scale)]
            output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths})
            results.append(json.loads(output))
    for case in runs[0][0]:
        ours, theirs = (min(run[case][1] for run in results) for results in runs)
        difference = runs[0][0][case][0] - runs[1][0][case][0]
        print(f"{case:32} {ours:6.3f} s against {theirs:6.3f} s ({ours / theirs - 1:+.1%}), cost {difference:+.1e}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of simulated days")
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    if arguments.measure:
        measure(arguments.scale)
    else:
        compare(arguments.folder, arguments.turns, arguments.scale)
