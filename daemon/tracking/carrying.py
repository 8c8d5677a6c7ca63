"""Keeping a file's forgotten rows forgotten when new reading settings give them another time, turbine or unit."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.park.corrections import period_words
from gearwatch.daemon.store.blocks import UNKNOWN_ORIGIN
from gearwatch.daemon.store.copies import split
from gearwatch.daemon.store.rows import FORGOTTEN, OVERRIDDEN, Rows, beside, concatenate, together, value_hashes
from gearwatch.daemon.store.samples import SampleStore

log = logging.getLogger(__name__)

_MOST_ROWS_COMPARED = 50_000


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
    """What was forgotten of a file's rows."""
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


def forget_again(samples: SampleStore, file: int, path: str, runs: Sequence[ForgottenRun]) -> None:
    """Forget the rows that a new reading has made of forgotten ones."""

    def forgetting(rows: Rows) -> Rows:
        own, others = split(rows, [file])
        return together(others, replace(own, hidden=own.marks | FORGOTTEN))

    spans = samples.spans(file) if runs else {}
    series = {turbine: rows for turbine, days in spans.items() if (rows := _series(samples, turbine, [file], days))}
    periods: dict[str, list[tuple[int, int]]] = {}
    for run in runs:
        turbine, shift_us = _by_values(run, series) or _by_place(run, series) or (run.turbine, None)
        start_us, end_us = int(run.rows.start_us[0]), int(run.rows.start_us[-1] + run.rows.interval_us[-1])
        if shift_us is None:
            log.warning(
                "%s: what was forgotten of %s, %s, is not among its new rows. Forget these again if they are wrong.",
                path,
                turbine,
                period_words(start_us, end_us),
            )
            continue
        samples.edit(turbine, start_us + shift_us, end_us + shift_us, forgetting)
        periods.setdefault(turbine, []).append((start_us + shift_us, end_us + shift_us))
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


def _by_values(run: ForgottenRun, series: dict[str, Rows]) -> tuple[str, int] | None:
    """The turbine and the shift in time under which most of a run's values are found again."""
    best, old = (0, False, "", 0), run.rows[:_MOST_ROWS_COMPARED]
    for turbine, new in series.items():
        common = [name for name in old.signals.keys() & new.signals.keys() if not np.isnan(old.signals[name]).all()]
        if not common:
            continue
        found = []
        for rows in (old, new):
            hashes = value_hashes(replace(rows, signals={name: rows.signals[name] for name in common}))
            hashes, first, count = np.unique(hashes, return_index=True, return_counts=True)
            found.append((hashes[count == 1], rows.start_us[first[count == 1]]))
        _, in_old, in_new = np.intersect1d(found[0][0], found[1][0], assume_unique=True, return_indices=True)
        shifts_us, votes = np.unique(found[1][1][in_new] - found[0][1][in_old], return_counts=True)
        if len(votes) and 3 * votes.max() > len(found[0][0]):
            best = max(best, (int(votes.max()), turbine == run.turbine, turbine, int(shifts_us[votes.argmax()])))
    return best[2:] if best[0] else None


def _by_place(run: ForgottenRun, series: dict[str, Rows]) -> tuple[str, int] | None:
    """Where the values have changed or tell nothing, the run moves as the file's first row has."""
    newcomers, leavers = sorted(series.keys() - run.siblings), run.siblings - series.keys()
    turbine = newcomers[0] if run.turbine in leavers and len(newcomers) == len(leavers) == 1 else run.turbine
    if run.file_start_us is None or turbine not in series:
        return None
    return turbine, int(series[turbine].start_us[0]) - run.file_start_us
