"""Recombining routes by their simulated costs, and the delays that the annealer is told of."""

from itertools import product

import numpy as np
import pytest
from builders import scenario_of

from des.compiled.engine import run_plan
from des.model import Model
from optimizer.methods.whole_day.days import SearchDays
from optimizer.methods.whole_day.draft import DraftRoute
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.methods.whole_day.recombination import SimulatedRoutes
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.objective import Objective

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


def judge_of(scenario):
    parameters = WholeDayParameters()
    return SearchDays(FleetProblem(scenario), Model(scenario), Objective(0, 0.95), parameters).judge(
        parameters.racing_days
    )


def scored(judge, *routes):
    """Each route is its customers, from the first depot, in the order of loading."""
    offers = dict.fromkeys(range(len(judge.drafts.offers)), 0)
    return judge.score(judge.drafts.make(offers, [DraftRoute(0, stops, 0) for stops in routes]))


def recombined(judge, parents):
    routes = SimulatedRoutes(judge)
    for parent in parents:
        routes.add(parent)
    best = min(parents, key=lambda parent: parent.objective)
    return routes.recombination(best.draft, judge.drafts.problem, Budget(None, None))()


def test_the_best_routes_of_three_drafts_are_combined():
    """Three pairs of neighbours lie 10 and 11 from the depot. Each draft serves only one pair by one route, of 22."""
    customers = [(x * reach, y * reach, 5) for (x, y), reach in product([(1, 0), (0, 1), (-1, 0)], (10, 11))]
    judge = judge_of(scenario_of(customers, operations={"stock": 1}))
    pairs = [(0, 1), (2, 3), (4, 5)]
    parents = [scored(judge, pair, *((k,) for k in range(6) if k not in pair)) for pair in pairs]
    assert recombined(judge, parents).objective == pytest.approx(7 + 3 * 22)


def test_two_routes_cannot_both_load_first_at_one_dock():
    """Whoever loads second is 5 or 8 late. Each route is on time in one draft, but they cannot both be."""
    customers = [(10, 0, 10, 0, 25), (-10, 0, 10, 0, 22)]
    judge = judge_of(scenario_of(customers, operations={"docks": 1, "loading_time": 10, "late_cost": 1}))
    found = recombined(judge, [scored(judge, (0,), (1,)), scored(judge, (1,), (0,))])
    assert found.objective == pytest.approx(7 + 40 + 5)


def test_the_delay_of_a_vehicle_that_loads_elsewhere_includes_its_way_back():
    """Its own depot is closed. The other is 30 further from the customer, and loading takes 5."""
    rules = {"loading_time": 5, "outages": [{"depot": "D1", "start": 0}]}
    judge = judge_of(scenario_of([(10, 0, 5)], [(0, 0, 100, 7), (-30, 0, 100, 7)], operations=rules))
    departures = np.zeros((1, 1))
    run_plan(judge.setting, judge.drafts.plan(scored(judge, (0,)).draft), judge.draws, judge.days[:1], departures)
    assert departures.item() == pytest.approx(30 + 5 + 30)
