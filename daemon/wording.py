"""Figures as people read them, the same in the terminal and on the page."""

import math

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


def short_time(iso: str | None, *, date_only: bool = False) -> str:
    """A time of the results, to the minute or the day."""
    return "-" if iso is None else iso[: 10 if date_only else 16].replace("T", " ")


def counted(number: int, noun: str) -> str:
    """A number and its noun, in the singular or the plural."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
