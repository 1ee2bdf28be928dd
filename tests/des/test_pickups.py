"""Pickups. The depot is at (0, 0), A is 30 out, and B is 40 from A and 50 out. A vehicle holds 10."""

from dataclasses import replace

import numpy as np
import pytest
from builders import cases, changed, design_of, route_rule_cases, scenario_of, with_customers, with_pickups
from hypothesis import given, settings
from hypothesis import strategies as st
from mixes import mixes, under

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from des.processes.changes import Change, Changes
from des.processes.engine import Engine
from des.results.causes import causes_of
from scenarios.demand.distributions import Observed, Poisson
from scenarios.model.policy import POLICIES

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
A, B, FREE = (30, 0), (30, 40), [(0, 0, 100, 0)]


def two_stops(demands, pickups, **settings):
    return with_pickups(scenario_of([(*A, demands[0]), (*B, demands[1])], FREE, **settings), pickups)


def day_with(scenario, demands, pickups, route="1 2"):
    design = design_of(scenario, route)
    changes = Changes(tuple(Change("pickup", str(k), amount) for k, amount in enumerate(pickups, 1)))
    return lrpsim.Replay(Engine(Itinerary(Model(scenario), design)).day(0, demands, changes=changes), scenario, design)


def amounts(day, kind):
    return [event.amount for event in day.filter(kind=kind)]


@pytest.mark.parametrize(
    ("demands", "pickups", "loaded"),
    [
        ((Poisson(2), Poisson(3)), (6, 1), 6),  # 4 more come aboard at A than leave
        ((Poisson(2), Poisson(3)), (1, 3), 10),
        ((2, Observed((1, 5))), (1, 3), 7),  # the deliveries can need no more
    ],
)
def test_a_vehicle_leaves_space_for_the_expected_pickups(demands, pickups, loaded):
    assert amounts(day_with(two_stops(demands, pickups), [2, 3], pickups), "refill") == [loaded]


def test_a_pickup_takes_the_space_that_the_delivery_has_freed():
    day = day_with(two_stops((6, 4), (6, 4)), [6, 4], [6, 4])
    assert (day.total, amounts(day, "collect")) == (120, [6, 4])


def test_a_pickup_that_does_not_fit_costs_a_round_trip_and_is_named_as_the_cause():
    scenario = two_stops((6, 4), (6, 4))
    day = day_with(scenario, [6, 4], [6, 7])
    assert (day.costs["failure"], amounts(day, "collect")) == (100, [6, 4, 3])
    (cause,) = causes_of(day.events, scenario)
    assert (cause.kind, cause.cost, cause.demands) == ("pickup", 100, [("2", 7, 4, False)])


def test_a_vehicle_unloads_early_if_the_next_pickup_is_not_expected_to_fit():
    day = day_with(two_stops((1, 1), (4, 4)), [1, 1], [8, 4])
    assert (day.costs["failure"], [event.detail for event in day.filter(kind="detour")]) == (30 + 50 - 40, ["pickup"])


def test_one_round_trip_brings_goods_and_takes_pickups_away():
    day = day_with(two_stops((15, 0), (15, 0)), [15, 0], [15, 0])
    assert (day.costs["failure"], amounts(day, "collect")) == (60, [10, 5])


def test_space_left_for_pickups_is_not_blamed_on_the_stock():
    scenario = two_stops((Poisson(2), Poisson(3)), (6, 1), policy="reactive")
    assert [cause.kind for cause in causes_of(day_with(scenario, [2, 5], [6, 1]).events)] == ["demand"]


def test_an_empty_depot_still_takes_pickups():
    scenario = two_stops((4, 0), (4, 4), operations={"stock": 0.04}, policy="reactive")
    day = day_with(scenario, [4, 0], [4, 9])
    assert (day.costs["failure"], day.costs["penalty"]) == (100, 0)


def test_the_order_of_the_stops_decides_whether_a_route_fits():
    scenario = two_stops((2, 8), (8, 2))
    assert lrpsim.violations(scenario, design_of(scenario, "2 1")) == []
    assert lrpsim.violations(scenario, design_of(scenario, "1 2")) == [
        "route 1 is planned for a load of 16, but its vehicle may carry only 10"
    ]


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=2, max_size=6), st.sampled_from(POLICIES))
def test_certain_amounts_that_fit_need_no_refill_under_any_policy(stops, policy):
    demands, pickups = zip(*stops, strict=True)
    peak = max(sum(demands[k:]) + sum(pickups[:k]) for k in range(len(stops) + 1))
    customers = [(10 + k, k * k % 5, demand) for k, demand in enumerate(demands)]
    scenario = with_pickups(scenario_of(customers, FREE, max(1, peak), policy=policy), pickups)
    design = design_of(scenario, " ".join(customer.id for customer in scenario.instance.customers))
    assert lrpsim.simulate(scenario, design, 1).summary.failure == 0


def mirrored(scenario):
    customers = scenario.instance.customers
    return with_customers(
        scenario,
        demand=[0] * len(customers),
        distribution=[None] * len(customers),
        pickup=[customer.demand for customer in customers],
        pickup_distribution=[customer.distribution for customer in customers],
    )


@settings(max_examples=50)
@given(st.tuples(cases(), st.just(None)) | st.tuples(route_rule_cases(pickups=False), mixes))
def test_only_pickups_cost_the_same_as_only_deliveries_on_every_day(drawn):
    (scenario, design), rules = drawn
    scenario = under(rules | {"stock": None}, scenario, design) if rules else scenario
    scenario = changed(scenario, return_to_depot=True)
    delivering, collecting = (lrpsim.simulate(one, design, 20).days for one in (scenario, mirrored(scenario)))
    for name, column in delivering.columns.items():
        assert collecting.columns[name] == pytest.approx(column, abs=1e-7), name
    assert collecting.depot_overflows == delivering.depot_overflows


def test_a_policy_in_python_sees_the_free_space_as_its_load():
    seen = []

    class Watching:
        def should_restock(self, situation):
            seen.append((situation.load, situation.expected_demand))
            return False

    day_with(replace(two_stops((0, 0), (3, 5)), policy=Watching()), [0, 0], [4, 5])
    assert seen == [(6, 5)]


@given(route_rule_cases(), mixes)
def test_no_vehicle_is_overloaded_and_every_unit_is_moved_or_lost(case, rules):
    scenario, design = under(rules, *case), case[1]
    engine = Engine(Itinerary(Model(scenario), design))
    demands = engine.demands(0)
    events = engine.day(0, demands)
    moved = [0.0] * len(demands)
    for event in events:
        if event.event in ("deliver", "collect", "lost_sale"):
            moved[int(event.target or event.node) - 1] += event.amount
        if event.collected is not None:
            capacity = scenario.instance.vehicle_types[design.routes[event.vehicle - 1].vehicle].capacity
            assert event.load + event.collected <= capacity + 1e-6
    assert moved == pytest.approx(np.add(demands, engine.pickups(0) or 0))
    extra_costs = sum(event.cost for event in events if event.cost_kind in ("failure", "penalty"))
    causes = causes_of(events, scenario)
    assert sum(cause.cost - cause.effects["paid time"] for cause in causes) == pytest.approx(extra_costs, abs=1e-6)
