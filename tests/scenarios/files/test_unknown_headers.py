"""Whatever the headers are, the choices of one run lead to the right scenario. All data is synthetic."""

import csv
from functools import reduce
from random import Random

import pytest

import lrpsim
from scenarios.diagnostics import Template
from scenarios.files.settings import merged
from tests.scenarios.files.test_questions import applies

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


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 16))])
def test_one_round_of_answers_gives_the_scenario_of_the_known_headers(seed, tmp_path):
    check_scrambled(seed, tmp_path)
