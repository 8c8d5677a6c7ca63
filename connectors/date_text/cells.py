"""A column of text, sorted by its cells' shapes. A column has few, so each is understood once and read as an array."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gearwatch.connectors.date_text.forms import Form, form_of

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]

_ZERO = ord("0")
_LONGEST_BYTES = 96
_FEW_CELLS = 1000  # polars takes longer to start than Python to join these.


@dataclass(frozen=True)
class Cells:
    """The cells that share a shape."""

    form: Form
    rows: NDArray[np.intp]
    digits: Bytes
    """A row for each cell, with the value of each digit in the place of its byte."""

    def number(self, field: str) -> Ints:
        """One of the form's fields in each cell, or 0 if it has no such field."""
        if not (places := self.form.digits.get(field)):
            return np.zeros(len(self.rows), np.int32)
        number = self.digits[:, places[0]].astype(np.int32)
        for place in places[1:]:
            number *= 10
            number += self.digits[:, place]
        return number


def by_shape(text: pl.Series, *, clock_alone: bool = False) -> Iterator[Cells]:
    """The cells whose shapes are those of a date."""
    if not len(text):
        return
    codes = _codes(text)
    digits = codes - np.uint8(_ZERO)
    digits *= digits < 10
    shapes = (codes - digits).view(f"S{codes.shape[1]}").ravel()
    for rows in _alike(shapes):
        if form := form_of(shapes[rows[0]].decode(errors="replace").replace("\n", " "), clock_alone=clock_alone):
            yield Cells(form, rows, (digits if len(rows) == len(text) else digits[rows]))


def _codes(text: pl.Series) -> Bytes:
    """A row for each cell, filled up with zeros. A cell that is too long for a date is left empty."""
    text = text.fill_null("") if text.has_nulls() else text
    if len(text) > _FEW_CELLS and 0 < (width := len(text[0].encode())) <= _LONGEST_BYTES:
        alike = text.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, width))  # Null for another length.
        if not alike.has_nulls():
            return alike.to_numpy()
    joined = text.str.join("\n").item() if len(text) > _FEW_CELLS else "\n".join(text.to_list())
    data = np.frombuffer(f"{joined}\n".encode(), np.uint8)
    ends = (data == ord("\n")).nonzero()[0]
    if len(ends) > len(text):
        return _codes(text.str.replace_all("\n", " "))
    if 0 < ends[0] <= _LONGEST_BYTES and ends.tobytes() == np.arange(ends[0], len(data), ends[0] + 1).tobytes():
        return data.reshape(len(text), -1)[:, :-1]
    lengths = np.diff(ends, prepend=-1) - 1
    lengths[lengths > _LONGEST_BYTES] = 0
    width = max(int(lengths.max()), 1)
    codes = sliding_window_view(np.concatenate([data, np.zeros(width, np.uint8)]), width)[ends - lengths]
    codes *= np.arange(width, dtype=np.uint8) < lengths.astype(np.uint8)[:, None]
    return np.asarray(codes)


def _alike(shapes: NDArray[np.bytes_]) -> list[NDArray[np.intp]]:
    """The rows of each shape. Neighbours mostly share theirs, so only the first of each run is sorted."""
    if shapes[1:].tobytes() == shapes[:-1].tobytes():
        return [np.arange(len(shapes))]
    firsts = np.concatenate([[0], np.flatnonzero(shapes[1:] != shapes[:-1]) + 1])
    group = np.repeat(np.unique(shapes[firsts], return_inverse=True)[1], np.diff(firsts, append=len(shapes)))
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
