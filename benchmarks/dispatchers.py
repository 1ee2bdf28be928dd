"""What the dispatcher `replan` gains.

python benchmarks/dispatchers.py paper [DAYS]        replan over the policy optimal, on the paper's hybrid cases
python benchmarks/dispatchers.py breakdowns [DAYS]   replan on synthetic cases with long breakdowns and priced lateness
"""

import sys
import warnings
from statistics import mean

import numpy as np
from common import instance

import lrpsim

AKCA = [f"r{size}x5{kind}-{number}" for size in (30, 40) for kind in "ab" for number in (1, 2, 3)]
ITERATIONS = 2000


def with_and_without(scenario: lrpsim.Scenario, days: int) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Solve a scenario. Return each day's costs without a dispatcher, and then with `replan`."""
    design = lrpsim.solve(scenario, iterations=ITERATIONS, workers=1, replications=100).design
    alone = lrpsim.simulate(scenario, design, days, workers=1)
    replanned = lrpsim.simulate(lrpsim.load(scenario, dispatcher="replan"), design, days, workers=1)
    return alone.days.columns, replanned.days.columns


def paper(days: int = 2000) -> None:
    gains = []
    clearly_worse = 0
    for name in AKCA:
        for variability in (0.05, 0.1, 0.2):
            scenario = instance(name, demand="hybrid", variability=variability, size_range=0.25, policy="optimal")
            alone, replanned = with_and_without(scenario, days)
            saved = 100 * (alone["total"] - replanned["total"]).round(9) / alone["total"].mean()
            margin = 1.96 * saved.std(ddof=1) / days**0.5
            gains.append(saved.mean())
            clearly_worse += saved.mean() + margin < 0
            print(f"{name} at {variability}: replan saves {saved.mean():.3f}% ± {margin:.3f}", flush=True)
    print(f"Mean {mean(gains):.3f}%, from {min(gains):.3f}% to {max(gains):.3f}%. Clearly worse: {clearly_worse}")


def with_long_breakdowns(customers: int, deadlines: tuple[int, ...]) -> lrpsim.Scenario:
    """A synthetic case in km and minutes. One vehicle in ten breaks down, for three hours on average."""
    rng = np.random.default_rng(customers)
    rows = []
    for number in range(customers):
        x, y = rng.uniform(0, 40, 2).round(1).tolist()
        demand = float(rng.integers(8, 30))
        latest = float(rng.choice(deadlines))
        rows.append({"id": f"C{number}", "x": x, "y": y, "demand": demand, "sd": 0.2 * demand, "latest": latest})
    places = rng.uniform(5, 35, (4, 2)).round(1).tolist()
    depots = [{"id": f"D{k}", "x": x, "y": y, "capacity": 5000, "cost": 80} for k, (x, y) in enumerate(places)]
    operations = {"late_cost": 1, "loading_time": 10, "breakdown_probability": 0.1, "repair_time": 180, "horizon": 120}
    return lrpsim.load(rows, depots, capacity=170, vehicle_cost=30, speed=0.7, service_time=8, operations=operations)


def breakdowns(days: int = 300) -> None:
    removed = []
    for customers in (30, 60, 100):
        for deadlines in ((180, 240, 300), (60, 120, 180)):
            alone, replanned = with_and_without(with_long_breakdowns(customers, deadlines), days)
            removed.append(100 * (1 - replanned["penalty"].mean() / alone["penalty"].mean()))
            print(
                f"{customers} customers, due at {deadlines}: penalty {alone['penalty'].mean():.1f} without replan and "
                f"{replanned['penalty'].mean():.1f} with it ({removed[-1]:.0f}% removed); "
                f"total {alone['total'].mean():.1f} and {replanned['total'].mean():.1f}",
                flush=True,
            )
    print(f"replan removes {mean(removed):.0f}% of the penalty on average, and at least {min(removed):.0f}%")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    parts = {"paper": paper, "breakdowns": breakdowns}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*map(int, sys.argv[2:]))
