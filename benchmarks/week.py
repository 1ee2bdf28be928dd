"""The time of `lrpsim week` with its default settings, on a synthetic week with sizes, a fleet and uncertain demand.

Usage: python benchmarks/week.py [CUSTOMERS [CANDIDATES [FLAG ...]]]
"""

import csv
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import measure

PATTERNS = ("Mon,Thu", "Tue,Fri", "Mon,Wed,Fri", "Mon-Fri", "Mon", "Tue", "Wed", "Thu", "Fri")
SHARES = (0.2, 0.2, 0.12, 0.08, 0.1, 0.06, 0.1, 0.06, 0.08)
VEHICLES = [
    {"id": "own", "capacity": 200, "cost": 20, "standing_cost": 80},
    {"id": "hired", "capacity": 200, "cost": 160, "standing_cost": 0},
]


def write_week(folder: Path, customers: int, candidates: int, seed: int = 0) -> list[object]:
    """Write the tables of customers in ten towns and of depots with three sizes. Return the command's arguments."""
    rng = np.random.default_rng(seed)
    towns = rng.uniform(0, 200, (10, 2))
    points = towns[rng.integers(len(towns), size=customers)] + rng.normal(0, 15, (customers, 2))
    demands = rng.integers(5, 30, customers)
    rows = zip(points.round(2), demands, rng.choice(PATTERNS, customers, p=SHARES), strict=True)
    tables = {
        "customers": [
            {"id": f"C{k}", "x": x, "y": y, "demand": demand, "sd": demand / 5, "delivery_days": days}
            for k, ((x, y), demand, days) in enumerate(rows, 1)
        ],
        "depots": [
            {"id": f"D{k}", "x": x, "y": y, "capacity": round(size * customers), "cost": round(rent * size**0.6)}
            for k, (x, y, rent) in enumerate(rng.uniform((0, 0, 150), (200, 200, 250), (candidates, 3)).round(2), 1)
            for size in (1.5, 3, 6)
        ],
        "vehicles": VEHICLES,
    }
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, table[0])
            writer.writeheader()
            writer.writerows(table)
    return [folder / "customers.csv", "--depots", folder / "depots.csv", "--vehicles", folder / "vehicles.csv"]


def main(customers: str = "500", candidates: str = "30", *flags: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        arguments = write_week(Path(name), int(customers), int(candidates))
        seconds, megabytes, output = measure(
            "-m", "lrpsim", "week", *arguments, "--out", f"{name}/out", "--json", *flags
        )
    week = json.loads(output)
    print(f"{customers} customers, {candidates} candidates: {seconds:.0f} s and {megabytes:.0f} MB")
    print(f"{len(week['depots'])} depots, {sum(row['number'] for row in week['fleet'])} own vehicles")
    print(f"a week costs {week['total']:,.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
