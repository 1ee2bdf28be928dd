"""A run folder is wholly old or wholly new, whatever the machine does."""

import itertools
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from builders import design_of, scenario_of
from matplotlib import font_manager

import lrpsim
from lrpsim import plots
from scenarios.files.stored.swapping import settle, swap_in


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def other():
    return lrpsim.solve(scenario_of([(3, 4, 1)]), method="exact")


@pytest.fixture
def folder(run_folder, tmp_path):
    return shutil.copytree(run_folder, tmp_path / "run")


def test_a_locked_file_leaves_the_old_run_and_the_new_one_is_kept_beside_it(folder, other, monkeypatch):
    before, replace = contents(folder), Path.replace

    def locked(source, target):
        if folder / "routes.csv" in (source, target):
            raise PermissionError(13, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(
        lrpsim.InputError, match=r"routes.csv cannot be written.* Close any program.*kept in .*run-unsaved"
    ):
        other.save(folder)
    kept = folder.with_name("run-unsaved")
    assert contents(folder) == before and lrpsim.load_design(kept, lrpsim.load(kept)) == other.design


OLD, NEW = {"a": b"old", "sub/b": b"old", "stale": b"old"}, {"a": b"new", "sub/b": b"new", "c": b"new"}


@pytest.mark.parametrize("fault", ["kill", "error"])
def test_a_swap_that_is_cut_off_at_any_step_never_mixes(tmp_path, monkeypatch, fault):
    replace, outcomes = Path.replace, []
    for step in range(12):
        folder, calls = tmp_path / str(step), itertools.count()
        for name, data in (OLD | {f".draft/{name}": data for name, data in NEW.items()} | {"mine": b""}).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)

        def failing(source, target, step=step, calls=calls, folder=folder):
            if next(calls) == step:
                shutil.copytree(folder, f"{folder}-killed")  # all that a kill would leave
                raise OSError(5, "Input/output error")
            return replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", failing)
            try:
                swap_in(folder / ".draft", folder, [Path("stale")])
            except OSError:
                folder = Path(f"{folder}-killed") if fault == "kill" else folder
        assert len({data for name, data in contents(folder).items() if name[0] != "." and data}) <= 1
        settle(folder)
        outcomes.append({name: data for name, data in contents(folder).items() if not name.startswith(".draft")})
    assert all(outcome in (OLD | {"mine": b""}, NEW | {"mine": b""}) for outcome in outcomes)
    assert (outcomes[0]["a"], outcomes[-1]["a"]) == (b"old", b"new")


def test_reading_finishes_a_save_that_was_killed(folder, other):
    other.save(folder / ".lrpsim-new")
    assert lrpsim.load_design(folder, lrpsim.load(folder)) == other.design


@pytest.mark.parametrize("released", [False, True])
def test_a_mixed_folder_is_noticed(folder, cli, released):
    if released:
        folder = shutil.copytree(Path(__file__).parents[1] / "stored/v1/run", folder.with_name("old"))
    assert "another run" not in cli("simulate", folder, "--replications", 5).stderr
    shutil.copy(folder / "alternatives/2.json", folder / "design.json")
    assert "come from another run: 'design.json'" in cli("simulate", folder, "--replications", 5).stderr


def test_the_files_are_as_open_as_the_folder_and_name_no_place_on_this_machine(tmp_path, cli):
    cli("init", "own")
    cli("solve", tmp_path / "own/scenario.toml", "--iterations", 20, "--replications", 50, "--out", tmp_path / "run")
    usual = {(path := tmp_path / "own").stat().st_mode, (path / "scenario.toml").stat().st_mode}
    assert {path.stat().st_mode for path in (tmp_path / "run").rglob("*")} == usual
    assert [name for name, data in contents(tmp_path / "run").items() if tmp_path.name.encode() in data] == []


@pytest.mark.slow
def test_the_users_matplotlib_settings_do_not_cost_a_run(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\ntext.latex.preamble: \\nonsense\n")
    command = [sys.executable, "-m", "lrpsim", "solve", "example:riverside", "--iterations", "10", "--out", "run"]
    environment = os.environ | {"MPLBACKEND": "inline-of-another-environment"}
    subprocess.run([*command, "--replications", "50"], cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert {"map.png", "report.html", "design.json"} <= contents(tmp_path / "run").keys()


def test_a_picture_that_fails_does_not_cost_a_run(folder, other, monkeypatch):
    monkeypatch.setattr("lrpsim.views.plots.maps.route_map", lambda *_: 1 / 0)
    with pytest.warns(lrpsim.InputWarning, match="without its report"):
        other.save(folder)
    assert lrpsim.load_design(folder, lrpsim.load(folder)) == other.design and not (folder / "report.html").exists()


def test_a_name_gets_a_font_that_has_its_letters_or_a_warning(tmp_path):
    scenario = scenario_of([(3, 4, 1)])
    ax = plots.route_map(scenario, design_of(scenario, "1"))
    title = ax.set_title(letter := "\N{CIRCLED LATIN CAPITAL LETTER A}")  # in STIX, which Matplotlib also brings
    with warnings.catch_warnings(action="error"):
        plots.save(ax, tmp_path / "map.png")
    assert font_manager.get_font(
        font_manager.findfont(font_manager.FontProperties(family=title.get_fontfamily()[-1:]))
    ).get_char_index(ord(letter))
    ax.set_title("\U00010ffd")
    with pytest.warns(lrpsim.InputWarning, match="no installed font"):
        plots.save(ax, tmp_path / "map.png")
