"""With each pair of rules, the search finds the best of all designs of a tiny scenario."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import changed, scenario_of, with_customers

import lrpsim
from des.feasibility import violations
from des.itinerary import Itinerary
from des.model import Model
from des.simulation import run_days
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.model.fleet import VehicleType
from scenarios.routes.violations import overloads


def by_type(scenario, **figures):
    vehicles = enumerate(scenario.instance.vehicles)
    return changed(scenario, vehicles=tuple(replace(v, **{n: of[k] for n, of in figures.items()}) for k, v in vehicles))


RULES = {
    "time_cost": lambda s: by_type(s, time_cost=(1.5, 0.6)),
    "service_time_per_unit": lambda s: by_type(s, service_time_per_unit=(1, 4)),
    "volume": lambda s: with_customers(by_type(s, max_volume=(9, 11)), volume_per_unit=[2, 0.5, 1.5]),
    "allowed_vehicles": lambda s: with_customers(s, allowed_vehicles=[("Van",), None, ("Truck",)]),
    "breaks": lambda s: by_type(s, break_after=(35, 25), break_duration=(8, 14)),
    "max_stops": lambda s: by_type(s, max_stops=(1, 2)),
    "speed_factor": lambda s: by_type(s, speed_factor=(1.2, 0.6)),
    "radius": lambda s: changed(s, depots=(replace(s.instance.depots[0], radius=16), s.instance.depots[1])),
    "depot": lambda s: with_customers(s, depot=[None, "D2", None]),
}
ROUTE_RULES = {
    "pickups": lambda s: with_customers(s, pickup=[5, 0, 6]),
    "open routes": lambda s: by_type(s, return_to_depot=(False, True)),
    "time_windows": lambda s: with_customers(s, time_windows=[((8, 14), (60, 75)), (), ((20, 26), (48, 52), (90, 99))]),
    "shifts": lambda s: by_type(s, earliest=(0, 22), latest=(80, 170)),
    "speed_profile": lambda s: replace(s, speed_profile=((20, 0.5), (50, 1.4), (75, 0.8))),
}
PAIRS = [
    *itertools.combinations(RULES, 2),
    *itertools.product(RULES, ROUTE_RULES),
    *itertools.combinations(ROUTE_RULES, 2),
]
CASES = [
    pytest.param(seed, pair, marks=[pytest.mark.slow] if pair[0] in RULES and pair[1] in ROUTE_RULES else [])
    for seed, pair in enumerate(PAIRS)
]


def under(pair, scenario):
    if pair == ("pickups", "open routes"):  # only a vehicle that returns may collect
        scenario = with_customers(scenario, allowed_vehicles=[("Truck",), None, ("Truck",)])
    for name in reversed(pair):
        scenario = (RULES | ROUTE_RULES)[name](scenario)
    return scenario


def tiny(seed):
    """Windows and a longest day, so that every rule on time can bind."""
    rng = np.random.default_rng(seed)
    opens = rng.integers(10, 60, 3).tolist()
    customers = [(*rng.integers(0, 22, 2).tolist(), int(rng.integers(3, 5)), time, time + 35) for time in opens]
    scenario = scenario_of(customers, ((4, 6, 100, 5), (15, 12, 100, 18)), max_duration=95, trips=2)
    return changed(scenario, vehicles=(VehicleType("Van", 8, 9, 1), VehicleType("Truck", 12, 6, 1.1)))


def partitions(ids):
    if not ids:
        yield []
    for size in range(len(ids)):
        for others in itertools.combinations(ids[1:], size):
            yield from ([(ids[0], *others), *rest] for rest in partitions([c for c in ids[1:] if c not in others]))


def least_total(scenario):
    """Routes do not meet, so each is priced alone, in a scenario of its own customers."""
    best = {}
    for size, depot in itertools.product((1, 2, 3), scenario.instance.depots):
        for some in itertools.combinations(scenario.instance.customers, size):
            alone, ids = Model(changed(scenario, customers=some)), tuple(customer.id for customer in some)
            costs = [np.inf]
            for order, kind, reload in itertools.product(itertools.permutations(ids), ("Van", "Truck"), range(size)):
                route = lrpsim.Route(depot.id, order, kind, [reload] if reload else [])
                design = lrpsim.Design((lrpsim.OpenDepot(depot.id, 100),), (route,))
                if not any(overloads(alone.scenario, design)) and not violations(alone.scenario, design):
                    costs.append(run_days(Itinerary(alone, design), 0, 0, 1).total[0] - depot.sizes[0].cost)
            best[ids, depot.id] = min(costs)
    return min(
        sum(best[pair] for pair in zip(routes, homes, strict=True))
        + sum(scenario.offers[d][0].cost for d in set(homes))
        for routes in partitions(["1", "2", "3"])
        for homes in itertools.product(("D1", "D2"), repeat=len(routes))
    )


@pytest.mark.parametrize(("seed", "pair"), CASES, ids=str)
def test_the_search_finds_the_best_design(seed, pair):
    scenario = under(pair, tiny(seed))
    design = optimize(Model(scenario), SearchSettings(iterations=20, elite=1), 1).designs[0]
    assert violations(scenario, design) == []
    assert lrpsim.simulate(scenario, design, 1).summary.total == pytest.approx(least_total(scenario))
