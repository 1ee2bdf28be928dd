"""Browsers for the tests of the pages. A page is opened from disk, or from an app that the test has started."""

import shutil
import subprocess

import pytest

AXE = "axe-core@4.14.1"
PATIENCE = 300_000  # milliseconds; it only keeps a broken test from hanging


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


@pytest.fixture
def tabs(browser):
    """Return a function that opens a tab. A script's error, or a request to another host, fails the test.

    axe-core needs the app's security policy to be off. With `guarded`, the tab keeps that policy.
    """
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE)
    contexts, faults = {}, []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def opened(address, guarded=False):
        if guarded not in contexts:
            context = browser.new_context(bypass_csp=not guarded, viewport={"width": 1366, "height": 700})
            context.set_default_timeout(PATIENCE)
            context.on("weberror", lambda error: faults.append(error.error))
            context.on("dialog", faults.append)
            context.route(lambda url: "127.0.0.1" not in url, refuse)
            contexts[guarded] = context
        page = contexts[guarded].new_page()
        page.goto(address)
        return page

    yield opened
    for context in contexts.values():
        context.close()
    assert faults == []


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
