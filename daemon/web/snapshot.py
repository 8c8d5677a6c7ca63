"""What the HTTP routes serve. A snapshot never changes, so a scrape never waits for an ingest."""

import json
from dataclasses import dataclass
from functools import cached_property

from gearwatch.daemon.results import Status
from gearwatch.daemon.web.metrics import Health, render_park, render_turbines


class _RenderedOnDemand:
    """A field that is rendered when it is first read, unless it was given. A poll thus never pays for it."""

    def __get__(self, snapshot: "Snapshot | None", owner: type) -> bytes:
        if snapshot is None:
            return b""
        if not vars(snapshot)["_turbine_metrics"] and snapshot.status is not None:
            self.__set__(snapshot, render_turbines(snapshot.status))
        return bytes(vars(snapshot)["_turbine_metrics"])

    def __set__(self, snapshot: "Snapshot", text: bytes) -> None:
        vars(snapshot)["_turbine_metrics"] = text


@dataclass(frozen=True)
class Snapshot:
    """The results of one commit, and the daemon's health at that time."""

    health: Health
    status: Status | None = None
    ready: bool = False
    turbine_metrics: _RenderedOnDemand = _RenderedOnDemand()

    def after(self, status: Status | None, health: Health, *, complete: bool) -> "Snapshot":
        """Make the snapshot that follows this one, with new results and health.

        It is ready once some turbine has a figure and a pass over all the exports has been `complete`.
        """
        if status is None:
            return Snapshot(health)
        has_figures = any(result["reliability"] is not None for result in status["turbines"].values())
        return Snapshot(health, status, has_figures and (self.ready or complete))

    @cached_property
    def metrics(self) -> bytes:
        """gearwatch's own series in the plain text format. The daemon serves them through `MetricsRoute`."""
        return self.turbine_metrics + render_park(self.status, self.health)

    @cached_property
    def status_json(self) -> bytes:
        """The same document as `gearwatch status --json`."""
        return json.dumps(self.status, allow_nan=False).encode()
