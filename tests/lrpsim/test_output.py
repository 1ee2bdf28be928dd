"""No command destroys a file, and no result says where files lie on this computer."""

import contextlib
import itertools
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from builders import rows
from two_customers import FILES, files_in, write_files

import lrpsim
from lrpsim.output.names import short_names, without_folders

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
STORED = Path(__file__).parents[1] / "stored"
SOLVE = "solve s.toml --iterations 5 --replications 10 --workers 1"
STRESS = "stress s.toml plan.json --replications 4 --workers 1"
STUDY = "study study.toml --workers 1"
BOTH_WAYS = "fixed-or-daily s.toml --iterations 5 --replications 4 --workers 1"


@pytest.fixture
def run(cli):
    write_files(".")
    return lambda command, code=0: cli(*command.split(), code=code)


@pytest.fixture
def refused(run, monkeypatch):
    """Return the message of a command, after checking that it did no work and changed no file."""

    def refuse(command):
        before = files_in()
        with monkeypatch.context() as patch:
            for job in ("solve", "simulate", "replay", "backtest", "compare", "stress", "plan"):
                patch.setattr(lrpsim, job, None)
            patch.setattr("lrpsim.jobs.runs.runner.spread", None)
            message = run(command, code=2).stderr
        assert files_in() == before
        return message

    return refuse


@pytest.fixture
def without_pictures(monkeypatch):
    monkeypatch.setattr("lrpsim.jobs.run_folder._write_views", lambda *_: None)


@pytest.mark.parametrize(
    "command",
    [
        "simulate s.toml plan.json --costs c.csv",
        "simulate s.toml plan.json --trace plan.json",
        "simulate s.toml today.csv --costs ./today.csv",
        "simulate s.toml plan.json --costs link.csv",
        "simulate s.toml plan.json --costs twin.csv",
        "simulate s.toml book.csv#Routes --costs book.csv",
        "replay s.toml plan.json --html s.toml",
        "replay s.toml plan.json --html day.html --backdrop area.json --trace area.json",
        "backtest s.toml plan.json --orders o.csv --costs o.csv",
        "backtest s.toml today.csv --orders o.csv --trace today.csv",
        "compare s.toml plan.json today.csv --html today.csv",
        "plan s.toml plan.json --orders o.csv --date 2026-03-02 --out o.csv",
        "plan s.toml plan.json --orders o.csv --date 2026-03-02 --out plan.json",
        "plan s.toml plan.json --orders o.csv --date 2026-03-02 --out d.csv",
    ],
)
def test_no_output_replaces_an_input(refused, command):
    os.symlink("c.csv", "link.csv")
    os.link("d.csv", "twin.csv")
    Path("area.json").write_text('{"type": "Point", "coordinates": [0, 5]}')
    book = openpyxl.Workbook()
    book.active.title = "Routes"
    for line in FILES["today.csv"].splitlines():
        book.active.append(line.split(","))
    book.save("book.csv")
    assert "one of the inputs" in refused(command)


def test_a_trace_and_a_run_folder_are_inputs_too(run, refused, without_pictures):
    run(f"{SOLVE} --out run")
    run("simulate run --replications 2 --trace t.csv --costs run/days.csv")
    for command in (
        "simulate t.csv --costs t.csv",
        "replay t.csv --trace t.csv",
        "replay run --from-trace t.csv --trace t.csv",
        "simulate run --costs run/routes.csv",
        "solve run --out run --overwrite",
        "solve s.toml --start run/routes.csv --out run --overwrite",
    ):
        assert "one of the inputs" in refused(command)


def test_own_code_is_not_replaced(refused):
    Path("mine.py").write_text("def never(situation):\n    return False\n")
    os.symlink("mine.py", "days.csv")
    for name in ("mine.py", "days.csv"):
        assert "mine.py" in refused(f"simulate s.toml plan.json --policy mine:never --costs {name}")


def test_python_calls_replace_no_input(run):
    shutil.copy("c.csv", "routes.csv")
    shutil.copy("d.csv", "stress.csv")
    os.symlink("routes.csv", "link.html")
    os.symlink("routes.csv", "link.png")
    scenario = lrpsim.load("routes.csv", "stress.csv", capacity=10)
    design = lrpsim.load_design("plan.json", scenario)
    days = lrpsim.simulate(scenario, design, 2, trace="t.csv")
    trace = lrpsim.read_trace("t.csv")
    before = files_in()
    for write in (
        lambda: days.write_costs("routes.csv"),
        lambda: lrpsim.simulate(scenario, design, 2, trace="stress.csv"),
        lambda: lrpsim.backtest(scenario, design, orders="o.csv", trace="o.csv"),
        lambda: lrpsim.save_design(design, "routes.csv", scenario),
        lambda: lrpsim.plan(scenario, design, "o.csv", date="2026-03-02").save("routes.csv"),
        lambda: lrpsim.replay(scenario, design).write_trace("routes.csv"),
        lambda: lrpsim.replay(scenario, design).write_html("link.html"),
        lambda: lrpsim.compare(scenario, [design, design], replications=2).write_html("link.html"),
        lambda: lrpsim.stress(scenario, design, sweeps={"growth": [1]}, replications=2).save(".", overwrite=True),
        lambda: lrpsim.solve(scenario, iterations=5, replications=2).save(".", overwrite=True),
        lambda: trace.simulation().write_costs("t.csv"),
        lambda: trace.replay().filter(1).write_trace("t.csv"),
    ):
        with pytest.raises(lrpsim.InputError, match="one of the inputs"):
            write()
    with pytest.raises(lrpsim.InputError, match=r"routes\.csv: the name of a picture"):
        lrpsim.plots.save(lrpsim.plots.route_map(scenario, design), "link.png")
    assert files_in() == before


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate s.toml plan.json --costs days.xlsx", "must end in .csv"),
        ("backtest s.toml plan.json --orders o.csv --costs days.json", "must end in .csv"),
        ("replay s.toml plan.json --html day.pdf", "must end in .html"),
        ("compare s.toml plan.json today.csv --html why.png", "must end in .html"),
        ("plan s.toml plan.json --orders o.csv --date 2026-03-02 --out day.xlsx", "must end in .json"),
        ("simulate s.toml plan.json --costs x.csv --trace new/../x.csv", "both be written"),
        ("simulate s.toml plan.json --trace t.csv --costs c.csv/days.csv", "cannot be written"),
        ("replay s.toml plan.json --vehicle 99 --html day.html", "at most 1"),
    ],
)
def test_a_wrong_output_is_refused_before_the_work(refused, command, message):
    assert message in refused(command)


def test_a_replay_that_fails_writes_nothing(run):
    before = files_in()
    assert "at most 1" in run("replay s.toml plan.json --vehicle 99 --json --html d.html --trace t.csv", code=2).stderr
    assert files_in() == before


def test_any_other_named_file_is_replaced(run):
    run("simulate s.toml plan.json --replications 2 --costs today.csv")
    assert [float(row["total"]) for row in rows("today.csv")] == [40, 40]


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *((SOLVE, name) for name in ("design.json", "summary.json", "arrays.npz", "contents.json")),
        (SOLVE, "alternatives/7.json"),
        (STUDY, "results.csv"),
        (STUDY, "report.html"),
        (STUDY, "index.json"),
        (STRESS, "stress.csv"),
        (BOTH_WAYS, "comparison.html"),
        (BOTH_WAYS, "daily/routes.csv"),
        ("init", "depots.csv"),
    ],
)
def test_a_users_own_file_in_the_folder_is_kept(refused, command, name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text('{"mine": "1"}')
    message = refused(command if command == "init" else f"{command} --out .")
    assert Path(name).name in message and "--overwrite" in message


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (f"{SOLVE} --out", "routes.csv"),
        (f"{STUDY} --out", "results.csv"),
        (f"{STRESS} --out", "stress.csv"),
        (f"{BOTH_WAYS} --out", "daily/routes.csv"),
        ("init", "customers.csv"),
    ],
)
@pytest.mark.slow
def test_a_folder_is_written_again_until_a_file_is_edited(run, refused, without_pictures, command, name):
    run(f"{command} out")
    run(f"{command} out")
    with Path("out", name).open("a") as file:
        file.write("my note\n")
    assert Path(name).name in refused(f"{command} out")
    run(f"{command} out --overwrite")
    assert "my note" not in Path("out", name).read_text()


def test_only_the_files_of_the_earlier_run_are_deleted(run, without_pictures):
    run(f"{SOLVE} --orders o.csv --out run")
    Path("run/alternatives").mkdir(exist_ok=True)
    shutil.copy("plan.json", "run/alternatives/2025.json")
    assert Path("run/arrays.npz").exists()
    run(f"{SOLVE} --out run")
    assert not Path("run/arrays.npz").exists()
    assert Path("run/alternatives/2025.json").read_text() == FILES["plan.json"]


def test_an_edit_during_the_search_is_kept_and_so_is_the_result(run, without_pictures, monkeypatch):
    run(f"{SOLVE} --out run")
    monkeypatch.setattr("lrpsim.jobs.run_folder._write_views", lambda *_: Path("run/routes.csv").write_text("mine"))
    assert "kept in" in run(f"{SOLVE} --out run", code=2).stderr
    assert Path("run/routes.csv").read_text() == "mine"
    assert json.loads(run("simulate run-unsaved --json").stdout)["total"] == 40


@pytest.mark.slow
def test_a_stress_test_and_a_run_share_a_folder(run, without_pictures):
    for _ in range(2):
        run(f"{SOLVE} --out run")
        assert "edited" not in run("stress run --replications 4 --out run").stderr


def test_a_study_does_not_replace_its_input(refused):
    shutil.copy("c.csv", "results.csv")
    Path("s.toml").write_text(FILES["s.toml"].replace("c.csv", "results.csv"))
    assert "one of the inputs" in refused(f"{STUDY} --out . --overwrite")


@pytest.mark.parametrize("release", ["v1", "0.3.0"])
def test_a_run_folder_without_all_checksums_needs_overwrite(run, refused, without_pictures, release):
    shutil.copytree(STORED / release / "run", "run")
    assert "'routes.csv'" in refused(f"{SOLVE} --out run")
    run(f"{SOLVE} --out run --overwrite")
    assert not Path("run/design.geojson").exists()
    run(f"{SOLVE} --out run")


def test_a_study_of_an_earlier_release_resumes_and_its_results_are_kept(run):
    shutil.copytree(STORED / "0.3.0/study", "out")
    Path("out/report.html").write_text("with my notes")
    before = files_in("out")
    assert "earlier-results.csv" in run(f"{STUDY} --out out").stderr
    assert "earlier-results.csv" not in run(f"{STUDY} --out out").stderr
    after = files_in("out")
    assert all(after.get(f"earlier-{name}", after[name]) == content for name, content in before.items())
    assert [float(row["total"]) for row in rows("out/results.csv")] == [40]


@pytest.mark.parametrize("is_resumable", [False, True])
def test_a_killed_save_of_both_ways_never_mixes_old_and_new(run, without_pictures, monkeypatch, is_resumable):
    def write_page(result, folder, _):
        (folder / "comparison.html").write_text(str(result.comparison.summaries["fixed routing"].total))

    monkeypatch.setattr("lrpsim.jobs.fixed_or_daily._write_pages", write_page)
    run(f"{BOTH_WAYS} --out ways")
    usual_replace = Path.replace
    steps = itertools.count()

    def copy_what_a_kill_would_leave(source, target):
        if "ways" in source.parts and source.suffix != ".part" and source != target:
            shutil.copytree("ways", f"killed/{next(steps)}")
        return usual_replace(source, target)

    def vehicle_cost(folder):
        with contextlib.suppress(lrpsim.InputError):
            return lrpsim.load(folder).instance.vehicle_cost

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copy_what_a_kill_would_leave)
        if is_resumable:
            run(f"{BOTH_WAYS} --set vehicle_cost=7 --out ways")
        else:
            lrpsim.fixed_or_daily(lrpsim.load("s.toml", vehicle_cost=7), iterations=5, workers=1).save("ways")
    outcomes = set()
    for folder in (*Path("killed").iterdir(), Path("ways")):
        costs = [vehicle_cost(folder / way) for way in ("daily", "fixed")]
        page = folder / "comparison.html"
        outcomes.add((*costs, float(page.read_text()) if page.exists() else None))
    unfinished = {(None, None, None), (None, 7, None), (7, 7, None)} if is_resumable else set()
    assert outcomes == {(0, 0, 40), (7, 7, 47)} | unfinished


def test_both_ways_are_not_searched_again(run, without_pictures, monkeypatch):
    monkeypatch.setattr("lrpsim.jobs.fixed_or_daily._write_pages", lambda *_: None)
    first = run(f"{BOTH_WAYS} --out ways").stdout
    monkeypatch.setattr("lrpsim.jobs.runs.performing.searched", None)
    assert run(f"{BOTH_WAYS} --out ways").stdout == first


@pytest.mark.slow
def test_no_result_holds_an_absolute_path(cli, tmp_path):
    home = tmp_path / "Jane Doe" / "client"
    write_files(home)
    (home / "area.json").write_text('{"type": "Point", "coordinates": [0, 5]}')
    (home / "mine.py").write_text("def fails(scenario, task):\n    yield open(__file__ + '.missing')\n")
    (home / "study.toml").write_text(
        f"inputs = ['{home / 's.toml'}', '{home / 'gone.toml'}']\niterations = 5\nreplications = 4\n"
        f"methods = ['ils', 'mine:fails', 'absent:method']\n[grid]\ndepots = ['{home / 'd.csv'}']\n"
    )
    problem = home / "s.toml", home / "plan.json", home / "today.csv", "--replications", 4
    backdrop = "--backdrop", home / "area.json"
    cli("compare", *problem, "--html", "out/why.html", *backdrop)
    cli("stress", problem[0], problem[2], problem[1], "--replications", 4, "--out", "out/stress")
    cli("solve", problem[0], "--orders", home / "o.csv", "--iterations", 5, "--out", "out/run", *backdrop)
    cli("study", home / "study.toml", "--out", "out/study", "--workers", 1, code=1)
    private = b"Jane", b"Doe", tmp_path.name.encode()
    assert [name for name, content in files_in("out").items() if any(word in content for word in private)] == []
    assert "<h1>plan against today</h1>" in Path("out/why.html").read_text()
    assert "plan.json" in {row["overtaken_by"] for row in rows("out/stress/stress.csv")}
    table = rows("out/study/results.csv")
    assert {(row["input"], row["depots"]) for row in table} == {("s.toml", "d.csv"), ("gone.toml", "d.csv")}
    assert "mine.py.missing" in table[1]["error"]


def test_short_names_still_tell_files_apart():
    names = ["/home/jane/a/design.json", "/home/jane/b/design.json", "../x/today.csv", "plans/new.csv"]
    assert list(short_names(names).values()) == ["a/design.json", "b/design.json", "today.csv", "plans/new.csv"]
    assert list(short_names(["x.json", "../x.json"]).values()) == ["x.json", "x.json (2)"]


def test_only_paths_are_cut_from_a_message():
    kept = "30/h and/or 1 / 2 at http://localhost:5000/table/v1 in plans/new.csv"
    assert without_folders(rf"{kept}: '/a/b/c.csv', C:\Users\jane\d.csv", []) == f"{kept}: 'c.csv', d.csv"
