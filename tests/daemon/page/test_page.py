"""The status page in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.monitoring import needs
from tests.support.parks import GEARBOX, SECOND_COMPONENT, steady
from tests.support.process import Daemon, gearwatch

pytestmark = needs("chromium", "chromium")

MARKUP = "</script><img src=x onerror=alert(1)><b>%{x}"
PLACES = f"""
[turbines]
light = {{ latitude = 55.0, longitude = 4.0 }}
'{MARKUP}' = {{ latitude = 55.01, longitude = 4.0 }}
silent = {{}}
"""


@pytest.fixture
def mixed_park(park):
    park.configure(park="torque_uncertainty = 0.03", more=PLACES, gearbox=GEARBOX + SECOND_COMPONENT)
    park.write("a.csv", steady(1440, 0.3, "light") + steady(1440, 0.5, MARKUP) + steady(1440, 0.0, "idle"))
    park.write("<i>wrong.csv", steady(10, share=1000, turbine="light"))
    return park


@contextmanager
def opened(url, width):
    """The page, which must log no error, open no dialog, and ask for nothing but itself."""
    troubles = []

    def only_itself(route):
        if route.request.url == url:
            route.continue_()
        else:
            troubles.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.route("**", only_itself)
        page.on("console", lambda message: message.type in ("error", "warning") and troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("dialog", lambda dialog: troubles.append(dialog.message))
        expect.set_options(timeout=60_000)
        page.goto(url)
        yield page
        browser.close()
    assert troubles == []


def check(page):
    names = page.locator("section.card table").first.locator("tbody a")
    expect(names).to_have_text([MARKUP, "light", "idle", "silent"])
    expect(page.locator("[data-chart].js-plotly-plot")).to_have_count(4 + 3)
    expect(page.locator("[data-chart=reliability] .legendtext").first).to_have_text(MARKUP)
    expect(page.locator("#data")).to_contain_text("<i>wrong.csv")
    expect(page.locator("#turbine-3")).to_contain_text("no usable data")
    for opened_so_far, name in enumerate(("light", "idle"), start=2):
        names.get_by_text(name).click()
        expect(page.locator("[data-chart].js-plotly-plot")).to_have_count(4 + 3 * opened_so_far)
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_daemons_page_on_a_desktop(mixed_park):
    with Daemon("run", "-c", mixed_park.config) as daemon:
        daemon.wait_until_ready()
        with opened(f"http://{daemon.address}/", 1280) as page:
            check(page)


def test_the_report_on_a_phone(mixed_park, tmp_path):
    mixed_park.ingest()
    gearwatch("report", "-c", mixed_park.config, "-o", tmp_path / "report.html", check=True)
    with opened((tmp_path / "report.html").as_uri(), 390) as page:
        check(page)
