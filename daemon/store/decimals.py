"""Values with few decimal places, kept as small whole numbers. These are a quarter of the bytes to compress.

A column's form is one byte: 0 for plain 8-byte floats, or else 16 times the bytes of a value plus its decimal places.
The least whole number stands for a missing value.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwatch.kernels.arrays import Floats

PLAIN = 0

_SCALES = 10.0 ** np.arange(7)
_LEAST_VALUES = 1000  # Fewer take longer to look at than to compress.
_TRIED_VALUES = 200


def narrowed(values: Floats) -> tuple[int, NDArray[Any]]:
    """A form and the column in it, from which `widened` gives back equal values."""
    if len(values) >= _LEAST_VALUES:
        with np.errstate(over="ignore"):
            tried = values[:: len(values) // _TRIED_VALUES, None]
            for places in np.flatnonzero(~(np.abs(np.rint(tried * _SCALES) / _SCALES - tried) > 0).any(axis=0))[:2]:
                whole = np.rint(values * _SCALES[places])
                missing = whole / _SCALES[places] != values
                if np.isnan(values[missing]).all():
                    whole[missing] = 0
                    if size := next((size for size in (2, 4) if _fits(whole, size)), 0):
                        column = whole.astype(f"<i{size}")
                        column[missing] = _missing(size)
                        return 16 * size + int(places), column
    return PLAIN, np.ascontiguousarray(values, "<f8")


def bytes_per_value(form: int) -> int:
    """In a column of that form."""
    return form // 16 or 8


def widened(form: int, data: bytearray) -> Floats:
    """The values of a column."""
    if form == PLAIN:
        return np.frombuffer(data, "<f8")
    size, places = divmod(form, 16)
    column = np.frombuffer(data, f"<i{size}")
    values: Floats = column / _SCALES[places]
    values[column == _missing(size)] = np.nan
    return values


def _missing(size: int) -> int:
    return -1 << 8 * size - 1


def _fits(whole: Floats, size: int) -> bool:
    return bool(_missing(size) < whole.min() and whole.max() < -_missing(size))
