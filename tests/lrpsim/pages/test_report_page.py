"""The report and the comparison in a browser and on paper."""

import re

import pytest

import lrpsim

pytestmark = pytest.mark.slow

OVERFLOWING = "[...document.querySelectorAll('.card')].filter(card => card.scrollWidth > card.clientWidth).length"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A report and a comparison with six-digit costs and long names. Each of the three customers fills a vehicle."""
    folder = tmp_path_factory.mktemp("pages")
    names = [f"Supermarket_of_the_northern_district_branch_{k}" for k in range(3)]
    customers = {"id": list("ABC"), "name": names, "x": [30, 30, 0], "y": [0, 40, 40], "demand": [6, 7, 8]}
    depot = {"id": ["Distribution_centre_on_the_industrial_estate"], "x": [0], "y": [0], "cost": [234_567]}
    scenario = lrpsim.load(customers, depot | {"capacity": [99]}, capacity=10, currency="EUR")
    solution = lrpsim.solve(scenario, iterations=5, replications=5, workers=1)
    solution.save(folder)
    both = lrpsim.compare(scenario, solution.design, policies=["paper", "reactive"], replications=5, workers=1)
    both.write_html(folder / "comparison.html")
    return folder


@pytest.fixture
def page(browser):
    opened = browser.new_page(offline=True, viewport={"width": 1366, "height": 640})
    yield opened
    opened.close()


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


@pytest.mark.parametrize("name", ["report.html", "comparison.html"])
def test_a_page_is_accessible_and_fits_a_phone_and_paper(folder, page, barriers, name):
    page.goto((folder / name).as_uri())
    assert page.locator(".headlines").evaluate("tiles => tiles.getBoundingClientRect().bottom") < 640
    assert barriers(page) == []
    for media, width in (("screen", 360), ("print", 690)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert page.evaluate(OVERFLOWING) == 0
        assert page.locator(".network img, .maps img").first.is_visible()


def test_the_buttons_print_one_sheet_or_a_page_for_each_route(folder, page):
    page.goto((folder / "report.html").as_uri())
    page.evaluate("() => { window.print = () => {}; }")  # the test prints to a file instead
    whole = printed_pages(page)
    page.locator(".sheet summary").last.click()  # a folded sheet is printed too
    page.get_by_role("button", name="Print all sheets").click()
    assert printed_pages(page) == 3
    page.get_by_role("button", name="Print this sheet").first.click()
    assert printed_pages(page) == 1
    page.locator(".sheet summary").last.click()
    assert printed_pages(page) == whole > 3


def test_a_phone_names_each_quantity_on_a_sheet(folder, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto((folder / "report.html").as_uri())
    quantity = page.locator(".sheet td", has_text=re.compile("^7$")).last
    assert "deliver" in quantity.evaluate("cell => getComputedStyle(cell, '::before').content")
    assert quantity.evaluate("cell => cell.getBoundingClientRect().right") < 360
