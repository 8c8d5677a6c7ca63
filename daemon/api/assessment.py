"""The daemon's figures for a frame: its own books, kept in memory."""

import time
import warnings
from collections.abc import Mapping
from datetime import timedelta
from os import PathLike, fspath
from pathlib import Path
from typing import Any, cast

import numpy as np

from gearwatch.connectors.samples import RefusedError
from gearwatch.daemon.api.errors import DataError, DataWarning
from gearwatch.daemon.api.frames import FrameReading
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import Park, resolve_park
from gearwatch.daemon.park.tables import ParkFile
from gearwatch.daemon.results import FieldResult, ParkReport, TurbineResult
from gearwatch.daemon.settings.toml import validate
from gearwatch.daemon.store import files
from gearwatch.daemon.store.database import in_memory
from gearwatch.daemon.tracking._storing import store_samples
from gearwatch.daemon.tracking.books import Books
from gearwatch.daemon.tracking.plausibility import Plausibility

_ONE_TURBINE = "turbine"
_FRAME = "frame"
_TABLES = ParkFile.model_fields.keys() - {"park", "server", "source"}


class Assessment(dict[str, TurbineResult]):
    """The `turbines` of `gearwatch status --json`, by name."""

    rows: dict[str, int]
    """The frame's rows: those accepted, and the others by the reason for dropping them."""
    warnings: list[str]
    """Those about the frame or the whole park. Each turbine has its own as well."""
    expected_failures: dict[str, float]
    field: FieldResult


def assess(
    frame: Any, gearbox: str | PathLike[str] | Mapping[str, Any], interval: str | timedelta, **settings: Any
) -> Assessment:
    """The figures that the daemon would give for the rows of a polars or pandas frame.

    Its columns are `time` (a start, in UTC unless it has a zone), `power_kw` or `torque_knm`, and optionally
    `speed_rpm`, `oil_temperature_c` and `turbine`. `gearbox` is what park.toml's key takes, and `interval` the time
    that one row covers, such as "10min". `settings` are further keys of [park], or tables such as `event=[{...}]`.

    Raises DataError. Dropped rows give a DataWarning, and are counted in the result's `rows`.
    """
    reading, now_us = FrameReading(frame), time.time_ns() // 1000
    park = _park(reading, gearbox, interval, settings)
    with in_memory() as db:
        books = Books(db, checkpoint=lambda: None)
        rows = _take_in(reading, park, books, now_us)
        books.settle_changes(park)
        books.settle_all(park, books.stale(park))
        figures = books.compare(park, now_us)
        figures["warnings"] += [warning for _, warning in books.corrections(park) if warning]
        result = Assessment(books.status(cast(ParkReport, figures))["turbines"])
    result.rows, result.expected_failures, result.field = rows, figures["expected_failures"], figures["field"]
    result.warnings = [*_on_dropped_rows(rows), *reading.account.warnings, *figures["warnings"]]
    for warning in result.warnings:
        warnings.warn(warning, DataWarning, stacklevel=2)
    return result


def _park(reading: FrameReading, gearbox: object, interval: object, settings: Mapping[str, Any]) -> Park:
    """A park whose one source is the frame. Its files are found from the working folder."""
    source = {
        "path": _FRAME,
        "timezone": "UTC",
        "stamp": "start",
        "interval": interval,
        "turbine": _ONE_TURBINE,
        "columns": {"time": "time", "power": {"name": "power_kw", "unit": "kW"}, **reading.temperatures},
    }
    tables = {key: value for key, value in settings.items() if key in _TABLES}
    keys = {key: value for key, value in settings.items() if key not in _TABLES}
    tables |= {"park": {"name": _FRAME, "gearbox": gearbox, **keys}, "source": [source]}
    try:
        return resolve_park(validate(ParkFile, _as_toml(tables), "assess"), Path("assess"))
    except SettingsError as error:
        raise DataError(str(error)) from None


def _as_toml(value: Any) -> Any:
    """Paths and durations as text, and NumPy's numbers as Python's."""
    if isinstance(value, timedelta | np.timedelta64):
        return f"{value / np.timedelta64(1, 's'):f}s"
    if isinstance(value, Mapping):
        return {key: _as_toml(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_toml, value))
    return fspath(value) if isinstance(value, PathLike) else value.tolist() if hasattr(value, "tolist") else value


def _take_in(reading: FrameReading, park: Park, books: Books, now_us: int) -> dict[str, int]:
    """Store the frame's samples, and give its rows by outcome."""
    origin = files.save_record(books.db, files.FileRecord(_FRAME, park.sources[0].fingerprint()))
    batches = Plausibility().checked(reading.samples(park.sources[0].spec(), now_us), park, _FRAME)
    try:
        rows, _ = store_samples(books.samples, origin, batches, reading.account)
    except RefusedError as error:
        raise DataError(f"The frame does not fit the gearbox: {error}") from None
    return {"accepted": 0, **+rows}


def _on_dropped_rows(rows: Mapping[str, int]) -> list[str]:
    dropped = [f"{count:,} {reason}" for reason, count in rows.items() if reason != "accepted"]
    return [f"Of the frame's {sum(rows.values()):,} rows, some were dropped: {', '.join(dropped)}."] if dropped else []
