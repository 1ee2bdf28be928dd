"""The lower bound: never above a design, whenever it is stopped, and as high as the best one if it is not."""

import json
from dataclasses import replace
from itertools import pairwise, permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from builders import changed, design_of, fleet_cases, random_instance, scenario_of
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import lrpsim
from des.model import Model
from lrpsim.views.records.bound import LowerBound
from lrpsim.views.tables.bound import bound_sentences
from optimizer.bounding import labelling, tree
from optimizer.bounding.claims import plan_cost
from optimizer.bounding.labelling import cheapest_routes, neighbourhoods
from optimizer.bounding.master import Master
from optimizer.bounding.relaxation import relax
from optimizer.bounding.tree import prove
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.model.fleet import VehicleType
from scenarios.model.variants import at_means

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

CORNERS = [(3, 0, 4), (3, 4, 4), (0, 4, 4)]
"""With the depot, which costs 7, a rectangle. It is 14 round, and a corner alone with the other two is 6 + 12."""


class Checks(Budget):
    """It expires after it has been asked so many times."""

    def __init__(self, count):
        super().__init__(None, None)
        self.left = count

    @property
    def expired(self):
        self.left -= 1
        self.interrupted = self.left < 0
        return self.interrupted


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 14))
def test_pricing_finds_the_cheapest_of_all_routes(seed, n, room):
    rng = np.random.default_rng(seed)
    costs, weights = rng.normal(size=(n + 1, n + 1)), rng.integers(1, 5, n)
    np.fill_diagonal(costs, np.inf)
    routes = [r for k in range(1, n + 1) for r in permutations(range(n), k) if weights[list(r)].sum() <= room]
    totals = {route: sum(costs[leg] for leg in pairwise((n, *route, n))) for route in routes}
    priced = cheapest_routes(costs, weights, room, neighbourhoods(costs[:n, :n]), n)
    assert next(priced.routes(np.inf), None) == min(totals, key=totals.get, default=None)
    assert priced.rate == pytest.approx(min([0, *(cost / weights[list(r)].sum() for r, cost in totals.items())]))


@given(
    st.integers(0, 10**6),
    st.integers(1, 11),
    st.integers(1, 3),
    st.booleans(),
    st.sampled_from([0, 0.25]),
    st.sampled_from([1, 1, 0.937]),
    st.integers(0, 60),
)
def test_it_never_exceeds_the_optimum_and_reaches_it(seed, customers, depots, matrix, size_range, growth, checks):
    instance = random_instance(seed, customers, depots, matrix=matrix)
    if seed % 3 == 0:
        instance = replace(instance, customers=(replace(instance.customers[0], demand=0), *instance.customers[1:]))
    scenario = lrpsim.Scenario(instance, size_range=size_range, growth=growth, force_open=("D1",) * (seed % 2))
    optimum = optimize(Model(scenario), SearchSettings("exact"), 1).bound
    assert prove(relax(scenario), Checks(checks)).value <= optimum
    proof = prove(relax(scenario), Budget(None, 2000))
    assert proof.is_final and optimum * (1 - (1e-6 if growth == 1 else 0.1)) <= proof.value <= optimum


@pytest.fixture
def work(monkeypatch):
    """The names of the expensive steps that have been started, in their order."""
    prove(relax(scenario_of(CORNERS)), Budget(None, 1))  # The first proof of a process compiles by solving another.
    steps = []

    def count(owner, name):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: steps.append(name) or function(*arguments))

    count(tree, "_nearest_neighbour_route")
    count(tree, "violated_capacity_cuts")
    count(labelling, "_label")
    count(Master, "add_routes")
    count(Master, "solve")
    monkeypatch.setattr(labelling, "_BUCKETS_IN_A_STEP", 30)
    return steps


def test_no_step_of_work_begins_after_the_time_limit(work, monkeypatch):
    """On this clock, each step takes a second."""
    scenario = lrpsim.Scenario(random_instance(3, 9, 2))
    problem = relax(scenario)
    optimum = optimize(Model(scenario), SearchSettings("exact"), 1).bound
    monkeypatch.setattr("optimizer.problem.budget.time", SimpleNamespace(perf_counter=lambda: len(work)))
    for seconds in (1, 10, *range(18, 50, 2)):
        work.clear()
        assert prove(problem, Budget(seconds, None)).value <= optimum
        assert len(work) == seconds
    assert work.count("_label") > 2 * work.count("solve") > 2


def test_pricing_in_steps_finds_the_same_routes_and_proves_nothing_if_it_is_stopped(work):
    rng = np.random.default_rng(0)
    costs = rng.normal(size=(7, 7))
    np.fill_diagonal(costs, np.inf)
    arguments = costs, np.full(6, 20), 70, neighbourhoods(costs[:6, :6]), 6
    routes = [route for stops in (1, 2, 3) for route in permutations(range(6), stops)]
    best = min(routes, key=lambda route: sum(costs[leg] for leg in pairwise((6, *route, 6))))
    assert next(cheapest_routes(*arguments).routes(np.inf)) == best and len(work) == 70 / 5
    assert cheapest_routes(*arguments, lambda: len(work) > 20).rate == -np.inf


def test_with_split_deliveries_every_leg_is_a_shortest_path_through_customers():
    instance = random_instance(1, 6, 2, matrix=True)
    large = replace(instance.customers[0], demand=1.5 * instance.capacity)
    depots = tuple(replace(depot, unit_cost=0) for depot in instance.depots)
    instance = replace(instance, customers=(large, *instance.customers[1:]), depots=depots)
    for depot, subproblem in enumerate(relax(lrpsim.Scenario(instance)).subproblems):
        nodes = np.r_[:6, 6 + depot]
        direct = instance.distance(nodes[:, None], nodes)
        outward = shortest_path(np.c_[direct[:, :6], np.full(7, np.inf)])
        homeward = shortest_path(np.r_[direct[:6], np.full((1, 7), np.inf)])
        assert (outward[6, :6] < direct[6, :6]).any() or (homeward[:6, 6] < direct[:6, 6]).any()
        assert subproblem.costs[-1, :6] == pytest.approx(outward[6, :6])
        assert subproblem.costs[:6, -1] == pytest.approx(homeward[:6, 6] + instance.vehicle_cost)
        assert subproblem.costs[0, 1:6] == pytest.approx(outward[0, 1:6])


@pytest.mark.slow
@settings(max_examples=25)
@given(fleet_cases(), st.sampled_from([1, 1, 3.3]))
def test_it_never_exceeds_a_design_under_a_fleets_rules(case, growth):
    scenario = at_means(replace(case[0], growth=growth, skip_without_order=False))
    try:
        design = optimize(Model(scenario), SearchSettings(iterations=30, elite=1), 1).designs[0]
    except lrpsim.InputError:
        assert lrpsim.violations(scenario, case[1]), "the search gave up on a feasible problem"
        reject()  # Hypothesis draws another case in its place, and fails if it finds none with a design
    assert prove(relax(scenario), Budget(None, 30)).value <= plan_cost(scenario, design)


@pytest.mark.parametrize(
    ("parts", "settings", "best"),
    [
        ({}, {}, 7 + 6 + 12),
        ({"capacity": 12}, {}, 7 + 14),
        ({"capacity": 12}, {"safety_stock": 0.1}, 7 + 6 + 12),
        ({"capacity": 12, "unit_cost": 2, "vehicle_cost": 5}, {}, 7 + 14 + 24 + 5),
        ({"capacity": 12, "time_cost": 2}, {"service_time": 1}, 7 + 14 + 2 * (14 + 3)),
        ({"vehicles": (VehicleType("Van", 4, 0, 0.5, 2), VehicleType("Truck", 12, 30))}, {}, 7 + 30 + 14),
        ({"vehicles": (VehicleType("Van", 4, 0, 0.5, 3), VehicleType("Truck", 12, 30))}, {}, 7 + 24 / 2),
        ({"capacity": 3}, {"growth": 0.75 * 2}, 7 + 2 * 24),
    ],
)
def test_it_is_the_best_cost_on_paper(parts, settings, best):
    found = lrpsim.bound(changed(scenario_of(CORNERS, **settings), **parts))
    assert best - 1e-5 <= found.value <= best and found.is_final


def test_it_proves_that_the_demands_cannot_be_divided():
    with pytest.raises(lrpsim.InputError, match="infeasible"):
        lrpsim.bound(scenario_of(CORNERS, [(0, 0, 6, 1), (1, 1, 7, 1)]))


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"demand": "stochastic"}, None),
        ({"demand": "poisson", "skip_without_order": True}, "leave out"),
        ({"operations": {"stock": 0.1, "lost_sale_cost": 0}}, "lost sales"),
        ({"demand": "stochastic", "rounding": "down"}, "detours through a depot"),
        ({"demand": "fuzzy", "variability": 0, "time_cost": 1}, "paid time"),
    ],
)
def test_it_claims_the_total_only_where_no_day_undercuts_a_plan(settings, reason):
    found = lrpsim.bound(scenario_of([(-1.9, 0, 1), (1.9, 0, 1)], **settings))
    assert found.holds_for_total == (reason is None)
    assert ("also holds for the average total" if reason is None else reason) in " ".join(str(found).split())


def test_it_names_what_it_leaves_out_and_refuses_what_it_cannot_prove():
    assert lrpsim.bound(scenario_of([(3, 4, 1, 0, 6)])).relaxed == ("time windows",)
    for rule, relaxed in {"busy_day": ("the larger depots that busy days need",), "average_day": ()}.items():
        assert lrpsim.bound(scenario_of([(3, 4, 1)], demand="poisson", depot_sizing=rule)).relaxed == relaxed
    with pytest.raises(lrpsim.InputError, match="daily routes"):
        lrpsim.bound(scenario_of(CORNERS, routes="daily"))
    with pytest.raises(lrpsim.InputError, match="up to 400 customers, and there are 401"):
        lrpsim.solve(lrpsim.generate(401, 2), bound=True)


def test_a_design_has_a_gap_unless_it_is_overloaded():
    scenario = scenario_of(CORNERS)
    assert lrpsim.bound(scenario, design_of(scenario, "1", "2", "3")).gap == pytest.approx(6 / 31)
    with pytest.warns(lrpsim.InputWarning, match=r"No gap is given.* route 1 is planned for"):
        assert lrpsim.bound(scenario, design_of(scenario, "1 2 3")).gap is None


def test_it_counts_only_the_customers_who_order_on_the_chosen_days():
    """MonThu lies 10 from the depot, and TueFri 50."""
    monday = lrpsim.load(
        Path(__file__).parents[1] / "cases/monday-plan-serves-tuesday-customers/s.toml", weekdays="Mon"
    )
    design = lrpsim.Design((lrpsim.OpenDepot("D", 100),), (lrpsim.Route("D", ("MonThu",)),))
    found = lrpsim.bound(monday, design)
    assert (found.value, found.planned) == pytest.approx((20, 20))
    with pytest.warns(lrpsim.InputWarning, match="no route for these customers.*'TueFri'"):
        found = lrpsim.bound(lrpsim.load(monday, weekdays="Tue"), design)
    assert (found.value, found.gap) == (pytest.approx(100), None)


def test_solve_states_the_gap_on_request(cli, tmp_path):
    (tmp_path / "c.csv").write_text("x,y,demand\n3,0,4\n3,4,4\n0,4,4\n")
    (tmp_path / "d.csv").write_text("x,y,capacity,cost\n0,0,100,7\n")
    problem = "c.csv", "--depots", "d.csv", "--capacity", 10
    solved = json.loads(cli("solve", *problem, "--iterations", 9, "--bound", "--out", "run", "--json").stdout)
    assert solved["bound"] == pytest.approx(25) and solved["proof"]["gap"] < 1e-6
    assert "no other design can save more than 0.01%" in (tmp_path / "run" / "report.html").read_text()
    assert json.loads(cli("bound", *problem, "--json").stdout)["bound"] == pytest.approx(25)
    assert "planned cost is 25.00" in cli("bound", "run").stdout


def test_a_closed_gap_is_not_followed_by_a_doubt_of_it():
    scenario = scenario_of([(3, 4, 1, 0, 6)])
    assert "may cost much more" in " ".join(bound_sentences(lrpsim.bound(scenario)))
    assert "may cost much more" not in " ".join(bound_sentences(lrpsim.bound(scenario, design_of(scenario, "1"))))


def test_a_gap_is_told_as_a_saving():
    """100 is 25% above 80, and 80 saves 20% of it."""
    proof = LowerBound(80.0, False, 3, 1.0, False, (), (), is_risky=True, planned=90.0)
    assert "no design can save more than about 20.00% of that cost" in " ".join(bound_sentences(proof, 100.0))
