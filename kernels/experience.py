"""The running sums that a forecast learns from, each set of them as one row of numbers.

A row holds the measured seconds in each part of the year, the four places below, then Σ (1, cos, sin) · wear, and last
a ring of the latest months: for each its seconds, those times the day's number, and the damage under each life law.
"""

import math

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.compiler import kernel, subroutine
from gearwatch.kernels.seasons import OMEGA, PART_HARMONICS, PARTS, part_of_year

FIRST, END, _MONTH, _SLOT, MOMENTS = range(PARTS, PARTS + 5)
MONTHS = 60
MONTH_DAYS = 30
STILL_DAYS = 6
"""Any standstill of a week holds so many whole UTC days."""

# The places in a `standstill`. The first two count the still days at the end, and the last two long standstills only.
DAYS_STILL, _SECONDS_STILL, _LAST_DAY, STOOD_S, STOOD_UNTIL = range(5)

_part_of_year = kernel(part_of_year)


def no_days(wear_columns: int, laws: int) -> Floats:
    """The row of no days."""
    row = np.zeros(MOMENTS + 3 * wear_columns + MONTHS * (2 + laws))
    row[FIRST], row[END], row[_MONTH] = math.inf, -math.inf, -math.inf
    return row


def no_standstill() -> Floats:
    """The `standstill` of no days."""
    return np.array([0.0, 0.0, -math.inf, 0.0, -math.inf])


@subroutine
def _add_day(row: Floats, day: int, first: float, end: float, seconds: float, wear: Floats) -> None:
    part, ring = _part_of_year(day), MOMENTS + 3 * len(wear)
    row[part] += seconds
    row[FIRST], row[END] = min(row[FIRST], first), end
    for term in range(3):
        for j in range(len(wear)):
            row[MOMENTS + term * len(wear) + j] += PART_HARMONICS[part, term] * wear[j]
    new_month, width = day // MONTH_DAYS != row[_MONTH], (len(row) - ring) // MONTHS
    if new_month:
        row[_MONTH], row[_SLOT] = day // MONTH_DAYS, (row[_SLOT] + 1) % MONTHS
    month = row[ring + int(row[_SLOT]) * width :][:width]
    if new_month:
        month.fill(0.0)
    month[0] += seconds
    month[1] += seconds * day
    for j in range(width - 2):
        month[2 + j] += wear[j]


@subroutine
def _copy(source: Floats, target: Floats) -> None:
    """numba takes seconds to compile an assignment to a slice."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@kernel
def learn(
    rows: Floats,
    before_still: Floats,
    standstill: Floats,
    entries: tuple[Ints, Ints, Ints, Ints, Floats, Bools, Floats],
    counts: Ints,
) -> Floats:
    """Add entries to the first three arguments, and give `rows` as they were after each of some rising counts.

    An entry has the number of its row, its day, the start and end of its measured time, its seconds, whether the
    turbine stood still, and its wear. Still days count as a calm, and are taken out again once they are a standstill.
    Days without data neither end a standstill nor count towards one.
    """
    row, day, first, end, seconds, still, wear = entries
    as_of, done = np.empty((len(counts), rows.shape[0], rows.shape[1])), 0
    for moment in range(len(counts)):
        for i in range(done, counts[moment]):
            if seconds[i] <= 0:
                continue
            if not still[i]:
                standstill[DAYS_STILL] = standstill[_SECONDS_STILL] = 0.0
            else:
                if standstill[_SECONDS_STILL] == 0 and standstill[DAYS_STILL] == 0:
                    _copy(rows, before_still)
                standstill[DAYS_STILL] += day[i] != standstill[_LAST_DAY]
                standstill[_SECONDS_STILL] += seconds[i]
            standstill[_LAST_DAY] = day[i]
            if standstill[DAYS_STILL] < STILL_DAYS:
                _add_day(rows[row[i]], day[i], first[i], end[i], seconds[i], wear[i])
            else:
                _copy(before_still, rows)
                standstill[STOOD_S] += standstill[_SECONDS_STILL]
                standstill[_SECONDS_STILL], standstill[STOOD_UNTIL] = 0.0, end[i]
        done = counts[moment]
        _copy(rows, as_of[moment])
    return as_of


@kernel
def month_residuals(monthly: Floats, rates: Floats, calm_exponent: float) -> tuple[Floats, Floats]:
    """For each moment, Σ (real / fitted − 1)² over its months, and their number. Less than half a month is left out.

    `monthly` is moments × months × (seconds, those times the day, damage). A month counts by its measured share, and
    by its fitted rate over the year's to the power of `calm_exponent`.
    """
    squares, months, month_s = np.zeros(len(rates)), np.zeros(len(rates)), MONTH_DAYS * 86400.0
    for moment in range(len(rates)):
        for month in range(monthly.shape[1]):
            seconds, damage = monthly[moment, month, 0], monthly[moment, month, 2]
            if seconds < month_s / 2 or rates[moment, 0] <= 0:
                continue
            angle = OMEGA * (monthly[moment, month, 1] / seconds + 0.5) * 86400
            turn, turns, fitted = complex(math.cos(angle), math.sin(angle)), complex(1, 0), rates[moment, 0]
            for k in range(1, rates.shape[1] // 2 + 1):
                turns *= turn
                fitted += rates[moment, 2 * k - 1] * turns.real + rates[moment, 2 * k] * turns.imag
            weight = seconds / month_s * (fitted / rates[moment, 0]) ** calm_exponent
            squares[moment] += weight * (damage / seconds / fitted - 1) ** 2
            months[moment] += 1
    return squares, months
