"""The daemon: a scheduler that polls, a server that answers, and the snapshot between them."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.heap import trim_heap, tune_heap
from gearwatch.daemon.page.route import PageRoute
from gearwatch.daemon.park.watch import SettingsWatch
from gearwatch.daemon.results import Status
from gearwatch.daemon.settings.address import Address
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.store.failures import SwappedError
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.threads import limit_libraries
from gearwatch.daemon.web.metrics import Health
from gearwatch.daemon.web.routes import ROUTES, Route, application
from gearwatch.daemon.web.scrapes import MetricsRoute
from gearwatch.daemon.web.server import start_server
from gearwatch.daemon.web.snapshot import Snapshot
from gearwatch.daemon.wording import counted

if TYPE_CHECKING:
    from gearwatch.daemon.tracking.tracker import Tracker

log = logging.getLogger(__name__)

_GRACE_S = 3.0
_CLOCK_STEP_S = 1.0


class _StoppedError(Exception):
    """Ends a pass early. What it had not committed is read again after the next start."""


class _WallClock:
    """Notices when the time of day is set, by comparing it with a clock that only runs."""

    def __init__(self) -> None:
        self._lead_s = self._measure_lead_s()

    def step_s(self) -> float:
        """By how much it was set since the last call, or 0."""
        before_s, self._lead_s = self._lead_s, self._measure_lead_s()
        return self._lead_s - before_s if abs(self._lead_s - before_s) > _CLOCK_STEP_S else 0.0

    @staticmethod
    def _measure_lead_s() -> float:
        while True:
            running_s = time.monotonic()
            lead_s = datetime.now(UTC).timestamp() - running_s
            if time.monotonic() - running_s < _CLOCK_STEP_S / 4:  # Else another thread came in between.
                return lead_s


class Service:
    """Runs one park until a signal stops it."""

    def __init__(
        self, config: Path, progress: Callable[[str, float], None], before_poll: Callable[[], None] = lambda: None
    ) -> None:
        self._settings = SettingsWatch(config)
        self._progress, self._before_poll = progress, before_poll
        park = self._settings.park
        limit_libraries(park.threads)
        self._writer = Writer(park.state_dir)
        self._tracker: Tracker | None = None
        self._scheduler = BackgroundScheduler(timezone=UTC, executors={"default": ThreadPoolExecutor(1)})
        self._polling = threading.Lock()
        self._stopping = self._poll_requested = False
        self._health = Health(park.name, park.poll_s, time.time())
        self.snapshot = Snapshot(self._health)
        self._metrics = MetricsRoute(lambda: self.snapshot)

    def run(self, listen: Address | None = None, on_exit: Callable[[], None] = lambda: None) -> None:
        """Serve and poll until SIGTERM or SIGINT. SIGHUP polls at once."""
        tune_heap()
        for number in (signal.SIGTERM, signal.SIGINT, getattr(signal, "SIGHUP", signal.SIGTERM)):
            signal.signal(number, self._on_signal)
        with closing(self._writer):
            with self._writer.transaction() as db:
                stored = load_status(db)
            routes: dict[str, Route] = {**PageRoute(lambda: self._settings.park).routes, **ROUTES}
            routes["/metrics"] = self._metrics
            address = start_server(listen or self._settings.park.listen, application(routes, lambda: self.snapshot))
            log.info("Tracking %s. Listening on http://%s/", self._health.park, address)
            self._publish(stored)
            self._poll_until_stopped()
            finished = self._polling.acquire(timeout=_GRACE_S)
            log.info("Stopped.")
            on_exit()
            if not finished:
                # The pass is busy in the compiler or waits for a dead share. Its transaction is simply never committed.
                os._exit(0)
            self._polling.release()  # A poll that was just starting must get it and end, or the process never would.

    def _poll_until_stopped(self) -> None:
        clock = _WallClock()
        self._schedule_polls()
        self._scheduler.start()
        while not self._stopping:  # A signal handler may take no lock, so it only sets flags.
            threading.Event().wait(0.05)  # Unlike time.sleep, this also works under libfaketime.
            if step_s := clock.step_s():  # The scheduler goes by the wall clock, and would wait for it to catch up.
                log.warning("The clock was set %s by %.0f s.", "back" if step_s < 0 else "forward", abs(step_s))
                self._schedule_polls()
            if self._poll_requested and not self._polling.locked():
                self._poll_requested = False
                self._schedule_polls()
        self._scheduler.shutdown(wait=False)

    def _on_signal(self, number: int, _: object) -> None:
        if number in (signal.SIGTERM, signal.SIGINT):
            self._stopping = True
        else:
            self._poll_requested = True

    def _schedule_polls(self) -> None:
        self._scheduler.add_job(
            self._poll,
            "interval",
            id="poll",
            seconds=self._settings.park.poll_s,
            next_run_time=datetime.now(UTC),
            misfire_grace_time=None,
            coalesce=True,
            replace_existing=True,
        )

    def _poll(self) -> None:
        with self._polling:
            try:
                self._checkpoint()
                self._reload_settings()
                self._before_poll()
                status = self._ready_tracker().poll(self._settings.park)
            except _StoppedError:
                return
            except Exception as error:
                message = str(error) if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
                if message != self._health.scan_error:
                    outlook = "" if isinstance(error, SwappedError) else ", and will be tried again"
                    log.error("The pass failed%s. %s", outlook, message, exc_info=_is_bug(error))
                self._count_scan("failure", message, self.snapshot.status)
            else:
                self._count_scan("success", None, status)

    def _ready_tracker(self) -> "Tracker":
        if self._tracker is None:
            # polars and numba take a second to import, and the server should not wait for them.
            from gearwatch.daemon.tracking.tracker import Hooks, Tracker

            self._tracker = Tracker(self._writer, Hooks(self._publish, self._progress, self._checkpoint))
        return self._tracker

    def _reload_settings(self) -> None:
        self._settings.refresh()
        park = self._settings.park
        if park.poll_s != self._health.poll_s:
            self._scheduler.reschedule_job("poll", trigger="interval", seconds=park.poll_s)
        self._health = replace(self._health, park=park.name, poll_s=park.poll_s, settings_error=self._settings.error)

    def _checkpoint(self) -> None:
        if self._stopping:
            raise _StoppedError

    def _count_scan(self, outcome: str, error: str | None, status: Status | None) -> None:
        if self._health.scan_error and not error:
            log.info("The pass succeeded again.")
        scans = {**self._health.scans, outcome: self._health.scans[outcome] + 1}
        self._health = replace(self._health, scans=scans, scan_error=error)
        self._publish(status)
        self._metrics.prepare()
        trim_heap()

    def _publish(self, status: Status | None) -> None:
        was_ready = self.snapshot.ready
        complete = status is not None and status["scan"]["settings"] == self._settings.park.key
        self.snapshot = self.snapshot.after(status, self._health, complete=complete)
        if status and self.snapshot.ready and not was_ready:
            log.info("Results are ready for %s.", counted(len(status["turbines"]), "turbine"))


def _is_bug(error: Exception) -> bool:
    return not isinstance(error, UserError)
