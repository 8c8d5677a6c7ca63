"""The state file: opening it, its format version, its one writer, and its transactions."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from gearwatch.daemon.errors import StateError
from gearwatch.daemon.store import _checksums
from gearwatch.daemon.store._damage import Damage, Depth, clear_derived, find_damage
from gearwatch.daemon.store.failures import DamagedError as DamagedError
from gearwatch.daemon.store.failures import NoStateError as NoStateError
from gearwatch.daemon.store.failures import errors_as_damage
from gearwatch.daemon.store.failures import explained as explained
from gearwatch.daemon.store.guard import Guard
from gearwatch.daemon.store.lineage import Lineage
from gearwatch.daemon.store.migration import FORMAT_VERSION as FORMAT_VERSION
from gearwatch.daemon.store.migration import migrate, present, schema
from gearwatch.daemon.store.savepoints import savepoint as savepoint
from gearwatch.daemon.units import DAY_S

STATE_FILE = "gearwatch.sqlite"
LOCK_FILE = "writer.lock"
OWN_FILES = (STATE_FILE, LOCK_FILE)
"""How the names of the files in state_dir begin."""

APPLICATION_ID = int.from_bytes(b"GEAR")

# Checking a larger file would delay a start or a command. The daily check and each backup cover any size.
_MOST_BYTES_CHECKED = 256 * 2**20
_MOST_BYTES_CHECKED_BY_READERS = 64 * 2**20


@contextmanager
def reading(state_dir: Path, *, check_tables: bool = False) -> Iterator[sqlite3.Connection]:
    """A read-only view of the last commit, also while the daemon writes.

    The results are checked against their checksums first. So is all else with `check_tables`, unless the file is large.
    """
    path = state_file(state_dir)
    with explained(path), reading_file(path) as db:
        is_small = path.stat().st_size <= _MOST_BYTES_CHECKED_BY_READERS
        find_damage(db, Depth.TABLES if check_tables and is_small else Depth.RESULTS).refuse_any()
        try:
            yield db
        except DamagedError:
            find_damage(db).refuse_any()  # This names the turbine and the days, or says that no sample is lost.
            raise


def state_file(state_dir: Path) -> Path:
    """The path of a state that exists."""
    with explained(path := state_dir / STATE_FILE):
        if not path.exists():
            raise NoStateError(f"{path}: nothing is stored yet. Run `gearwatch ingest` or `gearwatch run` first.")
    return path


@contextmanager
def reading_file(path: Path, *, immutable: bool = False) -> Iterator[sqlite3.Connection]:
    """A read-only view of a state or a backup, in the current format. Its failures are left to the caller.

    A file that nobody writes, such as a backup, is `immutable`. Reading it needs no lock, which some shares refuse.
    """
    with ExitStack() as stack:
        with errors_as_damage():
            db = _connect_read_only(path, "immutable=1") if immutable else _open_read_only(path)
            stack.callback(db.close)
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
        create_tables(db)
        db.execute("BEGIN")
        yield db


class Writer:
    """The one connection that may write a state. It may be handed from thread to thread."""

    def __init__(self, state_dir: Path) -> None:
        self.path = state_dir / STATE_FILE
        with explained(self.path), ExitStack() as on_failure:
            self._lock = on_failure.enter_context(closing(take_lock(state_dir)))
            if not self.path.exists():
                _create(self.path)
            damage = self._find_damage(at_start=True)
            self.db = on_failure.enter_context(closing(connect(self.path)))
            _prepare_for_writing(self.db, self.path)
            self._guard = Guard(self.db, self.path, state_dir / LOCK_FILE)
            on_failure.callback(self._guard.close)
            self._lineage = Lineage()
            self._clear(damage)
            on_failure.pop_all()

    @property
    def is_due_for_check(self) -> bool:
        """Whether a day has passed since the start, or since the last `check` that the state passed."""
        return time.monotonic() > self._checked_s + DAY_S

    def check(self) -> bool:
        """Check the whole state. True if ledgers or results were damaged, and have been removed to be computed again.

        Raises StateError for any other damage.
        """
        with explained(self.path):
            self._guard.check()
            return self._clear(self._find_damage(at_start=False))

    def _find_damage(self, *, at_start: bool) -> Damage:
        """Check the file through a new connection, which has no pages in its cache and cannot change it."""
        with reading_file(self.path) as db:
            is_large = self.path.stat().st_size > _MOST_BYTES_CHECKED
            is_quick = at_start and is_large and _check_format(db, self.path) == FORMAT_VERSION
            if is_quick and not find_damage(db, Depth.RESULTS).tables:
                return Damage()
            damage = find_damage(db)
        damage.refuse_lasting()
        return damage

    def _clear(self, damage: Damage) -> bool:
        if damage.tables:
            with self.transaction() as db:
                clear_derived(db, damage)
        self._checked_s = time.monotonic()
        return bool(damage.tables)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Store all of the block's writes, or none. Raises SwappedError if the state's files have been replaced."""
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
    """Take the writer's lock. It is an SQLite transaction, which works on every system and ends with its process."""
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


def connect(path: Path, options: str = "") -> sqlite3.Connection:
    """Open an SQLite file with some of the options of its URI. Transactions are left to the caller."""
    place = path.absolute().as_uri().removeprefix("file://")
    place = place if place.startswith("/") else f"//{place}"  # SQLite takes the server of a UNC path only this way.
    db = sqlite3.connect(f"file://{place}?{options}", uri=True, isolation_level=None, check_same_thread=False)
    _checksums.add_hash_function(db)
    return db


def check_pages(db: sqlite3.Connection) -> None:
    """Raise DamagedError unless the file's structure is sound."""
    (verdict,) = db.execute("PRAGMA main.quick_check(1)").fetchone()
    if verdict != "ok":
        raise DamagedError(" ".join(verdict.split()))


def _open_read_only(path: Path) -> sqlite3.Connection:
    """Open a state for reading, also where SQLite has no right or no room to make its log beside it."""
    log = Path(f"{path}-wal")
    try:
        return _connect_read_only(path, "mode=ro")
    except sqlite3.OperationalError as error:
        causes = sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY
        if error.sqlite_errorcode & 0xFF not in causes:
            raise
    # A running writer would have made both. What a killed one left in the log can be indexed in memory.
    return _connect_read_only(path, "mode=ro&readonly_shm=1" if log.exists() and log.stat().st_size else "immutable=1")


def _connect_read_only(path: Path, options: str) -> sqlite3.Connection:
    db = connect(path, options)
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
    if version < 3 and db.execute("SELECT 1 FROM main.sqlite_master WHERE name = 'checksums'").fetchone():
        raise DamagedError("its format version has changed")
    if version > FORMAT_VERSION:
        raise StateError(
            f"{path}: the state has format version {version}, from a newer gearwatch; this one reads up to version "
            f"{FORMAT_VERSION}. The file has been left as it is. Upgrade gearwatch, or restore an older backup."
        )
    return int(version)


def _prepare_for_writing(db: sqlite3.Connection, path: Path) -> None:
    db.execute("PRAGMA journal_mode = WAL")
    db.execute("PRAGMA synchronous = FULL")  # An export may be gone by the time a power cut undoes its commit.
    db.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")
    upgrade(db, path)
    _checksums.keep_up_to_date(db)


def upgrade(db: sqlite3.Connection, path: Path) -> None:
    """Convert a file of an earlier format version, in one transaction."""
    if (version := _check_format(db, path)) < FORMAT_VERSION:
        db.execute("BEGIN IMMEDIATE")
        migrate(db, version)
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        db.commit()


def _create(path: Path) -> None:
    """Make a new state. It is built under another name, so that an empty state file always means damage."""
    draft = Path(f"{path}.new")
    for leftover in (draft, f"{draft}-journal", f"{path}-wal", f"{path}-shm"):
        Path(leftover).unlink(missing_ok=True)
    with closing(connect(draft)) as db:
        create_tables(db)
        _checksums.reset(db, [_checksums.SCHEMA])
        db.execute("PRAGMA journal_mode = WAL")
    draft.replace(path)


def create_tables(db: sqlite3.Connection) -> None:
    """Make an empty state of an empty file."""
    db.executescript(
        f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};{schema()}COMMIT;"
    )
