"""The annealers' results and speed beside another checkout's. Usage: python benchmarks/annealers.py CHECKOUT

Both make the same moves on synthetic cases, in turns. The times are the least CPU times of several runs.
"""

import json
import math
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from des.model import Model
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.plain.run import Plan
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import problem_of
from scenarios.model.fleet import VehicleType
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.transforms.generator import generate

MOVES, RUNS, TURNS = 30_000, 3, 3


def cases() -> dict[str, Scenario]:
    plain = generate(100, 3)
    types = VehicleType("Van", 120, 20), VehicleType("Truck", 250, 45, 1.3)
    openings = np.random.default_rng(0).uniform(100, 500, len(plain.customers)).tolist()
    customers = tuple(replace(c, earliest=t, latest=t + 90) for c, t in zip(plain.customers, openings, strict=True))
    timed = replace(plain, customers=customers)
    late = Operations(late_cost=1, travel_variation=0.2)
    return {
        "plain": Scenario(plain),
        "types and trips": Scenario(replace(plain, vehicles=types, trips=2)),
        "time windows": Scenario(timed, service_time=10),
        "random days": Scenario(timed, "stochastic", 2.0, service_time=10, operations=late),
        "breaks and pay": Scenario(replace(timed, break_after=120, break_duration=20, time_cost=0.2)),
        "random days and pay": Scenario(replace(timed, time_cost=0.2), "stochastic", 2.0, operations=late),
    }


def measured(scenario: Scenario) -> tuple[float, float]:
    """Return the cost that a run ends with, and its CPU seconds."""
    annealer = build_annealer(problem_of(scenario), Model(scenario), Parameters(), Budget(None, None))
    seconds = []
    for _ in range(RUNS):
        began = time.process_time()
        plan = annealer.run(Plan(math.inf, (0, 1, 2)), MOVES, 1.0, 0)
        seconds.append(time.process_time() - began)
    return plan.cost, min(seconds)


def in_checkout(folder: Path) -> dict[str, list[float]]:
    paths = os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, __file__, "--measure"]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths}))


def main(other: Path) -> None:
    turns = [(in_checkout(Path(__file__).resolve().parents[1]), in_checkout(other)) for _ in range(TURNS)]
    for name in turns[0][0]:
        ours, theirs = (min(turn[side][name][1] for turn in turns) for side in (0, 1))
        costs = [results[name][0] for results in turns[0]]
        result = "the same cost" if costs[0] == costs[1] else f"OTHER COST, {costs[0]} against {costs[1]}"
        print(f"{name:20} {MOVES / ours:9,.0f} moves a second, {theirs / ours - 1:+.1%}; {result}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--measure":
        print(json.dumps({name: measured(scenario) for name, scenario in cases().items()}))
    else:
        main(Path(sys.argv[1]).resolve())
