"""Reading a quality column, in which a historian says whether each value was really measured."""

from collections.abc import Collection
from fnmatch import fnmatchcase

import numpy as np
import polars as pl
from numpy.typing import NDArray

from gearwatch.connectors.heading import key


def quality_code(cell: object) -> str:
    """A quality in one spelling, so that "Good" equals "GOOD", and 192 equals "192,0" and "0xC0"."""
    text = key("" if cell is None else str(cell))
    try:
        number = int(text, 16) if text.startswith("0x") else float(text.replace(",", "."))
    except ValueError:
        return text
    return f"{number:.12g}"


def is_good(qualities: pl.Series, good: Collection[str]) -> NDArray[np.bool_]:
    """Which cells have one of the good qualities. In those, * stands for any text, and "" for an empty cell."""
    cells = qualities.cast(pl.String).fill_null("")
    patterns = [quality_code(own).replace("[", "[[]") for own in good]
    accepted = [cell for cell in cells.unique() if any(fnmatchcase(quality_code(cell), own) for own in patterns)]
    return cells.is_in(accepted).to_numpy()
