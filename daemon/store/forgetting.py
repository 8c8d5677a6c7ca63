"""Taking values out of account and back in. A forgotten row stays stored, so that a copy of it stays out too."""

import sqlite3
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gearwatch.daemon.store.copies import origins_in, split
from gearwatch.daemon.store.origins import merge
from gearwatch.daemon.store.rows import (
    FORGOTTEN,
    RESOLUTIONS,
    WITHDRAWN,
    Rows,
    beside,
    differ_clearly,
    sample_numbers,
    together,
)
from gearwatch.kernels.arrays import Bools

_CLEAR_LOAD = 10  # In steps of a signal's resolution.


def forgotten(db: sqlite3.Connection, rows: Rows) -> Rows:
    """The rows without the values that count now. Clearly different ones, which lay beneath these, take their place."""
    counting = rows.marks == 0
    live, beneath = rows[counting], np.zeros(len(rows), dtype=np.bool_)
    beneath[counting] = differ_clearly(live, merge(db, live)[sample_numbers(live)])
    return readmitted(rows.marked(~beneath, FORGOTTEN), origins_in(rows[beneath]))


def recalled(rows: Rows) -> Rows:
    """The rows as if none had been forgotten."""
    return replace(rows, hidden=rows.marks & ~FORGOTTEN)[rows.marks & WITHDRAWN == 0]


def readmitted(rows: Rows, origins: Collection[int]) -> Rows:
    """Let the idle rows of some origins count where the loaded rows next to them correct forgotten ones.

    A wrong export and a right one read the same at rest. Leaving those rows out would charge calm as average wind.
    """
    for origin in origins:
        corrects = (rows.marks == 0) & beside(rows, rows.marks & FORGOTTEN > 0)
        corrected_us = split(rows, [origin], corrects)[0].start_us
        if not len(corrected_us):
            continue
        own, others = split(rows, [origin], (rows.marks == 0) | (rows.marks == FORGOTTEN))
        is_correction = (own.marks == 0) & np.isin(own.start_us, corrected_us)
        telling = is_correction | is_loaded(own)
        verdicts, passed = np.concatenate([[False], is_correction[telling], [False]]), np.cumsum(telling)
        follows = ~telling & (verdicts[passed] | verdicts[passed + 1])
        rows = together(others, replace(own, hidden=own.marks * ~follows))
    return rows


def is_loaded(rows: Rows) -> Bools:
    """The rows whose power or torque is clearly not that of rest."""
    loaded = np.zeros(len(rows), dtype=np.bool_)
    for name in rows.signals.keys() & {"power_kw", "rotor_torque_knm", "generator_torque_knm"}:
        values = rows.signals[name]
        loaded |= (values if name == "power_kw" else np.abs(values)) > _CLEAR_LOAD * RESOLUTIONS[name]
    return loaded
