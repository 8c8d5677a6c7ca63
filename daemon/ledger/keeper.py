"""Keeping the stored ledgers in step with the samples and the settings."""

import sqlite3
from collections.abc import Callable, Collection, Iterator
from functools import partial

from gearwatch.daemon.ledger.booking import book
from gearwatch.daemon.ledger.loads import windows
from gearwatch.daemon.ledger.plan import LedgerPlan, ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.store import ledgers
from gearwatch.daemon.store.samples import ALL_DAYS, SampleStore
from gearwatch.daemon.threads import Pipeline
from gearwatch.daemon.units import BEGINNING_US, DAY_US

_OPEN_DAYS = 3  # Most new data falls within so many days of a ledger's end.


class LedgerKeeper:
    """Recomputes the days that changed, and remembers the totals of the days that seldom do.

    After a rollback its memory is wrong, so a new keeper must take over.
    """

    def __init__(self, db: sqlite3.Connection, samples: SampleStore, checkpoint: Callable[[], None]) -> None:
        self._db = db
        self._samples = samples
        self._checkpoint = checkpoint
        self._closed: dict[int, tuple[int, Totals]] = {}
        self.recomputed_from: dict[str, int] = {}
        """By turbine, the first day whose entries may have changed. The comparison of the turbines empties it."""

    def update(self, turbine: str, plan: TurbinePlan, corrected: SampleStore | None = None) -> list[Totals]:
        """Deprecated: use `rebook`. Bring a turbine's ledgers up to date, and give the totals of each chapter's ledger.

        The samples are read from `corrected`, if that is given.
        """
        with Pipeline() as pipeline:
            self.rebook(turbine, plan, corrected or self._samples, pipeline)
        return self.totals(turbine, plan)

    def rebook(
        self,
        turbine: str,
        plan: TurbinePlan,
        samples: SampleStore,
        pipeline: Pipeline,
        days_changed: Collection[int] = (),
    ) -> None:
        """Recompute a turbine's ledger entries: all of a new ledger, and the changed days of a stored one.

        The changed days are `days_changed` and those that the sample store has noted, each with the day after it.
        Ledgers that `plan` no longer needs are deleted. `pipeline` does the work, so the entries may not be stored
        until it has finished.
        """
        changed = list(runs_of({*days_changed, *self._samples.take_changed_days(turbine)}))
        wanted = {ledger.key: ledger for ledger in ledger_plans(plan)}
        stored = self.drop(turbine, keep=wanted)
        for key, ledger in wanted.items():
            number = stored.get(key) or ledgers.create_ledger(self._db, turbine, key)
            save = partial(ledgers.save_entries, self._db, number)
            for days in changed if key in stored else [ALL_DAYS]:
                self._clear(turbine, number, days)
                for window, rows in windows(samples, turbine, days):
                    self._checkpoint()
                    pipeline.compute(partial(book, ledger, rows, window), save, len(rows))

    def totals(self, turbine: str, plan: TurbinePlan) -> list[Totals]:
        """Sum a turbine's ledgers, and give for each chapter the `Totals` of its ledger. `rebook` must be done."""
        stored = ledgers.ledgers_of(self._db, turbine)
        totals = {ledger: self._totals(stored[ledger.key], ledger) for ledger in set(ledger_plans(plan))}
        return [totals[ledger] for ledger in ledger_plans(plan)]

    def drop(self, turbine: str, keep: Collection[str] = ()) -> dict[str, int]:
        """Delete a turbine's ledgers but for some keys, and give the ids of those that are left."""
        stored = ledgers.ledgers_of(self._db, turbine)
        for key in stored.keys() - set(keep):
            ledgers.delete_ledger(self._db, stored[key])
            self._closed.pop(stored.pop(key), None)
        return stored

    def _clear(self, turbine: str, number: int, days: range) -> None:
        if number in self._closed and days.start * DAY_US < self._closed[number][0]:
            del self._closed[number]
        ledgers.delete_entries(self._db, number, days.start * DAY_US, days.stop * DAY_US)
        self.recomputed_from[turbine] = min(days.start, self.recomputed_from.get(turbine, days.start))

    def _totals(self, number: int, ledger: LedgerPlan) -> Totals:
        until_us, closed = self._closed.get(number) or (BEGINNING_US, Totals.empty(ledger))
        entries = ledgers.load_entries(self._db, number, ledger.columns, until_us)
        if len(entries) > _OPEN_DAYS:
            closed, entries = closed.plus(entries[:-_OPEN_DAYS]), entries[-_OPEN_DAYS:]
            self._closed[number] = int(entries.start_us[0]), closed
        return closed.plus(entries)


def runs_of(changed_days: Collection[int]) -> Iterator[range]:
    """The runs of days to recompute. A changed day's last sample may reach into the next."""
    days = sorted({*changed_days, *(day + 1 for day in changed_days)})
    first = 0
    for index, day in enumerate(days):
        if index + 1 == len(days) or days[index + 1] > day + 1:
            yield range(days[first], day + 1)
            first = index + 1
