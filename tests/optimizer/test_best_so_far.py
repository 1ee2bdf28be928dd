import pickle

import pytest
from builders import design_of, scenario_of

import lrpsim
from optimizer.problem.best_so_far import in_terms_of
from optimizer.problem.budget import Budget
from scenarios.transforms.generator import generate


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
