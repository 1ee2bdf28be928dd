"""The same tables give the same scenario through every command and through a run folder. Questions come together."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrpsim
from scenarios.files.loading import load_one_day, load_with_later_orders
from scenarios.files.stored.snapshot import fingerprint, write_snapshot

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
STORED = Path(__file__).parents[1] / "stored/0.3.0"
KILOGRAMS = {"kg": 1, "t": 1000, "lb": 0.45359237}
IDS = ("a", "b", "c")
DATE_FORMATS = {"dmy": "{day:02}/03/2026", "mdy": "03/{day:02}/2026"}
ways = st.fixed_dictionaries(
    {
        "unit": st.sampled_from(list(KILOGRAMS)),
        "decimal": st.sampled_from(["point", "comma"]),
        "date_order": st.sampled_from(list(DATE_FORMATS)),
        "header": st.sampled_from(["quantity", "Shipped", "Größe"]),
        "encoding": st.sampled_from(["utf-8", "cp1252"]),
    }
)
histories = st.lists(st.lists(st.integers(0, 8000), min_size=3, max_size=3).filter(any), min_size=2, max_size=4)


def write_orders(path, thousandths, first_day, way):
    """Each number is ambiguous without the setting `decimal`, and each date without `date_order`."""
    lines = [f"date;customer;{way['header']};status"]
    for day, orders in enumerate(thousandths, first_day):
        date = DATE_FORMATS[way["date_order"]].format(day=day)
        for id_, number in zip(IDS, orders, strict=True):
            written = f"{number / 1000:.3f}".replace(".", "," if way["decimal"] == "comma" else ".")
            lines += [f"{date};{id_};{written};Delivered"] * bool(number)
        lines += [f"{date};a;9;Quote", f"{date};gone;5;Delivered"]
    path.write_text("\n".join(lines), way["encoding"])
    return np.array(thousandths) / 1000 * KILOGRAMS[way["unit"]]


@pytest.mark.slow
@given(ways, histories, histories)
def test_later_orders_are_read_alike_everywhere(way, first, later):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "c.csv").write_text("id,x,y,demand (kg),active\na,0,9,7,yes\nb,9,0,0,yes\nc,5,5,3,yes\ngone,1,1,1,no")
        (folder / "d.csv").write_text("id,x,y\nD,0,0")
        write_orders(folder / "o.csv", first, 2, way)
        expected = write_orders(folder / "later.csv", later, 6, way)
        (folder / "s.toml").write_text(
            f'customers = "c.csv"\ndepots = "d.csv"\norders = "o.csv"\ncapacity = 9000\nbad_rows = "skip"\n'
            f'decimal = "{way["decimal"]}"\ndate_order = "{way["date_order"]}"\nencoding = "{way["encoding"]}"\n'
            f'cancelled_statuses = ["Quote"]\ncolumns.quantity = "{way["header"]}"\n'
            f'column_units."{way["header"]}" = "{way["unit"]}"\n',
            "utf-8",
        )
        loaded = lrpsim.load(folder / "s.toml")
        write_snapshot(loaded, folder / "run")
        assert fingerprint(lrpsim.load(folder / "run").instance) == fingerprint(loaded.instance)
        orders = folder / "later.csv"
        sources = (folder / "s.toml", folder / "run", loaded)
        for_solve = [lrpsim.load(source, orders=orders).instance for source in sources]
        for_backtest = [load_with_later_orders(source, {"orders": orders}).instance for source in sources]
        assert len(set(map(fingerprint, [*for_solve, *for_backtest]))) == 1
        assert for_solve[0].history.quantities == pytest.approx(expected)
        for source in sources:
            for_plan = load_one_day(lrpsim.load(source), orders, "2026-03-06", {})
            assert [customer.demand for customer in for_plan.customers] == pytest.approx(expected[0])


def test_a_table_of_routes_is_read_with_the_scenarios_settings(cli):
    Path("c.csv").write_text("id;x;y;demand\nA;0;10;5\n")
    Path("d.csv").write_text("id;x;y;capacity;cost\nD;0;0;1.000;7\nD;0;0;2.000;9\n")
    Path("today.csv").write_text("depot;Tour no;customer;size\nD;1;A;2.000\n")
    settings = ("--set", "decimal=comma", "--set", "columns.route=Tour no")
    cli("solve", "c.csv", "--depots", "d.csv", "--capacity", 10, *settings, "--iterations", 5, "--out", "run")
    assert json.loads(cli("simulate", "run", "today.csv", "--json").stdout)["total"] == 29
    assert json.loads(cli("simulate", "run", "run/routes.csv", "--json").stdout)["total"] == 27


def test_the_questions_about_all_tables_come_in_one_run(cli):
    Path("c.csv").write_text("id,lat,lon,day,earliest,latest\nA,52.1,5,Mon,800,900\nB,52.2,5,Tue,900,1000\n")
    Path("d.csv").write_text("id,lat,lon,rent per year,status\nD,52,5,9000,open\nE,52,5.1,900,closed\n")
    Path("o.csv").write_text("date,customer,quantity,status\n03/04/2026,A,5,Quote\n04/04/2026,B,5,Done\n")
    Path("v.csv").write_text("id,capacity\nVan 1,10\nVan 2,12\n")
    Path("m.csv").write_text(",A,B,D,E\nA,0,12e3,12e3,14e3\nB,12e3,0,24e3,25e3\nD,12e3,24e3,0,7e3\nE,14e3,25e3,7e3,0\n")
    arguments = "check c.csv --depots d.csv --orders o.csv --vehicles v.csv --distances m.csv --set speed=50 --json"
    found = json.loads(cli(*arguments.split(), code=2).stdout)["diagnostics"]
    at_once = [one for one in found if not one.get("conditions")]
    assert {(one["kind"], one["file"], one["column"], one["setting"]) for one in at_once} == {
        ("question", "c.csv", "day", "weekdays"),
        ("question", "c.csv", None, "column_units.customers.earliest"),
        ("question", "d.csv", "rent per year", "days_per_year"),
        ("question", "d.csv", "status", "force_closed"),
        ("question", "o.csv", "status", "cancelled_statuses"),
        ("question", "o.csv", "date", "date_order"),
        ("question", "v.csv", None, "vehicle_rows"),
        ("question", "m.csv", None, "distances_unit"),
        ("question", None, None, "speed"),
    }


def test_harmless_columns_raise_nothing():
    extras = {"address": "1 Mill Lane", "phone": "0123 456", "region": "North", "annual_sales": 1e6, "zip": 1234}
    extras |= {
        "segment": "Retail",
        "rating": 4.5,
        "created": "2020-01-05 10:30",
        "payment_days": 30,
        "notes": "closed Mondays",
    }
    customers = [{"id": id_, "x": k, "y": 1, "demand": 1} | extras for k, id_ in enumerate(IDS)]
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": 9, "cost": 1, "employees": 12, "manager": "A. N."}]
    orders = [{"date": "2026-03-02", "customer": "a", "quantity": 2, "price": 9.5, "weekday": "Mon", "order_no": 7}]
    scenario = lrpsim.load(customers, depots, orders=orders, capacity=9)
    assert scenario.nominal.tolist() == [2, 1, 1]
    assert any("ignored: 'address', 'phone', 'region', 'annual_sales'" in note for note in scenario.instance.notes)


def test_a_job_returns_its_warnings_with_their_place(tmp_path):
    customers = [{"id": "a", "x": 3, "y": 4, "demand": 6}, {"id": "b", "x": "?", "y": 4, "demand": 6}]
    scenario = lrpsim.load(customers, [{"id": "D", "x": 0, "y": 0}], capacity=9, bad_rows="skip")
    design = lrpsim.Design((lrpsim.OpenDepot("D", 1e12),), (lrpsim.Route("D", ("a",)),))
    (warning,) = lrpsim.simulate(scenario, design, 2).diagnostics
    assert (warning.kind, warning.file) == ("warning", "customers")
    assert "1 of 2 rows are left out" in warning.message
    day = lrpsim.replay(scenario, design)
    day.write_trace(tmp_path / "day.csv")
    saved = lrpsim.read_trace(tmp_path / "day.csv").replay(0, scenario, design)
    for replayed in (day, day.filter(vehicle=1), day.what_if("demand.a=7"), saved):
        assert replayed.diagnostics == (warning,)


@pytest.mark.parametrize("name", ["named-design.json", "named-routes.csv"])
def test_a_stored_design_that_uses_names_still_matches(name):
    scenario = lrpsim.load(STORED / "named-places.csv", capacity=20, depot_ids=["Ashby"])
    (route,) = lrpsim.load_design(STORED / name, scenario).routes
    assert (route.depot, set(route.customers)) == ("N1", {"N2", "N3"})


def test_an_old_run_folder_hands_on_no_cell_of_an_unused_column():
    assert "slow payer" in (STORED / "run/scenario.json").read_text("utf-8")
    said = json.dumps(lrpsim.check(lrpsim.load(STORED / "run")).to_dict())
    assert "'credit'" in said
    assert "payer" not in said


def test_a_reading_setting_may_be_meant_for_a_second_design(cli):
    Path("c.csv").write_text("id,x,y,demand\nA,0,10,5\nB,0,20,5\n")
    Path("d.csv").write_text("id,x,y\nD,0,0\n")
    Path("today.csv").write_text("Driver,customer\nAnn,A\nBob,B\n")
    cli("solve", "c.csv", "--depots", "d.csv", "--capacity", 10, "--iterations", 5, "--out", "run")
    assert "60.00" in cli("compare", "run", "today.csv", "--set", "columns.route=Driver").stdout
    assert "reads no table" in cli("compare", "run", "run/design.json", "--set", "decimal=comma", code=2).stderr
