"""The forecast's running sums, beside a plain count over the days that are no standstill."""

import math

import numpy as np
import pytest

from gearwatch.kernels import experience

DAY_S = 86400.0
COLUMNS, LAWS = 3, 2


def learned(days, still, seconds=None, rows=None, counts=None):
    """The rows after each count of entries, the standstill at the end, and the entries."""
    days = np.asarray(days, np.int64)
    seconds = 1000.0 + np.arange(len(days)) if seconds is None else np.asarray(seconds, float)
    rows = np.zeros(len(days), np.int64) if rows is None else np.asarray(rows, np.int64)
    wear = np.random.default_rng(0).uniform(size=(len(days), COLUMNS))
    entries = rows, days, 10 * days + 1, 10 * days + 9, seconds, np.asarray(still, bool), wear
    sums, standstill = np.array([experience.no_days(COLUMNS, LAWS)] * 2), experience.no_standstill()
    return (
        experience.learn(sums, sums.copy(), standstill, entries, np.array(counts or [len(days)])),
        standstill,
        entries,
    )


def assert_holds(row, entries, kept):
    _, days, first, end, seconds, _, wear = (column[kept] for column in entries)
    parts = ((days + 0.5) / 365.25 % 1 * 36).astype(int)
    angles = 2 * np.pi * (parts + 0.5) / 36
    assert row[:36] == pytest.approx(np.bincount(parts, seconds, 36))
    assert (row[experience.FIRST], row[experience.END]) == (min(first, default=math.inf), max(end, default=-math.inf))
    moments, ring = np.split(row[experience.MOMENTS :], [3 * COLUMNS])
    assert moments == pytest.approx((np.array([1 + 0 * angles, np.cos(angles), np.sin(angles)]) @ wear).ravel())
    by_day = np.column_stack([seconds, seconds * days, wear[:, :LAWS]])
    months = [by_day[days // 30 == month].sum(axis=0).tolist() for month in np.unique(days // 30)[-60:]]
    found = [month for month in ring.reshape(60, 2 + LAWS).tolist() if any(month)]
    assert np.ravel(sorted(found)) == pytest.approx(np.ravel(sorted(months)))


def test_the_sums_are_those_of_each_rows_days_so_far_with_the_latest_sixty_months():
    days = 18_000 + 13 * np.arange(170)
    as_of, _, entries = learned(days, 0 * days, rows=np.arange(170) >= 160, counts=[0, 5, 170])
    for (earlier, recent), count in zip(as_of, (0, 5, 170), strict=True):
        assert_holds(earlier, entries, np.arange(min(count, 160)))
        assert_holds(recent, entries, np.arange(160, count))


@pytest.mark.parametrize(
    ("days", "marks", "left_out"),
    [
        (range(7), "w00000w", []),
        (range(8), "w000000w", range(1, 7)),
        (range(6), "00000w", []),
        ([0, 0, 1, 2, 3, 4, 5, 6], "w0000000", range(1, 8)),
        (range(9), "00000000w", range(8)),
        (range(14), "000w000000w000", range(4, 10)),
        (range(14), "000000w0000000", [*range(6), *range(7, 14)]),
        ([0, 1, 2, 3, 3, 4, 5], "w000000", []),
        ([0, 1, 2, 3, 4, 20, 21, 22], "w000-000", range(1, 8)),
    ],
    ids=[
        "a calm",
        "six days",
        "a calm at first",
        "from the middle of a day",
        "at first",
        "between calms",
        "twice",
        "a day in two entries",
        "across days without data",
    ],
)
def test_six_still_days_are_taken_out_again(days, marks, left_out):
    """Each entry is marked as working, as still, or as having no data."""
    seconds = np.array([0.0 if mark == "-" else 0.5 + number for number, mark in enumerate(marks)])
    (rows,), standstill, entries = learned(np.array(days), [mark == "0" for mark in marks], seconds)
    assert_holds(rows[0], entries, np.setdiff1d(np.flatnonzero(seconds), left_out))
    assert standstill[experience.STOOD_S] == seconds[list(left_out)].sum()
    assert standstill[experience.STOOD_UNTIL] == (entries[3][left_out[-1]] if left_out else -math.inf)


def test_a_months_residual_counts_by_its_measured_share_and_its_season():
    rates = np.array([[0.5, -0.1, -0.2, 0.05, 0.03], [0, 0, 0, 0, 0]])
    measured_days, middles, real = np.array([30, 14.9, 15, 20]), np.array([18_010, 18_040, 18_075, 18_200.5]), 0.9
    seconds = measured_days * DAY_S
    monthly = np.array([np.column_stack([seconds, seconds * middles, seconds * real])] * 2)
    angle = 2 * np.pi * (middles + 0.5) / 365.25
    fitted = rates[0] @ [1 + 0 * angle, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    each = measured_days / 30 * (fitted / 0.5) ** 0.7 * (real / fitted - 1) ** 2
    squares, months = experience.month_residuals(monthly, rates, 0.7)
    assert (squares.tolist(), months.tolist()) == (pytest.approx([each[[0, 2, 3]].sum(), 0]), [3, 0])
