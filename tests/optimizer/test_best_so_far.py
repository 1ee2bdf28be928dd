import pickle

import pytest
from builders import changed, design_of, scenario_of

import lrpsim
from optimizer.problem.best_so_far import in_terms_of
from optimizer.problem.budget import Budget
from scenarios.model.fleet import VehicleType
from scenarios.routes.feasibility import defects
from scenarios.transforms.generator import generate
from scenarios.transforms.new_sites import with_sites_of


def test_a_report_offers_the_cheapest_design_and_is_still_three_values():
    heard = []
    budget = Budget(None, 10, heard.append)
    budget.report("starting")
    for cost in (5, 3, 4):
        budget.record(cost, lambda cost=cost: f"design for {cost}")
    budget.report("searching")
    assert [progress.design for progress in heard] == [None, "design for 3"]
    assert pickle.loads(pickle.dumps(heard[1])) == tuple(heard[1]) == ("searching", 0, 3)


def test_a_stand_in_size_becomes_a_real_one():
    scenario = scenario_of([(3, 4, 6)], depots=[(0, 0, 100, 7)])
    stand_in = lrpsim.Design((lrpsim.OpenDepot("D1", 83),), design_of(scenario, "1").routes)
    heard = []
    in_terms_of(scenario, heard.append)(lrpsim.Progress("searching", 0, 1).offering(lambda: stand_in))
    assert heard[0].design == design_of(scenario, "1")


def test_the_offered_design_has_the_reported_cost_and_asking_changes_no_result():
    scenario = lrpsim.load(generate(15, 3), demand="deterministic")
    offered = []
    options = {"iterations": 5, "workers": 1, "replications": 2}
    watched = lrpsim.solve(scenario, progress=lambda step: offered.append((step.best, step.design)), **options)
    best, design = [pair for pair in offered if pair[1]][-1]
    assert lrpsim.simulate(scenario, design, replications=2).summary.total == pytest.approx(best)
    assert watched.design == lrpsim.solve(scenario, **options).design


@pytest.mark.parametrize(
    "rules",
    [
        {"size_range": 0.2},
        {"max_duration": 400},
        {"service_level": 0.5, "operations": {"stock": 1}},
        {"routes": "daily", "daily_effort": 5},
        {"credibility": 0.9, "demand": "fuzzy"},
        {"new_depots": "customers", "new_depot_cost": 1},
    ],
    ids=str,
)
@pytest.mark.slow
def test_each_kind_of_search_offers_designs_that_the_scenario_can_drive(rules):
    scenario = lrpsim.load(generate(8, 2), **{"demand": "hybrid"} | rules)
    assert_offers(changed(scenario, vehicles=(VehicleType("van"),)))


def test_the_search_by_regions_offers_designs(monkeypatch):
    monkeypatch.setattr("optimizer.methods.default.LARGE", 10)
    assert_offers(lrpsim.load(generate(30, 2), demand="deterministic"))


def assert_offers(scenario):
    offered = set()
    lrpsim.solve(scenario, iterations=2, workers=1, replications=2, progress=lambda step: offered.add(step.design))
    assert offered - {None}
    for design in offered - {None}:
        assert not list(defects(with_sites_of(scenario, design), design))
