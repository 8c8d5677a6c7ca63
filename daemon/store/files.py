"""The record of the files that were read, refused or skipped."""

import json
import sqlite3
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import islice
from pathlib import PurePath
from typing import Any, Literal

from gearwatch.daemon.store.failures import DamagedError

Outcome = Literal["read", "refused", "skipped"]

OVERDUE_US = 0
"""The `due_us` of a file that must be read again from its start: after a repair, or if its future rows were dropped
under format version 1, which kept no such time."""

_COLUMNS = "path, fingerprint, size, seen_ns, modified_ns, bookmark, outcome, unfinished, details, id, checksum"
_DETAILS = ("reason", "warnings", "rows", "producing_rows", "implausible_rows", "overwritten", "due_us", "is_export")


@dataclass(frozen=True, slots=True)
class FileRecord:
    """What is known of one file under one set of reading settings."""

    path: str
    fingerprint: str
    size: int = -1
    seen_ns: int = 0
    modified_ns: int = 0
    """Its rank: the earliest time of modification at which its present bytes were seen, under any name."""
    bookmark: str | None = None
    outcome: Outcome = "read"
    unfinished: bool = False
    """Whether to look at it again even if it does not change."""
    reason: str | None = None
    """Why it was refused or skipped."""
    warnings: list[str] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)
    """Its rows by outcome, judged alone: "accepted", "joined" to an accepted one, or why they were dropped."""
    producing_rows: int = 0
    implausible_rows: int = 0
    overwritten: bool = False
    """Whether the store may hold rows that it no longer has."""
    id: int | None = None
    checksum: str | None = None
    due_us: int | None = None
    """When to read it again, because rows that lay in the future will have come."""
    is_export: bool | None = None
    """Whether a skipped file seems to be an export all the same. None if an earlier release skipped it."""

    @property
    def origin(self) -> int:
        """The id of a record that has been saved, which is the origin of its file's rows."""
        assert self.id is not None
        return self.id


def printable_path(path: str) -> str:
    """A path for a message, with a line end or the like written as an escape."""
    return path if path.isprintable() else repr(path)[1:-1]


def records_of(db: sqlite3.Connection, path: str) -> list[FileRecord]:
    """A file's records, under whatever settings it was read."""
    return [_record(row) for row in db.execute(f"SELECT {_COLUMNS} FROM files WHERE path = ?", (path,))]


def find_record(db: sqlite3.Connection, path: str, fingerprint: str) -> FileRecord | None:
    """A file's record under some reading settings."""
    return next((record for record in records_of(db, path) if record.fingerprint == fingerprint), None)


def record_by_id(db: sqlite3.Connection, file: int) -> FileRecord:
    """The record that has an id. Raises DamagedError if there is none."""
    if row := db.execute(f"SELECT {_COLUMNS} FROM files WHERE id = ?", (file,)).fetchone():
        return _record(row)
    raise DamagedError(f"the record of file {file} is missing")


def newest_named(db: sqlite3.Connection, name: str, but: Container[str], most: int) -> list[FileRecord]:
    """The newest records of the files that have a name, in any folder, but for some paths."""
    found = db.execute("SELECT path FROM files WHERE name = ? ORDER BY seen_ns DESC", (name,)).fetchall()
    paths = islice((path for (path,) in found if path not in but), most)
    return [record for path in paths for record in records_of(db, path)]


def any_of_size(db: sqlite3.Connection, size: int) -> bool:
    """Whether any file has had a number of bytes. If not, a new file of that size is no copy of one."""
    return db.execute("SELECT 1 FROM files WHERE size = ?", (size,)).fetchone() is not None


def namesakes(db: sqlite3.Connection, path: str, fingerprint: str) -> list[FileRecord]:
    """Deprecated: use `newest_named`. The records of the files of the same name that were read under other settings."""
    query = f"SELECT {_COLUMNS} FROM files WHERE name = ?1 AND fingerprint {{}} ?2 AND bookmark NOT NULL"
    found = db.execute(f"{query.format('<')} UNION ALL {query.format('>')}", (PurePath(path).name, fingerprint))
    return list(map(_record, found))


def twins(db: sqlite3.Connection, checksum: str, later_than_ns: int = -(2**63)) -> list[FileRecord]:
    """The records of the files that had certain bytes, perhaps only those that rank above a time."""
    query = f"SELECT {_COLUMNS} FROM files WHERE checksum = ? AND modified_ns > ?"
    return list(map(_record, db.execute(query, (checksum, later_than_ns))))


def first_seen_ns(db: sqlite3.Connection, checksum: str, modified_ns: int) -> int:
    """The earliest time of modification at which some bytes were seen: `modified_ns`, or a stored file's."""
    (earliest_ns,) = db.execute("SELECT min(modified_ns) FROM files WHERE checksum = ?", (checksum,)).fetchone()
    return modified_ns if earliest_ns is None else min(modified_ns, int(earliest_ns))


def paths_read_without(db: sqlite3.Connection, fingerprints: Container[str]) -> dict[int, str]:
    """By id, the files that have given rows under other reading settings than some."""
    found = db.execute("SELECT id, path, fingerprint FROM files WHERE bookmark NOT NULL")
    return {file: path for file, path, fingerprint in found if fingerprint not in fingerprints}


def any_other_settings(db: sqlite3.Connection, fingerprint: str) -> bool:
    """Deprecated. Whether any file has been tried under other reading settings."""
    query = "SELECT 1 FROM files WHERE fingerprint < ?1 UNION ALL SELECT 1 FROM files WHERE fingerprint > ?1 LIMIT 1"
    return db.execute(query, (fingerprint,)).fetchone() is not None


def paths_read_with(db: sqlite3.Connection, fingerprint: str) -> dict[int, str]:
    """Deprecated. By id, the files that have given rows under some reading settings."""
    return dict(db.execute("SELECT id, path FROM files WHERE fingerprint = ? AND bookmark NOT NULL", (fingerprint,)))


def any_read_with(db: sqlite3.Connection, fingerprint: str) -> bool:
    """Whether some reading settings have ever worked."""
    query = "SELECT 1 FROM files WHERE fingerprint = ? AND bookmark NOT NULL"
    return db.execute(query, (fingerprint,)).fetchone() is not None


def any_overwritten(db: sqlite3.Connection, fingerprint: str) -> bool:
    """Deprecated. Whether a file has been overwritten while some reading settings applied."""
    query = "SELECT 1 FROM files WHERE fingerprint = ? AND json_extract(details, '$.overwritten')"
    return db.execute(query, (fingerprint,)).fetchone() is not None


def save_record(db: sqlite3.Connection, record: FileRecord, previous: FileRecord | None = None) -> int:
    """Store a record in the place of the previous one, and give its id."""
    details = json.dumps({name: getattr(record, name) for name in _DETAILS})
    cursor = db.execute(
        f"INSERT OR REPLACE INTO files ({_COLUMNS}, name) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            *(record.path, record.fingerprint, record.size, record.seen_ns, record.modified_ns, record.bookmark),
            *(record.outcome, record.unfinished, details, record.id, record.checksum, PurePath(record.path).name),
        ),
    )
    _count_rows(db, added=record.rows, removed=previous.rows if previous else {})
    assert cursor.lastrowid is not None
    return cursor.lastrowid


def delete_record(db: sqlite3.Connection, record: FileRecord) -> None:
    """Remove a record whose rows have been withdrawn or detached."""
    db.execute("DELETE FROM files WHERE id = ?", (record.id,))
    _count_rows(db, added={}, removed=record.rows)


def row_counts(db: sqlite3.Connection) -> dict[str, int]:
    """The rows of all files by outcome, those of deleted files included. The accepted ones are stored, and count."""
    rows = Counter(dict(db.execute("SELECT outcome, rows FROM row_counts")))
    sums = db.execute("SELECT total(accepted), total(duplicate), total(forgotten) FROM counts").fetchone()
    accepted, duplicate, rows["forgotten"] = map(int, sums)
    rows["accepted"], rows["duplicate"] = accepted + rows.pop("joined", 0), rows["duplicate"] + duplicate
    return {"accepted": 0} | {outcome: count for outcome, count in sorted(rows.items()) if count}


def recount_rows(db: sqlite3.Connection) -> None:
    """Fill the empty table of the sums over the files' records."""
    db.execute("INSERT INTO row_counts SELECT key, sum(value) FROM files, json_each(details, '$.rows') GROUP BY key")


def _count_rows(db: sqlite3.Connection, added: dict[str, int], removed: dict[str, int]) -> None:
    change = Counter(added)
    change.subtract(removed)
    db.executemany(
        "INSERT INTO row_counts VALUES (?, ?) ON CONFLICT (outcome) DO UPDATE SET rows = rows + excluded.rows",
        [(outcome, rows) for outcome, rows in change.items() if rows],
    )


def _record(row: tuple[Any, ...]) -> FileRecord:
    path, fingerprint, size, seen_ns, modified_ns, bookmark, outcome, unfinished, details, file, checksum = row
    try:
        more = json.loads(details)
        if not more.keys() <= set(_DETAILS) or "rows" not in more or not isinstance(path, str):
            raise ValueError(details)
    except (ValueError, TypeError, AttributeError) as error:
        raise DamagedError(f"the record of {path} cannot be read") from error
    if "due_us" not in more and more["rows"].get("future_time"):
        more["due_us"] = OVERDUE_US
    return FileRecord(
        path,
        fingerprint,
        size,
        seen_ns,
        modified_ns,
        bookmark,
        outcome,
        bool(unfinished),
        id=file,
        checksum=checksum,
        **more,
    )
