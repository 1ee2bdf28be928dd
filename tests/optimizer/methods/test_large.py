"""The search for large networks, on small ones that are cut into tiny regions."""

import itertools

import numpy as np
import pytest
from builders import random_instance
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import lrpsim
from des.model import Model
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.savings import Savings
from optimizer.methods.large.search import search
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import start_workers
from optimizer.selection import optimize
from optimizer.siting.location import UNDECIDED, Location, locate

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


def find(scenario, iterations, start=None, region_size=12):
    parameters = LargeParameters(region_size=region_size, region_routes=1, least_points=20)
    with start_workers(2, Budget(None, iterations)) as workers:
        return search(Model(scenario), SearchSettings(), workers, start, parameters)


def cost(scenario, design):
    return lrpsim.simulate(scenario, design, 2000 if scenario.ordering.is_uncertain else 1).summary.total


SETTINGS = [
    {},
    {"demand": "hybrid", "size_range": 0.2, "safety_stock": 0.1},
    {"force_open": ["D1"], "force_closed": ["D2"], "size_range": 0.4},
    {"min_depots": 4, "growth": 0.5},
    {"max_depots": 3, "size_range": 0.3, "demand": "poisson", "policy": "optimal"},
]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 60), st.booleans(), st.sampled_from(SETTINGS))
def test_every_design_is_feasible(seed, customers, matrix, own):
    scenario = lrpsim.load(random_instance(seed, customers, 4, matrix=matrix), depot_sizing="average_day", **own)
    found = find(scenario, 40)
    for design in (*found.candidates, found.deterministic):
        opened = set(dict(design.depots))
        assert lrpsim.violations(scenario, design) == []
        assert opened >= set(scenario.force_open) and not opened & set(scenario.force_closed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "ratio"), [({}, 1.02), ({"demand": "hybrid", "variability": 2}, 1.02), ({"capacity": 2000}, 1.04)]
)
def test_regions_come_close_to_the_search_on_the_whole_and_repeat(own, ratio):
    """With one long route for each depot, the estimate by which depots are chosen is at its worst."""
    scenario = lrpsim.generate(200, 12, 1, **own)
    whole = optimize(Model(scenario), SearchSettings(iterations=1000), 2).designs[0]
    (design,) = find(scenario, 1000, region_size=100).candidates
    assert cost(scenario, design) <= ratio * cost(scenario, whole)
    assert find(scenario, 50, design) == find(scenario, 50, design)


def test_a_network_beyond_the_dense_limit_is_solved_unless_it_needs_a_matrix(monkeypatch):
    monkeypatch.setattr("scenarios.limits.DENSE_CUSTOMERS", 1600)
    scenario, limit = lrpsim.generate(1700, 20), SearchSettings(iterations=10)
    elite = optimize(Model(scenario), limit, 2)
    assert lrpsim.violations(scenario, elite.designs[0]) == []
    assert elite.history[-1][1] == pytest.approx(cost(scenario, elite.designs[0]), rel=1e-6)
    with_trips = lrpsim.load(scenario, trips=2, vehicle_cost=100)
    assert any(route.reloads for route in optimize(Model(with_trips), limit, 2).designs[0].routes)
    with pytest.raises(lrpsim.InputError, match="method paper handles up to 1,600 customers"):
        optimize(Model(scenario), SearchSettings("paper"), 2)


@pytest.mark.parametrize("seed", range(4))
def test_the_chosen_depots_are_near_the_best_set(seed):
    """With so few depots one more or less weighs heavily, which is why other sets race then."""
    rng = np.random.default_rng(seed)
    loads, sizes, fees = rng.integers(1, 9, 30).astype(float), np.full((7, 1), 45.0), rng.uniform(20, 60, (7, 1))
    costs = np.linalg.norm(rng.random((7, 1, 2)) - rng.random((30, 2)), axis=2) * loads * 10

    def total(opened):
        held, served = np.kron(np.eye(len(opened)), loads), np.tile(np.eye(30), len(opened))
        return (
            linprog(costs[[*opened]].ravel(), held, sizes[[*opened], 0], served, np.ones(30)).fun
            + fees[[*opened]].sum()
        )

    sets = (
        own for count in range(int(np.ceil(loads.sum() / 45)), 8) for own in itertools.combinations(range(7), count)
    )
    pairs = 30 * np.arange(8), np.tile(np.arange(30, dtype=np.int32), 7), costs.astype(np.float32).ravel()
    problem = Location(*pairs, loads, sizes, fees, 1, 7)
    assert total(locate(problem, np.full(7, UNDECIDED), Budget(None, None))[0]) <= 1.04 * min(map(total, sets))


def test_savings_join_the_customers_that_lie_together():
    customers = [(50, 0, 5), (0, 50, 5), (52, 0, 5), (0, 52, 5), (-9, -9, 1)]
    routes = Savings(lrpsim.load(customers, [(0, 0, 99, 0)], capacity=10), np.zeros(5, int), 3).routes(10)
    assert [route.tolist() for route in routes] == [[5, 0, 2], [5, 1, 3], [5, 4]]


def test_depots_that_only_an_exchange_of_customers_can_fill_are_no_dead_end():
    """Both depots hold 12, so the two customers of 6 must share one, though they lie at opposite ends."""
    customers = {"x": [0, 1, 2, 98, 99], "y": [0] * 5, "demand": [6, 4, 4, 4, 6]}
    scenario = lrpsim.load(customers, {"x": [0, 100], "y": [1, 1], "capacity": [12, 12], "cost": [1, 1]}, capacity=12)
    assert lrpsim.violations(scenario, find(scenario, 50).candidates[0]) == []
