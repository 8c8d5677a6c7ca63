"""The read-only HTTP routes, as a WSGI application."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from http import HTTPStatus
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from gearwatch.daemon.web.snapshot import Snapshot


class Response(NamedTuple):
    """An answer to a request."""

    status: HTTPStatus
    body: bytes
    content_type: str = "text/plain; charset=utf-8"
    headers: tuple[tuple[str, str], ...] = ()


Route = Callable[[Snapshot], Response]


class NegotiatedRoute(ABC):
    """A route that also reads the request's Accept and Accept-Encoding."""

    @abstractmethod
    def __call__(self, snapshot: Snapshot, accept: str = "", accept_encoding: str = "") -> Response: ...


def _healthy(_: Snapshot) -> Response:
    return Response(HTTPStatus.OK, b"gearwatch is healthy.\n")


def _ready(snapshot: Snapshot) -> Response:
    if snapshot.ready:
        return Response(HTTPStatus.OK, b"gearwatch is ready.\n")
    return Response(HTTPStatus.SERVICE_UNAVAILABLE, b"gearwatch has no results yet. Its log says why.\n")


def _metrics(snapshot: Snapshot) -> Response:
    return Response(HTTPStatus.OK, snapshot.metrics, "text/plain; version=0.0.4; charset=utf-8")


def _status(snapshot: Snapshot) -> Response:
    if snapshot.status is None:
        return Response(HTTPStatus.SERVICE_UNAVAILABLE, b'{"error": "There are no results yet."}', "application/json")
    return Response(HTTPStatus.OK, snapshot.status_json, "application/json")


ROUTES: Mapping[str, Route] = {"/-/healthy": _healthy, "/-/ready": _ready, "/metrics": _metrics, "/api/status": _status}


def application(routes: Mapping[str, Route], current: Callable[[], Snapshot]) -> WSGIApplication:
    """Serve some routes from whatever snapshot is current."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        route, method = routes.get(environ.get("PATH_INFO") or "/"), environ["REQUEST_METHOD"]
        if route is None:
            response = Response(HTTPStatus.NOT_FOUND, f"Not found. Try {', '.join(routes)}.\n".encode())
        elif method not in ("GET", "HEAD"):
            response = Response(HTTPStatus.METHOD_NOT_ALLOWED, b"Read only.\n", headers=(("Allow", "GET, HEAD"),))
        elif isinstance(route, NegotiatedRoute):
            response = route(current(), environ.get("HTTP_ACCEPT", ""), environ.get("HTTP_ACCEPT_ENCODING", ""))
        else:
            response = route(current())
        start_response(
            f"{response.status.value} {response.status.phrase}",
            [
                ("Content-Type", response.content_type),
                ("Content-Length", str(len(response.body))),
                ("Cache-Control", "no-store"),
                ("X-Content-Type-Options", "nosniff"),
                *response.headers,
            ],
        )
        return [] if method == "HEAD" else [response.body]

    return serve
