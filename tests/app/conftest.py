"""One server and one Chromium for all the browser tests."""

import os

import pytest

from tests.app.driving import NO_BROWSER, App, Tab, chromium


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        sync_playwright = None
    if sync_playwright is None or chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=chromium())
        yield opened
        opened.close()


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with App.started("tests.app.quick", tmp_path_factory.mktemp("server")) as started:
        yield started
    assert "Traceback" not in started.printed


@pytest.fixture
def new_tab(browser, app):
    """Opens the app as another visitor. No page may fail, or call on any other address."""
    tabs = []

    def opened(**options):
        tabs.append(Tab(browser, app, **options))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.page.context.close()
    assert not [fault for tab in tabs for fault in tab.faults]


@pytest.fixture
def tab(new_tab):
    return new_tab()
