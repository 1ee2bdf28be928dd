"""Whatever the headers are, the choices of one run lead to the right scenario. All data is synthetic."""

import csv
from functools import reduce
from random import Random

import pytest

import lrpsim
from scenarios.diagnostics import Template
from scenarios.files.settings import merged
from tests.scenarios.files.test_questions import answered, applies, load

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
ON_THE_GLOBE = {"lat": [52.0113, 52.1241, 52.2067, 51.9312, 52.1589], "lon": [5.0217, 5.1333, 5.3129, 5.2251, 4.9107]}
ON_A_PLANE = {"x": [40, 12, 75, 31, 66], "y": [50, 81, 23, 17, 64]}
OPTIONAL = {
    "customers": [
        {"service_time": [0, 10, 25, 15, 10]},
        {"earliest": ["06:00", "08:00", "09:00", "08:30", "10:00"], "latest": ["20:00", *["15:00", "17:30"] * 2]},
    ],
    "depots": [{"capacity": [900]}, {"cost": [350]}],
    "vehicles": [{"cost": [80, 120]}, {"count": [3, 2]}, {"max_distance": [400, 650]}],
}


def valid_tables(random):
    """Return tables whose headers are the names of their fields, and the id of a row that is the depot, if any."""
    ids = random.choice([["Hub", "Ash", "Elm", "Fir", "Oak"], ["7010", "3520", "8841", "1207", "5563"]])
    places = {"id": ids} | random.choice([ON_THE_GLOBE, ON_A_PLANE])
    tables = {"customers": places | {"demand": [0, 14, 35, 22, 9]}}
    is_one_table = random.random() < 0.4
    if not is_one_table:
        tables["depots"] = {field: cells[:1] for field, cells in places.items()}
    if random.random() < 0.5:
        tables["vehicles"] = {"id": ["Van", "Truck"], "capacity": [60, 95]}
    for kind, table in tables.items():
        table.update(reduce(dict.__or__, (more for more in OPTIONAL[kind] if random.random() < 0.4), {}))
    if not is_one_table:
        tables["customers"] = {field: cells[1:] for field, cells in tables["customers"].items()}
    if random.random() < 0.3:
        del tables["customers"]["demand"]
        dates = ["2026-03-02"] * 4 + ["2026-03-03"] * 4
        tables["orders"] = {"date": dates, "customer": ids[1:] * 2, "quantity": [14, 35, 22, 9, 16, 31, 20, 12]}
    if "lat" in places and random.random() < 0.5:
        legs = [(a, b, 21.5 + ids.index(a) + 2 * ids.index(b)) for a in ids for b in ids if a != b]
        tables["distances"] = dict(zip(("from", "to", "distances"), zip(*legs, strict=True), strict=True))
    return tables, ids[0] if is_one_table else None


def written(folder, tables, headers):
    folder.mkdir()
    for kind, table in tables.items():
        with (folder / f"{kind}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([[headers[kind][field] for field in table], *zip(*table.values(), strict=True)])
    return {kind: str(folder / f"{kind}.csv") for kind in tables} | ({} if "vehicles" in tables else {"capacity": 60})


def is_right(choice, headers, depot):
    """Say whether a user who knows the tables can agree with every line of a choice."""
    settings = dict(choice.settings)
    for key, value in settings.pop("columns", {}).items():
        for field, header in value.items() if isinstance(value, dict) else [(key, value)]:
            if headers.get(key, headers["customers"]).get(field) != header:
                return False
    if any(set(ignored) != {headers[kind].get("id")} for kind, ignored in settings.pop("ignore_columns", {}).items()):
        return False
    units = {unit for of_table in settings.pop("column_units", {}).values() for unit in of_table.values()}
    facts = {"depot_ids": [depot], "depot_demand": "ignore", "speed": "50 km/h", "vehicle_rows": "types"}
    facts |= {"trust_matrix": True, "distances_unit": "km"}
    is_true = all(facts.get(name) == value or (name, value) == ("depot_ids", ["1"]) for name, value in settings.items())
    return is_true and units <= {"min", "km"} and not isinstance(choice, Template)


def after_one_round(sources, headers, depot):
    sources = dict(sources)
    source = sources.pop("customers")
    first = lrpsim.check(source, **sources)
    chosen = []
    for question in first.diagnostics if first.scenario is None else ():
        if applies(question, chosen):
            right = [choice for choice in question.choices if is_right(choice, headers, depot)]
            assert question.kind == "question", question
            assert right, question
            chosen.append(right[0])
    scenario = lrpsim.load(source, **reduce(merged, (choice.settings for choice in chosen), sources))
    instance = scenario.instance
    customers = [(c.x, c.y, c.demand, c.service_time, c.earliest, c.latest) for c in instance.customers]
    depots = [(depot.x, depot.y, depot.sizes) for depot in instance.depots]
    vehicles = [(one.capacity, one.cost, one.count, one.max_distance) for one in instance.vehicles]
    return customers, depots, vehicles, instance.distance(4, 0), instance.distance(0, 4), instance.travel.geographic


def check_scrambled(seed, folder):
    random = Random(seed)
    tables, depot = valid_tables(random)
    share = random.choice([0.5, 1])
    known = {kind: {field: field for field in table} for kind, table in tables.items()}
    unknown = {
        kind: {field: "".join(random.sample("bcfgjkqvwz", 7)) if random.random() < share else field for field in table}
        for kind, table in tables.items()
    }
    expected = after_one_round(written(folder / "known", tables, known), known, depot)
    assert after_one_round(written(folder / "unknown", tables, unknown), unknown, depot) == expected


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 12))])
def test_one_round_of_answers_gives_the_scenario_of_the_known_headers(seed, tmp_path):
    check_scrambled(seed, tmp_path)


def unsettled(**settings):
    with pytest.raises(lrpsim.InputError) as raised:
        load(**settings)
    return raised.value.diagnostics


def test_wrong_rows_hide_no_question():
    found = unsettled(
        customers="id,x,y|A,0,?|B,0,20",
        vehicles="id,capacity,czas|Van,10,8|Truck,?,9",
        orders="week,customer,quantity|1,A,10|2,A,?|3,B,5",
    )
    errors = {(one.file, one.row) for one in found if one.kind == "error"}
    assert errors == {
        ("customers", 1),
        ("vehicles", 2),
        ("orders", 2),
    }
    assert {"czas", "week"} <= {one.column for one in found if one.kind == "question"}


def test_a_missing_file_hides_no_question(tmp_path):
    found = unsettled(customers="kod,x,y,postoj|A,0,10,15|B,0,20,25", orders=tmp_path / "gone.csv")
    assert "postoj" in {one.column for one in found}


def test_the_unit_of_a_matrix_is_asked_about_before_the_ids_and_the_depot_are_known(tmp_path):
    (tmp_path / "m.csv").write_text("zip,7010,3520,8841\n7010,0,7,14\n3520,7,0,7\n8841,14,7,0\n")
    places = "zip,lat,lon|7010,52.1,5.1|3520,52.2,5.1|8841,52.3,5.1"
    tables = {"customers": places, "depots": None, "distances": tmp_path / "m.csv"}
    orders = "date,dokad,ile|2026-03-02,3520,4|2026-03-02,8841,6|2026-03-02,7010,3"
    instance = answered("'zip'", "and customers", "'dokad'", "'ile'", "in mi", orders=orders, **tables).instance
    assert [customer.demand for customer in instance.customers] == [3, 4, 6]
    assert instance.distance(0, 1) == pytest.approx(7 * 1.609344)


def test_a_word_in_a_row_of_numbers_is_no_header(tmp_path):
    (tmp_path / "c.csv").write_text("rodzaj,wsp1,wsp2,ile\ndepot,40,50,0\nsklep,12,81,14\nsklep,75,23,35\n")
    customers, _ = lrpsim.check(tmp_path / "c.csv", capacity=50).tables
    assert [column.header for column in customers.columns] == ["rodzaj", "wsp1", "wsp2", "ile"]


@pytest.mark.parametrize("rows", ["Main St 1, Ede;12;81;4|High St 2, Epe;75;23;6", "9;12;81;4|7;75;23;6"])
def test_semicolons_are_found_without_a_header(tmp_path, rows):
    (tmp_path / "c.csv").write_text(rows.replace("|", "\n"))
    columns = {"customers": {"id": "column 1", "x": "column 2", "y": "column 3", "demand": "column 4"}}
    scenario = load(customers=tmp_path / "c.csv", no_header={"customers": True}, columns=columns)
    assert scenario.nominal.tolist() == [4, 6]


def test_a_series_of_days_has_a_mean():
    scenario = answered("mean", customers="id,x,y,day-1,day-2|A,0,10,4,8|B,0,20,1,3")
    assert scenario.nominal.tolist() == [6, 2]


def test_a_blocked_road_can_be_left_out():
    roads = "from,to,distance,blocked|D,A,10,no|A,B,12,no|D,B,20,yes"
    scenario = answered("do not count", distances=roads, symmetric=True, no_road="missing")
    assert scenario.instance.distance(2, 1) == 22


def test_depots_get_the_ids_that_the_vehicles_mention():
    tables = {"depots": "kod,x,y|K1,0,0|K2,5,5", "vehicles": "id,capacity,count,baza|Van,10,1,K2|Truck,20,1,K1"}
    assert [one.depot for one in answered("starts and ends", **tables).instance.vehicles] == ["K2", "K1"]
    assert len(lrpsim.load([(0, 10, 5)], {"city": ["Ede"], "x": [0], "y": [0]}, capacity=9).nominal) == 1


def test_a_column_that_customers_ignore_can_hold_the_cost_of_depots():
    places = "id,type,x,y,demand,oplata|D,depot,0,0,0,70|A,shop,0,10,5,0"
    settings = {"ignore_columns": {"customers": {"oplata": True}}, "columns": {"depots": {"cost": "oplata"}}}
    assert load(customers=places, depots=None, **settings).instance.depots[0].sizes[0].cost == 70


@pytest.mark.parametrize(("gone", "suffix"), [("customers", "csv"), ("customers", "xlsx"), ("depots", "csv")])
def test_a_table_of_places_that_cannot_be_opened_hides_no_question(gone, suffix, tmp_path):
    tables = {
        "customers": "id,x,y,postoj|A,0,10,15|B,0,20,25",
        "depots": "id,x,y,czynsz|D,0,0,70",
        "vehicles": "id,capacity,depot,czas|Van,10,D,8|Truck,20,D,9",
        "orders": "week,customer,quantity|1,A,10|2,A,8|3,B,5",
        "distances": "from,to,distance|D,A,10|A,B,10|D,B,20",
    }
    found = unsettled(**tables | {gone: tmp_path / f"gone.{suffix}"}, symmetric=True)
    (error,) = (one for one in found if one.kind == "error" and not getattr(one, "conditions", ()))
    assert "no such file" in error.message
    assert {"czas", "week", "czynsz" if gone == "customers" else "postoj"} <= {one.column for one in found}
    assert {gone, "distances"}.isdisjoint(one.file for one in found)


def test_a_wide_table_gets_one_question_about_what_each_column_holds():
    found = unsettled(
        customers="id,x,y,ile,zero|A,0,10,5,0|B,0,20,7,0",
        depots="id,x,y,aa,bb,cc|D,0,0,140,35,900",
        vehicles="id,dd,ee,ff,gg|Van,10,80,3,400|Van,20,90,4,600",
    )
    asked = [one.column for one in found if "may hold" in one.message]
    assert sorted(asked) == ["aa", "bb", "cc", "dd", "ee", "ff", "gg", "ile"]
    assert not any(one.kind == "error" and getattr(one, "conditions", ()) for one in found)
    assert not any("zero" in choice.headers for one in found for choice in one.choices)


def test_numbers_can_be_the_working_hours_of_vehicles():
    vehicles = "id,capacity,count,duty_start,duty_end|Van,10,1,420,1020"
    (van,) = answered("`earliest`", "`latest`", vehicles=vehicles).instance.vehicles
    assert (van.earliest, van.latest) == (420, 1020)
