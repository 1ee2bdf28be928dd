"""Pickups, several time windows, vehicles' hours, open routes and speeds, as tables and settings give them."""

import datetime
import math

import pytest
from builders import answered
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from scenarios.files.stored.snapshot import fingerprint, read_snapshot, write_snapshot

DEPOTS = [{"id": "D", "x": 0, "y": 0}]
LUNCH = ((480, 720), (840, 1020))


def load(*customers, **more):
    rows = [{"id": f"C{k}", "x": k + 1, "y": 0} | row for k, row in enumerate(customers)]
    return lrpsim.load(rows, **({"depots": DEPOTS} | ({} if "vehicles" in more else {"capacity": 50}) | more))


def amounts(scenario):
    return list(zip(scenario.nominal.tolist(), scenario.ordering.nominal_pickups.tolist(), strict=True))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [{"demand": 4, "pickup": 3}, {"demand": 2, "pickup": ""}, {"demand": "", "pickup": 7}],
            [(4, 3), (2, 0), (0, 7)],
        ),
        ([{"pickup": 3}], [(0, 3)]),
        ([{"delivery": 4, "pickup": 3}], [(4, 3)]),
        ([{"Delivery (kg)": 4, "Pickup (t)": 0.003}], [(4, 3)]),
        ([{"demand": 4, "Pick-up qty": 3}], [(4, 3)]),
        ([{"demand": 4, "type": "Delivery"}, {"demand": 3, "type": "Pick up"}], [(4, 0), (0, 3)]),
        ([{"demand": 1, "pickup": 0}, {"demand": 0, "pickup": 1}], [(1, 0), (0, 1)]),
    ],
)
def test_pickups_are_read(rows, expected):
    assert amounts(load(*rows)) == expected


@pytest.mark.parametrize(
    ("rows", "meaning", "expected"),
    [
        ([{"demand": 4, "pickup": "no"}, {"demand": 3, "pickup": "yes"}], "is collected", [(4, 0), (0, 3)]),
        ([{"demand": 4, "pickup": 0}, {"demand": 3, "pickup": 1}], "amounts to collect", [(4, 0), (3, 1)]),
        ([{"demand": 4, "type": "Sale"}, {"demand": 3, "type": "Return"}], "is collected", [(4, 0), (0, 3)]),
        ([{"demand": 4, "type": "Sale"}, {"demand": 3, "type": "Return"}], "as deliveries", [(4, 0), (3, 0)]),
        ([{"demand": 4, "empties": 3}], "`pickup`", [(4, 3)]),
    ],
)
def test_what_may_be_a_pickup_is_asked_about(rows, meaning, expected):
    assert amounts(answered(meaning, load, *rows)) == expected


def test_a_column_beside_pickups_that_may_be_the_demand_is_asked_about():
    assert amounts(answered("'outbound'", load, {"outbound": 4000, "pickup": 3})) == [(4000, 3)]
    assert amounts(answered("only pickups", load, {"outbound": 4000, "pickup": 3})) == [(0, 3)]


def test_pickups_without_a_period_beside_a_weekly_demand_are_asked_about():
    scenario = answered("per week", load, {"weekly demand": 20, "pickup": 10}, days_per_week=5)
    assert amounts(scenario) == [(4, 2)]


def test_rows_of_pickups_cannot_take_their_amounts_from_orders():
    orders = [{"date": "2026-01-05", "customer": "C0", "quantity": 2}]
    with pytest.raises(lrpsim.InputError, match="can only hold deliveries"):
        load({"type": "delivery"}, {"type": "pickup"}, orders=orders)


@pytest.mark.parametrize(
    "cells",
    [
        {"demand": 8, "sd": 2},
        {"demand": 8, "sd": 2, "distribution": "gamma"},
        {"demand": 8, "distribution": "poisson"},
        {"demand": 8, "distribution": "fuzzy"},
        {"low": 2, "likely": 8, "high": 9},
        {"demand": "(2, 4, 6, 9)"},
        {"observed": "2 4 9", "probabilities": "0.5 0.25 0.25"},
    ],
)
def test_a_pickup_is_as_uncertain_as_a_demand_with_the_same_cells(cells, tmp_path):
    changes = {"growth": 1.2, "variance_factor": 1.5}
    of_pickup = {"pickup" if name == "demand" else f"pickup_{name}": cell for name, cell in cells.items()}
    (demand,) = load(cells, **changes).ordering.demands
    scenario = load({"demand": 3} | of_pickup, **changes)
    write_snapshot(scenario, tmp_path)
    for one in (scenario, read_snapshot(tmp_path / "scenario.json")):
        assert vars(one.ordering.pickups[0]) == vars(demand)
        assert one.ordering.demands[0].outcomes()[0] == pytest.approx(3.6)


def test_without_a_demand_the_spread_is_that_of_the_pickup():
    assert load({"pickup": 8, "sd": 2}).ordering.pickups == load({"demand": 8, "sd": 2}).ordering.demands


@pytest.mark.parametrize(
    "cells",
    [
        {"time_windows": "08:00-12:00, 14:00-17:00"},
        {"time_windows": "14:00-17:00; 8:00-12:00"},
        {"Opening hours": "8.00 – 12.00 / 14.00 – 17.00"},
        {"hours": "8am-12pm and 2-5pm"},
        {"window": "08:00-12:00 14:00-17:00"},
        {"time_windows": "8:00-12:00 & 2:00-5:00"},
        {"time_windows": "0800-1200|1400-1700"},
        {"Zeitfenster": "8-12 Uhr und 14-17 Uhr"},
        {"time_windows": "08:00-12:00\n14:00-17:00"},
        {"time_windows": "08:00-10:00, 09:00-12:00, 14:00-17:00"},
        {"time_windows": "[[480, 720], [840, 1020]]"},
        {"time_windows": [("08:00", "12:00"), ("14:00", "17:00")]},
        {"time_windows": ["08:00-12:00", "14:00-17:00"]},
        {"Window 1": "08:00-12:00", "Window 2": "14:00-17:00"},
        {"earliest": "08:00", "latest": "12:00", "earliest_2": "14:00", "latest_2": "17:00"},
        {"tw1_start": "08:00", "tw1_end": "12:00", "tw2_start": "14:00", "tw2_end": "17:00"},
    ],
)
def test_two_time_windows_are_read(cells):
    shop, other = load({"demand": 1} | cells, {"demand": 1} | dict.fromkeys(cells, "")).instance.customers
    assert (shop.time_windows, shop.earliest, shop.latest, other.latest) == (LUNCH, 480, 1020, None)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(420, 1200), st.integers(0, 200)), min_size=1, max_size=5))
def test_a_customer_is_open_exactly_within_one_of_its_windows(windows):
    cell = ", ".join(
        "-".join(f"{t // 60:02}:{t % 60:02}" for t in (start, start + length)) for start, length in windows
    )
    timing = load({"demand": 1, "time_windows": cell}).timing
    for time in (minute / 2 for minute in range(800, 2900)):
        is_open = timing.hours[0, 0] <= time <= timing.hours[0, 1] and not any(a < time < b for a, b in timing.gaps[0])
        assert is_open == any(start <= time <= start + length for start, length in windows)


def test_some_rows_may_have_one_window_in_two_columns_and_others_several_in_one():
    one = {"demand": 1, "earliest": "09:00", "latest": "10:00", "time_windows": ""}
    several = {"demand": 1, "earliest": "", "latest": "", "time_windows": "08:00-12:00, 14:00-17:00"}
    first, second = load(one, several).instance.customers
    assert (first.earliest, first.latest, first.time_windows, second.time_windows) == (540, 600, (), LUNCH)
    with pytest.raises(lrpsim.InputError, match="both here and in 'earliest'"):
        load(several | {"earliest": "08:00"})


def test_windows_in_bare_hours_are_asked_about():
    scenario = answered("hours of the day", load, {"demand": 1, "time_windows": "8-12, 2-5"})
    assert scenario.instance.customers[0].time_windows == LUNCH


@pytest.mark.parametrize(
    "cells",
    [
        {"earliest": "04:00", "latest": "12:00"},
        {"Shift start": "4:00 am", "Shift end": datetime.time(12)},
        {"shift": "04:00-12:00"},
        {"earliest": "0400", "latest": "1200"},
        {"earliest (min)": 240, "latest (min)": 720},
    ],
)
def test_a_vehicles_hours_are_read(cells):
    vehicles = [{"id": "early", "capacity": 9} | cells, {"id": "any", "capacity": 8} | dict.fromkeys(cells, "")]
    for scenario in (load({"demand": 1}, vehicles=vehicles), lrpsim.load(load({"demand": 1}), vehicles=vehicles)):
        assert [(pool.earliest, pool.latest) for pool in scenario.fleet] == [(240, 720), (0, math.inf)]


def test_a_type_of_vehicle_overrides_the_setting_for_its_way_home():
    cells = {"own": "yes", "hired": "FALSE", "other": ""}
    vehicles = [{"id": id_, "capacity": 9, "count": 1, "return_to_depot": cell} for id_, cell in cells.items()]
    for usual in (True, False):
        scenario = load({"demand": 1}, vehicles=vehicles, return_to_depot=usual)
        assert [pool.return_to_depot for pool in scenario.fleet] == [True, False, usual]
    changes = {"own": {"return_to_depot": False, "latest": "12:00"}}
    own = load({"demand": 1}, vehicles=vehicles, vehicle_types=changes).fleet[0]
    assert (own.return_to_depot, own.latest) == (False, 720)


@pytest.mark.parametrize(
    "profile", [[["07:00", 0.5], ["09:00", 1]], {"07:00": 0.5, "9 h": 1}, [(datetime.time(7), 0.5), (540, 1)]]
)
def test_a_speed_profile_is_read(profile):
    scenario = load({"demand": 1, "latest": "12:00"}, speed_profile=profile)
    assert scenario.timing.speed_periods.tolist() == [[0, 1], [420, 0.5], [540, 1]]


def test_a_speed_profile_in_bare_hours_is_asked_about():
    scenario = answered("hours of the day", load, {"demand": 1, "latest": "12:00"}, speed_profile=[[7, 0.5], [9, 1]])
    assert scenario.speed_profile == ((420, 0.5), (540, 1))


@pytest.mark.parametrize(
    ("row", "more", "cause"),
    [
        ({"pickup": 2}, {"return_to_depot": False}, "Pickups must go back to a depot"),
        ({"pickup": 2}, {"vehicles": [{"id": "V", "capacity": 9, "return_to_depot": "no"}]}, "for vehicle 'V'"),
        ({"pickup": -2}, {}, "negative"),
        ({"time_windows": "08:00-12:00, afternoon"}, {}, "is not a time window"),
        ({"earliest": "08:00", "latest": "12:00", "earliest_2": "14:00"}, {}, "needs a start and an end"),
        ({}, {"depots": [DEPOTS[0] | {"hours": "08:00-12:00, 14:00-17:00"}]}, "only one period"),
        ({}, {"vehicles": [{"id": "V", "capacity": 9, "return_to_depot": "maybe"}]}, "neither yes nor no"),
        ({}, {"vehicles": [{"id": "V", "capacity": 9, "earliest": "22:00", "latest": "06:00"}]}, "write 30:00"),
        ({}, {"speed_profile": [["09:00", 1], ["07:00", 0.5]]}, "rising order"),
        ({}, {"speed_profile": ["07:00", 0.5]}, "must be pairs"),
        ({}, {"speed_profile": [["07:00", 0]]}, "a factor on speed"),
        ({}, {"speed_profile": [["07:00", 30]]}, "not speeds"),
    ],
)
def test_a_wrong_rule_is_refused(row, more, cause):
    with pytest.raises(lrpsim.InputError, match=cause):
        load({"demand": 1} | row, **more)


def test_a_saved_scenario_keeps_every_rule(tmp_path):
    vehicles = [
        {"id": "own", "capacity": 9, "shift": "06:00-14:00", "return_to_depot": "yes"},
        {"id": "hired", "capacity": 5, "shift": "", "return_to_depot": ""},
    ]
    shop = {"demand": 1, "pickup": 2, "time_windows": "08:00-12:00, 14:00-17:00", "allowed_vehicles": "own"}
    scenario = load(shop, vehicles=vehicles, return_to_depot=False, speed_profile=[["07:00", 0.5]])
    write_snapshot(scenario, tmp_path)
    saved = read_snapshot(tmp_path / "scenario.json")
    assert len(saved.traits.route_rules) == 5
    assert (saved.instance.customers, saved.fleet) == (scenario.instance.customers, scenario.fleet)
    assert (saved.speed_profile, fingerprint(saved.instance)) == (((420, 0.5),), fingerprint(scenario.instance))
