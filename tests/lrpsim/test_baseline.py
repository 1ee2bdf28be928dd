"""A baseline on a line, where every figure can be worked out by hand.

Depot W lies at 0 and costs 10, and depot E lies at 10 and costs 20. Customers A, B and C lie at 2, 4 and 9.
A km costs 1 and takes a minute.
"""

import datetime
import itertools
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
QUICK = {"iterations": 5, "replications": 10, "workers": 1}
CUSTOMERS = {"id": ["A", "B", "C"], "x (km)": [2, 4, 9], "y (km)": [0, 0, 0], "demand": [4, 4, 4]}
DEPOTS = {"id": ["W", "E"], "x (km)": [0, 10], "y (km)": [0, 0], "capacity": [100, 100], "cost": [10, 20]}
DRIVEN = """date,depot,route,customer
2026-03-31,W,1,A
2026-03-31,W,1,B
2026-03-31,E,2,C
2026-04-01,W,1,A
2026-04-01,E,2,C
2026-04-01,E,2,B
"""
"""W drives 8 and then 4, and E drives 2 and then 12."""


def line(**changes):
    return lrpsim.load(CUSTOMERS, DEPOTS, **{"capacity": 20, "speed": "60 km/h"} | changes)


def columns(text):
    header, *rows = (row.split(",") for row in text.splitlines())
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def orders_on(*dates):
    return [{"date": date, "customer": id_, "quantity": 4} for date in dates for id_ in "ABC"]


def against(actuals, driven=DRIVEN, scenario=None, **keywords):
    return lrpsim.backtest(scenario or line(), columns(driven), actuals=columns(actuals), **keywords).actuals


def test_assigned_customers_keep_their_depots_although_others_are_nearer():
    solution = lrpsim.solve(line(), assign=columns("Store,DC\nA,e\nB,W\nC,W"), **QUICK)
    assert {c: route.depot for route in solution.design.routes for c in route.customers} == {
        "A": "E",
        "B": "W",
        "C": "W",
    }
    assert solution.summary.total == pytest.approx(10 + 20 + 16 + 18)


@pytest.mark.parametrize(("rows", "total"), [("A,E\nB,E\nC,E", 20 + 16), ("A,W\nB,W\nC,W\n,E", 30 + 18)])
def test_exactly_the_assigned_depots_are_open(rows, total):
    assert lrpsim.solve(line(), assign=columns(f"customer,depot\n{rows}"), **QUICK).summary.total == total


def test_a_customer_without_a_depot_gets_an_open_one_with_a_warning():
    solution = lrpsim.solve(line(), assign=columns("customer,depot\nA,W\nC,E"), **QUICK)
    assert solution.summary.total == pytest.approx(30 + 8 + 2)
    assert "no depot for 1 of 3 customers: 'B'" in str(solution.diagnostics[0])


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        ("customer,depot\nA,W\nA,E", {}, "an earlier row gives 'A' to 'W'"),
        ("customer,depot\nA,W\nZ,E", {}, "'Z' is an unknown customer"),
        ("customer,depot\nA,X", {}, "'X' is an unknown depot"),
        ("customer,depot,backup\nA,W,E\nB,E,W", {}, "Several columns could hold `depot`"),
        ("customer,depot\nA,W", {"force_closed": ["W"]}, "force_closed keeps closed"),
        ("customer,depot\nA,W", {"force_open": ["E"]}, "force_open names 'E'"),
        ("customer,depot\nA,W\nB,E", {"max_depots": 1}, "max_depots is 1"),
    ],
)
def test_a_wrong_assignment_is_refused(table, changes, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.solve(line(**changes), assign=columns(table), **QUICK)


def test_each_day_is_driven_on_its_own_routes():
    found = lrpsim.backtest(line(orders=orders_on("2026-03-30", "2026-03-31", "2026-04-01")), columns(DRIVEN))
    assert found.to_dict()["days"] == [
        {"date": "2026-03-31", "total": 40, "distance": 10, "working_time": 10},
        {"date": "2026-04-01", "total": 46, "distance": 16, "working_time": 16},
    ]
    assert "1 more day, without routes" in found.note


@settings(max_examples=8)
@given(st.lists(st.lists(st.text("ABC", min_size=1, max_size=3), min_size=1, max_size=2), min_size=1, max_size=2))
def test_any_visits_in_any_order_cost_the_length_of_their_paths(days):
    place = {"A": 2, "B": 4, "C": 9}
    rows = [
        {"date": f"2026-03-1{day}", "depot": "W", "route": number, "customer": id_, "quantity": 3}
        for day, routes in enumerate(days)
        for number, route in enumerate(routes)
        for id_ in route
    ]
    paths = ([[0, *map(place.get, route), 0] for route in routes] for routes in days)
    lengths = [sum(abs(a - b) for path in day for a, b in itertools.pairwise(path)) for day in paths]
    found = lrpsim.backtest(line(), rows)
    assert found.days.total.tolist() == pytest.approx([10 + length for length in lengths])
    assert found.days.columns["demand"].sum() == 3 * len(rows)


def test_two_vehicles_share_an_order_by_their_room():
    """Beside A's 7, the first vehicle has room for only 3 of B's 12. With equal shares, it would have to refill."""
    orders = columns("date,customer,quantity\n2026-03-31,A,7\n2026-03-31,B,12")
    driven = "date,depot,route,customer\n2026-03-31,W,1,A\n2026-03-31,W,1,B\n2026-03-31,W,2,B"
    assert lrpsim.backtest(line(capacity=10, orders=orders), columns(driven)).summary.total == 10 + 8 + 8


def test_a_vehicle_with_a_standing_cost_is_paid_on_days_on_which_it_stays_at_home():
    driven = "date,depot,route,customer\n2026-03-31,W,1,A\n2026-03-31,W,2,B\n2026-04-01,W,1,A"
    found = against("date,depot,cost\n2026-03-31,W,1\n2026-04-01,W,1", driven, line(standing_cost=100))
    assert [gap.model for gap in found.matches["cost"].by_month.values()] == [210 + 4 + 8, 210 + 4]


def test_an_order_on_no_route_is_reported_and_its_penalty_is_not_compared():
    scenario = line(orders=orders_on("2026-03-31"), operations={"lost_sale_cost": 5})
    driven = columns("date,depot,route,customer\n2026-03-31,W,1,A\n2026-03-31,W,1,B")
    found = lrpsim.backtest(scenario, driven, actuals=columns("date,cost (per day)\n2026-03-31,20"))
    assert found.summary.total == 10 + 8 + 4 * 5
    assert found.actuals.matches["cost"].total == (18, 20, 1)
    assert found.actuals.other_costs == {"penalty": 20}
    assert "1 order that no route of the same day visits" in str(found)


def test_actuals_are_compared_by_month_and_depot_in_the_same_units():
    found = against(
        "Date,Depot,Cost,Distance (m),Hours\n"
        "31/03/2026,W,20,10000,0.2\n31/03/2026,E,11,1000,\n31/03/2026,E,11,1000,0.1\n"
        "01/04/2026,W,10,4000,0.1\n02/04/2026,W,99,99000,9"
    )
    cost, distance, time = found.matches.values()
    assert cost.by_month == {
        ("2026-03", "E"): (22, 22, 1),
        ("2026-03", "W"): (18, 20, 1),
        ("2026-04", "W"): (14, 10, 1),
    }
    assert (cost.total.share, cost.scatter) == pytest.approx((2 / 52, 6 / 52))
    assert distance.total == (14, 16, 2)
    assert time.total == pytest.approx((12, 18, 2))
    said = " ".join(found.to_dict()["notes"])
    assert all(part in said for part in ("'2026-04-02'", "'2026-04-01 at E'", "blank cell: '2026-03-31 at E'"))


def test_only_the_named_kinds_of_cost_are_compared():
    table = "date,transport cost\n2026-03-31,10\n2026-04-01,16"
    found = against(table, cost_kinds=["routing"])
    assert (found.matches["cost"].total.share, found.other_costs) == (0, {"opening": 60})
    with pytest.raises(lrpsim.InputError, match="may leave out what the depots cost"):
        against(table)


@pytest.mark.parametrize(
    "table",
    ["month,cost\nFeb 2026,600\nMar 2026,999", "date,cost\n2026-02,600", "date,cost\n2026-02-28,600\n2026-03-31,9"],
)
def test_a_month_is_only_compared_if_all_its_working_days_are_tested(table):
    """February 2026 has 20 working days, and one route from W costs 10 + 18."""
    days = (datetime.date(2026, 2, 2) + datetime.timedelta(day) for day in range(33))
    scenario = line(orders=orders_on(*(day for day in days if day.weekday() < 5)))
    design = lrpsim.load_design(columns("depot,route,customer\nW,1,A\nW,1,B\nW,1,C"), scenario)
    found = lrpsim.backtest(scenario, design, actuals=columns(table), workers=1).actuals
    assert found.matches["cost"].by_month == {("2026-02", None): (20 * 28, 600, 20)}
    with pytest.raises(lrpsim.InputError, match="no whole month in common"):
        lrpsim.backtest(scenario, design, actuals=columns(table), weekdays="Mon-Thu")


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        ("date,working_time\n2026-03-31,0.17\n2026-04-01,0.27", {}, "The column states no unit"),
        ("date,fuel,wages\n2026-03-31,1,2\n2026-04-01,1,2", {}, "it is their sum"),
        ("date,cost\n2026-03-31,40", {}, "which period a row is for"),
        ("date,cost\n2025-03-20,40", {}, "no day in common"),
        ("date,cost (USD)\n2026-03-31,40\n2026-04-01,1", {"currency": "EUR"}, "is in USD"),
        ("date,cost\n2026-03-31,40\n2026-04-01,1", {"growth": 1.2}, "set growth = 1"),
    ],
)
def test_actuals_that_are_not_like_the_model_are_refused(table, changes, message):
    with pytest.raises(lrpsim.InputError, match=message):
        against(table, scenario=line(**changes))


@pytest.fixture
def files(cli):
    Path("c.csv").write_text("id,x,y,demand\nA,2,0,4\nB,4,0,4\nC,9,0,4\n")
    Path("d.csv").write_text("id,x,y,capacity,cost\nW,0,0,100,10\nE,10,0,100,20\n")
    Path("s.toml").write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 20\n')


def test_the_command_takes_the_answers_about_its_tables_and_its_trace_replays(cli, files):
    Path("driven.csv").write_text(DRIVEN)
    Path("spent.csv").write_text("date,fuel,wages\n2026-03-31,30,10\n2026-04-01,30,10\n")
    answer = "--set", "columns.actuals.cost=fuel + wages"
    found = cli("backtest", "s.toml", "driven.csv", "--actuals", "spent.csv", *answer, "--trace", "t.csv", "--json")
    assert json.loads(found.stdout)["actuals"]["cost"]["share"] == pytest.approx(6 / 80)
    assert json.loads(cli("replay", "t.csv", "--replication", 1, "--json").stdout)["total"] == 46
    cli("replay", "t.csv", "--replication", 1)


@pytest.mark.parametrize(("reference", "routing"), [('design = "today.csv"', 22 - 10), ('assign = "who.csv"', 34 - 10)])
def test_a_saving_is_split_into_routing_network_and_inputs(files, reference, routing):
    """Both depots cost 30 + 10 with the best routes, and 25 + 10 at E's lower rent. W alone costs 10 + 18."""
    Path("today.csv").write_text("depot,route,customer\nW,1,A\nW,2,B\nW,2,C\nE,,\n")
    Path("who.csv").write_text("customer,depot\nA,E\nB,W\nC,W\n")
    Path("low.csv").write_text("id,x,y,capacity,cost\nW,0,0,100,10\nE,10,0,100,15\n")
    sections = f'[scenarios.today]\n{reference}\n[scenarios.best]\n[scenarios.rent]\ndepots = "low.csv"'
    Path("set.toml").write_text(f'base = "s.toml"\n{sections}')
    results = lrpsim.scenarios("set.toml", **QUICK)
    assert [one["saving"] for one in results.to_dict()["scenarios"]] == [
        None,
        {"total": routing + 12, "routing": routing, "network": 12, "inputs": 0},
        {"total": routing + 12, "routing": routing, "network": 7, "inputs": 5},
    ]
    assert "better routing" in str(results)


@pytest.mark.parametrize("stamp", ["2026-03-31 {}:00", "2026-03-31T{}:00:00+02:00", "31/03/2026 {}:00 am"])
def test_times_of_day_that_contradict_the_order_of_the_rows_are_asked_about(stamp):
    def driven(*hours):
        return {"date": list(map(stamp.format, hours)), "depot": ["W"] * 3, "route": [1] * 3, "customer": list("BAC")}

    with pytest.raises(lrpsim.InputError, match="another order than their rows"):
        lrpsim.backtest(line(), driven(10, 9, 11))
    assert lrpsim.backtest(line(), driven(9, 10, 11)).summary.total == 10 + 4 + 2 + 7 + 9
    answered = line(columns={"design": {"order": ""}})
    assert lrpsim.backtest(answered, driven(10, 9, 11)).summary.total == 10 + 4 + 2 + 7 + 9


def test_a_budget_is_not_added_to_what_was_spent():
    table = "date,type,cost\n2026-03-31,actual,41\n2026-04-01,actual,47\n2026-04-01,Budget,45"
    with pytest.raises(lrpsim.InputError, match="Rows are marked 'Budget'"):
        against(table)
    answered = line(leave_out={"actuals": {"type": ["Budget"]}})
    assert against(table, scenario=answered).to_dict()["cost"]["actual"] == 41 + 47


def test_a_vehicle_without_a_factor_for_co2_is_not_taken_to_be_clean():
    vehicles = columns("id,capacity,co2_per_distance\nOwn,20,1\nHired,20,")
    with pytest.raises(lrpsim.InputError, match="not for 'Hired'"):
        lrpsim.load(CUSTOMERS, DEPOTS, vehicles=vehicles)
    design = columns("date,depot,route,customer,vehicle_type\n2026-03-31,W,1,B,Own\n2026-03-31,E,2,C,Hired")
    clean = {"vehicle_types": {"Hired": {"co2_per_distance": 0}}}
    for answer, co2 in (({"co2_per_distance": 3}, 8 + 3 * 2), (clean, 8)):
        scenario = lrpsim.load(CUSTOMERS, DEPOTS, vehicles=vehicles, **answer)
        assert lrpsim.backtest(scenario, design).summary.co2 == co2


def test_a_question_about_the_tables_of_a_named_scenario_reaches_the_user(tmp_path):
    (tmp_path / "c.csv").write_text("id,x,y,demand\nA,2,0,4\n")
    (tmp_path / "d.csv").write_text("id,x,y,status\nW,0,0,open\nE,9,0,closed\n")
    (tmp_path / "s.toml").write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 9\n')
    (tmp_path / "o.toml").write_text('base = "s.toml"\n[scenarios.one]\n[scenarios.two]\ngrowth = 2\n')
    with pytest.raises(lrpsim.InputError, match="force_closed"):
        lrpsim.scenarios(tmp_path / "o.toml")


def test_a_backtest_does_not_advise_more_simulated_days():
    text = [sentence for table in lrpsim.backtest(line(), columns(DRIVEN)).tables() for sentence in table.text]
    assert "With so few recorded days, the intervals may be too narrow." in text
    assert "--replications" not in " ".join(text)
