"""How close the search comes to the reference values. Usage: python benchmarks/quality.py SET [SECONDS]"""

import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from statistics import mean

from common import instance, price, reference, search

from des.itinerary import Itinerary
from des.model import Model

# Proven by Hoogendoorn and Spliet 2024 for Poisson demand and optimal restocking.
VRPSD_OPTIMA = {"P-n16-k8.vrp": 514.652, "P-n19-k2.vrp": 225.658, "P-n21-k2.vrp": 220.551}


def gap(name: str, cost: float, best: float) -> float:
    print(f"{name:36} {cost:14.2f} {best:14.2f} {100 * (cost / best - 1):+8.3f}%", flush=True)
    return 100 * (cost / best - 1)


def best_known(family: str, seconds: float) -> None:
    gaps = []
    for row in (row for row in reference("best-known.csv") if row["set"] == family):
        scenario = instance(family, row["file"])
        gaps.append(gap(row["file"], price(scenario, search(scenario, seconds)), float(row["cost"])))
    print(f"{family}: mean gap {mean(gaps):.3f}%, largest {max(gaps):.3f}%, over {len(gaps)} instances")


def akca(seconds: float) -> None:
    cases = [(row["file"], 0.0, row["cost"]) for row in reference("best-known.csv") if row["set"] == "akca"]
    cases += [(r["instance"], 0.25, r["total"]) for r in reference("reachable.csv") if r["demand"] == "deterministic"]
    hits = []
    for name, size_range, best in cases:
        rounding = 0.5 * 10 ** -len(best.partition(".")[2])
        scenarios = [instance("akca", name, size_range=size_range, seed=seed) for seed in range(10)]
        costs = [price(scenario, search(scenario, seconds)) for scenario in scenarios]
        hits.append(sum(cost <= float(best) + rounding for cost in costs))
        print(f"{name} r={size_range}: {hits[-1]}/10 reach {best}; {min(costs):.4f} to {max(costs):.4f}", flush=True)
    print(f"akca: {sum(count >= 9 for count in hits)} of {len(hits)} cases are reached by at least 9 seeds")


def akca_uncertain(seconds: float) -> None:
    totals = defaultdict(list)
    for row in (row for row in reference("reachable.csv") if row["demand"] != "deterministic"):
        settings = {key: row[key] for key in ("demand", "variability", "size_range")}
        scenario = instance("akca", row["instance"], **settings)
        totals[row["demand"], row["variability"]].append(
            (price(scenario, search(scenario, seconds)), float(row["total"]))
        )
    gaps = [gap(" ".join(key), mean(c for c, _ in pairs), mean(b for _, b in pairs)) for key, pairs in totals.items()]
    print(f"akca-uncertain: mean gap {mean(gaps):.4f}%, largest of the nine {max(gaps):.4f}%")


def paper(seconds: float) -> None:
    gaps = []
    for row in (row for row in reference("published.csv") if row["demand"] == "deterministic"):
        scenario = instance("akca", row["instance"], size_range=row["size_range"])
        gaps.append(gap(row["instance"], price(scenario, search(scenario, seconds, "paper")), float(row["total"])))
    print(f"paper: mean gap to the published totals {mean(gaps):.3f}%")


def vrpsd(seconds: float) -> None:
    """Priced by dynamic programming, which is exact here, and by simulation as a check."""
    for name, optimum in VRPSD_OPTIMA.items():
        scenario = instance("vrpsd", name, demand="poisson", policy="optimal", rounding="none")
        itinerary = Itinerary(Model(scenario), search(scenario, seconds))
        gap(name, sum(itinerary.planned.values()) + (itinerary.expected_failure or 0), optimum)
        gap("  simulated", price(scenario, itinerary.design, 10_000_000), optimum)


SETS: dict[str, tuple[Callable[[float], None], float]] = {
    "akca": (akca, 2),
    "akca-uncertain": (akca_uncertain, 5),
    "barreto": (partial(best_known, "barreto"), 10),
    "prins": (partial(best_known, "prins"), 30),
    "tuzun": (partial(best_known, "tuzun"), 30),
    "schneider": (partial(best_known, "schneider"), 120),
    "vrpsd": (vrpsd, 10),
    "paper": (paper, 10),
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in SETS:
        sys.exit(f"{__doc__}\nSET is one of: {', '.join(SETS)}")
    benchmark, usual = SETS[sys.argv[1]]
    benchmark(float(sys.argv[2]) if len(sys.argv) > 2 else usual)
