"""The page in the running daemon."""

import threading
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status
from gearwatch.daemon.store.database import reading
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.web.routes import Response
from gearwatch.daemon.web.snapshot import Snapshot

_PATIENCE_S = 15.0


class PageRoute:
    """Draws the page on one thread of its own, which only one request waits for. Scrapes keep the other workers."""

    def __init__(self, current_park: Callable[[], Park]) -> None:
        self._current_park = current_park
        self._waiting = threading.Lock()
        self._drawing: threading.Thread | None = None
        self._drawn: tuple[Snapshot, bytes] | None = None
        self._standing_in = threading.Lock()
        self._tables: tuple[Snapshot, bytes] | None = None
        self._charts: tuple[object, dict[str, Any]] | None = None

    def __call__(self, snapshot: Snapshot) -> Response:
        if (self._drawn is None or self._drawn[0] is not snapshot) and self._waiting.acquire(blocking=False):
            try:
                if self._drawing is None or not self._drawing.is_alive():
                    self._drawing = threading.Thread(target=self._draw, args=[snapshot], name="page", daemon=True)
                    self._drawing.start()
                self._drawing.join(_PATIENCE_S)
            finally:
                self._waiting.release()
        from gearwatch.daemon.page.render import render_page

        if (drawn := self._drawn) is None or drawn[0] is not snapshot:
            with self._standing_in:  # The tables stand in while the charts take long. An older page must not.
                if (drawn := self._tables) is None or drawn[0] is not snapshot:
                    drawn = self._tables = snapshot, render_page(snapshot.status, None, _notices(snapshot))
        return Response(HTTPStatus.OK, drawn[1], "text/html; charset=utf-8")

    def _draw(self, snapshot: Snapshot) -> None:
        from gearwatch.daemon.page.render import packed_library, render_page

        packed_library()
        try:
            charts, notices = self._charts_of(snapshot), _notices(snapshot)
        except UserError as error:
            charts, notices = None, [*_notices(snapshot), f"The charts cannot be drawn. {error}"]
        self._drawn, self._tables = (snapshot, render_page(snapshot.status, charts, notices)), None

    def _charts_of(self, snapshot: Snapshot) -> dict[str, Any] | None:
        from gearwatch.daemon.page.charts import chart_data

        if snapshot.status is None:
            return None
        if self._charts is None or self._charts[0] != _visible_state(snapshot.status):
            park = self._current_park()
            with reading(park.state_dir) as db:
                status = load_status(db) or snapshot.status
                self._charts = _visible_state(status), chart_data(db, park, status)
        return self._charts[1]


def _notices(snapshot: Snapshot) -> list[str]:
    troubles = {"The settings are wrong, so the old ones stay.": snapshot.health.settings_error}
    troubles["The last pass failed."] = snapshot.health.scan_error
    return [f"{trouble} {cause}" for trouble, cause in troubles.items() if cause]


def _visible_state(status: Status) -> object:
    """Changes with the settings, the hour, or the third digit of a remaining life. No chart shows less."""
    turbines = [
        (name, str(r["last_sample"])[:13], f"{r['rul_seconds'] or 0:.2e}") for name, r in status["turbines"].items()
    ]
    return status["scan"]["settings"], turbines
