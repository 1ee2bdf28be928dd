"""The app's screens for replaying a day and for downloading, in a real browser."""

import shutil
from pathlib import Path

import pytest
from running_app import HOSTILE, RunningApp

import lrpsim
from lrpsim.jobs.solve import priced

pytestmark = pytest.mark.slow

STORED = Path(__file__).parents[2] / "stored" / "0.3.0"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """A depot at 0 and customers at 3 and 7, who order 4 each from a vehicle of 10. Driving the route costs 14."""
    folder = tmp_path_factory.mktemp("project")
    (folder / "customers.csv").write_text(f"id,name,x,y,demand\nA,Ann,3,0,4\nB,{HOSTILE},7,0,4\n")
    (folder / "depots.csv").write_text("id,x,y,capacity,opening_cost\nD,0,0,100,0\n")
    scenario = lrpsim.load(folder / "customers.csv", depots=folder / "depots.csv", capacity=10)
    design = lrpsim.Design((lrpsim.OpenDepot("D", 100),), (lrpsim.Route("D", ("A", "B")),))
    priced(scenario, design, 2, 1).save(folder / "line")
    shutil.copytree(STORED / "daily-run", folder / "daily")
    with RunningApp(folder) as running:
        yield running


def shows_cost(page, changed):
    page.get_by_text(f"would have cost {changed} ").first.wait_for()


def test_what_ifs_are_tried_kept_and_taken_back(app, tabs, barriers):
    page = tabs(f"{app.base}#screen=replay&run=line")
    page.get_by_role("button", name="Reverse").click()
    shows_cost(page, "20.00")
    page.get_by_role("button", name="Take back: the driver").click()
    page.wait_for_selector(".difference", state="detached")

    page.keyboard.press("d")
    page.get_by_role("button", name="Was it a good decision?").press("Enter")
    assert "a good decision" in page.wait_for_selector(".verdict").inner_text()

    page.get_by_placeholder("Find a customer").fill("img")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Change the order").click()
    page.keyboard.type("9")
    page.keyboard.press("Enter")
    shows_cost(page, "28.00")  # a round trip from B
    assert page.locator("main img").count() == 0

    map_ = page.locator("canvas.map").first
    size = map_.bounding_box()
    for x in range(10, 100, 10):  # the depot is at the left end
        if page.get_by_label("Kind of change").input_value() != "outage":
            map_.click(position={"x": x, "y": size["height"] / 2})
    page.get_by_label("At time").fill("1")
    page.get_by_label("not delivered").fill("50")
    page.get_by_role("button", name="Try it").click()
    shows_cost(page, "164.00")  # 3 units are lost
    page.reload()
    shows_cost(page, "164.00")
    assert page.locator(".changes li").count() == 2
    assert "--what-if outage.D=1" in page.locator(".command code").text_content()
    assert barriers(page, "main") == []

    page.goto(f"{app.base}#screen=replay&run=line&changes=c%3Ddemand.Z%3D1")
    assert "no customer 'Z'" in page.wait_for_selector(".error").inner_text()
    page.get_by_role("button", name="Show day 0 without changes").click()
    page.get_by_text("Day 0 costs 14.00").wait_for()


def test_the_report_and_the_sheets_work_in_their_sandbox(app, tabs):
    page = tabs(f"{app.base}#screen=export&run=line", guarded=True)
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open: Report").click()
    report = opened.value
    report.locator(".next-decision").click()
    report.wait_for_selector(".sentence:has-text('drives on')")
    assert report.evaluate("origin") == "null"
    known = report.evaluate("JSON.stringify([location.href, document.referrer, performance.getEntries()])")
    assert app.token not in known
    report.close()

    page.get_by_role("button", name="Make the sheets").click()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open to print").click()
    sheets = opened.value
    sheets.wait_for_selector("td[data-column]")
    assert HOSTILE in sheets.locator(".sheet").inner_text()
    assert sheets.pdf().count(b"/Type /Page\n") == 1


def test_files_and_traces_are_downloaded(app, tabs, barriers):
    page = tabs(f"{app.base}#screen=export&run=line")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download: Workbook").click()
    assert download.value.path().read_bytes() == (app.folder / "line/results.xlsx").read_bytes()

    page.get_by_label("Days", exact=True).select_option("many")
    page.get_by_label("Number of days").fill("99999999999")
    page.wait_for_selector(".trace .error")
    page.get_by_label("Number of days").fill("3")
    page.get_by_role("button", name="Make the trace").click()
    page.get_by_role("link", name="Download: Trace").wait_for()
    page.reload()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download: Trace").click()
    assert download.value.path().read_text().count("day_end") == 3

    page.goto(f"{app.base}#screen=export&run=daily")
    page.get_by_label("Or add a new table").set_input_files(STORED / "orders.csv")
    page.wait_for_selector("option:checked:text-is('orders.csv')", state="attached")
    page.get_by_label("Date, if").fill("2026-03-03")
    page.get_by_role("button", name="Plan the day").click()
    page.get_by_role("link", name="Open to print").wait_for()
    assert barriers(page, "main") == []
