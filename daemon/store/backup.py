"""A checked copy of the state, and the way back from one. Neither destroys anything."""

import sqlite3
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from pathlib import Path

from gearwatch.daemon.errors import SettingsError, StateError, UserError
from gearwatch.daemon.store._checksums import RESULTS
from gearwatch.daemon.store._damage import Damage, clear_derived, find_damage
from gearwatch.daemon.store._drafts import draft_file, put_in_place
from gearwatch.daemon.store.database import (
    APPLICATION_ID,
    LOCK_FILE,
    OWN_FILES,
    STATE_FILE,
    check_pages,
    reading_file,
    state_file,
    take_lock,
    upgrade,
)
from gearwatch.daemon.store.failures import DamagedError, errors_as_damage, explained
from gearwatch.daemon.store.guard import HEADER_BYTES, has_write_ahead_log
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.store.succession import objection

_SQLITE_MAGIC = b"SQLite format 3\0"


@dataclass(frozen=True)
class Restored:
    """What a restore has done."""

    turbines: int
    last_sample: str | None
    replaced: Path | None
    """Where the state that was there has gone."""


def back_up(state_dir: Path, target: Path) -> Path:
    """Check all of the last commit, and copy it to a file or into a folder. Only an earlier backup is replaced."""
    if target.is_dir():
        target /= STATE_FILE
    place, path = target.resolve(), state_file(state_dir)
    with explained(path), reading_file(path) as db:
        find_damage(db).refuse_any()
        try:
            if reason := _reason_to_keep(place, db):
                raise SettingsError(f"{target}: {reason}. Nothing was written. Choose another name, or move it aside.")
            with draft_file(place.with_name(f".{place.name}.part")) as (copy, draft):
                _copy(db, copy)
                copy.close()
                draft.replace(place)
        except (OSError, sqlite3.Error, DamagedError) as error:
            raise UserError(
                f"{target}: cannot write the backup: {error}. Check that its folder exists, is yours and has room."
            ) from None
    return target


def restore(state_dir: Path, source: Path, park: str | None = None) -> Restored:
    """Make a backup the state, if its samples are sound and, where a park is named, it is that park's.

    Damaged ledgers and results are left out, and the next pass computes them again.
    """
    if source.is_dir():
        source /= STATE_FILE
    path = state_dir / STATE_FILE
    if source.resolve() == path.resolve():
        raise SettingsError(f"{source}: this is the state itself. Name a backup of it.")
    damage = _check_backup(source)
    with explained(source), _reading_backup(source) as backup:
        status = load_status(backup) if damage.tables.isdisjoint(RESULTS) else None
        if status is not None and park not in (None, status["park"]):
            raise SettingsError(
                f'{source}: it is a backup of the park "{status["park"]}", and this is "{park}". Nothing was changed. '
                "If the park was renamed since, add --force."
            )
        (turbines,) = backup.execute("SELECT count(DISTINCT turbine) FROM blocks").fetchone()
        with explained(path), closing(take_lock(state_dir)), draft_file(Path(f"{path}.new")) as (copy, draft):
            _copy(backup, copy)
            if damage.tables:
                upgrade(copy, source)
                clear_derived(copy, damage)
            copy.close()
            replaced = put_in_place(draft, path)
    if status is None:
        return Restored(turbines, None, replaced)
    results = status["turbines"].values()
    return Restored(len(results), max(filter(None, (r["last_sample"] for r in results)), default=None), replaced)


def _reason_to_keep(target: Path, state: sqlite3.Connection) -> str | None:
    if target.name in (*OWN_FILES, f"{STATE_FILE}-wal", f"{STATE_FILE}-shm") and target.with_name(LOCK_FILE).exists():
        return "this is the state itself, or another park's"
    if not target.exists() or (target.is_file() and not target.stat().st_size):
        return None
    if not _is_gearwatch(header := _header(target)):
        return "this file exists, and is no earlier backup"
    if has_write_ahead_log(header):
        return "this is a park's state, and no backup"
    try:
        with _reading_backup(target) as backup, errors_as_damage():
            return objection(state, backup)
    except DamagedError as error:
        return f"this backup is damaged ({str(error)[:200]})"


def _header(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(HEADER_BYTES)


def _is_gearwatch(header: bytes) -> bool:
    return header.startswith(_SQLITE_MAGIC) and int.from_bytes(header[68:72]) == APPLICATION_ID


def _reading_backup(path: Path) -> AbstractContextManager[sqlite3.Connection]:
    """Open a backup, or a state that was moved aside. Only the latter has a log, and so needs locks."""
    return reading_file(path, immutable=not Path(f"{path}-wal").exists())


def _check_backup(source: Path) -> Damage:
    """Refuse a file that is no backup, or has damaged samples. Gives the damage that can be cleared away."""
    try:
        source.stat()
        if not _is_gearwatch(_header(source)):
            raise SettingsError(f"{source}: this is no backup of gearwatch. Nothing was changed.")
        with _reading_backup(source) as db:
            damage = find_damage(db)
        damage.refuse_lasting()
    except OSError as error:
        raise SettingsError(f"{source}: {error.strerror}. Name a file that `gearwatch backup` has written.") from None
    except sqlite3.Error as error:
        raise StateError(f"{source}: {error}. Nothing was changed. Copy it to a local disk, and try again.") from None
    except DamagedError as error:
        raise StateError(
            f"{source}: this backup is damaged ({str(error)[:200]}). Nothing was changed. Try an earlier one."
        ) from None
    return damage


def _copy(db: sqlite3.Connection, copy: sqlite3.Connection) -> None:
    """Copy a state into one file without a log, and check that it has arrived."""
    db.backup(copy)
    copy.execute("PRAGMA journal_mode = DELETE")
    check_pages(copy)
