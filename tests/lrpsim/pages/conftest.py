"""Browsers for the tests of the pages. Every page is opened from disk."""

import shutil
import subprocess

import pytest

AXE = "axe-core@4.14.1"


def _program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"there is no {names[0]} on the PATH")


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = _program("chromium", "chromium-browser")
    with api.sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def open_tab(request, tmp_path_factory):
    from tabs import ChromiumTab, FirefoxTab

    if request.param == "chromium":
        opened = ChromiumTab(request.getfixturevalue("browser"))
    else:
        opened = FirefoxTab(_program("firefox-esr", "firefox"), tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture
def tab(open_tab):
    """A tab in each browser. An error in a script fails the test."""
    open_tab.faults.clear()
    yield open_tab
    assert open_tab.faults == []


@pytest.fixture(scope="session")
def barriers(tmp_path_factory):
    """Return a function that lists what axe-core finds inaccessible in a part of a Playwright page."""
    folder = tmp_path_factory.mktemp("axe")
    subprocess.run([_program("npm"), "install", "--silent", "--prefer-offline", "--prefix", folder, AXE], check=True)

    def find(page, selector="html"):
        page.add_script_tag(path=folder / "node_modules/axe-core/axe.min.js")
        found = page.evaluate("selector => axe.run(selector, {resultTypes: ['violations']})", selector)
        return [(rule["id"], node["html"]) for rule in found["violations"] for node in rule["nodes"]]

    return find
