"""Solve and Adjust in a real browser. The network is synthetic, and the best design for it costs 94 a day."""

import signal
from contextlib import suppress

import psutil
import pytest
from running_app import HOSTILE, RunningApp, eventually

pytestmark = pytest.mark.slow
RULES = 'customers = "customers.csv"\ndepots = "depots.csv"\ncapacity = 10\n'


@pytest.fixture
def folder(tmp_path):
    customers = f"id,name,x,y,demand\na,{HOSTILE},10,0,4\nb,,20,0,4\nc,,80,0,4\nd,,90,0,4\n"
    (tmp_path / "customers.csv").write_text(customers)
    (tmp_path / "depots.csv").write_text("id,x,y,capacity,cost\nWest,0,0,20,7\nEast,100,0,20,7\n")
    (tmp_path / "scenario.toml").write_text(RULES + "[search]\ntime_limit = 3600\n")
    return tmp_path


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def processes_of(app):
    return psutil.Process(app.process.pid).children(recursive=True)


def have_ended(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def await_a_design(page):
    page.locator(".best strong", has_text="a day").wait_for()


def test_a_search_survives_a_crash_a_kill_and_cancel(tabs, barriers, folder):
    with RunningApp(folder) as app:
        page = tabs(app.base + "#screen=solve")
        press(page, "Start the search")
        await_a_design(page)
        assert barriers(page) == []
        max(processes_of(app), key=psutil.Process.create_time).kill()
        page.locator("main").get_by_text("ended unexpectedly").wait_for()

        press(page, "Continue from this design")
        await_a_design(page)
        running = processes_of(app)
        app.stop(signal.SIGKILL)
        eventually(lambda: have_ended(running))

    with RunningApp(folder) as app:
        page = tabs(app.base + "#screen=solve")
        page.get_by_text("The app was closed while it searched.").wait_for()
        assert barriers(page) == []
        press(page, "Continue from this design")
        await_a_design(page)
        other = tabs(app.base + "#screen=solve")
        await_a_design(other)
        press(other, "Stop and keep the best design")
        for tab in (other, page):
            assert tab.locator(".headlines strong").first.inner_text() == "94.00"
        assert barriers(page) == []
        assert [run.name for run in folder.glob("runs/*")] == ["design"]

        (folder / "scenario.toml").write_text(RULES + "distance_cost = 2\n[search]\ntime_limit = 3600\n")
        page.get_by_text("have changed since this search").wait_for()
        press(page, "Start the search")
        press(page, "Cancel")
        press(page, "End it")
        page.get_by_text("The last search was cancelled").wait_for()

        app.start("solving/solve", scenario="scenario.toml", name="last", key="0123abcd")
        eventually(lambda: app.overview()["jobs"][0]["state"] == "running")
        running = processes_of(app)
    assert have_ended(running)


def click_at(page, x):
    """Click on the map. Its places lie on a line from 0 to 100, which ends 35 pixels from each side."""
    canvas = page.locator("canvas.map")
    area = canvas.bounding_box()
    canvas.click(position={"x": 35 + (area["width"] - 70) * x / 100, "y": area["height"] / 2})


def cost_at(page, position):
    page.locator(f"main[data-position='{position}']").wait_for()
    return page.locator(".figures tbody tr").first.locator("td").all_inner_texts()[1:]


def test_a_design_is_changed_by_mouse_and_keyboard_in_two_tabs(tabs, barriers, folder, cli):
    cli("solve", "scenario.toml", "--iterations", 2, "--out", "runs/first")
    with RunningApp(folder) as app:
        page, other = (tabs(app.base + "#screen=edit") for _ in range(2))
        assert cost_at(page, 0) == cost_at(other, 0) == ["94.00"]
        click_at(page, 100)
        press(page, "Close this depot")
        assert cost_at(page, 1) == ["227.00", "+133.00"]
        assert page.evaluate("document.activeElement.textContent") == "Open this depot"

        other.get_by_label("Depot or customer").select_option("West")
        press(other, "Close this depot")
        other.get_by_text("perhaps in another tab").wait_for()
        assert cost_at(other, 1) == ["227.00", "+133.00"]
        other.close()

        page.keyboard.press("Control+z")
        assert cost_at(page, 0) == ["94.00"]
        page.get_by_label("Depot or customer").select_option(f"{HOSTILE} (a)")
        page.get_by_label("Move it to").select_option("a new route from West")
        press(page, "Move")
        assert cost_at(page, 1) == ["114.00", "+20.00"]
        assert HOSTILE in page.locator(".account").inner_text()
        press(page, "Undo")
        cost_at(page, 0)

        click_at(page, 80)
        press(page, "Pick on the map")
        click_at(page, 20)
        cost_at(page, 1)
        page.reload()
        assert "breaks 1 rule" in page.locator(".verdict.error").inner_text()
        assert barriers(page) == []

        press(page, "Reoptimise the routes")
        assert cost_at(page, 2)[0] == "214.00"
        press(page, "Save as a new design")
        page.get_by_text("Saved as “first-adjusted”.").wait_for()
        assert barriers(page) == []
    assert (folder / "runs/first-adjusted/report.html").exists()


def test_tiles_are_fetched_only_while_the_switch_is_on(browser, folder):
    (folder / "customers.csv").write_text("id,lat,lon,demand\na,52,5,4\n")
    (folder / "depots.csv").write_text("id,lat,lon,capacity,cost\nWest,52.1,4.9,20,7\n")
    page = browser.new_page()
    page.set_default_timeout(300_000)
    asked = []
    page.route(lambda url: "127.0.0.1" not in url, lambda route: (asked.append(route.request), route.abort()))
    with RunningApp(folder) as app:
        page.goto(app.base + "#screen=solve")
        page.locator("canvas[data-shows]").wait_for()
        assert asked == []
        page.get_by_label("OpenStreetMap then learns the area").check()
        page.get_by_text("Some map tiles did not load").wait_for()
        assert all(app.token not in str(request.headers) + request.url for request in asked)
        page.get_by_role("link", name="Data").click()
        page.locator(".data-screen .tile-switch input:checked").uncheck()
        assert page.locator(".credit").inner_text() == ""
    page.close()
