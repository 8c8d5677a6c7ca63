"""The dates of a maintenance log, read as those of an export are."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.small_table import Row
from gearwatch.daemon.units import DAY_S, SECOND_US, from_us

if TYPE_CHECKING:
    from gearwatch.connectors.spec import DateOrder

_ORDERS: "dict[DateOrder, str]" = {"day-first": r"[dtj]{1,2}\Wm|day.first", "month-first": r"m{1,3}\Wd|month.first"}
_CLOCK = re.compile(r"(?:1899-12-3\d )?(\d\d?:\d\d.*)")  # A workbook dates a bare time of day to 1899.
_SERIAL_OF_1970 = 25569
_YEAR_LAST = re.compile(r"\d\d?\W+\d")
_DOTTED = re.compile(r"\d\d?\. ?(0?\d|1[0-2])\. ?\d{4}")  # No country writes 03.04.2021 with the month first.
_LEAST_CONVERTED = 3  # Fewer may fall so by chance.
_DATE_ONLY = re.compile(r"([^:]+?)(?:[ T]00:00:00)?")


def is_format(cell: str) -> bool:
    """Whether a cell below the header describes the dates, as "dd/mm/yyyy" does, and is not one."""
    return bool(re.match(r"[\[(]?(utc|date|yyyy|[dmtj]{1,2}\W[dm]{1,2}\W)\D*$", cell, re.IGNORECASE))


def dates_of(rows: Sequence[Row], date_at: int, clock_at: int | None, date_format: str) -> list[datetime]:
    """Each row's time. One without an offset is in UTC: some hours more or less are nothing to a gearbox's life."""
    import polars as pl

    from gearwatch.connectors.dates import NO_TIME, Dates, Habits
    from gearwatch.connectors.samples import RefusedError
    from gearwatch.connectors.table import UndecidedError

    if not rows:
        return []
    texts = [_with_clock(_as_date(row.cells[date_at]), "" if clock_at is None else row.cells[clock_at]) for row in rows]
    order = next((order for order, form in _ORDERS.items() if re.match(form, date_format, re.IGNORECASE)), None)
    if order is None and all(_DOTTED.match(text) for text in texts if _YEAR_LAST.match(text)):
        order = "day-first"
    habits = Habits()
    try:
        times_us = Dates(None, order, habits=habits).read(pl.Series(texts, dtype=pl.String)).us.tolist()
    except (UndecidedError, RefusedError):
        place, text = next(
            (pair for pair in zip((row.place for row in rows), texts, strict=True) if _YEAR_LAST.match(pair[1])),
            (rows[0].place, texts[0]),
        )
        raise SettingsError(
            f'{place}: the dates do not settle whether "{text:.40}" begins with its day or its month. Write them as '
            '2021-04-30, or all in one order with a heading such as "at (dd/mm/yyyy)" or "at (mm/dd/yyyy)".'
        ) from None
    for row, text, time_us in zip(rows, texts, times_us, strict=True):
        if time_us == NO_TIME or not 0 <= time_us < 2**53:
            fault = f'"{text:.40}" is not a date from 1970 on, in the order of the others' if text else "has no date"
            raise SettingsError(f"{row.place}: {fault}. Write one such as 2021-04-30.")
    moments = list(map(from_us, times_us))
    if habits.swapped or _half_converted(texts, moments):
        raise SettingsError(
            "its dates come in two forms, one for the days up to the 12th and one for the others. A spreadsheet may "
            "have swapped day and month in the first. Check those, and write all dates in one form."
        )
    return moments


def _half_converted(texts: Sequence[str], moments: Sequence[datetime]) -> bool:
    """A spreadsheet converts the dates that fit its own order of day and month, and leaves the others as text."""
    converted = [not _YEAR_LAST.match(text) for text in texts]
    is_split = all(was == (moment.day <= 12) for was, moment in zip(converted, moments, strict=True))
    return is_split and sum(converted) >= _LEAST_CONVERTED and not all(converted)


def _as_date(cell: str) -> str:
    """A spreadsheet's cell that has lost its format shows the days since the end of 1899."""
    if not re.fullmatch(r"[3-5]\d{4}([.,]\d+)?", cell):
        return cell
    seconds = round((float(cell.replace(",", ".")) - _SERIAL_OF_1970) * DAY_S)
    return f"{from_us(seconds * SECOND_US):%Y-%m-%d %H:%M:%S}"


def _with_clock(date: str, clock: str) -> str:
    day, time = _DATE_ONLY.fullmatch(date), _CLOCK.fullmatch(clock)
    return f"{day[1]} {time[1]}" if day and time else date
