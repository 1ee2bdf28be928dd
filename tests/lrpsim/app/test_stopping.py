"""Stopping a search, losing its folder, and stopping the app, which runs here as the real command."""

import signal

import psutil
import pytest
from running_app import RunningApp, eventually


def search_with_a_design(app, key):
    id_ = app.start("solving/solve", scenario="scenario.toml", name="design", key=key, seconds=3600)
    eventually(lambda: app.job(id_)["preview"])
    return id_


@pytest.mark.slow
def test_a_second_stop_a_moved_folder_and_ctrl_c(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "customers.csv").write_text("id,x,y,demand\na,0,3,1\nb,4,0,2\n")
    (folder / "depots.csv").write_text("id,x,y,capacity,cost\nD,0,0,10,5\n")
    (folder / "scenario.toml").write_text('customers = "customers.csv"\ndepots = "depots.csv"\ncapacity = 5\n')
    with RunningApp(folder, through_the_command=True) as app:
        first = search_with_a_design(app, "0000000a")
        for _ in range(2):
            app.request("POST", f"api/jobs/{first}/stop")
        assert app.ended(first)["result"]["headlines"][0][1] == "17.00"  # a rent of 5, and a triangle of 3, 4 and 5

        second = search_with_a_design(app, "0000000b")
        moved = folder.rename(tmp_path / "moved")
        app.request("POST", f"api/jobs/{second}/stop")
        assert "was moved" in app.ended(second)["problems"][0]["message"]
        assert "was moved" in app.request("PUT", "files/new.csv", body=b"id").json()["problems"][0]["message"]
        assert not folder.exists()

        moved.rename(folder)
        search_with_a_design(app, "0000000c")
        workers = psutil.Process(app.process.pid).children()
        assert app.stop(signal.SIGINT) == 0
        assert workers and not any(worker.is_running() for worker in workers)


def test_a_folder_in_which_the_app_cannot_keep_its_jobs_is_refused(tmp_path, cli):
    (tmp_path / ".lrpsim-app").touch()
    assert "cannot be written" in cli("app", tmp_path, "--no-browser", code=2).stderr
