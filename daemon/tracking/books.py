"""Keeping each turbine's stored result in step with its samples and its settings."""

import logging
import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import partial
from typing import cast

from gearwatch.daemon.digest import digest
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.keeper import LedgerKeeper
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.actions import AHEAD_OF_UTC_US
from gearwatch.daemon.prognosis.assessment import assess_all
from gearwatch.daemon.prognosis.donors import with_donors
from gearwatch.daemon.prognosis.fleet import assess_fleet
from gearwatch.daemon.results import Addition, ParkFigures, ParkReport, Status, TurbineResult, added, whole_status
from gearwatch.daemon.store import results
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.threads import Pipeline
from gearwatch.daemon.tracking._news import new_warnings
from gearwatch.daemon.tracking.audit import Audit
from gearwatch.daemon.tracking.comparison import Comparison
from gearwatch.daemon.tracking.conflicts import CAUSES, conflict_warnings
from gearwatch.daemon.tracking.declared import Declared, declarations

log = logging.getLogger(__name__)

_ASSESSED_AT_ONCE = 50


class Books:
    """Recomputes ledgers and results from the stored samples, and keeps the results in memory between polls.

    To settle a turbine is to book its changed days in its ledgers, and then to assess it anew.
    """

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
        """The turbines whose result is missing, was computed under other settings, or must be removed."""
        store = CorrectedStore(self.db, park)
        return [
            turbine
            for turbine in sorted({*self._keys, *park.plans, *self.samples.names()})
            if self._keys.get(turbine) != (_key(park, turbine) if park.expects(turbine) or store.has(turbine) else None)
        ]

    def settle_changes(self, park: Park) -> None:
        """Recompute the turbines whose samples have changed, or whose files have changed their rank."""
        present_name, contested = park.corrections.present_name, defaultdict[str, set[int]](set)
        for file in self.samples.take_reranked():
            for name, span in self.samples.spans(file).items():
                if days := self._audit.contested_days(present_name(name), span):
                    contested[present_name(name)].update(days)
        self._settle(park, dict.fromkeys([*map(present_name, self.samples.changed_turbines()), *contested]), contested)

    def settle(self, park: Park, turbine: str) -> None:
        """Bring a turbine's audit, ledgers and result up to date."""
        self.settle_all(park, [turbine])

    def settle_all(self, park: Park, turbines: Iterable[str]) -> None:
        """`settle` each of some turbines, on as many threads as the park may use."""
        self._settle(park, turbines, {})

    def _settle(self, park: Park, turbines: Iterable[str], further_days: Mapping[str, set[int]]) -> None:
        """Book some turbines one by one, and assess them in batches.

        Turbines that share parts depend on each other's ledgers, so all of those are booked before any is assessed.
        """
        store, sharing, booked = CorrectedStore(self.db, park), dict[str, bool](), list[str]()
        with Pipeline(park.threads) as pipeline:

            def book(turbine: str) -> bool:
                return self._book(park, store, turbine, further_days.get(turbine, set()), pipeline)

            for turbine in turbines:
                if group := park.sharing_parts_with(turbine):
                    sharing |= {name: book(name) for name in group if name not in sharing}
                elif book(turbine):
                    booked.append(turbine)
                if len(booked) == _ASSESSED_AT_ONCE:
                    pipeline.then(partial(self._assess, park, booked))
                    booked = []
        self._assess(park, booked)
        donors = [name for name, has_result in sharing.items() if has_result]
        self._assess(park, donors, donors)

    def _book(self, park: Park, store: CorrectedStore, turbine: str, days: set[int], pipeline: Pipeline) -> bool:
        """Give a pipeline the work on a turbine's ledgers. False for one that has no result, which is dropped."""
        self._checkpoint()
        for name in park.corrections.names_of(turbine) or [turbine]:
            days = days | self.samples.take_changed_days(name)
            if name != turbine and name in self._keys:
                self._drop(name)
        if not park.expects(turbine) and not store.has(turbine):
            self._drop(turbine)
            return False
        if (touched := self._audit.update(park, store, turbine, days)) is None:
            self._keeper.drop(turbine)
        self._keeper.rebook(turbine, park.plan_for(turbine), store, pipeline, touched or ())
        return True

    def _assess(self, park: Park, turbines: Sequence[str], donors: Container[str] = ()) -> None:
        """Compute and store the results of some turbines that are booked. Their parts may come from `donors`."""

        def donor_totals(name: str, plan: TurbinePlan) -> list[Totals] | None:
            return self._keeper.totals(name, plan) if name in donors else None

        plans = {turbine: with_donors(park.plan_for(turbine), donor_totals) for turbine in turbines}
        assessed = assess_all([(name, plan, self._keeper.totals(name, plan)) for name, plan in plans.items()])
        for turbine, result in zip(plans, assessed, strict=True):
            self._add_conflicts(park, turbine, result)
            self._keys[turbine] = _key(park, turbine)
            results.save_result(self.db, turbine, self._keys[turbine], result)
            _log_new_warnings(turbine, self.turbines.get(turbine), result)
            self.turbines[turbine] = result

    def _add_conflicts(self, park: Park, turbine: str, result: TurbineResult) -> None:
        conflicts = [finding for finding in self._audit.findings(turbine) if finding.kind in CAUSES]
        result["conflicting_samples"] = sum(conflict.samples for conflict in conflicts)
        if conflicts:
            stored = self.samples.names()
            samples = sum(stored.get(name, 0) for name in park.corrections.names_of(turbine))
            result["warnings"] += conflict_warnings(turbine, conflicts, samples)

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
        before = self.report.get("warnings", ()) if self.report else ()
        for warning in new_warnings(before, report.get("warnings", ()), self.turbines):
            log.warning("%s", warning)
        results.save_report(self.db, report, self._additions)
        self.report = report

    def status(self, report: ParkReport) -> Status:
        """The whole park, as of the last `compare`."""
        return whole_status(report, self.turbines, self._additions)

    def compare(self, park: Park, now_us: int, *, settled: bool = True) -> ParkFigures:
        """Compute the figures that need all the turbines. Until these are `settled`, the last heat figures stand."""
        compared = self._comparison.additions(park, self.turbines, settled=settled)
        with_heat = {name: cast(TurbineResult, {**own, **compared[name]}) for name, own in self.turbines.items()}
        figures, additions = assess_fleet(park, with_heat, now_us, AHEAD_OF_UTC_US)
        for turbine, addition in compared.items():
            _log_new_warnings(turbine, self._additions.get(turbine), addition)
            additions[turbine] = added(additions[turbine], addition)
        self._additions = additions
        return figures

    def expected_failures(self, park: Park) -> dict[str, float]:
        """Deprecated: `compare` gives it. For each mission, how many gearboxes are expected to fail within it."""
        return assess_fleet(park, self.turbines, time.time_ns() // 1000).figures["expected_failures"]

    def _drop(self, turbine: str) -> None:
        self._keeper.drop(turbine)
        self._audit.drop(turbine)
        results.delete_result(self.db, turbine)
        for memory in (self._keys, self.turbines):
            memory.pop(turbine, None)


def _key(park: Park, turbine: str) -> str:
    """A digest of the settings that a turbine's result depends on."""

    def own_key(turbine: str) -> str:
        names, tables = park.corrections.names_of(turbine), park.corrections.tables_for(turbine)
        key = park.plan_for(turbine).key
        return digest(key, names, [table.key for table in tables]) if tables or len(names) > 1 else key

    group = park.sharing_parts_with(turbine)
    return digest(*map(own_key, group)) if group else own_key(turbine)


def _log_new_warnings(turbine: str, before: TurbineResult | Addition | None, now: TurbineResult | Addition) -> None:
    for warning in new_warnings(before.get("warnings", ()) if before else (), now.get("warnings", ())):
        log.warning("Turbine %s: %s", turbine, warning)
