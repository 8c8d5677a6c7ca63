"""From cells to numbers, with either decimal mark."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.samples import Need
from gearwatch.connectors.table import UndecidedError, quoted

MISSING = (
    *(
        "",
        "-",
        "--",
        "---",
        "–",
        "—",
        ".",
        "?",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "<na>",
        "nan",
        "-nan",
        "nat",
        "null",
        "none",
    ),
    *("nil", "(null)", "\\n", "missing", "invalid", "bad", "no data", "nodata", "error", "k.a.", "n.v.", "n/d", "nd"),
    *("#n/a", "#na", "#nv", "#n/d", "#null!", "#value!", "#wert!", "#valeur!", "#div/0!", "#num!", "#zahl!", "#ref!"),
    *("1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "1.#inf", "-1.#inf", "*", "***"),
)
"""The usual spellings of a missing value, in lower case."""

_OTHER = {".": ",", ",": "."}
_SPACE_OR_TICK = "\\s'’"
_LEDGER_MINUS = r"^\s*(?:\((\d[\d.,]*)\)|(\d[\d.,]*)-)\s*$"
_EITHER_WAY = r"^\s*[-+−]?[1-9]\d{0,2}[.,]\d{3}\s*$"


def _number(mark: str) -> str:
    """The pattern of a number with this decimal mark, with or without its thousands grouped."""
    whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_SPACE_OR_TICK}]\d{{3}})+)"
    return rf"^\s*[-+−]?{whole}(?:{re.escape(mark)}\d*)?(?:[eE][-+]?\d+)?\s*$"


def _minus_first(column: pl.Series) -> pl.Series:
    """The cells with (5) and 5- rewritten as -5, which spreadsheets mean by them."""
    if column.dtype == pl.String and column.str.contains(_LEDGER_MINUS).any():
        return column.str.replace(_LEDGER_MINUS, "-$1$2")
    return column


def _cast(column: pl.Series, mark: str | None) -> pl.Series:
    if mark == ",":
        column = column.str.replace_many([".", ","], ["_", "."])
    return column.cast(pl.Float64, strict=False)


class Numbers:
    """Reads one table's numbers. `marks` holds each column's decimal mark once it is known, and is added to."""

    def __init__(
        self, declared: str | None, usual: str | None, missing: Sequence[float | str], marks: dict[str, str]
    ) -> None:
        self._declared, self._usual, self._marks = declared, usual, marks
        self._missing = [*MISSING, *(word.strip().lower() for word in missing if isinstance(word, str))]
        self._sentinels: list[float] = []
        for value in missing:
            with suppress(ValueError):
                self._sentinels.append(float(value))

    @property
    def mark(self) -> str | None:
        """The table's decimal mark, as far as it is known."""
        seen = Counter(self._marks.values()).most_common(1)
        return self._declared or (seen[0][0] if seen else self._usual)

    @property
    def has_points(self) -> bool:
        """Whether every column is known to have a decimal point."""
        return self.mark == "." and "," not in self._marks.values()

    def read(self, columns: Sequence[pl.Series]) -> list[tuple[NDArray[np.float64], pl.Series | None]]:
        """Each column's values, NaN where there is none, and the cells that are neither a number nor missing."""
        texts = {at: column for at, column in enumerate(columns) if column.dtype == pl.String}
        marks = {at: self._declared or self._marks.get(column.name) for at, column in texts.items()}
        plain = [_cast(column, marks.get(at)) for at, column in enumerate(columns)]
        odd = {at for at, column in texts.items() if plain[at].null_count() > column.null_count()}
        texts |= {at: _minus_first(texts[at]) for at in odd}
        if self._declared is None and (self.mark != "." or odd):
            self._learn([column for at, column in texts.items() if marks[at] is None])
        results = []
        for at, (column, values) in enumerate(zip(columns, plain, strict=True)):
            unreadable = None
            if at in texts and (mark := marks[at] or self._mark_of(texts[at], at in odd)):
                values = _cast(texts[at], mark) if mark == "," and not marks[at] else values
                values, unreadable = self._mended(texts[at], mark, values)
            results.append((self._without_sentinels(values, column.dtype), unreadable))
        return results

    def _learn(self, columns: Sequence[pl.Series]) -> None:
        for column in columns:
            point, comma = column.str.contains(_number(".")), column.str.contains(_number(","))
            has_digit = column.str.contains(r"\d")
            points, commas = int((point & ~comma & has_digit).sum()), int((comma & ~point & has_digit).sum())
            if points != commas:
                self._marks[column.name] = "." if points > commas else ","

    def _mark_of(self, column: pl.Series, is_odd: bool) -> str:
        if mark := self._declared or self._marks.get(column.name):
            return mark
        if self._marks or self._usual is None:
            if len(set(self._marks.values())) == 1:
                return str(self.mark)
        elif not (is_odd and column.str.contains(",", literal=True).any()):
            return self._usual
        if len(doubtful := column.filter(column.str.contains(_EITHER_WAY))):
            raise UndecidedError(
                f"in numbers such as {quoted(doubtful[0].strip())}, the mark may set off decimals or thousands. "
                'Declare decimal = "." or decimal = ",".',
                Need("decimal", (".", ","), doubtful[0].strip()),
            )
        return "."

    def _mended(self, column: pl.Series, mark: str, values: pl.Series) -> tuple[pl.Series, pl.Series | None]:
        """The values, with those of padded and grouped numbers filled in."""
        if values.null_count() == column.null_count():
            return values, None
        failed = (values.is_null() & column.is_not_null()).arg_true()
        cells = column.gather(failed).str.strip_chars()
        bare = cells.str.replace_all(rf"[{_OTHER[mark]}{_SPACE_OR_TICK}]", "").str.replace_many([mark, "−"], [".", "-"])
        second = bare.cast(pl.Float64, strict=False)
        sound = second.is_not_null() & (cells.str.contains(_number(mark)) | ~second.is_finite())
        unreadable = cells.filter(~sound & ~cells.str.to_lowercase().is_in(self._missing))
        return values.scatter(failed.filter(sound), second.filter(sound)), unreadable if len(unreadable) else None

    def _without_sentinels(self, values: pl.Series, stored_as: pl.DataType) -> NDArray[np.float64]:
        numbers = values.to_numpy()
        absent = np.abs(numbers) >= 1e30  # Loggers write infinity, or the largest float, for a fault.
        if self._sentinels:
            with np.errstate(over="ignore"):
                absent |= np.isin(numbers, np.array(self._sentinels, "f4" if stored_as == pl.Float32 else "f8"))
        return np.where(absent, np.nan, numbers) if absent.any() else numbers
