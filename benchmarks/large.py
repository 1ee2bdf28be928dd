"""Large public instances. Usage: python benchmarks/large.py belgium|x|networks"""

import sys
from statistics import mean

from common import instance, price, search
from public import reference

NETWORKS = ("2500-5-lms.dat", "5000-0-mmm.dat", "10000-0-mmm.dat")


def against_filo2(x_set: bool, seconds: float) -> None:
    gaps, rows = [], [row for row in reference("routing.csv") if row["set"] == "large"]
    for row in (rows := [row for row in rows if row["file"].startswith("X-") == x_set]):
        scenario = instance(row["file"])
        gaps.append(100 * (price(scenario, search(scenario, seconds)) / float(row["cost"]) - 1))
        print(f"{row['file']:18} {gaps[-1]:.2f}%  FILO2 {row['filo2_gap_percent']}%", flush=True)
    print(f"mean gap {mean(gaps):.2f}%, FILO2 {mean(float(row['filo2_gap_percent']) for row in rows):.2f}%")


def networks(seconds: float) -> None:
    for name in NETWORKS:
        costs = [price(own := instance(name, seed=seed), search(own, seconds)) for seed in (1, 2, 3)]
        spread = 100 * (max(costs) / min(costs) - 1)
        print(f"{name:18} {', '.join(f'{cost:.0f}' for cost in costs)}; {spread:.2f}% apart", flush=True)


if __name__ == "__main__":
    parts = {
        "belgium": lambda: against_filo2(False, 120),
        "x": lambda: against_filo2(True, 30),
        "networks": lambda: networks(60),
    }
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]]()
