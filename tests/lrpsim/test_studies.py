import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from builders import rows

import lrpsim
from lrpsim.parallel import spread

AKCA = "3 2 10 0 0\n0 0 0\n1 1 1 6\n2 2 3 4\n3 5 5 7\n4 0 0 7 20 3\n5 6 6 7 20 3\n"
SMALL = 'inputs = ["input"]\nseeds = [1, 2]\nmethods = ["paper", "ils"]\niterations = 5\n'
SMALL += 'replications = 100\n[grid]\ndemand = ["stochastic", "hybrid"]\n'
LONG = f'inputs = ["example:riverside"]\nseeds = {list(range(10))}\niterations = 400\nreplications = 500\n'


def figures(table):
    return [{key: str(value or "") for key, value in row.items() if key != "seconds"} for row in table]


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def long_study(tmp_path_factory):
    (file := tmp_path_factory.mktemp("long") / "study.toml").write_text(LONG)
    return file, lrpsim.study(file, file.parent / "out", workers=1)


@pytest.mark.slow
def test_a_study_is_redone_only_where_something_changed(cli):
    Path("input").write_text(AKCA)
    Path("study.toml").write_text(SMALL)
    assert "paper" in cli("study", "study.toml", "--out", "out", "--workers", 1).stdout
    table = rows("out/results.csv")
    assert len({(row["input"], row["seed"], row["demand"], row["method"]) for row in table}) == len(table) == 8
    alone = lrpsim.solve(lrpsim.load("input", demand="hybrid", seed=2), iterations=5, replications=100, workers=1)
    assert (float(table[-1]["total"]), table[-1]["version"]) == (alone.summary.total, lrpsim.__version__)
    run_folder = Path("out/runs", table[-1]["run"])
    assert lrpsim.load_design(run_folder, lrpsim.load(run_folder)) == alone.design

    def reused():
        return lrpsim.study("study.toml", "out", workers=1).reused

    assert reused() == 8
    next(Path("out/runs").glob("*.json")).write_text('{"format": "lrpsim-st')
    assert reused() == 7
    Path("study.toml").write_text(SMALL.replace("hybrid", "fuzzy"))
    assert reused() == 4
    Path("input").write_text(AKCA.replace("5 5 7", "5 5 8"))
    assert reused() == 0
    assert lrpsim.read_study("out").rows[0]["input_hash"] != table[0]["input_hash"]


def test_a_failing_run_is_recorded_and_does_not_stop_the_others(cli, monkeypatch):
    Path("input").write_text(AKCA)
    Path("tight").write_text(AKCA.replace("7 20", "7 8"))
    Path("study.toml").write_text('inputs = ["missing", "tight", "input"]\niterations = 5\n')
    assert "2 of 3 runs failed" in cli("study", "study.toml", "--out", "out", "--workers", 1, code=1).stderr
    missing, tight, good = rows("out/results.csv")
    assert ("no such file" in missing["error"], "too little depot" in tight["error"], good["error"]) == (True, True, "")
    monkeypatch.setattr("lrpsim.jobs.runs.performing.searched", lambda *_, **__: 1 / 0)
    assert lrpsim.study("study.toml", "other", workers=1).rows[2]["error"] == "ZeroDivisionError: division by zero"


def test_a_study_compares_only_along_a_key_that_it_varies(cli):
    Path("input").write_text(AKCA)
    Path("study.toml").write_text(SMALL)
    refused = cli("study", "study.toml", "--out", "out", "--compare", "policy", code=2)
    assert "Choose from 'demand', 'method'" in refused.stderr


def test_a_misspelt_grid_key_stops_the_study_at_once(cli):
    Path("study.toml").write_text(SMALL.replace("demand", "demnad"))
    assert "did you mean 'demand'" in cli("study", "study.toml", "--out", "out", code=2).stderr


@pytest.mark.slow
def test_after_kill_9_only_the_missing_runs_are_done(long_study, tmp_path):
    file, expected = long_study
    command = [sys.executable, "-m", "lrpsim", "study", file, "--out", tmp_path, "--workers", "2"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: len(list(tmp_path.glob("runs/*.json"))) >= 2)
        os.killpg(process.pid, signal.SIGKILL)
    saved = len(list(tmp_path.glob("runs/*.json")))
    resumed = lrpsim.study(file, tmp_path, workers=2)
    assert 2 <= resumed.reused == saved < 10
    assert figures(resumed.rows) == figures(expected.rows)


@pytest.mark.slow
def test_large_simpy_batches_spread_over_processes(solution, monkeypatch):
    monkeypatch.setattr("des.fixed_routes._VISITS_PER_BATCH", 1000)
    one, two = (lrpsim.simulate(solution.scenario, solution.design, 101, engine="simpy", workers=k) for k in (1, 2))
    assert (one.days.total == two.days.total).all() and one.summary.route_failures == two.summary.route_failures


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback, in a folder from which no input can be reached."""
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:

        def start(role, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield address, [*workers, scheduler], client


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_although_a_worker_is_killed(long_study, cluster, solution, tmp_path):
    (file, expected), (address, workers, client) = long_study, cluster
    busy = []

    def kill_one(done, _):
        if done == 1:
            busy.extend(map(len, client.processing().values()))
            workers[0].kill()

    found = lrpsim.study(file, tmp_path / "out", scheduler=address, progress=kill_one)
    assert len(busy) == 2 and min(busy) > 0
    assert figures(found.rows) == figures(expected.rows)
    remote = lrpsim.simulate(solution.scenario, solution.design, 50, engine="simpy", scheduler=address)
    assert remote.days.total == pytest.approx(solution.days.total[:50])
    compiled = lrpsim.simulate(solution.scenario, solution.design, 50, scheduler=address)
    assert compiled.days.total == pytest.approx(solution.days.total[:50])
    daily = lrpsim.load(solution.scenario, routes="daily", daily_effort=5)
    here, there = (lrpsim.simulate(daily, solution.design, 12, scheduler=where) for where in (None, address))
    assert (here.days.total == there.days.total).all() and here.summary.daily == there.summary.daily

    client.run(lambda: setattr(sys.modules["lrpsim.version"], "__version__", "0.0.1"))
    with pytest.raises(lrpsim.InputError, match=r"a worker has lrpsim 0\.0\.1"):
        lrpsim.simulate(solution.scenario, solution.design, scheduler=address)


@pytest.mark.slow
def test_named_scenarios_come_back_from_a_cluster_as_run_folders(cluster, tmp_path):
    (tmp_path / "input").write_text(AKCA)
    file = tmp_path / "set.toml"
    file.write_text('base = "input"\n[scenarios.free]\n[scenarios.both]\nmin_depots = 2\nvehicle_cost = 1\n')
    here = lrpsim.scenarios(file, iterations=5, workers=1)
    there = lrpsim.scenarios(file, tmp_path / "out", iterations=5, scheduler=cluster[0])
    assert [one.total for one in there.scenarios] == [one.total for one in here.scenarios]
    assert [one.worst_regret for one in there.networks] == [one.worst_regret for one in here.networks]
    assert lrpsim.load(tmp_path / "out/both").min_depots == 2


@pytest.mark.parametrize(("victims", "words"), [(slice(2), "have died or left"), (slice(2, 3), "has gone")])
@pytest.mark.slow
def test_the_end_of_a_cluster_is_explained(cluster, monkeypatch, victims, words):
    monkeypatch.setattr("lrpsim.cluster._NEXT_WORKER_SECONDS", 0.5)
    monkeypatch.setattr("lrpsim.cluster._CONNECT_SECONDS", 3)
    address, processes, client = cluster
    client.close()
    results = spread(time.sleep, [0, 0, 600, 600], 1, address)
    next(results)
    for process in processes[victims]:
        process.kill()
    with pytest.raises(lrpsim.InputError, match=words):
        list(results)


def test_a_local_worker_that_dies_fails_only_a_task_that_always_kills_it(tmp_path):
    def task(number):
        if number == 3 or (number == 1 and not (tmp_path / "once").exists()):
            (tmp_path / "once").touch()
            os._exit(9)
        return number * 10

    results = dict(spread(task, range(5), 2))
    assert "died 3 times" in str(results.pop(3)) and results == {0: 0, 1: 10, 2: 20, 4: 40}


def mishap(kind):
    class StubbornError(Exception):
        def __init__(self, what, lock):
            super().__init__(what)
            self.lock = lock

    if kind == "kills":
        time.sleep(0.2)
        os._exit(1)
    if kind == "raises":
        raise StubbornError("cannot travel", threading.Lock())
    time.sleep(0.6)
    return kind


@pytest.mark.slow
def test_on_a_cluster_a_deadly_task_and_an_odd_exception_fail_alone():
    """The one worker has three threads, so the others are on it whenever it dies. Its nanny starts it again."""
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    import cloudpickle
    import dask

    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    local = {"n_workers": 1, "threads_per_worker": 3, "host": "127.0.0.1", "dashboard_address": None}
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), distributed.LocalCluster(**local) as cluster:
        results = dict(spread(mishap, ["kills", "fine", "raises"], 1, cluster.scheduler_address))
    assert "died" in str(results[0]) and results[1] == "fine" and "StubbornError: cannot travel" in str(results[2])
