"""How often the default 95% intervals cover the truth where rare, dear events decide. Usage: [SEEDS]

A route of 120 loads at one of two depots that stand side by side. An outage during the loading loses 8,000 in sales
and saves the route, unless the other depot is open as a reserve and still works. So the true values are known.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
from common import side_by_side

import lrpsim

LOSS = 8000 - 120


def covered(probability: float, seed: int) -> list[bool]:
    customers = {"id": ["A", "B"], "x": [30, 30], "y": [0, 40], "demand": [4, 4]}
    depots = {"id": ["D", "E"], "x": [0, 0], "y": [0, 0], "capacity": [99, 99], "cost": [0, 5]}
    rules = {"loading_time": 10, "horizon": 10, "outage_probability": probability, "lost_sale_cost": 1000}
    scenario = lrpsim.load(customers, depots, capacity=10, operations=rules, seed=seed)
    both = lrpsim.Design((lrpsim.OpenDepot("D", 99), lrpsim.OpenDepot("E", 99)), (lrpsim.Route("D", ("A", "B")),))
    alone = replace(both, depots=both.depots[:1])
    summary = lrpsim.simulate(scenario, alone).summary
    (point,) = lrpsim.stress(scenario, alone, sweeps={"growth": [1]}).points
    (difference,) = lrpsim.compare(scenario, [alone, both]).differences
    pairs = (
        (summary.intervals["total"], 120 + probability * LOSS),
        (summary.cvar, 120 + probability * LOSS / 0.05),
        (point.total, 120 + probability * LOSS),
        (difference.estimate, probability * (1 - probability) * LOSS - 5),
    )
    return [estimate.low <= truth <= estimate.high for estimate, truth in pairs]


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    for probability in (0.01, 0.001):
        shares = np.mean(list(side_by_side(partial(covered, probability), range(seeds))), axis=0)
        names = ("mean", "CVaR", "mean in stress", "paired difference")
        print(f"outages on {probability:.1%} of days:", *(f"{n} {s:.1%};" for n, s in zip(names, shares, strict=True)))
