"""How quickly the app answers, in headless Chromium without a graphics card. The networks are synthetic.

python benchmarks/app.py

The app is started as a user starts it. Run `lrpsim compile` first.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import lrpsim

STARTS = 3
CHANGES = 10
ZOOM_STEPS = 7
_CLICK_AND_WAIT = """(button, selector) => new Promise((resolve) => {
    const began = performance.now();
    const drawn = () => setTimeout(() => resolve((performance.now() - began) / 1000));
    const look = () => (document.querySelector(selector) ? requestAnimationFrame(drawn) : setTimeout(look, 2));
    button.click();
    look();
})"""
_PAN = """(canvas) => new Promise((resolve) => {
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const began = performance.now();
    let frames = 0;
    const step = () => {
        const angle = frames++ / 10;
        const spot = { clientX: x + width / 2 + 60 * Math.sin(angle), clientY: y + height / 2 + 60 * Math.cos(angle) };
        canvas.dispatchEvent(new PointerEvent("pointermove", { ...spot, pointerId: 1, buttons: 1, bubbles: true }));
        const seconds = (performance.now() - began) / 1000;
        if (seconds < 1.5) requestAnimationFrame(step);
        else resolve(frames / seconds);
    };
    requestAnimationFrame(step);
})"""


@contextmanager
def started(folder: Path, browser: Browser) -> Iterator[tuple[Page, float]]:
    """Yield the app's page, and the seconds from the command until the page offers its examples."""
    page = browser.new_page(viewport={"width": 1366, "height": 700})
    page.set_default_timeout(120_000)
    began = time.perf_counter()
    command = [sys.executable, "-m", "lrpsim", "app", folder, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            page.goto(process.stdout.readline())
            page.locator(".examples button").first.wait_for()
            yield page, time.perf_counter() - began
        finally:
            page.close()
            process.terminate()


def seconds_to_read_an_example(page: Page) -> float:
    return page.locator(".examples button").first.evaluate(_CLICK_AND_WAIT, "canvas.map[data-shows]")


def go(page: Page, place: str, ready: str) -> None:
    page.evaluate("place => { location.hash = place; }", place)
    page.locator(ready).first.wait_for()


def changes_by_hand(page: Page) -> Iterator[float]:
    go(page, "screen=edit&run=runs/medium", ".verdict")
    for number in range(1, CHANGES + 1):
        page.get_by_label("Depot or customer").select_option(str(17 * number))
        move = page.get_by_role("button", name="Move", exact=True)
        yield move.evaluate(_CLICK_AND_WAIT, f"main[data-position='{number}']")


def what_ifs(page: Page) -> Iterator[float]:
    for day in range(CHANGES):
        go(page, "screen=export&run=runs/medium", "main.export-screen")
        go(page, f"screen=replay&run=runs/medium&day={day}", ".replay-screen .player canvas.map")
        page.locator(".next-decision").click()
        yield page.locator(".event-buttons button").first.evaluate(_CLICK_AND_WAIT, ".twice canvas.map[data-shows]")


def frame_rates(page: Page) -> Iterator[float]:
    go(page, "screen=edit&run=runs/large", ".verdict")
    canvas = page.locator("canvas.map")
    for _ in range(ZOOM_STEPS):
        before = canvas.evaluate("canvas => canvas.toDataURL()")
        canvas.hover()
        page.mouse.down()
        yield canvas.evaluate(_PAN)
        assert canvas.evaluate("canvas => canvas.toDataURL()") != before, "the map did not move"
        page.mouse.up()
        page.locator("button.zoom-in").click()


def report(what: str, values: list[float], worst: Callable[[list[float]], float]) -> None:
    print(f"{what}: median {statistics.median(values):.2f}, worst {worst(values):.2f}, of {len(values)}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        for run, customers, depots in (("medium", 200, 10), ("large", 10_000, 30)):
            scenario = lrpsim.generate(customers, depots, demand="hybrid", variability=2)
            lrpsim.solve(scenario, time_limit=3, elite=1, replications=200).save(folder / "runs" / run)
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        starts = []
        first_maps = []
        for number in range(STARTS):
            with started(folder / f"empty-{number}", browser) as (page, seconds):
                starts.append(seconds)
                first_maps.append(seconds + seconds_to_read_an_example(page))
        report("seconds from the command to a usable page", starts, max)
        report("seconds from the command to an example's map, if it is chosen at once", first_maps, max)
        with started(folder, browser) as (page, _):
            report("seconds from a change to new figures", list(changes_by_hand(page)), max)
            report("seconds for a what-if", list(what_ifs(page)), max)
            report("frames a second while panning, by zoom", list(frame_rates(page)), min)


if __name__ == "__main__":
    main()
