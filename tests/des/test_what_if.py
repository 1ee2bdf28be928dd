"""Changed days that were worked out on paper, and what must hold of every change."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import cases, changed, design_of, fleet_cases, recorded, scenario_of, with_customers
from hypothesis import given
from hypothesis import strategies as st
from mixes import mixes, under

import lrpsim
from des.experiments.day_run import DayRun, cost_of
from des.experiments.hindsight import best_decisions
from des.itinerary import Itinerary
from des.model import Model
from des.processes.changes import Change
from des.processes.engine import Engine
from scenarios.demand.distributions import Observed
from scenarios.model.variants import at_means

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

any_day = st.builds(lambda case, rules: lrpsim.replay(under(rules, *case), case[1], 3), fleet_cases(), mixes)


def triangle(second=4, **settings):
    """Legs of 5, 4 and 3, and a depot that costs 7. A detour before customer 2 adds 4, and a round trip from it 6."""
    scenario = scenario_of([(3, 4, 5), (3, 0, second)], **settings)
    return scenario, design_of(scenario, "1 2")


def two_vans(**rules):
    """Each has 10 to drive, and one dock loads each in 5. Customer 2 is due at 16, and the second van comes at 15."""
    rules = {"docks": 1, "loading_time": 5, "late_cost": 2, "lost_sale_cost": 100} | rules
    scenario = scenario_of([(3, 4, 5), (0, 5, 5, 0, 16)], operations=rules, plan_departures=False)
    return scenario, design_of(scenario, "1", "2")


def of_vehicles(day):
    return [event for event in day.events if event.vehicle]


@pytest.mark.parametrize(
    ("changes", "total", "parts_at"),
    [
        (["demand.2=6"], 19 + 6, 9),
        (["demand.1=7"], 19 + 4, 5),
        (["demand.1=7", "restock.2=false"], 19 + 6, 5),
        (["demand.2=26"], 19 + 18, 9),
        (["restock.2=true"], 19 + 4, 5),
        (["breakdown.1=2+30"], 19, 2),
        (["start.1=8"], 19, 0),
    ],
)
def test_a_change_on_one_route(changes, total, parts_at):
    day = lrpsim.replay(*triangle(), what_if=changes)
    assert (day.real.total, day.total, day.consequences.parts_at) == (19, total, parts_at)
    assert day.changes == changes


@pytest.mark.parametrize(
    ("rules", "change", "late", "affected"),
    [
        ({}, "outage.D1=0+3", 2, [1, 2]),
        ({}, "outage.D1=0-3", 2, [1, 2]),
        ({}, "start.1=4", 0, [1, 2]),  # the second van is loaded first
        ({}, "start.2=9", 3, [2]),
        ({}, "breakdown.2=12+7", 6, [2]),
        ({"outages": [{"depot": "D1", "duration": 10}]}, "outage.D1=none", 0, [1, 2]),
        ({"breakdowns": [{"vehicle": 2, "start": 11, "duration": 9}]}, "breakdown.2=none", 0, [2]),
        ({"loading_time": 8}, "queue.D1=none", 0, [2]),
    ],
)
def test_a_change_where_vans_share_a_dock(rules, change, late, affected):
    day = lrpsim.replay(*two_vans(**rules), what_if=change)
    assert (day.total, day.consequences.affected) == (27 + 2 * late, affected)


def test_the_van_that_now_queues_is_named():
    scenario, design = two_vans()
    design = replace(design, routes=(replace(design.routes[0], start=0), replace(design.routes[1], start=5)))
    told = " ".join(str(lrpsim.replay(scenario, design, what_if="start.1=3").consequences).split())
    assert "31.00 instead of 27.00: 4.00 more. 1 more order would have been late." in told
    assert "waits 3 time units for a dock instead of 0; now late at '2'; back at 23" in told


def test_a_depot_that_is_closed_all_day_loses_its_sales():
    assert lrpsim.replay(*two_vans(), what_if="outage.D1=all").total == 7 + 10 * 100


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("restock.2=false", "made that choice anyway"),
        ("restock.1=true", "first stop of its trip"),
        ("demand.1=5", "that was the demand anyway"),
        ("outage.D1=none", "no such outage"),
        ("breakdown.1=none", "no such breakdown"),
        ("breakdown.1=500+5", "no longer drives at that time"),
    ],
)
def test_a_change_without_effect_says_so(change, reason):
    found = lrpsim.replay(*triangle(), what_if=change).consequences
    assert (found.without_effect, found.parts_at, found.difference) == ([change], None, 0)
    assert reason in str(found)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["demand.22=1"], "no customer '22'; did you mean '2'"),
        (["outage.d1=none"], "did you mean 'D1'"),
        (["demnd.1=3"], "did you mean 'demand'"),
        (["demand.1=-3"], "at least 0"),
        (["demand.1=nan"], "at least 0"),
        (["restock.2=maybe"], "true or false"),
        (["breakdown.2=none"], "from 1 to 1"),
        (["breakdown.1=5"], "START.DURATION"),
        (["outage.D1=9-3"], "START-END"),
        (["outage.D1=all"], "Set one, such as operations.lost_sale_cost"),
        (["demand"], "KIND.NAME=VALUE"),
        (["demand.1=3", "demand.1=4"], "also gave demand.1=3, which changes the same thing"),
    ],
)
def test_a_wrong_change_is_refused(changes, words):
    with pytest.raises(lrpsim.InputError, match=words):
        lrpsim.replay(*triangle(), what_if=changes)


def test_times_of_day_and_the_depots_hours():
    scenario, design = triangle()
    scenario = changed(scenario, [(480, 1020)], clock=True)
    assert of_vehicles(lrpsim.replay(scenario, design, what_if="start.1=09:30"))[-1].time == 570 + 12
    with pytest.raises(lrpsim.InputError, match="opens at 08:00"):
        lrpsim.replay(scenario, design, what_if="start.1=9")


def test_a_recorded_day_can_be_changed():
    scenario = recorded([[40, 30], [70, 45], [40, 30]], policy="reactive")
    day = lrpsim.replay(scenario, design_of(scenario, "1 2"), date="2026-01-06", what_if="demand.1=55")
    assert (day.real.total, day.total) == (120 + 100, 120)


def test_a_policy_that_does_not_repeat_itself_is_refused():
    class Fickle:
        answers = itertools.cycle([True, False])

        def should_restock(self, _):
            return next(self.answers)

    with pytest.raises(lrpsim.InputError, match="decides differently"):
        lrpsim.replay(*triangle(policy=Fickle()), what_if="demand.1=2")


@given(any_day)
def test_no_change_and_the_choices_that_were_made_give_the_same_log(day):
    assert day.what_if().events == day.events
    made = [f"restock.{event.target}={event.restock}" for event in day if event.event == "decision"]
    again = day.what_if(*made, *(f"start.{e.vehicle}={e.time!r}" for e in day if e.event == "start" and e.time < 50))
    assert [event for event in again if event.event != "what_if"] == day.events


@given(any_day, st.data())
def test_nothing_differs_before_a_change_can_be_felt(day, data):
    moments = {"outage.D1=9+4": 9, "breakdown.1=7+3": 7}
    moments |= {f"restock.{e.target}={not e.restock}": e.time for e in day if e.event == "decision"}
    if not day.scenario.skip_without_order:
        moments |= {f"demand.{e.node}=11": e.time for e in day.events[::-1] if e.event == "arrive" and e.amount}
    change = data.draw(st.sampled_from(sorted(moments)))
    before = [[e for e in of_vehicles(one) if e.time < moments[change]] for one in (day, day.what_if(change))]
    assert before[0] == before[1]


@given(fleet_cases(), mixes)
def test_a_mishap_that_is_put_in_is_one_that_was_scheduled(case, rules):
    scenario, design = under(rules, *case, plan_departures=False), case[1]
    outages = [*rules.get("outages", ()), {"depot": "D1", "start": 4, "duration": 6}]
    breakdowns = [*rules.get("breakdowns", ()), {"vehicle": 1, "start": 8, "duration": 5}]
    scheduled = under(rules | {"outages": outages, "breakdowns": breakdowns}, *case, plan_departures=False)
    compiled = lrpsim.simulate(scheduled, design, 1).days.total[0]
    assert lrpsim.replay(scenario, design, what_if=["outage.D1=4+6", "breakdown.1=8+5"]).total == pytest.approx(
        compiled
    )


def test_causes_by_experiment_need_not_add_up():
    """The second van is due at 16. It comes at 34: an outage of 10, 5 each to queue, load and drive, and 9 more."""
    rules = {"outages": [{"depot": "D1", "duration": 10}], "breakdowns": [{"vehicle": 2, "start": 0, "duration": 9}]}
    day = lrpsim.replay(*two_vans(**rules))
    assert day.total == 27 + 2 * 18
    found = {cause["kind"]: cause["total_without"] for cause in day.to_dict()["causes"]}
    assert found == {"outage": 27 + 2 * 8, "breakdown": 27 + 2 * 9, "queue": 27 + 2 * 13}


@pytest.mark.parametrize(
    ("high_days", "demand", "verdict"),
    [
        (1, 2, "a good decision"),
        (1, 8, "a good decision, and bad luck"),
        (9, 8, "a bad decision"),
        (9, 2, "a bad decision, and good luck"),
    ],
)
def test_bad_decision_or_bad_luck(high_days, demand, verdict):
    """From customer 1 on, driving on costs 7, and 6 more on a high day. Restocking costs 11."""
    law = Observed((8,) * high_days + (2,) * (10 - high_days))
    found = lrpsim.replay(*triangle(law, policy="reactive"), what_if=f"demand.2={demand}").weigh("2").to_dict()
    assert found["verdict"] == verdict
    assert (found["restock"]["on_average"]["value"], found["restock"]["today"]) == (11, 11)
    assert found["drive_on"]["on_average"]["value"] == pytest.approx(7 + 0.6 * high_days, abs=0.15)
    assert found["drive_on"]["today"] == (13 if demand == 8 else 7)


def test_a_driver_knows_that_the_day_is_busy_and_who_has_ordered():
    busy = scenario_of([(3, 4, Observed((2, 6))), (3, 0, Observed((2, 6)))], correlation=1, policy="reactive")
    weighed = lrpsim.replay(busy, design_of(busy, "1 2"), what_if="demand.1=6").weigh("2")
    assert weighed.to_dict()["drive_on"]["on_average"]["value"] == 13
    seldom = triangle(Observed((0, 0, 0, 8)), policy="reactive", skip_without_order=True)
    assert lrpsim.replay(*seldom, what_if="demand.2=1").weigh("2").to_dict()["drive_on"]["on_average"]["value"] == 13


def test_a_driver_knows_that_the_depot_was_open_but_not_that_it_has_closed_since():
    rules = {"lost_sale_cost": 100, "outage_probability": 0.5, "outage_all_day": True}
    day = lrpsim.replay(*triangle(8, operations=rules), what_if=["outage.D1=none", "outage.D1=3"])
    found = day.weigh("2").to_dict()
    assert (found["restock"]["on_average"]["value"], found["restock"]["today"] > 300) == (11, True)


@given(fleet_cases(), mixes)
def test_with_nothing_random_the_average_is_the_day(case, rules):
    """So a vehicle that meets no other goes on in a fresh day as it did in its own."""
    scenario = at_means(under({key: value for key, value in rules.items() if key not in ("docks", "stock")}, *case))
    day = lrpsim.replay(scenario, case[1])
    for decision in [event for event in day if event.event == "decision"][-1:]:
        found = day.weigh(decision.target, days=2).found
        assert [c.on_average.value for c in found[1:3]] == pytest.approx([c.today for c in found[1:3]])


def test_regret_on_paper():
    """Customer 2 wants 8 on nine days in ten. Driving on then costs 6, a detour always 4, and hindsight 4 then."""
    found = lrpsim.regret(*triangle(Observed((8,) * 9 + (2,)), policy="reactive"), replications=4000, workers=1)
    means = [found.against_optimal.value, found.against_hindsight.value, found.totals["optimal"].value]
    assert means == pytest.approx([5.4 - 4, 5.4 - 3.6, 23], abs=0.1)
    ((vehicle, customer, loss, restocks, drives_on),) = found.stops
    assert (vehicle, customer, loss.value, restocks, drives_on) == (1, "2", pytest.approx(means[0]), 0, 1)


@given(fleet_cases(), mixes)
@pytest.mark.slow
def test_regret_agrees_with_the_compiled_engine_and_its_stops_add_up(case, rules):
    scenario, design = under(rules, *case), case[1]
    found = lrpsim.regret(scenario, design, replications=4, workers=1)
    totals = [lrpsim.simulate(s, design, 4).summary.total for s in (scenario, replace(scenario, policy="optimal"))]
    assert [found.totals[name].value for name in ("policy", "optimal")] == pytest.approx(totals)
    assert sum(stop.loss.value for stop in found.stops) == pytest.approx(totals[0] - totals[1], abs=1e-6)


@given(cases(), st.booleans())
def test_on_a_route_by_itself_no_decisions_beat_hindsight(case, has_volume):
    scenario, design = case
    if has_volume:
        scenario = changed(with_customers(scenario, volume_per_unit=[0.5, 2, 1] * 3), max_volume=14)
    run = DayRun.of(Engine(Itinerary(Model(scenario), design)), 0)
    best = best_decisions(run.engine.routes[0], run.drawn)

    def cost(choices):
        return cost_of(run.under(*map(Change, ["restock"] * 9, best, choices)).events(only=1))

    every = [cost(choices) for choices in itertools.product([False, True], repeat=len(best))]
    assert cost(best.values()) == pytest.approx(np.min(every))
    assert cost(best.values()) <= cost_of(run.events(only=1)) + 1e-9


@pytest.mark.parametrize(("wanted", "driving_on"), [(8, 4 + 3 + 4), (19, 4 + 10 + 3 + 4)])
def test_weighing_knows_what_a_whole_load_has_told(wanted, driving_on):
    scenario = scenario_of([(3, 0, 6), (3, 4, Observed((8, 19))), (0, 4, 0.5)], trips=2, policy="reactive")
    day = lrpsim.replay(scenario, design_of(scenario, "2 | 1 2 3"), what_if=f"demand.2={wanted}")
    assert day.weigh("2", days=50).to_dict()["drive_on"]["on_average"]["value"] == pytest.approx(driving_on)


def closing_early():
    """Whoever drives on to customer 2 and is short there finds the depot closed, and loses the sale."""
    scenario = scenario_of([(3, 0, 5), (3, 4, Observed((2, 7)))], policy="reactive")
    scenario = changed(scenario, [(0, 11.5)])
    return scenario, design_of(scenario, "1 2")


def test_a_choice_that_saves_by_coming_late_is_not_called_good():
    """A round trip from customer 2 makes its order late, which has no price."""
    scenario = scenario_of([(3, 0, 5), (3, 4, Observed((2, 2, 2, 7)))], policy="reactive")
    scenario = with_customers(scenario, latest=[None, 11.5])
    day = lrpsim.replay(scenario, design_of(scenario, "1 2"), what_if="demand.2=7")
    found = day.weigh("2", days=200).to_dict()
    assert found["verdict"] == "a choice between cost and service"
    assert (found["drive_on"]["let_down_today"], found["restock"]["let_down_today"]) == (1, 0)
    assert found["drive_on"]["let_down"] == pytest.approx(0.25, abs=0.1)
    assert [experiment.spared for experiment in day.experiments] == [1]


def test_regret_says_when_the_policies_let_other_numbers_of_customers_down():
    scenario = scenario_of([(3, 0, 5), (3, 4, Observed((2, 7)), 0, 12)], policy="reactive")
    assert "under optimal restocking" in lrpsim.regret(scenario, design_of(scenario, "1 2"), replications=50).caution


def test_the_rest_of_a_day_leaves_out_the_pay_so_far():
    found = lrpsim.replay(*triangle(time_cost=2)).weigh("2", days=2).to_dict()
    assert (found["drive_on"]["today"], found["restock"]["today"]) == pytest.approx((7 * 3, 11 * 3))


def test_waiting_for_a_depot_puts_no_driving_down_to_its_outage():
    rules = {"lost_sale_cost": 10, "outages": [{"depot": "D1", "start": 2, "duration": 20}]}
    day = lrpsim.replay(*triangle(6, operations=rules, policy="reactive"))
    assert [(cause["kind"], cause["cost"]) for cause in day.to_dict()["causes"]] == [("demand", 6)]


def test_a_time_of_day_needs_a_clock():
    with pytest.raises(lrpsim.InputError, match="has no clock"):
        lrpsim.replay(*triangle(), what_if="start.1=09:00")
