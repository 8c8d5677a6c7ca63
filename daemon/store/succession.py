"""Whether a state may take the place of a backup: it must be the same park's, and not have been lost since."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gearwatch.daemon.store.blocks import Block, unpack
from gearwatch.daemon.store.lineage import descends
from gearwatch.daemon.store.results import load_report
from gearwatch.daemon.store.samples import ALL_DAYS
from gearwatch.daemon.units import DAY_US

_BLOCKS = "SELECT turbine, day, rows, contested, signals, data FROM main.blocks"
_MOST_WITHDRAWN = 0.5  # Edited settings and files that are sent again withdraw values, but hardly most of them.
_ROWS_AT_ONCE = 50_000

_Points = NDArray[np.complex128]
"""The measured values of a signal, each with its start as one number that sorts and compares."""


@dataclass
class _Values:
    """Counts of measured values. Blocks that are alike in both files are not opened, and count by their size."""

    in_backup: int = 0
    missing: int = 0
    different: int = 0
    new: int = 0


def objection(state: sqlite3.Connection, backup: sqlite3.Connection) -> str | None:
    """Why the state must not replace the backup, or None if it may."""
    continued = descends(state, backup)
    names = park_name(backup), park_name(state)
    if not continued and all(names) and names[0] != names[1]:
        return f'it is a backup of the park "{names[0]}", and this is "{names[1]}"'
    values = _compare(state, backup)
    lost = values.missing - values.new - _MOST_WITHDRAWN * values.in_backup if continued else values.missing
    if lost > 0:
        return (
            f"it holds {values.missing:,} measured values that the state lacks. If the state was lost or started "
            "afresh, `gearwatch restore` brings them back"
        )
    if not continued and 2 * values.different > values.in_backup:
        return "most of its values differ from the state's, so it is a backup of another park or of other settings"
    return None


def park_name(db: sqlite3.Connection) -> str | None:
    """The park's name at the last commit."""
    report = load_report(db)
    return None if report is None else report["park"]


def stored_blocks(db: sqlite3.Connection) -> Iterator[tuple[str, Block]]:
    """Deprecated. Every block, with its turbine."""
    return ((turbine, Block(*block)) for turbine, *block in db.execute(_BLOCKS))


def _compare(state: sqlite3.Connection, backup: sqlite3.Connection) -> _Values:
    values = _Values()
    turbines = {name for db in (state, backup) for (name,) in db.execute("SELECT DISTINCT turbine FROM main.blocks")}
    for turbine in turbines:
        for days in _runs_of_days(turbine, state, backup):
            new, old = (_blocks_touching(db, turbine, days) for db in (state, backup))
            if new == old:
                values.in_backup += sum(b.rows * len(b.signal_names) for b in old if b.day in days)
            else:
                _compare_points(_points(new, days), _points(old, days), values)
    return values


def _runs_of_days(turbine: str, *states: sqlite3.Connection) -> Iterator[range]:
    """Runs that cover all time, and whose rows fit in memory."""
    query = "SELECT day, rows FROM main.blocks WHERE turbine = ?"
    first, held = ALL_DAYS.start, 0
    for day, rows in sorted(size for db in states for size in db.execute(query, (turbine,))):
        if held > _ROWS_AT_ONCE and day > first:
            yield range(first, day)
            first, held = day, 0
        held += rows
    yield range(first, ALL_DAYS.stop)


def _blocks_touching(db: sqlite3.Connection, turbine: str, days: range) -> list[Block]:
    """A turbine's blocks that begin within some days, and the last one before, which may reach into them."""
    earliest = "SELECT coalesce(max(day), :first) FROM main.blocks WHERE turbine = :turbine AND day <= :first"
    found = db.execute(
        f"{_BLOCKS} WHERE turbine = :turbine AND day >= ({earliest}) AND day < :end ORDER BY day",
        {"turbine": turbine, "first": days.start, "end": days.stop},
    )
    return [Block(*block) for _, *block in found]


def _points(blocks: list[Block], days: range) -> dict[str, _Points]:
    if not blocks:
        return {}
    rows = unpack(blocks)
    within = (rows.start_us >= days.start * DAY_US) & (rows.start_us < days.stop * DAY_US)
    return {name: (rows.start_us + 1j * values)[within & ~np.isnan(values)] for name, values in rows.signals.items()}


def _compare_points(new: dict[str, _Points], old: dict[str, _Points], values: _Values) -> None:
    for signal in {*new, *old}:
        now, before = (points.get(signal, np.empty(0, np.complex128)) for points in (new, old))
        starts_now, starts_before = np.unique(now.real), np.unique(before.real)
        shared = len(np.intersect1d(starts_now, starts_before, assume_unique=True))
        values.in_backup += len(starts_before)
        values.missing += len(starts_before) - shared
        values.new += len(starts_now) - shared
        values.different += shared - len(np.unique(np.intersect1d(now, before).real))
