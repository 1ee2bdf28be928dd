"""What holds on every day with a dispatcher, over random mixes of all rules."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from des.fixed_routes import FixedRoutes
from des.model import Model
from des.results.causes import causes_of
from des.results.tally import tally
from lrpsim.jobs.trace_match import first_mismatch
from lrpsim.views.vehicle_positions import build_tracks
from tests.builders import cases, route_rule_cases
from tests.mixes import mixes, under

DAYS = 2
mixed_cases = cases() | st.builds(lambda case, rules: (under(rules, case[0]), case[1]), route_rule_cases(), mixes)


def days_of(scenario, design, **code):
    driven = FixedRoutes(Model(replace(scenario, **code)), design)
    return [driven.day_run(day).events() for day in range(DAYS)]


def idle(day):
    while True:
        yield day.env.timeout(7)


def mischief(day):
    for _ in range(3):
        yield day.env.timeout(day.rng.integers(0, 15))
        day.break_down(int(day.rng.integers(len(day.vehicles))) + 1, day.rng.integers(0, 9))
        day.close_depot("D1", day.rng.integers(0, 9))
        day.slow_down(1 + day.rng.random(), 10)


def erratic(state):
    """Takes every kind of action, at random."""
    rng = state.rng
    chance = rng.random()
    if chance < 0.35:
        return None
    if chance < 0.42:
        return lrpsim.Wait(3 * rng.random() + 0.1)
    if chance < 0.55:
        able = [one for one in state.vehicles if one.status not in ("going_home", "finished")]
        able = [one for one in able if one.status != "broken_down"]
        return lrpsim.Reroute(rng.permutation(state.open_customers)[:3].tolist(), rng.choice([v.number for v in able]))
    actions = [action for action in state.legal_actions if not isinstance(action, lrpsim.Skip) or chance > 0.9]
    return actions[rng.integers(len(actions))]


@settings(max_examples=25)
@given(mixed_cases)
def test_following_the_plan_costs_what_the_policy_costs_on_every_day(case):
    expected = tally(days_of(*case))
    followers = {"dispatcher": lambda state: None}, {"dispatcher": lambda state: state.planned_action}
    for code in (*followers, {"processes": (idle,)}):
        found = tally(days_of(*case, **code))
        for name, column in expected.columns.items():
            assert found.columns[name] == pytest.approx(column, rel=1e-9, abs=1e-9), (name, code)


@settings(max_examples=15)
@given(mixed_cases, st.sampled_from([erratic, erratic, "replan"]), st.sampled_from([(), (mischief,)]))
def test_whatever_a_dispatcher_does_all_driving_is_paid_and_all_orders_are_accounted_for(case, dispatcher, processes):
    scenario, design = case
    instance = scenario.instance
    days = days_of(scenario, design, dispatcher=dispatcher, processes=processes)
    assert days == days_of(scenario, design, dispatcher=dispatcher, processes=processes)
    for events, planned in zip(days, days_of(scenario, design), strict=True):
        assert [event.time for event in events] == sorted(event.time for event in events)
        assert _orders_in(events) == pytest.approx(_orders_in(planned))
        for start in (event for event in events if event.event == "start"):
            log = [event for event in events if event.vehicle == start.vehicle]
            paid = sum(event.cost for event in log if event.cost_kind in ("routing", "failure"))
            rate = instance.vehicle_types[start.detail].distance_cost
            assert paid == pytest.approx(rate * _distance_in(log, instance))
            assert all(0 <= event.load <= start.capacity * (1 + 1e-9) for event in log)
        extra = sum(event.cost for event in events if event.cost_kind in ("failure", "penalty"))
        explained = sum(cause.cost - cause.effects.get("paid time", 0) for cause in causes_of(events, scenario))
        assert explained == pytest.approx(extra, abs=1e-6)
        assert first_mismatch(events, scenario, FixedRoutes(Model(scenario), design).design) is None
        for track in build_tracks(events, instance).values():
            assert all(a.time < b.time or (a.x, a.y) == pytest.approx((b.x, b.y)) for a, b in pairwise(track))


def _orders_in(events):
    orders = Counter()
    for event in events:
        if event.event in ("deliver", "collect", "lost_sale"):
            orders[event.target or event.node] += event.amount
    return {customer: amount for customer, amount in orders.items() if amount}


def _distance_in(log, instance):
    """The length of a vehicle's way, from the places in its events."""

    def node(kind, id_):
        return np.array([(instance.depot_nodes if kind == "depot" else instance.customer_nodes)[id_]])

    distance = 0.0
    here = node("depot", log[0].node)
    for event in log:
        if event.event == "turn_back":
            there = node(event.detail, event.target)
            distance += event.amount * (instance.distance(here, there) + instance.distance(there, here))[0]
        elif event.event == "arrive":
            distance += instance.distance(here, node(event.node_kind, event.node))[0]
            here = node(event.node_kind, event.node)
    return distance
