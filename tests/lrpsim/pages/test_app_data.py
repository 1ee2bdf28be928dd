"""Loading data and setting the rules in a real browser. All tables are synthetic."""

import pytest
from running_app import HOSTILE, RunningApp

import lrpsim

pytestmark = pytest.mark.slow
expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

STORES = f"id,x,y,Pallets,{HOSTILE}\nYard,9,9,0,p\n{HOSTILE},0,0,10,q\nb,30,0,six,r\nc,0,40,20,s\n"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with RunningApp(tmp_path_factory.mktemp("project")) as running:
        yield running


def drop(page, files):
    data = page.evaluate_handle(
        """files => {
            const data = new DataTransfer();
            for (const [name, text] of Object.entries(files)) data.items.add(new File([text], name));
            return data;
        }""",
        files,
    )
    page.dispatch_event("main", "drop", {"dataTransfer": data})


def test_from_faulty_files_to_a_scenario(app, tabs, barriers):
    page = tabs(app.base + "#screen=data&start=yes")
    expect(page.get_by_text("synthetic")).to_be_visible()
    assert barriers(page) == []
    drop(page, {"stores.csv": STORES, "prices.csv": "what,price\nfuel,2\n", "empty.csv": "", "photo.jpg": "x"})
    expect(page.locator("mark")).to_have_text("six")
    for words in ("photo.jpg is not a table", "The file is empty", "3 customers (circles)"):
        expect(page.get_by_text(words).first).to_be_attached()
    expect(page.locator("canvas.map")).to_be_visible()
    assert barriers(page) == []

    page.get_by_role("button", name="Go on without this file").click()
    expect(page.get_by_text("Go on without this file")).to_have_count(0)
    page.get_by_role("button", name="Not used").click()
    expect(page.get_by_text("What does this table hold?")).to_have_count(0)
    drop(page, {"stores.csv": STORES.replace("six", "6")})
    page.get_by_role("button", name="Replace").click()
    expect(page.locator("mark")).to_have_count(0)

    page.get_by_text("All vehicles are alike").press("Enter")
    expect(page.get_by_label("Vehicle capacity")).to_be_focused()
    page.keyboard.type("26\n")
    expect(page.locator(".given")).to_contain_text("Vehicle capacity: 26")
    expect(page.locator(".to-settle")).to_be_focused()
    form = page.locator("details.choice", has_text="Some rows are only depots").first
    form.locator("summary").click()
    form.get_by_label("Rows that are depots").select_option("Yard")
    form.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("Your data is ready")).to_be_visible()

    for key in ("ArrowDown", "ArrowDown", "ArrowUp", "Enter"):  # from a day past a fortnight to a week
        page.get_by_label("Period: Pallets in Customers").press(key)
    page.get_by_label("Delivery days a week").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator(".given")).to_have_count(3)
    scenario = lrpsim.load(app.folder / "scenario.toml")
    assert (scenario.nominal.tolist(), scenario.instance.capacity) == ([5, 3, 10], 26)
    page.reload()
    page.get_by_role("button", name="Take back").last.wait_for()
    assert barriers(page) == []
    page.locator(".given", has_text="Pallets").get_by_role("button").click()
    expect(page.get_by_label("Period: Pallets in Customers")).to_have_value("day")
    expect(page.locator(".columns").first).to_contain_text(HOSTILE)
    assert page.locator("main img").count() == 0


def test_two_tabs_set_the_rules_of_an_example(app, tabs, barriers):
    page = tabs(app.base + "#screen=data&start=yes")
    page.get_by_role("button", name="Starter").click()
    expect(page.get_by_text("Your data is ready")).to_be_visible()
    page.get_by_role("link", name="Next: set the rules").click()
    other = tabs(app.base + "#screen=rules&scenario=example-starter.toml")
    other.get_by_label("Time at each customer", exact=True).fill("12")  # typed, and not saved yet

    trips = page.get_by_label("Trips per vehicle", exact=True)
    trips.fill("0")
    trips.press("Enter")
    expect(page.locator(".setting[data-name=trips] .error")).to_contain_text("at least 1")
    expect(trips).to_be_focused()
    assert barriers(page) == []
    trips.fill("3")
    trips.press("Enter")
    expect(other.get_by_label("Trips per vehicle", exact=True)).to_have_value("3")
    other.get_by_label("Time at each customer", exact=True).press("Enter")
    expect(page.get_by_label("Time at each customer", exact=True)).to_have_value("12")

    page.get_by_role("button", name="Copy as a variant").click()
    page.get_by_label("Name of the variant").fill("Two docks")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Name in reports")).to_have_value("Two docks")
    page.get_by_label("Search").first.fill("docks")
    expect(page.locator(".setting:visible")).to_have_count(1)
    page.get_by_label("Loading docks per depot").fill("2")
    page.get_by_role("link", name="Next: find the best network").click()
    page.wait_for_selector("main.solve-screen")
    original, variant = (lrpsim.load(app.folder / name) for name in ("example-starter.toml", "Two docks.toml"))
    assert (original.instance.trips, original.service_time, original.operations.docks) == (3, 12, None)
    assert variant.operations.docks == 2
