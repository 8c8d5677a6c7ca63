"""From one table's batches of cells to each turbine's samples."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors import limits
from gearwatch.connectors._cell_units import converted, first_unit, without_units
from gearwatch.connectors._quality import is_good
from gearwatch.connectors.clock import DAY_US, EARLIEST_US, Clock, with_parts
from gearwatch.connectors.dates import NO_TIME, Habits, Stamps
from gearwatch.connectors.doubts import heading_doubts
from gearwatch.connectors.faults import Faults
from gearwatch.connectors.heading import key, tidy
from gearwatch.connectors.holding import Holder, Tail
from gearwatch.connectors.layout import find_layout, names_of
from gearwatch.connectors.numbers import Numbers
from gearwatch.connectors.origin import farm_of, partitions, turbine_of
from gearwatch.connectors.samples import HEAT_SIGNALS, LOAD_SIGNALS, Account, RefusedError, Samples
from gearwatch.connectors.series import Rows, Series, as_text, groups, joined
from gearwatch.connectors.spacing import Spacing
from gearwatch.connectors.spec import TURBINE, Column, DateOrder, ReadSpec
from gearwatch.connectors.table import Table, quoted
from gearwatch.connectors.zones import Zone

Floats = NDArray[np.float64]

_MOST_JITTER_US = 60 * 10**6
_LONGEST_ID = 100


@dataclass
class Conventions:
    """What a table's rows so far have shown of how it is written. It is kept for reading rows that are appended."""

    decimal_marks: dict[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    folds: dict[str, tuple[int, bool]] = field(default_factory=dict)
    habits: Habits = field(default_factory=Habits)
    spacings: dict[str, list[int]] = field(default_factory=dict)
    tails: dict[str, dict[str, Tail]] = field(default_factory=dict)
    last_ids: dict[str, int] = field(default_factory=dict)
    """How many rows each id has had, if the ids stand in the last column."""
    last_time: str = ""
    """The latest row's last cell, if that column holds a part of the time."""

    @classmethod
    def parse(cls, keys: dict[str, Any]) -> "Conventions":
        """From the fields as JSON gives them."""
        tails = {name: {s: Tail(**tail) for s, tail in own.items()} for name, own in keys.get("tails", {}).items()}
        return replace(cls(**keys), habits=Habits(**keys.get("habits", {})), tails=tails)


class Cleaner:
    """Cleans the batches of one table, in order. `written_us` is when its file was last modified."""

    def __init__(
        self,
        spec: ReadSpec,
        table: Table,
        path: str,
        member: str,
        known: Conventions,
        now_us: int,
        written_us: int | None = None,
    ) -> None:
        self._spec, self._heading, self._known = spec, table.heading, known
        self._earliest_us, self._latest_us = EARLIEST_US if spec.start_us is None else 0, now_us + DAY_US
        own = table.heading.names
        folders = {n: v for n, v in partitions(f"{path}/{member}".rstrip("/")).items() if key(n) not in map(key, own)}
        self.names = (*own, *folders)
        self.layout = layout = find_layout(spec, self.names)
        self._constants = {str(at): value for at, value in enumerate(folders.values(), start=len(own))}
        self.positions = [position for position in layout.positions if position < len(own)]
        in_rows = layout.turbine is not None or any(TURBINE in column.name for column in spec.columns)
        self._turbine = None if in_rows else turbine_of(spec, table.heading, path, member)
        self._farm = farm_of(spec, path, member)
        self._renamed = {key(old): new for old, new in spec.rename}
        self.numbers = numbers = Numbers(spec.decimal, table.usual_decimal, spec.missing, known.decimal_marks)
        self.clock = Clock(
            spec,
            known.date_order,
            lambda cells: numbers.read([cells])[0][0],
            known.habits,
            from_1904=table.heading.from_1904,
        )
        self._zone = Zone(spec.timezone, known.folds, end_stamped=spec.stamp == "end", written_us=written_us)
        self._spacing = Spacing(spec.interval_us, known.spacings)
        self._holder = Holder(spec.interval_us, spec.hold_us, known.tails) if spec.hold_us else None
        self.turbines: set[str] = set()
        self.extras = {column.name for column in spec.columns if column.signal in HEAT_SIGNALS and not column.required}
        """The columns that a profile adds for the heat alone. No file is refused for what they hold."""
        self.values: Counter[str] = Counter()
        """By column, the cells that held a number, and in `unreadable` those that held something else."""
        self.unreadable: Counter[str] = Counter()
        self.unreadable_examples: dict[str, str] = {}

    def doubts(self) -> Iterator[str]:
        """Warnings where the heading or the times read so far contradict the settings."""
        yield from heading_doubts(self._spec, self._heading, self.layout)
        yield from self.clock.doubts()
        if self._spacing.doubt:
            yield self._spacing.doubt

    def clean(self, frame: pl.DataFrame, account: Account) -> list[Samples]:
        """Turn a batch of cells into each turbine's samples, and count the rows that give none.

        Raises UndecidedError, before it counts anything, if later rows must show how these are written.
        """
        layout = self.layout
        cells = frame.to_dict() | {at: pl.repeat(v, len(frame), eager=True) for at, v in self._constants.items()}
        self._check_twins(cells)
        series = list(self._series(cells))
        bad = {at: ~is_good(cells[str(at)], self._spec.good_qualities) for at in set(layout.qualities.values())}
        flagged = {position: bad[at] for position, at in layout.qualities.items()}
        own = [self._own_cells(cells[str(position)], series, flagged.get(position)) for position in layout.numbers]
        read = [
            result if result[1] is None else self._with_units(position, column, series) or result
            for position, column, result in zip(layout.numbers, own, self.numbers.read(own), strict=True)
        ]
        time = with_parts(cells[str(layout.time)], [cells[str(position)] for position in layout.time_parts])
        date = cells.get(str(layout.date))
        stamps = self.clock.read(time, date)
        self._known.date_order = self.clock.dates.order
        if (last := len(self._heading.names) - 1) in (layout.time, layout.date, *layout.time_parts):
            self._known.last_time = str(cells[str(last)][-1] or "")
        values = {position: column for position, (column, _) in zip(layout.numbers, read, strict=True)}
        for position, (column, unreadable) in zip(layout.numbers, read, strict=True):
            self._count_values(self.names[position], column, unreadable)
        faults = Faults(time, date, self.clock.dates.unknown_zone, account)
        by_turbine: defaultdict[str, list[Samples]] = defaultdict(list)
        for part in series:
            if not part.signals:
                account.dropped.update({"other_tag": len(stamps.us[part.rows])} if part.tag else {})
                continue
            empty_before = account.dropped["empty"]
            if samples := self._samples(part, stamps, values, faults, account):
                by_turbine[samples.turbine].append(samples)
            if flagged:
                self._end_holds(part, stamps, flagged)
                _count_bad_quality(part, flagged, account.dropped["empty"] - empty_before, account)
        if layout.turbine == last:
            for name, rows in as_text(cells[str(last)]).drop_nulls().str.strip_chars().value_counts().rows():
                self._known.last_ids[name] = self._known.last_ids.get(name, 0) + rows
        self.turbines |= account.turbines
        limits.check_turbines(len(self.turbines))
        return [joined(parts) for parts in by_turbine.values()]

    def held(self, account: Account, *, at_end: bool) -> Iterator[list[Samples]]:
        """The samples of a source with `hold` that are ready. For such a source, `clean` only collects values."""
        return self._holder.samples(account, at_end=at_end) if self._holder else iter(())

    def plain_numbers(self) -> tuple[int, ...]:
        """The columns that may be parsed straight to numbers, because their decimal mark is known to be a point."""
        return tuple(self.layout.numbers) if self.numbers.has_points and not self.layout.twins else ()

    def ends_early(self, position: int, cell: str) -> bool:
        """Whether the cell in which an unfinished line ends is only the beginning of an id or of a time."""
        if position == self.layout.turbine:
            return self.is_cut_short(cell)
        return position == len(self._heading.names) - 1 and _extent(cell) < _extent(self._known.last_time)

    def is_cut_short(self, name: str) -> bool:
        """Whether an id is new to the table, and the beginning of one that has had several rows."""
        name, seen = name.strip(), self._known.last_ids
        return name not in seen and any(rows > 1 and other.startswith(name) for other, rows in seen.items())

    def _check_twins(self, cells: Mapping[str, pl.Series]) -> None:
        for first, other in self.layout.twins:
            a, b = (cells[str(position)].cast(pl.String).str.strip_chars() for position in (first, other))
            if (b.is_not_null() & a.ne_missing(b)).any():
                raise RefusedError(
                    f"columns {first + 1} and {other + 1} are both named {quoted(self.names[first])}, and differ. "
                    "Export only one of them, or give each its own name."
                )

    def _series(self, cells: Mapping[str, pl.Series]) -> Iterator[Series]:
        layout = self.layout
        positions = [at for at in (*layout.farm, layout.turbine, layout.tag) if at is not None]
        for names, rows in groups([as_text(cells[str(at)]) for at in positions], are_turbines=layout.tag is None):
            farm = [*filter(None, [self._farm]), *names[: len(layout.farm)]]
            turbine = self._turbine if layout.turbine is None else names[len(layout.farm)] or self._spec.turbine
            if layout.value is None:
                for own, signals in layout.signals.items():
                    yield Series(self._id_of(*farm, own or turbine), "", rows, signals)
            elif meaning := names_of(self._spec).meaning(names[-1] or ""):
                column, own = meaning
                yield Series(self._id_of(*farm, own or turbine), column.signal, rows, {column: layout.value})
            else:
                yield Series(None, names[-1] or "", rows, {})

    def _own_cells(self, column: pl.Series, series: list[Series], bad: NDArray[np.bool_] | None) -> pl.Series:
        """A column of values, emptied where the quality is bad or the tag unwanted, since words there are no fault."""
        if bad is None and all(part.signals for part in series):
            return column
        unwanted = np.zeros(len(column), np.bool_) if bad is None else bad.copy()
        for part in series:
            unwanted[part.rows] |= not part.signals
        return column.set(pl.Series(unwanted), None)

    def _with_units(
        self, position: int, cells: pl.Series, series: list[Series]
    ) -> tuple[Floats, pl.Series | None] | None:
        """Like `Numbers.read`, for cells that carry units: they are converted to the settings'. None if none does."""
        if first_unit(cells) is None:
            return None
        rows_by_unit: defaultdict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(len(cells), np.bool_))
        for part in series:
            for column in (column for column, at in part.signals.items() if at == position):
                rows_by_unit[column.unit][part.rows] = True
        values, unreadable = np.full(len(cells), np.nan), None
        for unit, rows in rows_by_unit.items():
            bare, units = without_units(cells.filter(rows), unit)
            ((numbers, words),) = self.numbers.read([bare])
            values[rows], unreadable = converted(numbers, units, unit), unreadable if words is None else words
        return values, unreadable

    def _count_values(self, name: str, values: Floats, unreadable: pl.Series | None) -> None:
        self.values[name] += len(values) - int(np.count_nonzero(np.isnan(values)))
        if unreadable is not None:
            self.unreadable[name] += len(unreadable)
            self.unreadable_examples.setdefault(name, unreadable[0])

    def _samples(
        self, part: Series, stamps: Stamps, values: Mapping[int, Floats], faults: Faults, account: Account
    ) -> Samples | None:
        spec, turbine, rows = self._spec, part.turbine, part.rows
        signals = {
            column: column.in_fixed_units(values[at][rows], spec.interval_us) for column, at in part.signals.items()
        }
        us, empty = stamps.us[rows], self._empty(signals)
        timely = (us >= self._earliest_us) & (us <= self._latest_us)
        if turbine and not self._holder and any(column.signal in LOAD_SIGNALS for column in signals):
            self._spacing.follow(f"{turbine}\n{part.tag}", us if timely.all() else us[timely])
        kept = timely & ~empty & bool(turbine)
        if not kept.all():
            self._drop(part, stamps, empty, timely, faults, account)
            rows = _chosen(rows, kept)
            signals = {column: numbers[kept] for column, numbers in signals.items()}
        if not (turbine and kept.any()):
            return None
        utc_us = self._zone.to_utc(Stamps(stamps.us[rows], stamps.in_utc[rows]), f"{turbine}/{part.tag}")
        if (never := utc_us == NO_TIME).any():
            faults.drop("nonexistent_time", _chosen(rows, never))
            utc_us, signals = utc_us[~never], {column: numbers[~never] for column, numbers in signals.items()}
        account.rows += len(utc_us)
        account.turbines.add(turbine)
        if self._holder:  # Among columns, an empty cell only says that its signal has not changed.
            for column, numbers in signals.items():
                self._holder.add(turbine, column.signal, utc_us[~np.isnan(numbers)], numbers[~np.isnan(numbers)])
            return None
        named = {column.signal: numbers for column, numbers in signals.items()}
        return Samples(turbine, spec.interval_us, self._starts(utc_us), named) if len(utc_us) else None

    def _empty(self, signals: Mapping[Column, Floats]) -> NDArray[np.bool_]:
        """The rows without a value. The heat signals do not count, as the weather is logged while the link is down."""
        apart = self._spec.separate_tables or self._holder
        telling = [numbers for column, numbers in signals.items() if apart or column.signal not in HEAT_SIGNALS]
        first, *others = telling or signals.values()
        empty = np.isnan(first)
        for numbers in others if empty.any() else ():
            empty &= np.isnan(numbers)
        return empty

    def _drop(
        self,
        part: Series,
        stamps: Stamps,
        empty: NDArray[np.bool_],
        timely: NDArray[np.bool_],
        faults: Faults,
        account: Account,
    ) -> None:
        us = stamps.us[part.rows]
        timed, future = us != NO_TIME, ~empty & (us > self._latest_us)
        if blank_rows := int(np.count_nonzero(empty & timed)):  # Without a time too, it is no row.
            account.drop("empty", blank_rows)
        if part.turbine and len(blanks := _chosen(part.rows, empty & timely)):
            self._note_blanks(part.turbine, part, Stamps(stamps.us[blanks], stamps.in_utc[blanks]), account)
        account.expect(int(us[future].min()) if future.any() else None)
        faults.drop("unreadable_time", _chosen(part.rows, ~empty & ~timed))
        faults.drop("future_time", _chosen(part.rows, future))
        faults.drop("ancient_time", _chosen(part.rows, ~empty & timed & (us < self._earliest_us)))
        faults.drop("no_turbine", _chosen(part.rows, ~empty & timely & (part.turbine is None)))

    def _end_holds(self, part: Series, stamps: Stamps, flagged: Mapping[int, NDArray[np.bool_]]) -> None:
        """Let a value of bad quality end its signal's hold. Among columns, a missing value alone means no change."""
        if self._holder is None or part.tag or part.turbine is None:
            return
        timely = (stamps.us >= self._earliest_us) & (stamps.us <= self._latest_us)
        for column, position in ((column, at) for column, at in part.signals.items() if at in flagged):
            if len(rows := _chosen(part.rows, (flagged[position] & timely)[part.rows])):
                own = Stamps(stamps.us[rows], stamps.in_utc[rows])
                utc_us = self._zone.to_utc(own, f"{part.turbine}/{column.signal}/blank")
                utc_us = utc_us[utc_us != NO_TIME]
                self._holder.add(part.turbine, column.signal, utc_us, np.full(len(utc_us), np.nan))

    def _note_blanks(self, turbine: str, part: Series, stamps: Stamps, account: Account) -> None:
        utc_us = self._zone.to_utc(stamps, f"{turbine}/{part.tag}/blank")
        utc_us = utc_us[utc_us != NO_TIME]
        account.turbines.add(turbine)
        if self._holder and part.tag:
            self._holder.add(turbine, part.tag, utc_us, np.full(len(utc_us), np.nan))
        elif len(utc_us) and not self._holder:
            start_us = np.unique(self._starts(utc_us))
            signals = {column.signal: np.broadcast_to(np.nan, len(start_us)) for column in part.signals}
            account.blanks.append(Samples(turbine, self._spec.interval_us, start_us, signals))

    def _starts(self, utc_us: NDArray[np.int64]) -> NDArray[np.int64]:
        """The start of each row's interval. A stamp that is a little off the interval's grid is moved onto it."""
        interval_us = self._spec.interval_us
        off_us = utc_us - (utc_us + interval_us // 2) // interval_us * interval_us
        if off_us.any():
            utc_us = np.where(np.abs(off_us) <= min(interval_us // 10, _MOST_JITTER_US), utc_us - off_us, utc_us)
        return utc_us - interval_us if self._spec.stamp == "end" else utc_us

    def _id_of(self, *parts: str | None) -> str | None:
        """A turbine's id from its farm, if it has one, and its own name. None if a part is missing."""
        tidied = [tidy(part or "") for part in parts]
        name = "-".join(tidied) if all(tidied) else ""
        return self._renamed.get(key(name), name) if 0 < len(name) <= _LONGEST_ID and name.isprintable() else None


def _count_bad_quality(part: Series, flagged: Mapping[int, NDArray[np.bool_]], empty: int, account: Account) -> None:
    """Of a series' `empty` rows, count those apart whose values were all of bad quality."""
    if all(position in flagged for position in part.signals.values()):
        bad = np.logical_and.reduce([flagged[position][part.rows] for position in part.signals.values()])
        if count := min(int(np.count_nonzero(bad)), empty):
            account.dropped.update(empty=-count, bad_quality=count)


def _extent(time: str) -> tuple[int, int]:
    """How many numbers and words a time has, and how long the last is. Cutting the time short lowers one of them."""
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(:\d\d)[.,]\d+", r"\1", time))  # Fractions of a second vary.
    return len(parts), len(parts[-1]) if parts else 0


def _chosen(rows: Rows, among: NDArray[np.bool_]) -> NDArray[np.intp]:
    return np.flatnonzero(among) if isinstance(rows, slice) else rows[among]
