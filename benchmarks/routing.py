"""The field's routing sets against their best known costs. Usage: python benchmarks/routing.py SET [SECONDS] [NAME...]

PyVRP solves each at the same time, so both have one core. It also judges our solution.sol. The set `long` is synthetic.
"""

import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import pyvrp
from common import path_of, price, search
from long_route_cases import KINDS, write_case
from public import reference
from pyvrp.stop import MaxRuntime
from pyvrp_model import PeerModel, scale_of, verdict

import lrpsim
from des.model import Model
from optimizer.methods.warm_up import compile_kernels

SECONDS = {"fleet": 30, "cordeau": 30, "windows": 60, "trips": 20, "long": 60, "pickups": 10, "open": 10}


def peer_data(path: Path, scenario: lrpsim.Scenario) -> pyvrp.ProblemData:
    """From the file where PyVRP reads it, and otherwise from what we read."""
    if scenario.traits.route_rules or path.suffix != ".vrp":
        return PeerModel(scenario).data
    return pyvrp.read(path, "dimacs" if scenario.instance.travel.rounding == "dimacs" else "exact")


def judged(path: Path, scenario: lrpsim.Scenario, design: lrpsim.Design) -> pyvrp.Solution:
    if scenario.traits.route_rules:
        return PeerModel(scenario).solution(design)
    with tempfile.TemporaryDirectory() as folder:
        lrpsim.save_design(design, Path(folder, "solution.sol"), scenario)
        return pyvrp.read_solution(Path(folder, "solution.sol"), peer_data(path, scenario))


def peer(path: Path, scenario: lrpsim.Scenario, seconds: float) -> float:
    result = pyvrp.solve(peer_data(path, scenario), MaxRuntime(seconds), seed=0, collect_stats=False)
    return result.cost() / scale_of(scenario)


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
            rival = pool.submit(peer, path, scenario, seconds)
            design = search(scenario, seconds, workers=1)
        cost = price(scenario, design)
        other = rival.result()
        best = float(row.get("cost", other))
        gaps.append(100 * (cost / best - 1))
        theirs.append(100 * (other / best - 1))
        judgement = verdict(scenario, judged(path, scenario, design))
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
