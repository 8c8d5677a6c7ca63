"""A read-only session with a database, in which nothing takes longer than a time limit."""

import os
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import polars as pl
from sqlalchemy import Connection, Executable, text

from gearwatch.daemon.database._drivers import kind_of, open_engine
from gearwatch.daemon.database._failures import DatabaseError, cause_of, connection_failure, query_failure, too_slow
from gearwatch.daemon.database._frames import frame_of, stacked
from gearwatch.daemon.settings.database import DatabaseUrl

Result = TypeVar("Result")

_BATCH_CELLS = 200_000
_LOOK_S = 0.1


def find_password(url: DatabaseUrl, file: str | None, variable: str | None, folder: Path) -> str | None:
    """The password from a file, an environment variable or the URL. Raises DatabaseError."""
    if variable:
        if variable not in os.environ:
            raise DatabaseError("The variable that `password_env` names is not set. Set it where gearwatch starts.")
        return os.environ[variable]
    if not file:
        return url.password
    try:
        raw = (folder / file).read_bytes()
        # PowerShell writes UTF-16, and Notepad may add a byte-order mark.
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "It is not UTF-8"
        raise DatabaseError(f"{folder / file}: {cause}. Put the password there, for gearwatch to read.") from None


class Session:
    """One connection, opened at the first query and again after one that failed. After a timeout it answers no more.

    Each step runs on a thread that can be left behind, since a frozen server defeats the drivers' own time limits.
    """

    def __init__(
        self,
        url: DatabaseUrl,
        password: str | None,
        folder: Path,
        timeout_s: float,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        self.engine = open_engine(url.public, password, folder, timeout_s)
        self._kind = kind_of(self.engine)
        self._password, self._timeout_s, self._checkpoint = password, timeout_s, checkpoint
        self._connection: Connection | None = None
        self._given_up = False

    def rows(self, query: Executable, parameters: Mapping[str, Any] | None = None) -> pl.DataFrame:
        """The whole answer to a query. Raises DatabaseError."""
        return self.run(partial(self._fetch, query, parameters))

    def has_rows(self, query: str, parameters: Mapping[str, Any]) -> bool:
        """Whether a query gives any row. Raises DatabaseError."""
        statement = text(query if self._kind.streams else f"SELECT 1 FROM ({query}\n) AS answer LIMIT 1")
        statement = statement.execution_options(stream_results=self._kind.streams)
        return self.run(lambda connection: connection.execute(statement, parameters).first() is not None)

    def run(self, step: Callable[[Connection], Result]) -> Result:
        """The result of a function of the connection, in a transaction of its own. Raises DatabaseError."""
        self._checkpoint()
        if self._given_up:
            raise too_slow(self._timeout_s)
        outcome: Future[Result] = Future()
        threading.Thread(target=self._work, args=[step, outcome], name="database", daemon=True).start()
        deadline_s = time.monotonic() + self._timeout_s
        try:
            while not wait([outcome], _LOOK_S).done:
                self._checkpoint()
                if time.monotonic() > deadline_s:
                    raise too_slow(self._timeout_s)
        except BaseException:
            self._given_up = True
            with suppress(Exception):
                self._kind.interrupt(self._connection and self._connection.connection.dbapi_connection)
            raise
        if outcome.exception():
            self._disconnect()
        return outcome.result()

    def close(self) -> None:
        """End the connection. A step that was left behind ends it by itself."""
        if not self._given_up:
            self._disconnect()

    def _work(self, step: Callable[[Connection], Result], outcome: Future[Result]) -> None:
        connected = False
        try:
            connection, connected = self._connection or self._connect(), True
            result = step(connection)
            connection.rollback()
            outcome.set_result(result)
        except DatabaseError as error:
            outcome.set_exception(error)
        except BaseException as error:  # Whatever a driver raises may quote the password. A panic is no Exception.
            cause, cut_off = cause_of(error, self._password), getattr(error, "connection_invalidated", False)
            failure = partial(query_failure, cut_off=cut_off) if connected else connection_failure
            outcome.set_exception(failure(cause, self._timeout_s))
        if self._given_up:
            self._disconnect()

    def _connect(self) -> Connection:
        self._connection = connection = self.engine.connect()
        for statement in self._kind.session:
            connection.exec_driver_sql(statement.format(ms=round(1000 * self._timeout_s)))
        connection.commit()  # PostgreSQL would undo the settings with the first rollback.
        return connection

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(Exception):
                connection.invalidate()  # Unlike `close`, this waits for no answer.

    def _fetch(self, query: Executable, parameters: Mapping[str, Any] | None, connection: Connection) -> pl.DataFrame:
        with connection.execute(query, parameters) as result:
            cursor, utc_type = result.cursor, self._kind.utc_type  # The driver's own rows spare a copy of each.
            names = list(result.keys())
            in_utc = [column[0] for column in cursor.description if column[1] == utc_type] if utc_type else []
            frames = []
            while not self._given_up and (rows := cursor.fetchmany(1 + _BATCH_CELLS // len(names))):
                frames.append(frame_of(names, rows, in_utc))
        return stacked(frames or [frame_of(names, [])])
