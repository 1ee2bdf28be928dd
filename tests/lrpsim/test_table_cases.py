"""Small synthetic cases in the shapes that planners' tables have. Their right totals are worked out by hand.

Most have a depot at (0, 0), A at (30, 0) and B at (30, 40): one route costs 120, and two cost 160.
"""

import shutil
import tomllib
import warnings
from pathlib import Path

import pytest

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.files.stored.snapshot import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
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


def warnings_of(name, **settings):
    with warnings.catch_warnings(record=True, action="always") as said:
        load(name, **settings)
    return "\n".join(str(warning.message) for warning in said)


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
        ("period-in-header", {"customers": "weekly.csv", "depots": "free.csv", "days_per_week": 5}, 120),
        ("bracket-dropped", {"days_per_year": 365, "days_per_week": 5}, 1000 + 30 + 0.45 * 120),
        ("unit-cost-not-converted", {"capacity": 1000}, 10 + 120 + 12),
        ("times-in-seconds", {"times_unit": "s", "operations": {"late_cost": 1}}, 31.00),
        ("times-in-seconds", {"times_unit": "s", "customers": "nowindows.csv", "depots": "closing.csv"}, 31.00),
        ("hours-as-numbers", {"times_unit": "h"}, 16.40),
        ("hours-as-numbers", {"column_units": {"window_start": "h", "window_end": "h"}}, 16.40),
        ("dated-windows-two-midnights", {}, 130),
        ("each-vehicle-once", {"vehicle_rows": "single"}, 220),
        ("each-vehicle-once", {"vehicles": "noid.csv"}, 220),
        ("vehicle-column-setting", {"columns": {"capacity": "holds"}}, 120),
        ("vehicle-column-setting", {"columns": {"vehicles": {"capacity": "holds", "cost": "hire"}}}, 127),
        ("vehicle-column-setting", {"vehicles": "priced.csv", "columns": {"cost": "hire"}}, 127),
        ("orders-by-date-columns", {}, 120),
        ("depot-among-customers", {"customers": "places.csv", "depots": None}, 120),
        ("depot-among-customers", {"customers": "places.csv"}, 120),
        ("depot-among-customers", {"depots": "coded.csv"}, 120),
        ("depot-among-customers", {"depots": "sites.csv"}, 120),
        ("matrix-without-row-ids", {}, 120),
        ("rows-to-leave-out", {"bad_rows": "skip"}, 120),
        ("rows-to-leave-out", {"customers": "clean.csv", "orders": "strangers.csv", "bad_rows": "skip"}, 120),
        (
            "rows-to-leave-out",
            {"customers": "demands.csv", "depots": "empty.csv", "force_closed": ["Shut"], "bad_rows": "skip"},
            120,
        ),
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
        ("period-in-header", {"customers": "weekly.csv", "depots": "free.csv"}, "days_per_week"),
        ("vehicle-column-setting", {}, "columns.vehicles.capacity"),
        ("rows-to-leave-out", {}, "bad_rows = skip"),
        ("rows-to-leave-out", {"customers": "clean.csv", "orders": "strangers.csv"}, "bad_rows = skip"),
        ("rows-to-leave-out", {"customers": "demands.csv", "depots": "empty.csv"}, "bad_rows = skip"),
        ("formula-zero", {"customers": "book.xlsx"}, "row 2, column 'cost': the formula has no value"),
        ("formula-zero", {"customers": "book.xls", "bad_rows": "skip"}, "row 2, column 'latest': the formula has no"),
        ("ccvrp-read-as-cvrp", {"customers": "c.vrp"}, "does not model 'TYPE CCVRP'"),
    ],
)
def test_a_refusal_names_the_cause_or_the_setting_that_goes_on(name, settings, said):
    with pytest.raises(lrpsim.InputError, match=said):
        load(name, **settings)


@pytest.mark.parametrize(
    ("name", "settings", "said"),
    [
        ("rules-in-text-columns", {"customers": "pickups.csv", "vehicles": None}, "'type' marks pickups"),
        ("rules-in-text-columns", {"customers": "weekdays.csv", "vehicles": None}, "'delivery_day' names weekdays"),
        ("times-in-seconds", {}, "about 0.76 km/h; if it is in s, set times_unit = s"),
        ("hours-as-numbers", {}, 'minutes past midnight; if they are hours, set column_units."window_start" = "h"'),
        ("excel-midnight", {"customers": "general.xlsx"}, "fractions of a day"),
        ("each-vehicle-once", {}, "vehicle_rows = single"),
        ("rows-to-leave-out", {"bad_rows": "skip"}, "1 of 3 rows are left out"),
        ("time-zone-dropped", {}, "converted to UTC"),
    ],
)
def test_what_may_be_wrong_is_said(name, settings, said):
    assert said in warnings_of(name, **settings)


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


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("bracket-dropped", "customers.csv --depots depots.csv --vehicles vehicles.csv"),
        ("rows-to-leave-out", "customers.csv --depots depots.csv --orders strangers.csv --capacity 10"),
        ("depot-among-customers", "places.csv --distances distances.csv"),
        ("two-values-in-a-cell", "windows.csv --depots depots.csv --capacity 10"),
        ("orders-by-date-columns", "customers.csv --depots depots.csv --orders orders.csv --capacity 10"),
        ("weight-and-volume", "customers.csv --depots depots.csv --vehicles vehicles.csv"),
    ],
)
def test_a_written_scenario_leads_to_the_end_by_switching_on_what_it_offers(name, flags, cli, tmp_path):
    from typer.testing import CliRunner

    from lrpsim.cli import app

    shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
    for step in range(4):
        file = Path("work", f"{step}.toml")
        if not CliRunner().invoke(app, ["check", *flags.split(), "--write-scenario", str(file)]).exit_code:
            break
        head, _, rest = file.read_text().partition("# To be settled")
        offers = [line[2:] for line in rest.partition("\n\n")[0].splitlines()[1:] if line[2] not in "- "]
        file.write_text(head + "\n".join(offers) + "\n#" + rest)
        flags = str(file)
    cli("check", file)
    assert "columns" in tomllib.loads(file.read_text())
    if step == 0:
        given = iter(flags.replace("--", "").split()[1:])
        settings = {key: int(value) if value.isdecimal() else value for key, value in zip(given, given, strict=True)}
        assert fingerprint(lrpsim.load(file).instance) == fingerprint(
            lrpsim.load(flags.split()[0], **settings).instance
        )
    assert "new name" in cli("check", file, "--write-scenario", file, code=2).output
