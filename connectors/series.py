"""Sorting a batch's rows by turbine and tag, and joining a turbine's samples again."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors import limits
from gearwatch.connectors.samples import Samples
from gearwatch.connectors.spec import Column

Rows = NDArray[np.intp] | slice


class Series(NamedTuple):
    """The rows of a batch that belong to one turbine, or to one of its tags."""

    turbine: str | None
    tag: str
    rows: Rows
    signals: Mapping[Column, int]


def as_text(ids: pl.Series) -> pl.Series:
    """Ids as text. One that is stored as a float reads 7, as it does in other files, and not 7.0."""
    if ids.dtype == pl.String:
        return ids
    return ids.fill_nan(None).cast(pl.String).str.strip_suffix(".0") if ids.dtype.is_float() else ids.cast(pl.String)


def groups(labels: list[pl.Series], *, are_turbines: bool) -> list[tuple[tuple[str | None, ...], Rows]]:
    """The rows of each combination of labels."""
    if all(len(label) == 1 or label.eq_missing(label[0]).all() for label in labels):
        return [(tuple(label[0] for label in labels), slice(None))]
    coded = [_coded(label, are_turbines=are_turbines) for label in labels]
    codes = np.ravel_multi_index([own for _, own in coded], [len(names) for names, _ in coded])
    codes = codes.astype(np.min_scalar_type(codes.max()))  # Short integers are sorted in one pass.
    order = np.argsort(codes, kind="stable")
    in_order = codes[order]
    parts = sorted(np.split(order, np.flatnonzero(in_order[1:] != in_order[:-1]) + 1), key=lambda rows: rows[0])
    return [(tuple(names[own[rows[0]]] for names, own in coded), rows) for rows in parts]


def _coded(label: pl.Series, *, are_turbines: bool) -> tuple[list[str | None], NDArray[np.intp]]:
    """A column's different labels, without their padding, and which of them each row has."""
    written = label.unique().drop_nulls()
    trimmed = [*written.str.strip_chars(), None]
    places = {name: place for place, name in enumerate(dict.fromkeys(trimmed))}
    if are_turbines:
        limits.check_turbines(len(places) - 1)
    codes = label.cast(pl.Enum(written)).to_physical()
    codes = codes.cast(pl.UInt32).fill_null(len(written)) if codes.has_nulls() else codes
    return list(places), np.array([places[name] for name in trimmed])[codes.to_numpy()]


def joined(parts: list[Samples]) -> Samples:
    """One turbine's series as one, by time."""
    first = parts[0]
    if len(parts) == 1 and (first.start_us[1:] >= first.start_us[:-1]).all():
        return first
    start_us = np.concatenate([part.start_us for part in parts])
    order = np.argsort(start_us, kind="stable")
    signals = {
        name: np.concatenate([part.signals.get(name, np.full(len(part.start_us), np.nan)) for part in parts])[order]
        for name in dict.fromkeys(name for part in parts for name in part.signals)
    }
    return Samples(first.turbine, first.interval_us, start_us[order], signals)
