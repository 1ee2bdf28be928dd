"""The jobs behind the Compare screen, on a network whose costs can be worked out by hand.

One customer lies 3 from depot Near (rent 10) and 5 from depot Far (rent 1). A day costs 16 from Near and 11 from Far.
"""

import json
import shlex
from pathlib import Path

import pytest

import lrpsim
from lrpsim.app.topics import comparing
from lrpsim.app.topics.comparing import Entry

TABLES = 'customers = "customers.csv"\ndepots = "depots.csv"\ncapacity = 5\n'


@pytest.fixture
def project(context):
    Path("customers.csv").write_text("id,x,y,demand\na,0,0,1\n")
    Path("depots.csv").write_text("id,x,y,capacity,cost\nNear,3,0,10,10\nFar,5,0,10,1\n")
    Path("scenario.toml").write_text(TABLES)
    Path("near.toml").write_text(TABLES + 'force_closed = ["Far"]\n')
    Path("fuel.toml").write_text(TABLES + "distance_cost = 10\n")
    return context


def solved(name):
    lrpsim.solve(lrpsim.load(f"{name}.toml"), iterations=5, replications=2, workers=1).save(f"runs/{name}")
    return f"runs/{name}"


def printed_by(command, cli, monkeypatch, project):
    monkeypatch.chdir(project.project.folder)
    return json.loads(cli(*shlex.split(command)[1:], "--json").stdout)


@pytest.mark.slow
def test_a_setting_of_the_reference_does_not_reach_the_other_scenarios(cli, project, monkeypatch):
    entries = [Entry(scenario="fuel.toml"), Entry(scenario="scenario.toml")]
    entries.append(Entry(scenario="scenario.toml", design=solved("near")))
    result = comparing.scenarios(project, entries, 1, "results/one")
    printed = printed_by(result["command"], cli, monkeypatch, project)
    totals = {one["name"]: one["total"] for one in printed["scenarios"]}
    assert totals == {"fuel": 70, "scenario": 11, "scenario with near": 16}
    assert printed["reused"] == printed["runs"]
    assert Path(result["page"]).is_file() and Path(result["workbook"]).is_file()


def test_the_same_entry_twice_is_refused(project):
    with pytest.raises(lrpsim.InputError, match="in the list twice"):
        comparing.scenarios(project, [Entry(scenario="near.toml")] * 2, 1, "results/one")


@pytest.mark.slow
def test_designs_and_stress_give_the_commands_that_reproduce_them(cli, project, monkeypatch):
    near, far = solved("near"), solved("scenario")
    compared = comparing.designs(project, "fuel.toml", [near, far], "results/one")
    summaries = printed_by(compared["command"], cli, monkeypatch, project)["summaries"]
    assert [summaries[name]["total"] for name in (near, far)] == [70, 101]

    stressed = comparing.stress(project, far, 12.5, None, "results/two")
    table = Path("results/two/stress.csv").read_text()
    assert printed_by(stressed["command"], cli, monkeypatch, project)["budget"] == 12.5
    assert Path("results/two/stress.csv").read_text() == table


@pytest.mark.slow
def test_a_week_gives_the_command_that_reproduces_it(cli, project, monkeypatch):
    Path("customers.csv").write_text('id,x,y,demand,delivery_days\na,0,0,1,"Mon,Thu"\n')
    result = comparing.week(project, "scenario.toml", 1, "results/one")
    assert printed_by(result["command"], cli, monkeypatch, project)["total"] == 22


@pytest.mark.parametrize("out", ["../results", ".lrpsim-app"])
def test_no_result_is_written_outside_the_project(project, out):
    entries = [Entry(scenario="near.toml"), Entry(scenario="fuel.toml")]
    for job in (
        lambda: comparing.scenarios(project, entries, 1, out),
        lambda: comparing.designs(project, "near.toml", [], out),
        lambda: comparing.stress(project, "runs/a", None, None, out),
        lambda: comparing.curve(project, "near.toml", 1, 2, 1, out),
        lambda: comparing.week(project, "near.toml", 1, out),
    ):
        with pytest.raises(lrpsim.InputError, match="outside the project"):
            job()
