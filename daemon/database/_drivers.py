"""How each kind of database is opened: its driver, its time limits and its read-only session."""

import math
import socket
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, NoSuchModuleError

from gearwatch.daemon.database._failures import DatabaseError

_MYSQL_TIMESTAMP = 7


@dataclass(frozen=True)
class Kind:
    """What gearwatch knows of one kind of database. Any other kind is opened as SQLAlchemy does by default."""

    driver: str = ""
    """The one that is used where the URL names none."""
    install: str = ""
    """What follows `pip install`."""
    limits: Callable[[int], dict[str, Any]] = lambda timeout_s: {}
    """The arguments by which that driver gives up."""
    session: tuple[str, ...] = ()
    """The statements that begin a session. {ms} stands for the time limit."""
    utc_type: int | None = None
    """The code of a column type whose times come in the session's zone, without saying so."""
    streams: bool = True
    """Whether the first row of an answer can be fetched without the rest. Otherwise that takes a LIMIT."""
    interrupt: Callable[[Any], None] = lambda connection: None
    """Ends, from another thread, a query that the driver would wait for without end."""


def _shut_socket(connection: Any) -> None:
    with socket.socket(fileno=socket.dup(connection.fileno())) as twin:
        twin.shutdown(socket.SHUT_RDWR)


_MYSQL = Kind(
    "pymysql",
    '"pymysql[rsa]", or gearwatch\'s extra [mysql]',
    lambda timeout_s: dict.fromkeys(("connect_timeout", "read_timeout", "write_timeout"), timeout_s),
    (
        "SET SESSION TRANSACTION READ ONLY",
        # Only MariaDB runs the first comment, and only MySQL the second.
        "SET time_zone = '+00:00', sql_select_limit = 18446744073709551615"
        " /*M!100101 , max_statement_time = {ms} / 1000 */ /*!50708 , max_execution_time = {ms} */",
    ),
    utc_type=_MYSQL_TIMESTAMP,
    streams=False,  # PyMySQL's streaming cursor prints tracebacks after a connection is cut.
)
_KINDS = {
    "postgresql": Kind(
        "psycopg",
        '"psycopg[binary]", or gearwatch\'s extra [postgresql]',
        lambda timeout_s: {"connect_timeout": timeout_s, "fallback_application_name": "gearwatch"},
        (
            "SET default_transaction_read_only = on",
            "SET TIME ZONE 'UTC'",
            "SET DateStyle = ISO",
            "SET extra_float_digits = 3",
            "SET statement_timeout = {ms}",
        ),
        interrupt=_shut_socket,
    ),
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "mssql": Kind(
        "pymssql",
        "pymssql, or gearwatch's extra [mssql]",
        lambda timeout_s: {"login_timeout": timeout_s, "timeout": timeout_s, "appname": "gearwatch"},
        # It has no read-only session. In a deadlock with the SCADA system, we are the one to give way.
        ("SET DEADLOCK_PRIORITY LOW", "SET DATEFORMAT ymd"),
    ),
    "sqlite": Kind("pysqlite", session=("PRAGMA query_only = ON",), interrupt=sqlite3.Connection.interrupt),
}


def kind_of(engine: Engine) -> Kind:
    """The kind of an engine's database."""
    return _KINDS.get(engine.url.get_backend_name(), Kind())


def open_engine(address: str, password: str | None, folder: Path, timeout_s: float) -> Engine:
    """An engine that keeps no connection open. A SQLite file's path starts from `folder`. Raises DatabaseError."""
    try:
        url = make_url(address.replace("postgres://", "postgresql://", 1)).set(password=password)
        kind = _KINDS.get(url.get_backend_name(), Kind())
        if kind.driver and "+" not in url.drivername:
            url = url.set(drivername=f"{url.drivername}+{kind.driver}")
        if url.get_backend_name() == "sqlite":
            return _sqlite_engine(url, folder, timeout_s)
        is_ours = url.drivername.endswith(f"+{kind.driver}")
        return create_engine(url, poolclass=NullPool, connect_args=kind.limits(math.ceil(timeout_s)) if is_ours else {})
    except ImportError as error:
        install = kind.install if url.drivername.endswith(f"+{kind.driver}") else error.name or "its package"
        raise DatabaseError(f"The database's driver is missing. Add it with: pip install {install}.") from None
    except (ArgumentError, NoSuchModuleError, ValueError):
        raise DatabaseError(
            f"SQLAlchemy cannot open such a URL. Begin it with one of {', '.join(f'{name}://' for name in _KINDS)}, "
            "or install the package of its dialect."
        ) from None


def _sqlite_engine(url: URL, folder: Path, timeout_s: float) -> Engine:
    path = (folder / (url.database or "").removeprefix("file:")).absolute()
    # With an empty host, the URI also fits a Windows drive and a UNC path.
    uri = f"file://{'/' if path.drive.endswith(':') else ''}{quote(path.as_posix(), safe='/:')}?mode=ro"

    def connect() -> sqlite3.Connection:
        if not path.is_file():
            raise FileNotFoundError(f"{path} is no file")
        return sqlite3.connect(uri, uri=True, timeout=timeout_s / 2, check_same_thread=False)

    return create_engine("sqlite://", creator=connect, poolclass=NullPool)
