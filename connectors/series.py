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
    """Ids that are stored as floats read 7, as they do elsewhere, and not 7.0."""
    if ids.dtype == pl.String:
        return ids
    return ids.fill_nan(None).cast(pl.String).str.strip_suffix(".0") if ids.dtype.is_float() else ids.cast(pl.String)


def groups(labels: list[pl.Series], *, are_turbines: bool) -> list[tuple[tuple[str | None, ...], Rows]]:
    """The rows of each combination of labels."""
    if all(len(label) == 1 or label.n_unique() == 1 for label in labels):
        return [(tuple(label[0] for label in labels), slice(None))]
    names = [label.name for label in labels]
    trimmed = pl.DataFrame(label.str.strip_chars() for label in labels).with_row_index()
    grouped = trimmed.group_by(names, maintain_order=True).agg("index")
    if are_turbines:
        limits.check_turbines(len(grouped))
    ends = np.cumsum(grouped["index"].list.len().to_numpy())[:-1]
    rows = np.split(grouped["index"].explode().to_numpy().astype(np.intp), ends)
    return list(zip(grouped.select(names).iter_rows(), rows, strict=True))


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
