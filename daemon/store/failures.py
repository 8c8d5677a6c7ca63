"""What can go wrong with the state file, and how the user is told."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gearwatch.daemon.errors import StateError, UserError


class DamagedError(Exception):
    """Something in the state file is not what was written there."""


class DerivedDamagedError(DamagedError):
    """The damage lies only in what can be computed again from the samples."""


class NoStateError(UserError):
    """Nothing has been stored yet."""


class SwappedError(StateError):
    """The state's files are no longer those that the writer opened."""


def is_damage(error: BaseException) -> bool:
    """Whether an error in reading a file is due to its content, and not to the disk, a lock or the memory."""
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
    by_content = sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_TOOBIG
    return isinstance(error, sqlite3.Error | UnicodeDecodeError | DamagedError) and code in by_content


@contextmanager
def errors_as_damage() -> Iterator[None]:
    """Raise DamagedError for each of the many ways in which a damaged file makes SQLite fail."""
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if not is_damage(error):
            raise
        raise DamagedError(str(error)) from error


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure of the state file into a message with a remedy."""
    try:
        yield
    except BrokenPipeError:  # Whoever reads the command's output has had enough.
        raise
    except (sqlite3.OperationalError, OSError) as error:
        raise StateError(
            f"{path}: {getattr(error, 'strerror', None) or error}. Check the free space and the permissions of "
            "state_dir, which must be on a local disk. What was stored is kept."
        ) from error
    except DerivedDamagedError as error:
        raise StateError(
            f"{path}: the state is damaged ({error}), but no sample is lost. `gearwatch ingest` computes the figures "
            "again, and so does the daemon at its next start or within a day."
        ) from error
    except (sqlite3.DatabaseError, DamagedError) as error:
        raise StateError(
            f"{path}: the state is damaged ({str(error)[:200]}), and has been left as it is. Restore a backup with "
            "`gearwatch restore`, or keep all that is sound with `gearwatch repair`."
        ) from error
