"""The state's format version, and the way from each earlier one."""

import sqlite3

FORMAT_VERSION = 1


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Bring the tables of an earlier version up to date, inside the caller's transaction."""


def present(db: sqlite3.Connection, version: int) -> None:
    """Let a read-only connection see the tables of an earlier version as the current ones."""
