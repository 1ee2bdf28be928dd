"""Clock times, depots' hours, tables of vehicles, and designs with types and trips."""

import datetime
import json
import warnings

import openpyxl
import pytest
from builders import design_of, rows

import lrpsim

DEPOTS = [{"id": "D1", "x": 0, "y": 0, "capacity": 100, "cost": 0}]
VEHICLES = [{"id": "Van", "capacity": 5, "cost": 3, "count": 1}, {"id": "Lorry", "capacity": 10, "cost": 9}]


def customers(**columns):
    return [{"id": "1", "x": 30, "y": 0, "demand": 4} | columns, {"id": "2", "x": 30, "y": 40, "demand": 4}]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *((cell, 510) for cell in ("08:30", "8:30", "8:30 AM", "8:30a.m.", "8h30", "08:30:00", datetime.time(8, 30))),
        *(("12:15 am", 15), ("12 PM", 720), ("1:05 pm", 785), ("26:00", 1560), (datetime.timedelta(hours=25), 1500)),
    ],
)
def test_a_clock_time_is_minutes_after_midnight(cell, minutes):
    instance = lrpsim.load(customers(latest=cell, service_time="0:10"), DEPOTS, capacity=10).instance
    assert (instance.customers[0].latest, instance.customers[0].service_time) == (minutes, 10)
    assert (instance.clock, instance.units) == (True, {"time": "min"})


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ((9, "11:00"), "9 stands beside clock times"),
        (("22:00", "02:00"), "write 26:00"),
        (("8:75", "11:00"), "'8:75' is not a number or a time"),
        (("13:00 pm", "15:00"), "not a number or a time"),
    ],
)
def test_a_doubtful_time_is_refused(window, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.load(customers(earliest=window[0], latest=window[1]), DEPOTS, capacity=10)


def test_settings_take_clock_times_too():
    rules = {"shift_length": "7:30", "lost_sale_cost": 1, "outages": [{"depot": "D1", "start": datetime.time(10, 30)}]}
    found = lrpsim.load(customers(), DEPOTS, capacity=10, operations=rules).operations
    assert (found.shift_length, found.outages[0].start) == (450, 630)


def test_a_workbook_with_time_cells_and_a_sheet_of_vehicles(tmp_path):
    book, time = openpyxl.Workbook(), datetime.time
    for name, table in {
        "Customers": [
            ("id", "x", "y", "demand (kg)", "Window start", "Window end"),
            ("A", 3, 4, 400, time(9), time(11)),
        ],
        "Depots": [("id", "x", "y", "capacity", "cost", "Opens", "Closes"), ("D", 0, 0, 900, 1, time(6, 30), time(17))],
        "Fleet": [("Type", "Payload (t)", "Cost per day", "Cost (EUR/km)", "Available"), ("Van", 1.2, 40, 0.4, 3)],
    }.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    instance = lrpsim.load(tmp_path / "book.xlsx").instance
    assert "converted from t to kg" in " ".join(instance.notes)
    (customer,), (depot,), (van,) = instance.customers, instance.depots, instance.fleet
    assert (customer.earliest, customer.latest, depot.earliest, depot.latest) == (540, 660, 390, 1020)
    assert (van.id, van.capacity, van.cost, van.distance_cost, van.number) == ("Van", 1200, 40, 0.4, 3)


def test_a_cost_per_hour_is_a_wage_per_minute_and_no_fixed_cost():
    instance = lrpsim.load(customers(), DEPOTS, vehicles=[{"id": "V", "capacity": 5, "cost per hour": 30}]).instance
    assert (instance.fleet[0].cost, instance.fleet[0].time_cost) == (0, 0.5)
    assert "converted to a figure per min" in " ".join(instance.notes)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"id": "W", "capacity": 5, "depot": "D9"}, "'D9' is not a known depot"),
        ({"id": "W", "capacity": 5, "count": 1.5}, "not a whole number"),
        ({"id": "W", "capacity": 0}, "capacity must be above 0"),
        ({"id": "Van", "capacity": 6, "cost": 3}, "listed twice, with different values for capacity"),
    ],
)
def test_a_wrong_vehicle_is_refused(second, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.load(customers(), DEPOTS, vehicles=[VEHICLES[0], second])


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_types_and_trips_are_saved_and_read_back(tmp_path, ending):
    scenario = lrpsim.load(customers(earliest="09:00"), DEPOTS, vehicles=VEHICLES, trips=2)
    lrpsim.save_design(design := design_of(scenario, "1 | 2 by Van"), path := tmp_path / f"design.{ending}", scenario)
    with warnings.catch_warnings(action="error"):
        assert lrpsim.load_design(path, scenario) == design
    if ending == "csv":
        assert [(row["trip"], row["start"], row["arrival"]) for row in rows(path)] == [
            ("1", "08:30", "09:00"),
            ("2", "09:30", "10:20"),
        ]
    else:
        assert json.loads(path.read_text())["version"] == 4


def test_a_plan_without_types_gets_the_cheapest_vehicles_that_are_left():
    scenario = lrpsim.load(customers(), DEPOTS, vehicles=VEHICLES)
    with pytest.warns(lrpsim.InputWarning, match="names no type of vehicle"):
        design = lrpsim.load_design({"depot": ["D1", "D1"], "route": [1, 2], "customer": [1, 2]}, scenario)
    assert [route.vehicle for route in design.routes] == ["Van", "Lorry"]


def test_a_history_with_many_empty_days_says_how_many_visits_are_in_vain():
    orders = [
        {"date": f"2026-03-{day:02}", "customer": c, "quantity": 3} for day in range(1, 21) for c in "12"[: 1 + day % 2]
    ]
    scenario = lrpsim.load(customers(), DEPOTS, capacity=10, orders=orders)
    assert any(
        "25% of visits go to a customer who has not ordered" in said for said in lrpsim.check(scenario).suspicions
    )
    assert lrpsim.check(lrpsim.load(scenario, skip_without_order=True)).suspicions == ()
