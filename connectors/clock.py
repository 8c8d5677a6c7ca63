"""From a table's time columns, of whatever type, to stamps."""

from collections.abc import Callable, Iterator, Sequence
from typing import cast

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.date_text.clocks import DAY_US
from gearwatch.connectors.dates import NO_TIME, Dates, Habits, Stamps
from gearwatch.connectors.samples import Need, RefusedError
from gearwatch.connectors.spec import EPOCH_UNITS_US, NUMBER_FORMATS, DateOrder, ReadSpec, TimeOfDay
from gearwatch.connectors.table import quoted
from gearwatch.connectors.time_of_day import meanings_of, seconds_of

__all__ = ["DAY_US", "EARLIEST_US", "Clock", "with_parts"]

Floats = NDArray[np.float64]


def _us(date: str) -> int:
    return int(np.datetime64(date, "us").astype(np.int64))


EARLIEST_US = _us("1985")
"""A logger whose clock has been reset writes 1899, 1970 or 1980."""

_LATEST_US = _us("2100")
# Each way of counting: its zero, its unit, and whether it is in UTC. .NET's ticks go before nanoseconds, as which
# they would lie in 1990.
_COUNTINGS = {
    "ticks": (_us("0001-01-01"), 0.1, False),
    "filetime": (_us("1601-01-01"), 0.1, True),
    **{name: (0, unit_us, True) for name, unit_us in EPOCH_UNITS_US.items()},
    "spreadsheet": (_us("1899-12-30"), DAY_US, False),
}
_SPREADSHEET_1904_US = _us("1904-01-01")
_DAYS_OF_24_00 = (_us("1900-01-01") // DAY_US, _us("1904-01-02") // DAY_US)
_SPREADSHEET_DAY = r"^\s*[3-6][0-9]{4}([.,][0-9]+)?\s*$"
_LEAST_CONVERTED = 3  # Fewer are taken for damaged rows.
_SPREADSHEET_TIME = r"^(1899-12-3[01]|1904-01-01)[ T]"


class Clock:
    """Reads one table's stamps. `habits` is added to. A workbook `from_1904` counts its days from that year."""

    def __init__(
        self,
        spec: ReadSpec,
        order: DateOrder | None,
        numbers: Callable[[pl.Series], Floats],
        habits: Habits | None = None,
        *,
        from_1904: bool = False,
    ) -> None:
        self._spec, self._numbers, self._habits = spec, numbers, habits or Habits()
        self._counting = spec.time_format if spec.time_format in NUMBER_FORMATS else None
        self._countings = _COUNTINGS | ({"spreadsheet": (_SPREADSHEET_1904_US, DAY_US, False)} if from_1904 else {})
        self._counts_hours_from_1 = False
        self.dates = Dates(None if self._counting else spec.time_format, spec.date_order or order, spec, self._habits)

    @property
    def form(self) -> str:
        """How the times were read, in words for the user."""
        return self._counting or self._spec.time_format or self.dates.order or "unambiguous"

    def doubts(self) -> Iterator[str]:
        """What the times so far say against the settings, or against each other."""
        yield from self.dates.doubts()
        if self._counts_hours_from_1 and self._spec.stamp == "start":
            yield "Its times of day run up to 24:00 and lack 00:00, as the ends of intervals do. Check `stamp`."

    def read(self, time: pl.Series, date: pl.Series | None) -> Stamps:
        """The stamps in a time column, with the dates of another if it has none."""
        if date is None:
            return self._whole(time)
        if self._spec.time_format and not self._counting:
            return self.dates.read(_joined(date, time))
        midnight_us = self._midnights(date)
        clock_us, in_utc = self._times_of_day(time, midnight_us)
        return Stamps(
            np.where((midnight_us == NO_TIME) | (clock_us == NO_TIME), NO_TIME, midnight_us + clock_us), in_utc
        )

    def _whole(self, time: pl.Series) -> Stamps:
        if isinstance(time.dtype, pl.Duration):
            time = time.dt.total_microseconds() / 1e6
        elif time.dtype in (pl.Datetime, pl.Date):
            us = time.dt.epoch("us").fill_null(NO_TIME).to_numpy()
            return Stamps(us, np.full(len(us), getattr(time.dtype, "time_zone", None) is not None))
        if self._spec.time_format is None and self._counting is None and _holds_numbers(time):
            middle = _middle(self._numbers(time))
            self._counting = self._counting_of(middle)
            if self._counting is None and middle < 1e11:  # More may be 202101311200.
                raise RefusedError(
                    f"its times are numbers such as {quoted(f'{middle:.12g}')}. If they count seconds, add "
                    'time_format = "seconds" and the time of second 0 as `start`. Otherwise check the time column.',
                    need=Need("time_format", ("seconds",), f"{middle:.12g}"),
                )
        stamps = self._counted(self._numbers(time), self._counting) if self._counting else self.dates.read(_text(time))
        if time.dtype == pl.String and np.count_nonzero(stamps.us == NO_TIME) > time.null_count():
            return self._partly_converted(time) or stamps
        return stamps

    def _partly_converted(self, time: pl.Series) -> Stamps | None:
        """The stamps of a column in which a spreadsheet has turned some dates into its numbers of days."""
        numbered = time.str.contains(_SPREADSHEET_DAY).fill_null(False)
        if numbered.sum() < _LEAST_CONVERTED or time.str.contains(r"\d[-/.]\d\d?[-/.]\d").sum() < _LEAST_CONVERTED:
            return None
        days = time.filter(numbered).str.strip_chars().str.replace(",", ".").cast(pl.Float64).to_numpy()
        as_dates = pl.Series(self._counted(days, "spreadsheet").us).cast(pl.Datetime("us")).dt.to_string("%F %T%.f")
        return self.dates.read(time.clone().scatter(numbered.arg_true(), as_dates))

    def _midnights(self, date: pl.Series) -> NDArray[np.int64]:
        middle = _middle(numbers := self._numbers(date)) if _holds_numbers(date) else np.nan
        if self._spec.start_us is not None and middle < 1e5:
            first_day = (self._spec.start_us + DAY_US // 2) // DAY_US
            return _rounded(np.where(numbers % 1 == 0, (first_day + numbers - 1) * DAY_US, np.nan))
        if self._counting_of(middle) == "spreadsheet":
            return self._counted(np.floor(numbers), "spreadsheet").us
        if middle < 1e5:
            raise RefusedError(
                f"its dates are numbers such as {quoted(f'{middle:.12g}')}. If they count days, add the date of day 1, "
                "as in start = 2024-01-01. Otherwise check the date column.",
                need=Need("start", cell=f"{middle:.12g}"),
            )
        written = self.dates.written(_text(date))
        return np.where(written.sound, written.day * DAY_US, NO_TIME)

    def _times_of_day(self, time: pl.Series, midnight_us: NDArray[np.int64]) -> Stamps:
        if isinstance(time.dtype, pl.Duration) or time.dtype == pl.Time:
            us = time.cast(pl.Duration("us")).to_physical().fill_null(NO_TIME).to_numpy()
            return Stamps(us, np.zeros(len(time), np.bool_))
        if _holds_numbers(time):
            return Stamps(self._numbered_times(time, midnight_us), np.zeros(len(time), np.bool_))
        written = self.dates.written(_text(time), clock_alone=True)
        # A spreadsheet gives a time of day the date of its day 0, and so 24:00 that of its day 1.
        if not written.clock_us[is_24 := np.isin(written.day, _DAYS_OF_24_00)].any():
            written.clock_us[is_24] = DAY_US
        return Stamps(np.where(written.sound, written.clock_us, NO_TIME), written.in_utc)

    def _numbered_times(self, time: pl.Series, midnight_us: NDArray[np.int64]) -> NDArray[np.int64]:
        numbers = (
            _text(time, whole=False).str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()
        )
        known = self._spec.time_of_day or ("days" if self._counting == "spreadsheet" else self._habits.time_of_day)
        meanings = [cast(TimeOfDay, known)]
        if known is None:
            several_days = len(np.unique(midnight_us[midnight_us != NO_TIME])) > 1
            meanings = meanings_of(numbers, time, self._spec.interval_us, several_days=several_days)
            self._habits.time_of_day = meanings[0] if len(meanings) == 1 else None
        us = 1000 * (1000 * seconds_of(numbers, meanings[0])).round()
        if meanings[0] in ("hours", "days"):  # 0.17 hours are ten minutes.
            nearest_us = (us / self._spec.interval_us).round() * self._spec.interval_us
            us = np.where(np.abs(us - nearest_us) <= self._spec.interval_us / 10, nearest_us, us)
        self._counts_hours_from_1 |= bool((us == DAY_US).any() and not (us == 0).any())
        return _rounded(us)

    def _counted(self, numbers: Floats, counting: str) -> Stamps:
        zero_us, unit_us, in_utc = self._countings.get(counting) or (self._spec.start_us or 0, 1e6, True)
        us = 1000 * (numbers * (unit_us / 1000)).round() if unit_us in (DAY_US, 0.1) else numbers * unit_us
        return Stamps(_rounded(us, zero_us), np.full(len(us), in_utc))

    def _counting_of(self, number: float) -> str | None:
        """Each way of counting puts the years 1985 to 2100 in a range of its own."""
        ways = self._countings.items()
        return next((name for name, (zero, unit, _) in ways if EARLIEST_US <= zero + number * unit < _LATEST_US), None)


def with_parts(time: pl.Series, parts: Sequence[pl.Series]) -> pl.Series:
    """A time column with the cells of others after its own, each after a space."""
    for part in parts:
        time = _text(time).str.strip_chars() + " " + _text(part).str.strip_chars()
    return time


def _rounded(us: Floats, zero_us: int = 0) -> NDArray[np.int64]:
    known = np.abs(us) < 2**62
    return np.where(known, zero_us + np.where(known, us, 0).round().astype(np.int64), NO_TIME)


def _middle(numbers: Floats) -> float:
    known = numbers[~np.isnan(numbers)]
    return float(np.median(known)) if len(known) else np.nan


def _holds_numbers(column: pl.Series) -> bool:
    if column.dtype != pl.String:
        return column.dtype.is_numeric()
    cell = column[len(column) // 2] or column[0] or column.drop_nulls().first() or ""
    return str(cell).strip().replace(",", ".").replace(".", "", 1).isdigit()


def _text(column: pl.Series, *, whole: bool = True) -> pl.Series:
    if column.dtype == pl.String:
        return column
    return (column.cast(pl.Int64, strict=False) if whole and column.dtype.is_float() else column).cast(pl.String)


def _joined(date: pl.Series, time: pl.Series) -> pl.Series:
    """The text that a declared format describes. Spreadsheets give a date its midnight, and a time of day a date."""
    day = date.cast(pl.String).str.strip_chars().str.replace(r"[ T]0?0:00(:00(\.0+)?)?$", "")
    clock = time.dt.to_string("%H:%M:%S%.f") if time.dtype == pl.Time else time.cast(pl.String).str.strip_chars()
    return day + " " + clock.str.replace(_SPREADSHEET_TIME, "").str.replace("^(1900-01-01|1904-01-02)[ T]00:", "24:")
