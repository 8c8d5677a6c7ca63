"""A time of day that is a bare number, beside a column of dates. 10 may be 00:10 or 10:00, so the rows must show it."""

import re
from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.date_text.clocks import DAY_US
from gearwatch.connectors.samples import Need
from gearwatch.connectors.spec import TimeOfDay
from gearwatch.connectors.table import UndecidedError, quoted

Floats = NDArray[np.float64]

_DAY_S = DAY_US / 1e6
_MOST_OF_A_DAY_S = 20 * 3600
_SOUND_SHARE = 0.9


def _clock_digits(numbers: Floats) -> Floats:
    hours, minutes, seconds = numbers // 10_000, numbers // 100 % 100, numbers % 100
    return np.where((minutes < 60) & (seconds < 60), hours * 3600 + minutes * 60 + seconds, np.nan)


def _whole(numbers: Floats) -> Floats:
    return np.where(np.abs(numbers - numbers.round()) < 1e-6, numbers.round(), np.nan)


_SECONDS: dict[TimeOfDay, Callable[[Floats], Floats]] = {
    "hhmm": lambda numbers: _clock_digits(100 * _whole(numbers)),
    "hhmmss": _clock_digits,
    "hours": lambda numbers: 3600 * numbers,
    "hh.mm": lambda numbers: _clock_digits(100 * _whole(100 * numbers)),
    "minutes": lambda numbers: 60 * _whole(numbers),
    "seconds": lambda numbers: numbers,
    "days": lambda numbers: _DAY_S * numbers,
}
_LOOKS: dict[TimeOfDay, str] = {
    "hhmm": r"\d{4}",
    "hhmmss": r"\d{6}(\.\d+)?",
    "hh.mm": r"\d\d?\.\d\d",
    "days": r"0[.,]\d{5,}",
}


def seconds_of(numbers: Floats, meaning: TimeOfDay) -> Floats:
    """The seconds since midnight that numbers stand for, and NaN where that is no time of day."""
    seconds = _SECONDS[meaning](numbers)
    return np.where((seconds >= 0) & (seconds <= _DAY_S), seconds, np.nan)


def meanings_of(numbers: Floats, cells: pl.Series, interval_us: int, *, several_days: bool) -> list[TimeOfDay]:
    """The meanings that fit best, which all give the same times. Raises UndecidedError if they do not."""
    distinct, first = np.unique(numbers, return_index=True)
    distinct, first = distinct[~np.isnan(distinct)], first[~np.isnan(distinct)]
    if not len(distinct):
        return list(_SECONDS)
    texts = [str(cell).strip() for cell in cells.gather(first[:200])]
    ranks = {}
    for meaning in _SECONDS:
        seconds = seconds_of(distinct, meaning)
        if np.mean(~np.isnan(seconds_of(numbers[~np.isnan(numbers)], meaning))) >= _SOUND_SHARE:
            seconds = seconds[~np.isnan(seconds)]
            steps_us = np.diff(seconds) * 1e6
            fills_the_day = np.ptp(seconds) >= _MOST_OF_A_DAY_S
            looks_so = meaning in _LOOKS and all(re.fullmatch(_LOOKS[meaning], text) for text in texts)
            regular = np.count_nonzero(np.abs(steps_us / interval_us - 1) < 0.1) / max(len(steps_us), 1)
            ranks[meaning] = (fills_the_day and several_days, regular if regular >= 0.5 else 0, looks_so, fills_the_day)
    best = [meaning for meaning, rank in ranks.items() if rank == max(ranks.values())]
    times = [seconds_of(distinct, meaning) for meaning in best]
    agree = all(np.array_equal(each, times[0], equal_nan=True) for each in times)
    if not best or not agree or not (any(ranks[best[0]]) or len(best) > 1):
        choices = best or list(_SECONDS)
        raise UndecidedError(
            f"its times of day are numbers such as {quoted(texts[-1])}. Check the time column, or declare "
            f"time_of_day = {' or '.join(map(quoted, choices))}.",
            Need("time_of_day", tuple(choices), texts[-1]),
        )
    return best
