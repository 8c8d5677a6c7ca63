"""New files' rows that wait to be stored together, so that a block is not rewritten for each of many small files."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.store.blocks import MOST_DAYS
from gearwatch.daemon.store.rows import Rows, together
from gearwatch.daemon.units import DAY_US


class _Pile(NamedTuple):
    top: Rows
    rest: "_Pile | None"
    rows: int


class Waiting:
    """The rows that wait, by turbine. A copy is cheap and unaffected by later changes, so it can undo them."""

    def __init__(self, piles: dict[str, _Pile] | None = None) -> None:
        self._piles = piles or {}

    def __copy__(self) -> "Waiting":
        return Waiting(self._piles.copy())

    def turbines(self) -> list[str]:
        """The turbines that have rows waiting."""
        return list(self._piles)

    def add(self, turbine: str, rows: Rows) -> int:
        """Add rows to a turbine's, and give how many it has waiting."""
        rest = self._piles.get(turbine)
        self._piles[turbine] = _Pile(rows, rest, len(rows) + (rest.rows if rest else 0))
        return self._piles[turbine].rows

    def take(self, turbine: str) -> Iterator[Rows]:
        """Remove a turbine's rows, and give them sorted. A long gap parts them, so the blocks in it are left alone."""
        pile, parts = self._piles.pop(turbine, None), []
        while pile:
            parts.append(pile.top)
            pile = pile.rest
        if parts and (rows := together(*reversed(parts))):
            gaps = np.flatnonzero(np.diff(rows.start_us) > MOST_DAYS * DAY_US) + 1
            yield from (rows[first:end] for first, end in pairwise([0, *gaps.tolist(), len(rows)]))
