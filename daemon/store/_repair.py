"""Making a sound state of a damaged one, by copying all the samples and records of files that can be trusted."""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gearwatch.daemon.errors import StateError
from gearwatch.daemon.store import _checksums, files
from gearwatch.daemon.store._checksums import FILE_RECORDS, SAMPLES
from gearwatch.daemon.store._damage import Days, find_damage
from gearwatch.daemon.store._drafts import draft_file, put_in_place
from gearwatch.daemon.store.blocks import Block, unpack
from gearwatch.daemon.store.copies import given_by, origins_in
from gearwatch.daemon.store.database import STATE_FILE, create_tables, reading_file, state_file, take_lock
from gearwatch.daemon.store.failures import DamagedError, explained, is_damage
from gearwatch.daemon.store.samples import days_in, save_blocks, widen_span

_FAILURES = (sqlite3.Error, UnicodeDecodeError, DamagedError)


@dataclass
class Repaired:
    """What a repair has done."""

    lost: list[Days] = field(default_factory=list)
    """The samples that were left out."""
    doubts_records: bool = False
    """Whether the record of the files was damaged."""
    may_lack_more: bool = False
    """Whether some samples could not even be listed."""
    replaced: Path | None = None
    """Where the damaged state has gone."""


def repair(state_dir: Path) -> Repaired | None:
    """Replace a damaged state with its sound part, and keep the damaged file beside it. None if it is sound."""
    path, done = state_file(state_dir), Repaired()
    with explained(path), closing(take_lock(state_dir)), draft_file(state_dir / f"{STATE_FILE}.new") as (new, draft):
        try:
            with reading_file(path) as old:
                with suppress(DamagedError):
                    find_damage(old).refuse_any()
                    return None
                create_tables(new)
                new.execute("BEGIN")
                _copy_records(old, new, done)
                _copy_samples(old, new, done)
        except _FAILURES as error:
            if not is_damage(error):
                raise
            raise StateError(
                f"{path}: the state is too damaged to be repaired ({str(error)[:200]}), and has been left as it is. "
                "Restore a backup, or move the folder aside to start again from the exports that are still on disk."
            ) from error
        _read_files_again(new, done)
        _checksums.reset(new)
        new.commit()
        new.close()
        done.replaced = put_in_place(draft, path)
    return done


def _copy_records(old: sqlite3.Connection, new: sqlite3.Connection, done: Repaired) -> None:
    """Damage here cannot be traced to one record, so all that can be read are kept. `spans` is made anew."""
    for table in FILE_RECORDS:
        try:
            done.doubts_records |= _stored(old, table) not in (None, _checksums.computed(old, table))
        except _FAILURES:
            done.doubts_records |= _stored(old, table) is not None
    for (file,) in _found(old, "SELECT id FROM files", "SELECT id FROM files ORDER BY path, fingerprint"):
        try:
            files.save_record(new, files.record_by_id(old, file))
        except _FAILURES:
            done.doubts_records = True
    for table in ("formers", "paths", "moves", "silent"):
        for row in _found(old, f"SELECT * FROM {table}"):
            with suppress(sqlite3.IntegrityError):
                new.execute(f"INSERT INTO {table} VALUES (?, ?)", row)


def _copy_samples(old: sqlite3.Connection, new: sqlite3.Connection, done: Repaired) -> None:
    """Copy the blocks whose data can be unpacked, in the parts that still give their checksum."""
    places = _found(old, "SELECT rowid FROM main.blocks NOT INDEXED", "SELECT rowid FROM main.blocks ORDER BY turbine")
    stored, parts, totals = _stored(old, SAMPLES), dict[int, bytes](), Counter[bytes]()
    query = f"SELECT CAST({_checksums.part_sql(SAMPLES)} AS BLOB), {_checksums.hash_sql(old, SAMPLES)}"
    for (rowid,) in places:
        for part, row_hash in _found(old, f"{query} FROM main.blocks AS it WHERE rowid = {rowid}"):
            parts[rowid] = part
            totals[part] += row_hash
    # Checksums are compared by value, so a part whose name alone is damaged costs no samples.
    kept, found = set((stored or totals).values()), set(totals.values())
    done.lost += [Days.of_part(part) for part, total in (stored or {}).items() if total not in found]
    done.may_lack_more = not stored and len(parts) < len(places)
    for rowid, part in parts.items():
        if totals[part] in kept or not done.lost:
            _copy_block(old, new, rowid, part, done)


def _copy_block(old: sqlite3.Connection, new: sqlite3.Connection, rowid: int, part: bytes, done: Repaired) -> None:
    days = Days.of_part(part)
    try:
        days = Days(*old.execute("SELECT turbine, day, last_day FROM blocks WHERE rowid = ?", (rowid,)).fetchone())
        query = "SELECT day, rows, contested, signals, data FROM main.blocks WHERE rowid = ?"
        rows = unpack([Block(*old.execute(query, (rowid,)).fetchone())])
    except _FAILURES as error:
        if not is_damage(error):
            raise
        done.lost.append(days)
        return
    save_blocks(new, days.turbine, rows, len(rows))
    for file in (origin for origin in origins_in(rows) if origin > 0):
        own = days_in(rows.start_us[given_by(rows, [file])])
        widen_span(new, file, days.turbine, range(own[0], own[-1] + 1))


def _read_files_again(new: sqlite3.Connection, done: Repaired) -> None:
    """Have the next pass read every file from its start, to fill in what the exports on disk still hold."""
    if done.lost or done.doubts_records or done.may_lack_more:
        for (file,) in new.execute("SELECT id FROM files").fetchall():
            record = files.record_by_id(new, file)
            files.save_record(new, replace(record, due_us=files.OVERDUE_US), record)
    # A new file must not get the id of a record that was lost, whose rows are still stored.
    new.execute("DELETE FROM sqlite_sequence")
    new.execute("INSERT INTO sqlite_sequence SELECT 'files', coalesce(max(file), 0) FROM spans")


def _stored(old: sqlite3.Connection, table: str) -> dict[bytes, int] | None:
    """A table's checksums, or None if the state is too old to have any, or they cannot be read."""
    with suppress(*_FAILURES):
        if old.execute("SELECT 1 FROM main.checksums").fetchone():
            return _checksums.stored(old, table)
    return None


def _found(db: sqlite3.Connection, *queries: str) -> list[tuple[Any, ...]]:
    """The distinct rows that some queries give before they meet damage. One may get past what stops another."""
    return list(dict.fromkeys(row for query in queries for row in _until_damage(db, query)))


def _until_damage(db: sqlite3.Connection, query: str) -> Iterator[tuple[Any, ...]]:
    try:
        yield from db.execute(query)
    except _FAILURES as error:
        if not is_damage(error):
            raise
