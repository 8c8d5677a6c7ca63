"""Noticing that the state's files were deleted, replaced or overwritten under their writer."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from gearwatch.daemon.store.failures import SwappedError

HEADER_BYTES = 100


def has_write_ahead_log(header: bytes) -> bool:
    """Whether an SQLite file is in WAL mode. A state is, and a backup is not."""
    return header[18:20] == b"\2\2"


class Guard:
    """Stops a writer whose files have been swapped.

    SQLite itself would go on writing to a deleted file, or lay its old log over a new one.
    """

    def __init__(self, db: sqlite3.Connection, path: Path, lock: Path) -> None:
        self._db, self._path, self._log = db, path, Path(f"{path}-wal")
        self._inodes = {file: _inode(file) for file in (path, self._log, lock)}
        self._file = path.open("rb", buffering=0)  # It stays open, since closing it would drop SQLite's locks.
        self._finding: str | None = None
        self.remember()

    def remember(self) -> None:
        """Take the file's present content as our own."""
        self._seen, self._changes = self._header_and_size(), self._db.total_changes

    def check(self) -> None:
        """Raise SwappedError if the files are not ours, and from then on."""
        if self._finding is None:
            if moved := [file for file, inode in self._inodes.items() if _inode(file) != inode]:
                self._finding = f"{moved[0]}: the file was deleted or replaced"
                with suppress(sqlite3.Error):  # The log belongs into the file that we have open, wherever that is.
                    self._db.rollback()
                    self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            elif self._is_overwritten():
                self._finding = f"{self._path}: the file was overwritten"
                if not has_write_ahead_log(self._header_and_size()[0]):
                    self._db.rollback()
                    self._log.write_bytes(b"")  # Its pages are those of a file that is no more.
        if self._finding is not None:
            raise SwappedError(
                f"{self._finding} while gearwatch was running, so it has stopped writing. Stop gearwatch, put a "
                "backup in place with `gearwatch restore` if you have one, and start it again."
            )

    def close(self) -> None:
        """Call this once the connection is closed."""
        self._file.close()

    def _is_overwritten(self) -> bool:
        if not self._db.in_transaction and self._db.total_changes != self._changes:
            self.remember()  # The connection was used directly, and may have written the file itself.
        return self._header_and_size() != self._seen

    def _header_and_size(self) -> tuple[bytes, int]:
        size = self._file.seek(0, 2)
        self._file.seek(0)
        return self._file.read(HEADER_BYTES), size


def _inode(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return status.st_dev, status.st_ino
