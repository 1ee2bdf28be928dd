"""Scenarios under operating rules that are small enough to list every design."""

import itertools
from dataclasses import replace

from builders import random_instance

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.model.instance import Size

KINDS = {
    "stock": {"stock": 0.8, "lost_sale_cost": 12},
    "docks": {"docks": 1, "loading_time": 15, "shift_length": 55, "overtime_cost": 2},
    "outages": {"outage_probability": 0.5, "horizon": 20, "loading_time": 8, "docks": 1, "lost_sale_cost": 30},
    "traffic": {"travel_variation": 0.6, "late_cost": 2, "shift_length": 60, "overtime_cost": 2},
}
KINDS["all"] = {key: value for rules in KINDS.values() for key, value in rules.items()}
KINDS["scheduled"] = KINDS["docks"] | {"breakdowns": [{"vehicle": 1, "start": 20, "duration": 30}]}


def tiny(seed, kind, customers=3, **settings):
    """Two depots in two sizes each."""
    instance = random_instance(seed, customers, 2, windows=kind in ("traffic", "all"), matrix=seed % 3 == 2)
    depots = [
        replace(d, sizes=(d.sizes[0], Size(2 * d.sizes[0].capacity, d.sizes[0].cost + 4))) for d in instance.depots
    ]
    rules = KINDS[kind] | ({} if any(c.latest for c in instance.customers) else {"late_cost": 0})
    instance = replace(instance, depots=tuple(depots))
    return lrpsim.load(instance, **{"demand": "stochastic", "variability": 1.5, "operations": rules} | settings)


def every_design(scenario):
    """With every order of the routes, and with depots that stand open without any."""
    ids = list(scenario.instance.customer_nodes)
    sizes = [[None, *(size.capacity for size in offers)] for offers in scenario.offers.values()]
    for order, homes in itertools.product(
        itertools.permutations(ids), itertools.product([None, "D1", "D2"], repeat=len(ids))
    ):
        starts = [k for k, home in enumerate(homes) if home]
        routes = tuple(lrpsim.Route(homes[a], order[a:b]) for a, b in itertools.pairwise([*starts, len(ids)]))
        if homes[0] and (scenario.operations.breakdowns or sorted(filter(None, homes)) == list(filter(None, homes))):
            for chosen in itertools.product(*sizes):
                depots = tuple(lrpsim.OpenDepot(*pair) for pair in zip(scenario.offers, chosen, strict=True) if pair[1])
                if not lrpsim.violations(scenario, design := lrpsim.Design(depots, routes)):
                    yield design


def find(scenario, iterations=400, start=None, **options):
    return optimize(Model(scenario), SearchSettings(iterations=iterations, **options), 2, start)
