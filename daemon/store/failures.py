"""What can go wrong with the state file, and how the user is told."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gearwatch.daemon.errors import StateError, UserError


class DamagedError(Exception):
    """Something in the state file is not what was written there."""


class NoStateError(UserError):
    """Nothing has been stored yet."""


class SwappedError(StateError):
    """The state's files are no longer those that the writer opened."""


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
    except (sqlite3.DatabaseError, DamagedError) as error:
        raise StateError(
            f"{path}: the state is damaged ({str(error)[:200]}), and has been left as it is. Restore a backup with "
            "`gearwatch restore`, or move the folder aside to start again from the exports that are still on disk."
        ) from error
