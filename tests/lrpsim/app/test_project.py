"""The project folder holds other things too, and changes while the app runs."""

import os
import shutil

import pytest

from lrpsim import InputError
from lrpsim.app.topics import rules, run_folders, solving
from lrpsim.app.worker import answer


def names(context, kind):
    return [entry["name"] for entry in context.project.overview()[kind]]


def set_capacity(context, scenario):
    arguments = {"scenario": scenario, "name": "capacity", "typed": "3"}
    return answer(context, {"topic": "rules", "name": "set_value", "arguments": arguments, "isJob": False})


@pytest.mark.parametrize(
    "text", ['[project]\nname = "mine"', 'base = "a.toml"\n[scenarios.a]', 'version = 1\ninputs = ["a.toml"]']
)
def test_another_toml_file_is_neither_listed_nor_changed(context, text):
    path = context.project.folder / "other.toml"
    path.write_text(text)
    assert names(context, "scenarios") == []
    assert "has no scenario" in set_capacity(context, "other.toml")["problems"][0]["message"]
    assert path.read_text() == text


@pytest.mark.parametrize("text", ["", "version = 1", "capacity = [", 'customer = "a.csv"\n[operations]\ndocks = 1'])
def test_an_unfinished_or_damaged_scenario_is_listed(context, text):
    (context.project.folder / "mine.toml").write_text(text)
    assert names(context, "scenarios") == ["mine.toml"]


def test_a_broken_link_or_a_name_that_is_no_text_does_not_spoil_the_overview(context):
    folder = context.project.folder
    (folder / "run").mkdir()
    for name in ("good.csv", os.fsdecode(b"caf\xe9.csv"), "run/scenario.json", "run/design.json"):
        (folder / name).touch()
    (folder / "run/summary.json").symlink_to("gone.json")
    assert (names(context, "tables"), names(context, "runs")) == (["good.csv"], [])


def test_a_variant_needs_a_name_that_differs_in_more_than_capitals(context):
    (context.project.folder / "base.toml").write_text("capacity = 1")
    with pytest.raises(InputError, match="already has"):
        rules.copy(context, "base.toml", "Base")


def test_a_design_gets_a_name_that_differs_in_more_than_capitals(context):
    (context.project.folder / "runs/Design").mkdir(parents=True)
    assert run_folders.unused_name(context, "design") == "design-2"


@pytest.mark.parametrize("out", ["", "runs/design", "results/../runs/design"])
def test_a_comparison_is_written_only_into_results(context, out):
    arguments = {"run": "runs/design", "budget": None, "max_failure": None, "out": out}
    answered = answer(context, {"topic": "comparing", "name": "stress", "arguments": arguments, "isJob": True})
    assert answered["problems"][0]["message"].startswith("out: ")


def test_a_method_in_python_is_an_obstacle_before_the_search_starts(context):
    folder = context.project.folder
    (folder / "c.csv").write_text("id,x,y,demand\na,0,3,1\n")
    (folder / "d.csv").write_text("id,x,y,capacity,cost\nD,0,0,10,5\n")
    (folder / "s.toml").write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 5\nsearch.method = "mine:f"')
    assert "names Python code" in solving.prepare(context, "s.toml")["obstacles"][0]


def test_a_moved_folder_is_reported_and_left_alone(context):
    folder = context.project.folder
    (folder / "mine.toml").write_text("capacity = 1")
    moved = folder.rename(folder.with_name("moved"))
    for use in (context.project.overview, context.project.own_path):
        with pytest.raises(InputError, match="was moved"):
            use()
    assert "was moved" in set_capacity(context, "mine.toml")["problems"][0]["message"]
    assert not folder.exists()

    shutil.copytree(moved, folder)
    set_capacity(context, "mine.toml")
    assert [(place / "mine.toml").read_text() for place in (folder, moved)] == ["capacity = 3", "capacity = 1"]
