"""From a polars or pandas frame to samples, through the cleaning that an export gets."""

import difflib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from gearwatch.connectors.cleaning import Cleaner, Conventions
from gearwatch.connectors.parquet import ArrowTable
from gearwatch.connectors.samples import LOAD_SIGNALS, SIGNALS, Account, RefusedError, Samples
from gearwatch.connectors.spec import Column, ReadSpec
from gearwatch.connectors.table import UndecidedError, quoted
from gearwatch.daemon.api.errors import DataError
from gearwatch.daemon.units import SECOND_US

TIME, TURBINE, INTERVAL = "time", "turbine", "interval_s"

_SIGNALS = {name: signal for signal in SIGNALS for name in (signal, signal.removeprefix("rotor_"))}
"""By a column's name. A torque or a speed that names no shaft is the rotor's."""
_KNOWN = (TIME, TURBINE, INTERVAL, *_SIGNALS)
_UNITS = {"_kw": "kW", "_knm": "kNm", "_rpm": "rpm", "_c": "degC"}
_LOADS = {signal for signal in LOAD_SIGNALS if "speed" not in signal}
_TYPES = 'Give "time" a datetime type, and the signals a number type.'


class FrameReading:
    """Gives a frame's samples, and an account of the other rows."""

    def __init__(self, frame: Any) -> None:
        self._frame, others = _known_columns(frame)
        _check_columns(self._frame, others)
        self.account = Account(warnings=list(_near_misses(others, self._frame.columns)))

    @property
    def temperatures(self) -> dict[str, dict[str, str]]:
        """Those that the frame has, as [source.columns] would name them. The heat monitor goes by that table."""
        names = (name for name in self._frame.columns if name.endswith("_c"))
        return {name.removesuffix("_c"): {"name": name, "unit": _unit(name)} for name in names}

    def samples(self, spec: ReadSpec, now_us: int) -> Iterator[Samples]:
        """The frame's samples. `spec` gives the interval and the default turbine; the frame itself, the columns."""
        _check_intervals(self._frame, spec.interval_us / SECOND_US)
        names = self._frame.columns
        columns = tuple(Column(_SIGNALS[name], name, _unit(name)) for name in names if name in _SIGNALS)
        spec = replace(spec, time_column=TIME, columns=columns)
        if TURBINE in names:
            spec = replace(spec, turbine_column=TURBINE, turbine=None)
        table, account = ArrowTable(self._frame.to_arrow()), self.account
        try:
            cleaner = Cleaner(spec, table, "frame", "", Conventions(), now_us)
            for batch in table.frames(cleaner.positions, account):
                yield from cleaner.clean(batch, account)
        except UndecidedError:
            raise DataError(f"The frame's text can be read in two ways. {_TYPES}") from None
        except RefusedError as error:
            raise DataError(f"The frame cannot be read: {error} {_TYPES}") from None
        for doubt in cleaner.doubts():
            account.warn(doubt)
        for name, example in cleaner.unreadable_examples.items():
            fault = f'Column "{name}" holds text such as {quoted(example)}'
            if cleaner.unreadable[name] > cleaner.values[name]:
                raise DataError(f"{fault}. Give it a number type.")
            account.warn(f"{fault}, which counts as missing.")
        if sum(account.dropped[reason] for reason in account.examples) > account.rows + account.dropped["empty"]:
            reason = max(account.examples, key=account.dropped.__getitem__)
            example = quoted(account.needs[reason].cell)
            raise DataError(f"Most of the frame's rows are faulty: {reason}, as in the row of {example}. {_TYPES}")
        if not account.rows:
            raise DataError("The frame has no row with a time and a value. Check the query that made it.")


def _known_columns(frame: Any) -> tuple[pl.DataFrame, list[str]]:
    """The columns that mean something here, and the names of the others, which may hold anything."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        names = frame.collect_schema().names()
        known = frame.lazy().select(name for name in names if name in _KNOWN).collect()
    elif "pandas" in sys.modules and isinstance(frame, sys.modules["pandas"].DataFrame):
        names = list(map(str, frame.columns))
        known = pl.DataFrame(list(_pandas_columns(frame)))
    else:
        raise DataError(f"The frame is a {type(frame).__name__}. Give a polars or a pandas DataFrame.")
    return known, [name for name in names if name not in _KNOWN]


def _pandas_columns(frame: Any) -> Iterator[pl.Series]:
    """An index stands in for a column of its name, and one of times for `time`."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns = {level.name: level.to_series() for level in levels}
    columns.setdefault(TIME, next((column for column in columns.values() if column.dtype.kind == "M"), None))
    for name in _KNOWN:
        if (column := frame[name] if name in frame.columns else columns.get(name)) is not None:
            if column.ndim > 1:
                raise DataError(f'The frame has several columns named "{name}". Keep one.')
            try:
                yield pl.Series(name, column)
            except (TypeError, ValueError):  # Its values are of several types.
                yield pl.Series(name, column.astype("string"))


def _check_columns(frame: pl.DataFrame, others: Sequence[str]) -> None:
    has = f"It has {', '.join(map(quoted, [*frame.columns, *others][:20])) or 'none'}."
    if TIME not in frame.columns:
        raise DataError(f'The frame has no column "time". {has} Rename the one with the start of each interval.')
    signals = {name: _SIGNALS[name] for name in frame.columns if name in _SIGNALS}
    if _LOADS.isdisjoint(signals.values()):
        raise DataError(f'The frame has no column "power_kw" or "torque_knm". {has} Rename one, in that unit.')
    if twice := [name for name, signal in signals.items() if name != signal and signal in signals]:
        raise DataError(f'The columns "{twice[0]}" and "{signals[twice[0]]}" mean the same. Keep one.')
    if frame.is_empty():
        raise DataError("The frame has no rows. Check the query that made it.")
    for name, kind in frame.schema.items():
        if name == TIME and kind not in (pl.Datetime, pl.Date, pl.String):
            raise DataError(f'Column "time" holds {kind}. Give it a datetime type.')
        if name in signals and not (kind.is_numeric() or kind in (pl.String, pl.Null)):
            raise DataError(f'Column "{name}" holds {kind}. Give it a number type.')
        if name == TURBINE and (kind.is_nested() or kind in (pl.Object, pl.Boolean)):
            raise DataError(f'Column "turbine" holds {kind}. Give it text or whole numbers.')


def _check_intervals(frame: pl.DataFrame, interval_s: float) -> None:
    """A tracked park's samples say how long each lasts."""
    if INTERVAL in frame.columns and (others := set(frame[INTERVAL].drop_nulls().unique()) - {interval_s}):
        raise DataError(
            f'Column "{INTERVAL}" holds {min(others)!r}, and `interval` is {interval_s:g} s. Give rows of one length.'
        )


def _near_misses(others: Sequence[str], names: Sequence[str]) -> Iterator[str]:
    """A misnamed speed or turbine would change the figures without an error."""
    given = {_SIGNALS.get(name, name) for name in names}
    absent = [n for n in (TURBINE, "speed_rpm", "oil_temperature_c") if _SIGNALS.get(n, n) not in given]
    for name in others:
        if "wind" not in name.lower() and (close := difflib.get_close_matches(name.lower(), absent, 1, cutoff=0.7)):
            yield f'Column "{name}" is not used. If it is meant as "{close[0]}", rename it.'


def _unit(name: str) -> str:
    return next(unit for ending, unit in _UNITS.items() if f"{ending}_" in f"{name}_")
