"""`init` and `check` for a database. Some of its rows are put into Parquet files, and judged as exports are."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import polars as pl

from gearwatch.connectors.glimpse import glimpses
from gearwatch.connectors.heading import Heading, tidy
from gearwatch.connectors.layout import names_of
from gearwatch.connectors.origin import turbine_of
from gearwatch.connectors.spec import TURBINE
from gearwatch.connectors.table import Hints, quoted
from gearwatch.daemon.database.sampling import Catalogue, latest_rows, open_catalogue
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding._tables import patterns_of, turbines_of
from gearwatch.daemon.onboarding.draft import UNNAMED, Draft
from gearwatch.daemon.onboarding.drafting import NoLoadsError, draft_sources
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.first_settings import Choices, FirstSettings, settle
from gearwatch.daemon.onboarding.preview import Preview, preview
from gearwatch.daemon.onboarding.recognition import _columns_of_interest, _profile_of, _profile_spec
from gearwatch.daemon.onboarding.times import choose_time
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.settings.database import DatabaseUrl
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.wording import listed

_TOP_ROWS = 5000
_MOST_DAYS = 370  # A year shows both changes of the clock, and every season's winds.
_MOST_CELLS = 5_000_000
_PASSWORD_FILE = "scada.password"


@dataclass(frozen=True)
class Login:
    """A database, and where its password is. Paths start from the working folder."""

    url: DatabaseUrl
    password_file: Path | None = None
    password_env: str | None = None

    def catalogue(self) -> AbstractContextManager[Catalogue]:
        """The database's tables. Raises DatabaseError."""
        file = str(self.password_file) if self.password_file else None
        return open_catalogue(self.url, file, self.password_env, Path())

    def source_keys(self, home: Path) -> dict[str, str]:
        """The same as keys of a source whose paths start from `home`. They never hold the password itself."""
        scheme, _, file = self.url.public.partition(":///")
        keys = {"database": self.url.public}
        if scheme.startswith("sqlite"):
            keys["database"] = f"{scheme}:///{_from(home, Path(file))}"
        if self.password_env:
            keys["password_env"] = self.password_env
        elif self.password_file or self.url.password:
            keys["password_file"] = _from(home, self.password_file) if self.password_file else _PASSWORD_FILE
        return keys


@dataclass(frozen=True)
class _Sample:
    """The latest rows of a table, in a file."""

    table: str
    keys: dict[str, Any]
    """Those of a source that reads the table."""
    query_of_all_columns: str
    pattern: str
    """The table's name with {turbine} in it, if others are named like it. Otherwise that name itself."""
    is_whole: bool


def initialise_database(login: Login, tables: Sequence[str], config: Path, choices: Choices) -> FirstSettings:
    """Write the settings for some tables of a database, with a source for each. Raises UserError."""
    with TemporaryDirectory() as scratch:
        folder = Path(os.path.normpath(scratch), "data")  # A folder's name must not look like a turbine's.
        folder.mkdir()
        with login.catalogue() as catalogue:
            files = {str(folder / f"{quote(table, safe=' {}')}.parquet"): table for table in tables}
            samples = {file: _sample(catalogue, table, Path(file)) for file, table in files.items()}
        try:
            found = draft_sources(folder, folder, choices.timezone)
        except NoLoadsError as error:
            found = [error.draft]
        keys = login.source_keys(config.parent)
        drafts = [_as_source(own, file, samples[file], keys) for own in found for file in own.files or samples]
        drafts[0].notes += _notes(samples, drafts, catalogue)
        if login.url.password:
            for draft in drafts:
                draft.doubts["password_file"] = "put the password into this file, and let only gearwatch's user read it"
        place = Path(login.url.public.partition("?")[0].rpartition("/")[2]).stem
        first = settle(drafts, place or "park", config, choices)
    for lines in (first.notes, first.warnings, first.unfinished):
        for file, name in (files | {str(folder): login.url.public}).items():
            lines[:] = [line.replace(file, name) for line in lines]
    return first


def preview_database(source: Source, park: Park) -> Preview:
    """How a database's latest rows would be read. Raises DatabaseError."""
    rows = latest_rows(source, park.folder, int(time.time()))
    with TemporaryDirectory() as folder:
        rows.write_parquet(file := Path(folder, "latest.parquet"))
        return preview(str(file), source.spec(), park)


def _sample(catalogue: Catalogue, table: str, file: Path) -> _Sample:
    """Find a table's time by its first rows, and then write its latest rows into a file."""
    by_turbine = turbines_of(table, catalogue.tables) if TURBINE in table else {}
    candidates = list(by_turbine.values()) or [name for name in catalogue.tables if name.lower() == table.lower()]
    if not candidates:
        advice = nearest(table, list(catalogue.tables)[:500])[:300] if catalogue.tables else "It has none"
        raise UserError(f"The database has no table {quoted(table)}. {advice}. Without --table, init lists them.")
    table = table if by_turbine or table in candidates else candidates[0]
    tops = ((name, catalogue.top(name, _TOP_ROWS)) for name in (candidates if by_turbine else [table]))
    like, top = next(((name, rows) for name, rows in tops if len(rows)), (table, pl.DataFrame()))
    if top.is_empty():
        raise UserError(f"Table {quoted(table)} has no rows yet. Run init again when it has some.")
    top.write_parquet(file)
    time_name, wanted = _columns(table, file)
    names = {tidy(name): name for name in top.columns}
    stamp, turbines, now_s = catalogue.time_column(top[names[time_name]]), list(by_turbine), int(time.time())
    columns = [name for tidied, name in names.items() if tidied in wanted]
    query = catalogue.query(table, like, stamp, columns if len(columns) < top.width else ())
    if (first_day := catalogue.first_day(query, turbines, now_s)) is None:
        raise UserError(
            f"Table {quoted(table)} has no row whose {quoted(time_name)} is in the past. Check that column."
        )
    days = catalogue.newest_first(query, turbines, _seconds(first_day), now_s)
    pl.concat(reversed(list(_enough(days))), how="diagonal_relaxed").sort(
        stamp.name, maintain_order=True
    ).write_parquet(file)
    keys = {"query": query, "history_from": first_day} | ({"turbines": turbines} if turbines else {})
    pattern = patterns_of(catalogue.tables).get(table, table)
    return _Sample(table, keys, catalogue.query(table, like, stamp), pattern, is_whole=next(days, None) is None)


def _columns(table: str, file: Path) -> tuple[str, set[str]]:
    """The column that holds the time or the date, and all those that are worth reading."""
    excerpt, draft = Excerpt(glimpses(str(file), Hints())), Draft()
    if not choose_time(excerpt, draft, local=False):
        raise UserError(
            f"Table {quoted(table)} has no column that holds a time, only {listed(list(excerpt.units), 8)}. "
            "Name another, or a view that has one."
        )
    wanted = _columns_of_interest(excerpt)
    if profile := _profile_of(excerpt.tables[0]):
        wanted |= {name for name in excerpt.units if names_of(_profile_spec(profile)).score((name,))}
    return draft.columns.get("date", draft.columns["time"]), wanted


def _enough(days: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    cells = 0
    for count, rows in enumerate(days, start=1):
        yield rows
        if (cells := cells + rows.width * len(rows)) >= _MOST_CELLS or count == _MOST_DAYS:
            return


def _as_source(draft: Draft, file: str, sample: _Sample, keys: dict[str, str]) -> Draft:
    """A draft for some files, turned into one for the table that one of them is a sample of."""
    own = deepcopy(draft)
    own.files = [file]
    del own.keys["path"]
    if "turbines" in sample.keys and own.columns.get("turbine", TURBINE) == TURBINE:
        own.columns.pop("turbine", None)
        own.keys = {key: value for key, value in own.keys.items() if key not in ("turbine", "turbine_pattern")}
    elif "turbine_pattern" in own.keys or "turbine" in own.keys:
        by_number = turbines_of(sample.pattern, [sample.table]) if sample.pattern != sample.table else {}
        turbine = min(by_number, default=turbine_of(draft.spec(), Heading(()), file, ""))
        own.choose("turbine", turbine, "" if turbine == UNNAMED else "after the table's name")
        own.keys.pop("turbine_pattern", None)
        own.turbines = {turbine}
    own.keys |= keys | sample.keys
    if any(TURBINE in column["name"] for column in own.columns.values() if isinstance(column, dict)):
        own.keys["query"] = sample.query_of_all_columns  # A further turbine will bring columns of its own.
    own.doubts |= {"history_from": "the day of the first row", "turbines": "the tables that the name fits today"}
    return own


def _notes(samples: dict[str, _Sample], drafts: list[Draft], catalogue: Catalogue) -> Iterator[str]:
    """What the sources leave out."""
    used = {file for draft in drafts for file in draft.files}
    named = {sample.table for sample in samples.values()}
    for file, sample in samples.items():
        pattern = sample.pattern
        if file not in used:
            yield f"Table {sample.table} is left out: it adds no signal to the others."
        elif not sample.is_whole:
            yield f"To be quick, init has read only the latest rows of {sample.table}. `ingest` reads all."
        if pattern != sample.table and not named.issuperset(turbines_of(pattern, catalogue.tables).values()):
            yield f'Other tables are named like {sample.table}. If each is a turbine\'s, use --table "{pattern}".'


def _seconds(day: date) -> int:
    return int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp())


def _from(home: Path, path: Path) -> str:
    """A path as it is written in a file that lies in `home`."""
    place = path.absolute()
    return (place.relative_to(home.absolute()) if place.is_relative_to(home.absolute()) else place).as_posix()
