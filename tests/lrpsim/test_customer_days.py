"""What the replay says about each customer: its whole order, and a name that tells it from the others."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from builders import design_of, route_rule_cases, scenario_of
from hypothesis import given
from hypothesis import strategies as st
from mixes import mixes, under

import lrpsim
from des.fixed_routes import FixedRoutes
from des.model import Model
from lrpsim.views.orders import orders_of
from lrpsim.views.pages.player import player_data
from lrpsim.views.short_names import place_labels, shortened
from lrpsim.views.thinning import thinned
from scenarios.model.instance import Customer


def test_an_order_that_the_plan_cuts_is_told_whole():
    scenario = scenario_of([(3, 4, 2)], ((0, 0, 3, 0),), routes="daily", operations={"lost_sale_cost": 50})
    day = lrpsim.replay(scenario, design_of(scenario, "1"), what_if="demand.1=103")
    text = " ".join(day.lines())
    assert "ordered 103, delivered 3, lost 100" in text
    assert "only 3 of the 103" in text and "the order is 3" not in text
    (played,) = player_data([day.record])["days"]
    assert played["orders"] == {0: [2, 2, 0, 0, 0]}
    assert played["branches"][0]["orders"] == {0: [103, 3, 100, 0, 0]}


def test_an_order_that_two_vehicles_share_is_told_whole():
    scenario = scenario_of([(3, 4, 2)], routes="daily")
    day = lrpsim.replay(scenario, design_of(scenario, "1"), what_if="demand.1=14")
    arrivals = [line for line in day.lines() if "reaches customer" in line]
    assert len(arrivals) == 2 and all("of an order of 14" in line for line in arrivals)


@given(route_rule_cases(), mixes, st.sampled_from([None, "replan"]))
def test_the_order_that_is_shown_is_the_one_that_was_drawn(case, rules, dispatcher):
    scenario, design = case
    scenario = replace(under(rules, scenario), dispatcher=dispatcher)
    run = FixedRoutes(Model(scenario), design).day_run(0)
    orders = orders_of(run.events(), scenario.instance)
    for customer, demand in zip(scenario.instance.customers, run.drawn, strict=True):
        shown = orders[customer.id].ordered if customer.id in orders else 0
        assert shown == pytest.approx(demand) or (shown is None and customer.has_pickup)


@given(st.lists(st.text("ab", max_size=14), max_size=8))
def test_shortened_texts_stay_distinct(texts):
    assert len(set(shortened(texts, 7))) == len(set(texts))


def test_a_label_keeps_the_part_that_differs():
    ids = [f"DE-BERLIN-SUPERMARKET-{number}-LOADING-BAY-NORTH" for number in ("0417", "0418")]
    places = [Customer(id_, 0, 0, 1) for id_ in ids] + [Customer(id_, 0, 0, 1, name="Kiosk") for id_ in "AB"]
    first, second, *namesakes = place_labels(places)
    assert "0417" in first and "0418" in second and len(first) <= 20
    assert namesakes == ["Kiosk (A)", "Kiosk (B)"]


def test_a_large_day_keeps_the_vehicle_that_is_followed(monkeypatch):
    monkeypatch.setattr("lrpsim.views.thinning.MOST_EVENTS", 1)
    scenario = scenario_of([(3, 4, 2), (0, 5, 2), (5, 0, 2)])
    events = lrpsim.replay(scenario, design_of(scenario, "1", "2", "3")).events
    assert {event.vehicle for event in thinned(events, {3}).events} == {None, 1, 3}


def test_the_flags_choose_where_a_page_opens(cli, run_folder, solution):
    def first_day(*flags):
        cli("replay", run_folder, "--html", "day.html", *flags)
        return json.loads(re.search(r'id="replay-data">(.*?)</script>', Path("day.html").read_text("utf-8"))[1])[
            "days"
        ][0]

    assert first_day("--vehicle", 3, "--replications", 20, "--workers", 1)["followed"] == 3
    customer = next(
        event.target for event in lrpsim.replay(solution.scenario, solution.design) if event.event == "decision"
    )
    day = first_day("--weigh", customer)
    assert day["replication"] == 0 and day["weighing"]["text"][0].startswith("This was ")
    assert f"expects customer {customer} " in day["events"][day["weighing"]["index"]]["text"]


def test_a_page_refuses_the_verdict_on_another_day(tmp_path):
    scenario = scenario_of([(3, 4, 2), (0, 5, 2)], demand="stochastic")
    first, second = (lrpsim.replay(scenario, design_of(scenario, "1 2"), number) for number in (0, 1))
    with pytest.raises(lrpsim.InputError, match="not one of this day"):
        second.write_html(tmp_path / "day.html", weighed=first.weigh("2", 2))
