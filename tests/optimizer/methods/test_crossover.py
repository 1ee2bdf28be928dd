"""The crossover of two drafts, and the search that uses it."""

import pytest
from builders import scenario_of
from hypothesis import given
from hypothesis import strategies as st
from tiny_scenarios import tiny

import lrpsim
from des.model import Model
from optimizer.methods.whole_day.crossover import borrow_routes
from optimizer.methods.whole_day.draft import DraftRoute
from optimizer.methods.whole_day.drafts import Drafts
from optimizer.methods.whole_day.parameters import SampleSize, WholeDayParameters
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize

SCENARIO = scenario_of([(x, 1, 1) for x in range(8)], [(0, 0, 100, 1), (7, 0, 100, 1)], operations={"stock": 1})
DRAFTS = Drafts(FleetProblem(SCENARIO), Model(SCENARIO))


def draft_of(*routes):
    """Each route is its depot, followed by its customers."""
    return DRAFTS.make(
        {depot: 0 for depot, *_ in routes}, [DraftRoute(depot, tuple(stops), 0) for depot, *stops in routes]
    )


def test_each_group_of_routes_is_borrowed_by_itself_and_keeps_its_turn():
    ours = draft_of((0, 0, 1), (0, 2), (0, 3), (1, 4, 5), (1, 6, 7))
    donor = draft_of((0, 1, 2), (0, 0), (0, 3), (1, 7, 6, 5, 4))
    assert set(borrow_routes(DRAFTS, ours, donor)) == {
        draft_of((0, 1, 2), (0, 0), (0, 3), (1, 4, 5), (1, 6, 7)),
        draft_of((0, 0, 1), (0, 2), (0, 3), (1, 7, 6, 5, 4)),
    }


def test_no_route_is_borrowed_from_a_closed_depot():
    ours = draft_of((0, 0, 1, 2, 3), (0, 4, 5, 6, 7))
    donor = draft_of((0, 3, 2, 1, 0), (1, 4, 5, 6, 7))
    assert list(borrow_routes(DRAFTS, ours, donor)) == [draft_of((0, 3, 2, 1, 0), (0, 4, 5, 6, 7))]


@given(st.lists(st.lists(st.integers(0, 4), min_size=8, max_size=8), min_size=2, max_size=2))
def test_a_child_visits_every_customer_once_on_its_parents_routes(assignments):
    ours, donor = (
        draft_of(*((number % 2, *(k for k in range(8) if route_of[k] == number)) for number in range(5)))
        for route_of in assignments
    )
    for child in borrow_routes(DRAFTS, ours, donor):
        assert sorted(stop for route in child.routes for stop in route.stops) == list(range(8))
        assert set(ours.routes) != set(child.routes) <= {*ours.routes, *donor.routes}


@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
def test_a_search_that_explores_repeats_and_is_no_worse_than_its_start(monkeypatch):
    few_days = dict.fromkeys(
        ("annealer_days", "racing_days", "polishing_days", "feedback_days"), SampleSize(1, 256, 256)
    )
    parameters = WholeDayParameters(least_trial=100, exploring_trials=(10, 40), fewest_exploring_trials=2, **few_days)
    monkeypatch.setattr("optimizer.methods.whole_day.search.WholeDayParameters", lambda: parameters)
    scenario = tiny(3, "all", 7)
    start = optimize(Model(scenario), SearchSettings(iterations=1, elite=1), 1).designs[0]
    first, again = (
        optimize(Model(scenario), SearchSettings(iterations=12, elite=1), 2, start).designs for _ in range(2)
    )
    assert first == again
    assert not any(lrpsim.violations(scenario, design) for design in first)
    assert lrpsim.compare(scenario, [first[0], start], replications=5000).best != "design 2"
