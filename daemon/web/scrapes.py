"""Answering scrapes. Each snapshot is rendered once for each format that is asked for, on a thread of its own."""

import time
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http import HTTPStatus
from typing import NamedTuple

from prometheus_client import CollectorRegistry, PlatformCollector, ProcessCollector, exposition
from prometheus_client.openmetrics import exposition as openmetrics

from gearwatch.daemon.results import Status
from gearwatch.daemon.web._lines import TurbineLines
from gearwatch.daemon.web.metrics import Encoder, render_park
from gearwatch.daemon.web.routes import NegotiatedRoute, Response
from gearwatch.daemon.web.snapshot import Snapshot

_PATIENCE_S = 0.5
_IN_USE_S = 600.0


class MetricsRoute(NegotiatedRoute):
    """Serves a snapshot's series at /metrics, in the text format or as OpenMetrics, plain or gzipped.

    `TurbineLines` writes the turbines' series, and `render_park` those of the park and the daemon.
    """

    def __init__(self, current: Callable[[], Snapshot]) -> None:
        renderer = ThreadPoolExecutor(1, thread_name_prefix="metrics")
        # Our names need no escaping, so these two versions serve every client, and no name ever changes.
        self._text = _Format(exposition.generate_latest, exposition.CONTENT_TYPE_PLAIN_0_0_4, renderer, current)
        self._open = _Format(openmetrics.generate_latest, openmetrics.CONTENT_TYPE_LATEST, renderer, current)
        self._process = CollectorRegistry()
        ProcessCollector(registry=self._process)
        PlatformCollector(registry=self._process)

    def __call__(self, snapshot: Snapshot, accept: str = "", accept_encoding: str = "") -> Response:
        chosen = self._open if "openmetrics" in exposition.choose_encoder(accept)[1] else self._text
        body, tail = chosen.body_of(snapshot), chosen.encode(self._process)
        vary = ("Vary", "Accept, Accept-Encoding")
        if exposition.gzip_accepted(accept_encoding):
            return Response(
                HTTPStatus.OK, body.gzipped(tail), chosen.content_type, (vary, ("Content-Encoding", "gzip"))
            )
        return Response(HTTPStatus.OK, body.plain(tail), chosen.content_type, (vary,))

    def prepare(self) -> None:
        """Begin to render the current snapshot in the formats that are being scraped, and return at once."""
        self._text.prepare()
        self._open.prepare()


class _Text:
    """The start of a body, compressed once.

    Each answer continues a copy of that gzip stream, because not every client reads two streams in a row.
    """

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._compressor = zlib.compressobj(level=1, wbits=31)
        self._compressed = self._compressor.compress(text)

    def plain(self, rest: bytes) -> bytes:
        return self._text + rest

    def gzipped(self, rest: bytes) -> bytes:
        compressor = self._compressor.copy()
        return self._compressed + compressor.compress(rest) + compressor.flush()


class _Body(NamedTuple):
    """All of a snapshot's series. Those of the turbines are kept apart, to be reused after a pass without news."""

    snapshot: Snapshot
    turbines: _Text
    park: bytes

    def plain(self, tail: bytes) -> bytes:
        return self.turbines.plain(self.park + tail)

    def gzipped(self, tail: bytes) -> bytes:
        return self.turbines.gzipped(self.park + tail)


class _Format:
    """One format, and the latest body in it."""

    def __init__(
        self, encode: Encoder, content_type: str, renderer: ThreadPoolExecutor, current: Callable[[], Snapshot]
    ) -> None:
        self.encode, self.content_type = encode, content_type
        self._renderer, self._current = renderer, current
        self._lines = TurbineLines()
        self._body: _Body | None = None
        self._in_use_until_s = 0.0

    def body_of(self, snapshot: Snapshot) -> _Body:
        """A snapshot's body. If rendering it takes long, a regular scraper gets the previous body instead."""
        last, in_use = self._body, time.monotonic() < self._in_use_until_s
        self._in_use_until_s = time.monotonic() + _IN_USE_S
        if last is not None and last.snapshot is snapshot:
            return last
        coming = self._renderer.submit(self._render)
        if last is None or not in_use or last.snapshot.ready != snapshot.ready:
            return coming.result()
        with suppress(TimeoutError):
            return coming.result(_PATIENCE_S)
        return self._body or last

    def prepare(self) -> None:
        if time.monotonic() < self._in_use_until_s:
            self._renderer.submit(self._render)

    def _render(self) -> _Body:
        snapshot, last = self._current(), self._body
        if last is not None and last.snapshot is snapshot:
            return last
        if last is not None and _turbines(last.snapshot.status) == _turbines(snapshot.status):
            turbines = last.turbines
        else:
            turbines = _Text(self._lines.text(snapshot.status) if snapshot.status else b"")
        self._body = _Body(snapshot, turbines, render_park(snapshot.status, snapshot.health, self.encode))
        return self._body


def _turbines(status: Status | None) -> object:
    return None if status is None else (status["park"], status["turbines"])
