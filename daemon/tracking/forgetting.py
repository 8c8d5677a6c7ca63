"""`forget` for a turbine, which may have several names and corrections."""

import sqlite3

from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.samples import SampleStore, days_of, period_of


def forget(db: sqlite3.Connection, samples: SampleStore, park: Park, turbine: str, start_us: int, end_us: int) -> int:
    """Stop counting a turbine's present values in a period, and give the number of their samples."""
    store, names, count = CorrectedStore(db, park), park.corrections.names_of(turbine), 0
    if len(names) < 2 and not park.corrections.tables_for(turbine):
        return samples.forget(turbine, start_us, end_us)
    for days in list(store.chunks(turbine, days_of(start_us, end_us))) or [range(0)]:
        first_us, last_us = period_of(days)
        period = max(start_us, first_us), min(end_us, last_us)
        rows, foremost = store.stored(turbine, days), store.foremost(turbine, days)
        count += int((~rows.between(*period).counting().repeats).sum()) if rows else 0
        for name in names:
            samples.forget(name, *period, foremost)
    return count


def recall(samples: SampleStore, park: Park, turbine: str, start_us: int, end_us: int) -> int:
    """Undo all forgetting within a period, and give the number of samples that had a forgotten row."""
    return sum(samples.recall(name, start_us, end_us) for name in park.corrections.names_of(turbine) or [turbine])


def still_counting(db: sqlite3.Connection, park: Park, turbine: str, start_us: int, end_us: int) -> int:
    """The samples of a period that have values which are neither forgotten nor an excluded file's."""
    store = CorrectedStore(db, park)
    if not park.corrections.names_of(turbine):
        return SampleStore(db).count(turbine, start_us, end_us)
    parts = (store.foremost(turbine, days) for days in store.chunks(turbine, days_of(start_us, end_us)))
    return sum(len(rows.between(start_us, end_us)) for rows in parts if rows)
