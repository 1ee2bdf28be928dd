"""Open routes, several time windows, vehicles' hours and rush hours. A is 30 out, and B is 40 from A and 50 out."""

from dataclasses import replace

import numpy as np
import pytest
from builders import changed, design_of, one_day, scenario_of, with_customers

import lrpsim
from scenarios.demand.distributions import Observed
from scenarios.model.fleet import VehicleType
from scenarios.model.travel import Travel
from scenarios.routes.departures import departures

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
A, B, FREE = (30, 0), (30, 40), [(0, 0, 100, 0)]
TWO = [(*A, 4), (*B, 4)]
RUSH_HOUR = ((20, 0.5), (60, 1))


def times(day, kind):
    return [event.time for event in day.filter(kind=kind)]


def test_an_open_route_ends_at_its_last_customer_but_refills_both_ways():
    scenario = changed(scenario_of(TWO, FREE), return_to_depot=False)
    day = one_day(scenario, design_of(scenario, "1 2"), [4, 9])
    assert (day.costs["routing"], day.costs["failure"]) == (70, 100)
    assert [(event.node, event.time, event.distance) for event in day.filter(kind="finish")] == [("2", 170, 170)]


def test_only_the_last_trip_of_an_open_route_stays_out():
    scenario = changed(scenario_of(TWO, FREE), return_to_depot=False, trips=2)
    assert lrpsim.simulate(scenario, design_of(scenario, "1 | 2"), 1).summary.total == 30 + 30 + 50


def test_an_open_route_may_end_after_its_depot_closes_but_not_load_then():
    scenario = changed(scenario_of(TWO, FREE), [(0, 40)], return_to_depot=False, trips=2)
    assert lrpsim.violations(scenario, design_of(scenario, "1 2")) == []
    assert lrpsim.violations(scenario, design_of(scenario, "1 | 2")) == [
        "route 1 comes to load at 60, 20 after depot 'D1' closes at 40"
    ]


@pytest.mark.parametrize(
    ("windows", "served", "penalty"),
    [(((0, 30), (50, 60)), 30, 0), (((0, 29), (50, 60)), 50, 0), (((0, 5), (10, 20)), 30, 20)],
)
def test_a_vehicle_waits_between_time_windows_and_is_late_only_after_the_last(windows, served, penalty):
    scenario = with_customers(scenario_of([(*A, 4)], FREE), time_windows=[windows])
    scenario = lrpsim.load(scenario, operations={"late_cost": 2})
    day = one_day(scenario, design_of(scenario, "1"), [4])
    assert (times(day, "deliver"), day.costs["penalty"]) == ([served], penalty)


def test_a_vehicle_that_is_back_from_a_round_trip_waits_for_the_next_time_window():
    scenario = with_customers(scenario_of([(*A, 4)], FREE), time_windows=[((0, 40), (120, 130))])
    assert times(one_day(scenario, design_of(scenario, "1"), [12]), "deliver") == [30, 120]


def test_a_paid_driver_starts_later_to_serve_both_customers_in_the_afternoon():
    scenario = with_customers(scenario_of(TWO, FREE), time_windows=[((0, 40), (200, 300)), ((250, 300),)])
    routes = design_of(scenario, "1 2").routes
    assert departures(replace(scenario, plan_departures=True), routes) == [10]
    assert 180 <= departures(changed(scenario, time_cost=1), routes)[0] <= 230  # with no wait, and nobody late


def test_a_vehicle_works_within_its_hours_and_is_paid_overtime_after_them():
    scenario = changed(scenario_of(TWO, FREE), vehicles=(VehicleType("Late", 10, earliest=100, latest=200),))
    scenario = lrpsim.load(scenario, operations={"overtime_cost": 3, "shift_length": 500})
    design = design_of(scenario, "1 2 by Late")
    day = one_day(scenario, design, [4, 4])
    assert (times(day, "start"), day.costs["penalty"]) == ([100], 3 * 20)
    assert lrpsim.violations(scenario, design) == [
        "route 1 ends at 220, 20 after the hours of vehicle 'Late' end at 200"
    ]
    too_early = replace(design, routes=(replace(design.routes[0], start=90),))
    with pytest.raises(lrpsim.InputError, match="starts at 90, but the hours of its vehicle begin at 100"):
        lrpsim.simulate(scenario, too_early, 1)


def test_a_leg_is_driven_partly_at_each_speed():
    """It takes 20 + 20 to reach A, 20 + 30 to reach B, and 50 to get home."""
    scenario = scenario_of(TWO, FREE, speed_profile=RUSH_HOUR)
    assert times(one_day(scenario, design_of(scenario, "1 2"), [4, 4]), "arrive") == [40, 90, 140]


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_repair_can_push_the_rest_of_a_leg_into_the_rush_hour(engine):
    """The vehicle drives 10, stands until 20, needs 40 for the other 20, and comes home in 30."""
    rules = {"breakdowns": [{"vehicle": 1, "start": 10, "duration": 10}]}
    scenario = scenario_of([(*A, 4)], FREE, speed_profile=RUSH_HOUR, operations=rules)
    assert lrpsim.simulate(scenario, design_of(scenario, "1"), 1, engine=engine).summary.working_time == 90


def test_a_break_is_due_by_the_time_driven_and_not_by_the_distance():
    """After 30 of driving, 25 of the 30 to A are done. The break ends with the rush hour."""
    scenario = changed(scenario_of([(*A, 4)], FREE, speed_profile=RUSH_HOUR), break_after=30, break_duration=30)
    day = one_day(changed(scenario, return_to_depot=False), design_of(scenario, "1"), [4])
    assert (times(day, "break"), times(day, "arrive")) == ([30], [65])


def test_departures_follow_the_speed_profile():
    """To be at A at 70, a vehicle drives 10 after the rush hour and 20 in it. A paid driver avoids it."""
    scenario = scenario_of([(*A, 4, 70, 200)], FREE, speed_profile=RUSH_HOUR, plan_departures=True)
    routes = design_of(scenario, "1").routes
    assert departures(scenario, routes) == [20]
    assert departures(changed(scenario, time_cost=1), routes) == [60]


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("operations", [{}, {"lost_sale_cost": 1}])
def test_distance_working_time_and_co2_count_the_refills(engine, operations):
    """The round trip from B adds 100 to the distance of 120. Each leg takes 7, and each stop 2."""
    scenario = scenario_of([(*A, 4), (*B, Observed((9,)))], FREE, policy="reactive", service_time=2)
    slow_roads = Travel(times=7 - 7 * np.eye(3))
    scenario = changed(lrpsim.load(scenario, operations=operations), co2_per_distance=0.5, travel=slow_roads)
    found = lrpsim.simulate(scenario, design_of(scenario, "1 2"), 2, engine=engine).summary
    assert (found.distance, found.working_time, found.co2) == (220, 5 * 7 + 2 * 2, 110)
