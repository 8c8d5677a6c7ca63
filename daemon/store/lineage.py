"""Whether a state descends from a backup, or has been rebuilt, cloned or put back to an older one since."""

import secrets
import sqlite3

_WRITERS_KEPT = 10_000


class Lineage:
    """Counts one writer's commits under a random id, which `descends` looks for."""

    def __init__(self) -> None:
        self._id = secrets.token_hex(8)

    def sign(self, db: sqlite3.Connection) -> None:
        """Count the open transaction as one more commit."""
        if not db.execute("UPDATE writers SET commits = commits + 1 WHERE id = ?", (self._id,)).rowcount:
            db.execute("INSERT INTO writers (id, commits) VALUES (?, 1)", (self._id,))
            db.execute("DELETE FROM writers WHERE number <= last_insert_rowid() - ?", (_WRITERS_KEPT,))


def descends(state: sqlite3.Connection, backup: sqlite3.Connection) -> bool:
    """Whether the backup's last commit is one of the state's. Format version 1 cannot tell."""
    last = backup.execute("SELECT id, commits FROM writers ORDER BY number DESC LIMIT 1").fetchone()
    return bool(last and state.execute("SELECT 1 FROM writers WHERE id = ? AND commits >= ?", last).fetchone())
