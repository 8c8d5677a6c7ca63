"""What the HTTP routes serve. A snapshot never changes, so a scrape never waits for an ingest."""

import json
from dataclasses import dataclass
from functools import cached_property

from gearwatch.daemon.results import Status
from gearwatch.daemon.web.metrics import Health, render_park, render_turbines


@dataclass(frozen=True)
class Snapshot:
    """The results of one commit, and the daemon's health at that time."""

    health: Health
    status: Status | None = None
    ready: bool = False
    turbine_metrics: bytes = b""

    def after(self, status: Status | None, health: Health, *, complete: bool) -> "Snapshot":
        """The next snapshot. It is ready once a pass over all the exports has given some turbine a figure."""
        if status is None:
            return Snapshot(health)
        has_figures = any(result["reliability"] is not None for result in status["turbines"].values())
        before = self.status
        unchanged = before is not None and (before["park"], before["turbines"]) == (status["park"], status["turbines"])
        turbine_metrics = self.turbine_metrics if unchanged else render_turbines(status)
        return Snapshot(health, status, has_figures and (self.ready or complete), turbine_metrics)

    @cached_property
    def metrics(self) -> bytes:
        """The Prometheus exposition."""
        return self.turbine_metrics + render_park(self.status, self.health)

    @cached_property
    def status_json(self) -> bytes:
        """The same document as `gearwatch status --json`."""
        return json.dumps(self.status, allow_nan=False).encode()
