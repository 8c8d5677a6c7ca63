import gzip
import threading
import zlib

import pytest
from prometheus_client import exposition, parser
from prometheus_client.openmetrics import parser as strict_parser

from gearwatch.daemon.web import _lines, form, metrics, scrapes
from gearwatch.daemon.web.metrics import Health
from gearwatch.daemon.web.routes import application
from gearwatch.daemon.web.scrapes import MetricsRoute
from gearwatch.daemon.web.snapshot import Snapshot
from tests.support.parks import steady

PROMETHEUS_3 = "application/openmetrics-text;version=1.0.0;escaping=dots;q=0.5,text/plain;version=0.0.4;q=0.2"


class Served:
    def __init__(self, status):
        self.snapshot = Snapshot(Health("test", 60, 0))
        self.publish(status)
        self.route = MetricsRoute(lambda: self.snapshot)

    def publish(self, status):
        self.snapshot = self.snapshot.after(status, self.snapshot.health, complete=True)

    def get(self, **headers):
        answer = {}
        serve = application({"/metrics": self.route}, lambda: self.snapshot)
        request = {"PATH_INFO": "/metrics", "REQUEST_METHOD": "GET", **headers}
        return b"".join(serve(request, lambda _, pairs: answer.update(pairs))), answer


@pytest.fixture
def served(park):
    park.write("a.csv", steady(10) + steady(10, share=0, turbine='"Å ""1"" \\"'))
    return Served(park.ingest())


def series(text, reader=parser):
    families = reader.text_string_to_metric_families(text.decode())
    return {(s.name, *sorted(s.labels.items())): s.value for family in families for s in family.samples}


@pytest.mark.parametrize(
    ("accept", "content_type", "reader"),
    [("*/*", "text/plain; version=0.0.4", parser), (PROMETHEUS_3, "application/openmetrics-text", strict_parser)],
)
def test_each_format_has_the_same_series_and_those_of_the_process(served, accept, content_type, reader):
    body, headers = served.get(HTTP_ACCEPT=accept, HTTP_ACCEPT_ENCODING="gzip;q=0")
    assert (headers["Content-Type"].startswith(content_type), "Content-Encoding" in headers) == (True, False)
    packed, headers = served.get(HTTP_ACCEPT=accept, HTTP_ACCEPT_ENCODING="deflate, gzip")
    assert headers["Content-Encoding"] == "gzip"
    assert zlib.decompress(packed, wbits=31) == gzip.decompress(packed)
    for found in (series(body, reader), series(gzip.decompress(packed), reader)):
        assert {key: v for key, v in found.items() if key[0].startswith("gearwatch_")} == series(
            served.snapshot.metrics
        )
        assert found["gearwatch_turbine_measured_seconds", ("park", "test"), ("turbine", 'Å "1" \\')] == 6000
        assert found["process_resident_memory_bytes",] > 1e6


def test_turbines_are_rendered_once_for_each_format_and_never_by_the_publisher(served, park, monkeypatch):
    threads, points = [], metrics.turbine_points
    monkeypatch.setattr(scrapes, "_PATIENCE_S", 60)
    monkeypatch.setattr(_lines, "turbine_points", lambda r: threads.append(threading.get_ident()) or points(r))
    for _ in range(2):
        served.publish(park.ingest())
        served.route.prepare()
        for accept in ("", PROMETHEUS_3, ""):
            served.get(HTTP_ACCEPT=accept, HTTP_ACCEPT_ENCODING="gzip")
    assert len(threads) == 2 * 2
    assert threading.get_ident() not in threads


def test_only_changed_turbines_are_written_again_and_as_the_client_would(park, monkeypatch):
    written, lines = [], _lines.TurbineLines()
    monkeypatch.setattr(_lines, "turbine_points", lambda result: written.append(1) or metrics.turbine_points(result))
    for rows, so_far in (
        (steady(10) + steady(10, turbine="5%s NaN"), 2),
        (steady(20), 3),
        (steady(10, share=0, turbine="T0"), 4),
    ):
        park.write(f"{so_far}.csv", rows)
        status = park.ingest()
        assert (series(lines.text(status)), len(written)) == (series(metrics.render_turbines(status)), so_far)
    renamed = status | {"park": "other"}
    assert series(lines.text(renamed)) == series(form.Form(exposition.generate_latest).filled_in(renamed))


def test_a_slow_rendering_does_not_hold_up_a_regular_scraper(served, park, monkeypatch):
    def measured_s():
        return series(served.get()[0])["gearwatch_turbine_measured_seconds", ("park", "test"), ("turbine", "T1")]

    assert measured_s() == 6000
    go_on, points = threading.Event(), metrics.turbine_points
    monkeypatch.setattr(_lines, "turbine_points", lambda result: go_on.wait(60) and points(result))
    park.write("b.csv", steady(20))
    served.publish(park.ingest())
    assert measured_s() == 6000
    go_on.set()
    monkeypatch.setattr(scrapes, "_PATIENCE_S", 60)
    assert measured_s() == 12000
