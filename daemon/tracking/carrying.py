"""Keeping a file's forgotten rows forgotten when new reading settings give them another time, turbine or unit."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gearwatch.connectors.samples import LOAD_SIGNALS
from gearwatch.daemon.park.corrections import period_words
from gearwatch.daemon.store.blocks import UNKNOWN_ORIGIN
from gearwatch.daemon.store.copies import split
from gearwatch.daemon.store.rows import FORGOTTEN, OVERRIDDEN, Rows, beside, concatenate, together, value_hashes
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.units import HOUR_S, SECOND_US
from gearwatch.kernels.arrays import Ints

log = logging.getLogger(__name__)

_MOST_ROWS_COMPARED = 50_000
_SUMMER_TIME_US = HOUR_S * SECOND_US


@dataclass(frozen=True)
class ForgottenRun:
    """Rows of one file and turbine, one after the other, that were all forgotten."""

    turbine: str
    rows: Rows
    file_start_us: int | None
    """The start of the turbine's first row in the file, unless the file has been overwritten since."""
    siblings: frozenset[str]
    """All the turbines that the file had."""


def forgotten_runs(samples: SampleStore, file: int, *, same_rows: bool) -> Iterator[ForgottenRun]:
    """The runs of a file's rows that are forgotten. `same_rows` says that the file has not been overwritten since."""
    spans = samples.spans(file)
    for turbine, days in spans.items():
        if samples.extents(turbine, days, "forgotten") and (
            rows := _series(samples, turbine, [file, UNKNOWN_ORIGIN], days)
        ):
            forgotten = ~beside(rows, rows.marks == 0)[~rows.repeats]
            rows = rows[~rows.repeats]
            for first, end in np.flatnonzero(np.diff(forgotten, prepend=False, append=False)).reshape(-1, 2).tolist():
                yield ForgottenRun(
                    turbine, rows[first:end], int(rows.start_us[0]) if same_rows else None, frozenset(spans)
                )


class _Place(NamedTuple):
    """Where a run lies under the new settings. Summer time may move its two ends by different amounts."""

    turbine: str
    start_shift_us: int
    end_shift_us: int


def forget_again(
    samples: SampleStore, file: int, path: str, runs: Sequence[ForgottenRun], rename: Iterable[tuple[str, str]] = ()
) -> None:
    """Forget the rows that a new reading has made of forgotten ones."""

    def forgetting(rows: Rows) -> Rows:
        own, others = split(rows, [file])
        return together(others, replace(own, hidden=own.marks | FORGOTTEN))

    spans = samples.spans(file) if runs else {}
    series = {turbine: rows for turbine, days in spans.items() if (rows := _series(samples, turbine, [file], days))}
    periods: dict[str, list[tuple[int, int]]] = {}
    for run in runs:
        heir = _heir(run, series.keys(), dict(rename))
        start_us, end_us = int(run.rows.start_us[0]), int(run.rows.start_us[-1] + run.rows.interval_us[-1])
        if (place := _by_values(run, series, heir) or _by_place(run, series, heir)) is None:
            log.warning(
                "%s: what was forgotten of %s, %s, is not among its new rows. Forget these again if they are wrong.",
                path,
                run.turbine,
                period_words(start_us, end_us),
            )
            continue
        period = start_us + place.start_shift_us, end_us + place.end_shift_us
        samples.edit(place.turbine, *period, forgetting)
        periods.setdefault(place.turbine, []).append(period)
    for turbine, own in periods.items():
        log.warning(
            "%s: its forgotten rows of %s, now %s, stay forgotten. `gearwatch forget --undo` brings them back.",
            path,
            turbine,
            period_words(min(own)[0], max(own)[1]),
        )


def _series(samples: SampleStore, turbine: str, origins: list[int], days: range) -> Rows | None:
    parts = [rows[rows.marks & OVERRIDDEN == 0] for rows in samples.rows_of(turbine, origins, days)]
    return concatenate(parts) if parts else None


def _heir(run: ForgottenRun, turbines: Set[str], rename: Mapping[str, str]) -> str | None:
    """The name that a run's turbine most likely has now. Names that all change at once tend to keep their order."""
    newcomers, leavers = sorted(turbines - run.siblings), sorted(run.siblings - turbines)
    if run.turbine in turbines:
        return run.turbine
    if rename.get(run.turbine) in turbines:
        return rename[run.turbine]
    return newcomers[leavers.index(run.turbine)] if len(newcomers) == len(leavers) else None


def _by_values(run: ForgottenRun, series: dict[str, Rows], heir: str | None) -> _Place | None:
    """Where most of a run's values are found again: those of all its signals, or of one whose column is unchanged."""
    ends = np.arange(len(run.rows))
    old = run.rows[np.minimum(ends, ends[::-1]) < _MOST_ROWS_COMPARED // 2]
    known = [name for name, values in old.signals.items() if not np.isnan(values).all()]
    for signals in (known, *([name] for name in known if name in LOAD_SIGNALS)):
        shifts = {turbine: _shifts_us(old, new, signals) for turbine, new in series.items()}
        turbine = max(shifts, key=lambda name: (len(shifts[name]), name == heir), default=None)
        if turbine is not None and len(shifts[turbine]):
            return _Place(turbine, int(shifts[turbine][0]), int(shifts[turbine][-1]))
    return None


def _shifts_us(old: Rows, new: Rows, signals: Sequence[str]) -> Ints:
    """By time, how far the old rows have moved whose values tell them apart. Empty unless a third of them agree."""
    common, found = [name for name in signals if name in new.signals], []
    for rows in (old, new):
        hashes = value_hashes(replace(rows, signals={name: rows.signals[name] for name in common}))
        hashes, first, count = np.unique(hashes, return_index=True, return_counts=True)
        found.append((hashes[count == 1], rows.start_us[first[count == 1]]))
    _, in_old, in_new = np.intersect1d(found[0][0], found[1][0], assume_unique=True, return_indices=True)
    old_us, new_us = found[0][1][in_old], found[1][1][in_new]
    shifts_us: Ints = (new_us - old_us)[np.argsort(old_us)]
    if not (common and len(shifts_us)):
        return shifts_us[:0]
    distinct_us, votes = np.unique(shifts_us, return_counts=True)
    shifts_us = shifts_us[np.isin(np.abs(shifts_us - distinct_us[votes.argmax()]), (0, _SUMMER_TIME_US))]
    return shifts_us if 3 * len(shifts_us) > len(found[0][0]) else shifts_us[:0]


def _by_place(run: ForgottenRun, series: dict[str, Rows], heir: str | None) -> _Place | None:
    """Place a run whose values cannot be found again: shift it as far as the file's first row has shifted."""
    if run.file_start_us is None or heir is None:
        return None
    shift_us = int(series[heir].start_us[0]) - run.file_start_us
    return _Place(heir, shift_us, shift_us)
