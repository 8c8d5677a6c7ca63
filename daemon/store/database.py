"""The state file: opening it, its format version, its one writer, and its transactions."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from gearwatch.daemon.errors import StateError
from gearwatch.daemon.store.failures import DamagedError as DamagedError
from gearwatch.daemon.store.failures import NoStateError as NoStateError
from gearwatch.daemon.store.failures import explained as explained
from gearwatch.daemon.store.guard import Guard
from gearwatch.daemon.store.lineage import Lineage
from gearwatch.daemon.store.migration import FORMAT_VERSION as FORMAT_VERSION
from gearwatch.daemon.store.migration import migrate, present, schema
from gearwatch.daemon.store.savepoints import savepoint as savepoint

STATE_FILE = "gearwatch.sqlite"
LOCK_FILE = "writer.lock"
OWN_FILES = (STATE_FILE, LOCK_FILE)
"""How the names of the files in state_dir begin."""

APPLICATION_ID = int.from_bytes(b"GEAR")
_MOST_BYTES_CHECKED = 256 * 2**20  # A larger file would delay the start; its damage shows when the page is read.


@contextmanager
def reading(state_dir: Path) -> Iterator[sqlite3.Connection]:
    """A read-only view of the last commit, also while the daemon writes."""
    path = state_dir / STATE_FILE
    with explained(path):
        if not path.exists():
            raise NoStateError(f"{path}: nothing is stored yet. Run `gearwatch ingest` or `gearwatch run` first.")
        with reading_file(path) as db:
            yield db


@contextmanager
def reading_file(path: Path) -> Iterator[sqlite3.Connection]:
    """A read-only view of a state or a backup, in the current format. Its failures are left to the caller."""
    with closing(_open_read_only(path)) as db:
        db.execute("PRAGMA temp_store = MEMORY")
        db.execute("BEGIN")
        if (version := _check_format(db, path)) < FORMAT_VERSION:
            present(db, version)
        yield db


@contextmanager
def in_memory() -> Iterator[sqlite3.Connection]:
    """An empty state that never touches a disk, inside a transaction."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        db.execute("PRAGMA temp_store = MEMORY")
        _create_tables(db)
        db.execute("BEGIN")
        yield db


class Writer:
    """The one connection that may write a state. It may be handed from thread to thread."""

    def __init__(self, state_dir: Path) -> None:
        self.path = state_dir / STATE_FILE
        with explained(self.path), ExitStack() as on_failure:
            self._lock = on_failure.enter_context(closing(take_lock(state_dir)))
            self.db = on_failure.enter_context(closing(_connect_for_writing(self.path)))
            _prepare_for_writing(self.db, self.path)
            self._guard = Guard(self.db, self.path, state_dir / LOCK_FILE)
            on_failure.pop_all()
        self._lineage = Lineage()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Everything in the block is stored, or nothing. Nothing is, once the files have been swapped."""
        with explained(self.path):
            self._guard.check()
            self.db.execute("BEGIN IMMEDIATE")
            changes = self.db.total_changes
            try:
                yield self.db
                if self.db.total_changes != changes:
                    self._lineage.sign(self.db)
                self._guard.check()
                try:
                    self.db.commit()
                finally:
                    self._guard.remember()
            finally:
                self.db.rollback()

    def close(self) -> None:
        """Let another process write."""
        with suppress(StateError, OSError, ValueError, sqlite3.Error):  # Closing writes the log into the file.
            self._guard.check()
        self.db.close()
        self._guard.close()
        self._lock.close()


def take_lock(state_dir: Path) -> sqlite3.Connection:
    """An exclusive SQLite transaction is a lock that works on every system and ends with its process."""
    state_dir.mkdir(parents=True, exist_ok=True)
    lock = sqlite3.connect(state_dir / LOCK_FILE, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        lock.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        raise StateError(
            f"{state_dir}: another gearwatch process is already writing this state, and holds its lock. Stop that "
            "one first, or choose another state_dir. `gearwatch status` and `backup` work while it runs."
        ) from None
    return lock


def check_pages(db: sqlite3.Connection) -> None:
    """Raise DamagedError unless the file's structure is sound."""
    (verdict,) = db.execute("PRAGMA main.quick_check(1)").fetchone()
    if verdict != "ok":
        raise DamagedError(" ".join(verdict.split()))


def _open_read_only(path: Path) -> sqlite3.Connection:
    """Reading in WAL mode needs a log and its index beside the file, for which there may be no right or no room."""
    log = Path(f"{path}-wal")
    if not os.access(path.parent, os.W_OK) and not log.exists():
        return _connect_read_only(path, "immutable=1")
    try:
        return _connect_read_only(path, "mode=ro")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN):
            raise
    # A running writer would have made both. What a killed one left in the log can be indexed in memory.
    return _connect_read_only(path, "mode=ro&readonly_shm=1" if log.exists() and log.stat().st_size else "immutable=1")


def _connect_read_only(path: Path, options: str) -> sqlite3.Connection:
    db = sqlite3.connect(f"{path.absolute().as_uri()}?{options}", uri=True, isolation_level=None)
    try:
        db.execute("PRAGMA user_version")  # SQLite opens its files at the first read.
    except BaseException:
        db.close()
        raise
    return db


def _check_format(db: sqlite3.Connection, path: Path) -> int:
    (application,) = db.execute("PRAGMA application_id").fetchone()
    (version,) = db.execute("PRAGMA user_version").fetchone()
    if application != APPLICATION_ID or version < 1:
        raise DamagedError("it is empty, or no gearwatch state")
    if version > FORMAT_VERSION:
        raise StateError(
            f"{path}: the state has format version {version}, from a newer gearwatch; this one reads up to version "
            f"{FORMAT_VERSION}. The file has been left as it is. Upgrade gearwatch, or restore an older backup."
        )
    return int(version)


def _connect_for_writing(path: Path) -> sqlite3.Connection:
    if not path.exists():
        _create(path)
    with reading_file(path) as db:
        if path.stat().st_size <= _MOST_BYTES_CHECKED:
            check_pages(db)
    return sqlite3.connect(path, isolation_level=None, check_same_thread=False)


def _prepare_for_writing(db: sqlite3.Connection, path: Path) -> None:
    db.execute("PRAGMA journal_mode = WAL")
    db.execute("PRAGMA synchronous = FULL")  # An export may be gone by the time a power cut undoes its commit.
    db.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")
    if (version := _check_format(db, path)) < FORMAT_VERSION:
        db.execute("BEGIN IMMEDIATE")
        migrate(db, version)
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        db.commit()


def _create(path: Path) -> None:
    """Build the file under another name, so that an empty state file is always a damaged one."""
    draft = Path(f"{path}.new")
    for leftover in (draft, f"{draft}-journal", f"{path}-wal", f"{path}-shm"):
        Path(leftover).unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        _create_tables(db)
        db.execute("PRAGMA journal_mode = WAL")
    draft.replace(path)


def _create_tables(db: sqlite3.Connection) -> None:
    db.executescript(
        f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};{schema()}COMMIT;"
    )
