"""A run folder is read and saved by one at a time."""

import shutil
import subprocess
import sys
import threading

import pytest

import lrpsim
from optimizer.problem.settings import worker_count
from scenarios.files.stored.locking import holding

HOLDER = """
import sys, pathlib
from scenarios.files.stored.locking import holding
if sys.argv[2] == "file":
    sys.modules["fcntl"] = __import__("filelock") and None
with holding(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("kind", ["folder", "file"])
def test_a_reader_waits_for_another_process_until_that_dies(kind, run_folder, tmp_path, monkeypatch):
    folder, loaded = shutil.copytree(run_folder, tmp_path / "run"), []
    if kind == "file":
        monkeypatch.setitem(sys.modules, "fcntl", __import__("filelock") and None)
    command = [sys.executable, "-c", HOLDER, str(folder), kind]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        (reader := threading.Thread(target=lambda: loaded.append(lrpsim.load(folder)))).start()
        reader.join(0.5)
        waited = not loaded
        holder.kill()
    reader.join()
    assert waited and loaded


def test_a_save_does_not_swap_files_under_a_reader(solution, tmp_path, monkeypatch):
    drafted = threading.Event()
    monkeypatch.setattr("lrpsim.jobs.run_folder.check_run_folder", lambda _: None)
    monkeypatch.setattr("lrpsim.jobs.run_folder._write_views", lambda *_: drafted.set())
    with holding(tmp_path):
        (saver := threading.Thread(target=solution.save, args=[tmp_path])).start()
        assert drafted.wait(60)
        saver.join(0.3)
        assert not (tmp_path / "design.json").exists()
    saver.join()
    assert lrpsim.load_design(tmp_path, lrpsim.load(tmp_path)) == solution.design


def test_the_default_workers_keep_to_a_quota(monkeypatch):
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda _: 1)
    assert (worker_count(None), worker_count(3)) == (1, 3)
