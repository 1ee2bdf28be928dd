import re
from dataclasses import astuple
from pathlib import Path

import pytest

import lrpsim
from lrpsim.app.topics.rules import copy, form, set_value
from lrpsim.jobs.settings_form import LEFT_OUT
from optimizer.problem.settings import METHODS
from scenarios.demand.history.settings import COUNTING, HISTORY_MODELS
from scenarios.errors import InputError
from scenarios.model.policy import POLICIES
from scenarios.model.scenario import DAILY_MOVES, DEMANDS, ROUTES
from scenarios.model.travel import ROUNDINGS
from scenarios.settings_table import SETTINGS
from scenarios.settings_table.labels import LABELS, VALUE_LABELS

NAME = "s.toml"


@pytest.fixture(autouse=True)
def _scenario(context):
    Path("c.csv").write_text("id,lat,lon,demand\na,52.01,5.02,5\nb,52.11,5.13,6\n")
    Path("d.csv").write_text('id,lat,lon,cost\n"North, old",52.05,5.01,50\nSouth,52.02,5.08,50\n')
    Path(NAME).write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 20  # pallets\n')


def fields(context):
    return {field["name"]: field for group in form(context, NAME)["groups"] for field in group["fields"]}


def test_every_setting_is_in_the_form_once_or_is_left_out_for_a_reason(context):
    shown = [field["name"] for group in form(context, NAME)["groups"] for field in group["fields"]]
    assert sorted([*shown, *LEFT_OUT]) == sorted(SETTINGS)
    assert all(LEFT_OUT.values())


def test_the_form_shows_no_names_of_settings_except_in_examples_to_type(context):
    for field in fields(context).values():
        text = re.sub("“[^”]*= [^”]*”", "", f"{field['label']} {field['explanation']}")
        assert not {word for word in re.findall(r"\w+_\w+", text) if any(word in name for name in SETTINGS)}, text


def test_the_labels_belong_to_settings_and_to_all_their_values():
    assert LABELS.keys() <= SETTINGS.keys()
    values = {"rounding": ROUNDINGS, "demand": DEMANDS, "history_model": HISTORY_MODELS, "history_days": COUNTING}
    values |= {"routes": ROUTES, "daily_moves": DAILY_MOVES, "policy": POLICIES, "search.method": METHODS}
    for name, labels in VALUE_LABELS.items():
        assert set(labels) == set(values.get(name) or SETTINGS[name].choices) - {".", ","}


def test_typed_values_reach_the_scenario_in_their_units_and_come_back_as_typed(context):
    typed = {
        "capacity": ("26", ""),
        "time_cost": ("30", "/h"),
        "speed": ("45", " km/h"),
        "max_duration": ("8:30", " h"),
        "operations.shift_length": ("4", " h"),
        "return_to_depot": ("false", ""),
        "name": ("2026", ""),
        "operations.outages": ('[{depot = "South", start = 30}]', ""),
    }
    for name, (text, suffix) in typed.items():
        set_value(context, NAME, name, text, suffix)
    set_value(context, NAME, "force_open", ["North, old"])
    scenario = lrpsim.load(NAME)
    instance = scenario.instance
    assert (instance.capacity, instance.time_cost, instance.max_duration, instance.name) == (26, 0.5, 510, "2026")
    assert (scenario.speed, scenario.operations.shift_length, scenario.force_open) == (0.75, 240, ("North, old",))
    assert not instance.return_to_depot
    shown = fields(context)
    assert {name: (shown[name]["text"], shown[name]["suffix"]) for name in typed} == typed
    assert "capacity = 26  # pallets" in Path(NAME).read_text()


@pytest.mark.parametrize(
    ("name", "text", "suffix", "words"),
    [
        ("capacity", "-3", "", "capacity must be above 0"),
        ("trips", "two", "", "whole number"),
        ("time_cost", "22,5", "/h", "must be a number"),
        ("operations.overtime_cost", "50", "/h", "has no effect"),
        ("weekdays", "Mon-Fri", "", "has no effect"),
        ("service_level", "98", "", "write 0.98"),
        ("search.risk_weight", "7", "", "at most 1"),
    ],
)
def test_a_wrong_value_is_explained_at_its_field_and_keeps_its_unit(context, name, text, suffix, words):
    set_value(context, NAME, name, text, suffix)
    (problem,) = form(context, NAME)["problems"]
    assert problem["field"] == name
    assert words in problem["message"]
    assert fields(context)[name]["suffix"] == suffix
    set_value(context, NAME, name, "20" if name == "capacity" else "")
    assert form(context, NAME)["problems"] == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("policy", "os:system"),
        ("dispatcher", "os:system"),
        ("depots", "../d.csv"),
        ("terms", 'terms.a = [1, 2, 3]\ndepots = "../d.csv"'),
        ("speed_profile", '[]\npolicy = "os:system"'),
    ],
)
def test_a_field_can_name_neither_code_nor_a_file(context, name, text):
    before = Path(NAME).read_text()
    with pytest.raises(InputError):
        set_value(context, NAME, name, text)
    assert Path(NAME).read_text() == before


def test_a_copy_has_rules_of_its_own_and_replaces_nothing(context):
    variant = copy(context, NAME, "Demand up 20%")
    set_value(context, variant, "growth", "1.2")
    assert [lrpsim.load(name).nominal.sum() for name in (NAME, variant)] == pytest.approx([11, 13.2])
    for name in ("s", "Demand up 20%", "../s", ".hidden", ""):
        with pytest.raises(InputError):
            copy(context, NAME, name)


def test_lists_are_entered_row_by_row(context):
    rows = {
        "operations.outages": [["South", "09:00", "1 h"], ["North, old", "", ""]],
        "operations.breakdowns": [["2", "09:30", "45"]],
        "speed_profile": [["07:00", "0.5"], ["09:00", "1"]],
    }
    set_value(context, NAME, "speed", "40", " km/h")
    for name, typed in rows.items():
        set_value(context, NAME, name, typed)
    scenario = lrpsim.load(NAME)
    assert [astuple(one) for one in scenario.operations.outages] == [("South", 540, 60), ("North, old", 0, None)]
    assert [astuple(one) for one in scenario.operations.breakdowns] == [(2, 570, 45)]
    assert scenario.speed_profile == ((420, 0.5), (540, 1))
    shown = fields(context)
    assert {name: shown[name]["rows"] for name in rows} == rows
    with pytest.raises(InputError, match="“Factor” is empty"):
        set_value(context, NAME, "speed_profile", [["07:00", " "]])


def test_the_form_says_which_prices_apply_although_their_fields_are_empty(context):
    set_value(context, NAME, "time_cost", "30", "/h")
    assert "distance_cost" in [problem["field"] for problem in form(context, NAME)["problems"]]

    Path("v.csv").write_text("id,capacity,cost,cost per km\nVan,20,60,0.5\n")
    Path(NAME).write_text(Path(NAME).read_text().replace("capacity = 20", 'vehicles = "v.csv"'))
    from_tables = {name for name, field in fields(context).items() if field["source"]}
    assert from_tables == {"capacity", "vehicle_cost", "distance_cost"}
    assert "distance_cost" not in [problem["field"] for problem in form(context, NAME)["problems"]]


def test_an_explanation_does_not_take_a_value_or_a_column_for_a_setting(context):
    shown = fields(context)
    assert "“by credibility”" in shown["threshold"]["explanation"]
    assert "the column “demand”" in shown["terms"]["explanation"]
    assert "benchmark" not in shown["capacity"]["explanation"]
