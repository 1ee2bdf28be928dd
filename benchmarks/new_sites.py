"""The quality of new sites.

    python benchmarks/new_sites.py weber [--seconds 30] [--depots 2 5 10 20 50]
    python benchmarks/new_sites.py tuzun [--seconds 60] [--side-by-side] NAME...

`weber` places so many depots anywhere for TSPLIB's p654, with one customer per route. `tuzun` solves each instance with
its given candidates, and again with new sites at the same opening cost. With --side-by-side, each search has one core.
"""

import argparse
import statistics
from functools import partial

import numpy as np
from common import instance, path_of, price, side_by_side

import lrpsim

WEBER = {2: 815313.30, 5: 209068.79, 10: 115339.03, 20: 63389.02, 50: 29338.01}
"""The best known sums of distances, from github.com/aycignl/Multi-facility-Weber-Problem."""


def solved(scenario: lrpsim.Scenario, limits: dict) -> tuple[float, int]:
    """The checked cost of the design that `solve` finds, and its number of depots."""
    design = lrpsim.solve(scenario, replications=1, **limits).design
    return price(scenario, design), len(design.depots)


def weber(depots: list[int], limits: dict) -> None:
    x, y, demand = np.loadtxt(path_of("p654.txt")).T
    print("| depots | best known | found | gap |\n|---|---|---|---|")
    gaps = []
    for count in depots:
        sites = {"new_depots": "anywhere", "new_depot_cost": 0, "max_depots": count}
        scenario = lrpsim.load({"x": x, "y": y, "demand": demand}, capacity=1, **sites)
        distance = solved(scenario, limits)[0] / 2  # each route goes out and back
        gaps.append(distance / WEBER[count] - 1)
        print(f"| {count} | {WEBER[count]:,.2f} | {distance:,.2f} | {gaps[-1]:.3%} |", flush=True)
    print(f"mean gap: {statistics.mean(gaps):.3%}")


def tuzun_case(limits: dict, case: tuple[str, bool]) -> tuple[float, int]:
    name, has_new_sites = case
    scenario = instance(name)
    if has_new_sites:
        (cost,) = {sizes[0].cost for sizes in scenario.offers.values()}
        scenario = lrpsim.load(scenario, new_depots="anywhere", new_depot_cost=cost)
    return solved(scenario, limits)


def tuzun(names: list[str], limits: dict, is_side_by_side: bool) -> None:
    cases = [(name, has_new_sites) for name in names for has_new_sites in (False, True)]
    if is_side_by_side:
        print("The searches run side by side, on one core each.")
        results = side_by_side(partial(tuzun_case, limits | {"workers": 1}), cases)
    else:
        results = map(partial(tuzun_case, limits), cases)
    print("| instance | given candidates (depots) | anywhere (depots) | gain |\n|---|---|---|---|")
    gains = []
    for name in names:
        given, given_depots = next(results)
        free, free_depots = next(results)
        gains.append(1 - free / given)
        print(f"| {name} | {given:,.2f} ({given_depots}) | {free:,.2f} ({free_depots}) | {gains[-1]:.1%} |", flush=True)
    print(f"mean gain: {statistics.mean(gains):.1%}, least gain: {min(gains):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("benchmark", choices=("weber", "tuzun"))
    parser.add_argument("names", nargs="*", default=["coordP111112.dat"])
    parser.add_argument("--depots", type=int, nargs="+", choices=list(WEBER), default=list(WEBER))
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--iterations", type=int, help="in place of a time limit")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--side-by-side", action="store_true")
    arguments = parser.parse_intermixed_args()
    seconds = arguments.seconds or (30 if arguments.benchmark == "weber" else 60)
    budget = {"iterations": arguments.iterations} if arguments.iterations else {"time_limit": seconds}
    budget["workers"] = arguments.workers
    if arguments.benchmark == "weber":
        weber(arguments.depots, budget)
    else:
        tuzun(arguments.names, budget, arguments.side_by_side)
