"""What the page says and draws, without a browser."""

import gzip
import json
import threading
import time
from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from scipy.stats import nbinom

from gearwatch.daemon.page import _live, charts, route
from gearwatch.daemon.page.render import render_page
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.tracking.stored import stored_park
from gearwatch.daemon.web.metrics import Health
from gearwatch.daemon.web.snapshot import Snapshot
from tests.support.hourly import HourlyPark, during, hourly
from tests.support.pages import event, saved, words
from tests.support.parks import GEARBOX, POWER_COLUMNS, START, steady

YEAR_H = 8766


def charts_of(park):
    park.ingest()
    with stored_park(park.config) as (loaded, db, status):
        return charts.chart_data(db, loaded, status)


def page_of(park):
    return render_page(park.ingest(), None).decode()


def test_the_charts_follow_the_closed_form(park):
    park.configure(gearbox=GEARBOX.replace("hours = 1000.0", "hours = 90000.0"))
    park.write("a.csv", steady(3 * 144) + steady(3 * 144, 0.0, "idle"))
    drawn = charts_of(park)["turbines"]
    past, ahead, hours = drawn["T1"]["past"], drawn["T1"]["ahead"], np.array([24, 48, 72])
    assert past["time"] == [f"2021-01-0{day}T00:00:00Z" for day in (2, 3, 4)]
    assert past["miner"] == pytest.approx((90000 - hours) / YEAR_H)
    assert past["life"] == pytest.approx((((hours / 90000) ** 1.5 + 1) ** (2 / 3) * 90000 - hours) / YEAR_H)
    assert all(np.less(past["lower"], past["life"]) & np.less(past["life"], past["upper"]))
    assert ahead["time"][::60] == ["2021-01-04T00:00:00Z", "2031-01-04T12:00:00Z"]
    assert ahead["reliability"] == pytest.approx(0.9 ** (((72 + np.linspace(0, 10, 61) * YEAR_H) / 90000) ** 1.5))
    assert drawn["idle"]["past"]["life"] == [None] * 3


def test_it_lists_each_correction_with_its_samples(park):
    park.configure(more='[[correction]]\nturbine = "T1"\nfrom = 2021-01-02\nto = 2021-01-03\nexclude = true')
    park.write("a.csv", steady(3 * 144))
    listed = render_page(park.ingest(), None).decode().partition("<h3>Corrections</h3>")[2]
    assert ("correction 1" in listed, "(144 samples)" in listed) == (True, True)


def test_the_tables_stand_in_while_the_first_charts_are_computed(park, monkeypatch):
    park.write("a.csv", steady(144))
    snapshot, asked, go_on = (
        Snapshot(Health("test", 60, time.time()), park.ingest()),
        threading.Event(),
        threading.Event(),
    )

    def slow_park():
        asked.set()
        go_on.wait()
        return load_park(park.config)

    page = route.PageRoute(slow_park)
    with monkeypatch.context() as patch:
        patch.setattr(route, "_PATIENCE_S", 0.0)
        page(snapshot)
        assert asked.wait(60)
        early = page(snapshot).body
    go_on.set()
    assert (b">T1</a>" in early, b"The charts are being computed" in early) == (True, True)
    assert b'id="figures"' in page(snapshot).body


def test_lines_break_at_a_gap_and_the_torque_chart_has_the_hours_and_the_damage(park):
    park.write("a.csv", steady(2 * 144, 0.55) + steady(2 * 144, 0.95, start=START + timedelta(days=20)))
    drawn = charts_of(park)["turbines"]["T1"]
    assert [time[8:10] for time in drawn["past"]["time"]] == ["02", "03", "04", "22", "23"]
    assert [value is None for value in drawn["past"]["reliability"]] == [False, False, True, False, False]
    assert drawn["torque"]["edges_knm"] == [500, 600, 700, 800, 900, 1000]
    assert drawn["torque"]["hours"] == [48, 0, 0, 0, 48]
    assert drawn["torque"]["damage"] == pytest.approx([0.048 * 0.55**3, 0, 0, 0, 0.048 * 0.95**3], rel=1e-3)


def test_the_next_year_has_a_tile_whatever_the_missions_and_ten_years_are_in_the_text(park):
    park.configure(park='missions = ["30d"]')
    park.write("a.csv", [row for number in range(8) for row in steady(144, 0.01, f"T{number}")])
    park.ingest()
    page = saved(park).read_text()
    one, ten = (
        nbinom.ppf([0.1, 0.9], 2, 2 / (2 + mean)) for mean in (1, 10)
    )  # 0.125 a turbine-year, at a weight of 2.
    assert "Next year's failures 1 ({:.0f} to {:.0f})".format(*one) in words(page, "tiles")
    assert "to 2031-01-02, expect 10 failures of any cause ({:.0f} to {:.0f})".format(*ten) in words(page)
    assert "does not rise with age" in words(page)


def test_a_finding_comes_first_and_stays_beside_the_remaining_life(park):
    log = event("light", "2021-01-01", 'finding = "pitting"\ncomponent = "shaft"\nseverity = "act"')
    log += event("light", "2021-01-01", 'inspected = ["shaft"]')
    park.configure(more=f'[turbines.light]\nserial = "G-1041"\n{log}')
    park.write("a.csv", steady(144, 0.3, "light") + steady(144, 0.9, "heavy"))
    page = page_of(park)
    assert "It does not follow the park. What to do light: Act now on shaft: pitting" in words(page)
    before, _, after = words(page, "turbines").partition("Act now on shaft: pitting")
    assert ("light finding: act" in before, "heavy" in after) == (True, True)
    assert "to a risk of 1 in 10, not to a failure heavy" in words(page, "tiles")
    assert "serial G-1041 Last inspection 2021-01-01" in words(page, "each")


def test_banners_say_what_the_figures_rest_on_without_zeros_or_backticks(park):
    park.write("a.csv", steady(144))
    assert "assumed" not in words(page_of(park))
    park.configure(gearbox=f"assumed = true\n{GEARBOX}")
    park.config.write_text(
        park.config.read_text().replace('"gearbox.toml"', '{ file = "gearbox.toml", life_factor = 0.5 }')
    )
    park.write("wrong.csv", steady(10, share=1000))
    page = words(page_of(park))
    banners = page.partition("Shortest remaining life")[0]
    assert "Data may be missing: 1 refused file. See why." in banners
    assert ("rest on assumed parts" in banners, "A life factor of 0.5 is in use" in banners) == (True, True)
    assert "set recorded_since in [field]" in page


def test_an_export_whose_columns_were_renamed_gets_a_banner(park):
    park.write("a.csv", steady(144))
    park.ingest()
    park.write("b.csv", steady(144, start=START + timedelta(days=1)))
    renamed = park.exports / "b.csv"
    renamed.write_text(renamed.read_text().replace("power", "kw", 1).replace("speed", "rpm", 1))
    park.touch(renamed)
    banners = words(page_of(park)).partition("Shortest remaining life")[0]
    assert "b.csv seems to be an export, but is skipped" in banners
    assert "If its columns were renamed, add a second [[source]]" in banners


def test_a_direct_drive_has_no_life_and_no_coverage_to_worry_about(park):
    columns = POWER_COLUMNS + 'generator_speed = { name = "generator", unit = "rpm" }\n'
    rows = hourly(20, turbines=2).with_columns(generator=pl.col("speed") * 100)
    park = HourlyPark(park.folder / "mixed", columns=columns)
    park.put(during(rows, 0, generator=pl.col("speed"))).ingest()
    page = saved(park).read_text()
    assert "T1 No gearbox: a direct drive" in words(page, "turbines")
    assert "among 1 turbine" in words(page, "tiles")
    assert "Lowest coverage 100.0 % on T2" in words(page, "tiles")
    assert "T1" not in words(saved(park, month="2021-01").read_text(), "turbines")


@pytest.mark.parametrize("change", [{"park": "confidence = 0.95"}, {"gearbox": GEARBOX.replace("= 3.0", "= 4.0")}])
def test_a_saved_page_says_that_its_figures_come_from_other_settings(park, change):
    park.write("a.csv", steady(144))
    park.ingest()
    assert "other settings" not in words(saved(park).read_text())
    park.configure(**change)
    assert "These figures come from other settings" in words(saved(park).read_text())


def test_the_daemon_draws_only_what_has_changed(park, monkeypatch):
    park.write("a.csv", steady(144) + steady(144, 0.5, "T2"))
    health, routes = Health("test", 60, time.time()), route.PageRoute(lambda: load_park(park.config)).routes
    drawn, draw_turbine, draw_content = [], charts._turbine_charts, _live.page_content
    monkeypatch.setattr(charts, "_turbine_charts", lambda *given: drawn.append(given[2]) or draw_turbine(*given))
    monkeypatch.setattr(_live, "page_content", lambda *a, **k: drawn.append("page") or draw_content(*a, **k))

    def content_key(snapshot):
        routes["/"](snapshot)
        return json.loads(routes["/page/state"](snapshot).body)["content"]

    first = content_key(Snapshot(health, park.ingest()))
    assert content_key(Snapshot(health, park.ingest())) == first
    park.append("a.csv", steady(144, 0.5, "T2", START + timedelta(days=1)))
    assert content_key(snapshot := Snapshot(health, park.ingest())) != first
    assert drawn == ["T1", "T2", "page", "T2", "page"]
    assert gzip.decompress(routes["/page/content"](snapshot, "", "gzip").body) == routes["/page/content"](snapshot).body


def test_the_page_says_when_no_pass_finishes(park):
    park.write("a.csv", steady(144))
    status, page = park.ingest(), route.PageRoute(lambda: load_park(park.config))
    snapshot = Snapshot(Health("test", 60, started_s=0), status)
    assert b"No pass over the exports" not in page(snapshot).body
    stalled = {**status, "scan": {**status["scan"], "last_successful": "2021-01-02T00:00:00Z"}}
    assert b"No pass over the exports" in page(replace(snapshot, status=stalled)).body


def test_an_open_page_learns_that_the_data_has_grown_old(park, monkeypatch):
    park.write("a.csv", steady(144))
    snapshot, page = (
        Snapshot(Health("test", 60, time.time()), park.ingest()),
        route.PageRoute(lambda: load_park(park.config)),
    )
    for days, is_old in ((2.9, False), (3.1, True)):
        monkeypatch.setattr(time, "time", lambda days=days: (START + timedelta(days=days)).timestamp())
        assert (b"ends over two days ago" in page(snapshot).body) == is_old
