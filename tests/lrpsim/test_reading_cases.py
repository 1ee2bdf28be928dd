"""Small synthetic tables that used to give a wrong answer, or a refusal that led nowhere.

Each is either understood, or raises questions whose choices lead to the right total in one round. The totals are
worked out by hand: most cases have a depot at (0, 0) and customers on a line, so a route costs twice its reach.
"""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from builders import rows

import lrpsim

CASES = Path(__file__).parents[1] / "cases/reading"
T = "c.csv --depots d.csv --capacity 10"
F = "customers.csv --depots depots.csv --capacity 100"
V = "c.csv --depots d.csv --vehicles v.csv"
QUICK = ("--iterations", 20, "--replications", 20, "--workers", 1)


@pytest.fixture
def case(cli):
    """Copy a case into the working folder, and return a function that runs a command line there."""

    def enter(name):
        shutil.copytree(CASES / name, ".", dirs_exist_ok=True)
        return lambda line, *more, code=0: cli(*shlex.split(line), *more, code=code)

    return enter


def total(run, arguments):
    return json.loads(run(f"solve {arguments} --json", *QUICK).stdout)["total"]


def choose(path, *meanings):
    """Take the # off the lines of each choice whose meaning has one of these phrases, as a user would."""
    lines, is_chosen, found = [], False, set()
    for line in Path(path).read_text("utf-8").splitlines():
        if line.startswith("#   If "):
            matching = {meaning for meaning in meanings if meaning in line} - found
            is_chosen = bool(matching)
            found |= matching
        is_chosen = is_chosen and bool(line)
        lines.append(line[2:] if is_chosen and re.match(r"# \w", line) else line)
    assert found == set(meanings)
    Path(path).write_text("\n".join(lines), "utf-8")


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("active-flag", T, 20),
        ("pickups-as-deliveries", f"{T} --set leave_out.customers.type=pickup", 20),
        ("pickups-as-deliveries", f"{T} --set ignore_columns=type", 60),
        ("subtotal-rows", f"{T} --orders o.csv --set min_orders=2", 40),
        ("weekday-column", f"{T} --set weekdays=Mon", 20),
        ("weekday-column", f"{T} --set weekdays=Tue", 40),
        ("closed-depot-is-opened", f"{T} --force-closed Old", 110),
        ("customer-warehouse-dropped", T, 100),
        ("times-column-unused", f"{T} --set vehicle_cost=100 --distances m.csv", 240),
        ("vehicle-speed-column", V, 240),
        (
            "rows-numbered-in-place-of-ids",
            "zones.csv --depots d.csv --orders o.csv --capacity 20 --set columns.date= "
            "--set columns.orders.customer=zone_id",
            280,
        ),
        (
            "period-at-end-of-header",
            "c.csv --depots d.csv --capacity 15 --set days_per_year=300 --set columns.depots.cost=rent_eur_month",
            200,
        ),
        ("period-at-end-of-header", "c.csv --depots d.csv --capacity 15 --set days_per_year=300", 200),
        ("multiple-not-read", "c.csv --depots d.csv --capacity 1000", 60),
        ("misspelt-column-setting", f"{T} --set columns.cost=Lease", 110),
        ("name-taken-before-the-id", "n.csv --capacity 20 --set depot_ids=N1", 40),
        ("private-column-in-report", T, 70),
    ],
)
def test_a_table_with_one_meaning_is_understood(case, name, arguments, expected):
    assert total(case(name), arguments) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("name", "arguments", "meanings", "expected"),
    [
        ("closed-depot-is-opened", T, ["must stay closed"], 110),
        ("closed-depot-is-opened", T, ["are candidates"], 50),
        ("quote-counts", f"{T} --orders o.csv --set columns.date=", ["do not count"], 40),
        ("quote-counts", f"{T} --orders o.csv", ["single day", "they count"], 80),
        ("weekday-column", T, ["Tuesday"], 40),
        ("weekday-column", T, ["the one day"], 60),
        ("sheet-left-unread", "b3.xlsx --capacity 10", ["parts of one table"], 40),
        ("sheet-left-unread", "b3.xlsx --capacity 10", ["only 'Customers South'"], 20),
        ("sheet-left-unread", "b2.xlsx --capacity 10", ["may do without"], 40),
        ("sheet-left-unread", "b2.xlsx --capacity 10", ["only 'Orders 2'"], 60),
        ("lease-column-unread", T, ["`cost`"], 110),
        ("lease-column-unread", T, ["may do without"], 40),
        ("two-demand-columns", T, ["their sum"], 60),
        ("two-demand-columns", T, ["'demand_frozen'"], 40),
        ("fleet-list-unlimited", V, ["one vehicle"], 150),
        ("fleet-list-unlimited", V, ["any number"], 60),
        ("matrix-zeros", f"{T} --distances m.csv", ["right as it stands"], 10),
        ("period-column", f"{T} --set days_per_year=300", ["apply to 'cost':"], 64),
        ("title-states-the-period", f"{T} --set days_per_year=300", ["applies to 'cost':"], 140),
        ("title-states-the-period", T, ["applies to 'cost', and you deliver on 250"], 160),
        ("title-states-the-period", T, ["as they stand"], 30_040),
        ("weekly-totals-as-days", f"{T} --orders o.csv --set columns.date=week_start", ["total of a week"], 40),
        ("weekly-totals-as-days", f"{T} --orders o.csv --set columns.date=week_start", ["on one day"], 160),
        ("unit-column", "c.csv --depots d.csv --capacity 1000", ["are in kg"], 60),
        ("unit-column", "c.csv --depots d.csv --capacity 1", ["are in t"], 60),
        ("degrees-as-x-y", T, ["x is the longitude"], 83.29),
        ("degrees-as-x-y", T, ["on a plane"], 44.18),
        ("matrix-in-metres", f"{T} --distances m.csv", ["in m:"], 68),
        (
            "metres-and-seconds-together",
            "c.csv --depots d.csv --distances m.csv --times m.csv --capacity 300 --set time_cost=15/h "
            "--set distance_cost=0.0005",
            ["are in s"],
            99.83,
        ),
        (
            "windows-in-unix-time",
            "c.csv --depots d.csv --capacity 9 --set vehicle_cost=100 --set 'speed=50 km/h'",
            ["all times without a unit are in s"],
            340.11,
        ),
        ("windows-as-800", f"{T} --set vehicle_cost=100", ["800 means 08:00"], 244.48),
        ("windows-as-800", f"{T} --set vehicle_cost=100", ["minutes after midnight"], 144.48),
        ("unstated-beside-hours", f"{T} --set time_cost=60/h", ["in min"], 2 + 2 + 15),
        ("speed-per-minute", f"{T} --set vehicle_cost=100 --set speed=50", ["50 km/h"], 333.43),
        ("wage-per-minute", f"{T} --set time_cost=30", ["30/h"], 90),
        ("wage-per-minute", f"{T} --set time_cost=30", ["30/min"], 1860),
        (
            "cancelled-list-typo",
            f"{T} --orders o.csv --set columns.date= --set cancelled_statuses=Cancelled",
            ["do not count"],
            40,
        ),
        (
            "several-parcels-one-address",
            "p.csv --depots d.csv --distances m.csv --capacity 200 --set columns.customers.id=address",
            ["a stop of its own"],
            38,
        ),
        ("stops-without-a-demand", "n.csv --capacity 99", ["the same demand"], 40),
        ("list-of-roads", "n.csv --distances roads.csv --capacity 2 --set depot_ids=H", ["no direct road"], 15),
    ],
)
def test_a_question_leads_to_the_right_total_in_one_round(case, name, arguments, meanings, expected):
    run = case(name)
    assert run(f"solve {arguments}", code=2).stdout == ""
    run(f"check {arguments} --write-scenario draft.toml", code=2)
    choose("draft.toml", *meanings)
    assert total(run, "draft.toml") == pytest.approx(expected, abs=0.01)


def test_an_exchange_rate_converts_a_currency(case):
    run = case("two-currencies")
    said = run(f"solve {V}", code=2).stderr
    assert "JPY" in said and "EUR" in said and "column_units" in said
    assert total(run, f"""{V} --set 'column_units."cost (JPY)" = "0.005 EUR"'""") == pytest.approx(100 + 80 + 40)


@pytest.mark.parametrize(
    ("name", "command", "phrases"),
    [
        ("mean-taken-as-mode", f"check {F}", ["No triangle", 'columns.customers.likely = "mean"']),
        ("window-with-a-remark", f"solve {T}", ["c.csv, row 2, column 'delivery window'", "08:00-08:30 sharp"]),
        ("depot-capacity-na", f"solve {T}", ["d.csv, row 2, column 'capacity'", "#N/A"]),
        ("matrix-zeros", f"solve {T} --distances m.csv", ["above all for 'B'"]),
        ("misspelt-column-setting", f"solve {T} --set columns.cost=Leese", ["'Leese'", "did you mean 'Lease'"]),
        ("variability-ignored", f"solve {T} --variability 2", ["variability has no effect", "Set demand"]),
        ("vehicle-speed-column", f"solve {V} --set 'speed=90 km/h'", ["every type of vehicle has its own"]),
        ("breakdown-of-nobody", "simulate s.toml p.csv", ["route 7 is vehicle 1"]),
        ("fuzzy-travel-times", f"check {F} --times times.csv", ["needs one column, and found 3", "'time_mode'"]),
        ("table-without-a-header", "check p.csv --depots d.csv --distances m.csv --capacity 200", ["looks like data"]),
    ],
)
def test_a_refusal_names_the_cause(case, name, command, phrases):
    said = case(name)(command, code=2).stderr
    assert [phrase for phrase in phrases if phrase not in said] == []


def test_each_misspelt_label_of_a_matrix_is_named_once(case):
    said = case("matrix-labels-differ")("check c.csv --depots d.csv --distances m.csv --capacity 9", code=2).stderr
    assert [said.count("'Mill Ln'"), said.count("'Kiln Rd'")] == [1, 1]


SIMULATE = "simulate customers.csv plan.csv --depots depots.csv --capacity 100 --policy reactive --json"


def test_travel_times_are_no_demand(case):
    """A and B need 60 each, so the vehicle of 100 goes back from B: 20 for the route and 20 for the round trip."""
    run = case("times-become-demand")
    assert "may hold travel times" in run(SIMULATE, code=2).stderr
    assert json.loads(run(f"{SIMULATE} --set ignore_columns=travel_low,travel_mode,travel_high").stdout)["total"] == 40


def test_three_demand_columns_are_a_triangle(case):
    run = case("lower-corner-as-demand")
    assert "Answer" not in run(f"check {F} --write-scenario draft.toml").stderr
    result = json.loads(run("simulate draft.toml plan.csv --policy reactive --replications 50000 --json").stdout)
    assert result["failure"] == pytest.approx(6.329, abs=4 * result["total_se"])


def test_a_mean_between_two_bounds_is_kept():
    customers = [{"id": "A", "x": 3, "y": 4, "mean": 40, "min": 10, "max": 90}]
    demand = lrpsim.load(customers, [{"id": "D", "x": 0, "y": 0}], capacity=100).ordering.demands[0]
    assert (demand.nominal, demand.likely) == (40, 20)


def demands(run, arguments):
    checked = json.loads(run(f"check {arguments} --json").stdout)
    return {id_: demand["nominal"] for id_, demand in checked["demands"].items()}, checked


def test_98_is_1998(case):
    assert demands(case("two-digit-year"), f"{F} --orders orders.csv --set weekdays=Mon-Fri")[0] == {"A": 18}


def test_polish_names_are_read(case):
    found, checked = demands(case("polish-names"), T)
    assert list(found) == ["Łęczyca", "Kołobrzeg"]
    assert any("which gives 'Łęczyca'" in note for note in checked["notes"])


def test_a_town_can_be_a_customer_and_a_candidate(case):
    arguments = "customers.csv --orders orders.csv --depots depots.csv --capacity 20"
    found, checked = demands(case("candidate-at-customer-site"), arguments)
    assert found == {"Ames": 5, "Boone": 5, "Carroll": 5}
    assert checked["facts"]["candidate depots"].startswith("2,")


@pytest.mark.parametrize("settings", [{}, {"columns": {"role": "is_candidate"}}])
def test_candidates_keep_their_demand(settings):
    scenario = lrpsim.load(CASES / "role-column-not-understood/n.csv", capacity=20, **settings)
    assert ([depot.id for depot in scenario.instance.depots], scenario.nominal.sum()) == (["A", "C"], 25)


def test_the_column_that_marks_the_depot_is_not_called_unused(case):
    result = case("ignore-columns-advice")("check places.csv --capacity 20")
    assert "role = 'Type'" in result.stdout
    assert not re.search("ignored.*Type|not used|ignore_columns", result.output)


@pytest.mark.parametrize("plan", ["today.csv", "today2.csv"])
def test_a_route_may_list_its_depot(case, plan):
    result = case("route-that-lists-its-depot")(f"simulate n.csv {plan} --capacity 9 --set columns.route=day --json")
    assert json.loads(result.stdout)["total"] == 40


def test_a_speed_in_miles_an_hour(case):
    """The route is 12 miles long, which takes 40 minutes."""
    run = case("speed-in-mph")
    arguments = "c.csv --depots d.csv --distances m.csv --capacity 9 --set distances_unit=mi --set 'speed=18 mph'"
    run(f"solve {arguments} --out run", *QUICK)
    scenario = lrpsim.load("run")
    assert max(event.time for event in lrpsim.replay(scenario, lrpsim.load_design("run", scenario))) == pytest.approx(
        520
    )


def test_parcels_for_one_address_keep_their_loads_and_deadlines(case):
    run = case("several-parcels-one-address")
    run("solve p.csv --depots d.csv --distances m.csv --capacity 200 --set columns.place=address --out run", *QUICK)
    stops = rows(Path("run/routes.csv"))
    assert sum(float(stop["demand"]) for stop in stops) == 110
    assert {stop["customer"] for stop in stops[:2]} == {"1", "3"}


def test_a_type_takes_the_break_duration_from_the_setting(case):
    case("break-not-inherited")("check s.toml")
    (van,) = lrpsim.load("s.toml").instance.fleet
    assert (van.break_after, van.break_duration) == (30, 5)


def test_later_orders_keep_their_unit(case):
    """0.6 t for each of two customers need two vans of 1,000 kg: 2 × (10 + 20)."""
    run = case("later-orders-lose-their-unit")
    run("solve s.toml --out run", *QUICK)
    for command in (
        "plan s.toml design.json --orders orders.csv --date 2026-03-02",
        "plan run --orders later.csv --date 2026-03-04",
        "backtest run --orders later.csv",
        "solve run --orders later.csv --iterations 20",
    ):
        assert json.loads(run(f"{command} --json").stdout)["total"] == pytest.approx(60), command


def test_later_orders_under_another_header_are_asked_for_their_unit(case):
    run = case("later-orders-lose-their-unit")
    run("solve s.toml --out run", *QUICK)
    Path("day.csv").write_text("customer,qty\na,0.6\nb,0.6\n")
    assert 'column_units.orders.qty = "t"' in run("plan run --orders day.csv", code=2).stderr
    assert json.loads(run("plan run --orders day.csv --set column_units.qty=t --json").stdout)["total"] == 60


def test_a_customer_who_stopped_ordering_loses_the_old_demand(case):
    run = case("old-fit-kept")
    run("solve s.toml --out run", *QUICK)
    assert total(run, "run --orders later.csv") == pytest.approx(30, abs=0.01)
    assert total(run, "s.toml --orders later.csv") == pytest.approx(30, abs=0.01)


def test_no_saved_file_holds_a_cell_of_an_unused_column(case):
    case("private-column-in-report")(f"solve {T} --out run", *QUICK)
    saved = [path for path in Path("run").rglob("*") if path.is_file()]
    assert Path("run/report.html") in saved
    assert [path for path in saved if b"payer" in path.read_bytes()] == []
