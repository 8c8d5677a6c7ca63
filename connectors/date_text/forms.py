"""Where the fields of a date and a time stand in a cell, found from its shape: the text with every digit as 0."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from gearwatch.connectors.date_text.words import UTC_LETTERS, WEEKDAY, month_named


class Kind(IntEnum):
    """How a date is written."""

    NO_DATE = 0
    YEAR_FIRST = 1
    MONTH_BY_NAME = 2
    YEAR_LAST = 3
    """Its `day` and `month` may be the other way round."""


@dataclass(frozen=True)
class Form:
    """Where a date's fields stand in cells of one shape, which is their pattern of digits and letters."""

    kind: Kind
    digits: Mapping[str, range]
    """The bytes of year, month, day, hour, minute, second, fraction, and of the hours and minutes after a sign."""
    month: int | None
    afternoon: bool | None
    """None on the 24-hour clock."""
    letters: str
    """Of the zone, in upper case."""
    sign: int
    """Of what follows the time, or 0."""
    is_period: bool | None
    """Whether a dash leads to the period's end, and not to an offset. None if only the digits can tell."""


_GAP = r"[-/._\\,\s]"
_NAME = r"(?P<name>[^\W\d_]{3,12})"
_DAY = "(?P<day>00?)(?:st|nd|rd|th|er|º)?"
_YEAR = "(?P<year>0000|00)"
_DATES = (
    (Kind.YEAR_FIRST, rf"(?P<year>0000)(?:{_GAP}|[:年년])+(?P<month>00?)(?:{_GAP}|[:月월])+(?P<day>00?)[日일]?"),
    (Kind.YEAR_LAST, rf"(?P<day>00?){_GAP}+(?P<month>00?){_GAP}+{_YEAR}"),
    (Kind.YEAR_LAST, "(?P<day>00?):(?P<month>00?):(?P<year>0000)"),
    (Kind.YEAR_FIRST, "(?P<year>0000)(?P<month>00)(?P<day>00)"),
    (Kind.MONTH_BY_NAME, rf"{_DAY}{_GAP}*(?:de |of )?{_NAME}{_GAP}*(?:del? )?{_YEAR}"),
    (Kind.MONTH_BY_NAME, rf"{_NAME}{_GAP}*{_DAY}{_GAP}+{_YEAR}"),
    (Kind.MONTH_BY_NAME, rf"(?P<year>0000){_GAP}*{_NAME}{_GAP}*{_DAY}"),
)
_MORNING, _AFTERNOON = ("a", "上午", "午前", "오전"), ("p", "下午", "午後", "오후")
_BEFORE_CLOCK = rf"(?:(?P<early_half>{'|'.join(_MORNING[1:] + _AFTERNOON[1:])})\s*)?"
_AFTER_CLOCK = r"[分秒时時]?\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|hr?s?)?"
_FRACTION = "(?:[.,:](?P<fraction>0{1,6})0*)?"
_CLOCKS = (
    rf"(?P<hour>00?)[:.h时時](?P<minute>00|(?<!\.)0)(?:[:.m分](?P<second>00?){_FRACTION})?",
    rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?",
    rf"(?P<hour>00?)[-_](?P<minute>00)[-_](?P<second>00){_FRACTION}",
    r"(?P<hour>00?)[-_](?P<minute>00)",
    r"(?P<hour>00?) (?P<minute>00?)(?: (?P<second>00?))?",
    r"(?P<hour>00|0(?=\s*$)|0(?=\s*[-–aph时時]))",
)
_LETTERS = r"[a-z]{1,5}|[a-z]+/[a-z_/]+"
_ZONE = (
    rf"\s*[(\[]?(?P<letters>{_LETTERS})?\s*"
    r"(?:(?P<sign>[-+−–])\s*(?P<hours>00??)(?:[:.]?(?P<minutes>00)(?P<seconds>:00)?)?"
    rf"(?:\s*[(\[]?(?P<late_letters>{_LETTERS}|(?<=\()[a-z ]+))?)?[)\]]?"
)
_BEFORE_DATE = rf"[\s'=\"]*(?:(?:{WEEKDAY})\.?,?\s+)?"
_BETWEEN = r"\.?(?:[-t_,:@\s]+|,?\s+(?:at|à|um|kl\.?)\s+|(?<=[日일])|(?<=0{8}))"
_UNTIL = re.compile(r"\s+(?:[-–]|to|bis)\s+")
_DIGITS = ("year", "month", "day", "hour", "minute", "second", "fraction", "hours", "minutes")


@lru_cache(maxsize=4096)
def form_of(shape: str, *, clock_alone: bool = False) -> Form | None:
    """The form of a date, with or without a time. With `clock_alone`, a time without a date has one too."""
    if "0" not in shape:
        return None
    for kind, pattern in _patterns(shape, clock_alone=clock_alone):
        if (match := re.fullmatch(pattern + r"[\s\"]*", shape, re.IGNORECASE)) and (form := _form(kind, match)):
            return form
    if len(ends := _UNTIL.split(shape)) == 2 and (first := form_of(ends[0])) and (last := form_of(ends[1])):
        return replace(first, letters=first.letters or last.letters, is_period=True)
    return None


def _patterns(shape: str, *, clock_alone: bool) -> Iterator[tuple[Kind, str]]:
    """The patterns to try on a shape. The commonest come first, since each takes a while to compile."""
    clocks = [f"{_BEFORE_CLOCK}{clock}{_AFTER_CLOCK}" for clock in _CLOCKS]
    if clock_alone:  # "00-01" is a period of an hour there.
        yield from ((Kind.NO_DATE, rf"\s*{clock}{_ZONE}") for clock in clocks[:3] + clocks[4:])
    for kind, date in _DATES:
        if re.match(_BEFORE_DATE + date, shape, re.IGNORECASE):
            yield (
                kind,
                rf"{_BEFORE_DATE}{date}\.?\s*(?P<letters>z|utc|gmt)?(?:(?P<sign>\+)(?P<hours>00):?(?P<minutes>00))?",
            )
            yield from ((kind, f"{_BEFORE_DATE}{date}{_BETWEEN}{clock}{_ZONE}") for clock in clocks)
    yield from ((kind, rf"\s*{clocks[0]},?\s+{date}") for kind, date in _DATES)
    yield Kind.MONTH_BY_NAME, rf"{_BEFORE_DATE}{_NAME}\s+{_DAY}\s+{clocks[0]}{_ZONE}\s+(?P<year>0000)"


def _form(kind: Kind, match: re.Match[str]) -> Form | None:
    shape, found = match.string, {name: text for name, text in match.groupdict().items() if text}
    month = month_named(found["name"]) if "name" in found else None
    sign = {"": 0, "+": 1}.get(found.get("sign", ""), -1)
    letters = found.get("letters", "").upper()
    if ("name" in found and not month) or (sign and letters not in ("", *UTC_LETTERS)):
        return None
    half = found.get("half", found.get("early_half", "")).lower()
    starts = {name: len(shape[: match.start(name)].encode()) for name in _DIGITS if name in found}
    # A period's two ends are written alike, so an offset is what differs from the time before it.
    alike = ("second" in found, "minute" in found) == ("seconds" in found, "minutes" in found)
    is_period = False if sign >= 0 or letters or not alike else True if "seconds" in found else None
    return Form(
        kind=kind,
        digits={name: range(start, start + len(found[name])) for name, start in starts.items()},
        month=month,
        afternoon=half in _AFTERNOON if half else None,
        letters=letters or found.get("late_letters", "").upper(),
        sign=0 if is_period else sign,
        is_period=is_period,
    )
