"""Figures as people read them, the same in the terminal and on the page."""

import math
from collections.abc import Sequence

from gearwatch.daemon.units import DAY_S, HOUR_S, YEAR_S

PRESET_CAVEAT = (
    "The figures rest on the preset {preset}. They rank turbines, and are no forecast of a particular gearbox."
)


def percent(share: float | None) -> str:
    """A share as a percentage, with enough digits to tell it from 0 and from 100."""
    if share is None:
        return "-"
    distance = 100 * min(abs(share), abs(1 - share))
    if 0 < distance < 0.001 and share < 1:
        return "<0.001 %" if share < 0.5 else ">99.999 %"
    digits = 0 if distance == 0 else min(max(1 - math.floor(math.log10(distance)), 1), 3)
    return f"{100 * share:.{digits}f} %"


def money(amount: float, currency: str | None = None) -> str:
    """A sum to three digits, such as "457,000 EUR"."""
    rounded = round(float(f"{amount:.3g}"))
    return f"{rounded:,} {currency}" if currency else f"{rounded:,}"


def short_time(iso: str | None, *, date_only: bool = False) -> str:
    """A time of the results, to the minute or the day."""
    return "-" if iso is None else iso[: 10 if date_only else 16].replace("T", " ")


def rough_time(seconds: float | None, digits: int = 2) -> str:
    """A length of time to so many digits, such as "5.5 y". None stands for a time without end."""
    if seconds is None or math.isinf(seconds):
        return "unlimited"
    if seconds >= 995 * YEAR_S:
        return "over 1000 y"
    unit, size = ("y", YEAR_S) if seconds >= YEAR_S else ("d", DAY_S) if seconds >= DAY_S else ("h", HOUR_S)
    value = float(f"{seconds / size:.{digits}g}")
    return f"{value:.{0 if value >= 10 or (digits == 1 and value >= 1) else 1}f} {unit}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Some names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(number: int, noun: str) -> str:
    """A number and its noun, in the singular or the plural."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
