import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from builders import AWKWARD_NAMES, awkward_scenario, rows

import lrpsim

AKCA = "3 2 10 0 0\n0 0 0\n1 1 1 6\n2 2 3 4\n3 5 5 7\n4 0 0 7 20 3\n5 6 6 7 20 3\n"
DESIGN = {
    "depots": [{"id": "4", "size": 20}],
    "routes": [{"depot": "4", "customers": ["1", "2"]}, {"depot": "4", "customers": ["3"]}],
}
QUICK = ("--iterations", 20, "--replications", 200)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_main_job_and_its_folder_after_a_move(cli):
    Path("input").write_text(AKCA)
    solved = json.loads(
        cli(
            "solve",
            "input",
            "--demand",
            "hybrid",
            "--variability",
            2,
            "--size-range",
            0.25,
            "--seed",
            7,
            *QUICK,
            "--out",
            "run",
            "--json",
        ).stdout
    )
    assert solved["total"] == pytest.approx(sum(solved[key] for key in ("opening", "vehicles", "routing", "failure")))
    assert (solved["engine"], solved["simpy"]["engine"]) == ("compiled", "simpy")
    assert solved["simpy"]["total"] == pytest.approx(solved["total"])
    assert set(os.listdir("run")) >= {
        "design.json",
        "alternatives",
        "summary.json",
        "scenario.json",
        "map.png",
        "report.html",
    }
    shutil.move("run", "moved")
    os.remove("input")
    simulated = json.loads(cli("simulate", "moved", "--replications", 200, "--costs", "costs.csv", "--json").stdout)
    assert (simulated["total"], simulated["total_se"]) == (solved["total"], solved["total_se"])
    worst = max(rows("costs.csv"), key=lambda row: float(row["total"]))
    day = json.loads(
        cli("replay", "moved", "--replication", "worst", "--replications", 200, "--json", "--trace", "t.csv").stdout
    )
    assert (day["replication"], day["total"]) == (int(worst["replication"]), pytest.approx(float(worst["total"])))
    saved = cli("replay", "t.csv").stdout.splitlines()
    run_again = cli("replay", "moved", "--replication", day["replication"]).stdout.splitlines()
    assert saved == [*run_again[:2], *run_again[-len(day["events"]) :]]  # a trace has no causes by experiment
    assert json.loads(cli("simulate", "moved", "--demand", "deterministic", "--json").stdout)["total_se"] == 0


def test_the_demo_shows_detours_and_round_trips(solution):
    assert solution.summary.detours.low > 0.02 and solution.summary.round_trips.low > 0.02


@pytest.mark.parametrize(
    ("text", "design", "arguments", "message"),
    [
        (None, None, [], "no such file"),
        (AKCA[:40], None, [], "cut off"),
        (AKCA.replace("2 3 4", "2 3 nan"), None, [], "line 4: 'nan' is not a finite number"),
        (AKCA.replace("2 3 4", "2 3 -4"), None, [], "customer '2': demand must be at least 0"),
        (AKCA.replace("2 3 4", "2 3 11"), None, ["--method", "paper"], "split deliveries"),
        (AKCA.replace("7 20", "7 8"), None, [], "too little depot capacity"),
        (AKCA, None, ["--size-range", 0.5], "size_range must be below 0.5"),
        (AKCA, None, ["--variability", "nan"], "finite"),
        (AKCA, None, ["--demand", "hybird"], "did you mean 'hybrid'"),
        (AKCA, None, ["--set", "treshold=1"], "did you mean 'threshold'"),
        (AKCA, None, ["--force-open", "4", "--force-closed", "4"], "both force_open and force_closed"),
        (AKCA, None, ["--workers", 0], "workers must be at least 1"),
        (AKCA, json.dumps(DESIGN).replace('"3"', '"3", "9"'), [], "unknown customers: '9'"),
        (AKCA, json.dumps(DESIGN).replace('"1", ', ""), [], "skips customers: '1'"),
        (AKCA, json.dumps(DESIGN).replace("20", "25"), [], "give the size_range"),
        (AKCA, json.dumps(DESIGN)[:-9], [], "cut off"),
        (AKCA, json.dumps(DESIGN), ["--trace", "run/t.xyz"], "must end in .csv"),
        (AKCA, json.dumps(DESIGN), ["--replication", 5, "--replications", 5], "out of range"),
        (AKCA, json.dumps(DESIGN), ["--replication", -1], "out of range"),
        (AKCA, json.dumps(DESIGN), ["--replication", "p101"], "percentile"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_bad_input_gets_one_line_and_leaves_earlier_output_whole(cli, run_folder, text, design, arguments, message):
    before = contents(shutil.copytree(run_folder, "run"))
    for name, content in (("input", text), ("design.json", design)):
        if content:
            Path(name).write_text(content)
    result = cli(
        *(["replay", "input", "design.json"] if design else ["solve", "input", "--out", "run"]), *arguments, code=2
    )
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)
    assert message in result.stderr
    assert contents("run") == before


def test_a_planners_own_routes_are_not_replaced(cli):
    Path("routes.csv").write_text("today's network")
    assert "'routes.csv' would be replaced" in cli("solve", "example:riverside", "--out", ".", code=2).stderr
    assert Path("routes.csv").read_text() == "today's network"


def test_a_failure_while_saving_leaves_the_earlier_folder_whole(solution, run_folder, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    folder = shutil.copytree(run_folder, tmp_path / "run")
    (folder / "design.json").write_text("earlier")
    before = contents(folder)
    monkeypatch.setattr("lrpsim.views.pages.report.report_page", full_disk)
    with pytest.raises(lrpsim.InputError, match="No space"):
        solution.save(folder, overwrite=True)
    assert contents(folder) == before


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ils", "paper"])
def test_ctrl_c_saves_and_reports_the_best_so_far(tmp_path, solution, method):
    talkative = "import lrpsim.cli.session as s; s._LOG_SECONDS = 0.2; import lrpsim.cli; lrpsim.cli.main()"
    options = ["--time-limit", "300", "--method", method, "--out", tmp_path, "--json"]
    command = [sys.executable, "-c", talkative, "solve", "example:riverside", *options]
    restore = {
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    }  # a shell's `&` ignores it
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **restore) as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, found["interrupted"]) == (0, True)
    assert lrpsim.violations(solution.scenario, lrpsim.load_design(tmp_path, solution.scenario)) == []


def test_names_stay_text_in_the_terminal_and_in_plots(cli):
    solution = lrpsim.solve(awkward_scenario(), iterations=20, replications=200)
    solution.save("run")
    assert [c.id for c in lrpsim.load("run").instance.customers] == AWKWARD_NAMES
    assert lrpsim.load_design("run/routes.csv", solution.scenario).routes == solution.design.routes
    story = cli("replay", "run").stdout
    assert all(f"customer {name}" in story for name in AWKWARD_NAMES)
    details = solution.details()
    assert "[red]z[/red]" in str(details) and "<b>x" not in details._repr_html_()
    lrpsim.plots.save(lrpsim.plots.utilisation(solution.scenario, solution.design, "depots"), "depots.svg")
    assert ">$x^$<" in Path("depots.svg").read_text(encoding="utf-8")
    Path("c.csv").write_text('id,x,y,demand\n"a\x1b[2Jb",0,0,0\n')
    Path("d.csv").write_text("id,x,y,capacity,cost\nD,1,1,1,1\n")
    assert "\x1b" not in cli("solve", "c.csv", "--depots", "d.csv", "--capacity", 1, *QUICK).output


@pytest.mark.parametrize(("ending", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots_draw_on_a_given_axis(solution, tmp_path, ending, magic):
    from matplotlib.figure import Figure

    ax = Figure().add_subplot()
    assert lrpsim.plots.cost_distribution(solution, ax) is ax
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1)
    lrpsim.plots.save(ax, tmp_path / f"plot.{ending}")
    assert (tmp_path / f"plot.{ending}").read_bytes().startswith(magic)


def test_init_check_and_flags_that_override_the_file(cli):
    cli("init")
    facts = json.loads(cli("check", "scenario.toml", "--set", "trips=3", "--json").stdout)["facts"]
    assert facts["demand kinds"] == "6 lognormal, 6 triangular, 6 deterministic"
    assert facts["limits"] == "trips 3, max_duration 540 min"
    assert facts["windows"] == "11 of 18, between 07:00 and 15:00"
    assert "capacity has no effect" in cli("check", "scenario.toml", "--capacity", 300, code=2).stderr
    assert "No design can be feasible" in cli("check", "scenario.toml", "--set", "max_distance=9", code=2).stdout


def test_a_module_that_hides_one_of_ours_is_named(tmp_path):
    (tmp_path / "optimizer.py").write_text("")
    result = subprocess.run([sys.executable, "-c", "import lrpsim"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{tmp_path / 'optimizer.py'} hides the package 'optimizer'" in result.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, lrpsim.cli; print({'numpy', 'numba', 'matplotlib', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_missing_extra_says_what_to_install(cli, run_folder, monkeypatch):
    for module in ("pyarrow.parquet", "distributed"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "pip install pyarrow" in cli("simulate", run_folder, "--trace", "t.parquet", code=2).stderr
    assert (
        "pip install distributed" in cli("simulate", run_folder, "--engine", "simpy", "--scheduler", "x", code=2).stderr
    )


def test_every_public_name_is_there_and_documented():
    reference = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in lrpsim.__all__ if getattr(lrpsim, name) is None or f"`{name}" not in reference] == []
