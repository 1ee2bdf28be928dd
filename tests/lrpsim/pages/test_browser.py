import io
import json
import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from builders import AWKWARD_NAMES, awkward_scenario
from matplotlib.image import imread, imsave

import lrpsim

api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
pytestmark = pytest.mark.slow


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
    api.expect(page.locator(".sentence .words")).to_have_text(day.lines()[index])
    api.expect(page.locator(".event[aria-current]")).to_have_attribute("data-index", str(index))
    api.expect(page.locator(".total")).to_have_text(f"{sum(event.cost for event in day.events[: index + 1]):,.2f}")


def play_the_last_part(page):
    page.locator(".slider").fill(str(int(0.8 * float(page.get_attribute(".slider", "max")))))
    page.select_option(".speed", "8")
    page.click(".play")


def test_keys_buttons_and_clicks_keep_all_views_in_step(worst):
    day, page = worst
    api.expect(page.locator(".days")).to_be_hidden()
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
    page.click(".forward")
    shows(page, day, 6)
    for canvas in (".time-bar", ".slider", ".timeline"):
        page.keyboard.press("Home")
        shows(page, day, 0)
        page.click(canvas)
        api.expect(page.locator(".slider")).not_to_have_value("0")
        assert float(page.input_value(".slider")) == pytest.approx(day.events[-1].time / 2, rel=0.15)


def test_playing_runs_to_the_end_of_the_day(worst):
    day, page = worst
    for key in ("End", *["Shift+ArrowLeft"] * 15, *"]]] "):
        page.keyboard.press(key)
    api.expect(page.locator(".play")).to_have_text("Pause")
    api.expect(page.locator(".play")).to_have_text("Play", timeout=60_000)
    shows(page, day, len(day) - 1)


def test_a_decision_shows_its_sets_and_rules(worst):
    day, page = worst
    index, event = next((k, event) for k, event in enumerate(day) if event.preference is not None)
    for _ in range(index):
        page.keyboard.press("ArrowRight")
    api.expect(page.locator(".reasons")).to_contain_text(f"Preference to drive on: {event.preference:.3f}")
    api.expect(page.locator(".reasons figure")).to_have_count(3)
    api.expect(page.locator(".rules li")).to_have_count(4)


def test_zoom_and_pan_change_the_map_and_fit_restores_it(worst):
    _, page = worst

    def picture():
        return page.evaluate(
            "new Promise(r => requestAnimationFrame(() => r(document.querySelector('.map').toDataURL())))"
        )

    first = picture()
    page.hover(".map")
    page.mouse.wheel(0, -300)
    page.keyboard.press("+")
    zoomed = picture()
    page.drag_and_drop(".map", ".map", target_position={"x": 50, "y": 50})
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
        api.expect(page.locator(".total")).to_have_text(f"{solution.summary.worst:,.2f}")
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_names_stay_text_in_the_report(tmp_path, visit):
    solution = lrpsim.solve(awkward_scenario(), iterations=20, replications=200)
    solution.save(tmp_path)
    page = visit(tmp_path / "report.html")
    api.expect(page.locator("h1")).to_have_text(solution.scenario.instance.name)
    text = page.inner_text("main")
    assert all(name in text for name in AWKWARD_NAMES)
    assert page.locator("main i, td b").count() == 0
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 11


def test_a_click_on_a_cause_seeks_to_the_demand_behind_it(worst):
    day, page = worst
    told = [page.locator(part).inner_text() for part in (".story", ".policy")]
    assert " ".join(told) == day.explain()
    page.locator(".story .cause").first.click()
    api.expect(page.locator(".sentence .words")).to_contain_text("and the order is")


def test_two_designs_play_under_one_clock(solution, tmp_path, visit, barriers):
    names = AWKWARD_NAMES[:2]
    designs = dict(zip(names, (solution.design, solution.deterministic), strict=True))
    lrpsim.compare(solution.scenario, designs, replications=500).write_html(tmp_path / "both.html")
    page = visit(tmp_path / "both.html")
    page.set_viewport_size({"width": 360, "height": 740})
    api.expect(page.locator(".costs .title")).to_have_text(names)
    page.locator(".days button").last.click()
    assert barriers(page, ".player") == []
    number = int(re.match(r"Day (\d+)", page.inner_text(".day-label"))[1])
    days = [lrpsim.replay(solution.scenario, design, number) for design in designs.values()]
    page.locator(".slider").fill("40")
    costs = [f"{sum(event.cost for event in day if event.time <= 40):,.2f}" for day in days]
    api.expect(page.locator(".total")).to_have_text(costs)
    play_the_last_part(page)
    api.expect(page.locator(".total")).to_have_text([f"{day.total:,.2f}" for day in days], timeout=60_000)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.fixture
def tile_server():
    """On loopback. It serves a red tile under /good, and nothing else."""
    asked, tile = [], io.BytesIO()
    imsave(tile, np.full((256, 256, 3), [255, 0, 0], np.uint8), format="png")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200 if self.path.startswith("/good") else 403)
            self.end_headers()
            self.wfile.write(tile.getvalue() * self.path.startswith("/good"))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.parametrize("folder", ["good", "refusing"])
def test_tiles_and_a_backdrop_lie_under_the_map(browser, tile_server, tmp_path, folder):
    (address, asked), hostile = tile_server, "</script><i>x</i>"
    places = {"id": ["A", "B"], "lat": [52.4, 52.6], "lon": [13.2, 13.6], "demand": [1, 1]}
    scenario = lrpsim.load(
        places, {"id": ["D"], "lat": [52.5], "lon": [13.5], "capacity": [9], "cost": [1]}, capacity=5
    )
    line = {"type": "LineString", "coordinates": [[13.2, 52.5, 30], [13.6, 52.45, 30]]}
    (file := tmp_path / "b.json").write_text(
        json.dumps({"type": "Feature", "properties": {"name": hostile}, "geometry": line})
    )
    basemap = lrpsim.basemap(file, f"{address}/{folder}/{{z}}/{{x}}/{{y}}.png", hostile)
    day = lrpsim.replay(scenario, lrpsim.solve(scenario, method="exact").design)
    day.write_html(tmp_path / "day.html", basemap=basemap)
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.goto((tmp_path / "day.html").as_uri())
    page.keyboard.press("End")
    shows(page, day, len(day) - 1)
    images = "[...player.views[0].map.basemap.tiles.values()]"
    page.evaluate(
        f"import('lrpsim/page.js').then(({{ player }}) => Promise.allSettled({images}.map(one => one.decode())))"
    )
    api.expect(page.locator(".credit")).to_have_text(hostile)
    api.expect(page.get_by_text("Some map tiles did not load")).to_have_count(int(folder == "refusing"))
    red, green, *_ = imread(io.BytesIO(page.locator(".map").screenshot()))[20, 20]
    page.close()
    assert faults == [] and (red - green > 0.3) == (folder == "good")
    tiles = 2 ** (zoom := int(asked[0].split("/")[2]))  # the depot's tile, by the formula of the slippy map
    x, y = 193.5 / 360, (1 - math.log(math.tan(math.radians(45 + 52.5 / 2))) / math.pi) / 2
    assert f"/{folder}/{zoom}/{int(x * tiles)}/{int(y * tiles)}.png" in asked


def test_times_are_clock_times_from_the_first_departure_on(tmp_path, visit):
    folder = Path(__file__).parents[2] / "stored/v4-fleet"
    scenario = lrpsim.load(folder)
    lrpsim.replay(scenario, lrpsim.load_design(folder, scenario)).write_html(tmp_path / "day.html")
    api.expect(visit(tmp_path / "day.html").locator(".clock")).to_contain_text(re.compile("^07:[345]. / "))


def test_a_large_network_shows_territories_first_and_counts_the_vehicles_that_it_does_not_play(tmp_path, visit):
    scenario = lrpsim.generate(8000, 3, demand="stochastic")
    ids = sorted(scenario.instance.customer_nodes, key=lambda id_: scenario.instance.customers[int(id_) - 1].x)
    routes = tuple(lrpsim.Route("D1", tuple(ids[k : k + 5])) for k in range(0, 8000, 5))
    day = lrpsim.replay(scenario, lrpsim.Design((lrpsim.OpenDepot("D1", scenario.offers["D1"][0].capacity),), routes))
    day.write_html(tmp_path / "day.html")
    page = visit(tmp_path / "day.html")
    api.expect(page.locator(".map")).to_have_attribute("data-shows", "territories")
    api.expect(page.locator(".day-label")).to_contain_text("of 1,600 vehicles")
    for key in ("End", "+", "+", "+", "+"):
        page.keyboard.press(key)
    api.expect(page.locator(".map")).to_have_attribute("data-shows", "routes")
    api.expect(page.locator(".total")).to_have_text(f"{day.total:,.2f}")


def test_a_click_plays_a_prepared_branch_beside_the_real_day(worst):
    day, page = worst
    branch = day.record.branches[0]
    changed = day.what_if(*map(str, branch.what_if.changes))
    api.expect(page.locator(".branches button")).to_have_count(len(day.record.branches))
    page.click(".branches button >> nth=0")
    api.expect(page.locator(".answer")).to_contain_text(f"{changed.total:,.2f} instead of {day.total:,.2f}")
    play_the_last_part(page)
    totals = [f"{one.total:,.2f}" for one in (day, changed)]
    api.expect(page.locator(".total")).to_have_text(totals, timeout=60_000)
    api.expect(page.locator(".day-view").last.locator(".event .words")).to_have_text(changed.lines())
    page.click(".to-real")
    page.keyboard.press("End")
    shows(page, day, len(day) - 1)


def test_the_page_of_a_what_if_opens_with_both_days_and_keeps_names_as_text(tmp_path, visit):
    scenario = awkward_scenario()
    design = lrpsim.solve(scenario, iterations=20, replications=10, workers=1).design
    lrpsim.replay(scenario, design, what_if=f"demand.{AWKWARD_NAMES[0]}=40").write_html(tmp_path / "if.html")
    page = visit(tmp_path / "if.html")
    api.expect(page.locator(".question")).to_have_text(f"What if customer {AWKWARD_NAMES[0]} had ordered 40?")
    api.expect(page.locator(".map")).to_have_count(2)


def test_the_player_works_in_a_notebooks_frame(solution, tmp_path, visit):
    day = lrpsim.replay(solution.scenario, solution.design)
    (tmp_path / "cell.html").write_text(f"<meta charset='utf-8'>{day._repr_html_()}", "utf-8")
    frame = visit(tmp_path / "cell.html").frame_locator("iframe")
    frame.locator(".forward").click()
    shows(frame, day, 1)
