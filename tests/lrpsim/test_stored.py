"""Files of every format version must open for good. Never regenerate those in tests/stored: add a folder instead."""

import csv
import json
import re
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from builders import changed, rows

import lrpsim
from des.results.traces import read_trace, write_trace
from lrpsim.jobs.study_file import read_study_file, runs_of
from scenarios.files.stored.snapshot import fingerprint, write_snapshot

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
    with pytest.warns(lrpsim.InputWarning, match="does not keep their average demand.*'B'"):
        old = lrpsim.load(V1.with_name("v1-occasional"))
    assert old.nominal[1] == pytest.approx(21, abs=0.2)
    assert any(
        re.match("1 customer .* 0.1.0 .* keeps the fuzzy number.*: 'B'", note) for note in lrpsim.check(old).notes
    )
    scenario = lrpsim.load(V1.with_name("v2-occasional"))
    assert (scenario.ordering.demands[1].kind, scenario.nominal[1]) == ("occasional", pytest.approx(3))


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
    without_later_columns = [
        event._replace(distance=None, co2=None) for event in lrpsim.replay(scenario, design).events
    ]
    assert (day.clock, day.events) == (True, without_later_columns)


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
    assert scenario.capacities.has_volume and scenario.timing.has_breaks and scenario.timing.pays_time


def test_an_old_folder_with_daily_routes_keeps_the_moves_that_planned_its_days():
    old = lrpsim.load(THIRD_RELEASE / "daily-run")
    assert (old.daily_moves, old.daily_effort) == ("small", 200)
    assert lrpsim.load(THIRD_RELEASE / "run").daily_moves == "large"


def test_a_folder_with_joint_days_keeps_them():
    scenario = lrpsim.load(folder := V1.with_name("v5-joint"))
    design, stored = lrpsim.load_design(folder, scenario), json.loads((folder / "summary.json").read_text())
    assert lrpsim.simulate(scenario, design, stored["replications"]).summary.total == pytest.approx(stored["total"])
    assert (len(scenario.instance.history.dates), stored["total_sd"] > 0) == (16, True)


@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
def test_a_new_solve_from_an_old_folder_uses_todays_defaults_unless_told_otherwise(tmp_path):
    def solved(scenario):
        return lrpsim.solve(scenario, iterations=2, replications=10, elite=1, workers=1)

    old = lrpsim.load(SECOND_RELEASE / "run", seed=5)
    assert old.history_model == "independent"
    solution = solved(old)
    assert solution.scenario.history_model == "joint"
    assert any("history_model = independent" in found.message for found in solution.diagnostics)
    write_snapshot(solution.scenario, tmp_path)
    assert lrpsim.load(tmp_path).history_model == "joint"
    for source in (SECOND_RELEASE / "run", old):
        assert solved(lrpsim.load(source, history_model="independent")).scenario.history_model == "independent"


def test_a_study_of_an_old_folder_uses_todays_defaults(tmp_path):
    (tmp_path / "study.toml").write_text('inputs = ["run"]\niterations = 2\n')
    with pytest.warns(lrpsim.InputWarning, match="today's default"):
        (run,) = runs_of(read_study_file(tmp_path / "study.toml", None), SECOND_RELEASE, tmp_path)
    assert run.scenario.history_model == "joint"


@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
def test_a_study_keeps_its_warnings(tmp_path):
    shutil.copytree(SECOND_RELEASE / "run", tmp_path / "run")
    (tmp_path / "study.toml").write_text('inputs = ["run"]\niterations = 2\nreplications = 10\n')
    study = lrpsim.study(tmp_path / "study.toml", tmp_path / "out", workers=1)
    assert any("today's default" in found.message for found in study.diagnostics)


def test_an_old_fit_is_remembered_when_saved_again_and_forgotten_with_new_orders(tmp_path):
    with pytest.warns(lrpsim.InputWarning, match="does not keep their average demand"):
        write_snapshot(lrpsim.load(V1.with_name("v1-occasional")), tmp_path)
    with pytest.warns(lrpsim.InputWarning, match="does not keep their average demand.*'B'"):
        lrpsim.load(tmp_path)
    orders = [{"date": f"2026-01-0{day}", "customer": id_, "quantity": day} for day in (5, 6) for id_ in "AB"]
    write_snapshot(lrpsim.load(tmp_path, orders=orders), tmp_path)
    with warnings.catch_warnings(action="error"):
        lrpsim.load(tmp_path)


def test_what_an_old_folder_said_only_in_its_notes_becomes_fields(tmp_path):
    document = json.loads((V1.with_name("v3-names") / "scenario.json").read_text("utf-8"))
    document["instance"]["notes"] = [
        "format: VRPLIB",
        "there are no coordinates, so maps show a layout that is estimated from the distances",
    ]
    (tmp_path / "scenario.json").write_text(json.dumps(document))
    old = lrpsim.load(tmp_path)
    write_snapshot(changed(old, notes=()), tmp_path)
    for instance in (old.instance, lrpsim.load(tmp_path).instance):
        assert instance.benchmark_format == "VRPLIB"
        assert not instance.splits_deliveries
        assert not instance.has_coordinates


@each_release
def test_an_old_folder_has_each_note_on_its_fit_once_and_only_while_it_holds(release):
    def starting(start, **settings):
        notes = lrpsim.check(lrpsim.load(release / "run", **settings)).notes
        return [note for note in notes if re.match(start, note)]

    stored = json.loads((release / "run/scenario.json").read_text("utf-8"))["instance"]["notes"]
    (on_days,) = starting("history: |The order history has ")
    assert re.search(r"\d+ days from \S+ to [\d-]+", on_days)[0] in "".join(stored)
    (observed,) = starting(r"\d+ customers? .* observed distribution")
    assert f"observed distribution: {observed.split(': ')[1].rstrip('.')}" in "".join(stored)
    assert starting(r"\d+ customers? .* observed distribution", min_orders=99) == []


def test_a_note_decides_nothing_and_the_fingerprint_tells_whether_deliveries_split(tmp_path):
    scenario = lrpsim.generate(4, 2)
    write_snapshot(changed(scenario, notes=("format: VRPLIB",)), tmp_path)
    noted = lrpsim.load(tmp_path).instance
    assert noted.splits_deliveries
    assert fingerprint(noted) != fingerprint(replace(noted, splits_deliveries=False))
    assert fingerprint(noted) == fingerprint(replace(noted, notes=(), benchmark_format="Akca"))


def test_keys_that_were_free_in_an_old_design_are_passed_over(tmp_path):
    scenario = lrpsim.load(folder := V1.with_name("v3-names"))
    document = json.loads((folder / "design.json").read_text("utf-8")) | {"version": 1, "fleet": "hired"}
    document["routes"][0] |= {"vehicle": {"plate": "X"}, "reloads": "none"}
    (tmp_path / "design.json").write_text(json.dumps(document))
    with pytest.warns(lrpsim.InputWarning, match="fleet cannot be read, so it is ignored"):
        assert lrpsim.load_design(tmp_path / "design.json", scenario) == lrpsim.load_design(folder, scenario)
    (tmp_path / "design.json").write_text(json.dumps(document | {"version": 3}))
    with pytest.raises(lrpsim.InputError, match="vehicle"):
        lrpsim.load_design(tmp_path / "design.json", scenario)


def copy_of_trace(source, folder, columns):
    """Copy a trace with these columns in this order. A column that the trace does not have is filled with a text."""
    copy = folder / f"copy{source.suffix}"

    def chosen(row):
        return {name: row.get(name, "mine") for name in columns}

    if source.suffix == ".csv":
        with copy.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *(chosen(row).values() for row in rows(source))])
    elif source.suffix == ".parquet":
        pq.write_table(pa.Table.from_pylist(list(map(chosen, pq.read_table(source).to_pylist()))), copy)
    else:
        lines = source.read_text("utf-8").splitlines()
        copy.write_text("\n".join(json.dumps(chosen(json.loads(line))) for line in lines))
    return copy


@each_release
@pytest.mark.parametrize("ending", ["csv", "jsonl", "parquet"])
def test_a_trace_needs_each_column_of_its_version_in_any_order(release, ending, tmp_path):
    source = release / f"trace.{ending}"
    columns = list(rows(release / "trace.csv")[0])
    reordered = copy_of_trace(source, tmp_path, ["remark", *reversed(columns)])
    assert list(read_trace(reordered)) == list(read_trace(release / "trace.json"))
    for dropped in columns:
        copy = copy_of_trace(source, tmp_path, [name for name in columns if name != dropped])
        with pytest.raises(lrpsim.InputError, match=f"lacks the columns '{dropped}'|has no {dropped}"):
            lrpsim.read_trace(copy).simulation()


def without_field(source, folder, field):
    """Copy a Trace Event file, with this field of the events under a name that lrpsim does not know."""
    copy = folder / "copy.json"
    copy.write_text(source.read_text("utf-8").replace(f'"{field}":', '"remark":'), "utf-8")
    return copy


@each_release
@pytest.mark.parametrize("field", ["vehicle", "node", "target"])
def test_an_old_trace_for_perfetto_needs_the_fields_that_its_events_always_have(release, field, tmp_path):
    with pytest.raises(lrpsim.InputError, match=f"has no {field}"):
        lrpsim.read_trace(without_field(release / "trace.json", tmp_path, field)).simulation()


@pytest.mark.parametrize("field", lrpsim.Event._fields)
def test_a_new_trace_for_perfetto_needs_every_field(field, tmp_path):
    """If this fails for a new field of Event, raise the traces' version and list the field under it."""
    write_trace(tmp_path / "new.json", lrpsim.read_trace(THIRD_RELEASE / "trace.csv"))
    with pytest.raises(lrpsim.InputError, match=f"lacks the columns '{field}'"):
        lrpsim.read_trace(without_field(tmp_path / "new.json", tmp_path, field)).simulation()


def test_a_scenario_file_means_what_it_meant():
    typed, saved = lrpsim.load(V1 / "scenario.toml", history_model="independent"), lrpsim.load(V1 / "run")
    assert (typed.ordering.demands, typed.operations, typed.controller) == (
        saved.ordering.demands,
        saved.operations,
        saved.controller,
    )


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
