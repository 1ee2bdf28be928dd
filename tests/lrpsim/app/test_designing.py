"""The functions behind Solve and Adjust, on a synthetic network whose costs can be worked out by hand.

Two customers lie 10 and 20 from depot West, and two lie 10 and 20 from depot East. The depots are 100 apart, and each
costs 7 a day. The best design drives 40 from each, and costs 94.
"""

import json
import os
import shlex
from pathlib import Path

import pytest

from lrpsim.app.origins import with_origins
from lrpsim.app.topics import editing, solving
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.run_folders import have_changed
from scenarios.errors import InputError

RULES = 'customers = "customers.csv"\ndepots = "depots.csv"\ncapacity = 10\n'
SEARCH = "[search]\niterations = 2\n"
KEY = "0123abcd"
WEST, EAST = 4, 5
RUN = "runs/first"


@pytest.fixture
def project(context, monkeypatch):
    monkeypatch.setattr("lrpsim.jobs.run_folder._write_views", lambda *_: None)  # the pictures take seconds
    Path("customers.csv").write_text("id,x,y,demand\na,10,0,4\nb,20,0,4\nc,80,0,4\nd,90,0,4\n")
    Path("depots.csv").write_text("id,x,y,capacity,cost\nWest,0,0,20,7\nWest,0,0,40,9\nEast,100,0,20,7\n")
    Path("scenario.toml").write_text(RULES + SEARCH)
    return context


@pytest.fixture
def solved(project):
    solving.solve(project, "scenario.toml", "first", KEY)
    return project


def printed(cli, command, monkeypatch, context):
    monkeypatch.chdir(context.project.folder)
    return json.loads(cli(*shlex.split(command)[1:], "--json").stdout)


def change(context, function, *arguments):
    return function(context, RUN, editing.show(context, RUN)["revision"], *arguments)


def cost_row(state, against="againstPrevious"):
    return state[against]["figures"]["rows"][0][1:]


def test_a_search_is_saved_beside_earlier_ones_and_its_commands_repeat_it(cli, solved, monkeypatch):
    result = solving.solve(solved, "scenario.toml", "first", KEY)
    assert (result["run"], result["headlines"][0][:2]) == ("runs/first-2", ["Cost per day", "94.00"])
    assert result["repeats"]
    for command in ("command", "exactCommand"):
        assert printed(cli, result[command], monkeypatch, solved)["total"] == 94

    assert solving.prepare(solved, "scenario.toml")["fingerprint"] == result["inputs"]
    Path("customers.csv").write_text("id,x,y,demand\na,10,0,5\n")
    assert solving.prepare(solved, "scenario.toml")["fingerprint"] != result["inputs"]


def test_a_search_that_dies_leaves_a_design_to_continue_from(project):
    def die(message):
        if "preview" in message:
            raise MemoryError

    assert solving.best_so_far(project, "scenario.toml", KEY) is None
    with pytest.raises(MemoryError):
        solving.solve(Context(project.project, die), "scenario.toml", "first", KEY)
    routes = solving.best_so_far(project, "scenario.toml", KEY)["routes"]
    assert sorted(node for route in routes for node in route[1:]) == [0, 1, 2, 3]
    assert "--start" in solving.solve(project, "scenario.toml", "first", "4567abcd", start_key=KEY)["command"]


@pytest.mark.parametrize("name", ["../out", ".hidden", "a/b", "", "x" * 61, "end.", "line\n"])
def test_a_design_needs_a_plain_name(project, name):
    with pytest.raises(InputError, match="cannot have the name"):
        solving.solve(project, "scenario.toml", name, KEY)


def test_a_folder_that_cannot_be_written_is_reported_before_the_search(project):
    Path("runs").write_text("")
    heard = []
    with pytest.raises(InputError, match="runs"):
        solving.solve(Context(project.project, heard.append), "scenario.toml", "first", KEY)
    assert heard == []


def test_what_keeps_a_search_from_starting_is_explained(project):
    Path("depots.csv").write_text("id,x,y,capacity,cost\nWest,0,0,15,7\n")
    (obstacle,) = solving.prepare(project, "scenario.toml")["obstacles"]
    assert "15" in obstacle and "16" in obstacle
    Path("customers.csv").write_text("id,x,y,demand\na,10,0,many\n")
    assert solving.prepare(project, "scenario.toml")["unread"][0]["row"] == 2


def test_changes_are_priced_undone_and_saved(cli, solved, monkeypatch):
    monkeypatch.chdir(solved.project.folder)
    closed = change(solved, editing.change_depot, EAST, "close")
    assert cost_row(closed) == ["227.00", "+133.00"]  # 180 in place of 40, and one rent less
    (difference,) = printed(cli, closed["againstPrevious"]["command"], monkeypatch, solved)["differences"]
    assert difference["estimate"]["value"] == -133

    larger = change(solved, editing.change_depot, WEST, "resize", 1)
    assert (cost_row(larger), cost_row(larger, "againstSaved")) == (["229.00", "+2.00"], ["229.00", "+135.00"])
    assert cost_row(change(solved, editing.go_to, 0)) == ["94.00"]
    assert change(solved, editing.go_to, 2) == larger == editing.show(Context(solved.project), RUN)

    saved = change(solved, editing.save, "first")
    assert saved["run"] == "runs/first-2"
    assert printed(cli, saved["command"], monkeypatch, solved)["total"] == 229
    assert json.loads(Path(RUN, "summary.json").read_text())["total"] == 94


def test_an_overloaded_route_is_reported_and_reoptimising_repairs_it(solved):
    western = [route[0] for route in editing.show(solved, RUN)["plan"]["routes"]].index(WEST)
    moved = change(solved, editing.move_customer, 2, "route", western)
    assert moved["broken"] == [f"Route {western + 1} is planned for a load of 12, but its vehicle may carry only 10."]
    assert moved["againstPrevious"]["verdict"]["kind"] == "broken"
    change(solved, editing.reoptimise)
    repaired = editing.show(solved, RUN)
    assert (repaired["broken"], cost_row(repaired)[0]) == ([], "214.00")  # b and c: 160. a: 20. d: 20


def test_a_change_to_a_draft_that_has_changed_meanwhile_is_refused(solved):
    seen = editing.show(solved, RUN)["revision"]
    editing.change_depot(solved, RUN, seen, EAST, "close")
    with pytest.raises(InputError, match="another tab"):
        editing.move_customer(solved, RUN, seen, 0, "depot", WEST)
    for function, *arguments in [
        (editing.go_to, 2),
        (editing.change_depot, 0, "open"),
        (editing.change_depot, WEST, "resize", -1),
        (editing.move_customer, WEST, "route", 0),
    ]:
        with pytest.raises(InputError):
            change(solved, function, *arguments)
    assert editing.show(solved, RUN)["last"] == 1


def test_a_design_and_its_adjusted_copy_know_their_scenario_and_when_it_has_changed(solved):
    def origins():
        return {
            run["name"]: run.get("origin") for run in with_origins(solved.project, solved.project.overview())["runs"]
        }

    change(solved, editing.save, "copy")
    origin = origins()[RUN]
    assert origin["scenario"] == "scenario.toml" and origins()["runs/copy"] == origin
    inputs = {"scenario.toml": origin["inputs"]}
    Path("unrelated.csv").write_text("id\n1\n")
    assert not have_changed(solved, inputs)
    Path("customers.csv").write_text("id,x,y,demand\na,10,0,5\n")
    assert have_changed(solved, inputs)

    os.utime(f"{RUN}/summary.json", (1, 1))  # as if a command had replaced the folder
    assert origins()[RUN] is None


def test_a_design_is_named_after_its_scenario_once_there_are_several(project):
    assert solving.prepare(project, "scenario.toml")["name"] == "design"
    Path("Demand up 20%.toml").write_text(RULES)
    assert solving.prepare(project, "Demand up 20%.toml")["name"] == "Demand-up-20-design"


def test_different_delivery_days_are_noticed_before_a_search(project):
    assert not solving.prepare(project, "scenario.toml")["isOfAWeek"]
    Path("customers.csv").write_text("id,x,y,demand,delivery_days\na,10,0,4,Mon\nb,20,0,4,Tue\n")
    assert solving.prepare(project, "scenario.toml")["isOfAWeek"]
