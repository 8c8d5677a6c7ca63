"""Joining notes that differ only in their figures, so that a park's list of them stays short."""

import re
from collections.abc import Sequence

from gearwatch.daemon.units import DAY_S, HOUR_S, YEAR_S

_DATE = r"\d{4}-\d\d-\d\d(?:T[\d:]+Z)?"
_MEASURE = r"\d[\d,]*(?:\.\d+)?(?: ?%| [hdy]\b)"
_SENSOR = r"(?:oil|bearing)(?= temperature)"
_VARYING = re.compile(rf"(?<![\w.])({_DATE}|{_MEASURE}|{_SENSOR})")
_UNITS = {"%": 1.0, "h": HOUR_S, "d": DAY_S, "y": YEAR_S}


def wording_of(note: str) -> tuple[str, ...]:
    """A note without its dates, shares and lengths of time. Notes with the same wording can be `joined`."""
    return (note,) if "\n" in note else tuple(_VARYING.split(note)[::2])


def joined(notes: Sequence[str]) -> str:
    """One note for several of the same wording, with a range in place of each figure that differs."""
    return "".join(_span(set(pieces)) for pieces in zip(*map(_VARYING.split, notes), strict=True))


def _span(pieces: set[str]) -> str:
    if len(pieces) == 1:
        return pieces.pop()
    if not all(re.fullmatch(_MEASURE, piece) for piece in pieces):
        first, *_, last = sorted(pieces)
        return f"{last} or {first}" if last.isalpha() else f"{first} to {last}"
    least, *_, most = sorted(pieces, key=lambda piece: float(piece[:-1].replace(",", "")) * _UNITS[piece[-1]])
    return f"{least[:-1].strip() if least[-1] == most[-1] else least} to {most}"
