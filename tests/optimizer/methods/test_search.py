import itertools
from dataclasses import astuple, replace
from pathlib import Path

import pytest
from builders import design_of, random_instance, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import run_days
from optimizer.methods.mending import mended
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import start_workers
from optimizer.selection import optimize
from scenarios.demand.distributions import Observed


def find(scenario, method="ils", iterations=300, workers=2, start=None, **options):
    """Search under the rule of the literature, by which a depot only has to hold an average day."""
    scenario = replace(scenario, depot_sizing="average_day")
    limit = None if method == "exact" else iterations
    elite = optimize(Model(scenario), SearchSettings(method, iterations=limit, **options), workers, start)
    assert [lrpsim.violations(scenario, design) for design in (*elite.designs, elite.deterministic)] == [[]] * (
        len(elite.designs) + 1
    )
    return elite


def cost(scenario, design, days=1):
    return lrpsim.simulate(scenario, design, days).summary.total


def all_designs(scenario):
    """Every order of the customers, cut into routes in every way, with every choice of depots and sizes."""
    scenario = replace(scenario, depot_sizing="average_day")
    ids, seen = list(scenario.instance.customer_nodes), set()
    for order in itertools.permutations(ids):
        for homes in itertools.product([None, *scenario.offers], repeat=len(ids)):
            starts = [k for k, home in enumerate(homes) if home]
            routes = frozenset(lrpsim.Route(homes[a], order[a:b]) for a, b in itertools.pairwise([*starts, len(ids)]))
            if homes[0] and routes not in seen:
                seen.add(routes)
                used = sorted({route.depot for route in routes})
                for sizes in itertools.product(*([size.capacity for size in scenario.offers[id_]] for id_ in used)):
                    design = lrpsim.Design(
                        tuple(map(lrpsim.OpenDepot, used, sizes)), tuple(sorted(routes, key=astuple))
                    )
                    if not lrpsim.violations(scenario, design):
                        yield design


@pytest.mark.parametrize("seed", range(4))
def test_exact_equals_enumeration(seed):
    scenario = lrpsim.Scenario(random_instance(seed, 4, 2, matrix=seed % 2), size_range=0.25 * (seed == 0))
    model, elite = Model(scenario), find(scenario, "exact")
    best = min(run_days(Itinerary(model, design), 0, 0, 1).total[0] for design in all_designs(scenario))
    assert (cost(scenario, elite.designs[0]), elite.bound) == pytest.approx((best, best))


@pytest.mark.parametrize("method", ["ils", "paper", "exact"])
def test_a_depot_is_not_overloaded_by_a_hair(method):
    scenario = scenario_of([(k, 1, 8.333334) for k in range(12)], [(0, 0, 100, 10), (50, 50, 200, 500)], capacity=50)
    assert "D2" in dict(find(scenario, method, 20).designs[0].depots)


def test_exact_stops_at_its_time_limit_without_claiming_a_bound(monkeypatch):
    scenario = scenario_of([(9, 0, 1)], [(0, 0, 10, 0), (8, 0, 10, 0)])
    looks = itertools.count()
    monkeypatch.setattr("optimizer.problem.budget.Budget.expired", property(lambda _: next(looks) > 0))
    elite = find(scenario, "exact")
    assert (cost(scenario, elite.designs[0]), elite.bound) == (18, None)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 10), st.integers(1, 4), st.booleans(), st.sampled_from([0, 0.25]))
def test_ils_equals_exact(seed, customers, depots, matrix, size_range):
    scenario = lrpsim.Scenario(
        random_instance(seed, customers, depots, matrix=matrix), size_range=size_range, seed=seed
    )
    elite = find(scenario, iterations=600)
    assert cost(scenario, elite.designs[0]) == pytest.approx(find(scenario, "exact").bound, abs=1e-4)
    assert elite.history[-1][1] == pytest.approx(cost(scenario, elite.designs[0]), abs=1e-3)


@pytest.mark.parametrize("policy", ["paper", "reactive", "optimal"])
@pytest.mark.parametrize("matrix", [False, True])
def test_ils_finds_the_least_expected_cost(policy, matrix):
    scenario = lrpsim.Scenario(random_instance(5, 4, 1, matrix=matrix), "hybrid", variability=3, policy=policy)
    model = Model(scenario)
    best = min(run_days(Itinerary(model, design), 0, 0, 30_000).total.mean() for design in all_designs(scenario))
    assert cost(scenario, find(scenario).designs[0], 30_000) == pytest.approx(best, rel=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_ils_finds_the_least_cost_with_windows_and_overtime(seed):
    rules = {"late_cost": 3, "shift_length": 45, "overtime_cost": 2, "loading_time": 2}
    scenario = lrpsim.load(
        random_instance(seed, 4, 2, matrix=seed == 1, windows=True), service_time=3, operations=rules
    )
    model, elite = Model(scenario), find(scenario)
    best = min(run_days(Itinerary(model, design), 0, 0, 1).total[0] for design in all_designs(scenario))
    assert (cost(scenario, elite.designs[0]), elite.history[-1][1]) == pytest.approx((best, best))


@pytest.mark.parametrize("matrix", [False, True])
def test_the_search_prices_designs_as_the_evaluator_does_on_its_own_days(matrix):
    scenario = lrpsim.Scenario(random_instance(2, 25, 3, matrix=matrix), "hybrid", variability=1, threshold=0.5)
    elite, model = find(scenario), Model(scenario)
    means = [run_days(Itinerary(model, design), Stream.SEARCH, 0, 8192).total.mean() for design in elite.designs]
    assert elite.history[-1][1] == pytest.approx(min(means), rel=1e-4)


def test_routes_from_different_depots_are_never_priced_as_one():
    """Depot 1 with customer 2 and depot 2 with customer 1 have the same sum of node numbers."""
    risky = Observed((1, 11))
    scenario = scenario_of([(40, 0, risky), (1, 0, risky)], [(0, 0, 6, 0), (90, 0, 6, 0)], policy="optimal")
    assert find(scenario, iterations=20).history[-1][1] == pytest.approx(1.5 * (2 * 1 + 2 * 50))


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 25), st.integers(1, 4), st.booleans())
def test_the_papers_method_is_feasible_and_knows_its_cost(seed, customers, depots, matrix):
    scenario = lrpsim.Scenario(random_instance(seed, customers, depots, matrix=matrix), size_range=0.25)
    elite = find(scenario, "paper", 20)
    assert elite.history[-1][1] == pytest.approx(cost(scenario, elite.designs[0]), abs=1e-3)


def test_the_papers_method_chooses_a_safety_stock_where_that_pays():
    customers = [(50, k, Observed((4.5, 5.4))) for k in range(2)]  # together they fail on one day in four
    rarely, often = (
        scenario_of(own, vehicle_cost=0)
        for own in (customers, [(50, k, Observed((0, 6, 6, 6, 6, 5.7))) for k in range(2)])
    )
    assert find(rarely, "paper", 10).designs[0].safety_stock == 0
    expensive = lrpsim.load(often, operations={"shift_length": 110, "overtime_cost": 5})
    design = find(expensive, "paper", 10).designs[0]
    assert (len(design.routes), design.safety_stock) == (2, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ils", "paper"])
@pytest.mark.parametrize("workers", [1, 3])
def test_iterations_repeat(method, workers):
    scenario = lrpsim.generate(60, 6, demand="hybrid", variability=1, size_range=0.25)
    first, second = (find(scenario, method, 40, workers).designs for _ in range(2))
    assert first == second
    assert first != find(replace(scenario, seed=1), method, 40, workers).designs


@pytest.mark.parametrize("method", ["ils", "paper", "exact"])
def test_forced_depots_and_imposed_safety_stock(method):
    depots = [(0, 0, 100, 1), (1, 0, 100, 2), (900, 0, 100, 50)]
    scenario = scenario_of([(3, 4, 5), (3, 5, 5)], depots, force_closed=["D1"], force_open=["D3"], safety_stock=0.1)
    design = find(scenario, method, 20).designs[0]
    assert ([depot.id for depot in design.depots], len(design.routes)) == (["D2", "D3"], 2)


@pytest.mark.parametrize("method", ["ils", "paper"])
def test_a_start_is_never_made_worse(method):
    scenario = lrpsim.generate(80, 8)
    start = find(scenario, iterations=1000).designs[0]
    assert cost(scenario, find(scenario, method, 1, start=start).designs[0]) <= cost(scenario, start) + 1e-6


@pytest.mark.parametrize("method", ["ils", "paper"])
def test_a_start_may_be_overloaded_or_use_a_closed_depot(method):
    scenario = scenario_of([(3, 4, 8), (3, 0, 8)], [(0, 0, 100, 1), (6, 0, 100, 9)], force_closed=["D1"])
    assert cost(scenario, find(scenario, method, 5, start=design_of(scenario, "1 2")).designs[0]) == 9 + 10 + 6


def test_depots_that_must_be_filled_exactly():
    demands = [7, 3, 6, 4, 5, 5, 9, 1, 8, 2, 10]
    scenario = scenario_of([(k, k % 3, d) for k, d in enumerate(demands)], [(9 * k, 5, 20, 1) for k in range(3)])
    assert len(find(scenario, iterations=5).designs[0].depots) == 3


@pytest.mark.parametrize("method", ["ils", "paper", "exact"])
def test_demands_that_cannot_be_packed_are_reported(method):
    with pytest.raises(lrpsim.InputError, match="feasible"):
        find(scenario_of([(1, 1, 6)] * 3, [(0, 0, 10, 1), (2, 2, 10, 1)]), method, 5)


def test_a_risk_weight_buys_safety():
    """One route costs 100 less, but on one day in ten it fails and runs into 500 of overtime."""
    scenario = scenario_of([(50, 0, 3), (50, 0, Observed((2,) * 9 + (8,)))], [(0, 0, 100, 0)])
    scenario = lrpsim.load(scenario, operations={"shift_length": 100, "overtime_cost": 5})
    assert [len(find(scenario, risk_weight=weight).designs[0].routes) for weight in (0, 0.5)] == [1, 2]


def test_a_risk_weight_trades_mean_for_cvar():
    scenario = lrpsim.generate(30, 3, demand="stochastic", variability=3)
    neutral, cautious = (
        lrpsim.simulate(scenario, find(scenario, iterations=1500, risk_weight=w).designs[0], 50_000).summary
        for w in (0, 1)
    )
    assert neutral.total < cautious.total and cautious.cvar.high < neutral.cvar.low


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("r30x5a-1", {}, 819.52),
        ("r30x5a-3", {"size_range": 0.25}, 689.79),
        ("coord20-5-1.dat", {}, 54793),
        ("coordGaspelle.dat", {}, 424.9),
    ],
)
def test_best_known_values(public, file, options, expected):
    scenario = lrpsim.load(public(file), **options)
    assert cost(scenario, find(scenario, iterations=3000).designs[0]) == pytest.approx(expected, abs=0.011)


@pytest.mark.parametrize("seed", [2, 16])
def test_the_best_depots_win_after_an_unlucky_first_run(public, seed):
    """With these seeds, the first run on the published depots ends at routes that cost over 2% too much."""
    scenario = lrpsim.load(public("r40x5a-1"), size_range=0.25, seed=seed)
    design = optimize(Model(scenario), SearchSettings(iterations=3000), 1).designs[0]
    assert {depot.id for depot in design.depots} == {"41", "44"}


@pytest.mark.slow
def test_depots_without_any_spare_room_stay_in_the_race(public):
    """Three depots hold the demand exactly. The best known cost needs them."""
    scenario = lrpsim.load(public("coord100-10-1b.dat"))
    assert cost(scenario, find(scenario, iterations=8000).designs[0]) < 1.015 * 230989


def test_a_proven_optimum_under_poisson_demand(public):
    scenario = lrpsim.load(public("P-n16-k8.vrp"), demand="poisson", policy="optimal", rounding="none")
    itinerary = Itinerary(Model(scenario), find(scenario).designs[0])
    assert itinerary.planned["routing"] + itinerary.expected_failure == pytest.approx(514.652, abs=0.001)


@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
def test_a_depot_that_min_depots_requires_is_used_where_that_pays():
    case = Path(__file__).parents[2] / "cases" / "idle-second-depot"
    scenario = lrpsim.load(case / "s.toml")
    by_hand = lrpsim.load_design(case / "hand.json", scenario)
    assert cost(scenario, find(scenario, workers=1).designs[0]) == pytest.approx(cost(scenario, by_hand))


def test_a_route_that_exceeds_a_limit_on_too_many_days_is_mended():
    """Each of 12 customers orders on 30% of days. More than 5 order on 11.8% of days, and of 10 on 4.7% of days."""
    customers = [(10, k, Observed((0, 1), (7, 3))) for k in range(12)]
    scenario = scenario_of(customers, capacity=100, skip_without_order=True, max_stops=5)
    with start_workers(1, Budget(None, None)) as workers:
        design = mended(Model(scenario), workers, design_of(scenario, " ".join(map(str, range(1, 13)))))
    assert max(len(route.customers) for route in design.routes) <= 10
