"""Keeping the daemon's page up to date. Each change is drawn once, and only if a page is open."""

import gzip
import hashlib
import json
import logging
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gearwatch.daemon import phrases
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.page._content import page_content
from gearwatch.daemon.page._html import document, frame_key, last_scan, now_us
from gearwatch.daemon.page.charts import Charts, _ChartCache
from gearwatch.daemon.page.render import packed_library
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.database import reading
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.units import SECOND_US, iso_time, time_us
from gearwatch.daemon.web.snapshot import Snapshot

log = logging.getLogger(__name__)

_ASK_EVERY_S = 1.0, 10.0  # An open page asks once a poll, within these bounds.
_STALLED_S = 30 * 60  # On top of two polls, as in the alert GearwatchScanStalled.


class Content(NamedTuple):
    """One drawing of the page's content."""

    subject: object
    """All that it was drawn from."""
    html: str
    gzipped: bytes
    key: str
    """A digest of the HTML, by which an open page knows whether it has this drawing."""


class LivePage:
    """Draws on one thread of its own, which at most one request waits for. Scrapes keep the other workers."""

    def __init__(self, current_park: Callable[[], Park]) -> None:
        packed_library()
        self._current_park = current_park
        self._charts = _ChartCache()
        self._starting, self._waiting, self._standing_in = threading.Lock(), threading.Lock(), threading.Lock()
        self._drawing: threading.Thread | None = None
        self._drawn: Content | None = None
        self._tables: Content | None = None

    def whole(self, snapshot: Snapshot, patience_s: float) -> bytes:
        """The whole page. While the charts take long, the tables stand in for it, and never an older drawing."""
        subject = _subject(snapshot)
        if (drawing := self._refresh(snapshot, subject)) and self._waiting.acquire(blocking=False):
            try:
                drawing.join(patience_s)
            finally:
                self._waiting.release()
        if (content := self._drawn) is None or content.subject != subject:
            content = self._tables_of(snapshot)
        state = _state(snapshot, content, drawing=content is not self._drawn)
        return document(snapshot.health.park, content.html, snapshot.status, packed_library().result(), state)

    def state(self, snapshot: Snapshot) -> bytes:
        """A few lines of JSON that tell an open page whether there is new content. This never waits for a drawing."""
        drawing = self._refresh(snapshot, _subject(snapshot))
        return json.dumps(_state(snapshot, self._tables or self._drawn, drawing=drawing is not None)).encode()

    def latest(self, snapshot: Snapshot) -> Content:
        """The content that `state` names."""
        return self._tables or self._drawn or self._tables_of(snapshot)

    def _refresh(self, snapshot: Snapshot, subject: object) -> threading.Thread | None:
        """See that a drawing is under way, and give its thread, unless the last one is up to date."""
        with self._starting:
            if self._drawn is not None and self._drawn.subject == subject:
                self._drawn, self._tables = self._drawn._replace(subject=subject), None  # The next compares at once.
                return None
            if self._drawing is None or not self._drawing.is_alive():
                self._drawing = threading.Thread(target=self._draw, args=[snapshot], name="page", daemon=True)
                self._drawing.start()
            return self._drawing

    def _tables_of(self, snapshot: Snapshot) -> Content:
        with self._standing_in:
            if (tables := self._tables) is None or tables.subject != _subject(snapshot):
                tables = self._tables = _content(snapshot, None, charts_to_come=True)
            return tables

    def _draw(self, snapshot: Snapshot) -> None:
        try:
            content = _content(snapshot, self._charts_of(snapshot))
        except Exception as error:
            if not isinstance(error, UserError):
                log.exception("The page's charts cannot be drawn.")
            content = _content(snapshot, None, f"The charts cannot be drawn. {error}")
        with self._starting:
            self._drawn, self._tables = content, None

    def _charts_of(self, snapshot: Snapshot) -> Charts | None:
        if snapshot.status is None:
            return None
        park = self._current_park()
        with reading(park.state_dir) as db:
            return self._charts.of(db, park, load_status(db) or snapshot.status)


def _content(snapshot: Snapshot, charts: Charts | None, *more_notices: str, charts_to_come: bool = False) -> Content:
    subject, notices = _subject(snapshot), [*_notices(snapshot), *more_notices]
    html = page_content(snapshot.status, charts, notices, charts_to_come=charts_to_come)
    gzipped = gzip.compress(html.encode(errors="replace"), compresslevel=1, mtime=0)
    return Content(subject, html, gzipped, hashlib.sha256(gzipped).hexdigest())


def _subject(snapshot: Snapshot) -> object:
    """What the content depends on. The time of the last scan is in the frame, so a poll without news draws nothing."""
    if (status := snapshot.status) is None:
        return list(_notices(snapshot))
    results = {**status, "scan": (status["scan"]["pending_files"], status["scan"]["settings"])}
    return results, list(_notices(snapshot)), phrases.stale_turbines(status["turbines"], now_us())


def _state(snapshot: Snapshot, content: Content | None, *, drawing: bool) -> dict[str, object]:
    """What follow.js reads."""
    return {
        "frame": frame_key(snapshot.health.park),
        "content": content and content.key,
        "drawing": drawing,
        "now": iso_time(now_us()),
        "scanned": last_scan(snapshot.status),
        "every_s": min(max(snapshot.health.poll_s, _ASK_EVERY_S[0]), _ASK_EVERY_S[1]),
    }


def _notices(snapshot: Snapshot) -> Iterator[str]:
    """The daemon's own troubles."""
    health, scanned = snapshot.health, snapshot.status and snapshot.status["scan"]["last_successful"]
    since_s = max(health.started_s, time_us(scanned) / SECOND_US if scanned else 0.0)
    if health.settings_error:
        yield f"The settings are wrong, so the old ones stay. {health.settings_error}"
    if health.scan_error:
        yield f"The last pass failed. {health.scan_error}"
    elif now_us() / SECOND_US - since_s > _STALLED_S + 2 * health.poll_s:
        yield "No pass over the exports has finished for over half an hour, so the figures may be old. See the log."
