"""The paths that files had before they were moved or renamed."""

import json
import sqlite3
from collections.abc import Iterable


def save_move(db: sqlite3.Connection, earlier: str, path: str) -> None:
    """Note that the file at `path` has come from another path, and so from all that it had before."""
    db.execute(
        "INSERT OR IGNORE INTO moves SELECT ?1, earlier FROM (SELECT ?2 AS earlier UNION "
        "SELECT earlier FROM moves WHERE path = ?2) WHERE earlier != ?1",
        (path, earlier),
    )


def paths_of(db: sqlite3.Connection, paths: Iterable[str]) -> dict[str, list[str]]:
    """For each of some files, its path and its earlier ones."""
    found = {path: [path] for path in paths}
    query = "SELECT path, earlier FROM moves WHERE path IN (SELECT value FROM json_each(?))"
    for path, earlier in db.execute(query, (json.dumps(list(found)),)):
        found[path].append(earlier)
    return found
