"""Small synthetic cases in the shapes that planners' tables have. Their right totals are worked out by hand.

Most have a depot at (0, 0), A at (30, 0) and B at (30, 40): one route costs 120, and two cost 160.
"""

import re
import shutil
from pathlib import Path

import pytest
from builders import answered

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.files.stored.snapshot import fingerprint

CASES = Path(__file__).parents[1] / "cases"
TABLES = ("customers", "depots", "vehicles", "orders", "distances", "times")


def load(name, **settings):
    """With the folder's tables of the usual names, unless `settings` name others or None."""
    usual = {table: f"{table}.csv" for table in TABLES if (CASES / name / f"{table}.csv").exists()}
    settings = {key: value for key, value in (usual | settings).items() if value is not None}
    settings = {key: CASES / name / value if key in TABLES else value for key, value in settings.items()}
    return lrpsim.load(settings.pop("customers"), **({} if "vehicles" in settings else {"capacity": 10}) | settings)


def total(scenario):
    design = optimize(Model(scenario), SearchSettings(iterations=20, elite=1), 1).designs[0]
    assert lrpsim.violations(scenario, design) == []
    return lrpsim.simulate(scenario, design, 2).summary.total


@pytest.mark.parametrize(
    ("name", "settings", "right"),
    [
        ("hourly-wage", {}, 240),
        ("driver-break", {}, 847.21),
        ("weight-and-volume", {}, 160),
        ("weight-and-volume", {"customers": "both.csv"}, 160),
        ("rules-in-text-columns", {}, 160),
        ("service-radius", {}, 180),
        ("period-in-header", {"days_per_year": 365}, 220),
        ("bracket-dropped", {"days_per_year": 365, "days_per_week": 5}, 1000 + 30 + 0.45 * 120),
        ("unit-cost-not-converted", {"capacity": 1000}, 10 + 120 + 12),
        ("times-in-seconds", {"times_unit": "s", "operations": {"late_cost": 1}}, 31.00),
        ("times-in-seconds", {"times_unit": "s", "customers": "nowindows.csv", "depots": "closing.csv"}, 31.00),
        ("hours-as-numbers", {"times_unit": "h"}, 16.40),
        ("dated-windows-two-midnights", {}, 130),
        ("each-vehicle-once", {"vehicle_rows": "single"}, 220),
        ("each-vehicle-once", {"vehicles": "noid.csv"}, 220),
        ("vehicle-column-setting", {"columns": {"vehicles": {"capacity": "holds", "cost": "hire"}}}, 127),
        ("vehicle-column-setting", {"vehicles": "priced.csv", "columns": {"cost": "hire"}}, 127),
        ("orders-by-date-columns", {}, 120),
        ("depot-among-customers", {"customers": "places.csv", "depots": None}, 120),
        ("depot-among-customers", {"customers": "places.csv"}, 120),
        ("depot-among-customers", {"depots": "coded.csv"}, 120),
        ("depot-among-customers", {"depots": "sites.csv"}, 120),
        ("matrix-without-row-ids", {}, 120),
        ("two-values-in-a-cell", {"customers": "windows.csv"}, 160),
        ("two-values-in-a-cell", {"customers": "points.csv", "depots": "geodepots.csv"}, 31.00),
    ],
)
def test_the_total_is_right(name, settings, right):
    assert total(load(name, **settings)) == pytest.approx(right, abs=0.005)


@pytest.mark.parametrize(
    ("name", "settings", "said"),
    [
        ("period-in-header", {}, "days_per_year"),
        ("vehicle-column-setting", {}, "columns.vehicles.capacity"),
        ("formula-zero", {"customers": "book.xlsx"}, "row 2, column 'cost': the formula has no value"),
        ("formula-zero", {"customers": "book.xls", "bad_rows": "skip"}, "row 2, column 'latest': the formula has no"),
        ("ccvrp-read-as-cvrp", {"customers": "c.vrp"}, "does not model 'TYPE CCVRP'"),
    ],
)
def test_a_refusal_names_the_cause_or_the_setting_that_goes_on(name, settings, said):
    with pytest.raises(lrpsim.InputError, match=said):
        load(name, **settings)


@pytest.mark.parametrize(
    ("name", "settings", "meaning", "right"),
    [
        ("rules-in-text-columns", {"customers": "weekdays.csv", "vehicles": None}, "Thursday", 100),
        ("rules-in-text-columns", {"customers": "weekdays.csv", "vehicles": None}, "the one day", 120),
        ("period-in-header", {"customers": "weekly.csv", "depots": "free.csv"}, "5 days a week", 120),
        ("times-in-seconds", {"operations": {"late_cost": 1}}, "are in s", 31.00),
        ("hours-as-numbers", {}, "hours of the day", 16.40),
        ("each-vehicle-once", {}, "one vehicle", 220),
        ("vehicle-column-setting", {"columns": {"capacity": "holds"}}, "`cost`", 127),
        ("vehicle-column-setting", {"columns": {"capacity": "holds"}}, "do without it", 120),
    ],
)
def test_a_question_leads_to_the_right_total(name, settings, meaning, right):
    assert total(answered(meaning, load, name, **settings)) == pytest.approx(right, abs=0.005)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({}, "1 of 3 rows are left out"),
        ({"customers": "clean.csv", "orders": "strangers.csv"}, "'Walk-in' is not in the table"),
        ({"customers": "demands.csv", "depots": "empty.csv", "force_closed": ["Shut"]}, "'Shut'"),
    ],
)
def test_bad_rows_are_refused_with_a_choice_that_leaves_them_out(settings, said):
    with pytest.raises(lrpsim.InputError) as refused:
        load("rows-to-leave-out", **settings)
    (choice,) = refused.value.diagnostics[0].choices
    with pytest.warns(lrpsim.InputWarning) as warned:
        scenario = load("rows-to-leave-out", **settings, **choice.settings)
    assert any(said in str(warning.message) for warning in warned)
    assert total(scenario) == pytest.approx(120)


def test_fractions_of_a_day_are_asked_about():
    scenario = answered("fractions of a day", load, "excel-midnight", customers="general.xlsx")
    assert [customer.latest for customer in scenario.instance.customers] == [720, 1080]


def test_a_change_of_time_zone_is_listed():
    assert "converted to UTC" in " ".join(load("time-zone-dropped").instance.notes)


@pytest.mark.parametrize(
    ("name", "settings", "field", "minutes"),
    [
        ("hours-beside-a-clock", {}, "service_time", [30, 60, 90]),
        ("military-time", {}, "earliest", [480, 780]),
        ("time-zone-dropped", {}, "earliest", [480, 480]),
        ("excel-midnight", {"customers": "24h-hmm.xlsx"}, "latest", [1440, 720]),
        ("excel-midnight", {"customers": "dated-midnight.xlsx"}, "latest", [1440, 720]),
        ("excel-midnight", {"customers": "26h-1904.xlsx"}, "latest", [1560, 720]),
        ("excel-midnight", {"customers": "general.xlsx", "times_unit": "days"}, "latest", [720, 1080]),
    ],
)
def test_times_are_read_as_they_are_meant(name, settings, field, minutes):
    assert [getattr(customer, field) for customer in load(name, **settings).instance.customers] == minutes


def test_a_solution_file_that_loses_the_depots_says_so(tmp_path):
    scenario = lrpsim.load(CASES / "sol-loses-depot" / "m.vrp")
    with pytest.warns(lrpsim.InputWarning, match="cannot say which depot"):
        lrpsim.save_design(lrpsim.solve(scenario, iterations=5).design, tmp_path / "m.sol", scenario)


def with_first_choices(draft):
    """Take the # off the lines of each first choice in a written scenario file."""
    return re.sub(
        r"(?m)^(# - .*\n(?:#   .*\n)+)((?:# \w.*\n)+)",
        lambda found: found[1] + re.sub("(?m)^# ", "", found[2]),
        draft,
    )


@pytest.mark.parametrize(
    ("name", "flags", "code", "right"),
    [
        ("bracket-dropped", "customers.csv --depots depots.csv --vehicles vehicles.csv", 2, 1460 + 30 + 0.45 * 120),
        ("rows-to-leave-out", "customers.csv --depots depots.csv --orders strangers.csv --capacity 10", 2, 120),
        ("depot-among-customers", "places.csv --distances distances.csv", 2, 120),
        ("two-values-in-a-cell", "windows.csv --depots depots.csv --capacity 10", 0, 160),
        ("orders-by-date-columns", "customers.csv --depots depots.csv --orders orders.csv --capacity 10", 0, 120),
        ("weight-and-volume", "customers.csv --depots depots.csv --vehicles vehicles.csv", 0, 160),
    ],
)
@pytest.mark.filterwarnings("ignore:.*rows are left out")
def test_a_written_scenario_leads_to_the_right_total_in_one_round(name, flags, code, right, cli, tmp_path):
    shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
    file = Path("work", "draft.toml")
    cli("check", *flags.split(), "--write-scenario", file, code=code)
    draft = file.read_text("utf-8")
    assert "as customers: " in draft.partition("How the columns were understood")[2]
    file.write_text(with_first_choices(draft), "utf-8")
    cli("check", file)
    assert total(lrpsim.load(file)) == pytest.approx(right)
    if code == 0:
        given = iter(flags.replace("--", "").split()[1:])
        settings = {key: int(value) if value.isdecimal() else value for key, value in zip(given, given, strict=True)}
        assert fingerprint(lrpsim.load(file).instance) == fingerprint(
            lrpsim.load(flags.split()[0], **settings).instance
        )
    assert "new name" in cli("check", file, "--write-scenario", file, code=2).output
