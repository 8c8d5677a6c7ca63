"""The reasons for which a row that has values is dropped, and what the user is told of each."""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.samples import Account, Need
from gearwatch.connectors.table import quoted

# What is said of the row's time, and the setting that may mend it.
_FAULTS = {
    "unreadable_time": ("The time {} cannot be read. Check the time column and `time_format`.", "time_format"),
    "future_time": ("The time {} lies in the future. Check both clocks.", "time_format"),
    "ancient_time": ("The time {} lies before 1985. Check the clock and `time_format`.", "time_format"),
    "no_turbine": ("The row of {} names no turbine. Check that column.", "columns.turbine"),
    "nonexistent_time": ("Summer time skips {}. If the clock does not, give `timezone` an offset.", "timezone"),
}
_UNKNOWN_ZONE = (
    "The time {} names a zone that is not known, or that has several meanings. "
    "Set `timezone` to the name of the zone that uses these letters."
)


class Faults:
    """Counts the dropped rows of one batch."""

    def __init__(
        self, time: pl.Series, date: pl.Series | None, unknown_zone: Callable[[str], object], account: Account
    ) -> None:
        self._columns = [time] if date is None else [date, time]
        self._unknown_zone, self._account = unknown_zone, account

    def drop(self, reason: str, rows: NDArray[np.intp]) -> None:
        """Count some of the batch's rows, and quote the first."""
        if not len(rows):
            return
        cell = " ".join(str(part) for column in self._columns if (part := column[int(rows[0])]) is not None)
        fault, setting = _FAULTS[reason]
        if reason == "unreadable_time" and self._unknown_zone(cell):
            fault, setting = _UNKNOWN_ZONE, "timezone"
        self._account.drop(reason, len(rows), fault.format(quoted(cell)), Need(setting, cell=cell))
