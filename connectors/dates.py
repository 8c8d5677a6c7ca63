"""From dates and times in text to microseconds since 1970, on the clock that wrote them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.date_text import calendar
from gearwatch.connectors.date_text.cells import Cells, by_shape
from gearwatch.connectors.date_text.clocks import DAY_US, MINUTE_US, are_periods, clock_of, offset_of
from gearwatch.connectors.date_text.forms import Kind, form_of
from gearwatch.connectors.date_text.words import zone_letters
from gearwatch.connectors.samples import Need
from gearwatch.connectors.spec import DateOrder, ReadSpec
from gearwatch.connectors.table import UndecidedError, quoted

NO_TIME = np.iinfo(np.int64).min

_YEAR_1000_US = int(np.datetime64("1000", "us").astype(np.int64))
_WORD = r"\b[A-Z]{2,5}\b"


class Stamps(NamedTuple):
    """Times as a file gives them."""

    us: NDArray[np.int64]
    """`NO_TIME` where there is none."""
    in_utc: NDArray[np.bool_]
    """Where the file gave the offset, which has been applied. The others are on the source's clock."""


@dataclass
class Habits:
    """How a table's earlier rows wrote their times."""

    examples: dict[str, str] = field(default_factory=dict)
    """The first date of each `Kind`, by its name."""
    swapped: bool = False
    """Whether a spreadsheet has exchanged day and month in the dates that do not end in their year."""
    periods: bool | None = None
    time_of_day: str | None = None


@dataclass
class Written:
    """The dates and the times of day in a column's cells."""

    day: NDArray[np.int64]
    """Since 1970."""
    clock_us: NDArray[np.int64]
    """Since that day's midnight, in UTC where `in_utc`."""
    in_utc: NDArray[np.bool_]
    kind: NDArray[np.int8]
    sound: NDArray[np.bool_]

    @classmethod
    def empty(cls, rows: int) -> "Written":
        """So many cells without a date or a time."""
        day, clock_us = np.zeros((2, rows), np.int64)
        return cls(day, clock_us, np.zeros(rows, np.bool_), np.zeros(rows, np.int8), np.zeros(rows, np.bool_))


class Dates:
    """Reads one table's times. `order` is that of day and month, once it is declared or known."""

    def __init__(
        self,
        time_format: str | None,
        order: DateOrder | None,
        spec: ReadSpec | None = None,
        habits: Habits | None = None,
    ) -> None:
        self._spec = spec or ReadSpec("", (), "UTC", "start", 0)
        self._habits = habits or Habits()
        self._letters = zone_letters(self._spec.timezone)
        self._format = time_format and self._for_polars(time_format)
        self.order = order
        if time_format and (both := re.match(r"[^Yy]*?%[-_0]?([dem])[^Yy]*%[-_0]?[dem]", time_format)):
            self.order = "month-first" if both[1] == "m" else "day-first"
        self._only_as_declared = bool(time_format and re.search(r"%y.*%-?[dm]|%Y.*%-?d.*%-?m", time_format))

    def read(self, text: pl.Series) -> Stamps:
        """The times in a column."""
        written = self.written(text)
        return Stamps(np.where(written.sound, written.day * DAY_US + written.clock_us, NO_TIME), written.in_utc)

    def written(self, text: pl.Series, *, clock_alone: bool = False) -> Written:
        """Read a column's cells: in the declared format where they fit it, and otherwise in any known form."""
        written = Written.empty(len(text))
        if self._format:
            self._read_as_declared(self._format, text, written)
        if not (self._only_as_declared or written.sound.all()):
            left = np.flatnonzero(~written.sound) if self._format else None
            self._read_in_any_form(text if left is None else text.gather(left), left, written, clock_alone)
        if not clock_alone:
            self._compare_forms(text, written)
        return written

    def doubts(self) -> Iterator[str]:
        """Warnings where the rows so far write their dates in ways that do not go together."""
        if len(examples := [*map(quoted, self._habits.examples.values())]) > 1:
            mixes = f"It mixes date forms, such as {examples[0]} and {examples[1]}."
            if self._habits.swapped:
                yield f"{mixes} A spreadsheet has swapped day and month, and they were swapped back. Export it again."
            else:
                yield f"{mixes} A spreadsheet may have swapped day and month in one of them. Export it again."

    def unknown_zone(self, cell: str) -> str | None:
        """The letters after a time, if they are why it cannot be read."""
        form = form_of(re.sub("[0-9]", "0", cell[:200]))
        return form.letters if form and form.letters and form.letters not in self._letters else None

    def _for_polars(self, time_format: str) -> str:
        time_format = re.sub(r"\.%f", "%.f", time_format)  # Python's %f follows a point.
        return re.sub(f"(?<!%){_WORD}", lambda word: "%Z" if word[0] in self._letters else word[0], time_format)

    def _read_as_declared(self, time_format: str, text: pl.Series, written: Written) -> None:
        has_offset = bool(re.search(r"%[:#]*z|(?<!%)Z$", time_format))
        tries: list[tuple[str, int | None]] = [(time_format, 0 if has_offset else None)]
        if "%Z" in time_format and not has_offset:  # polars would skip the letters, so each is given to it as text.
            words = text.str.extract_all(r"[A-Za-z]+").explode().drop_nulls().unique().to_list()
            offsets = {word: self._letters[word.upper()] for word in words if word.upper() in self._letters}
            tries = [(time_format.replace("%Z", word), minutes) for word, minutes in offsets.items()]
        for spelling, minutes in tries:
            us = _parsed(text, spelling)
            if self._only_as_declared and len(left := np.flatnonzero(us < _YEAR_1000_US)):
                us[left] = _parsed(text.gather(left).str.replace(r"\b24:00", "00:00"), spelling) + DAY_US
            fits = us >= _YEAR_1000_US  # %Y takes "21" for the year 21.
            written.day[fits], written.clock_us[fits] = np.divmod(us[fits], DAY_US)
            written.clock_us[fits] -= (minutes or 0) * MINUTE_US
            written.in_utc[fits], written.sound[fits] = minutes is not None, True
        year_first = re.match(r"[^%]*%[YyF]", time_format)
        by_name = re.search("%[bBh]", time_format)
        written.kind[:] = Kind.MONTH_BY_NAME if by_name else Kind.YEAR_FIRST if year_first else Kind.YEAR_LAST

    def _read_in_any_form(
        self, text: pl.Series, places: NDArray[np.intp] | None, written: Written, clock_alone: bool
    ) -> None:
        groups = list(by_shape(text, clock_alone=clock_alone))
        self._settle_dashes([cells for cells in groups if cells.form.is_period is None], text)
        if not clock_alone:
            self.order = calendar.settled_order(groups, self.order, text.__getitem__)
        for cells in groups:
            form = cells.form
            rows = (
                places[cells.rows] if places is not None else cells.rows if len(cells.rows) < len(text) else slice(None)
            )
            clock_us, sound = clock_of(cells)
            is_period = self._habits.periods if form.is_period is None else form.is_period
            if is_period and self._spec.stamp == "end":
                clock_us += self._spec.interval_us
            if form.sign and not (is_period and form.is_period is None):
                offset_us, exists = offset_of(cells)
                clock_us, sound, written.in_utc[rows] = clock_us - offset_us, sound & exists, True
            elif form.letters in self._letters:
                clock_us, written.in_utc[rows] = clock_us - self._letters[form.letters] * MINUTE_US, True
            elif form.letters not in ("", self._spec.timezone.upper()):
                continue
            if form.kind != Kind.NO_DATE:
                written.day[rows], exists = calendar.days_of(cells, "day-first" if clock_alone else self.order)
                sound &= exists | clock_alone
            written.clock_us[rows], written.sound[rows], written.kind[rows] = clock_us, sound, form.kind

    def _settle_dashes(self, groups: Sequence[Cells], text: pl.Series) -> None:
        if not groups or self._habits.periods is not None:
            return
        periods = "z" not in self._format if self._format else are_periods(groups, self._spec.interval_us)
        if periods is None:
            cell = text[int(groups[0].rows[0])]
            raise UndecidedError(
                f"in times such as {quoted(cell)}, the dash may lead to an offset or to the period's end. Declare a "
                'time_format: "%Y-%m-%d %H:%M%z" for an offset, or "%Y-%m-%d %H:%M" for a period.',
                Need("time_format", cell=cell),
            )
        self._habits.periods = periods

    def _compare_forms(self, text: pl.Series, written: Written) -> None:
        """Notice mixed forms of date. A spreadsheet converts those that fit its own order, and leaves the rest."""
        habits, kinds = self._habits, written.kind * written.sound
        had_converted = bool(habits.examples.keys() - {Kind.YEAR_LAST.name})
        codes = kinds.tobytes()
        present = [kind for kind in (Kind.YEAR_FIRST, Kind.MONTH_BY_NAME, Kind.YEAR_LAST) if kind in codes]
        for kind in present:
            if kind.name not in habits.examples:
                habits.examples[kind.name] = text[codes.index(kind)]
        if len(habits.examples) < 2:
            return
        converted = written.sound & (kinds != Kind.YEAR_LAST)
        if not had_converted and Kind.YEAR_LAST in present:
            habits.swapped = calendar.shows_a_swap(written.day[written.sound], converted[written.sound])
        if habits.swapped:
            written.day[converted] = calendar.swapped(written.day[converted])


def _parsed(text: pl.Series, time_format: str) -> NDArray[np.int64]:
    times = text.str.to_datetime(time_format, time_unit="us", strict=False, cache=False).cast(pl.Int64)
    return (times.fill_null(NO_TIME) if times.has_nulls() else times).to_numpy(writable=True)
