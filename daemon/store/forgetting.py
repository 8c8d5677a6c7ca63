"""Marking rows as forgotten, and undoing that. They stay stored, so that a copy of them can be kept out too."""

import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from gearwatch.daemon.store.copies import by_origins, origins_in, split
from gearwatch.daemon.store.origins import merge
from gearwatch.daemon.store.rows import (
    FORGOTTEN,
    LOADS,
    RESOLUTIONS,
    WITHDRAWN,
    Rows,
    agrees,
    beside,
    collapse,
    differ_clearly,
    matched,
    sample_numbers,
    together,
)
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Bools, Ints

# In steps of a signal's resolution.
_CLEAR_LOAD = 10
_TELLING_LOAD = 100  # Below this, an error of a few per cent hides in the rounding.


def forgotten(db: sqlite3.Connection, rows: Rows, foremost: Rows | None = None) -> Rows:
    """Mark the rows as forgotten, except those that clearly differ from the values that count. These count next.

    `foremost` are the values that count, where a correction or a former name makes them others than the rows' own.
    """
    counting = rows.marks == 0
    live, beneath = rows[counting], np.zeros(len(rows), dtype=np.bool_)
    values = merge(db, live)
    if foremost is not None:
        both = together(values, replace(foremost, origin=np.zeros_like(foremost.origin)))
        values = collapse(both, both.repeats)
        values = values[values.origin != 0]
    beneath[counting] = differ_clearly(live, values[sample_numbers(live)])
    rows = rows.marked(~beneath, FORGOTTEN)
    return _readmitted(rows, origins_in(live), beneath) if beneath.any() else rows


def recalled(rows: Rows) -> Rows:
    """The rows as if none had been forgotten."""
    return replace(rows, hidden=rows.marks & ~FORGOTTEN)[rows.marks & WITHDRAWN == 0]


def readmitted(rows: Rows, origins: Collection[int]) -> Rows:
    """Count the idle rows of a corrected export, although they equal the forgotten ones. `origins` are its files.

    A wrong export and a right one read the same at rest. So an idle row counts if the nearest loaded row on either side
    differs from the forgotten one. Otherwise each calm would become a gap, and be charged as average wind.
    """
    return _readmitted(rows, origins, (rows.marks == 0) & beside(rows, rows.marks & FORGOTTEN > 0))


def resent(new: Rows, old: Rows) -> Bools:
    """Which of the `new` rows repeat values that are forgotten among the `old` ones."""
    if old.hidden is None or not len(new):
        return np.zeros(len(new), dtype=np.bool_)
    both = together(old[is_banned(old)], new)
    is_new = both.marks == 0
    return np.compress(is_new, matched(both, is_new, ~is_new, agrees))


def joined(names: Sequence[Rows]) -> Rows:
    """The rows under a turbine's several names. What is forgotten under one stays out under the others.

    An idle row goes with the loaded rows of its day.
    """
    parts = list(names)
    for (number, own), (_, other) in permutations(enumerate(names), 2):
        if other.hidden is not None:
            again, days = np.zeros(len(own), dtype=np.bool_), own.start_us // DAY_US
            again[own.marks == 0] = resent(own.counting(), other)
            parts[number] = parts[number].marked(again & np.isin(days, days[again & is_loaded(own)]), FORGOTTEN)
    return together(*parts)


def is_banned(rows: Rows) -> Bools:
    """Which rows are forgotten, and not overridden. A new row with their values does not count."""
    return np.asarray(rows.marks & ~WITHDRAWN == FORGOTTEN)


def is_loaded(rows: Rows, steps: float = _CLEAR_LOAD) -> Bools:
    """The rows whose power or torque is clearly not that of rest."""
    loaded = np.zeros(len(rows), dtype=np.bool_)
    for name in rows.signals.keys() & LOADS:
        values = rows.signals[name]
        loaded |= (values if name == "power_kw" else np.abs(values)) > steps * RESOLUTIONS[name]
    return loaded


def _readmitted(rows: Rows, origins: Collection[int], corrects: Bools) -> Rows:
    """Unmark each origin's idle rows that lie next to a row which `corrects` a forgotten one.

    A file without any load, such as a calm day's, is judged by the other files' loaded rows.
    """
    corrections, loaded_us = rows[corrects], rows.start_us[is_loaded(rows, _TELLING_LOAD)]
    repeated_us = rows.start_us[rows.repeats | (by_origins(rows, len) > 1)]
    for origin in origins if len(corrections) else ():
        own, others = split(rows, [origin], (rows.marks == 0) | (rows.marks == FORGOTTEN))
        corrected_us = split(corrections, [origin])[0].start_us
        own_loaded_us = own.start_us[is_loaded(own, _TELLING_LOAD)]
        if len(corrected_us) or len(own_loaded_us):
            follows = _next_to(own.start_us, corrected_us, own_loaded_us)
        else:
            follows = _next_to(own.start_us, corrections.start_us, loaded_us) & np.isin(own.start_us, repeated_us)
        if own.marks[follows].any():
            rows = together(others, replace(own, hidden=own.marks * ~follows))
    return rows


def _next_to(start_us: Ints, corrected_us: Ints, loaded_us: Ints) -> Bools:
    """The times that are neither corrected nor loaded, and whose nearest such time on either side is corrected."""
    telling_us = np.union1d(corrected_us, loaded_us)
    verdicts = np.concatenate([[False], np.isin(telling_us, corrected_us), [False]])
    passed = telling_us.searchsorted(start_us)
    return np.asarray(~np.isin(start_us, telling_us) & (verdicts[passed] | verdicts[passed + 1]))
