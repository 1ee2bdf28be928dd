"""How close the search comes to the reference values, on one core. Usage: python benchmarks/quality.py SET [SECONDS]"""

import sys
from collections.abc import Callable
from functools import partial
from itertools import islice
from statistics import mean
from typing import Any

from common import instance, price, search, side_by_side
from public import reference

from des.itinerary import Itinerary
from des.model import Model

# Proven by Hoogendoorn and Spliet 2024 for Poisson demand and optimal restocking.
VRPSD_OPTIMA = {"P-n16-k8.vrp": 514.652, "P-n19-k2.vrp": 225.658, "P-n21-k2.vrp": 220.551}


def gap(name: str, cost: float, best: float) -> float:
    print(f"{name:36} {cost:14.2f} {best:14.2f} {100 * (cost / best - 1):+8.3f}%", flush=True)
    return 100 * (cost / best - 1)


def cost_of(seconds: float, case: tuple[str, dict[str, Any]]) -> float:
    scenario = instance(case[0], **case[1])
    return price(scenario, search(scenario, seconds, workers=1))


def best_known(family: str, seconds: float) -> None:
    rows = [row for row in reference("best-known.csv") if row["set"] == family]
    costs = side_by_side(partial(cost_of, seconds), [(row["file"], {}) for row in rows])
    gaps = [gap(row["file"], cost, float(row["cost"])) for row, cost in zip(rows, costs, strict=True)]
    print(f"{family}: mean gap {mean(gaps):.3f}%, largest {max(gaps):.3f}%, over {len(gaps)} instances")


def akca(seconds: float) -> None:
    cases = [(row["file"], 0.0, row["cost"]) for row in reference("best-known.csv") if row["set"] == "akca"]
    cases += [(r["instance"], 0.25, r["total"]) for r in reference("reachable.csv") if r["demand"] == "deterministic"]
    runs = [(name, {"size_range": size_range, "seed": seed}) for name, size_range, _ in cases for seed in range(10)]
    hits, found = [], side_by_side(partial(cost_of, seconds), runs)
    for name, size_range, best in cases:
        rounding, costs = 0.5 * 10 ** -len(best.partition(".")[2]), list(islice(found, 10))
        hits.append(sum(cost <= float(best) + rounding for cost in costs))
        print(f"{name} r={size_range}: {hits[-1]}/10 reach {best}; {min(costs):.4f} to {max(costs):.4f}", flush=True)
    print(f"akca: {sum(count >= 9 for count in hits)} of {len(hits)} cases are reached by at least 9 seeds")


def vrpsd(seconds: float) -> None:
    """Priced by dynamic programming, which is exact here, and by simulation as a check."""
    for name, optimum in VRPSD_OPTIMA.items():
        scenario = instance(name, demand="poisson", policy="optimal", rounding="none")
        itinerary = Itinerary(Model(scenario), search(scenario, seconds, workers=1))
        gap(name, sum(itinerary.planned.values()) + (itinerary.expected_failure or 0), optimum)
        gap("  simulated", price(scenario, itinerary.design, 10_000_000), optimum)


SETS: dict[str, tuple[Callable[[float], None], float]] = {
    "akca": (akca, 2),
    "barreto": (partial(best_known, "barreto"), 10),
    "prins": (partial(best_known, "prins"), 30),
    "tuzun": (partial(best_known, "tuzun"), 30),
    "schneider": (partial(best_known, "schneider"), 45),
    "vrpsd": (vrpsd, 5),
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in SETS:
        sys.exit(f"{__doc__}\nSET is one of: {', '.join(SETS)}")
    benchmark, usual = SETS[sys.argv[1]]
    benchmark(float(sys.argv[2]) if len(sys.argv) > 2 else usual)
