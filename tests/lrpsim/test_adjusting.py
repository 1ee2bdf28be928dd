"""Changing a design by hand. The expected routes and costs are worked out from the places' coordinates."""

from dataclasses import replace

import pytest
from builders import changed, design_of, fleet_cases, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from lrpsim.jobs.adjusting import edits
from lrpsim.jobs.adjusting.appraising import Appraiser
from lrpsim.jobs.adjusting.edits import Step
from lrpsim.jobs.adjusting.reoptimising import reoptimised
from lrpsim.views.tables.adjustment import figures_of, verdict_on
from scenarios.errors import InputError
from scenarios.model.design import Vehicles
from scenarios.model.fleet import VehicleType
from scenarios.routes.feasibility import defects

CUSTOMERS = [(10, 0, 4), (20, 0, 4), (90, 0, 4), (80, 0, 4)]
DEPOTS = [(0, 0, 100, 7), (100, 0, 100, 7), (110, 0, 100, 7)]


def on_a_line(depots=DEPOTS, **more):
    return scenario_of(CUSTOMERS, depots, **{"demand": "deterministic"} | more)


def step_of(scenario, *routes, opened=None):
    design = design_of(scenario, *routes)
    opened = opened or {route.depot for route in design.routes}
    return Step(replace(design, depots=tuple(depot for depot in design.depots if depot.id in opened)))


def groups(step):
    return sorted((route.depot, "".join(sorted(route.customers))) for route in step.design.routes)


def test_a_closed_depots_routes_go_to_the_nearest_depot_with_room():
    for size, heir in ((100, "D2"), (10, "D3")):
        scenario = on_a_line([DEPOTS[0], (100, 0, size, 7), DEPOTS[2]])
        before = step_of(scenario, "1 2", "D2 3 4", opened={"D1", "D2", "D3"})
        after = edits.with_depot_closed(scenario, before, "D1")
        assert groups(after) == sorted([(heir, "12"), ("D2", "34")])
        assert f"1 route with 2 customers went to {heir}" in after.account


def test_an_opened_depot_takes_the_routes_near_it_but_not_a_moved_customers():
    scenario = on_a_line()
    before = step_of(scenario, "1 2", "3 4")
    assert groups(edits.with_depot_opened(scenario, before, "D2")) == [("D1", "12"), ("D2", "34")]
    assert groups(edits.with_depot_opened(scenario, before._replace(moved=("3",)), "D2")) == groups(before)


def test_a_stated_fleet_follows_its_routes():
    scenario = on_a_line()
    before = step_of(scenario, "1 2", "D2 3 4")
    before = Step(replace(before.design, fleet=(Vehicles("D1", 2), Vehicles("D2", 1))))
    assert edits.with_depot_closed(scenario, before, "D1").design.fleet == (Vehicles("D2", 3),)


def test_a_moved_customer_takes_the_cheapest_place_and_an_empty_route_is_dropped():
    scenario = scenario_of([(0, 10, 1), (10, 10, 1), (10, 0, 1)])
    after = edits.with_customer_moved(scenario, step_of(scenario, "2", "1 3"), "2", 1)
    assert [route.customers for route in after.design.routes] == [("1", "2", "3")]
    assert "to route 1" in after.account


@pytest.mark.parametrize(
    ("rules", "change", "reason"),
    [
        ({"force_open": ["D1"]}, lambda *given: edits.with_depot_closed(*given, "D1"), "keep depot D1 open"),
        ({"force_closed": ["D2"]}, lambda *given: edits.with_depot_opened(*given, "D2"), "keep depot D2 closed"),
        ({}, lambda *given: edits.with_depot_closed(*given, "D1"), "only open depot"),
        ({}, lambda *given: edits.with_depot_resized(*given, "D1", 55), "not on offer"),
        ({}, lambda *given: edits.with_customer_moved(*given, "1", "D2"), "not open"),
        ({}, lambda *given: edits.with_customer_moved(*given, "1", 0), "already"),
        ({}, lambda *given: edits.with_customer_moved(*given, "1", -1), "no route"),
        ({"routes": "daily"}, lambda *given: edits.with_customer_moved(*given, "1", 1), "only the depots"),
    ],
)
def test_an_impossible_change_is_refused(rules, change, reason):
    scenario = on_a_line(**rules)
    with pytest.raises(InputError, match=reason):
        change(scenario, step_of(scenario, "1 2", "3 4"))


@settings(max_examples=20)
@given(fleet_cases(), st.data())
def test_every_change_leaves_a_design_that_can_be_driven(case, data):
    scenario, design = case
    step = Step(design)
    for _ in range(3):
        depot = data.draw(st.sampled_from(list(scenario.offers)))
        if depot not in dict(step.design.depots):
            step = edits.with_depot_opened(scenario, step, depot)
        elif len(step.design.depots) > 1 and data.draw(st.booleans()):
            step = edits.with_depot_closed(scenario, step, depot)
        else:
            customer = data.draw(st.sampled_from(scenario.instance.customers)).id
            step = edits.with_customer_moved(scenario, step, customer, depot)
        assert not list(defects(scenario, step.design))
        assert stops_of(step.design) == stops_of(design)


def stops_of(design):
    return sorted(customer for route in design.routes for customer in route.customers)


def test_a_saving_is_the_difference_in_driving_and_rent():
    scenario = on_a_line()
    before = step_of(scenario, "1 2", "3 4")
    after = edits.with_depot_opened(scenario, before, "D2")
    both = [Appraiser(scenario).appraisal(step.design) for step in (after, before)]
    assert verdict_on(*both) == (
        "better",
        "It costs 133.00 less on every simulated day.",
    )  # 180 - 40 less driving, 7 more rent
    assert figures_of(*both).formatted_rows[0] == ("Cost per day", "94.00", "-133.00")


def test_a_cheaper_design_that_breaks_a_rule_is_not_called_cheaper():
    scenario = on_a_line([DEPOTS[0], (100, 0, 10, 7), (0, 0, 100, 1000)])
    before = step_of(scenario, "D3 1 2", "D2 3 4")
    after = edits.with_depot_closed(scenario, before, "D3")
    now, earlier = (Appraiser(scenario).appraisal(step.design) for step in (after, before))
    assert now.summary.total < earlier.summary.total
    assert now.broken == ("depot 'D2' is planned to ship 16, more than its size of 10",)
    assert verdict_on(now, earlier).kind == "broken"
    assert "less" not in verdict_on(now, earlier).text


@pytest.mark.parametrize("vehicles", [(), (VehicleType("van", count=3),)])
def test_reoptimising_keeps_the_depots_and_the_moved_customers(vehicles):
    scenario = changed(on_a_line(), vehicles=vehicles)
    by = " by van" * bool(vehicles)
    muddled = step_of(scenario, f"1 3{by}", f"D2 2 4{by}", opened={"D1", "D2", "D3"})
    free = reoptimised(scenario, muddled, 1, iterations=2)
    assert (groups(free), free.design.depots) == ([("D1", "12"), ("D2", "34")], muddled.design.depots)

    overloaded = edits.with_customer_moved(scenario, step_of(scenario, f"1 2{by}", f"D2 3 4{by}"), "4", 0)
    repaired = reoptimised(scenario, overloaded, 1, iterations=2)
    assert groups(repaired) == [("D1", "1"), ("D1", "24"), ("D2", "3")]
    assert lrpsim.violations(scenario, repaired.design) == []

    alone = edits.with_customer_moved(scenario, free, "1", "D1")
    assert ("D1", "1") in groups(reoptimised(scenario, alone, 1, iterations=2))
