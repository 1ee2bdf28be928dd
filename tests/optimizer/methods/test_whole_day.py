"""The search under operating rules."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from builders import changed, design_of, route_rule_cases, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny_scenarios import KINDS, every_design, find, tiny

import lrpsim
from des.compiled.tables import build_plan
from des.itinerary import Itinerary
from des.model import Model
from des.simulation import affordable_days
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.drafts import Drafts
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.demand.distributions import Observed

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


def objective(scenario, days, weight, design):
    totals = np.sort(lrpsim.simulate(scenario, design, days, workers=1).days.total)
    return (1 - weight) * totals.mean() + weight * totals[-days // 20 :].mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "kind", "weight"),
    [(seed, kind, 0.5 * (seed % 2)) for seed, kind in enumerate([*KINDS], 1)],
)
def test_the_best_of_all_designs_is_found(seed, kind, weight, monkeypatch):
    if weight:  # it takes the usual number of days to tell two tails apart
        monkeypatch.setattr("optimizer.ranking.affordable_days", affordable_days)
    scenario = tiny(seed, kind)
    close = sorted(every_design(scenario), key=partial(objective, scenario, 600, weight))[:10]
    price = partial(objective, scenario, 40_000, weight)
    assert price(find(scenario, risk_weight=weight).designs[0]) <= 1.002 * min(map(price, close))


@pytest.mark.slow
def test_a_depot_is_opened_as_a_reserve_and_the_report_says_what_it_buys(tmp_path):
    """D1 closes during one loading in four, which loses 800. From D2, 10 further off, the route is 20 dearer."""
    rules = {"outage_probability": 0.25, "horizon": 5, "loading_time": 5, "lost_sale_cost": 100}
    scenario = scenario_of([(30, 0, 8)], [(0, 0, 10, 1), (-10, 0, 10, 7)], operations=rules)
    solution = lrpsim.solve(scenario, iterations=50)
    assert (solution.design.depots, solution.design.routes) == ((("D1", 10), ("D2", 10)), (lrpsim.Route("D1", ("1",)),))
    (bought,) = solution.purchases
    saved = 0.25 * 0.75 * (800 - 80)  # with both closed it drives 20 for nothing on half of those days
    saved -= 0.25 * 0.25 * 0.5 * 20
    assert (bought.subject, bought.cost, bought.mostly) == (("D2",), 7, "lost sales")
    assert bought.saves.value == pytest.approx(saved, rel=0.02)
    assert "Depot 'D2', a reserve without routes, costs 7.00 a day and saves 13" in str(solution.details())
    solution.save(tmp_path)
    assert lrpsim.load_design(tmp_path / "routes.csv", scenario).depots == solution.design.depots
    assert "a reserve without routes" in (tmp_path / "report.html").read_text("utf-8")


def test_more_room_than_the_nominal_load_needs_is_bought_where_stock_runs_out():
    """Every other day it asks for 12 of the 8 that the small size holds."""
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": size, "cost": size} for size in (8, 12, 20)]
    customers = [{"id": "a", "x": 3, "y": 4, "observed": "4 12"}]
    priced = lrpsim.load(customers, depots, capacity=20, operations={"stock": 1, "lost_sale_cost": 5})
    solution = lrpsim.solve(priced, iterations=50)
    assert (solution.design.depots, solution.deterministic.depots) == ((("D", 12),), (("D", 8),))
    assert solution.saving.value == pytest.approx(0.5 * 4 * 5 - 4, abs=0.1)
    with pytest.warns(lrpsim.InputWarning, match=r"'D' on (49|50)\.\d% of days.*operations\.stock"):
        lrpsim.solve(lrpsim.load(customers, depots, capacity=20, depot_sizing="average_day"), iterations=5)


@pytest.mark.slow
def test_a_start_is_never_made_worse():
    scenario = lrpsim.load("example:operations")
    start = find(scenario, 1500).designs[0]
    for method in ("ils", "paper"):
        again = find(replace(scenario, seed=1), 1, start, method=method).designs[0]
        assert lrpsim.compare(scenario, [again, start], replications=20_000).best != "design 2"


@pytest.mark.slow
def test_iterations_repeat():
    model, limit = Model(lrpsim.load("example:operations")), SearchSettings(iterations=150)
    assert optimize(model, limit, 3).designs == optimize(model, limit, 3).designs


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from(list(KINDS)), st.integers(1, 14), st.sampled_from(["paper", "optimal"]))
def test_every_design_is_feasible_and_keeps_to_the_forced_depots(seed, kind, customers, policy):
    forced = [{}, {"force_open": ["D2"]}, {"force_closed": ["D1"]}][seed % 3]
    scenario = tiny(seed, kind, customers, policy=policy, demand="hybrid", **forced)
    elite = find(scenario, 30, elite=2)
    for design in (*elite.designs, elite.deterministic, *elite.by_depots):
        opened = set(dict(design.depots))
        assert lrpsim.violations(scenario, design) == []
        assert opened >= set(scenario.force_open) and not opened & set(scenario.force_closed)


def test_with_nothing_random_nothing_is_saved():
    scenario = scenario_of(
        [(30, 0, 4, 0, 30, 5), (30, 40, 4, 0, 50, 5)], [(0, 0, 100, 0)], operations={"late_cost": 100}
    )
    solution = lrpsim.solve(scenario, iterations=20)
    assert (solution.summary.total, solution.saving, solution.deterministic) == (160, None, solution.design)
    assert "saves" not in str(solution.details())


def test_the_baseline_keeps_its_windows():
    customers = [(30, 0, Observed((3, 5)), 0, 30, 5), (30, 40, 4, 0, 50, 5)]
    solution = lrpsim.solve(scenario_of(customers, operations={"late_cost": 100}), iterations=20)
    assert (len(solution.deterministic.routes), solution.saving.value) == (2, 0)


@pytest.mark.parametrize("method", ["ils", "paper"])
@pytest.mark.parametrize("seed", range(3))
def test_the_baseline_drives_its_better_direction_and_competes(method, seed):
    """The route fails at its second stop on every other day: near the depot that costs 2, and far out 100."""
    scenario = scenario_of([(50, 0, Observed((4, 6))), (1, 0, 5)], policy="reactive", vehicle_cost=5, seed=seed)
    solution = lrpsim.solve(scenario, method=method, iterations=20, replications=100)
    assert solution.deterministic.routes == solution.design.routes == design_of(scenario, "1 2").routes
    assert solution.saving.value == 0 and "no design was found that clearly beats" in str(solution.details())


@given(route_rule_cases())
def test_a_drafts_plan_is_the_one_that_the_engine_would_lay_out(case):
    scenario, design = case
    scenario = replace(scenario, policy="paper" if scenario.policy == "optimal" else scenario.policy)
    scenario = changed(
        scenario,
        vehicles=tuple(
            replace(kind, capacity=50 + kind.capacity, max_volume=60) for kind in scenario.instance.vehicles
        ),
        capacity=70,
        max_volume=scenario.instance.max_volume and 50,
        trips=9,
    )
    problem, model = FleetProblem(scenario), Model(scenario)
    drafts, depots = Drafts(problem, model), tuple(range(problem.depots))
    routes = tuple(drafts.routes_of(problem.tour(design)))
    draft = Draft(depots, (0,) * len(depots), routes)
    ours, theirs = drafts.plan(draft), build_plan(Itinerary(model, drafts.design(draft)))
    ours.routes["tag"] = theirs.routes["tag"]
    firsts = theirs.routes["first"]
    ours.stops["trip"] += np.repeat(theirs.stops["trip"][firsts], theirs.routes["end"] - firsts)
    tables = theirs._asdict()
    assert ours.looks_ahead == tables.pop("looks_ahead")
    for name, table in tables.items():
        is_bisected = name.endswith("limits") and scenario.policy == "fuzzy"  # the search stops at 1/4000 of a load
        for field in table.dtype.names or [...]:
            expected = pytest.approx(table[field], abs=70 / 4000) if is_bisected else pytest.approx(table[field])
            assert getattr(ours, name)[field] == expected, (name, field)
