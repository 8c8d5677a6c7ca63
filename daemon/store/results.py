"""The stored results, which `status` and a restarted daemon show without computing anything."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any

from pydantic_core import to_json

from gearwatch.daemon.results import Addition, ParkReport, Status, TurbineResult, whole_status
from gearwatch.daemon.store.failures import DamagedError


def save_result(db: sqlite3.Connection, turbine: str, key: str, result: TurbineResult) -> None:
    """Store a turbine's result. `key` is a digest of the settings that it follows from."""
    db.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", (turbine, key, _text(result)))


def delete_result(db: sqlite3.Connection, turbine: str) -> None:
    """Remove the result of a turbine that has neither samples nor settings."""
    db.execute("DELETE FROM results WHERE turbine = ?", (turbine,))


def result_keys(db: sqlite3.Connection) -> dict[str, str]:
    """Every turbine, with the key of its result."""
    return dict(db.execute("SELECT turbine, key FROM results ORDER BY turbine"))


def save_report(db: sqlite3.Connection, report: ParkReport, additions: Mapping[str, Addition] | None = None) -> None:
    """Store all but the turbines' own results."""
    document = json.dumps({**report, "additions": additions or {}}, allow_nan=False)
    db.execute("INSERT OR REPLACE INTO park VALUES (1, ?)", (document,))


def load_report(db: sqlite3.Connection) -> ParkReport | None:
    """All but the turbines, if there was a commit."""
    return _load_park(db)[0]


def load_additions(db: sqlite3.Connection) -> dict[str, Addition]:
    """What the park added to each turbine's result."""
    return _load_park(db)[1]


def load_results(db: sqlite3.Connection) -> dict[str, TurbineResult]:
    """The turbines' results, by name."""
    rows = db.execute("SELECT turbine, document FROM results NOT INDEXED ORDER BY turbine")  # An index has no checksum.
    return {turbine: _parse(document) for turbine, document in rows}


def load_status(db: sqlite3.Connection) -> Status | None:
    """The results of the last commit, if there was one."""
    report, additions = _load_park(db)
    return None if report is None else whole_status(report, load_results(db), additions)


def _load_park(db: sqlite3.Connection) -> tuple[ParkReport | None, dict[str, Addition]]:
    row = db.execute("SELECT document FROM park").fetchone()
    report = None if row is None else _parse(row[0])
    return report, report.pop("additions", {}) if report else {}


def _text(document: object) -> str:
    """Strict JSON. pydantic writes numbers several times as fast as `json`, but cannot refuse those that JSON lacks."""
    text = to_json(document).decode()
    return json.dumps(document, allow_nan=False) if "NaN" in text or "Infinity" in text else text


def _parse(document: str) -> Any:
    try:
        return json.loads(document)
    except ValueError as error:
        raise DamagedError("a stored result cannot be read") from error
