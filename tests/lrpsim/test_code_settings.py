"""Dispatchers, processes and demand models as settings: by name, in run folders, in comparisons and in workers."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from builders import rows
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

class Dawdles:
    def decide(self, state):
        return lrpsim.Wait(state.rng.random()) if state.reason == "loaded" else None

def puncture(day):
    yield day.env.timeout(1)
    day.break_down(vehicle=1, duration=20)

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
        ({"policy": SimpleNamespace(decide=print)}, "as the setting dispatcher"),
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


@pytest.mark.slow
def test_solve_reports_the_cost_with_the_code_and_says_how_to_replay_it(project):
    """The route takes 40, and the repair 20. Each unit of time costs 1, and so does each unit of distance."""
    code = "--processes", "ours:puncture", "--dispatcher", "ours:Follow"
    search = "--iterations", 5, "--replications", 4, "--workers", 1, "--set", "time_cost=1"
    solved = said(project("solve", "s.toml", *search, *code, "--out", "run"))
    assert "lrpsim replay run --dispatcher ours:Follow --processes ours:puncture" in solved
    assert json.loads(Path("run/summary.json").read_text())["total"] == 100
    assert json.loads(project("replay", "run", *code, "--json").stdout)["total"] == 100
    replayed = said(project("replay", "run", *code))
    assert "dispatcher 'ours:Follow' decides" in replayed and "events from 'ours:puncture'" in replayed
    without = "--processes", "none", "--dispatcher", "none"
    assert json.loads(project("replay", "run", *without, "--json").stdout)["total"] == 80


@pytest.mark.slow
def test_a_study_takes_code_in_its_grid(project):
    grid = '[grid]\nprocesses = ["none", "ours:puncture"]\ndispatcher = ["none", "replan"]\n'
    shared = '[settings]\ntime_cost = 1\ndemand_model = "ours:opposite"\npolicy = "reactive"\n'
    Path("study.toml").write_text(Path("study.toml").read_text() + shared + grid)
    project("study", "study.toml", "--out", "out", "--workers", 1)
    totals = {(row["processes"], row["dispatcher"]): float(row["total"]) for row in rows("out/results.csv")}
    assert totals == {(p, d): cost for p, cost in (("none", 80), ("ours:puncture", 100)) for d in ("none", "replan")}


@pytest.mark.slow
def test_the_number_of_workers_changes_no_day(project, monkeypatch):
    monkeypatch.setattr("des.fixed_routes._VISITS_PER_BATCH", 10)
    scenario = lrpsim.load("s.toml", time_cost=1, **CODE | {"dispatcher": "ours:Dawdles"})
    design = lrpsim.load_design("plan.json", scenario)
    alone, shared = (lrpsim.simulate(scenario, design, 30, workers=workers).days.total for workers in (1, 2))
    assert alone.tolist() == shared.tolist() and len(set(alone)) == 30


class Quits:
    def decide(self, state):
        return lrpsim.GoHome()


def test_compare_takes_named_policies_controllers_and_dispatchers(project):
    scenario = lrpsim.load("s.toml", operations={"lost_sale_cost": 100})
    design = lrpsim.load_design("plan.json", scenario)
    scenario.controller.save("rules.fis")
    result = lrpsim.compare(
        scenario,
        design,
        policies={"never early": "reactive", "quitter": Quits},
        controllers=["rules.fis"],
        dispatchers=[None, Quits(), "ours:Follow"],
        replications=3,
    )
    totals = {name: summary.total for name, summary in result.summaries.items()}
    assert totals.pop("rules.fis") in (40, 60) and result.summaries["rules.fis"].controller == "own"
    assert totals == {"never early": 40, "quitter": 1000, "no dispatcher": 40, "Quits": 1000, "ours:Follow": 40}
    flags = "--dispatchers", "none,replan", "--policies", "ours:Follow", "--replications", 3, "--json"
    compared = json.loads(project("compare", "s.toml", "plan.json", *flags).stdout)["summaries"]
    assert [summary["dispatcher"] for summary in compared.values()] == ["ours:Follow", None, "replan"]


@pytest.mark.slow
@pytest.mark.parametrize("routes", ["fixed", "daily"])
def test_a_backtest_drives_the_recorded_days_with_the_dispatcher(project, routes):
    """The two recorded days have orders of 9 and 8 units."""
    scenario = lrpsim.load(
        "s.toml", orders="o.csv", routes=routes, operations={"lost_sale_cost": 100}, dispatcher=Quits
    )
    assert lrpsim.backtest(scenario, lrpsim.load_design("plan.json", scenario)).days.total.tolist() == [900, 800]
