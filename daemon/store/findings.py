"""The stored findings: for each day, the samples that conflict, are forgotten, or are affected by a correction."""

import json
import sqlite3
from collections.abc import Iterable
from typing import Any, NamedTuple

from gearwatch.daemon.store.failures import DamagedError


class Finding(NamedTuple):
    """Some samples of one kind, on one day or on all that have any."""

    kind: str
    samples: int
    seconds: float
    """The time that they cover on one day, or on the day that has most."""
    start_us: int
    end_us: int
    file: str = ""
    other: str = ""


def replace_findings(db: sqlite3.Connection, turbine: str, days: range, found: Iterable[tuple[int, Finding]]) -> None:
    """Store the findings of some days, each after its day."""
    db.execute("DELETE FROM findings WHERE turbine = ? AND day >= ? AND day < ?", (turbine, days.start, days.stop))
    db.executemany(
        f"INSERT INTO findings (turbine, day, {', '.join(Finding._fields)}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [(turbine, day, *finding) for day, finding in found],
    )


def sum_findings(db: sqlite3.Connection, turbine: str, days: range) -> list[Finding]:
    """The findings of some days, with like ones as one."""
    found = db.execute(
        "SELECT kind, sum(samples), max(seconds), min(start_us), max(end_us), file, other FROM findings "
        "WHERE turbine = ? AND day >= ? AND day < ? GROUP BY kind, file, other",
        (turbine, days.start, days.stop),
    )
    return list(map(Finding._make, found))


def days_with(db: sqlite3.Connection, turbine: str, kind: str, days: range) -> list[int]:
    """Those of some days that have a finding of a kind."""
    query = "SELECT day FROM findings WHERE turbine = ? AND day >= ? AND day < ? AND kind = ?"
    return [day for (day,) in db.execute(query, (turbine, days.start, days.stop, kind))]


def load_applied(db: sqlite3.Connection, turbine: str) -> Any:
    """What was last given to `save_applied`, or None."""
    row = db.execute("SELECT document FROM applied WHERE turbine = ?", (turbine,)).fetchone()
    try:
        return row and json.loads(row[0])
    except ValueError as error:
        raise DamagedError(f"the corrections of {turbine} cannot be read") from error


def save_applied(db: sqlite3.Connection, turbine: str, applied: object) -> None:
    """Store the names and the corrections that a turbine's entries and findings follow from."""
    db.execute("INSERT OR REPLACE INTO applied VALUES (?, ?)", (turbine, json.dumps(applied)))


def delete_findings(db: sqlite3.Connection, turbine: str) -> None:
    """Remove all that was found of a turbine and applied to it."""
    for table in ("findings", "applied"):
        db.execute(f"DELETE FROM {table} WHERE turbine = ?", (turbine,))
