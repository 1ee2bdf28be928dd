"""The SMIO–Hexaly challenge, against one team's submitted solutions. Usage: python benchmarks/smio.py [SECONDS]"""

import sys
from functools import partial

from common import instance, price, search, side_by_side
from public import reference


def solved(seconds: float, name: str) -> float:
    return price(scenario := instance(name), search(scenario, seconds, workers=1))


if __name__ == "__main__":
    rows, seconds = reference("smio.csv"), float(sys.argv[1]) if len(sys.argv) > 1 else 60
    for row, cost in zip(rows, side_by_side(partial(solved, seconds), [row["file"] for row in rows]), strict=True):
        print(f"{row['file']:20} {cost:10.2f} {100 * (cost / float(row['cost']) - 1):+.2f}%", flush=True)
