"""Frames per second of the replay page with 1,000 synthetic customers, in headless Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import lrpsim

COUNT_FRAMES = """() => new Promise((done) => {
  const began = performance.now();
  let frames = 0;
  const tick = (now) => (now - began < 5000 ? (frames++, requestAnimationFrame(tick)) : done(frames / 5));
  requestAnimationFrame(tick);
})"""


def frames_per_second(file: Path) -> float:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(file.as_uri())
        for key in ("]", "]", " "):
            page.keyboard.press(key)
        return page.evaluate(COUNT_FRAMES)


if __name__ == "__main__":
    scenario = lrpsim.generate(1000, 50, demand="hybrid", variability=1)
    design = lrpsim.solve(scenario, time_limit=3, elite=1).design
    with tempfile.TemporaryDirectory() as name:
        lrpsim.replay(scenario, design, "worst").write_html(file := Path(name, "replay.html"))
        print(f"{frames_per_second(file):.0f} frames per second; the page has {file.stat().st_size / 1e6:.1f} MB")
