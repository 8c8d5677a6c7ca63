"""The state's format version, and the way from each earlier one."""

import json
import logging
import sqlite3
from contextlib import closing
from importlib import resources
from itertools import groupby
from pathlib import PurePath

from gearwatch.daemon.store import _checksums

log = logging.getLogger(__name__)

FORMAT_VERSION = 3

_REBUILT = ("blocks", "files")


def schema() -> str:
    """The statements that make the tables of the current version."""
    return resources.files("gearwatch.daemon.store").joinpath("schema.sql").read_text(encoding="utf-8")


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Bring the tables of an earlier version up to date, inside the caller's transaction."""
    log.info(
        "Converting the state from format version %d to %d. Earlier releases cannot open it then.",
        version,
        FORMAT_VERSION,
    )
    if version == 1:
        _rebuild_version_1(db)
    for _, _, statement in _missing_parts(db):
        db.execute(statement)
    _checksums.reset(db)


def _rebuild_version_1(db: sqlite3.Connection) -> None:
    for index in ("contested_blocks", "files_by_fingerprint"):
        db.execute(f"DROP INDEX {index}")
    db.execute("DROP TABLE entries")  # No later version shares a ledger's key, so the next pass books them anew.
    db.execute("DELETE FROM ledgers")
    for table in _REBUILT:
        db.execute(f"ALTER TABLE {table} RENAME TO old_{table}")
    for _, _, statement in _missing_parts(db):
        db.execute(statement)
    _copy_files(db)
    _copy_blocks(db)
    for table in _REBUILT:
        db.execute(f"DROP TABLE old_{table}")


def present(db: sqlite3.Connection, version: int) -> None:
    """Let a read-only connection see the tables of an earlier version as the current ones."""
    if version > 1:  # Version 3 has only added the checksums.
        return
    for kind, name, statement in _missing_parts(db):
        if kind == "table" and name != "counts":
            db.execute(statement.replace("CREATE TABLE", "CREATE TEMP TABLE", 1))
    db.execute(
        "CREATE TEMP VIEW blocks AS "
        "SELECT rowid, *, day AS last_day, rows AS accepted, 0 AS duplicate, 0 AS forgotten FROM main.blocks"
    )
    db.execute(
        "CREATE TEMP VIEW counts AS "
        "SELECT turbine, sum(rows) AS accepted, 0 AS duplicate, 0 AS forgotten FROM main.blocks GROUP BY turbine"
    )
    db.execute("CREATE TEMP VIEW files AS SELECT *, NULL AS checksum, '' AS name FROM main.files")


def _missing_parts(db: sqlite3.Connection) -> list[tuple[str, str, str]]:
    """The kind, name and statement of all in schema.sql that a state lacks. Running the script itself would commit."""
    names = {name for (name,) in db.execute("SELECT name FROM main.sqlite_master")}
    with closing(sqlite3.connect(":memory:")) as current:
        current.executescript(schema())
        parts = current.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL ORDER BY rowid")
        return [(kind, name, statement) for kind, name, statement in parts if name not in names]


def _copy_files(db: sqlite3.Connection) -> None:
    db.create_function("last_part", 1, lambda path: PurePath(path).name)
    db.create_function("checksum_in", 2, _checksum_in)
    db.execute("INSERT INTO files SELECT *, checksum_in(bookmark, size), last_part(path) FROM old_files")


def _checksum_in(bookmark: str | None, size: int) -> str | None:
    """A file's checksum, if its bookmark's digest covers all of it. It does not where the last line has no end."""
    mark = json.loads(bookmark or "{}")
    return str(mark["digest"]) if mark.get("offset") == size else None


def _copy_blocks(db: sqlite3.Connection) -> None:
    # `status` imports this module, and must not wait for NumPy.
    from gearwatch.daemon.store.blocks import MOST_DAYS, Block, unpack
    from gearwatch.daemon.store.copies import origins_in
    from gearwatch.daemon.store.samples import chunks_of, save_blocks

    extents = db.execute("SELECT turbine, day, day, rows FROM old_blocks ORDER BY turbine, day").fetchall()
    where = "FROM old_blocks WHERE turbine = ? AND day >= ? AND day < ?"
    for (turbine, _), run in groupby(extents, lambda extent: (extent[0], extent[1] // MOST_DAYS)):
        own = [extent[1:] for extent in run]
        for days in chunks_of(own, range(own[0][0], own[-1][0] + 1)):
            place = turbine, days.start, days.stop
            blocks = db.execute(f"SELECT day, rows, contested, signals, data {where} ORDER BY day", place)
            rows = unpack([Block(*block) for block in blocks])
            db.execute(f"DELETE {where}", place)  # The new blocks take their pages, so the file hardly grows.
            save_blocks(db, turbine, rows)
            formers = [(origin,) for origin in origins_in(rows) if origin < 0]
            db.executemany("INSERT OR IGNORE INTO formers VALUES (?, NULL)", formers)
