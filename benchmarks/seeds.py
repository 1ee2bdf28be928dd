"""How much the search's result depends on the seed.

python benchmarks/seeds.py operations [SECONDS [CUSTOMERS,DEPOTS,SEED...]]   five seeds under all operating rules
python benchmarks/seeds.py depots [SEEDS]                                    how many seeds open the wrong depots
"""

import sys
import warnings
from dataclasses import replace
from functools import partial

from common import instance, price, search, side_by_side
from operating_scenarios import synthetic
from operations import totals

import lrpsim

# The file, its size range, the seconds on one core, and the depots of the best known solution
HARD_CHOICES = (
    ("r40x5a-1", 0.0, 2, {"41", "44"}),
    ("r40x5a-1", 0.25, 2, {"41", "44"}),
    ("coordDas150.dat", 0.0, 10, {"D1", "D6", "D9"}),
)


def operations(seconds: str = "30", *cases: str) -> None:
    """All designs of a synthetic scenario are simulated on the same new days."""
    for case in cases or ("60,6,2", "100,8,1"):
        scenario = synthetic("mixed", *map(int, case.split(",")))
        costs = [totals(scenario, search(replace(scenario, seed=seed), float(seconds))).mean() for seed in range(5)]
        gaps = ", ".join(f"{cost / min(costs) - 1:.2%}" for cost in costs)
        print(f"{case}: best {min(costs):.1f}; the seeds lie above it by {gaps}", flush=True)


def _solved(name: str, size_range: float, seconds: float, seed: int) -> tuple[set[str], float]:
    scenario = instance(name, size_range=size_range, seed=seed)
    design = search(scenario, seconds, workers=1)
    return {depot.id for depot in design.depots}, price(scenario, design)


def depots(seeds: str = "50") -> None:
    for name, size_range, seconds, best_depots in HARD_CHOICES:
        results = list(side_by_side(partial(_solved, name, size_range, seconds), range(int(seeds))))
        wrong = sum(opened != best_depots for opened, _ in results)
        costs = [cost for _, cost in results]
        print(
            f"{name}, size range {size_range}: {wrong} of {seeds} seeds open other depots; "
            f"costs from {min(costs):.1f} to {max(costs):.1f}",
            flush=True,
        )


if __name__ == "__main__":
    if not (job := {"operations": operations, "depots": depots}.get("".join(sys.argv[1:2]))):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    job(*sys.argv[2:])
