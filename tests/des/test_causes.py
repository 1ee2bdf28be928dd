"""The depot is at (0, 0), customer 1 at (30, 0) and customer 2 at (30, 40). A vehicle holds 10."""

from dataclasses import replace

import pytest
from builders import changed, design_of, one_day, scenario_of
from hypothesis import given
from hypothesis import strategies as st

import lrpsim
from des.results.causes import causes_of
from lrpsim.views.cause_sentences import story

TWO = [(30, 0, 4), (30, 40, 4)]
WINDOW = [(30, 0, 4), (30, 40, 4, 0, 70)]


def causes(day):
    return {(cause.kind, cause.subject): pytest.approx(dict(cause.effects)) for cause in causes_of(day.events)}


def test_a_round_trip_belongs_to_the_demand_that_forced_it():
    scenario = scenario_of(TWO)
    day = one_day(scenario, design_of(scenario, "1 2"), [4, 9])
    assert causes(day) == {("demand", "1"): {"travel": 100}}
    assert "on route 1 cost 100.00 in extra driving: customer 2 ordered 9 instead of the usual 4." in day.explain()
    assert day.events[causes_of(day.events)[0].event].amount == 9


def test_a_high_first_demand_is_named_too():
    scenario = scenario_of(TWO)
    assert (
        "1 ordered 8 when the vehicle had 6 to spare" in one_day(scenario, design_of(scenario, "1 2"), [8, 4]).explain()
    )


def test_lateness_is_shared_among_the_delays_and_the_rest_is_the_plans():
    """Loading takes 5, the outage 10 and the repair 30, so it is 45 late."""
    mishaps = {"outages": [{"depot": "D1", "start": 0, "duration": 10}]}
    mishaps |= {"breakdowns": [{"vehicle": 1, "start": 20, "duration": 30}]}
    scenario = scenario_of(WINDOW, operations={"late_cost": 2, "loading_time": 5, "lost_sale_cost": 9} | mishaps)
    found = causes(one_day(scenario, design_of(scenario, "1 2"), [4, 4]))
    assert found == {
        ("breakdown", "1"): {"lateness": 60},
        ("outage", "D1"): {"lateness": 20},
        ("pace", "1"): {"lateness": 10},
    }


def test_a_queue_and_an_empty_depot():
    """The second vehicle waits 25 and loads for 25, and is 30 late. Then the stock of 5 leaves 3 unsold."""
    scenario = scenario_of(WINDOW, operations={"late_cost": 1, "docks": 1, "loading_time": 25})
    day = one_day(scenario, design_of(scenario, "1", "2"), [4, 4])
    assert causes(day) == {("queue", "D1"): {"lateness": 25}, ("pace", "2"): {"lateness": 5}}
    scenario = scenario_of(TWO, operations={"stock": 0.05, "lost_sale_cost": 1000})
    dearest = causes_of(one_day(scenario, design_of(scenario, "1 2"), [4, 4]).events)[0]
    assert (dearest.kind, dearest.subject, dearest.effects["lost sales"]) == ("stock", "D1", pytest.approx(3000))


def test_the_parts_add_up_on_any_day():
    harsh = {"outage_probability": 0.5, "breakdown_probability": 0.4, "stock": 0.8}
    scenario = lrpsim.load("example:operations", growth=1.1, operations=harsh)
    ids = [customer.id for customer in scenario.instance.customers]
    depots = tuple(lrpsim.OpenDepot(id_, sizes[-1].capacity) for id_, sizes in list(scenario.offers.items())[:2])
    design = lrpsim.Design(depots, tuple(lrpsim.Route(depots[k % 2].id, tuple(ids[k::7])) for k in range(7)))

    @given(st.integers(0, 10**6))
    def check(replication):
        day = lrpsim.replay(scenario, design, replication)
        parts = story(day.events)
        assert sum(cause.cost for cause in causes_of(day.events)) == pytest.approx(
            day.costs["failure"] + day.costs["penalty"]
        )
        assert sum(part.cost for part in parts) == pytest.approx(day.total, abs=0.0051)
        assert len(parts) <= 4

    check()


def test_a_short_load_at_a_stand_in_belongs_to_the_outage_that_sent_the_vehicle_there():
    """D1 opens again at 15, and the second vehicle has left only 5 at D2."""
    rules = {"stock": 1, "lost_sale_cost": 9, "outages": [{"depot": "D1", "start": 0, "duration": 15}]}
    scenario = scenario_of([*TWO, (0, 20, 9)], [(0, 0, 100, 0), (0, 10, 15, 0)], operations=rules)
    assert list(causes(one_day(scenario, design_of(scenario, "1 2", "D2 3"), [4, 4, 9]))) == [("outage", "D1")]


@pytest.mark.parametrize("outages", [[], [{"depot": "D1", "start": 10, "duration": 5}]])
def test_a_depot_that_is_past_its_hours_has_no_outage(outages):
    """The vehicle lacks 3 at customer 2, and is back at 120. The depot has closed at 119."""
    scenario = scenario_of(TWO, operations={"lost_sale_cost": 1000, "outages": outages})
    scenario = changed(scenario, depots=(replace(scenario.instance.depots[0], latest=119),))
    day = one_day(scenario, design_of(scenario, "1 2"), [4, 9])
    dearest = causes_of(day.events)[0]
    assert (dearest.kind, dearest.effects["lost sales"]) == ("hours", pytest.approx(3000))
    assert "The opening hours of depot D1 cost" in day.explain()
    assert "outage" not in day.explain()
