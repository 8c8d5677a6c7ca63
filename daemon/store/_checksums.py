"""Checksums of the state's tables, which triggers keep up to date with every write.

A table's checksum is the sum of a hash of each row, so a write only adds or subtracts the rows that it touches.
Compressed data carries its own checksum, and is left out. Later releases must compute the same hashes.
"""

import sqlite3
from collections.abc import Iterable

import xxhash

SAMPLES = "blocks"
FILE_RECORDS = ("files", "formers", "paths", "moves", "spans", "silent")
RESULTS = ("results", "park")
DERIVED = (*RESULTS, "ledgers", "entries", "findings", "applied", "counts", "row_counts", "writers")
"""The tables that can be emptied or computed again without losing a sample."""
TABLES = (SAMPLES, *FILE_RECORDS, *DERIVED)

SCHEMA = "sqlite_master"
PART_DAYS = 32
"""The samples have a checksum for each turbine and so many days, so that damage can be told from the sound rest."""

_HASH_BITS = 40  # SQLite refuses a sum beyond 63 bits.


def keep_up_to_date(db: sqlite3.Connection) -> None:
    """Make every write through a connection update the checksums. Other programs' writes will show as damage."""
    db.execute("PRAGMA recursive_triggers = ON")  # So that the row which REPLACE removes is subtracted.
    for table in TABLES:
        new, old = (_adding(db, table, row, sign) for row, sign in (("new", "+"), ("old", "-")))
        for event, steps in (("INSERT", new), ("DELETE", old), ("UPDATE", old + new)):
            db.execute(f"CREATE TEMP TRIGGER {table}_{event} AFTER {event} ON main.{table} BEGIN {steps} END")


def add_hash_function(db: sqlite3.Connection) -> None:
    """Give a connection the SQL function that the rest of this module needs. Call it once."""
    db.create_function("row_hash", -1, _row_hash, deterministic=True)


def stored(db: sqlite3.Connection, table: str) -> dict[bytes, int]:
    """The checksums that were kept for a table, by part."""
    query = "SELECT CAST(part AS BLOB), total FROM checksums WHERE name = ? AND total != 0"
    return dict(db.execute(query, (table,)))


def computed(db: sqlite3.Connection, table: str) -> dict[bytes, int]:
    """The checksums of what a table holds now, by part."""
    query = f"SELECT CAST({part_sql(table)} AS BLOB), sum({hash_sql(db, table)}) FROM main.{table} AS it NOT INDEXED"
    own = "WHERE name NOT LIKE 'sqlite_stat%'" if table == SCHEMA else ""  # ANALYZE adds these.
    return {part: total for part, total in db.execute(f"{query} {own} GROUP BY 1") if total}


def reset(db: sqlite3.Connection, tables: Iterable[str] = (SCHEMA, *TABLES)) -> None:
    """Take what some tables hold now as sound."""
    for table in tables:
        db.execute("DELETE FROM checksums WHERE name = ?", (table,))
        totals = [(table, part, total) for part, total in computed(db, table).items()]
        db.executemany("INSERT INTO checksums VALUES (?, CAST(? AS TEXT), ?)", totals)


def part_sql(table: str, row: str = "it") -> str:
    """The SQL for the part of a table that a row belongs to. For samples that is the first day and the turbine."""
    return f"({row}.day & -{PART_DAYS}) || ' ' || {row}.turbine" if table == SAMPLES else "''"


def hash_sql(db: sqlite3.Connection, table: str, row: str = "it") -> str:
    """The SQL for the hash of a row. Text is hashed as bytes, since damaged text may not decode."""
    values = []
    for _, name, kind, *_ in db.execute(f"PRAGMA main.table_info({table})").fetchall():
        if kind == "TEXT":
            values += [f"CAST({row}.{name} AS BLOB)", f"typeof({row}.{name}) = 'text'"]
        elif kind != "BLOB" and name != "rootpage":
            values.append(f"{row}.{name}")
    return f"row_hash({', '.join(values)})"


def _adding(db: sqlite3.Connection, table: str, row: str, sign: str) -> str:
    return (
        f"INSERT INTO checksums VALUES ('{table}', {part_sql(table, row)}, {sign}{hash_sql(db, table, row)}) "
        "ON CONFLICT (name, part) DO UPDATE SET total = total + excluded.total;"
    )


def _row_hash(*values: object) -> int:
    short = [xxhash.xxh3_64_intdigest(value) if type(value) is bytes else value for value in values]
    return xxhash.xxh3_64_intdigest(repr(short).encode()) >> (64 - _HASH_BITS)
