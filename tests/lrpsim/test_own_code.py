"""Methods and policies that users bring."""

import json
import time
from pathlib import Path

import pytest
from builders import design_of, rows, scenario_of

import lrpsim
from scenarios.demand.distributions import Observed

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
MINE = """
import os, pathlib, lrpsim
from helper import STOPS
pathlib.Path(__file__).with_name("imported").touch()

def search(scenario, task):
    ids = list(scenario.instance.customer_nodes)
    routes = [lrpsim.Route("D", ids[k : k + STOPS]) for k in range(0, 2, STOPS)]
    yield lrpsim.Design([lrpsim.OpenDepot("D", 99)], routes)

def dies(scenario, task):
    os._exit(1)

class Always:
    def should_restock(self, situation):
        return True
"""


@pytest.fixture
def scenario():
    return scenario_of([(30, 0, Observed((4, 8))), (30, 40, 4)], [(0, 0, 99, 0)], policy="reactive")


def test_every_design_is_checked_priced_and_ranked(scenario):
    """One route costs 120, and on every other day a round trip of 100 or, the other way round, of 60."""
    seen = {}

    def method(scenario, task):
        seen.update(costs=task.costs[2].tolist(), left=task.time_left, seed=task.seed)
        for routes in (["1"], ["1 2"], ["1", "2"], ["2 1"]):
            seen[*routes] = task.price(design := design_of(scenario, *routes))
            yield design

    solution = lrpsim.solve(scenario, method=method, time_limit=60)
    assert (seen["costs"], seen["seed"], seen[("1",)]) == ([30, 50, 0], 0, float("inf")) and 0 < seen["left"] <= 60
    assert [seen[("1 2",)], seen["1", "2"], seen[("2 1",)]] == pytest.approx([170, 160, 150], rel=0.02)
    assert [candidate.summary.total for candidate in solution.candidates] == pytest.approx([150, 160, 170], rel=0.01)
    assert len(solution.history) == 3 and solution.settings.method.endswith(":method")


def test_an_endless_method_is_stopped_at_its_limit(scenario):
    def method(scenario, task):
        while True:
            yield design_of(scenario, "1", "2")

    assert lrpsim.solve(scenario, method=method, iterations=3).summary.total == 160


def hanging(scenario, task):
    yield design_of(scenario, "1", "2")
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda *_: [1 / 0], r"failed with ZeroDivisionError.*test_own_code.py, line"),
        (lambda *_: ["a design"], "must yield a lrpsim.Design, not a str"),
        (lambda *_: [], "no feasible design. It yielded no design"),
        (
            lambda scenario, _: [design_of(scenario, "1")],
            "no feasible design. In its last design, the design skips customers",
        ),
        (hanging, "overran its time limit of 0.1 s"),
    ],
)
@pytest.mark.slow
def test_a_failure_is_explained(scenario, method, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.solve(scenario, method=method, time_limit=0.1)


@pytest.fixture
def files(cli, request):
    """Each test has a module of its own name, as they share a process."""
    name = f"mine_{len(request.node.name)}"
    Path("c.csv").write_text("id,x,y,demand\nA,30,0,4\nB,30,40,4\n")
    Path("d.csv").write_text("id,x,y,capacity,cost\nD,0,0,99,0\n")
    Path("s.toml").write_text('customers = "c.csv"\ndepots = "d.csv"\ncapacity = 10\n')
    Path(f"{name}.py").write_text(MINE.replace("helper", f"{name}_helper"))
    Path(f"{name}_helper.py").write_text("STOPS = 2")
    return name


@pytest.mark.slow
def test_a_study_runs_own_methods_apart_and_again_once_they_have_changed(files):
    methods = [f"{files}:search", f"{files}:dies", "absent:search"]
    Path("study.toml").write_text(f'inputs = ["s.toml"]\niterations = 5\nmethods = {json.dumps(methods)}\n')
    for stops, total, reused in ((2, 120, 0), (2, 120, 1), (1, 160, 0)):
        Path(f"{files}_helper.py").write_text(f"STOPS = {stops}")
        study = lrpsim.study("study.toml", "out", workers=1)
        assert (study.rows[0]["total"], study.reused) == (total, reused)
        if not reused and stops == 2:
            assert [row["method"] for row in rows("out/results.csv")] == methods
            assert "died" in study.rows[1]["error"] and "no module 'absent'" in study.rows[2]["error"]
            Path("study.toml").write_text(f'inputs = ["s.toml"]\niterations = 5\nmethods = ["{methods[0]}"]\n')


def test_the_command_line_names_a_method_and_a_policy(cli, files):
    result = cli("solve", "s.toml", "--method", f"{files}:search", "--policy", f"{files}:Always", "--json")
    assert json.loads(result.stdout)["total"] == 160  # the detour before B costs 30 + 50 - 40


def test_no_file_can_have_code_imported(cli, files):
    for line in (f'search.method = "{files}:search"', f'policy = "{files}:Always"'):
        Path("own.toml").write_text(Path("s.toml").read_text() + line)
        cli("solve", "own.toml", code=2)
    assert not Path("imported").exists()


def test_a_progress_function_is_given_the_public_type():
    steps = []
    lrpsim.solve(lrpsim.generate(4, 2), iterations=5, replications=10, workers=1, progress=steps.append)
    assert {type(step) for step in steps} == {lrpsim.Progress}
