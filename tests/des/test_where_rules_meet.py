"""What must hold under any mix of rules, and that agreement between the engines cannot show."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from builders import changed, design_of, fleet_cases, route_rule_cases, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st
from mixes import mixes, under

import lrpsim
from des.mean_day import timetables
from scenarios.model.fleet import VehicleType
from scenarios.model.instance import Depot, Size
from scenarios.routes.departures import departures, outlines_of

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
LIMITS = st.fixed_dictionaries(
    {"max_duration": st.sampled_from([None, 45, 90]), "max_distance": st.sampled_from([None, 60])}
)
NOTHING_RANDOM = {"travel_variation": 0, "service_variation": 0, "outage_probability": 0, "breakdown_probability": 0}
NOTHING_RANDOM |= {"outage_duration": None, "repair_time": None, "outage_all_day": False}


def is_a_stop(event):
    return event.detail == "unvisited" or (event.event == "arrive" and event.amount is not None)


def beyond(scenario, design, day):
    """The limits and hard windows that a log breaks, worked out from its places and times alone."""
    instance, found = scenario.instance, set()
    nodes = {"customer": instance.customer_nodes, "depot": instance.depot_nodes}
    for number, route in enumerate(design.routes, 1):
        log = [event for event in day.events if event.vehicle == number and event.event != "skip"]
        if not log:
            continue
        path = [nodes[event.node_kind][event.node] for event in log]
        vehicle, closes = instance.vehicle_types[route.vehicle], instance.places[path[0]].latest or math.inf
        closes = min(closes if vehicle.return_to_depot else math.inf, vehicle.latest)
        reached = {
            "max_distance": (instance.distance(np.array(path[:-1]), np.array(path[1:])).sum(), vehicle.max_distance),
            "max_duration": (log[-1].time - log[0].time, vehicle.max_duration),
            "closing": (log[-1].time, closes),
            "shift_length": (log[-1].time - log[0].time, scenario.operations.shift_length or math.inf),
            "max_stops": (sum(is_a_stop(event) for event in log), vehicle.max_stops),
        }
        found |= {name for name, (value, limit) in reached.items() if value > limit + 1e-6}
        for event, node in zip(log, path, strict=True):
            if event.event == "deliver" and event.time - event.duration > (instance.places[node].latest or 1e99) + 1e-6:
                found.add("window")
            if event.detail == "unvisited" and instance.customers[nodes["customer"][event.target]].latest is not None:
                found.add("window")
    return found


@settings(max_examples=80)
@given(route_rule_cases(), mixes, LIMITS)
def test_a_design_is_called_feasible_exactly_if_its_mean_day_keeps_every_limit(case, rules, limits):
    scenario, design = case
    scenario = under(
        rules | NOTHING_RANDOM, scenario, design, demand="deterministic", skip_without_order=False, **limits
    )
    scenario = replace(scenario, policy="reactive")
    broken = beyond(scenario, design, lrpsim.replay(scenario, design)) - {"shift_length"}
    words = {name: name for name in ("max_distance", "max_duration", "max_stops")}
    words |= {"is back at": "closing", "the hours of vehicle": "closing", "windows": "window"}
    said = {name for word, name in words.items() if any(word in text for text in lrpsim.violations(scenario, design))}
    assert said == broken - (set() if scenario.timing.keeps_windows else {"window"})


@given(route_rule_cases(), mixes, LIMITS)
def test_over_limits_counts_the_days_whose_log_goes_beyond_a_limit(case, rules, limits):
    scenario, design = under(rules, *case, **limits), case[1]
    days = Counter(name for k in range(4) for name in beyond(scenario, design, lrpsim.replay(scenario, design, k)))
    shares = lrpsim.simulate(scenario, design, 4).summary.over_limits
    assert {name: 4 * share.value for name, share in shares.items() if share.value} == {
        name: count for name, count in days.items() if name != "window"
    }


@settings(max_examples=100)
@given(route_rule_cases())
def test_the_annealers_account_of_a_route_is_its_mean_day(case):
    """As long as nothing holds it up, which the search leaves to the simulation."""
    scenario, design = case
    depots = tuple(replace(depot, latest=None) for depot in scenario.instance.depots)
    roomy = tuple(replace(kind, capacity=500, max_volume=None) for kind in scenario.instance.vehicles)
    scenario = changed(
        lrpsim.load(scenario, operations={"loading_time": 2}),
        depots=depots,
        vehicles=roomy,
        capacity=500,
        max_volume=None,
    )
    for planned, day in zip(outlines_of(scenario, design.routes), timetables(scenario, design), strict=True):
        assert (planned.start, planned.finish, planned.distance) == pytest.approx((day.start, day.finish, day.distance))


@settings(max_examples=60)
@given(fleet_cases(), mixes, st.integers(0, 99))
def test_goods_and_money_are_conserved_depot_by_depot(case, rules, number):
    scenario, design = under(rules, *case), case[1]
    share, day = scenario.operations.stock or math.inf, lrpsim.replay(scenario, design, number)
    stock, load, worth = {id_: share * size for id_, size in design.depots}, defaultdict(float), defaultdict(float)
    for event in day.events:
        vehicle = event.vehicle
        if event.event == "refill":
            began = event.time - event.duration
            assert began <= scenario.timing.closing_times[event.node] + 1e-6
            stock[event.node] -= event.amount
            load[vehicle], worth[vehicle] = (
                load[vehicle] + event.amount,
                worth[vehicle] + event.amount * scenario.sites.unit_costs[event.node],
            )
        elif event.event == "deliver":
            assert event.cost * load[vehicle] == pytest.approx(event.amount * worth[vehicle], abs=1e-6)
            load[vehicle], worth[vehicle] = load[vehicle] - event.amount, worth[vehicle] - event.cost
        elif event.event == "finish":
            stock[event.node] += load[vehicle]
        assert min(stock.values()) >= -1e-6
        assert vehicle is None or event.load == pytest.approx(load[vehicle], abs=1e-6)


@settings(max_examples=60)
@given(fleet_cases(), mixes, st.integers(0, 99))
def test_no_log_has_too_much_driving_or_volume_or_too_little_pay(case, rules, number):
    scenario, design = under(rules, *case), case[1]
    instance, day = scenario.instance, lrpsim.replay(scenario, design, number)
    for vehicle, route in enumerate(design.routes, 1):
        pool, log = instance.vehicle_types[route.vehicle], [e for e in day.events if e.vehicle == vehicle]
        log, driven, volume = [event for event in log if event.event != "skip"], 0.0, 0.0
        for before, event in pairwise(log):
            if event.event in ("arrive", "breakdown") or (event.event == "break" and event.detail is None):
                driven += event.time - before.time
            assert driven <= pool.break_after + 1e-6
            if event.event == "resume":
                assert event.time - before.time == pytest.approx(pool.break_duration)
            if event.event == "resume" or (event.event == "wait" and event.duration >= pool.break_duration - 1e-9):
                driven = 0.0
            if event.event == "deliver":
                volume += event.amount * instance.unit_volume[instance.customer_nodes[event.node]]
            assert volume <= pool.max_volume + 1e-6
            volume = 0.0 if event.event == "refill" else volume
        paid = sum(event.cost for event in log if event.cost_kind == "time")
        assert paid == pytest.approx(pool.time_cost * (log[-1].time - log[0].time) if log else 0)


@given(fleet_cases(), mixes)
def test_what_cannot_bind_or_is_not_used_changes_no_day(case, rules):
    scenario, design = under(rules | {"stock": None}, *case), case[1]
    usual, instance = lrpsim.simulate(scenario, design, 30).days.total, scenario.instance
    huge = tuple(replace(depot, sizes=(Size(1e6, depot.sizes[0].cost),)) for depot in instance.depots)
    variants = [
        (changed(scenario, max_distance=1e9), design),
        (
            lrpsim.load(changed(scenario, depots=huge), operations={"stock": 1}),
            replace(design, depots=tuple(depot._replace(size=1e6) for depot in design.depots)),
        ),
    ]
    if instance.vehicles:
        variants.append((changed(scenario, vehicles=(*instance.vehicles, VehicleType("Cart", 1))), design))
    if instance.travel.distances is None:
        variants.append((changed(scenario, depots=(*instance.depots, Depot("Spare", 12, 12, (Size(99, 1),)))), design))
    for variant in variants:
        assert lrpsim.simulate(*variant, 30).days.total == pytest.approx(usual)


def test_a_start_is_obeyed_and_written_back(tmp_path):
    scenario = changed(scenario_of([(30, 0, 4, 500, 600), (30, 40, 4)]), clock=True)
    planned = design_of(scenario, "1", "2")
    design = replace(planned, routes=(replace(planned.routes[0], start=0), replace(planned.routes[1], start=615)))
    assert [event.time for event in lrpsim.replay(scenario, design).filter(kind="start")] == [0, 615]
    for name in ("design.json", "routes.csv"):
        for one in (design, planned):
            lrpsim.save_design(one, tmp_path / name, scenario)
            assert lrpsim.load_design(tmp_path / name, scenario).routes == one.routes


@pytest.mark.parametrize(
    ("starts", "cause"),
    [(("8", "8"), "could be hours or minutes"), (("08:00", "09:00"), "another start in an earlier row")],
)
def test_a_doubtful_start_is_refused(starts, cause):
    scenario = changed(scenario_of([(30, 0, 4), (30, 40, 4)]), clock=True)
    with pytest.raises(lrpsim.InputError, match=cause):
        lrpsim.load_design({"depot": ["D1"] * 2, "route": [1, 1], "customer": [1, 2], "start": starts}, scenario)


def test_planned_starts_keep_clear_of_outages_and_of_each_other():
    """Without either, all three would report at 60, to be at their customers as the windows open."""
    rules = {"docks": 1, "loading_time": 10, "lost_sale_cost": 1, "outages": [{"depot": "D1", "start": 65}]}
    scenario = changed(scenario_of([(30, 0, 8, 100, 200)] * 3, operations=rules), [(40, None)])
    assert departures(scenario, design_of(scenario, "1 2 3").routes) == [54]
    assert departures(scenario, design_of(scenario, "1 2", "3").routes) == [44, 54]


def test_an_outage_of_all_day_strikes_as_often_as_it_says():
    rules = {"outage_probability": 0.3, "outage_all_day": True, "lost_sale_cost": 10}
    scenario = changed(scenario_of([(30, 0, 8, 500, 600)], operations=rules), clock=True)
    found = lrpsim.simulate(scenario, design_of(scenario, "1"), 20_000).summary
    assert found.shortfall_probability.value == pytest.approx(0.3, abs=0.012)
