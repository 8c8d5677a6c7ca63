"""The keys of a [[source]] that is read from a database, and the address of that database."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self
from urllib.parse import parse_qsl, unquote, urlencode

from pydantic import BeforeValidator, Field, field_validator, model_validator

from gearwatch.connectors.spec import TURBINE
from gearwatch.daemon.settings.fields import Moment, Name, Seconds, Table
from gearwatch.daemon.units import DAY_S

PLAIN_IDENTIFIER = re.compile(r"[A-Za-z0-9_]+")

_EXAMPLE_QUERY = '"SELECT * FROM tenmin WHERE ts >= :since AND ts < :until"'
# A password may hold any character, so it reaches to the last @.
_URL = re.compile(
    r"(?P<scheme>[\w+]+)://(?:(?P<user>[^:/]*)(?::(?P<password>.*))?@)?(?P<place>[^?]*)\??(?P<options>.*)"
)
_PASSWORD_OPTION = re.compile(r"[?&](?:password|passwd|pwd)=([^&]*)", re.IGNORECASE)
_HOST = re.compile(r"(?:\[[\w:.%]+\]|[^:]*)(?::\d+)?")
_SECRET = re.compile(r"(?:pwd|passwd|password|secret|token)\s*=", re.IGNORECASE)
_NAMES_AND_COMMENTS = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|/\*(?!M?!).*?\*/""", re.DOTALL)
_WRITING = re.compile(
    r";(?=\s*\S)|(?<![.\w])(?:(?:insert|truncate)(?!\s*\()|update|delete|merge|into|create|alter|drop|exec|execute|commit)\b",
    re.IGNORECASE,
)
_ROW_LIMIT = re.compile(r"^\s*select\s+top\b|\b(?:limit\s+\d+|rows?\s+only)[\s;]*$", re.IGNORECASE)


@dataclass(frozen=True)
class DatabaseUrl:
    """A database's URL in two parts: what may be shown, and the password."""

    public: str
    password: str | None = field(default=None, repr=False)

    @classmethod
    def parse(cls, text: object) -> Self:
        """Take the password out of a URL. Raises ValueError, whose message quotes no part of the URL."""
        advice = 'Write one such as "postgresql://reader@host:5432/name" or "sqlite:///scada.db"'
        if not isinstance(text, str):
            raise ValueError(f"it is no database URL. {advice}")
        in_option = _PASSWORD_OPTION.search(text)
        rest = _PASSWORD_OPTION.sub(lambda found: "?" if found[0][0] == "?" else "", text.strip())
        url = _URL.fullmatch(rest)
        if url is None or not _HOST.fullmatch(url["place"].partition("/")[0]):
            raise ValueError(f"it is no database URL. {advice}")
        options = parse_qsl(url["options"])
        if any(_SECRET.search(f"{name}={value}") for name, value in options):
            raise ValueError("the URL's options hold a secret. Take it out, and name the password with `password_file`")
        user = f"{url['user']}@" if url["user"] else ""
        public = f"{url['scheme']}://{user}{url['place']}{'?' if options else ''}{urlencode(options, safe='/:')}"
        return cls(public, unquote(in_option[1] if in_option else url["password"] or "") or None)

    def __str__(self) -> str:
        return self.public


def _url(given: object) -> DatabaseUrl:
    return given if isinstance(given, DatabaseUrl) else DatabaseUrl.parse(given)


def _identifier(given: object) -> object:
    if isinstance(given, str) and not PLAIN_IDENTIFIER.fullmatch(given):
        raise ValueError(f"{given!r} would become a part of the query. Use only letters, digits and _")
    return str(given) if type(given) is int else given


class DatabaseKeys(Table):
    """What a source has in place of `path` if it is a database. docs/database.md explains each key."""

    model_config = Table.model_config | {"hide_input_in_errors": True}

    database: Annotated[DatabaseUrl, BeforeValidator(_url)] | None = None
    password_file: Name | None = None
    password_env: Name | None = None
    query: str | None = None
    history_from: Moment | None = None
    turbines: tuple[Annotated[str, BeforeValidator(_identifier)], ...] = ()
    revisit: Annotated[Seconds, Field(gt=0, le=366 * DAY_S)] = 3.0 * DAY_S
    timeout: Annotated[Seconds, Field(gt=0, le=3600)] = 20.0

    @model_validator(mode="before")
    @classmethod
    def _url_as_path(cls, given: Any) -> Any:
        """Reports name a source by its `path`, so a database's is its URL without the password."""
        if not isinstance(given, Mapping):
            return given
        if given.get("database") is None:
            if re.match(r"[\w+]{2,}://[^/]*:.*@", str(given.get("path"))):
                raise ValueError("`path` holds a URL. For a database, write `database` in its place")
            return given
        try:
            url = _url(given["database"])
        except ValueError as error:
            raise ValueError(f"database: {error}") from None
        if given.get("path", url.public) != url.public:
            raise ValueError("it has both `path` and `database`. Give each a [[source]] of its own")
        return {**given, "database": url, "path": url.public}

    @model_validator(mode="after")
    def _database_keys_fit(self) -> Self:
        if self.database is None:
            if stray := [key for key in DatabaseKeys.model_fields if getattr(self, key) != _default(key)]:
                raise ValueError(f"`{stray[0]}` is for a database. Write `database` in place of `path`, or remove it")
            return self
        if self.query is None:
            raise ValueError(f"a database needs a query. Add one such as query = {_EXAMPLE_QUERY}")
        if self.history_from is None:
            raise ValueError("a database needs the day to read from. Add history_from = 2016-01-01, or your first day")
        if sum(map(bool, (self.database.password, self.password_file, self.password_env))) > 1:
            raise ValueError("the password is given twice. Keep one of `password_file`, `password_env` and the URL's")
        if TURBINE in self.query and not self.turbines:
            raise ValueError(f'the query holds {TURBINE}. Add the ids to put there, as in turbines = ["41234"]')
        if self.turbines and TURBINE not in self.query:
            raise ValueError(f"`turbines` is for a query that holds {TURBINE}. Write that into the query, or remove it")
        if len(set(self.turbines)) < len(self.turbines):
            raise ValueError("`turbines` has an id twice. Remove one")
        return self

    @field_validator("query")
    @classmethod
    def _reads_one_period(cls, query: str | None) -> str | None:
        if query is None:
            return None
        code = _NAMES_AND_COMMENTS.sub(" ", query)
        if not re.match(r"[\s(]*(?:select|with)\b", code, re.IGNORECASE) or _WRITING.search(code):
            raise ValueError("gearwatch only reads. Write one SELECT, and quote a column that is named like a command")
        if re.search(r":(?:since|until)(?:_s)?::", code):
            raise ValueError("a parameter cannot be followed by ::. Write CAST(:since AS timestamp)")
        if not all(re.search(rf"(?<![:\w]):{name}(?:_s)?\b", code) for name in ("since", "until")):
            raise ValueError(f"it must read one period, from :since to :until. Write one such as {_EXAMPLE_QUERY}")
        if _ROW_LIMIT.search(code):
            raise ValueError("it limits the number of rows, and the others would be lost. Remove TOP, LIMIT or FETCH")
        return query.strip().rstrip(";")


def _default(key: str) -> object:
    return DatabaseKeys.model_fields[key].default
