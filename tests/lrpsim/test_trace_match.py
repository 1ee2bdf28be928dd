"""A trace is shown only on the scenario and the design that it came from."""

from pathlib import Path

import pytest
from builders import fleet_cases
from hypothesis import given
from hypothesis import strategies as st
from mixes import mixes, under
from two_customers import write_files

import lrpsim
from lrpsim.jobs.trace_match import first_mismatch

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def run(cli):
    write_files(".")
    return lambda command, code=0: cli(*command.split(), code=code)


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        ("s.toml today.csv --demand poisson", "does not drive route 1"),
        ("s.toml plan.json --demand poisson --seed 1", "other demands"),
        ("s.toml plan.json", "other demands"),
        ("s.toml plan.json --demand poisson --capacity 11", "capacity"),
        ("s.toml plan.json --demand poisson --depots moved.csv", "from 'D' to 'A' costs 10 instead of 7"),
        ("s.toml today.csv --demand poisson --depots larger.csv", "other sizes"),
        (str(STORED / "v1/run"), "which the scenario does not have"),
    ],
)
def test_a_trace_of_another_run_or_design_is_refused(run, other, reason):
    Path("moved.csv").write_text("id,x,y,capacity,cost\nD,0,3,1000,0\n")
    Path("larger.csv").write_text("id,x,y,capacity,cost\nD,0,0,2000,0\n")
    run("simulate s.toml plan.json --demand poisson --replications 2 --trace t.csv")
    run("replay s.toml plan.json --demand poisson --from-trace t.csv")
    assert reason in run(f"replay {other} --from-trace t.csv --html day.html", code=2).stderr
    assert not Path("day.html").exists()


@pytest.mark.parametrize("routes", ["fixed", "daily"])
@pytest.mark.parametrize(
    ("command", "settings"),
    [
        ("backtest", "--orders o.csv"),
        ("replay --date 2026-03-03", "--orders o.csv"),
        ("replay --what-if demand.A=9", ""),
        ("replay --replication 5", "--demand poisson --capacity 6"),
    ],
)
def test_recorded_changed_and_planned_days_match_their_run(run, routes, command, settings):
    problem = f"s.toml plan.json --routes {routes} {settings}"
    run(f"{command} {problem} --trace t.csv")
    run(f"replay {problem} --from-trace t.csv")


@given(fleet_cases(), mixes, st.integers(0, 99))
def test_every_day_matches_its_own_scenario_and_design(case, rules, number):
    scenario = under(rules, *case)
    assert first_mismatch(lrpsim.replay(scenario, case[1], number).events, scenario, case[1]) is None


@pytest.mark.parametrize("folder", ["v1/run", "0.2.0/run", "0.3.0/run", "v4-fleet"])
def test_a_trace_of_an_earlier_release_matches_its_run(cli, folder):
    trace = STORED / folder.removesuffix("/run") / "trace.csv"
    cli("replay", STORED / folder, "--from-trace", trace, "--replication", "worst")
