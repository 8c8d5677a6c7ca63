"""A safe copy of the state, and the way back from one. Neither destroys anything."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from gearwatch.daemon.errors import SettingsError, StateError, UserError
from gearwatch.daemon.store.blocks import unpack
from gearwatch.daemon.store.database import (
    APPLICATION_ID,
    LOCK_FILE,
    OWN_FILES,
    STATE_FILE,
    check_pages,
    reading,
    reading_file,
    take_lock,
)
from gearwatch.daemon.store.failures import DamagedError, explained
from gearwatch.daemon.store.guard import HEADER_BYTES, has_write_ahead_log
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.store.succession import objection, stored_blocks

_SQLITE_MAGIC = b"SQLite format 3\0"


@dataclass(frozen=True)
class Restored:
    """What a restore has done."""

    turbines: int
    last_sample: str | None
    replaced: Path | None
    """Where the state that was there has gone."""


def back_up(state_dir: Path, target: Path) -> Path:
    """Copy the last commit to a file or into a folder. Only an earlier backup of the same is replaced."""
    if target.is_dir():
        target /= STATE_FILE
    place = target.resolve()
    with reading(state_dir) as db:
        try:
            if reason := _reason_to_keep(place, db):
                raise SettingsError(f"{target}: {reason}. Nothing was written. Choose another name, or move it aside.")
            with _draft(db, place.with_name(f".{place.name}.part")) as draft:
                draft.replace(place)
        except (OSError, sqlite3.OperationalError) as error:
            raise UserError(
                f"{target}: cannot write the backup: {error}. Check that its folder exists, is yours and has room."
            ) from None
    return target


def restore(state_dir: Path, source: Path, park: str | None = None) -> Restored:
    """Make a backup the state, once it has proved sound and, if a park is named, to be that park's."""
    if source.is_dir():
        source /= STATE_FILE
    path = state_dir / STATE_FILE
    if source.resolve() == path.resolve():
        raise SettingsError(f"{source}: this is the state itself. Name a backup of it.")
    _check_backup(source)
    with explained(source), reading_file(source) as backup:
        status = load_status(backup)
        if status is not None and park not in (None, status["park"]):
            raise SettingsError(
                f'{source}: it is a backup of the park "{status["park"]}", and this is "{park}". Nothing was changed. '
                "If the park was renamed since, add --force."
            )
        with explained(path), closing(take_lock(state_dir)), _draft(backup, Path(f"{path}.new")) as draft:
            _hand_to_owner(state_dir, draft, state_dir / LOCK_FILE)
            replaced = _move_aside(path)
            draft.replace(path)
    results = status["turbines"].values() if status else ()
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
        with reading_file(target) as backup:
            return objection(state, backup)
    except (sqlite3.DatabaseError, DamagedError) as error:
        return f"this backup or the state is damaged ({str(error)[:200]})"


def _header(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(HEADER_BYTES)


def _is_gearwatch(header: bytes) -> bool:
    return header.startswith(_SQLITE_MAGIC) and int.from_bytes(header[68:72]) == APPLICATION_ID


def _check_backup(source: Path) -> None:
    """Its structure, its results and all its samples."""
    try:
        source.stat()
        if not _is_gearwatch(_header(source)):
            raise SettingsError(f"{source}: this is no backup of gearwatch. Nothing was changed.")
        with reading_file(source) as db:
            check_pages(db)
            load_status(db)
            for _, block in stored_blocks(db):
                unpack([block])
    except OSError as error:
        raise SettingsError(f"{source}: {error.strerror}. Name a file that `gearwatch backup` has written.") from None
    except (sqlite3.DatabaseError, DamagedError) as error:
        raise StateError(
            f"{source}: this backup is damaged ({str(error)[:200]}). Nothing was changed. Try an earlier one."
        ) from None


@contextmanager
def _draft(db: sqlite3.Connection, draft: Path) -> Iterator[Path]:
    """A checked copy in one file, which is removed unless the block renames it."""
    try:
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as copy:
            db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            check_pages(copy)
        yield draft
    finally:
        for ending in ("", "-journal", "-wal", "-shm"):
            with suppress(OSError):
                Path(f"{draft}{ending}").unlink()


def _hand_to_owner(state_dir: Path, *files: Path) -> None:
    """What root restores must stay writable for the daemon's user."""
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        owner = state_dir.stat()
        for file in files:
            os.chown(file, owner.st_uid, owner.st_gid, follow_symlinks=False)


def _move_aside(path: Path) -> Path | None:
    """Rename a state, which may be damaged, together with the log that holds its last commits."""
    stamp = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
    names = (Path(f"{path}.replaced-{stamp}{f'-{number}' if number else ''}") for number in count())
    kept = next(name for name in names if not name.exists())
    for ending in ("", "-wal", "-journal"):
        with suppress(FileNotFoundError):
            Path(f"{path}{ending}").rename(f"{kept}{ending}")
    Path(f"{path}-shm").unlink(missing_ok=True)
    return kept if kept.exists() else None
