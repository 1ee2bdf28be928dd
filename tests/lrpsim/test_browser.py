import shutil

import pytest
from builders import AWKWARD_NAMES, awkward_scenario

import lrpsim

api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with api.sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def visit(browser):
    """Open a file offline. A script error or a request for anything else fails the test."""
    page, faults = browser.new_page(offline=True, viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda request: (
            request.is_navigation_request() or request.url.startswith("data:") or faults.append(request.url)
        ),
    )

    def go(path):
        page.goto(path.as_uri())
        return page

    yield go
    page.close()
    assert faults == []


@pytest.fixture
def worst(solution, tmp_path, visit):
    day = lrpsim.replay(solution.scenario, solution.design, "worst")
    day.write_html(tmp_path / "day.html")
    return day, visit(tmp_path / "day.html")


def shows(page, day, index):
    api.expect(page.locator("#sentence")).to_have_text(day.lines()[index])
    api.expect(page.locator(".event.current")).to_have_attribute("data-index", str(index))
    api.expect(page.locator("#cost-total")).to_have_text(f"{sum(event.cost for event in day.events[: index + 1]):,.2f}")


def test_keys_buttons_and_clicks_keep_all_views_in_step(worst):
    day, page = worst
    api.expect(page.locator("#days button")).to_have_count(0)
    day.next_failure()
    for key, index in (
        ("ArrowRight", 1),
        ("f", day.position),
        ("ArrowLeft", day.position - 1),
        ("End", len(day) - 1),
        ("Home", 0),
    ):
        page.keyboard.press(key)
        shows(page, day, index)
    page.click(".event[data-index='5']")
    page.click("#forward")
    shows(page, day, 6)
    for canvas in ("#timeline", "#cost-chart", "#scrubber"):
        page.keyboard.press("Home")
        shows(page, day, 0)
        page.click(canvas)
        api.expect(page.locator(".event.current")).not_to_have_attribute("data-index", "0")
        assert float(page.input_value("#scrubber")) == pytest.approx(day.events[-1].time / 2, rel=0.15)


def test_playing_runs_to_the_end_of_the_day(worst):
    day, page = worst
    for key in "]]] ":
        page.keyboard.press(key)
    api.expect(page.locator("#play")).to_have_text("Pause")
    api.expect(page.locator("#play")).to_have_text("Play", timeout=60_000)
    shows(page, day, len(day) - 1)


def test_a_decision_shows_its_sets_and_rules(worst):
    day, page = worst
    index, event = next((k, event) for k, event in enumerate(day) if event.preference is not None)
    for _ in range(index):
        page.keyboard.press("ArrowRight")
    api.expect(page.locator("#sets")).to_contain_text(f"Preference to drive on: {event.preference:.3f}")
    api.expect(page.locator("#sets > svg")).to_have_count(3)
    api.expect(page.locator("#rules li")).to_have_count(4)


def test_zoom_and_pan_change_the_map_and_fit_restores_it(worst):
    _, page = worst

    def picture():
        return page.evaluate(
            "new Promise(r => requestAnimationFrame(() => r(document.getElementById('map').toDataURL())))"
        )

    first = picture()
    page.hover("#map")
    page.mouse.wheel(0, -300)
    page.keyboard.press("+")
    zoomed = picture()
    page.drag_and_drop("#map", "#map", target_position={"x": 50, "y": 50})
    assert len({first, zoomed, picture()}) == 3
    page.keyboard.press("0")
    assert picture() == first


def test_the_switch_between_days_and_the_phone(cli, run_folder, solution, tmp_path, visit):
    cli("replay", run_folder, "--replications", 1000, "--html", "days.html")
    for path in (tmp_path / "days.html", run_folder / "report.html"):
        page = visit(path)
        page.set_viewport_size({"width": 360, "height": 740})
        page.get_by_role("button", name="Worst day").click()
        page.keyboard.press("End")
        api.expect(page.locator("#cost-total")).to_have_text(f"{solution.summary.worst:,.2f}")
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_names_stay_text_in_the_report(tmp_path, visit):
    solution = lrpsim.solve(awkward_scenario(), iterations=20, replications=200)
    solution.save(tmp_path)
    page = visit(tmp_path / "report.html")
    api.expect(page.locator("h1")).to_have_text(solution.scenario.instance.name)
    text = page.inner_text("main")
    assert all(name in text for name in AWKWARD_NAMES)
    assert page.locator("main i, td b").count() == 0
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 8
