"""A safe copy of the state."""

import sqlite3
from contextlib import closing
from pathlib import Path

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.store.database import STATE_FILE, DamagedError, reading

_SQLITE_MAGIC = b"SQLite format 3\0"


def back_up(state_dir: Path, target: Path) -> Path:
    """Copy the last commit to a file or into a folder. An earlier backup is replaced only by a sound one."""
    if target.is_dir():
        target /= STATE_FILE
    if target.resolve() == (state_dir / STATE_FILE).resolve():
        raise SettingsError(f"{target}: this is the state itself. Name a file outside state_dir.")
    draft = target.with_name(f".{target.name}.part")
    with reading(state_dir) as db:
        try:
            _refuse_other_files(target)
            draft.unlink(missing_ok=True)
            _copy(db, draft)
            draft.replace(target)
        except (OSError, sqlite3.OperationalError) as error:
            raise UserError(
                f"{target}: cannot write the backup: {error}. Check that its folder exists, is yours and has room."
            ) from None
        finally:
            if draft.is_file():
                draft.unlink()
    return target


def _refuse_other_files(target: Path) -> None:
    if target.exists():
        with target.open("rb") as existing:
            if existing.read(len(_SQLITE_MAGIC)) not in (b"", _SQLITE_MAGIC):
                raise SettingsError(f"{target}: this file exists, and is no earlier backup. Choose another name.")


def _copy(db: sqlite3.Connection, draft: Path) -> None:
    with closing(sqlite3.connect(draft)) as copy:
        db.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
        (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise DamagedError(" ".join(verdict.split()))
