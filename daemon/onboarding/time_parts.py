"""Times that are spread over several columns: the year to the second, AM or PM, and the zone."""

import re

from gearwatch.connectors.date_text.words import zone_letters
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.vocabulary import suggests, words

_FIELDS = (
    "year|yr|yyyy|jahr|annee|ann?o|a?ar|年",
    "month|mon|mm|monat|mois|mese?|maned|月",
    "day|dd|tag|jour|dia|giorno|dag|日",
    "hour|hr|hh|stunde|heure|h?ora|time|uhrzeit|zeit|tid|小?时|时间",
    "min|minut[eo]?s?|minuti|分钟?",
    "sec|seconde?s?|sekunde?|segundo|secondo|秒",
)
_ZONE = r"zon[ae]|\btz\b|offset|\bfuso\b|\bhuso\b|时区"
_OFFSET = re.compile(r"(?:UTC|GMT)?[-+]\d\d:?\d\d|(?:UTC|GMT)[-+]\d\d?")


def time_parts(excerpt: Excerpt, name: str) -> list[str]:
    """The columns that go on where one of them leaves a time off."""
    fields = [next((own for own in excerpt.units if re.fullmatch(field, words(own))), None) for field in _FIELDS]
    first = fields.index(name) if name in fields[::3] else len(fields)
    following = [*fields, None][first + 1 :]
    parts = [str(own) for own in following[: following.index(None)]] if following else []
    if suggests(name, r"\b(utc|gmt)\b"):
        return parts
    cells = {own: known for own in excerpt.units if (known := {cell.upper() for cell in excerpt.cells(own)})}
    halves = [own for own, known in cells.items() if known <= {"AM", "PM"}]
    zones = [own for own, known in cells.items() if suggests(own, _ZONE) and all(map(_is_a_zone, known))]
    return [own for own in (*parts, *halves[:1], *zones[:1]) if own != name]


def is_a_field(name: str) -> bool:
    """Whether a name is that of one field of a date or a time, such as the minute."""
    return any(re.fullmatch(field, words(name)) for field in _FIELDS)


def _is_a_zone(cell: str) -> bool:
    return cell in zone_letters("UTC") or bool(_OFFSET.fullmatch(cell))
