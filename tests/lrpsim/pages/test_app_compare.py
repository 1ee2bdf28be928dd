"""The app's Compare screen, in a browser. The customer lies 3 from depot Near (rent 10) and 5 from Far (rent 1)."""

import json

import pytest
from running_app import RunningApp

pytestmark = pytest.mark.slow
TABLES = 'customers = "customers.csv"\ndepots = "depots.csv"\ncapacity = 5\n'


def test_a_curve_survives_a_restart_and_says_when_it_is_out_of_date(tabs, barriers, tmp_path):
    (tmp_path / "customers.csv").write_text("id,x,y,demand\na,0,0,1\n")
    (tmp_path / "depots.csv").write_text("id,x,y,capacity,cost\n<i>Near</i>,3,0,10,10\nFar,5,0,10,1\n")
    (tmp_path / "scenario.toml").write_text(TABLES)
    with RunningApp(tmp_path) as app:
        page = tabs(app.base + "#screen=compare")
        page.get_by_role("button", name="Compare the scenarios").click()
        assert "is in the list twice" in page.locator(".outcome .error").inner_text()

        page.get_by_role("link", name="Stress test").click()
        page.get_by_text("A stress test needs a design.").wait_for()

        page.get_by_role("link", name="Number of depots").click()
        page.get_by_label("Most depots").fill("2")
        page.get_by_label("Time to spend").evaluate("menu => menu.add(new Option('', '1', true, true))")
        page.keyboard.press("Enter")
        page.locator(".saved-page").wait_for()

    page.get_by_text("The app has stopped.").wait_for()
    with RunningApp(tmp_path) as app:
        page.goto(app.base + "#screen=compare&question=curve")
        report = page.frame_locator("iframe").locator("main").inner_text()
        assert "11.00" in report and "<i>Near</i>" in report
        assert page.locator(".command code").text_content().startswith("lrpsim curve scenario.toml")
        (folder,) = tmp_path.glob("results/curve-*")
        assert json.loads((folder / "1-depot/summary.json").read_text())["total"] == 11

        (tmp_path / "scenario.toml").write_text(TABLES + "distance_cost = 2\n")
        page.get_by_text("have changed since this result was made").wait_for()
        assert barriers(page, {"exclude": ["iframe"]}) == []

        page.get_by_role("link", name="Download", exact=True).click()
        page.get_by_text("have changed since this design was made").wait_for()
        (tmp_path / "other.toml").write_text(TABLES)
        page.goto(app.base + "#screen=export&scenario=other.toml")
        page.get_by_text("This design is for the scenario “scenario”, and not for “other”.").wait_for()
