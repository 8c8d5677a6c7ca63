"""Where stored rows came from, and which of two origins goes first.

An origin is the id of the file that holds the row, or a negative `former_origin` if it has been overwritten since.
"""

import json
import sqlite3
from collections.abc import Collection
from typing import NamedTuple

from gearwatch.daemon.store.copies import by_origins, origins_in
from gearwatch.daemon.store.rows import Rows, collapse

UNNAMED = "(an overwritten file)"
"""Stands for the path that format version 1 did not keep of overwritten and forgotten rows."""

# `new_former` sets files of one time a nanosecond apart. That must not rank them by when they were overwritten.
_FIRST_OF_ITS_TIME = (
    "SELECT run.origin FROM formers AS run WHERE run.origin >= formers.origin "
    "AND run.origin + 1 NOT IN (SELECT origin FROM formers) ORDER BY run.origin LIMIT 1"
)


class Origin(NamedTuple):
    """What is known of the file that rows came from. Origins sort by rank, and then by path and settings."""

    modified_ns: int
    path: str
    fingerprint: str = ""
    checksum: str = ""


def former_origin(modified_ns: int) -> int:
    """The origin of rows that were in a file, last modified at that time, which has since been overwritten."""
    return -max(modified_ns, 1)


def new_former(db: sqlite3.Connection, path: str, modified_ns: int) -> int:
    """Make the origin for a file's overwritten rows, and save its path. Origins of one time lie a nanosecond apart."""
    db.execute("INSERT OR IGNORE INTO paths (path) VALUES (?)", (path,))
    (number,) = db.execute("SELECT id FROM paths WHERE path = ?", (path,)).fetchone()
    origin = former_origin(max(modified_ns, 2))
    for taken, owner in db.execute("SELECT * FROM formers WHERE origin <= ? ORDER BY origin DESC", (origin,)):
        if taken != origin or owner == number:
            break
        origin -= 1
    db.execute("INSERT OR IGNORE INTO formers VALUES (?, ?)", (origin, number))
    return origin


def describe(db: sqlite3.Connection, origins: Collection[int]) -> dict[int, Origin]:
    """What is known of some origins."""
    found = {origin: Origin(max(-origin, 0), UNNAMED) for origin in origins}
    for origin, *facts in db.execute(
        "SELECT id, modified_ns, path, fingerprint, coalesce(checksum, '') FROM files "
        "WHERE id IN (SELECT value FROM json_each(?1)) UNION ALL "
        f"SELECT origin, -({_FIRST_OF_ITS_TIME}), paths.path, '', '' FROM formers JOIN paths ON id = formers.path "
        "WHERE origin IN (SELECT value FROM json_each(?1))",
        (json.dumps(list(origins)),),
    ):
        found[origin] = Origin(*facts)
    return found


def ranked(db: sqlite3.Connection, rows: Rows) -> Rows:
    """The rows, with those of a sample by rising rank. Hidden ones come first."""
    if not rows.repeats.any():
        return rows
    origins = describe(db, origins_in(rows))
    rank = {origin: place for place, origin in enumerate(sorted(origins, key=origins.__getitem__), start=1)}
    return rows.sorted_by(by_origins(rows, lambda group: max(map(rank.__getitem__, group))) * (rows.marks == 0))


def merge(db: sqlite3.Connection, rows: Rows) -> Rows:
    """One row for each sample that counts. Of two values, that of the higher ranked file counts."""
    rows = ranked(db, rows.counting())
    return collapse(rows, rows.repeats)
