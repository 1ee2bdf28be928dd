"""The field's routing sets against their best known costs. Usage: python benchmarks/routing.py SET [SECONDS] [NAME...]

PyVRP solves each at the same time, so both have one core. It also judges our solution.sol. The set `long` is synthetic.
"""

import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import numpy as np
import pyvrp
from common import path_of, price, search
from long_route_cases import KINDS, write_case
from public import reference
from pyvrp.stop import MaxRuntime

import lrpsim
from des.model import Model
from optimizer.methods.warm_up import compile_kernels

SECONDS = {"fleet": 30, "cordeau": 30, "windows": 60, "trips": 20, "long": 60}
SCALES = {"dimacs": 10, "none": 1000}  # PyVRP needs whole numbers


def peer_data(path: Path, scenario: lrpsim.Scenario) -> pyvrp.ProblemData:
    """From the file where PyVRP reads it, and otherwise from what we read."""
    own, scale = scenario.instance, SCALES[scenario.instance.travel.rounding]
    if path.suffix == ".vrp":
        return pyvrp.read(path, "dimacs" if scale == 10 else "exact")
    n, m = len(own.customers), len(own.depots)
    nodes = np.roll(np.arange(n + m), m)
    distances = np.rint(scale * own.distance(nodes[:, None], nodes)).astype(np.int64)
    hours = np.rint(scale * np.minimum(scenario.timing.hours, 1e9)).astype(np.int64).tolist()
    clients = [
        pyvrp.Client(m + k, [round(c.demand)], service_duration=hours[k][2], tw_early=hours[k][0], tw_late=hours[k][1])
        for k, c in enumerate(own.customers)
    ]
    types = []
    for k, pool in enumerate(own.fleet):
        home, longest = own.depot_nodes.get(pool.depot, n) - n, round(scale * min(pool.max_duration, 1e9))
        limits = {"tw_early": hours[n + home][0], "tw_late": hours[n + home][1], "shift_duration": longest}
        name = ",".join(map(str, range(k * int(pool.number), (k + 1) * int(pool.number))))
        types.append(pyvrp.VehicleType(int(pool.number), [round(pool.capacity)], home, home, name=name, **limits))
    places = [pyvrp.Location(x, y) for x, y in own.points[nodes].tolist()]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(k) for k in range(m)], types, [distances], [distances])


def judged(data: pyvrp.ProblemData, scenario: lrpsim.Scenario, design: lrpsim.Design) -> pyvrp.Solution:
    with tempfile.TemporaryDirectory() as folder:
        lrpsim.save_design(design, Path(folder, "solution.sol"), scenario)
        return pyvrp.read_solution(Path(folder, "solution.sol"), data)


def peer(path: Path, scenario: lrpsim.Scenario, seconds: float) -> float:
    result = pyvrp.solve(peer_data(path, scenario), MaxRuntime(seconds), seed=0, collect_stats=False)
    return result.cost() / SCALES[scenario.instance.travel.rounding]


def rows_of(family: str) -> list[dict[str, str]]:
    if family == "long":
        return [{"file": name, "rounding": "dimacs"} for name in KINDS]
    rows = [row for row in reference("routing.csv") if row["set"] == family]
    return rows or [row | {"rounding": "dimacs"} for row in reference("instances.csv") if row["set"] == family]


def main(family: str, seconds: float, names: list[str], scratch: Path) -> None:
    gaps, theirs = [], []
    for row in (row for row in rows_of(family) if not names or any(name in row["file"] for name in names)):
        path = write_case(row["file"], scratch) if family == "long" else path_of(row["file"])
        scenario = lrpsim.load(path, rounding=row["rounding"])
        with ProcessPoolExecutor(1) as pool:
            compile_kernels(Model(scenario))
            rival, design = pool.submit(peer, path, scenario, seconds), search(scenario, seconds, workers=1)
        cost, other, verdict = (
            price(scenario, design),
            rival.result(),
            judged(peer_data(path, scenario), scenario, design),
        )
        best, seen = (
            float(row.get("cost", other)),
            pyvrp.CostEvaluator([0], 0, 0).cost(verdict) / SCALES[row["rounding"]],
        )
        gaps.append(100 * (cost / best - 1))
        theirs.append(100 * (other / best - 1))
        judgement = (
            f"feasible at {seen:.2f}" if verdict.is_feasible() else f"INFEASIBLE, time warp {verdict.time_warp()}"
        )
        print(
            f"{path.name:16} {cost:11.2f} {gaps[-1]:+.2f}%  PyVRP {other:11.2f} {theirs[-1]:+.2f}%  {judgement}",
            flush=True,
        )
    print(f"{family}: mean gap {mean(gaps):+.2f}%, PyVRP {mean(theirs):+.2f}%")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in SECONDS:
        sys.exit(f"{__doc__}\nSET is one of: {', '.join(SECONDS)}")
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else SECONDS[sys.argv[1]], sys.argv[3:], Path(folder))
