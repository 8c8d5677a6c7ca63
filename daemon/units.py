"""Units of time, and times as people read them."""

import math
import re
from datetime import UTC, datetime, timedelta

HOUR_S = 3600
DAY_S = 24 * HOUR_S
YEAR_S = 365.25 * DAY_S
SECOND_US = 1_000_000
DAY_US = DAY_S * SECOND_US

# Before and after every time that can occur.
BEGINNING_US, END_US = -(2**62), 2**62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNIT_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": HOUR_S, "d": DAY_S, "w": 7 * DAY_S, "y": YEAR_S}
_DURATION = re.compile(rf"\s*(\d+(?:\.\d+)?)\s*({'|'.join(_UNIT_SECONDS)})\s*")


def duration_seconds(text: object) -> float:
    """The seconds in a duration such as "10min"."""
    match = _DURATION.fullmatch(text) if isinstance(text, str) else None
    if match is None or float(match[1]) == 0:
        raise ValueError(
            f'{text!r} is not a duration. Write a number above 0 and a unit in quotes, such as "10min". '
            f"The units are {', '.join(_UNIT_SECONDS)}"
        )
    return float(match[1]) * _UNIT_SECONDS[match[2]]


def to_us(moment: datetime) -> int:
    """Microseconds since 1970 UTC."""
    return (moment - _EPOCH) // timedelta(microseconds=1)


def from_us(moment_us: int) -> datetime:
    """The UTC time that is so many microseconds after 1970."""
    return _EPOCH + timedelta(microseconds=moment_us)


def years_and_days(seconds: float | None) -> str:
    """A length of time such as "5 y 240 d". None stands for a time without end."""
    if seconds is None or math.isinf(seconds):
        return "unlimited"
    years, rest = divmod(seconds, YEAR_S)
    if years >= 1000:
        return "over 1000 y"
    if years >= 100:
        return f"{years:.0f} y"
    days = f"{rest // DAY_S:.0f} d"
    if years:
        return f"{years:.0f} y {days}"
    return days if rest >= DAY_S else f"{rest / HOUR_S:.1f} h"


def iso_time(moment_us: int) -> str:
    """A time as ISO 8601 in UTC, such as "2021-07-01T00:00:00Z"."""
    return from_us(moment_us).isoformat().replace("+00:00", "Z")


def time_us(iso: str) -> int:
    """The inverse of `iso_time`."""
    return to_us(datetime.fromisoformat(iso))
