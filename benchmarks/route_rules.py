"""Pickups, open routes, several time windows, vehicles' hours and rush hours. All generated cases are synthetic.

python benchmarks/route_rules.py known [SECONDS]   the sets `pickups` and `open` on all cores, against LKH-3's costs
python benchmarks/route_rules.py shifts [SECONDS]  generated cases beside PyVRP, at the same time on one core each
python benchmarks/route_rules.py rush [SECONDS]    generated rush hours, beside PyVRP with one speed for the whole day

`routing.py pickups` and `routing.py open` run the two sets beside PyVRP.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from statistics import mean
from typing import Any

import numpy as np
from common import instance, price, search
from public import reference
from pyvrp_model import PeerModel, verdict

import lrpsim
from des.mean_day import timetables
from des.model import Model
from lrpsim_jit import uncompiled
from optimizer.methods.warm_up import compile_kernels
from scenarios.routes.speeds import base_time_of

HOUR = 60
OPENS, CLOSES = 6 * HOUR, 20 * HOUR
RUSH_HOURS = [["07:00", 0.5], ["09:00", 1], ["16:00", 0.6], ["18:30", 1]]
SHIFTS = [
    {"id": "early", "capacity": 200, "cost": 60, "earliest": OPENS, "latest": 13 * HOUR},
    {"id": "late", "capacity": 200, "cost": 60, "earliest": 13 * HOUR, "latest": CLOSES},
    {"id": "all day", "capacity": 200, "cost": 110, "earliest": 8 * HOUR, "latest": 18 * HOUR, "count": 2},
]


def _customers(count: int, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Return customers in a square whose side takes an hour to drive."""
    places = rng.integers(0, HOUR, (count, 2)).tolist()
    demands = rng.integers(3, 20, count).tolist()
    rows = zip(places, demands, strict=True)
    return [{"x": x, "y": y, "demand": demand, "service_time": 10} for (x, y), demand in rows]


def _scenario(customers: list[dict[str, Any]], **settings: Any) -> lrpsim.Scenario:
    rows = [{"id": f"C{number}"} | row for number, row in enumerate(customers)]
    depot = {"id": "D", "x": HOUR // 2, "y": HOUR // 2, "cost": 0, "earliest": "06:00", "latest": "20:00"}
    return lrpsim.load(rows, [depot], rounding="dimacs", **settings)


def _clock(minutes: int) -> str:
    return f"{minutes // HOUR:02}:{minutes % HOUR:02}"


def with_shifts(count: int, width: int) -> lrpsim.Scenario:
    """Return a case in which each customer has one to three time windows of `width` minutes."""
    rng = np.random.default_rng([count, width])
    customers = _customers(count, rng)
    for row in customers:
        openings = [int(rng.integers(first, first + 4 * HOUR - width)) for first in (7 * HOUR, 11 * HOUR, 15 * HOUR)]
        kept = sorted(rng.choice(openings, rng.choice([1, 2, 3], p=[0.2, 0.5, 0.3]), replace=False).tolist())
        row["time_windows"] = ", ".join(f"{_clock(time)}-{_clock(time + width)}" for time in kept)
    shifts = [row | {name: _clock(row[name]) for name in ("earliest", "latest")} for row in SHIFTS]
    return _scenario(customers, vehicles=shifts)


def with_rush_hours(count: int) -> lrpsim.Scenario:
    """Return a case in which each customer has one time window of one or two hours."""
    rng = np.random.default_rng(count)
    customers = _customers(count, rng)
    for row in customers:
        opens = int(rng.integers(7 * HOUR, 17 * HOUR))
        row |= {"earliest": _clock(opens), "latest": _clock(opens + HOUR * int(rng.integers(1, 3)))}
    return _scenario(customers, capacity=300, vehicle_cost=60, speed_profile=RUSH_HOURS)


def rival(scenario: lrpsim.Scenario, seconds: float, speed_factor: float = 1.0) -> tuple[float, lrpsim.Design]:
    return PeerModel(scenario, speed_factor).solve(seconds)


def side_by_side(scenario: lrpsim.Scenario, seconds: float, speed_factor: float) -> tuple[lrpsim.Design, float]:
    """Return our design and PyVRP's cost."""
    compile_kernels(Model(scenario))
    with ProcessPoolExecutor(1) as pool:
        theirs = pool.submit(rival, scenario, seconds, speed_factor)
        return search(scenario, seconds, workers=1), theirs.result()[0]


def late_customers(scenario: lrpsim.Scenario, design: lrpsim.Design) -> int:
    return sum(len(timetable.late) for timetable in timetables(scenario, design))


def known(seconds: float = 30) -> None:
    gaps = []
    for row in (row for row in reference("routing.csv") if row["set"] in ("pickups", "open")):
        scenario = instance(row["file"])
        cost = price(scenario, search(scenario, seconds))
        gaps.append(cost / float(row["cost"]) - 1)
        print(f"{row['file']:16} {cost:11.2f} {gaps[-1]:+.2%}", flush=True)
    print(f"mean gap {mean(gaps):+.2%}, largest {max(gaps):+.2%}")


def shifts(seconds: float = 10) -> None:
    ratios = []
    for count, width in ((100, HOUR), (100, 2 * HOUR), (200, HOUR), (200, 2 * HOUR)):
        scenario = with_shifts(count, width)
        design, theirs = side_by_side(scenario, seconds, 1.0)
        ours = price(scenario, design)
        ratios.append(ours / theirs)
        judgement = verdict(scenario, PeerModel(scenario).solution(design))
        print(f"{count} customers, {width} min: {ours:8.1f}, {judgement}; {ratios[-1] - 1:+.2%} against its own")
    print(f"on average {mean(ratios) - 1:+.2%}")


def rush(seconds: float = 10) -> None:
    for count in (100, 150, 200):
        scenario = with_rush_hours(count)
        design, when_slowest = side_by_side(scenario, seconds, scenario.timing.slowest_factor)
        ours = price(scenario, design)
        mean_factor = uncompiled(base_time_of)(scenario.timing.speed_periods, OPENS, CLOSES - OPENS) / (CLOSES - OPENS)
        at_the_mean, plan = rival(scenario, seconds, mean_factor)
        print(
            f"{count} customers: {ours:8.1f} with {late_customers(scenario, design)} late; "
            f"PyVRP at the slowest speed {when_slowest:8.1f} ({when_slowest / ours - 1:+.1%}); "
            f"at the mean speed {at_the_mean:8.1f} with {late_customers(scenario, plan)} late",
            flush=True,
        )


if __name__ == "__main__":
    commands = {command.__name__: command for command in (known, shifts, rush)}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    commands[sys.argv[1]](*map(float, sys.argv[2:]))
