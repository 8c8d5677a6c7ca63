"""The keys of a [[source]] that some tables of one layout call for."""

from collections.abc import Hashable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from gearwatch.connectors.dates import NO_TIME
from gearwatch.connectors.glimpse import Glimpse
from gearwatch.connectors.heading import key
from gearwatch.connectors.layout import find_layout
from gearwatch.connectors.profiles import load_profile, profile_names
from gearwatch.connectors.samples import RefusedError, SkippedError
from gearwatch.connectors.spec import ReadSpec
from gearwatch.connectors.table import quoted
from gearwatch.daemon.onboarding import grid, vocabulary
from gearwatch.daemon.onboarding._behaviour import is_reversed
from gearwatch.daemon.onboarding._quality import choose_quality, quality_candidates
from gearwatch.daemon.onboarding.code_pages import WESTERN, code_page
from gearwatch.daemon.onboarding.draft import SIMULATION, UNNAMED, Draft
from gearwatch.daemon.onboarding.excerpt import Excerpt
from gearwatch.daemon.onboarding.identity import id_columns
from gearwatch.daemon.onboarding.layouts import Measurements, find_tags, likeliest, measurements, ticks_of
from gearwatch.daemon.onboarding.paths import shape
from gearwatch.daemon.onboarding.signals import TEMPERATURES, Signals
from gearwatch.daemon.onboarding.times import choose_time, dated_columns, stamps_of, time_candidates, time_columns
from gearwatch.daemon.onboarding.totals import park_totals
from gearwatch.daemon.settings.source import Source

__all__ = ["SIMULATION", "Draft", "draft_of", "layout_of", "recognise"]

_FEW_COLUMNS = _FEW_ROWS = 30
_MOST_WORDS = 8
_MOST_WITNESSES = 4
_AMENDMENTS = {"scale", "wraps_at", "quality"}
_NAMING_KEYS = ("turbine", "turbine_pattern", "turbine_preamble")


def recognise(glimpse: Glimpse) -> Draft | None:
    """A profile that fits a table, or else columns for it. None if it seems to hold no load data."""
    draft = draft_of([glimpse], str(Path(glimpse.path).parent))
    has_signals = draft.has_loads or any(isinstance(column, dict) for column in draft.columns.values())
    return draft if has_signals and not draft.unfinished else None


def layout_of(table: Glimpse) -> Hashable:
    """What the tables of one source have in common, though some may have more columns, or other turbines."""
    units = {name: table.heading.unit_cell(at) for at, name in enumerate(table.heading.names)}
    if main := likeliest(units):
        return _profile_of(table), key(shape(main)), units[main], *dated_columns(table.cells)[:1]
    # Where the columns are named after the turbines, only the file's or the sheet's name says what they hold.
    content = "" if find_tags(Excerpt([table])) else f"{Path(table.path).stem} {table.member}"
    return frozenset(map(shape, units)), vocabulary.signal_of(content)


def draft_of(tables: Sequence[Glimpse], root: str, timezone: str | None = None) -> Draft:
    """All that some like tables show. `root` is the folder of the exports, and `timezone` one that the user gave."""
    excerpt = Excerpt(tables)
    excerpt = excerpt.deeper(_columns_of_interest(excerpt))
    draft = Draft(columns=find_tags(excerpt))
    if choose_time(excerpt, draft, local=timezone not in (None, "UTC")):
        _read_the_rows(excerpt, draft, root, timezone)
    else:
        _leave_the_time_open(excerpt, draft, timezone)
    if len(encodings := set(map(code_page, tables))) == 1 and (encoding := encodings.pop()):
        draft.choose("encoding", encoding, "a guess: right if the names below are legible")
    elif not "".join(draft.turbines).isascii() and {table.dialect.get("encoding") for table in tables} == {WESTERN}:
        draft.choose("encoding", WESTERN, "a guess: right if the turbines' names are legible")
    if profile := _profile_of(tables[0]):
        _rest_on(profile, draft, tables[0], timezone)
    if not tables[0].heading.name_rows:
        draft.warnings.append(
            f"{tables[0].path} has no header row, so its columns are named by their positions, from 1. Check those in "
            'park.toml, and add the others that you know, as in speed = { name = 7, unit = "rpm", shaft = "rotor" }.'
        )
    draft.files = list(dict.fromkeys(table.path for table in tables))
    draft.tables = [f"{table.path}/{table.member}".rstrip("/") for table in tables]
    return draft


def _columns_of_interest(excerpt: Excerpt) -> set[str]:
    units = excerpt.units
    if len(units) <= _FEW_COLUMNS or not likeliest(units):
        return set(units)
    means = [name for name, cell in units.items() if vocabulary.signal_of(name, cell)]
    roles = *time_columns(excerpt), *id_columns(excerpt), *quality_candidates(units)
    witnesses = vocabulary.temperatures(units)[:_MOST_WITNESSES]  # Of a dead link.
    return {*means, *vocabulary.statistics_among(units, means), *roles, *witnesses}


def _read_the_rows(excerpt: Excerpt, draft: Draft, root: str, timezone: str | None) -> None:
    stamps = stamps_of(excerpt, draft)
    known = stamps.us != NO_TIME
    rows = measurements(excerpt, draft, stamps.us, root)
    load = rows.main_signal()
    draft.strays = park_totals(rows.ids, rows.codes, ticks_of(rows.us), -load if is_reversed(load, (), 1) else load)
    draft.turbines = set(rows.ids) - draft.strays.keys()
    draft.span_us = (int(rows.us.min()), int(rows.us.max())) if len(rows.us) else (0, 0)
    rows = rows.only(~np.isin(rows.codes, [rows.ids.index(stray) for stray in draft.strays]))
    series = [rows.us[rows.codes == code] for code in np.unique(rows.codes)]
    interval_us = grid.choose_interval(draft, series, staggered=rows.staggered)
    bounds = np.searchsorted(excerpt.table[known], np.arange(1, len(excerpt.tables)))
    tables = list(zip(excerpt.tables, np.split(stamps.us[known], bounds), strict=True))
    draft.ticks_us = {table.path: grid.common_tick_us(us) for table, us in tables if len(np.unique(us)) >= _FEW_ROWS}
    grid.choose_stamp(draft, [us for table, us in tables if table.whole], interval_us)
    local_us = stamps.us[known & ~stamps.in_utc]
    grid.choose_zone(draft, excerpt.tables[0].heading, local_us, interval_us, timezone, series)
    Signals(rows, draft, interval_us).choose()
    choose_quality(
        excerpt, draft, excerpt.units if "tag" in draft.columns else {**rows.units, **_shared(excerpt, rows)}
    )
    names = [rows.shown.get(own["name"], own["name"]) for own in draft.columns.values() if isinstance(own, dict)]
    words = list(dict.fromkeys(word for name in names for word in excerpt.words_in(name)))
    if 0 < len(words) <= _MOST_WORDS:
        draft.choose("missing", [*draft.keys.get("missing", []), *words], "these look like codes for a missing value")


def _shared(excerpt: Excerpt, rows: Measurements) -> dict[str, str]:
    """The columns of a wide table that belong to no one turbine."""
    return (
        {name: "" for name in excerpt.units if not any(own and own in name for own in rows.ids)} if rows.shown else {}
    )


def _leave_the_time_open(excerpt: Excerpt, draft: Draft, timezone: str | None) -> None:
    """Without a time the rows cannot be told apart, so the names alone must do."""
    name = next(iter(time_candidates(excerpt) or excerpt.units), "Time")
    rest = {other: cell for other, cell in excerpt.units.items() if other != name}
    draft.columns = {"time": name} | vocabulary.signal_columns(rest)
    draft.doubts |= dict.fromkeys(draft.columns, "by its name alone")
    draft.keys |= {"timezone": timezone or "UTC", "stamp": "start", "interval": "10min", "turbine": UNNAMED}
    draft.doubts |= dict.fromkeys(draft.keys, "assumed")
    if cells := excerpt.cells(name):
        draft.choose("time_format", "%Y-%m-%d %H:%M:%S", f"a placeholder: write the format of {quoted(cells[0])}")
        draft.unfinished.append(
            f"{excerpt.tables[0].path}: no column holds a time that can be read. The likeliest is {quoted(name)}, with "
            f"{quoted(cells[0])}. Correct `time` and `time_format`."
        )
    else:
        draft.unfinished.append(
            f"{excerpt.tables[0].path}: has no rows yet, or none that fit its header. Run init again when it has some."
        )


def _profile_of(table: Glimpse) -> str | None:
    for profile in profile_names():
        spec = _profile_spec(profile)
        try:
            layout = find_layout(spec, table.heading.names)
        except (RefusedError, SkippedError):
            continue
        in_preamble = spec.turbine_preamble and table.heading.stated(spec.turbine_preamble)
        if (
            in_preamble
            or not (spec.turbine_column or spec.turbine_preamble or spec.time_format)
            or layout.turbine is not None
            or (spec.time_format == "seconds" and not dated_columns(table.cells))
        ):
            return profile
    return None


@cache
def _profile_spec(profile: str) -> ReadSpec:
    """A profile's settings, with stand-ins for the keys that it leaves to the user."""
    needs = {"timezone": "UTC", "stamp": "start", "interval": "10min"} | (SIMULATION if profile == "openfast" else {})
    left_open = {key: value for key, value in needs.items() if key not in load_profile(profile)}
    return Source.model_validate({"path": ".", "profile": profile, "turbine": "any", **left_open}).spec()


def _rest_on(profile: str, draft: Draft, table: Glimpse, timezone: str | None) -> None:
    """Keep of a draft only what a vendor's profile leaves open, or the data contradicts."""
    given = load_profile(profile)
    known = {name for name, value in given.items() if name == "stamp" or draft.keys.get(name) == value}
    if "timezone" in given and not timezone and not table.heading.stated("Time zone"):
        known.add("timezone")
    if "turbine" in given["columns"] or "turbine_preamble" in given:
        known.update(_NAMING_KEYS)

    def adds(name: str, column: dict[str, str]) -> bool:
        own = given["columns"].get(name, {})
        if name in TEMPERATURES and own.get("name") not in table.heading.names:
            return True
        return bool(own.get("name") == column["name"] and own["unit"] != column["unit"]) or not _AMENDMENTS.isdisjoint(
            column
        )

    draft.keys = {"profile": profile} | {name: value for name, value in draft.keys.items() if name not in known}
    draft.columns = {
        name: own
        for name, own in draft.columns.items()
        if name in ("farm", "quality") or (isinstance(own, dict) and adds(name, own))
    }
    draft.doubts["profile"] = "its columns fit"
    if "stamp" in given:
        draft.doubts["profile"] += f"; it takes the stamps for each interval's {given['stamp']}"
    draft.notes = []
