"""Looking into a database without mirroring it, for `init` and `check`."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import polars as pl
import sqlalchemy as sql
from sqlalchemy.engine import ObjectKind

from gearwatch.connectors.table import quoted
from gearwatch.daemon.database._failures import NO_ROWS, DatabaseError
from gearwatch.daemon.database._frames import key_columns
from gearwatch.daemon.database._periods import ZONE_S, Periods, periods_for
from gearwatch.daemon.database._query import Query
from gearwatch.daemon.database._session import Session, find_password
from gearwatch.daemon.settings.database import DatabaseUrl
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import DAY_S

__all__ = ["Catalogue", "TimeColumn", "latest_rows", "open_catalogue"]

_SYSTEM_SCHEMAS = re.compile(r"information_schema|performance_schema|mysql|sys|guest|(?:pg|db)_.*", re.IGNORECASE)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_EARLIEST_S = 473_385_600  # 1985. Earlier stamps come from a clock that was reset.
_PATIENCE_S = 120.0


def latest_rows(source: Source, folder: Path, now_s: int) -> pl.DataFrame:
    """The rows that the newest file of a source's mirror would have. Raises DatabaseError."""
    assert source.database
    assert source.history_from
    password = find_password(source.database, source.password_file, source.password_env, folder)
    from_s, periods = int(source.history_from.timestamp()), periods_for(source)
    with closing(Session(source.database, password, folder, source.timeout)) as session:
        query = Query(session, source.query or "", source.turbines)
        for rows in _newest_first(query, periods, from_s, now_s + ZONE_S):
            return rows.sort(key_columns(rows, source.spec()), maintain_order=True)
    raise DatabaseError(NO_ROWS)


def _newest_first(query: Query, periods: Periods, since_s: int, until_s: int) -> Iterator[pl.DataFrame]:
    """The rows of each period that has any."""
    for start_s in query.worth_reading(periods.between(since_s, until_s)[::-1]):
        if len(rows := query.rows(max(start_s, since_s), start_s + periods.length_s)):
            yield rows


@dataclass(frozen=True)
class TimeColumn:
    """A column by which a table's rows can be chosen by period."""

    name: str
    bound: str
    """What it is compared with, where {} stands for since or until."""


class Catalogue:
    """The tables and views of one database. A name may begin with its schema and a full stop."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.tables: dict[str, tuple[str | None, str]] = session.run(_tables)
        """The schema and the bare name of each."""

    def columns(self) -> dict[str, list[str]]:
        """The names of each table's columns."""
        found: dict[tuple[str | None, str], list[str]] = {}
        for schema in dict.fromkeys(schema for schema, _ in self.tables.values()):
            found |= self._session.run(partial(_columns_in, schema))
        return {name: found.get(place, []) for name, place in self.tables.items()}

    def top(self, table: str, count: int) -> pl.DataFrame:
        """Some rows of a table."""
        return self._session.rows(sql.select(sql.text("*")).select_from(self._table(table)).limit(count))

    def time_column(self, cells: pl.Series) -> TimeColumn:
        """How a column with such cells is compared with a time. Raises DatabaseError if it cannot be."""
        cell = cells.sort()[-1]
        if isinstance(cell, date):
            return TimeColumn(cells.name, ":{}")
        if isinstance(cell, str) and _ISO_DATE.match(cell):
            is_strict = self._session.engine.name == "postgresql"  # It compares no text with a time.
            return TimeColumn(cells.name, "CAST(:{} AS text)" if is_strict else ":{}")
        for per_s in (1, 10**3, 10**6, 10**9) if isinstance(cell, int | float) else ():
            if _EARLIEST_S <= cell / per_s < 10 * _EARLIEST_S:
                return TimeColumn(cells.name, ":{}_s" if per_s == 1 else f":{{}}_s * {per_s}.0")
        raise DatabaseError(
            f"Column {quoted(cells.name)} holds times such as {quoted(str(cell))}, by which SQL cannot choose a "
            "period. Make a view that turns them into timestamps, and name that."
        )

    def query(self, table: str, like: str, time: TimeColumn, columns: Sequence[str] = ()) -> str:
        """The query for a source. `table` may hold {turbine}, and `like` is then one of the tables that it fits."""
        schema, bare = self.tables[like]
        name, pattern = self._quoted(bare), table[len(like) - len(bare) :]
        place = (f"{self._quoted(schema)}." if schema else "") + name.replace(bare, pattern)
        stamp, since, until = self._quoted(time.name), time.bound.format("since"), time.bound.format("until")
        wanted = ", ".join(map(self._quoted, columns)) or "*"
        return f"SELECT {wanted} FROM {place} WHERE {stamp} >= {since} AND {stamp} < {until}"

    def first_day(self, query: str, turbines: Sequence[str], now_s: int) -> date | None:
        """The first day on which a query gives rows."""
        asked = Query(self._session, query, turbines)
        days = range(_EARLIEST_S, now_s + DAY_S, DAY_S)
        for step in (365, 30, 1):
            spans = (days[at : at + step] for at in range(0, len(days), step))
            days = next((span for span in spans if asked.has_rows(span[0], span[-1] + DAY_S)), days[:0])
        return datetime.fromtimestamp(days[0], UTC).date() if days else None

    def newest_first(self, query: str, turbines: Sequence[str], since_s: int, now_s: int) -> Iterator[pl.DataFrame]:
        """The rows of each day that has any."""
        return _newest_first(Query(self._session, query, turbines), Periods(DAY_S), since_s, now_s + ZONE_S)

    def _table(self, table: str) -> sql.TableClause:
        schema, bare = self.tables[table]
        return sql.table(bare, schema=schema)

    def _quoted(self, name: str) -> str:
        """A name as a query must spell it. SQLAlchemy doubles % later, and would take a colon for a parameter."""
        return self._session.engine.dialect.identifier_preparer.quote(name).replace("%%", "%").replace(":", r"\:")


@contextmanager
def open_catalogue(url: DatabaseUrl, file: str | None, variable: str | None, folder: Path) -> Iterator[Catalogue]:
    """A database's tables, with the password from a file, a variable or the URL. Raises DatabaseError."""
    with closing(Session(url, find_password(url, file, variable, folder), folder, _PATIENCE_S)) as session:
        yield Catalogue(session)


def _tables(connection: sql.Connection) -> dict[str, tuple[str | None, str]]:
    inspector = sql.inspect(connection)
    # To MySQL a schema is another database.
    named = inspector.get_schema_names() if connection.engine.name in ("postgresql", "mssql") else []
    others = [own for own in named if own != inspector.default_schema_name and not _SYSTEM_SCHEMAS.fullmatch(own)]
    return {
        f"{schema}.{name}" if schema else name: (schema, name)
        for schema in (None, *others)
        for name in sorted([*inspector.get_table_names(schema), *inspector.get_view_names(schema)])
    }


def _columns_in(schema: str | None, connection: sql.Connection) -> dict[tuple[str | None, str], list[str]]:
    found = sql.inspect(connection).get_multi_columns(schema, kind=ObjectKind.ANY)
    return {place: [column["name"] for column in columns] for place, columns in found.items()}
