"""The lower bound against the best known costs. Usage: python benchmarks/bounds.py akca|prins|tuzun [SECONDS]

On Akca's set, with fixed and with flexible sizes, it is held against our own designs.
"""

import sys
from functools import partial
from statistics import mean

from common import instance, price, search, side_by_side
from public import reference

import lrpsim

SECONDS = {"akca": 10, "prins": 60, "tuzun": 60}


def gap(seconds: float, size_range: float, row: dict[str, str]) -> tuple[float, bool]:
    scenario = instance(row["file"], size_range=size_range)
    bound, cost = lrpsim.bound(scenario, time_limit=seconds), float(row["cost"])
    if row["set"] != "akca" and bound.value > cost:
        print(f"{row['file']}: the bound {bound.value:.2f} exceeds the tabulated {cost}, so our own design counts")
    if row["set"] == "akca" or bound.value > cost:
        cost = price(scenario, search(scenario, 2, workers=1))
    if bound.value > cost:
        sys.exit(f"{row['file']}: the bound {bound.value} exceeds a design of {cost}")
    return 100 * bound.gap_to(cost), bound.is_final


def main(family: str, seconds: float) -> None:
    rows = [row for row in reference("best-known.csv") if row["set"] == family]
    for size_range in (0.0, 0.25) if family == "akca" else (0.0,):
        gaps, finished = [], 0
        for row, (found, is_final) in zip(rows, side_by_side(partial(gap, seconds, size_range), rows), strict=True):
            print(f"{row['file']:22} {found:.2f}%", flush=True)
            gaps, finished = [*gaps, found], finished + is_final
        print(f"size range {size_range}: mean gap {mean(gaps):.2f}%, at most {max(gaps):.2f}%, {finished} final")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in SECONDS:
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else SECONDS[sys.argv[1]])
