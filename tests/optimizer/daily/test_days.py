"""Days that are planned in the morning: on paper, and what must hold under any mix of rules."""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from builders import changed, design_of, route_rule_cases, scenario_of, with_customers, with_pickups
from hypothesis import given
from hypothesis import strategies as st
from mixes import mixes, under

import lrpsim
from des.model import Model
from optimizer.daily.effort import planned_days
from optimizer.daily.plans import DailyPlans
from scenarios.demand.distributions import Observed
from scenarios.model.fleet import VehicleType
from scenarios.routes.feasibility import defects
from scenarios.routes.violations import overloads

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

CORNERS = [(3, 0, 4), (3, 4, 4), (0, 4, 4)]
"""With the depot, a rectangle. Trips to one corner alone are 6, 10 and 8 long."""


def day(scenario, orders, design=None):
    """Its figures by name, and its plan."""
    plans = DailyPlans(Model(replace(scenario, routes="daily")), design or design_of(scenario))
    days = plans.days_with(np.array([orders], float), 0, engine="simpy")
    return {name: float(column[0]) for name, column in days.columns.items()}, plans.itinerary(np.array(orders, float))


@pytest.mark.parametrize(
    ("orders", "routing"),
    [([3, 3, 3], 14), ([6, 3, 6], 6 + 12), ([9, 9, 9], 24), ([0, 9, 0], 10), ([0, 0, 0], 0), ([25, 0, 5], 6 + 6 + 12)],
)
def test_routes_follow_the_orders(orders, routing):
    figures, _ = day(scenario_of(CORNERS), orders)
    assert (figures["routing"], figures["total"], figures["demand"]) == pytest.approx(
        (routing, 7 + routing, sum(orders))
    )


def cheapest(scenario, orders):
    """By trying every order of the customers, every way to cut it into routes, and every depot for each."""
    points, nodes, best = scenario.instance.points, np.flatnonzero(orders), np.inf
    for order, cuts in product(permutations(nodes), product((False, True), repeat=len(nodes) - 1)):
        routes = np.split(np.array(order), np.flatnonzero(cuts) + 1)
        if all(orders[route].sum() <= 10 for route in routes):
            lengths = (
                min(np.hypot(*np.diff(points[[home, *route, home]], axis=0).T).sum() for home in (-1, -2))
                for route in routes
            )
            best = min(best, sum(lengths))
    return best


@pytest.mark.parametrize("seed", range(4))
def test_a_small_day_is_the_cheapest_there_is(seed):
    rng = np.random.default_rng(seed)
    scenario = scenario_of([(*rng.integers(0, 30, 2).tolist(), 3) for _ in range(7)], [(5, 5, 99, 0), (25, 20, 99, 0)])
    orders = rng.permutation([0, 0, *rng.integers(1, 8, 5)]).astype(float)
    assert day(scenario, orders)[0]["total"] == pytest.approx(cheapest(scenario, orders))


def test_a_full_depot_hands_over_to_the_next_and_only_then_are_sales_lost():
    scenario = scenario_of(CORNERS, [(0, 0, 10, 0), (60, 0, 10, 0)], operations={"lost_sale_cost": 0.01})
    assert day(scenario, [9, 9, 0])[0]["lost"] == 0
    figures, itinerary = day(scenario, [9, 9, 9])
    assert (figures["lost"], figures["penalty"]) == pytest.approx((8, 0.08))  # an order comes from one depot
    assert sum(order.amount for order in itinerary.left_out) == pytest.approx(8)


def test_stock_bounds_a_depot():
    figures, _ = day(scenario_of(CORNERS, operations={"stock": 0.1, "lost_sale_cost": 5}), [0, 12, 0])
    assert (figures["total"], figures["served"], figures["stops"]) == pytest.approx((7 + 10 + 2 * 5, 0, 1))


@pytest.mark.parametrize(
    ("rules", "lost"), [({}, 2), ({"trips": 2}, 0), ({"max_stops": 1}, 5), ({"max_distance": 9}, 5)]
)
def test_one_van_carries_what_it_can(rules, lost):
    scenario = changed(scenario_of(CORNERS), vehicles=(VehicleType("Van", 10, count=1),), **rules)
    assert day(scenario, [7, 0, 5])[0]["lost"] == pytest.approx(lost)


def test_volume_cuts_the_bulky_order():
    scenario = with_customers(scenario_of(CORNERS), volume_per_unit=[1, 1, 4])
    scenario = changed(scenario, vehicles=(VehicleType("Van", 10, count=1, max_volume=12),))
    assert day(scenario, [4, 0, 3])[1].left_out[0][:2] == ("3", pytest.approx(1))


@pytest.mark.parametrize("price", [None, 0])
@pytest.mark.parametrize("orders", [[5, 5, 0.01], [5, 6, 0], [9, 9, 9], [0, 45, 0]])
def test_sales_without_a_price_never_make_a_day_cheaper(orders, price):
    small, large = (
        scenario_of(CORNERS, [(0, 0, size, 7)], vehicle_cost=30, operations={"lost_sale_cost": price})
        for size in (10, 99)
    )
    short, whole = day(small, orders)[0], day(large, orders)[0]
    assert short["lost"] > 0 == whole["lost"]
    assert short["total"] >= whole["total"]


def test_a_depot_that_is_known_to_be_closed_is_planned_round():
    rules = {"lost_sale_cost": 9, "outages": [{"depot": "D1"}]}
    figures, _ = day(scenario_of(CORNERS, [(0, 0, 99, 0), (6, 8, 99, 0)], operations=rules), [0, 5, 0])
    assert (figures["routing"], figures["failure"], figures["lost"]) == (10, 0, 0)


def test_a_customer_whose_depot_is_not_open_is_lost_and_named():
    scenario = with_customers(
        scenario_of(CORNERS, [(0, 0, 99, 0), (6, 8, 99, 0)], routes="daily"), depot=[None, "D2", None]
    )
    design = lrpsim.Design((lrpsim.OpenDepot("D1", 99),), ())
    assert day(scenario, [1, 2, 3], design)[0]["lost"] == 2
    assert "'2'" in lrpsim.violations(scenario, design)[0]


def test_a_margin_keeps_windows_against_traffic_and_gives_way_before_sales_do():
    scenario = scenario_of([(3, 0, 1, 0, 6), (3, 4, 1, 0, 8)], operations={"travel_variation": 0.2})
    careful = replace(design_of(scenario), time_margin=2)
    assert [day(scenario, [2, 2], design)[0]["routing"] for design in (None, careful)] == [12, 16]
    figures, _ = day(changed(scenario, vehicles=(VehicleType("Van", count=1),)), [2, 2], careful)
    assert (figures["routing"], figures["lost"]) == (12, 0)


@given(route_rule_cases(), mixes, st.sampled_from([None, 1, 2]), st.sampled_from([1, 2.5]))
def test_every_plan_keeps_the_rules_and_accounts_for_every_order(case, rules, count, growth):
    scenario = under(rules, case[0], routes="daily", daily_effort=10, growth=growth)
    scenario = changed(scenario, vehicles=tuple(replace(kind, count=count) for kind in scenario.instance.vehicles))
    plans = DailyPlans(Model(scenario), case[1])
    orders = plans.orders(0, 5, 2)
    compiled, simpy = (plans.days(0, 5, 2, engine) for engine in ("compiled", "simpy"))
    for name, column in compiled.columns.items():
        assert column == pytest.approx(simpy.columns[name], abs=1e-6), name
    pickups = Model(scenario).pickups(0, 5, 2).sum(axis=0)
    if not (pickups.any() and simpy.columns["left_out"].any()):  # a pickup that is left out counts at its usual size
        assert simpy.columns["demand"] == pytest.approx(orders.sum(axis=1) + pickups, abs=1e-6)
    for row in orders:
        itinerary = plans.itinerary(row)
        today, design = itinerary.model.scenario, itinerary.design
        assert not [*defects(today, design, may_skip=True), *overloads(today, design)]
        visited = Counter(customer for route in design.routes for customer in route.customers)
        assert set(visited) == {c.id for c in today.instance.customers if c.demand or c.has_pickup}


def varying(**settings):
    customers = [(3 * k % 17, 5 * k % 13, Observed((0, 2, 3, 7))) for k in range(12)]
    scenario = scenario_of(customers, [(0, 0, 30, 5), (15, 12, 30, 5)], routes="daily", daily_effort=20, **settings)
    return scenario, design_of(scenario)


def test_a_day_is_the_same_alone_among_others_and_on_any_number_of_workers():
    scenario, design = varying(operations={"travel_variation": 0.3, "shift_length": 20, "overtime_cost": 1})
    one, two = (lrpsim.simulate(scenario, design, 12, workers=workers).days.total for workers in (1, 2))
    assert list(one) == list(two)
    assert [lrpsim.replay(scenario, design, k).total for k in (11, 3)] == pytest.approx(one[[11, 3]])


def test_both_ways_of_working_meet_the_same_orders_and_traffic():
    scenario = scenario_of([(3, 0, Observed((0, 1))), (0, 40, Observed((2, 5)))], operations={"travel_variation": 0.5})
    scenario, design = replace(scenario, skip_without_order=True), design_of(scenario, "1", "2")

    def arrivals(routes):
        days = (lrpsim.replay(replace(scenario, routes=routes), design, k) for k in range(10))
        alone = (day for day in days if sum(event.event == "deliver" for event in day) == 1)
        return [(event.time, event.amount) for day in alone for event in day if event.event == "deliver"]

    assert len(set(arrivals("fixed"))) > 2
    assert arrivals("daily") == arrivals("fixed")


@pytest.mark.parametrize("truck", [{"count": 1}, {"max_distance": 7}, {"cost": 500}])
def test_smaller_vehicles_share_an_order_that_the_large_one_cannot_or_should_not_take(truck):
    scenario = changed(scenario_of(CORNERS), vehicles=(VehicleType("Van", 4), VehicleType("Truck", 10, **truck)))
    figures, _ = day(scenario, [9, 7, 0] if "count" in truck else [0, 7, 0])
    assert (figures["lost"], figures["vehicles"]) == (0, 0)
    assert figures["routing"] <= (6 + 20 if "count" in truck else 20)


def test_a_day_without_orders_pays_no_time():
    assert day(scenario_of(CORNERS, time_cost=2), [0, 0, 0])[0]["total"] == 7


def test_a_safety_stock_keeps_no_known_order_off_a_vehicle():
    scenario = changed(scenario_of(CORNERS, safety_stock=0.2), vehicles=(VehicleType("Van", 10, count=1),))
    assert day(scenario, [10, 0, 0])[0]["lost"] == 0


@pytest.mark.parametrize(
    ("sizes", "order", "routing"),
    [((100, 100), 150, 20 + 40), ((100, 100, 100), 250, 20 + 40 + 60), ((100, 60, 60), 200, 20 + 20 + 40 + 60)],
)
def test_depots_share_an_order_that_none_can_supply_alone(sizes, order, routing):
    """The depots lie 10, 20 and 30 from the customer, and one vehicle could carry the whole order."""
    depots = [(10 * k, 0, size, 0) for k, size in enumerate(sizes, 1)]
    scenario = scenario_of([(0, 0, order)], depots, capacity=300, routes="daily")
    figures, _ = day(scenario, [order])
    assert (figures["routing"], figures["lost"], figures["demand"]) == pytest.approx((routing, 0, order))


@pytest.mark.parametrize("order", [150, Observed((140, 160))])
def test_solve_accepts_an_order_that_is_larger_than_every_depot(order):
    scenario = scenario_of([(0, 0, order)], [(10, 0, 100, 1), (20, 0, 100, 2)], capacity=300, routes="daily")
    summary = lrpsim.solve(scenario, iterations=5, workers=1, replications=20).summary
    assert summary.total == pytest.approx(1 + 2 + 20 + 40)
    assert max(share.value for share in summary.depot_overflows.values()) == 0


def test_days_that_take_several_searches_are_fewer_by_default():
    """Both scenarios have nine customers. Three types of vehicle and split deliveries make a day six times as slow."""
    case = Path(__file__).parents[2] / "cases" / "slow-daily-default" / "s.toml"
    plain = scenario_of([(k, 1, Observed((1, 2))) for k in range(9)], routes="daily")
    assert 3 * planned_days(Model(lrpsim.load(case))) < planned_days(Model(plain))


def test_a_customer_with_only_a_pickup_is_visited_and_its_size_is_learned_on_arrival():
    """A pickup of 14 takes a round trip of 60, on top of the route of 120."""
    scenario = scenario_of([(30, 0, 0), (30, 40, 4)], [(0, 0, 100, 0)], routes="daily", daily_effort=10)
    scenario = with_pickups(scenario, [Observed((2, 14)), 0])
    days = lrpsim.simulate(scenario, design_of(scenario), 20, workers=1).days
    assert set(zip(days.columns["demand"], days.total, strict=True)) == {(6, 120), (18, 180)}


def test_pickups_that_the_fleet_cannot_carry_are_lost_as_deliveries_would_be():
    scenario = scenario_of(
        [(30, 0, 0), (30, 40, 0)], routes="daily", daily_effort=10, operations={"lost_sale_cost": 99}
    )
    scenario = changed(with_pickups(scenario, [7, 7]), vehicles=(VehicleType("Van", count=1),))
    figures, _ = day(scenario, [0, 0])
    assert (figures["demand"], figures["lost"], figures["penalty"]) == (14, 4, 4 * 99)


@pytest.mark.parametrize(("pickup", "routes"), [(4, 1), (Observed((2, 2, 2, 10)), 2)])
def test_a_plan_keeps_spare_room_for_pickups_that_vary(pickup, routes):
    """One route is 39 long, and two are 40. On one route, 10 follows 2 on 3 days in 16, which adds a trip of 20."""
    scenario = scenario_of([(10, 0, 1), (-8, 6, 1)])
    _, itinerary = day(with_pickups(scenario, [pickup, pickup]), [1, 1])
    assert len(itinerary.design.routes) == routes
