"""What the benchmarks share: loading public instances, checked solving, and measuring a child process."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from public import Missing, locate

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings, worker_count
from optimizer.selection import optimize

FRESH_SEED = 987_654_321


def path_of(name: str) -> Path:
    try:
        return locate(name)
    except Missing as missing:
        sys.exit(str(missing))


def instance(name: str, **settings: object) -> lrpsim.Scenario:
    if name == "Ch69Cli75x10":  # its copy in Prodhon's layout is damaged, so this is Barreto's own
        settings |= {"depots": path_of("Ch69Dep75x10"), "capacity": 140}
    return lrpsim.load(path_of(name), **settings)


def side_by_side(function: Callable[[Any], Any], cases: Iterable[Any]) -> Iterator[Any]:
    """The results in order, from a process for each core."""
    with ProcessPoolExecutor(worker_count(None)) as pool:
        yield from pool.map(function, cases)


def search(scenario: lrpsim.Scenario, seconds: float, method: str = "ils", workers: int | None = None) -> lrpsim.Design:
    """The design that `solve` would recommend, without the reports on it."""
    return optimize(Model(scenario), SearchSettings(method, seconds), worker_count(workers)).designs[0]


def price(scenario: lrpsim.Scenario, design: lrpsim.Design, days: int = 1_000_000) -> float:
    """Check the design, and price it afresh on days that no search has seen."""
    if problems := lrpsim.violations(scenario, design):
        sys.exit(f"{scenario.instance.name}: infeasible: {problems}")
    return lrpsim.simulate(
        lrpsim.load(scenario, seed=FRESH_SEED), design, days if scenario.ordering.is_uncertain else 1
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
