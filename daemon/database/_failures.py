"""What can go wrong with a database, each as a cause and a remedy."""

import re
from urllib.parse import quote

from gearwatch.daemon.errors import UserError

NO_ROWS = (
    "The query gives no rows since `history_from`. Check both. "
    "For a time column that counts seconds since 1970, write :since_s and :until_s."
)

_LONGEST_CAUSE = 300
# PostgreSQL gives no code for a failed login, only words in the server's language.
_LOGIN_REFUSED = re.compile(r"auth?enti|passw|mot de passe|contraseña|login failed|\b(?:1045|1698|18456)\b", re.I)
_DATABASE_CLOSED = re.compile(r"cannot open database|\b4060\b", re.I)
_TIMED_OUT = re.compile(r"timed out|timeout|max_statement_time|execution time exceeded", re.I)
_BUSY = re.compile(r"database (?:table )?is locked|deadlock", re.I)


class DatabaseError(UserError):
    """A database cannot be read. The message has the cause and the remedy, and never the password."""


class LoginError(DatabaseError):
    """The server has refused the user or the password."""


def too_slow(timeout_s: float) -> DatabaseError:
    """The error for a server that is slow or mute."""
    return DatabaseError(
        f"The database gave no whole answer within {timeout_s:g} s. Check the server and the network. "
        "If it is only slow, put an index on the time column, select fewer columns, or raise `timeout`."
    )


def connection_failure(cause: str, timeout_s: float) -> DatabaseError:
    """The error for a driver's complaint while it connects."""
    if _TIMED_OUT.search(cause):
        return too_slow(timeout_s)
    # SQL Server also says that the login failed while it is still opening the database after a start.
    if _LOGIN_REFUSED.search(cause) and not _DATABASE_CLOSED.search(cause):
        return LoginError(f"The login was refused ({cause}). Check the user and the password.")
    return DatabaseError(f"No connection to the database ({cause}). Check `database`, and that it can be reached.")


def query_failure(cause: str, timeout_s: float, *, cut_off: bool) -> DatabaseError:
    """The error for a driver's complaint during a query."""
    if _TIMED_OUT.search(cause):
        return too_slow(timeout_s)
    if cut_off:
        return DatabaseError(f"The connection was lost during a query ({cause}). Check the server and the network.")
    if _BUSY.search(cause):
        return DatabaseError(f"The database is busy ({cause}). If that lasts, look for the program that holds it.")
    return DatabaseError(f"The query failed ({cause}). Check `query`, and that the user may read its tables.")


def cause_of(error: BaseException, password: str | None) -> str:
    """The driver's own words for an error, on one line and without the password."""
    words = _text_of((getattr(error, "orig", None) or error).args) or type(error).__name__
    for spelling in (password, quote(password, safe=""), repr(password)[1:-1]) if password else ():
        words = words.replace(spelling, "***")
    line = re.split(r"\n(?:LINE \d|Multiple connection attempts)", words)[0]
    return " ".join(line.split())[:_LONGEST_CAUSE].rstrip(".")


def _text_of(part: object) -> str:
    """An error's arguments as text. Drivers give a code and a message, some of them nested or as bytes."""
    if isinstance(part, tuple):
        return " ".join(map(_text_of, part))
    return part.decode(errors="replace") if isinstance(part, bytes) else str(part)
