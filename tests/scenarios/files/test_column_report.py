"""`check` says what each column was taken for, also while questions are open. All data is synthetic."""

import json

import pytest

import lrpsim
from scenarios.files.settings import merged
from tests.scenarios.files.test_questions import table

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
CUSTOMERS = table("id,lat,lon,demand (kg),postoj,city|A,52.1,5.1,40,10,Ede|B,52.2,5.3,60,25,Epe")
GIVEN = {"depots": table("id,lat,lon,rent|D,52.0,5.0,500"), "capacity": 100}


def columns(result, kind):
    return {column.header: column for one in result.tables if one.kind == kind for column in one.columns}


def test_columns_and_places_are_reported_beside_an_open_question():
    result = lrpsim.check(CUSTOMERS, **GIVEN)
    assert result.scenario is None
    assert result.tables[0].places == (("A", 5.1, 52.1), ("B", 5.3, 52.2))
    demand, city = (columns(result, "customers")[header] for header in ("demand (kg)", "city"))
    assert (demand.field, demand.unit, demand.period, demand.examples) == ("demand", "kg", "day", ("40", "60"))
    assert (city.field, city.is_used) == (None, False)
    choice = json.loads(json.dumps(result.to_dict()))["diagnostics"][0]["choices"][0]
    assert choice["label"] == "It holds the service time"
    assert choice["settings"] == {"columns": {"customers": {"service_time": "postoj"}}}
    assert "postoj" in str(result).partition("To be settled")[2]


def test_the_menus_correct_a_column():
    settings = GIVEN | {"ignore_columns": ["postoj"], "speed": "50 km/h"}
    for kind, header, menu, value in (
        ("customers", "postoj", "field", "sd"),
        ("customers", "postoj", "field", "service_time"),
        ("customers", "postoj", "unit", "s"),
        ("depots", "rent", "period", "week"),
    ):
        column = columns(lrpsim.check(CUSTOMERS, **settings), kind)[header]
        settings = merged(settings, column.menus[menu][value].settings)
    instance = lrpsim.check(CUSTOMERS, **settings).scenario.instance
    assert (instance.customers[0].distribution, instance.depots[0].sizes[0].cost) == (None, 100)
    assert (instance.customers[0].service_time, instance.units["time"]) == (10, "s")
