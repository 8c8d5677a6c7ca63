"""Keeping each turbine's stored result in step with its samples and its settings."""

import logging
import re
import sqlite3
import time
from collections.abc import Callable, Container, Iterable
from functools import partial
from typing import cast

from gearwatch.daemon.digest import digest
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.keeper import LedgerKeeper
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.actions import AHEAD_OF_UTC_US
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.donors import with_donors
from gearwatch.daemon.prognosis.fleet import assess_fleet
from gearwatch.daemon.results import Addition, ParkFigures, ParkReport, Status, TurbineResult, added, whole_status
from gearwatch.daemon.store import results
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.threads import Pipeline
from gearwatch.daemon.tracking.audit import Audit
from gearwatch.daemon.tracking.comparison import Comparison
from gearwatch.daemon.tracking.conflicts import CAUSES, conflict_warnings
from gearwatch.daemon.tracking.declared import Declared, declarations

log = logging.getLogger(__name__)


class Books:
    """The samples, ledgers and results of a state, and what the writer remembers of them between polls."""

    def __init__(self, db: sqlite3.Connection, checkpoint: Callable[[], None]) -> None:
        self.db = db
        self.samples = SampleStore(db)
        self._checkpoint = checkpoint
        self._keeper = LedgerKeeper(db, self.samples, checkpoint)
        self._audit = Audit(db, checkpoint)
        self._comparison = Comparison(db, self._keeper)
        self._additions = results.load_additions(db)
        self._keys = results.result_keys(db)
        self._logged_problems: dict[int, str | None] = {}
        self.report: ParkReport | None = results.load_report(db)
        self.turbines: dict[str, TurbineResult] = results.load_results(db)

    def stale(self, park: Park) -> list[str]:
        """The turbines whose result is missing, follows from other settings, or should go."""
        store = CorrectedStore(self.db, park)
        return [
            turbine
            for turbine in sorted({*self._keys, *park.plans, *self.samples.names()})
            if self._keys.get(turbine) != (_key(park, turbine) if park.expects(turbine) or store.has(turbine) else None)
        ]

    def settle_changes(self, park: Park) -> None:
        """Recompute the turbines whose samples have changed."""
        while self.samples.reranked:
            for name, span in self.samples.spans(self.samples.reranked.pop()).items():
                if days := self._audit.contested_days(park.corrections.present_name(name), span):
                    self.samples.changed_days[name].update(days)
        self.settle_all(park, dict.fromkeys(map(park.corrections.present_name, self.samples.changed_days)))

    def settle(self, park: Park, turbine: str) -> None:
        """Bring a turbine's findings, ledgers and result up to date."""
        self.settle_all(park, [turbine])

    def settle_all(self, park: Park, turbines: Iterable[str]) -> None:
        """`settle` each of some turbines, on as many threads as the park may use.

        Turbines that have exchanged parts depend on each other's ledgers, so they are assessed once all are booked.
        """
        sharing: dict[str, bool] = {}
        with Pipeline(park.threads) as pipeline:
            for turbine in turbines:
                if group := park.sharing_parts_with(turbine):
                    sharing |= {name: self._book(park, name, pipeline) for name in group if name not in sharing}
                elif self._book(park, turbine, pipeline):
                    pipeline.then(partial(self._assess, park, turbine))
        booked = [name for name, has_result in sharing.items() if has_result]
        for turbine in booked:
            self._assess(park, turbine, donors=booked)

    def _book(self, park: Park, turbine: str, pipeline: Pipeline) -> bool:
        """Give a pipeline the work on a turbine's ledgers. False for one that has no result, which is dropped."""
        self._checkpoint()
        store, changed = CorrectedStore(self.db, park), self.samples.changed_days
        names, days = park.corrections.names_of(turbine), set[int]()
        for name in names or [turbine]:
            days |= changed.pop(name, set())
            if name != turbine and name in self._keys:
                self._drop(name)
        if not park.expects(turbine) and not store.has(turbine):
            self._drop(turbine)
            return False
        if (touched := self._audit.update(park, store, turbine, days)) is None:
            self._keeper.drop(turbine)
        changed[turbine] = touched or set()
        self._keeper.rebook(turbine, park.plan_for(turbine), store, pipeline)
        return True

    def _assess(self, park: Park, turbine: str, donors: Container[str] = ()) -> None:
        names = park.corrections.names_of(turbine)
        plan = with_donors(park.plan_for(turbine), lambda n, own: self._keeper.totals(n, own) if n in donors else None)
        result = assess(plan, self._keeper.totals(turbine, plan), turbine)
        conflicts = [finding for finding in self._audit.findings(turbine) if finding.kind in CAUSES]
        result["conflicting_samples"] = sum(conflict.samples for conflict in conflicts)
        if conflicts:
            stored = self.samples.names()
            result["warnings"] += conflict_warnings(turbine, conflicts, sum(stored.get(name, 0) for name in names))
        results.save_result(self.db, turbine, _key(park, turbine), result)
        _log_new_warnings(turbine, self.turbines.get(turbine), result)
        self._keys[turbine], self.turbines[turbine] = _key(park, turbine), result

    def corrections(self, park: Park) -> list[Declared]:
        """What the user has declared about the samples, with what it affects."""
        found = {turbine: self._audit.findings(turbine) for turbine in self.turbines}
        return list(declarations(park, found, self.samples.names()))

    def save_report(self, report: ParkReport) -> None:
        """Store the park's part of the results, and log the sources that have begun or ceased to fail."""
        for number, source in enumerate(report["sources"], start=1):
            if source["problem"] != self._logged_problems.get(number):
                level = logging.ERROR if source["problem"] else logging.INFO
                log.log(level, "Source %d (%s): %s", number, source["path"], source["problem"] or "It works again.")
                self._logged_problems[number] = source["problem"]
        known = set(map(_wording, self.report.get("warnings", ()) if self.report else ()))
        for warning in report.get("warnings", ()):
            if _wording(warning) not in known:
                log.warning("%s", warning)
        results.save_report(self.db, report, self._additions)
        self.report = report

    def status(self, report: ParkReport) -> Status:
        """The whole park, as of the last `compare`."""
        return whole_status(report, self.turbines, self._additions)

    def compare(self, park: Park, now_us: int, *, settled: bool = True) -> ParkFigures:
        """Work out what follows from all the turbines together, once all are `settled` or for the time being."""
        compared = self._comparison.additions(park, self.turbines, settled=settled)
        with_heat = {name: cast(TurbineResult, {**own, **compared[name]}) for name, own in self.turbines.items()}
        figures, additions = assess_fleet(park, with_heat, now_us, AHEAD_OF_UTC_US)
        for turbine, addition in compared.items():
            _log_new_warnings(turbine, self._additions.get(turbine), addition)
            additions[turbine] = added(additions[turbine], addition)
        self._additions = additions
        return figures

    def expected_failures(self, park: Park) -> dict[str, float]:
        """For each mission, how many of the gearboxes that have a figure are expected to fail within it."""
        return assess_fleet(park, self.turbines, time.time_ns() // 1000).figures["expected_failures"]

    def _drop(self, turbine: str) -> None:
        self._keeper.drop(turbine)
        self._audit.drop(turbine)
        results.delete_result(self.db, turbine)
        for memory in (self._keys, self.turbines):
            memory.pop(turbine, None)


def _key(park: Park, turbine: str) -> str:
    """Changes whenever a turbine's result may, other than through its samples."""

    def own_key(turbine: str) -> str:
        names, tables = park.corrections.names_of(turbine), park.corrections.tables_for(turbine)
        key = park.plan_for(turbine).key
        return digest(key, names, [table.key for table in tables]) if tables or len(names) > 1 else key

    group = park.sharing_parts_with(turbine)
    return digest(*map(own_key, group)) if group else own_key(turbine)


def _log_new_warnings(turbine: str, before: TurbineResult | Addition | None, now: TurbineResult | Addition) -> None:
    known = set(map(_wording, before.get("warnings", ()))) if before else set()
    for warning in now.get("warnings", ()):
        if _wording(warning) not in known:
            log.warning("Turbine %s: %s", turbine, warning)


def _wording(warning: str) -> str:
    """A warning without its numbers, which move with every poll."""
    return re.sub(r"[\d,.]", "", warning)
