"""Numbers that carry their unit, such as "640 kW" and "1.25 MW"."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.spec import UNIT_KINDS, UNIT_SCALES, UNIT_ZEROS
from gearwatch.connectors.units import stated_unit

_UNIT = r"^[-+−]?[\d\s.,'’]*\d\s*(1/min|[\p{L}°℃℉][\p{L}°/·.* -]*(?:min\^?[-−⁻][1¹])?)$"


def first_unit(cells: pl.Series) -> str | None:
    """The first known unit that follows a number in a column."""
    return next(iter(_known(_written(cells)).values()), None)


def without_units(cells: pl.Series, unit: str) -> tuple[pl.Series, pl.Series]:
    """The bare cells, and each one's unit. A unit of another kind than `unit` stays, so its cell is no number."""
    written, kind = _written(cells), next(kind for kind in UNIT_KINDS if unit in kind)
    known = {text: own for text, own in _known(written).items() if own in kind}
    units = written.replace_strict(known, default=None, return_dtype=pl.String)
    return cells.str.strip_chars().str.strip_suffix(written).zip_with(units.is_not_null(), cells), units


def converted(values: NDArray[np.float64], units: pl.Series, unit: str) -> NDArray[np.float64]:
    """Values that each have their own unit, all in one. Those without a unit are in that one already."""
    values = values.copy()
    for own in set(units.drop_nulls().unique()) - {unit}:
        rows = units.eq_missing(own).to_numpy()
        fixed = (values[rows] - UNIT_ZEROS.get(own, 0)) * UNIT_SCALES[own]
        values[rows] = fixed / UNIT_SCALES[unit] + UNIT_ZEROS.get(unit, 0)
    return values


def _written(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String, strict=False).str.strip_chars().str.extract(_UNIT)


def _known(written: pl.Series) -> dict[str, str]:
    texts = written.drop_nulls().unique(maintain_order=True)
    return {text: unit for text in texts if (unit := stated_unit("", text))}
