"""Keeping each turbine's stored result in step with its samples and its settings."""

import logging
import re
import sqlite3
import time
from collections.abc import Callable

from gearwatch.daemon.ledger.keeper import LedgerKeeper
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.fleet import assess_fleet
from gearwatch.daemon.results import Addition, ParkFigures, ParkReport, Status, TurbineResult, added, whole_status
from gearwatch.daemon.store import results
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking.comparison import Comparison

log = logging.getLogger(__name__)


class Books:
    """The samples, ledgers and results of a state, and what the writer remembers of them between polls."""

    def __init__(self, db: sqlite3.Connection, checkpoint: Callable[[], None]) -> None:
        self.db = db
        self.samples = SampleStore(db)
        self._checkpoint = checkpoint
        self._keeper = LedgerKeeper(db, self.samples, checkpoint)
        self._comparison = Comparison(db, self._keeper)
        self._additions = results.load_additions(db)
        self._keys = results.result_keys(db)
        self._logged_problems: dict[int, str | None] = {}
        self.report: ParkReport | None = results.load_report(db)
        self.turbines: dict[str, TurbineResult] = results.load_results(db)

    def stale(self, park: Park) -> list[str]:
        """The turbines whose result is missing, follows from other settings, or should go."""
        return [
            turbine
            for turbine in sorted({*self._keys, *park.plans})
            if self._keys.get(turbine) != park.plan_for(turbine).key or not self._is_known(park, turbine)
        ]

    def settle_changes(self, park: Park) -> None:
        """Recompute the turbines whose samples have changed."""
        for turbine in list(self.samples.changed_days):
            self.settle(park, turbine)

    def settle(self, park: Park, turbine: str) -> None:
        """Bring a turbine's ledgers and result up to date."""
        self._checkpoint()
        if not self._is_known(park, turbine):
            self._keeper.drop(turbine)
            results.delete_result(self.db, turbine)
            for memory in (self.samples.changed_days, self._keys, self.turbines):
                memory.pop(turbine, None)
            return
        plan = park.plan_for(turbine)
        result = assess(plan, self._keeper.update(turbine, plan))
        results.save_result(self.db, turbine, plan.key, result)
        _log_new_warnings(turbine, self.turbines.get(turbine), result)
        self._keys[turbine], self.turbines[turbine] = plan.key, result

    def save_report(self, report: ParkReport) -> None:
        """Store the park's part of the results, and log the sources that have begun or ceased to fail."""
        for number, source in enumerate(report["sources"], start=1):
            if source["problem"] != self._logged_problems.get(number):
                level = logging.ERROR if source["problem"] else logging.INFO
                log.log(level, "Source %d (%s): %s", number, source["path"], source["problem"] or "It works again.")
                self._logged_problems[number] = source["problem"]
        results.save_report(self.db, report, self._additions)
        self.report = report

    def status(self, report: ParkReport) -> Status:
        """The whole park, as of the last `compare`."""
        return whole_status(report, self.turbines, self._additions)

    def compare(self, park: Park, now_us: int) -> ParkFigures:
        """Work out what follows from all the turbines together."""
        figures, additions = assess_fleet(park, self.turbines, now_us)
        for turbine, addition in self._comparison.additions(park, self.turbines).items():
            _log_new_warnings(turbine, self._additions.get(turbine), addition)
            additions[turbine] = added(additions[turbine], addition)
        self._additions = additions
        return figures

    def expected_failures(self, park: Park) -> dict[str, float]:
        """For each mission, how many of the gearboxes that have a figure are expected to fail within it."""
        return assess_fleet(park, self.turbines, time.time_ns() // 1000).figures["expected_failures"]

    def _is_known(self, park: Park, turbine: str) -> bool:
        return turbine in park.plans or self.samples.has(turbine)


def _log_new_warnings(turbine: str, before: TurbineResult | Addition | None, now: TurbineResult | Addition) -> None:
    known = set(map(_wording, before.get("warnings", ()))) if before else set()
    for warning in now.get("warnings", ()):
        if _wording(warning) not in known:
            log.warning("Turbine %s: %s", turbine, warning)


def _wording(warning: str) -> str:
    """A warning without its numbers, which move with every poll."""
    return re.sub(r"[\d,.]", "", warning)
