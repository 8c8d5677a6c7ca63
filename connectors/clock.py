"""From a table's time columns, of whatever type, to stamps."""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.dates import NO_TIME, Dates, Stamps
from gearwatch.connectors.samples import Need, RefusedError
from gearwatch.connectors.spec import EPOCH_UNITS_US, NUMBER_FORMATS, DateOrder, ReadSpec
from gearwatch.connectors.table import quoted

DAY_US = 86_400 * 10**6
EARLIEST_US = int(np.datetime64("1985", "us").astype(np.int64))
"""A logger whose clock has been reset writes 1899, 1970 or 1980."""

_LATEST_US = int(np.datetime64("2100", "us").astype(np.int64))
_SPREADSHEET_ZERO_US = int(np.datetime64("1899-12-30", "us").astype(np.int64))
_SPREADSHEET_TIME = r"^1899-12-3[01][ T]"


class Clock:
    """Reads one table's stamps."""

    def __init__(
        self, spec: ReadSpec, order: DateOrder | None, numbers: Callable[[pl.Series], NDArray[np.float64]]
    ) -> None:
        self._spec, self._numbers = spec, numbers
        self._counting = spec.time_format if spec.time_format in NUMBER_FORMATS else None
        self.dates = Dates(None if self._counting else spec.time_format, spec.date_order or order)

    @property
    def form(self) -> str:
        """How the times were read, in words for the user."""
        return self._counting or self._spec.time_format or self.dates.order or "unambiguous"

    def read(self, time: pl.Series, date: pl.Series | None) -> Stamps:
        """The stamps in a time column, with the dates of another if it has none."""
        if date is not None and self._counting == "spreadsheet":
            return self._counted(self._numbers(date) + self._numbers(time))
        if date is not None:
            return self.dates.read(_joined(date, time))
        if isinstance(time.dtype, pl.Duration):
            time = time.dt.total_microseconds() / 1e6
        elif time.dtype in (pl.Datetime, pl.Date):
            us = time.dt.epoch("us").fill_null(NO_TIME).to_numpy()
            return Stamps(us, np.full(len(us), getattr(time.dtype, "time_zone", None) is not None))
        if self._spec.time_format is None and self._counting is None and _holds_numbers(time):
            self._counting = _counting_of(self._numbers(time))
        if self._counting:
            return self._counted(self._numbers(time))
        return self.dates.read((time.cast(pl.Int64, strict=False) if time.dtype.is_float() else time).cast(pl.String))

    def _counted(self, numbers: NDArray[np.float64]) -> Stamps:
        assert self._counting is not None
        us = _to_us(numbers, self._counting, self._spec.start_us or 0)
        known = np.abs(us) < 2**62
        stamps = np.where(known, np.where(known, us, 0).round().astype(np.int64), NO_TIME)
        return Stamps(stamps, np.full(len(us), self._counting != "spreadsheet"))


def _to_us(numbers: NDArray[np.float64], counting: str, start_us: int = 0) -> NDArray[np.float64]:
    if counting == "spreadsheet":
        return _SPREADSHEET_ZERO_US + 1000 * (numbers * (DAY_US / 1000)).round()
    return start_us + numbers * 1e6 if counting == "seconds" else numbers * EPOCH_UNITS_US[counting]


def _holds_numbers(time: pl.Series) -> bool:
    cell = str(time[len(time) // 2] or time[0])
    return time.dtype.is_numeric() or cell.strip().replace(",", "", 1).replace(".", "", 1).isdigit()


def _counting_of(numbers: NDArray[np.float64]) -> str | None:
    """Each way of counting puts the years 1985 to 2100 in a range of its own. None stands for 202101311200."""
    known = numbers[~np.isnan(numbers)]
    middle = np.median(known, keepdims=True) if len(known) else np.array([2e11])
    for counting in (*EPOCH_UNITS_US, "spreadsheet"):
        if EARLIEST_US <= _to_us(middle, counting)[0] < _LATEST_US:
            return counting
    if middle[0] < 1e11:
        raise RefusedError(
            f"its times are numbers such as {quoted(f'{middle[0]:.12g}')}. If they count seconds, add "
            'time_format = "seconds" and the time of second 0 as `start`. Otherwise check the time column.',
            need=Need("time_format", ("seconds",), f"{middle[0]:.12g}"),
        )
    return None


def _joined(date: pl.Series, time: pl.Series) -> pl.Series:
    """Spreadsheets give a date its midnight, and a time of day a date in 1899."""
    day = date.cast(pl.String).str.strip_chars().str.replace(r"[ T]0?0:00(:00(\.0+)?)?$", "")
    clock = time.dt.to_string("%H:%M:%S%.f") if time.dtype == pl.Time else time.cast(pl.String).str.strip_chars()
    return day + " " + clock.str.replace(_SPREADSHEET_TIME, "").str.replace("^1900-01-01[ T]00:", "24:")
