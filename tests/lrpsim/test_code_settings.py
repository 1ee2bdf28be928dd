"""Dispatchers, processes and demand models as settings: by name, in run folders, in comparisons and in workers."""

import json
from pathlib import Path

import pytest
from two_customers import write_files

import lrpsim
from scenarios.files.stored.snapshot import write_snapshot

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
OURS = """
import pathlib, lrpsim
pathlib.Path(__file__).with_name("imported").touch()

class Follow:
    def decide(self, state):
        return None

def opposite(rng):
    return [2, 8] if rng.random() < 0.5 else [8, 2]

def quiet(day):
    yield day.env.timeout(1)

NUMBER = 3
"""
CODE = {"dispatcher": "ours:Follow", "processes": "ours:quiet", "demand_model": "ours:opposite"}


@pytest.fixture
def project(cli):
    write_files(".")
    Path("ours.py").write_text(OURS)
    return cli


def said(result):
    return " ".join(result.output.split())


@pytest.mark.parametrize(("key", "name"), CODE.items())
def test_a_scenario_file_imports_no_code(project, key, name):
    Path("s.toml").write_text(Path("s.toml").read_text() + f'{key} = "{name}"\n')
    assert f"--{key.replace('_', '-')} {name}" in said(project("simulate", "s.toml", "plan.json", code=2))
    assert not Path("imported").exists()


def test_a_run_folder_asks_for_all_its_code_and_imports_none(project):
    scenario = lrpsim.load("s.toml", **CODE)
    Path("run").mkdir()
    write_snapshot(scenario, Path("run"))
    Path("imported").unlink(missing_ok=True)
    refusal = said(project("replay", "run", "plan.json", code=2))
    assert all(f"--{key.replace('_', '-')} {name}" in refusal for key, name in CODE.items())
    assert not Path("imported").exists()
    plain = lrpsim.load("run", dispatcher="none", processes=None, demand_model="none")
    assert (plain.is_steered, plain.demand_model, plain.ordering.is_uncertain) == (False, None, False)
    again = lrpsim.load("run", **CODE)
    assert (again.dispatcher.name, again.processes[0].name, again.demand_model.name) == tuple(CODE.values())


def test_a_run_folder_keeps_the_built_in_dispatcher(project):
    Path("run").mkdir()
    write_snapshot(lrpsim.load("s.toml", dispatcher="replan"), Path("run"))
    assert lrpsim.load("run").dispatcher == "replan"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dispatcher": "replann"}, "replan"),
        ({"dispatcher": 3}, "not a dispatcher"),
        ({"dispatcher": "ours:NUMBER"}, "not a dispatcher"),
        ({"dispatcher": "ours:Folow"}, "Follow"),
        ({"processes": [(step for step in ())]}, "without calling it"),
        ({"processes": "ours:quiet,ours:NUMBER"}, "ours:NUMBER is not a function"),
        ({"demand_model": [2, 8]}, "needs a function"),
    ],
)
def test_a_value_that_is_no_such_code_is_refused_at_once(project, settings, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.load("s.toml", **settings)


@pytest.mark.parametrize("flag", [("--dispatcher", "ours:Follow"), ("--set", "processes=ours:quiet")])
def test_users_code_runs_in_simpy_only(project, flag):
    command = ("simulate", "s.toml", "plan.json", "--replications", 3, *flag)
    assert "SimPy was used" in said(project(*command))
    assert "Python" in said(project(*command, "--engine", "compiled", code=2))
    summary = json.loads(project(*command, "--json").stdout)
    assert (summary["engine"], summary["total"]) == ("simpy", 40)
    assert (summary["dispatcher"] or summary["processes"][0]) in flag[1]
