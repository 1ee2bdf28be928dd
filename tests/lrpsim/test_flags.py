"""A flag or a keyword that can have no effect is an error."""

import pytest
from two_customers import write_files

import lrpsim

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


@pytest.fixture
def run(cli):
    write_files(".")
    cli("simulate", "s.toml", "plan.json", "--replications", 2, "--trace", "t.csv")
    return lambda command, code=0: cli(*command.split(), code=code)


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("replay s.toml plan.json --replications 7", "replications"),
        ("replay s.toml plan.json --orders o.csv --date 2026-03-02 --replications 7", "--replications"),
        ("replay s.toml plan.json --orders o.csv --date 2026-03-02 --replication 1", "--replication"),
        ("replay s.toml plan.json --from-trace t.csv --replication worst --replications 2", "--replications"),
        ("replay s.toml plan.json --weigh B --vehicle 1", "--vehicle"),
        ("replay s.toml plan.json --html day.html --attribution me", "--attribution"),
        ("replay t.csv --seed 1", "seed"),
        ("replay t.csv --date 2026-03-02", "--date"),
        ("replay t.csv --from-trace t.csv", "--from-trace"),
        ("replay t.csv --replications 2", "--replications"),
        ("simulate t.csv --engine compiled", "--engine"),
        ("simulate t.csv --scheduler x", "--scheduler"),
        ("simulate t.csv --replications 0", "--replications"),
        ("simulate t.csv --set growth=2", "growth"),
        ("simulate s.toml plan.json --trace u.csv --scheduler x", "scheduler"),
        ("solve s.toml --overwrite", "--overwrite"),
        ("solve s.toml --attribution me", "--attribution"),
        ("stress s.toml plan.json --overwrite", "--overwrite"),
        ("fixed-or-daily s.toml --overwrite", "--overwrite"),
    ],
)
def test_a_flag_without_effect_is_named(run, command, named):
    message = run(command, code=2).stderr
    assert named in message and "no effect" in message


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("replay s.toml plan.json --weigh A --weigh B", "--weigh"),
        ("check s.toml --seed 1 --seed=2", "--seed"),
        ("init --example starter --example riverside", "--example"),
    ],
)
def test_a_repeated_flag_is_named(run, command, flag):
    assert f"{flag} is given 2 times" in run(command, code=2).stderr


@pytest.mark.parametrize(
    "command",
    [
        "check s.toml --set growth=1 --set trips=2",
        "replay s.toml plan.json --replication worst --replications 7",
        "replay s.toml plan.json --replications 7 --html days.html",
        "replay t.csv --workers 1",
        "simulate t.csv --workers 1 --risk-level 0.5",
    ],
)
def test_flags_with_an_effect_and_workers_are_accepted(run, command):
    run(command)


def test_a_folder_of_inputs_needs_a_relative_path(run, tmp_path):
    (tmp_path / "study.toml").write_text('inputs = ["example:riverside"]\n')
    assert "inputs has no effect" in run("study study.toml --out out --inputs .", code=2).stderr


def test_a_date_leaves_no_replication_to_choose(run):
    scenario = lrpsim.load("s.toml", orders="o.csv")
    with pytest.raises(lrpsim.InputError, match="replication has no effect"):
        lrpsim.replay(scenario, lrpsim.load_design("plan.json", scenario), "worst", date="2026-03-02")


@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} s.toml plan.json" for name in ("simulate", "replay", "stress", "threshold", "regret", "bound")),
        "backtest s.toml plan.json --orders o.csv",
        "compare s.toml plan.json --policies paper,optimal",
        "plan s.toml plan.json --orders o.csv --date 2026-03-02",
        "bound s.toml",
    ],
)
def test_a_command_that_does_not_search_refuses_search_settings(run, command):
    message = run(f"{command} --set search.risk_level=0.9 --set search.elite=2", code=2).stderr
    assert "search.risk_level has no effect" in message
    assert "search.elite has no effect" in message


def test_search_settings_are_accepted_by_check_and_in_a_scenario_file(run, tmp_path):
    run("check s.toml --set search.elite=2")
    file = tmp_path / "s.toml"
    file.write_text("search.elite = 2\n" + file.read_text())
    run("simulate s.toml plan.json --replications 2")


def test_the_advice_for_replications_without_a_chosen_day_works(run):
    message = run("replay s.toml plan.json --replications 7", code=2).stderr
    assert "use --replication 7 instead" in message
    assert "add --replication worst" in message
    assert run("replay s.toml plan.json --replication 7").stdout.startswith("Day 7 ")
    assert "the worst of 7 days" in run("replay s.toml plan.json --replications 7 --replication worst").stdout
