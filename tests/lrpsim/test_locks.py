"""A run folder is read and saved by one at a time."""

import errno
import os
import shutil
import subprocess
import sys
import threading

import lrpsim
from optimizer.problem.settings import worker_count
from scenarios.files.stored.locking import holding

HOLDER = """
import sys, pathlib
from scenarios.files.stored.locking import holding
with holding(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    sys.stdin.read()
"""


def test_a_reader_waits_for_another_process_until_that_dies(run_folder, tmp_path):
    folder, loaded = shutil.copytree(run_folder, tmp_path / "run"), []
    command = [sys.executable, "-c", HOLDER, str(folder)]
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
    is_being_read = threading.Event()

    def wait_for_the_reader(*_):
        drafted.set()
        assert is_being_read.wait(60)

    monkeypatch.setattr("lrpsim.jobs.run_folder._write_views", wait_for_the_reader)
    saver = threading.Thread(target=solution.save, args=[tmp_path])
    saver.start()
    assert drafted.wait(60)
    with holding(tmp_path, to_write=True):
        is_being_read.set()
        saver.join(0.3)
        assert not (tmp_path / "design.json").exists()
    saver.join()
    assert lrpsim.load_design(tmp_path, lrpsim.load(tmp_path)) == solution.design


def test_reading_adds_no_lock_file_to_a_folder(run_folder, tmp_path):
    folder = shutil.copytree(run_folder, tmp_path / "run", ignore=shutil.ignore_patterns(".*"))
    lrpsim.load_design(folder, lrpsim.load(folder))
    assert list(folder.glob(".*")) == []


def test_a_read_only_folder_is_read(solution, run_folder, monkeypatch):
    """The refusal is imitated, because permissions do not bind an administrator who runs the tests."""
    usual_open = os.open

    def read_only(path, flags, *arguments, **keywords):
        if flags & (os.O_WRONLY | os.O_RDWR) and str(run_folder) in str(path):
            raise OSError(errno.EROFS, "Read-only file system")
        return usual_open(path, flags, *arguments, **keywords)

    monkeypatch.setattr(os, "open", read_only)
    assert lrpsim.load_design(run_folder, lrpsim.load(run_folder)) == solution.design


def test_the_default_workers_keep_to_a_quota(monkeypatch):
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda _: 1)
    assert (worker_count(None), worker_count(3)) == (1, 3)
