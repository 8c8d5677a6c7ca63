"""From dates and times in text to microseconds since 1970, on the clock that wrote them."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.samples import Need, RefusedError
from gearwatch.connectors.spec import DateOrder
from gearwatch.connectors.table import UndecidedError, quoted

NO_TIME = np.iinfo(np.int64).min

_MONTH_NAMES = (
    "jan january januar janv janvier|feb february februar févr février|mar march mär märz mrz mars|apr april avr avril|"
    "may mai|jun june juni juin|jul july juli juil juillet|aug august août|sep sept september septembre|"
    "oct october okt oktober octobre|nov november novembre|dec december dez dezember déc décembre"
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split("|"), start=1) for name in names.split()}
_COMPACT = r"^([0-9]{4})-?([0-9]{2})-?([0-9]{2})[t _]?([0-9]{2}):?([0-9]{2})"
_ANY_FORM = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
    r"(?P<a>[0-9]{1,4}|\pL{3,9})[-/. ]+(?P<b>[0-9]{1,2}|\pL{3,9})[-/., ]+(?P<c>[0-9]{1,4})\.?"
    r"(?:[t_,\s]+(?P<hour>[0-9]{1,2})[:.h](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2})(?P<part>[.,][0-9]+)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?)?"
    r"\s*(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>[0-9]{1,2}?)(?::?(?P<minutes>[0-9]{2}))?)?(?: utc)?$"
)
_USUAL_FORM = re.compile(
    r"(?:\d{4}(?P<iso>[-/])\d\d[-/]\d\d|\d\d?(?P<mark>[-/.])\d\d?[-/.]\d{4})(?P<gap>[T ])\d\d?:\d\d"
    r"(?P<second>:\d\d)?(?P<part>\.\d+)?(?P<zone>Z|[+-]\d\d:?\d\d)?"
)
_YEAR_1000_US = int(np.datetime64("1000", "us").astype(np.int64))
_LEAST_CONTRADICTIONS = 3  # Fewer are taken for damaged rows.


class Stamps(NamedTuple):
    """Times as a file gives them."""

    us: NDArray[np.int64]
    """`NO_TIME` where there is none."""
    in_utc: NDArray[np.bool_]
    """Where the file gave the offset, which has been applied. The others are on the source's clock."""


class Dates:
    """Reads one table's times. `order` is that of day and month, once it is declared or known."""

    def __init__(self, time_format: str | None, order: DateOrder | None) -> None:
        self._format = time_format and re.sub(r"\.%f", "%.f", time_format)  # Python's %f follows a point.
        self.order = order
        if time_format and (both := re.match(r"[^Yy]*?%[-_0]?([dem])[^Yy]*%[-_0]?[dem]", time_format)):
            self.order = "month-first" if both[1] == "m" else "day-first"
        self._only_as_declared = bool(time_format and re.search(r"%y.*%-?[dm]|%Y.*%-?d.*%-?m", time_format))

    def read(self, text: pl.Series) -> Stamps:
        """Most cells are read in the format of the first, which is quick, and the others in any form."""
        us, in_utc = np.full(len(text), NO_TIME), np.zeros(len(text), np.bool_)
        if time_format := self._format or self._usual_format(text):
            times = text.str.to_datetime(time_format, time_unit="us", strict=False, cache=False).cast(pl.Int64)
            us = (times.fill_null(NO_TIME) if times.has_nulls() else times).to_numpy(writable=True)
            in_utc[:] = bool(re.search(r"%[:#]*z|Z$", time_format))
        left = np.flatnonzero(us < _YEAR_1000_US)  # %Y takes "21" for the year 21.
        if len(left) and self._only_as_declared:
            midnight = text.gather(left).str.replace(r"\b24:00", "00:00")
            times = midnight.str.to_datetime(time_format, time_unit="us", strict=False).dt.offset_by("1d")
            us[left] = times.to_physical().fill_null(NO_TIME).to_numpy()
        elif len(left):
            us[left], in_utc[left] = self._in_any_form(text.gather(left))
        return Stamps(us, in_utc)

    def _usual_format(self, text: pl.Series) -> str | None:
        form = _USUAL_FORM.fullmatch(text[0] or text[len(text) // 2] or "")
        if form is None or not (form["iso"] or self.order):
            return None
        fields = "Ymd" if form["iso"] else "dmY" if self.order == "day-first" else "mdY"
        date = (form["iso"] or form["mark"]).join(f"%{field}" for field in fields)
        zone = "%z" if form["zone"] not in (None, "Z") else form["zone"] or ""
        return f"{date}{form['gap']}%H:%M{':%S' * bool(form['second'])}{'%.f' * bool(form['part'])}{zone}"

    def _in_any_form(self, text: pl.Series) -> Stamps:
        plain = text.str.strip_chars().str.to_lowercase()
        plain = plain.str.replace(f"{_COMPACT}([0-9]{{2}})", "$1-$2-$3 $4:$5:$6").str.replace(
            _COMPACT, "$1-$2-$3 $4:$5"
        )
        parts = plain.str.extract_groups(_ANY_FORM).struct.unnest()
        hour, minute, second, hours, minutes = (
            _integers(parts[name], 0) for name in ("hour", "minute", "second", "hours", "minutes")
        )
        part_us = ("0" + parts["part"].str.replace(",", ".")).cast(pl.Float64).fill_null(0).to_numpy() * 1e6
        twelve, afternoon = parts["half"].is_not_null().to_numpy(), parts["half"].eq_missing("p").to_numpy()
        sound = ~twelve | (hour <= 12)
        hour = np.where(twelve, hour % 12 + 12 * afternoon, hour)
        sound &= (minute < 60) & (second <= 60) & (hours <= 14) & (minutes < 60)
        sound &= (hour < 24) | ((hour == 24) & (minute + second + part_us == 0))
        offset_minutes = np.where(parts["sign"].eq_missing("-").to_numpy(), -1, 1) * (60 * hours + minutes)
        days, is_date = self._days(parts, text)
        us = ((days * 24 + hour) * 3600 + (minute - offset_minutes) * 60 + second) * 10**6 + part_us.round()
        in_utc = (parts["utc"].is_not_null() | parts["sign"].is_not_null()).to_numpy()
        return Stamps(np.where(sound & is_date, us.astype(np.int64), NO_TIME), in_utc)

    def _days(self, parts: pl.DataFrame, text: pl.Series) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Days since 1970, and where they stand for a date that exists."""
        a, b, c = (_integers(parts[name], -1) for name in "abc")
        named_a, named_b = (_integers(parts[name].replace_strict(_MONTHS, default=None), -1) for name in "ab")
        digits_a, digits_c = (_integers(parts[name].str.len_chars(), 0) for name in "ac")
        year_first = (a >= 0) & (digits_a == 4)
        open_order = ~year_first & (a > 0) & (b > 0)
        self._settle_order(a[open_order], b[open_order], c[open_order], text.filter(open_order))
        month_first = (named_a > 0) | (open_order & (self.order == "month-first"))
        year = np.where(year_first, a, np.where(digits_c == 2, c + np.where(c < 70, 2000, 1900), c))
        month = np.where(month_first, np.maximum(a, named_a), np.maximum(b, named_b))
        day = np.where(year_first, c, np.where(month_first, b, a))
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, following = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1))
        exists = (year >= 1000) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
        return first + day - 1, exists

    def _settle_order(self, a: NDArray[np.int64], b: NDArray[np.int64], c: NDArray[np.int64], text: pl.Series) -> None:
        only: dict[DateOrder, NDArray[np.bool_]] = {
            "day-first": (a > 12) & (a <= 31) & (b <= 12),
            "month-first": (b > 12) & (b <= 31) & (a <= 12),
        }
        likely = max(only, key=lambda order: int(only[order].sum()))
        # 21/01/13 may also begin with its year, unless that is the field which moves.
        may_start_with_year = likely == "day-first" and (c < 100).any() and len(set(a.tolist())) <= len(set(c.tolist()))
        if self.order is None and only[likely].any() and not may_start_with_year:
            self.order = likely
        if self.order is None and (doubtful := (a != b) & (np.minimum(a, b) <= 12) & (np.maximum(a, b) <= 31)).any():
            raise UndecidedError(
                f"dates such as {quoted(text[int(doubtful.argmax())])} may be day-first or month-first. "
                'Declare date_order = "day-first" or "month-first", or a time_format such as "%d/%m/%Y %H:%M".',
                Need("date_order", tuple(only), text[int(doubtful.argmax())]),
            )
        for order, rows in only.items():
            if self.order not in (None, order) and rows.sum() >= _LEAST_CONTRADICTIONS:
                raise RefusedError(
                    f"its dates were read as {self.order}, but {quoted(text[int(rows.argmax())])} can only be {order}. "
                    "Correct `date_order` or `time_format`, or export the file with its dates in one order.",
                    need=Need("date_order", (order,), text[int(rows.argmax())]),
                )


def _integers(text: pl.Series, otherwise: int) -> NDArray[np.int64]:
    return text.cast(pl.Int64, strict=False).fill_null(otherwise).to_numpy()
