"""What the benchmarks share: where the public data is, checked solving, and measuring a child process."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import lrpsim
from des.model import Model
from optimizer.selection import optimize
from optimizer.settings import SearchSettings, worker_count

SHARED = Path(os.environ.get("LRPSIM_SHARED", Path(__file__).resolve().parents[2] / "shared"))
FRESH_SEED = 987_654_321


def reference(name: str) -> list[dict[str, str]]:
    path = SHARED / "reference" / name
    if not path.exists():
        sys.exit(f"{path} is missing; docs/benchmarks.md says what LRPSIM_SHARED must hold")
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def instance(family: str, name: str, **settings: object) -> lrpsim.Scenario:
    return lrpsim.load(SHARED / "instances" / family / name, **settings)


def search(scenario: lrpsim.Scenario, seconds: float, method: str = "ils", workers: int | None = None) -> lrpsim.Design:
    """The design that `solve` would recommend, without the reports on it."""
    return optimize(Model(scenario), SearchSettings(method, seconds), worker_count(workers)).designs[0]


def price(scenario: lrpsim.Scenario, design: lrpsim.Design, days: int = 1_000_000) -> float:
    """Check the design, and price it afresh on days that no search has seen."""
    if problems := lrpsim.violations(scenario, design):
        sys.exit(f"{scenario.instance.name}: infeasible: {problems}")
    return lrpsim.simulate(
        lrpsim.load(scenario, seed=FRESH_SEED), design, days if scenario.uncertain else 1
    ).summary.total


def measure(*arguments: object, **environment: str) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of a Python process with these arguments."""
    began, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=os.environ | environment
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - began, usage.ru_maxrss / 1024, output
