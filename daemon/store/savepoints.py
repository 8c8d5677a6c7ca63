"""A part of a transaction that can be undone alone."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def savepoint(db: sqlite3.Connection) -> Iterator[None]:
    """Undo the block's writes if it raises, and leave the transaction open."""
    db.execute("SAVEPOINT step")
    try:
        yield
    except BaseException:
        if db.in_transaction:  # SQLite ends the transaction itself when the disk is full.
            db.execute("ROLLBACK TO step")
        raise
    finally:
        if db.in_transaction:
            db.execute("RELEASE step")
