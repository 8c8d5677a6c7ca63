"""A source's query, put to its database for one period at a time."""

from collections.abc import Iterator, Sequence

import polars as pl
from sqlalchemy import text

from gearwatch.connectors.spec import TURBINE
from gearwatch.daemon.database._frames import stacked
from gearwatch.daemon.database._session import Session
from gearwatch.daemon.units import DAY_S, SECOND_US, from_us

_PERIODS_OF_A_RUN, _SHORTEST_RUN_S = 12, 7 * DAY_S


class Query:
    """A query with :since and :until, which is put once for each of `turbines` if it has any.

    The two times are bound without a zone. Whichever clock the database compares them with, the periods then join
    without a gap or an overlap.
    """

    def __init__(self, session: Session, query: str, turbines: Sequence[str]) -> None:
        self._session = session
        self._statements = {name: query.replace(TURBINE, name) for name in turbines} or {"": query}

    def rows(self, since_s: int, until_s: int) -> pl.DataFrame:
        """All the rows of a period. With `turbines`, a column named {turbine} says whose each is."""
        frames, bounds = [], self._bounds(since_s, until_s)
        for turbine, statement in self._statements.items():
            rows = self._session.rows(text(statement), bounds)
            frames.append(rows.with_columns(pl.lit(turbine).alias(TURBINE)) if turbine else rows)
        return stacked(frames)

    def has_rows(self, since_s: int, until_s: int) -> bool:
        """Whether a period has any row."""
        bounds = self._bounds(since_s, until_s)
        return any(self._session.has_rows(statement, bounds) for statement in self._statements.values())

    def worth_reading(self, starts_s: range) -> Iterator[int]:
        """Some periods, forwards or backwards, less the long runs of them that one query shows to be empty."""
        length_s = abs(starts_s.step)
        size = max(_PERIODS_OF_A_RUN, _SHORTEST_RUN_S // length_s)
        for run in (starts_s[at : at + size] for at in range(0, len(starts_s), size)):
            if len(run) < size or self.has_rows(min(run), max(run) + length_s):
                yield from run

    def _bounds(self, since_s: int, until_s: int) -> dict[str, object]:
        bounds: dict[str, object] = {"since_s": since_s, "until_s": until_s}
        for name, time_s in (("since", since_s), ("until", until_s)):
            moment = from_us(time_s * SECOND_US).replace(tzinfo=None)
            # SQLite compares text, and a bare date sorts before every way of writing its midnight.
            bounds[name] = str(moment).removesuffix(" 00:00:00") if self._session.engine.name == "sqlite" else moment
        return bounds
