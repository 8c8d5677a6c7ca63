"""Days since 1970 from the fields of dates, and the two ways in which day and month are confused."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gearwatch.connectors.date_text.cells import Cells, Ints
from gearwatch.connectors.date_text.forms import Kind
from gearwatch.connectors.samples import Need, RefusedError
from gearwatch.connectors.spec import DateOrder
from gearwatch.connectors.table import UndecidedError, quoted

Days = NDArray[np.int64]

_MONTH_STARTS = np.arange("1000-01", "10000-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
_LEAST_CONTRADICTIONS = 3  # Fewer are taken for damaged rows.


def days_of(cells: Cells, order: DateOrder | None) -> tuple[Days, NDArray[np.bool_]]:
    """Days since 1970, and where they stand for a date that exists."""
    form = cells.form
    year, month, day = cells.number("year"), cells.number("month") + (form.month or 0), cells.number("day")
    if len(form.digits["year"]) == 2:
        year += np.where(year < 70, 2000, 1900)
    if form.kind == Kind.YEAR_LAST and order == "month-first":
        month, day = day, month
    months = (year - 1000) * 12 + month - 1
    days = _MONTH_STARTS.take(months, mode="clip") + (day - 1)
    exists = (months >= 0) & (month >= 1) & (month <= 12) & (day >= 1)
    return days, exists & (days < _MONTH_STARTS.take(months + 1, mode="clip"))


def settled_order(groups: Sequence[Cells], order: DateOrder | None, cell: Callable[[int], str]) -> DateOrder | None:
    """The order of day and month in dates that end in their year. None if these read the same in both."""
    if not (groups := [cells for cells in groups if cells.form.kind == Kind.YEAR_LAST]):
        return order
    rows = np.concatenate([cells.rows for cells in groups])
    a, b, c = (np.concatenate([cells.number(field) for cells in groups]) for field in ("day", "month", "year"))
    possible = (np.minimum(a, b) >= 1) & (np.minimum(a, b) <= 12) & (np.maximum(a, b) <= 31)
    only: dict[DateOrder, NDArray[np.bool_]] = {"day-first": possible & (a > 12), "month-first": possible & (b > 12)}
    likely = max(only, key=lambda order: np.count_nonzero(only[order]))
    if (
        order is None
        and only[likely].any()
        and not (likely == "day-first" and _may_be_the_year(a[possible], c[possible]))
    ):
        order = likely
    if order is None and (doubtful := possible & (a != b)).any():
        example = cell(int(rows[doubtful].min()))
        raise UndecidedError(
            f"dates such as {quoted(example)} may be day-first or month-first. "
            'Declare date_order = "day-first" or "month-first", or a time_format such as "%d/%m/%Y %H:%M".',
            Need("date_order", tuple(only), example),
        )
    for other, against in only.items():
        if order not in (None, other) and np.count_nonzero(against) >= _LEAST_CONTRADICTIONS:
            example = cell(int(rows[against].min()))
            raise RefusedError(
                f"its dates were read as {order}, but {quoted(example)} can only be {other}. "
                "Correct `date_order` or `time_format`, or export the file with its dates in one order.",
                need=Need("date_order", (other,), example),
            )
    return order


def _may_be_the_year(first: Ints, last: Ints) -> bool:
    """Whether dates such as 21/01/13 may begin with their year. They cannot if the first field is what moves."""
    return bool((last < 100).any()) and len(np.unique(first)) <= len(np.unique(last))


def swapped(days: Days) -> Days:
    """The dates with day and month exchanged, where that gives a date."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    month, day = months.astype(np.int64) % 12, _day_of_month(days) - 1
    return np.where(day < 12, (months - month + day).astype("datetime64[D]").astype(np.int64) + month, days)


def shows_a_swap(days: Days, converted: NDArray[np.bool_]) -> bool:
    """Whether a spreadsheet has `converted` just the dates that it could misread, and has misread them.

    Swapped back, they must adjoin the others, and shorten the file's period or put its rows in better order.
    """
    if not np.array_equal(_day_of_month(days) <= 12, converted):
        return False
    mended = np.where(converted, swapped(days), days)
    adjoins = np.isin(np.unique(mended[converted])[:, None] + [-1, 1], days[~converted]).any()
    before, after = ((np.ptp(each), np.abs(np.diff(each)).sum()) for each in (days, mended))
    return bool(adjoins and after < before)


def _day_of_month(days: Days) -> Days:
    return days - days.astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + 1
