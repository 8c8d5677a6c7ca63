"""A turbine's stored samples as tables, for people to look at."""

import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from gearwatch.connectors.samples import SIGNALS
from gearwatch.daemon.ledger.corrected import CorrectedStore, applied, lost_their_load
from gearwatch.daemon.park.corrections import CorrectionTable
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.copies import distinct, expanded
from gearwatch.daemon.store.origins import describe, ranked
from gearwatch.daemon.store.rows import FORGOTTEN, Rows, sample_numbers
from gearwatch.daemon.store.samples import days_of
from gearwatch.daemon.units import BEGINNING_US, END_US, SECOND_US
from gearwatch.kernels.arrays import Bools

OUTCOMES = ("forgotten", "standstill", "excluded", "overridden", "duplicate", "scaled", "used")
"""What can become of a stored value. The first that applies is given."""

_TIME = pl.Datetime("us", "UTC")
SCHEMA = pl.Schema(
    {
        "time": _TIME,
        "interval_s": pl.Float64(),
        "turbine": pl.String(),
        "signal": pl.String(),
        "value": pl.Float64(),
        "file": pl.String(),
        "outcome": pl.String(),
        "used_value": pl.Float64(),
    }
)
_ROWS_AT_ONCE = 4096  # A row that a year's daily exports all gave becomes hundreds of lines for each signal.


def samples_frame(
    db: sqlite3.Connection, park: Park, turbine: str, start_us: int = BEGINNING_US, end_us: int = END_US
) -> pl.DataFrame:
    """A line for each stored value of the samples that start in a period, with its file and what became of it."""
    return pl.concat([SCHEMA.to_frame(), *sample_frames(db, park, turbine, start_us, end_us)])


def sample_frames(
    db: sqlite3.Connection, park: Park, turbine: str, start_us: int, end_us: int
) -> Iterator[pl.DataFrame]:
    """`samples_frame` in parts that each fit in memory."""
    ignored = turbine in park.corrections.ignored
    park = replace(park, corrections=replace(park.corrections, ignored=()))
    store = CorrectedStore(db, park)
    tables = [CorrectionTable(exclude=True)] if ignored else park.corrections.tables_for(turbine)
    for days in store.chunks(turbine, days_of(start_us, end_us)):
        if (rows := store.stored(turbine, days)) and (rows := rows.between(start_us, end_us)):
            cuts_us = [*np.unique(rows.start_us[::_ROWS_AT_ONCE]).tolist(), END_US]
            for period in pairwise(cuts_us):
                part = ranked(db, expanded(rows.between(*period)))
                yield _lines(db, turbine, part, [(table, store.chosen(table, part)) for table in tables])


def corrected_frame(
    db: sqlite3.Connection, park: Park, turbine: str, start_us: int = BEGINNING_US, end_us: int = END_US
) -> pl.DataFrame:
    """A line for each sample that counts, with a column for each signal. A standstill has one for each day."""
    store, frames = CorrectedStore(db, park), [SCHEMA.to_frame().select("time", "interval_s")]
    for days in store.chunks(turbine, days_of(start_us, end_us)):
        if (rows := store.merged(turbine, days)) and (rows := rows.between(start_us, end_us)):
            signals = {
                name: pl.Series(rows.signals[name], nan_to_null=True) for name in SIGNALS if name in rows.signals
            }
            frames.append(_times(rows).with_columns(**signals))
    return pl.concat(frames, how="diagonal")


def _lines(
    db: sqlite3.Connection, turbine: str, rows: Rows, choices: list[tuple[CorrectionTable, Bools]]
) -> pl.DataFrame:
    """A line for each value of some rows. These must have one origin each, and rise in rank within a sample."""
    corrected, sample, position = applied(rows, choices), sample_numbers(rows), np.arange(len(rows))
    stopped = np.any([np.zeros(len(rows), np.bool_), *(chosen for table, chosen in choices if table.stopped)], axis=0)
    lost = lost_their_load(rows, corrected)
    origins, index = distinct(rows.origin)
    facts = describe(db, origins)
    common = _times(rows).with_columns(
        turbine=pl.lit(turbine), file=pl.Series([facts[origin].path for origin in origins]).gather(index), sample=sample
    )
    frames = []
    for name in (name for name in SIGNALS if name in rows.signals):
        stored, values = rows.signals[name], corrected.signals[name]
        excluded = np.isnan(values) | lost
        winner = np.maximum.reduceat(
            np.where(excluded | (rows.marks > 0), -1, position), np.flatnonzero(~rows.repeats)
        )[sample]
        used = np.where(winner < 0, np.nan, values[winner])
        tests = rows.marks & FORGOTTEN > 0, stopped, excluded, values != used, position != winner, values != stored
        outcome = pl.Series(OUTCOMES).gather(np.select(tests, range(len(tests)), len(tests)))
        lines = common.with_columns(
            signal=pl.lit(name), value=stored, outcome=outcome, used_value=pl.Series(used, nan_to_null=True)
        )
        frames.append(lines.filter(~np.isnan(stored)))
    return pl.concat(frames).sort("sample", maintain_order=True).select(SCHEMA.names())


def _times(rows: Rows) -> pl.DataFrame:
    return pl.DataFrame({"time": pl.Series(rows.start_us).cast(_TIME), "interval_s": rows.interval_us / SECOND_US})
