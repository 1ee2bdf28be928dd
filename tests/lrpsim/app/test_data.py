import shlex
import tomllib
from pathlib import Path

import pytest
import xlsxwriter

import lrpsim
from lrpsim.app.topics.data import add_files, answer, review, set_use, start_example, take_back
from scenarios.errors import InputError
from scenarios.examples import EXAMPLES

CUSTOMERS = "id,x,y,demand\na,0,0,5\nb,30,0,6\nc,0,40,7\n"
DEPOTS = "id,x,y,cost\nD,10,10,50\n"
MATRIX = ",a,b,c,D\na,0,30,40,14\nb,30,0,50,22\nc,40,50,0,32\nD,14,22,32,0\n"
PLACES = "id,x,y\na,0,0\nb,30,0\n"


def added(context, files, scenario=None):
    for name, content in files.items():
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return add_files(context, list(files), scenario)


def uses(context, scenario):
    sources = review(context, scenario)["sources"]
    return {source["name"]: "?" if source["isUndecided"] else source["use"] for source in sources}


def choices(context, scenario):
    return {one["label"]: one for problem in review(context, scenario)["problems"] for one in problem["choices"]}


@pytest.mark.parametrize(
    ("name", "content", "use"),
    [
        ("1.csv", DEPOTS, "depots"),
        ("warehouses.csv", PLACES, "depots"),
        ("fleet.csv", "type,capacity\nvan,20\n", "vehicles"),
        ("1.csv", "date,customer,quantity\n2026-01-05,a,3\n", "orders"),
        ("demand.csv", "Store,14/06/21,15/06/21,16/06/21\na,1,2,3\n", "orders"),
        ("RoadDistances.csv", MATRIX, "distances"),
        ("TravelDurations.csv", MATRIX, "times"),
        ("1.csv", "from;to;minutes\na;b;3\n", "times"),
        ("1.csv", MATRIX, "?"),
        ("1.csv", PLACES, "?"),
        ("1.csv", "name,capacity\nA,20\n", "?"),
        ("stores.csv", DEPOTS, "?"),
        ("1.csv", "Parameter,Value\nfuel,3\n", "?"),
    ],
)
def test_a_certain_use_is_applied_and_a_doubtful_one_is_asked(context, name, content, use):
    scenario = added(context, {"c.csv": CUSTOMERS, name: content})
    assert uses(context, scenario) == {"c.csv": "customers", name: use}


def test_neither_of_two_rivals_is_taken_and_a_later_table_replaces_nothing(context):
    scenario = added(context, {"1.csv": CUSTOMERS, "2.csv": CUSTOMERS})
    assert uses(context, scenario) == {"1.csv": "?", "2.csv": "?"}
    set_use(context, scenario, "2.csv", "customers")
    set_use(context, scenario, "1.csv", "")
    added(context, {"3.csv": CUSTOMERS}, scenario)
    assert uses(context, scenario) == {"1.csv": "", "2.csv": "customers", "3.csv": "?"}


def test_nothing_is_solved_while_a_table_waits_for_its_use(context):
    scenario = added(context, {"c.csv": CUSTOMERS, "d.csv": DEPOTS, "1.csv": MATRIX})
    answer(context, scenario, {"capacity": 20}, "20")
    with pytest.raises(InputError, match=r"what 1\.csv holds"):
        context.scenario(scenario)
    Path("1.csv").unlink()
    assert uses(context, scenario)["1.csv"] == "?"
    set_use(context, scenario, "1.csv", "")
    assert context.scenario(scenario).instance.travel.distances is None


def test_each_sheet_of_a_workbook_has_its_own_use(context):
    sheets = {"Tab1": CUSTOMERS, "Tab2": DEPOTS, "Orders": "date,customer,quantity\n2026-01-05,a,3\n"}
    with xlsxwriter.Workbook("book.xlsx", {"strings_to_numbers": True}) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(table.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    scenario = add_files(context, ["book.xlsx"])
    assert list(uses(context, scenario).values()) == ["customers", "depots", "orders"]
    set_use(context, scenario, "book.xlsx#Orders", "")
    answer(context, scenario, {"capacity": 20}, "20")
    assert lrpsim.load(scenario).nominal.tolist() == [5, 6, 7]


def test_the_places_are_shown_and_what_is_missing_is_asked_for(context):
    scenario = added(context, {"c.csv": CUSTOMERS})
    network = review(context, scenario)["network"]
    assert network["customers"] == len(network["points"]) == 3
    offered = choices(context, scenario)
    assert [blank["key"] for blank in offered["All vehicles are alike"]["blanks"]] == [("capacity",)]
    sites = offered["You seek sites for new depots, anywhere"]
    assert [blank["key"] for blank in sites["blanks"]] == [("new_depot_cost",)]
    answer(context, scenario, sites["settings"], "New sites")
    answer(context, scenario, {"capacity": 20}, "They hold 20")
    done = review(context, scenario)
    assert (done["problems"], done["answers"]) == ([], ["New sites", "They hold 20"])
    assert lrpsim.check(shlex.split(done["command"])[-1]).facts["customers"] == dict(done["facts"])["Customers"] == "3"
    take_back(context, scenario, "They hold 20")
    assert "All vehicles are alike" in choices(context, scenario)


def test_an_error_shows_its_row_until_the_file_is_corrected(context):
    scenario = added(context, {"c.csv": "Title\n\n" + CUSTOMERS.replace(",6", ",six"), "d.csv": DEPOTS})
    answer(context, scenario, {"capacity": 20}, "20")
    (error,) = review(context, scenario)["problems"]
    assert (error["file"], error["row"], error["column"]) == ("c.csv", 5, "demand")
    cells = [tuple(cell.values()) for cell in error["cells"]]
    assert cells == [("id", "b", False), ("x", "30", False), ("y", "0", False), ("demand", "six", True)]
    added(context, {"c.csv": CUSTOMERS}, scenario)
    assert review(context, scenario)["problems"] == []


def test_a_period_from_the_menu_asks_for_the_delivery_days(context):
    scenario = added(context, {"c.csv": CUSTOMERS, "d.csv": DEPOTS})
    demand = review(context, scenario)["tables"][0]["columns"][3]
    weekly = next(choice for choice in demand["menus"]["period"] if choice["value"] == "week")
    assert [blank["key"] for blank in weekly["blanks"]] == [("days_per_week",)]
    answer(context, scenario, weekly["settings"] | {"days_per_week": 2, "capacity": 20}, "Weekly")
    assert lrpsim.load(scenario).nominal.tolist() == [2.5, 3, 3.5]


@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"", "empty"), (bytes(range(256)) * 9, "not a text file"), (b"PK\x03\x04cut", "workbook cannot be read")],
    ids=["empty", "binary", "damaged"],
)
def test_a_file_that_is_no_table_says_why_and_is_not_used(context, content, reason):
    scenario = added(context, {"customers.csv": content})
    (source,) = review(context, scenario)["sources"]
    assert reason in source["problem"]
    assert source["isUndecided"]
    set_use(context, scenario, "customers.csv", "")
    assert "No table holds the customers" in review(context, scenario)["problems"][0]["message"]
    added(context, {"customers.csv": CUSTOMERS}, scenario)
    assert uses(context, scenario) == {"customers.csv": "customers"}


def test_a_slip_in_a_columns_menu_is_undone_by_the_next_choice(context):
    scenario = added(context, {"customers.csv": "id,x,y,Z\na,0,0,5\nb,30,0,6\n", "d.csv": DEPOTS})
    for field in ("id", "demand"):
        menu = review(context, scenario)["tables"][0]["columns"][3]["menus"]["field"]
        answer(context, scenario, next(one["settings"] for one in menu if one["value"] == field), field)
    customers = lrpsim.load(scenario, capacity=20).instance.customers
    assert [(one.id, one.demand) for one in customers] == [("a", 5), ("b", 6)]


def test_an_old_encoding_can_be_chosen(context):
    scenario = added(context, {"c.csv": CUSTOMERS.replace("b,", "Łódź,").encode("cp1250")})
    answer(context, scenario, {"encoding": "cp1250"}, "Central European")
    (source,) = review(context, scenario)["sources"]
    assert (source["encoding"], source["firstRows"][2][0]) == ("cp1250", "Łódź")


def test_a_variant_can_have_higher_rents(context):
    scenario = added(context, {"c.csv": CUSTOMERS, "d.csv": DEPOTS})
    cost = review(context, scenario)["tables"][1]["columns"][3]
    (blank,) = next(choice for choice in cost["menus"]["unit"] if choice["value"] == "factor")["blanks"]
    section, table, header = blank["key"]
    answer(context, scenario, {section: {table: {header: blank["pattern"].format(1.2)}}, "capacity": 20}, "More")
    assert lrpsim.load(scenario).instance.depots[0].sizes[0].cost == pytest.approx(60)


def test_every_example_is_ready_and_never_takes_a_users_files(context):
    for example in EXAMPLES:
        scenario = start_example(context, example)
        assert review(context, scenario)["problems"] == []
    own = added(context, {"customers.csv": CUSTOMERS}, scenario)
    assert tomllib.loads(Path(own).read_text()) == {"version": 1, "customers": "customers.csv"}


@pytest.mark.parametrize(
    "settings",
    [{"depots": "../secret.csv"}, {"policy": "planted:rule"}, {"dispatcher": "planted:rule"}, {"controller": "../c"}],
)
def test_nothing_outside_the_project_and_no_code_is_reached(context, monkeypatch, settings):
    Path("../secret.csv").write_text(DEPOTS.replace("D", "TOPSECRET"))
    Path("planted.py").write_text("open('ran', 'w')\nrule = 1")
    monkeypatch.syspath_prepend(Path.cwd())
    scenario = added(context, {"c.csv": CUSTOMERS, "d.csv": DEPOTS})
    with pytest.raises(InputError):
        answer(context, scenario, settings, "")
    lines = {"customers": "c.csv", "depots": "d.csv", "capacity": 20} | settings
    Path("sent.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in lines.items()))
    result = review(context, "sent.toml")
    assert result["problems"]
    assert "TOPSECRET" not in str(result)
    assert not Path("ran").exists()


def test_a_name_outside_the_project_is_refused(context):
    Path("../secret.csv").write_text(CUSTOMERS)
    scenario = added(context, {"c.csv": CUSTOMERS})
    Path("../other.toml").write_text(Path(scenario).read_text())
    for attempt in (
        lambda: add_files(context, ["../secret.csv"]),
        lambda: set_use(context, scenario, "../secret.csv", "depots"),
        lambda: review(context, "../other.toml"),
    ):
        with pytest.raises(InputError, match="outside the project"):
            attempt()
