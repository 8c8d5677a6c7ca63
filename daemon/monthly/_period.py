"""The days that a report covers."""

import re
from calendar import month_name
from datetime import UTC, datetime
from typing import NamedTuple

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.results import Status, all_turbines
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US, from_us, iso_time, time_us, to_us


class Period(NamedTuple):
    """Whole UTC days, from one midnight to another."""

    start_us: int
    end_us: int

    @property
    def days(self) -> range:
        """Its days, counted from 1970."""
        return range(self.start_us // DAY_US, self.end_us // DAY_US)

    @property
    def name(self) -> str:
        """Such as "March 2024", or its first and its last day."""
        start = from_us(self.start_us)
        if self == _month(start.year, start.month):
            return f"{month_name[start.month]} {start.year}"
        return " to ".join(dict.fromkeys([date_of(self.start_us), date_of(self.end_us - 1)]))

    def a_year_before(self) -> "Period":
        """The same dates a year earlier. A leap day is taken as 1 March."""

        def earlier_us(moment: datetime) -> int:
            return _month(moment.year - 1, moment.month).start_us + (moment.day - 1) * DAY_US

        return Period(earlier_us(from_us(self.start_us)), earlier_us(from_us(self.end_us)))


def month_us(text: str) -> tuple[int, int]:
    """The start and the end of a month that is written like "2024-03"."""
    match = re.fullmatch(r"(19[7-9]\d|2[01]\d\d)-(0?[1-9]|1[0-2])", text.strip())
    if match is None:
        raise UserError(f"{text!r} is not a month. Write its year and its number, such as 2024-03.")
    return _month(int(match[1]), int(match[2]))


def data_span_us(status: Status) -> tuple[int, int]:
    """The park's first and last sample."""
    results = all_turbines(status).values()
    times_us = [time_us(time) for r in results for time in (r["first_sample"], r["last_sample"]) if time]
    if not times_us:
        raise UserError(f"The park {status['park']} has no usable data yet. `gearwatch status` says why.")
    return min(times_us), max(times_us)


def whole_days(status: Status, start_us: int, end_us: int) -> Period:
    """The period that was asked for, with the park's first or last day in place of an open end."""
    first_us, last_us = data_span_us(status)
    period = Period(
        first_us // DAY_US * DAY_US if start_us == BEGINNING_US else start_us,
        next_midnight_us(last_us) if end_us == END_US else end_us,
    )
    if uneven := [moment_us for moment_us in period if moment_us % DAY_US]:
        raise UserError(f"A report covers whole UTC days, and {iso_time(uneven[0])} is no midnight. Give only a date.")
    if period.start_us >= last_us or period.end_us <= first_us:
        raise no_data_error(status)
    return period


def no_data_error(status: Status) -> UserError:
    """The error for a period in which no turbine has a usable sample."""
    first_us, last_us = data_span_us(status)
    return UserError(
        f"The park {status['park']} has no data in that period. Its data run from {date_of(first_us)} to "
        f"{date_of(last_us - 1)}, apart from gaps: choose another period."
    )


def next_midnight_us(moment_us: int) -> int:
    """The first UTC midnight that is not before a time."""
    return -(-moment_us // DAY_US) * DAY_US


def date_of(moment_us: int) -> str:
    """A time's UTC date, such as "2024-03-01"."""
    return iso_time(moment_us)[:10]


def _month(year: int, month: int) -> Period:
    start, end = datetime(year, month, 1, tzinfo=UTC), datetime(year + month // 12, month % 12 + 1, 1, tzinfo=UTC)
    return Period(to_us(start), to_us(end))
