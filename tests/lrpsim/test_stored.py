"""Files of every format version must open for good. Never regenerate those in tests/stored: add a folder instead."""

import json
import shutil
import warnings
from pathlib import Path

import pytest
from builders import rows

import lrpsim

V1 = Path(__file__).parents[1] / "stored/v1"
SECOND_RELEASE = V1.with_name("0.2.0")
THIRD_RELEASE = V1.with_name("0.3.0")
each_release = pytest.mark.parametrize("release", [V1, SECOND_RELEASE, THIRD_RELEASE], ids=lambda folder: folder.name)


def test_a_run_folder_gives_the_figures_that_it_stored():
    scenario, stored = lrpsim.load(V1 / "run"), json.loads((V1 / "run/summary.json").read_text())
    design = lrpsim.load_design(V1 / "run", scenario)
    assert lrpsim.simulate(scenario, design, stored["replications"]).summary.total == pytest.approx(stored["total"])
    assert lrpsim.load_design(V1 / "run/routes.csv", scenario).routes == design.routes
    assert lrpsim.violations(scenario, lrpsim.load_design(V1 / "run/alternatives/2.json", scenario)) == []
    assert lrpsim.backtest(scenario, design).dates == ("2026-03-02", "2026-03-03", "2026-03-04")


def test_a_folder_that_was_fitted_the_old_way_keeps_its_demands_and_says_so():
    """B orders 60 on 5 of 100 days."""
    with pytest.warns(lrpsim.InputWarning, match="the old way.*'B'"):
        assert lrpsim.load(V1.with_name("v1-occasional")).nominal[1] == pytest.approx(21, abs=0.2)
    scenario = lrpsim.load(V1.with_name("v2-occasional"))
    assert (scenario.demands[1].kind, scenario.nominal[1]) == ("occasional", pytest.approx(3))


def test_a_folder_with_names_units_and_a_reserve_depot_opens_whole():
    """Its table gave the window in hours, and had the unused column frist."""
    with warnings.catch_warnings(action="error"):
        scenario = lrpsim.load(folder := V1.with_name("v3-names"))
    first, instance = scenario.instance.customers[0], scenario.instance
    assert (first.name, first.latest, instance.units) == ("Café", 60, {"time": "min"})
    assert any("'frist'" in doubt for doubt in instance.doubts)
    design = lrpsim.load_design(folder / "routes.csv", scenario)
    assert (len(design.depots), design.routes) == (2, lrpsim.load_design(folder, scenario).routes)


def test_a_folder_with_a_fleet_trips_and_a_clock_opens_whole():
    scenario, stored = (
        lrpsim.load(folder := V1.with_name("v4-fleet")),
        json.loads((folder / "summary.json").read_text()),
    )
    design, instance = lrpsim.load_design(folder, scenario), scenario.instance
    assert (
        design.routes
        == (lrpsim.Route("D", ("A", "B"), "Van", (1,)),)
        == lrpsim.load_design(folder / "routes.csv", scenario).routes
    )
    assert lrpsim.load_design(folder / "solution.sol", scenario).routes == design.routes
    assert (instance.clock, instance.depots[0].earliest, instance.trips, scenario.skip_without_order) == (
        True,
        420,
        2,
        True,
    )
    assert lrpsim.simulate(scenario, design, stored["replications"]).summary.total == pytest.approx(stored["total"])
    day = lrpsim.read_trace(folder / "trace.csv").replay()
    assert (day.clock, day.events) == (True, lrpsim.replay(scenario, design).events)


def test_a_folder_with_a_history_and_a_fleet_keeps_its_days():
    scenario = lrpsim.load(folder := SECOND_RELEASE / "run")
    design, stored = lrpsim.load_design(folder, scenario), json.loads((folder / "summary.json").read_text())
    assert lrpsim.simulate(scenario, design, stored["replications"]).summary.total == pytest.approx(stored["total"])
    assert lrpsim.load_design(folder / "routes.csv", scenario).routes == design.routes
    assert len(lrpsim.backtest(scenario, design).dates) == 16


@pytest.mark.parametrize("name", ["run", "daily-run"])
def test_a_folder_with_volumes_breaks_and_paid_time_keeps_its_days(name):
    folder = THIRD_RELEASE / name
    scenario = lrpsim.load(folder)
    design = lrpsim.load_design(folder, scenario)
    stored = json.loads((folder / "summary.json").read_text())
    assert lrpsim.simulate(scenario, design, stored["replications"]).summary.total == pytest.approx(stored["total"])
    assert scenario.has_volume and scenario.has_breaks and scenario.pays_time


def test_a_folder_with_joint_days_keeps_them():
    scenario = lrpsim.load(folder := V1.with_name("v5-joint"))
    design, stored = lrpsim.load_design(folder, scenario), json.loads((folder / "summary.json").read_text())
    assert lrpsim.simulate(scenario, design, stored["replications"]).summary.total == pytest.approx(stored["total"])
    assert (len(scenario.instance.history.dates), stored["total_sd"] > 0) == (16, True)


def test_a_scenario_file_means_what_it_meant():
    typed, saved = lrpsim.load(V1 / "scenario.toml", history_model="independent"), lrpsim.load(V1 / "run")
    assert (typed.demands, typed.operations, typed.controller) == (saved.demands, saved.operations, saved.controller)


@each_release
@pytest.mark.parametrize("ending", ["csv", "jsonl", "parquet", "json"])
def test_a_trace_gives_the_costs_that_were_stored_with_it(release, ending):
    totals = lrpsim.read_trace(release / f"trace.{ending}").simulation().days.total
    assert totals == pytest.approx([float(row["total"]) for row in rows(release / "costs.csv")])


@each_release
def test_a_study_opens_and_its_file_still_runs(release, tmp_path):
    stored = [float(row["total"]) for row in rows(release / "study/results.csv")]
    assert [row["total"] for row in lrpsim.read_study(release / "study").rows] == stored
    again = lrpsim.study(release / "study.toml", shutil.copytree(release / "study", tmp_path / "study"), workers=1)
    assert (len(again.rows), again.failed) == (len(stored), [])


@pytest.mark.parametrize(
    ("name", "old", "new", "command"),
    [
        ("run/design.json", '"version": 1', '"version": 99', "simulate run"),
        ("run/scenario.json", '"version": 1', '"version": 99', "simulate run"),
        ("run/routes.csv", ",1\n", ",99\n", "simulate run run/routes.csv"),
        ("scenario.toml", "version = 1", "version = 2\nnovelty = 1", "check scenario.toml"),
        ("study.toml", "version = 1", "version = 2", "study study.toml --out study"),
        ("trace.csv", ",1\n", ",99\n", "replay trace.csv"),
        ("trace.jsonl", '"version":1', '"version":99', "replay trace.jsonl"),
        ("trace.json", '"version":1', '"version":99', "replay trace.json"),
    ],
)
def test_a_newer_version_is_refused(cli, name, old, new, command):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    Path(name).write_text(Path(name).read_text().replace(old, new))
    assert "upgrade lrpsim" in cli(*command.split(), code=2).stderr
