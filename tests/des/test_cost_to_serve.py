"""The cost to serve, against sums that are worked out by hand."""

import pytest
from builders import design_of, route_rule_cases, scenario_of, with_customers
from hypothesis import given, settings

import lrpsim
from des.cost_to_serve import cost_to_serve


def costs_of(scenario, design):
    summary = lrpsim.simulate(scenario, design, replications=20, workers=1).summary
    return cost_to_serve(scenario, design, summary), summary


def test_two_customers_on_a_line_pay_by_their_distance():
    scenario = scenario_of([(10, 0, 4), (30, 0, 4)], depots=[(0, 0, 100, 8)], unit_cost=0.5)
    (near, far), summary = costs_of(scenario, design_of(scenario, "1 2"))
    assert summary.total == 8 + 60 + 4
    assert (near.cost, far.cost) == pytest.approx((4 + 15 + 2, 4 + 45 + 2))
    assert (near.marginal_cost, far.marginal_cost) == pytest.approx((0 + 2, 40 + 2))
    assert far.cost_per_unit == pytest.approx(51 / 4)


def test_a_near_customer_who_is_left_over_for_its_own_vehicle_still_pays_less():
    scenario = scenario_of([(20, 0, 3), (30, 0, 3), (30, 1, 3), (30, 2, 3)], vehicle_cost=100)
    (near, *far), _ = costs_of(scenario, design_of(scenario, "1", "2 3 4"))
    assert near.cost < min(one.cost for one in far)
    assert near.marginal_cost == pytest.approx(100 + 40)


@pytest.mark.parametrize("awkward", [{"latest": [None, 12]}, {"service_time": [0, 30]}])
def test_an_awkward_customer_pays_more_than_its_mirror_image(awkward):
    scenario = with_customers(scenario_of([(-10, 0, 2), (10, 0, 2)]), **awkward)
    (easy, hard), _ = costs_of(scenario, design_of(scenario, "2 1"))
    assert hard.cost > easy.cost


def test_a_customer_without_orders_costs_nothing_and_a_depot_without_routes_is_paid_for():
    scenario = scenario_of([(3, 4, 5), (9, 9, 0)], depots=[(0, 0, 100, 7), (50, 50, 100, 5)], skip_without_order=True)
    design = lrpsim.Design((lrpsim.OpenDepot("D1", 100), lrpsim.OpenDepot("D2", 100)), (lrpsim.Route("D1", ("1",)),))
    (served, idle), _ = costs_of(scenario, design)
    assert (served.cost, idle.cost, idle.depot, idle.cost_per_unit) == (pytest.approx(7 + 5 + 10), 0, None, None)


@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")  # random designs break limits
@settings(max_examples=15)
@given(route_rule_cases())
def test_the_parts_add_up_to_the_total(case):
    costs, summary = costs_of(*case)
    assert sum(one.cost for one in costs) == pytest.approx(summary.total)
    for one in costs:
        parts = one.depot_cost, one.transport_cost, one.shipping_cost, one.risk_cost
        assert min(parts) >= 0
        assert sum(parts) == pytest.approx(one.cost)


def test_a_standing_cost_is_saved_on_every_day_without_a_customer_who_seldom_orders():
    customers = [{"id": "1", "x": 10, "y": 0, "observed": "0 0 0 4"}]
    prices = {"standing_cost": 100, "vehicle_cost": 8, "skip_without_order": True}
    scenario = lrpsim.load(customers, {"x": [0], "y": [0]}, capacity=10, **prices)
    (only,), _ = costs_of(scenario, design_of(scenario, "1"))
    assert only.marginal_cost == pytest.approx(100 + (8 + 20) / 4)
