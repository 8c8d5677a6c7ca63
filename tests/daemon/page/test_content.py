"""What the page says and draws, without a browser."""

import threading

import numpy as np
import pytest

from gearwatch.daemon.page import charts, route
from gearwatch.daemon.page.render import render_page
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.tracking.stored import stored_park
from gearwatch.daemon.web.metrics import Health
from gearwatch.daemon.web.snapshot import Snapshot
from tests.support.parks import GEARBOX, steady

YEAR_H = 8766


def test_the_charts_follow_the_closed_form(park):
    park.configure(gearbox=GEARBOX.replace("hours = 1000.0", "hours = 90000.0"))
    park.write("a.csv", steady(3 * 144) + steady(3 * 144, 0.0, "idle"))
    park.ingest()
    with stored_park(park.config) as (loaded, db, status):
        drawn = charts.chart_data(db, loaded, status)["turbines"]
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
    snapshot, asked, go_on = Snapshot(Health("test", 60, 0), park.ingest()), threading.Event(), threading.Event()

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
