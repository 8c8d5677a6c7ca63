"""The status page and a month's report in headless Chromium."""

import re
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest
from playwright.sync_api import expect

from tests.support.hourly import TEMPERATURES, HourlyPark, during, hourly
from tests.support.pages import chromium, event, needs_chromium, needs_pdftotext, opened, printed, saved
from tests.support.parks import GEARBOX, POWER_COLUMNS, SECOND_COMPONENT, START, STEP, steady
from tests.support.process import Daemon

pytestmark = needs_chromium

MARKUP = "</script><img src=x onerror=alert(1)><b>%{x}"
PLACES = f"""
[server]
poll = "0.2s"
[turbines]
light = {{ latitude = 55.0, longitude = 4.0 }}
'{MARKUP}' = {{ latitude = 55.01, longitude = 4.0 }}
silent = {{}}
"""
DRAWN = "[data-chart].js-plotly-plot"

# The least contrast between any text and what lies behind it, as WCAG 2 defines it.
LEAST_CONTRAST = """() => {
  const luminance = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((c) => c / 255)
    .map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4))
    .reduce((sum, c, at) => sum + c * [0.2126, 0.7152, 0.0722][at], 0.05);
  const own = (e) => getComputedStyle(e).backgroundColor;
  const ground = (e) => (own(e) === "rgba(0, 0, 0, 0)" ? ground(e.parentElement) : own(e));
  const ink = (e) => getComputedStyle(e)[e instanceof SVGElement ? "fill" : "color"];
  const texts = [...document.querySelectorAll("body *")]
    .filter((e) => e.checkVisibility() && [...e.childNodes].some((node) => node.nodeType === 3 && node.data.trim()));
  const ratios = texts.map((e) => luminance(ink(e)) / luminance(ground(e)));
  return Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def busy_park(tmp_path_factory):
    """14 turbines until the end of June. T1 runs hot, T2 has a finding, and T3 has had a repair."""
    log = event("T2", "2021-06-10", 'finding = "spalling on the inner race"\ncomponent = "planet_bearing"')
    log += event("T3", "2021-06-12", 'replaced = ["intermediate_thrust_bearing"]')
    folder, columns = tmp_path_factory.mktemp("busy") / "park", POWER_COLUMNS + TEMPERATURES
    park = HourlyPark(folder, more=f"[heat]\nbaseline_until = 2021-05-01\n{log}", columns=columns)
    park.put(during(hourly(181, turbines=14), 155, turbine="^T1$", oil=pl.col("oil") + 6)).ingest()
    return park


def test_an_open_page_follows_the_daemon_until_it_stops(park, browser):
    settings = {"park": "torque_uncertainty = 0.03", "gearbox": GEARBOX + SECOND_COMPONENT}
    park.configure(more=PLACES, **settings)
    park.write("a.csv", steady(1440, 0.3, "light") + steady(1440, 0.5, MARKUP) + steady(1440, 0.0, "idle"))
    park.write("<i>wrong.csv", steady(10, share=1000, turbine="light"))
    with (
        Daemon("run", "-c", park.config) as daemon,
        opened(browser, f"http://{daemon.wait_until_ready().address}/") as page,
    ):
        names, light = page.locator("#turbines tbody a"), page.locator("[data-turbine=light]")
        expect(names).to_have_text([MARKUP, "light", "idle", "silent"])
        expect(page.locator(DRAWN)).to_have_count(4 + 5)
        expect(page.locator("[data-chart=reliability] .legendtext").first).to_have_text(MARKUP)
        expect(page.locator("#data")).to_contain_text("<i>wrong.csv")
        expect(page.locator("[data-turbine=silent]")).to_contain_text("no usable data")
        assert page.locator("img").count() == 0
        page.locator("[data-turbine=idle] summary").click()
        names.get_by_text("light").click()
        expect(page.locator(DRAWN)).to_have_count(4 + 5 + 4 + 5)
        link, top = page.url, light.bounding_box()["y"]

        park.append("a.csv", steady(1440, 1.0, "light", START + 1440 * STEP))
        expect(names).to_have_text(["light", MARKUP, "idle", "silent"])
        expect(light).to_contain_text("2021-01-21 00:00")
        expect(light.locator(DRAWN)).to_have_count(5)
        assert light.bounding_box()["y"] == pytest.approx(top, abs=2)
        light.get_by_text("Back to the table").first.click()
        expect(names.first).to_be_in_viewport()

        park.configure(more=PLACES + event("light", "2021-01-20", 'replaced = ["*"]'), **settings)
        park.append("a.csv", steady(1440, 1.0, MARKUP, START + 1440 * STEP))
        expect(names).to_have_text([MARKUP, "light", "idle", "silent"])
        with opened(browser, link) as linked:
            expect(linked.locator("[data-turbine=light] dl").first).to_be_in_viewport()

        expect(page.locator("#lost")).to_be_hidden()
        daemon.process.terminate()
        expect(page.locator("#lost")).to_be_in_viewport()
        expect(page.locator("#lost")).to_contain_text("No answer from the daemon. These figures are from 20")
        expect(names).to_have_count(4)


def test_a_saved_page_on_a_phone_in_the_dark_and_weeks_later(busy_park, browser):
    with opened(browser, saved(busy_park).as_uri() + "#turbine-T1", 390, color_scheme="dark") as page:
        expect(page.locator("[data-chart=oil]:visible").last).to_contain_text(re.compile("Onset.*Alarm"))
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.evaluate("[...document.querySelectorAll('.scroll')].every((e) => e.scrollWidth <= e.clientWidth)")
        assert "Check the oil cooler, its fan and thermostat" in page.locator("#actions").inner_text()
        assert re.search(r"(?s)_bearing\s+2021-07-01 00:00\s+\(\d+ years ago\)", page.locator("#row-T1").inner_text())

        assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(15, 22, 29)"
        assert page.evaluate(LEAST_CONTRAST) >= 4.5
        page.emulate_media(color_scheme="light")
        page.wait_for_function(f"() => ({LEAST_CONTRAST})() >= 4.5")

        page.clock.set_fixed_time(datetime.now(UTC) + timedelta(days=40, hours=1))
        page.reload()
        expect(page.locator("#saved")).to_contain_text("(40 days ago)")


@needs_pdftotext
def test_the_printed_page_has_the_whole_table_and_the_turbines_that_need_action(busy_park, browser):
    with opened(browser, saved(busy_park).as_uri()) as page:
        expect(page.locator(DRAWN).first).to_be_visible()
        cells = [" ".join(cell.split()) for cell in page.locator("#row-T5 td").all_inner_texts()]
        sheets = printed(page)
        expect(page.locator("details[open]")).to_have_count(1)
    assert "Check the oil cooler, its fan and thermostat, the filter and the oil level: its oil runs" in sheets[0]
    assert "".join(cells).partition(" (")[0].replace(" ", "") in sheets[0].replace(" ", "")
    text = " ".join(sheets)
    assert (text.count("For engineers"), text.count("Onset"), text.count("Rotor torque, kNm")) == (2, 1, 2)
    assert "`" not in text
    assert "Back to the table" not in text


@needs_pdftotext
def test_a_month_of_14_turbines_prints_on_two_pages(busy_park, browser):
    with opened(browser, saved(busy_park, month="2021-06").as_uri()) as page:
        sheets = printed(page)
    assert len(sheets) <= 2
    for part in ("spalling on the inner race", "T14", "Moves in the ranking", "Events", "Data quality", "Budget"):
        assert part in " ".join(sheets)
