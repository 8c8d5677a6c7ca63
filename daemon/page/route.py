"""The page in the running daemon, and the two routes by which an open page follows it."""

import threading
from collections.abc import Callable
from http import HTTPStatus
from typing import TYPE_CHECKING

from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.web.routes import NegotiatedRoute, Response, Route
from gearwatch.daemon.web.snapshot import Snapshot

if TYPE_CHECKING:
    from gearwatch.daemon.page._live import LivePage

_PATIENCE_S = 15.0
_HTML = "text/html; charset=utf-8"


class PageRoute:
    """Serves the page. The libraries that draw it are loaded at the first request, so that the daemon starts fast."""

    def __init__(self, current_park: Callable[[], Park]) -> None:
        self._current_park = current_park
        self._loading = threading.Lock()
        self._loaded: LivePage | None = None

    @property
    def routes(self) -> dict[str, Route]:
        """The page itself, and what an open page asks for, by path."""
        return {"/": self, "/page/state": self._state, "/page/content": _ContentRoute(self._page)}

    def __call__(self, snapshot: Snapshot) -> Response:
        return Response(HTTPStatus.OK, self._page().whole(snapshot, _PATIENCE_S), _HTML)

    def _state(self, snapshot: Snapshot) -> Response:
        return Response(HTTPStatus.OK, self._page().state(snapshot), "application/json")

    def _page(self) -> "LivePage":
        with self._loading:
            if self._loaded is None:
                from gearwatch.daemon.page._live import LivePage

                self._loaded = LivePage(self._current_park)
            return self._loaded


class _ContentRoute(NegotiatedRoute):
    def __init__(self, page: Callable[[], "LivePage"]) -> None:
        self._page = page

    def __call__(self, snapshot: Snapshot, accept: str = "", accept_encoding: str = "") -> Response:
        content, vary = self._page().latest(snapshot), ("Vary", "Accept-Encoding")
        if "gzip" in accept_encoding:
            return Response(HTTPStatus.OK, content.gzipped, _HTML, (vary, ("Content-Encoding", "gzip")))
        return Response(HTTPStatus.OK, content.html.encode(errors="replace"), _HTML, (vary,))
