"""From one table's batches of cells to each turbine's samples."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors import limits
from gearwatch.connectors.clock import DAY_US, EARLIEST_US, Clock
from gearwatch.connectors.dates import NO_TIME, Stamps
from gearwatch.connectors.doubts import heading_doubts, spacing_doubt
from gearwatch.connectors.heading import key, tidy
from gearwatch.connectors.layout import find_layout, names_of
from gearwatch.connectors.numbers import Numbers
from gearwatch.connectors.origin import partitions, turbine_of
from gearwatch.connectors.samples import HEAT_SIGNALS, Account, Need, RefusedError, Samples
from gearwatch.connectors.spec import TURBINE, UNIT_SCALES, UNIT_ZEROS, Column, DateOrder, ReadSpec
from gearwatch.connectors.table import Table, quoted
from gearwatch.connectors.zones import Zone

Rows = NDArray[np.intp] | slice

_MOST_JITTER_US = 10 * 10**6
_LONGEST_ID = 100
# By the reason for dropping a row: what is said of its time cell, and the setting that may mend it.
_FAULTS = {
    "unreadable_time": ("The time {} cannot be read. Check the time column and `time_format`.", "time_format"),
    "future_time": ("The time {} lies in the future. Check both clocks.", "time_format"),
    "ancient_time": ("The time {} lies before 1985. Check the clock and `time_format`.", "time_format"),
    "no_turbine": ("The row of {} names no turbine. Check that column.", "columns.turbine"),
    "nonexistent_time": ("Summer time skips {}. If the clock does not, give `timezone` an offset.", "timezone"),
}


@dataclass
class Conventions:
    """What a table's earlier rows have shown, and its later ones are read by."""

    decimal_marks: dict[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    folds: dict[str, tuple[int, bool]] = field(default_factory=dict)


class _Series(NamedTuple):
    """The rows of a batch that belong to one turbine, or to one of its tags."""

    turbine: str | None
    tag: str
    rows: Rows
    signals: Mapping[Column, int]


class Cleaner:
    """Cleans the batches of one table, in order."""

    def __init__(self, spec: ReadSpec, table: Table, path: str, member: str, known: Conventions, now_us: int) -> None:
        self._spec, self._heading, self._known, self._now_us = spec, table.heading, known, now_us
        own = table.heading.names
        folders = {n: v for n, v in partitions(f"{path}/{member}".rstrip("/")).items() if key(n) not in map(key, own)}
        self.names = (*own, *folders)
        self.layout = layout = find_layout(spec, self.names)
        self._constants = {str(at): value for at, value in enumerate(folders.values(), start=len(own))}
        self.positions = [position for position in layout.positions if position < len(own)]
        in_rows = layout.turbine is not None or any(TURBINE in column.name for column in spec.columns)
        self._turbine = None if in_rows else turbine_of(spec, table.heading, path, member)
        self._renamed = {key(old): new for old, new in spec.rename}
        self.numbers = Numbers(spec.decimal, table.usual_decimal, spec.missing, known.decimal_marks)
        self.clock = Clock(spec, known.date_order, lambda cells: self.numbers.read([cells])[0][0])
        self._zone = Zone(spec.timezone, known.folds, end_stamped=spec.stamp == "end")
        self.turbines: set[str] = set()
        self.values: Counter[str] = Counter()
        """By column, the cells that held a number, and in `unreadable` those that held something else."""
        self.unreadable: Counter[str] = Counter()
        self.unreadable_examples: dict[str, str] = {}

    def doubts(self) -> Iterator[str]:
        """What the heading says against the settings."""
        return heading_doubts(self._spec, self._heading, self.layout)

    def clean(self, frame: pl.DataFrame, account: Account) -> list[Samples]:
        """Raises UndecidedError, before it counts anything, if later rows must show how these are written."""
        layout = self.layout
        cells = frame.to_dict() | {at: pl.repeat(v, len(frame), eager=True) for at, v in self._constants.items()}
        self._check_twins(cells)
        series = list(self._series(cells))
        read = self.numbers.read([self._own_cells(cells[str(position)], series) for position in layout.numbers])
        time, date = cells[str(layout.time)], cells.get(str(layout.date))
        stamps = self.clock.read(time, date)
        self._known.date_order = self.clock.dates.order
        values = {position: column for position, (column, _) in zip(layout.numbers, read, strict=True)}
        for position, (column, unreadable) in zip(layout.numbers, read, strict=True):
            self._count_values(self.names[position], column, unreadable)
        by_turbine: defaultdict[str, list[Samples]] = defaultdict(list)
        for part in series:
            if samples := self._samples(part, stamps, values, time if date is None else date, account):
                by_turbine[samples.turbine].append(samples)
        self.turbines.update(account.turbines)
        if len(self.turbines) > limits.TURBINES:
            raise _too_many_turbines()
        batch = [_sorted(parts) for parts in by_turbine.values()]
        for samples in batch[:1]:
            if doubt := spacing_doubt(samples.start_us, samples.interval_us):
                account.warn(doubt)
        return batch

    def _check_twins(self, cells: Mapping[str, pl.Series]) -> None:
        for first, other in self.layout.twins:
            a, b = (cells[str(position)].cast(pl.String).str.strip_chars() for position in (first, other))
            if (b.is_not_null() & a.ne_missing(b)).any():
                raise RefusedError(
                    f"columns {first + 1} and {other + 1} are both named {quoted(self.names[first])}, and differ. "
                    "Export only one of them, or give each its own name."
                )

    def _series(self, cells: Mapping[str, pl.Series]) -> Iterator[_Series]:
        layout = self.layout
        labels = [_as_text(cells[str(position)]) for position in (layout.turbine, layout.tag) if position is not None]
        groups = _groups(labels, most=limits.TURBINES if layout.tag is None else None)
        for names, rows in groups:
            turbine = self._turbine if layout.turbine is None else names[0] or self._spec.turbine
            if layout.value is None:
                yield from (_Series(own or turbine, "", rows, signals) for own, signals in layout.signals.items())
            elif meaning := names_of(self._spec).meaning(names[-1] or ""):
                yield _Series(meaning[1] or turbine, meaning[0].signal, rows, {meaning[0]: layout.value})
            else:
                yield _Series(turbine, names[-1] or "", rows, {})

    def _own_cells(self, column: pl.Series, series: list[_Series]) -> pl.Series:
        """A historian's other tags may hold words, which are no fault."""
        if all(part.signals for part in series):
            return column
        wanted = np.zeros(len(column), np.bool_)
        for part in series:
            wanted[part.rows] = bool(part.signals)
        return column.set(pl.Series(~wanted), None)

    def _count_values(self, name: str, values: NDArray[np.float64], unreadable: pl.Series | None) -> None:
        self.values[name] += len(values) - int(np.count_nonzero(np.isnan(values)))
        if unreadable is not None:
            self.unreadable[name] += len(unreadable)
            self.unreadable_examples.setdefault(name, unreadable[0])

    def _samples(
        self,
        part: _Series,
        stamps: Stamps,
        values: Mapping[int, NDArray[np.float64]],
        time: pl.Series,
        account: Account,
    ) -> Samples | None:
        spec, rows = self._spec, np.arange(len(time))[part.rows]
        us = stamps.us[part.rows]
        if not part.signals:
            account.dropped.update({"other_tag": len(rows)} if part.tag else {})
            return None
        # The weather goes on while a turbine's link is down, and makes no sample of such a row.
        telling = [
            at for column, at in part.signals.items() if column.signal not in HEAT_SIGNALS or spec.separate_tables
        ]
        empty = np.logical_and.reduce([np.isnan(values[at][part.rows]) for at in telling or part.signals.values()])
        kept = ~(empty & (us == NO_TIME))  # A blank row is no row.

        def drop(reason: str, chosen: NDArray[np.bool_]) -> None:
            if (chosen := chosen & kept).any():
                cell = time[int(rows[chosen.argmax()])]
                fault, setting = _FAULTS[reason]
                cell = "" if cell is None else str(cell)
                account.drop(reason, int(chosen.sum()), fault.format(quoted(cell)), Need(setting, cell=cell))
                kept[chosen] = False

        turbine = self._id_of(part.turbine)
        future, ancient = us > self._now_us + DAY_US, us < (EARLIEST_US if spec.start_us is None else 0)
        if (empty := empty & kept).any():
            account.drop("empty", int(empty.sum()))
            kept[empty] = False
            if turbine is not None and len(blank := rows[empty & ~future & ~ancient]):
                self._note_blanks(turbine, part, Stamps(stamps.us[blank], stamps.in_utc[blank]), account)
        drop("unreadable_time", us == NO_TIME)
        if (future := future & kept).any():
            account.expect(int(us[future].min()))
        drop("future_time", future)
        drop("ancient_time", ancient)
        drop("no_turbine", np.full(len(rows), turbine is None))
        if turbine is None or not kept.any():
            return None
        own = part.rows if kept.all() else rows[kept]
        utc_us = self._zone.to_utc(Stamps(stamps.us[own], stamps.in_utc[own]), f"{turbine}/{part.tag}")
        if (never := utc_us == NO_TIME).any():
            skipped = np.zeros(len(rows), np.bool_)
            skipped[kept] = never
            drop("nonexistent_time", skipped)
            own, utc_us = rows[kept], utc_us[~never]
        account.rows += len(utc_us)
        account.turbines.add(turbine)
        signals = {column.signal: _in_fixed_units(values[at][own], column.unit) for column, at in part.signals.items()}
        return Samples(turbine, spec.interval_us, self._starts(utc_us), signals) if len(utc_us) else None

    def _note_blanks(self, turbine: str, part: _Series, stamps: Stamps, account: Account) -> None:
        utc_us = self._zone.to_utc(stamps, f"{turbine}/{part.tag}/blank")
        start_us = np.unique(self._starts(utc_us[utc_us != NO_TIME]))
        nothing = np.broadcast_to(np.nan, len(start_us))
        account.turbines.add(turbine)
        if len(start_us):
            signals = {column.signal: nothing for column in part.signals}
            account.blanks.append(Samples(turbine, self._spec.interval_us, start_us, signals))

    def _starts(self, utc_us: NDArray[np.int64]) -> NDArray[np.int64]:
        interval_us = self._spec.interval_us
        return _on_the_grid(utc_us, interval_us) - (interval_us if self._spec.stamp == "end" else 0)

    def _id_of(self, name: str | None) -> str | None:
        name = tidy(name or "")
        return self._renamed.get(key(name), name) if 0 < len(name) <= _LONGEST_ID and name.isprintable() else None


def _too_many_turbines() -> RefusedError:
    message = f"it names over {limits.TURBINES:,} turbines, the limit. Check which column holds their ids."
    return RefusedError(message, need=Need("columns.turbine"))


def _as_text(ids: pl.Series) -> pl.Series:
    """Ids that are stored as floats read 7, as they do elsewhere, and not 7.0."""
    return ids.fill_nan(None).cast(pl.String).str.strip_suffix(".0") if ids.dtype.is_float() else ids.cast(pl.String)


def _groups(labels: list[pl.Series], most: int | None) -> list[tuple[tuple[str | None, ...], Rows]]:
    """The rows of each combination of labels."""
    if all(len(label) == 1 or label.n_unique() == 1 for label in labels):
        return [(tuple(label[0] for label in labels), slice(None))]
    names = [label.name for label in labels]
    trimmed = pl.DataFrame(label.str.strip_chars() for label in labels).with_row_index()
    groups = trimmed.group_by(names, maintain_order=True).agg("index")
    if most and len(groups) > most:
        raise _too_many_turbines()
    ends = np.cumsum(groups["index"].list.len().to_numpy())[:-1]
    rows = np.split(groups["index"].explode().to_numpy().astype(np.intp), ends)
    return list(zip(groups.select(names).iter_rows(), rows, strict=True))


def _on_the_grid(us: NDArray[np.int64], interval_us: int) -> NDArray[np.int64]:
    """Stamps that jitter around a whole multiple of the interval are moved onto it."""
    off_us = us - (us + interval_us // 2) // interval_us * interval_us
    if not off_us.any():
        return us
    return np.where(np.abs(off_us) <= min(interval_us // 10, _MOST_JITTER_US), us - off_us, us)


def _in_fixed_units(values: NDArray[np.float64], unit: str) -> NDArray[np.float64]:
    scale, zero = UNIT_SCALES[unit], UNIT_ZEROS.get(unit, 0.0)
    return values if (scale, zero) == (1, 0) else (values - zero) * scale


def _sorted(parts: list[Samples]) -> Samples:
    """One turbine's series as one, by time."""
    first = parts[0]
    if len(parts) == 1 and (first.start_us[1:] >= first.start_us[:-1]).all():
        return first
    start_us = np.concatenate([part.start_us for part in parts])
    order = np.argsort(start_us, kind="stable")
    signals = {
        name: np.concatenate([part.signals.get(name, np.full(len(part.start_us), np.nan)) for part in parts])[order]
        for name in dict.fromkeys(name for part in parts for name in part.signals)
    }
    return Samples(first.turbine, first.interval_us, start_us[order], signals)
