"""Samples for which two rows clearly differ: finding them, their likely cause, and what to tell the user."""

import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gearwatch.connectors.samples import LOAD_SIGNALS
from gearwatch.daemon.park.corrections import correction_lines, period_words
from gearwatch.daemon.store.copies import by_origins, origins_in
from gearwatch.daemon.store.files import printable_path
from gearwatch.daemon.store.findings import Finding
from gearwatch.daemon.store.origins import describe, ranked
from gearwatch.daemon.store.rows import FORGOTTEN, Rows, beside, collapse, differ_clearly, sample_numbers
from gearwatch.daemon.store.samples import days_in
from gearwatch.daemon.units import DAY_US, HOUR_S, SECOND_US, from_us
from gearwatch.daemon.wording import counted

CAUSES = {
    "several_turbines": "several turbines under one name, or a wrong date. Check where the source takes the id from",
    "missing_hour": "a missing hour column. If so, name both `date` and `time` in [source.columns]",
    "twelve_hour_clock": "a 12-hour clock. If so, export the times with 24 hours or with AM and PM",
    "repeated_hour": "the hour that is repeated in autumn. If so, check `timezone`, or export the times in UTC",
    "correction": "a correction",
}

_HOUR_US = HOUR_S * SECOND_US
_CLOCK_CHANGE_MONTHS = (3, 4, 10, 11)
# Conflicts are many from this share of the samples on, or if they fill more of one day than a change of clocks can.
_MANY_SHARE = 0.01
_MANY_AT_LEAST = 3
_MANY_S = 2 * HOUR_S


def find_conflicts(db: sqlite3.Connection, rows: Rows) -> Iterator[tuple[int, Finding]]:
    """Each day's conflicts among some corrected rows, under the pair of files that has most of them."""
    if not rows.repeats.any():
        return
    rows = ranked(db, rows[(rows.marks & FORGOTTEN == 0) & beside(rows, rows.marks == 0)])
    sample, merged = sample_numbers(rows), collapse(rows, rows.repeats)
    losers = np.flatnonzero(differ_clearly(rows, merged[sample]))
    losers = losers[np.diff(sample[losers], append=-1) != 0]
    if not len(losers):
        return
    origins = describe(db, origins_in(rows))
    foremost = by_origins(rows, lambda group: max(group, key=origins.__getitem__))
    winners = sample.searchsorted(sample[losers], "right") - 1
    for day in days_in(rows.start_us[losers]):
        period = day * DAY_US, (day + 1) * DAY_US
        part = slice(*rows.start_us[losers].searchsorted(period))
        lost, won = rows[losers[part]], merged[sample[losers[part]]]
        pairs = Counter(zip(foremost[winners[part]].tolist(), foremost[losers[part]].tolist(), strict=True))
        file, other = min((-count, origins[a].path, origins[b].path) for (a, b), count in pairs.items())[1:]
        cause = _likely_cause(rows.between(*period), won, lost, within_a_file=file == other)
        start_us, end_us = int(lost.start_us[0]), int((lost.start_us + lost.interval_us).max())
        yield day, Finding(cause, len(lost), float(lost.interval_us.sum()) / SECOND_US, start_us, end_us, file, other)


def _likely_cause(day: Rows, won: Rows, lost: Rows, *, within_a_file: bool) -> str:
    samples, hours = int((~day.repeats).sum()), len(np.unique(day.start_us // _HOUR_US))
    first_us = int(lost.start_us[0])
    if within_a_file and samples == 1 and len(day) > 2 and first_us % (_HOUR_US // 4) == 0:
        return "missing_hour"
    if lost.start_us[-1] - first_us < _HOUR_US and hours > 1 and from_us(first_us).month in _CLOCK_CHANGE_MONTHS:
        return "repeated_hour"
    if within_a_file and hours in (11, 12) and len(day) <= 2 * samples < 4 * len(lost):
        return "twelve_hour_clock"
    return "correction" if 4 * len(lost) < samples or _share_a_signal(won, lost) else "several_turbines"


def _share_a_signal(these: Rows, those: Rows) -> bool:
    """Whether some load signal is the same but for a factor, as it never is for two turbines."""
    for name in these.signals.keys() & set(LOAD_SIGNALS):
        this, that = these.signals[name], those.signals[name]
        ratios = this[both] / that[both] if (both := np.abs(this * that) > 0).any() else this[:0]
        if len(ratios) and np.mean(np.abs(ratios / np.sort(ratios)[len(ratios) // 2] - 1) < 0.002) > 0.9:
            return True
    return False


def conflict_warnings(turbine: str, conflicts: Sequence[Finding], stored_samples: int) -> Iterator[str]:
    """A warning on the largest of a turbine's conflicts, if they are many."""
    total = sum(conflict.samples for conflict in conflicts)
    longest_s = max((conflict.seconds for conflict in conflicts), default=0)
    many = total >= _MANY_AT_LEAST and (total >= _MANY_SHARE * stored_samples or longest_s > _MANY_S)
    if not many and all(conflict.kind != "missing_hour" for conflict in conflicts):  # That makes one sample of a day.
        return
    pairs: Counter[tuple[str, str]] = Counter()
    for conflict in conflicts:
        pairs[conflict.file, conflict.other] += conflict.samples
    file, other = max(sorted(pairs), key=pairs.__getitem__)
    own = [conflict for conflict in conflicts if (conflict.file, conflict.other) == (file, other)]
    cause = max(CAUSES, key=lambda kind: sum(conflict.samples for conflict in own if conflict.kind == kind))
    start_us, end_us = min(conflict.start_us for conflict in own), max(conflict.end_us for conflict in own)
    share = "They lie" if pairs[file, other] == total else f"{pairs[file, other]:,} of them lie"
    if file == other:
        where, remedy = f"within {printable_path(file)}, whose later rows count", "To leave the period out, add"
    else:
        where = f"between {printable_path(file)}, whose values count, and {printable_path(other)}"
        remedy = (
            f"If it is {printable_path(other)} that is wrong or outdated, add this, or else the same for the other file"
        )
    yield (
        f"{counted(total, 'sample')} have conflicting rows, with clearly different values. {share} {where}, "
        f"{period_words(start_us, end_us)}. The likely cause is {CAUSES[cause]}. {remedy}:"
        + correction_lines(turbine, start_us, end_us, file=None if file == other else other, exclude=True)
    )
