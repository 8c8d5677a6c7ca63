"""Writing a backup or a new state under another name, so that it takes its place only once it is whole."""

import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from gearwatch.daemon.store.database import LOCK_FILE, connect

# Nobody else opens a draft. On a share that refuses locks, SQLite would wait for one for ever.
_WITHOUT_LOCKS = "vfs=win32-none" if sys.platform == "win32" else "vfs=unix-none"


@contextmanager
def draft_file(path: Path) -> Iterator[tuple[sqlite3.Connection, Path]]:
    """A new, empty SQLite file and its path. It is removed at the end, unless the block has closed and renamed it."""

    def remove() -> None:
        for ending in ("", "-journal", "-wal", "-shm"):
            with suppress(OSError):
                Path(f"{path}{ending}").unlink()

    remove()
    try:
        with closing(connect(path, _WITHOUT_LOCKS)) as db:
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            yield db, path
    finally:
        remove()


def put_in_place(draft: Path, state: Path) -> Path | None:
    """Make a draft the state. Gives the new name of the state that was there, if there was one."""
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # What root makes must stay writable for the daemon's user.
        owner = state.parent.stat()
        for file in (draft, state.with_name(LOCK_FILE)):
            os.chown(file, owner.st_uid, owner.st_gid, follow_symlinks=False)
    replaced = _move_aside(state)
    draft.replace(state)
    return replaced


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
