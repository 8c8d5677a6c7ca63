"""From a folder of exports to drafts of its sources."""

import os
import re
from collections.abc import Hashable, Sequence
from copy import deepcopy
from pathlib import Path
from statistics import mode
from typing import TypeVar

from gearwatch.connectors.containers import SQLITE_HINT, is_sqlite
from gearwatch.connectors.discovery import ExportFile, find_exports
from gearwatch.connectors.glimpse import Glimpse
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.table import quoted
from gearwatch.connectors.text import BATCH_BYTES
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding.code_pages import legible_glimpses
from gearwatch.daemon.onboarding.draft import LOADS, UNNAMED, Draft
from gearwatch.daemon.onboarding.paths import globs_for, shape
from gearwatch.daemon.onboarding.recognition import draft_of, layout_of
from gearwatch.daemon.store.database import STATE_FILE

Item = TypeVar("Item")

_MOST_FILES, _MOST_BYTES = 240, 30 * BATCH_BYTES
_FIRST_ROWS = 100_000
_NO_EXPORTS = (".toml", ".md", ".sqlite", ".db")
_TABLE_SUFFIXES = (".csv", ".txt", ".gz", ".zip", ".parquet", ".xlsx")
_PERIOD = re.compile(r"(?<!\d)(?:19|20)\d\d(?:[-_/]?\d\d){0,2}")
_MAY_DIFFER = ("separate_tables", "missing")


class NoLoadsError(UserError):
    """No file seems to hold power or torque."""

    def __init__(self, message: str, draft: Draft) -> None:
        super().__init__(message)
        self.draft = draft
        """As much as could be found, for the user to finish."""


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many items, from all over a sequence."""
    return list(items) if len(items) <= most else [items[n * (len(items) - 1) // (most - 1)] for n in range(most)]


def draft_sources(folder: Path, home: Path, timezone: str | None = None) -> list[Draft]:
    """A draft for each layout of load data in a folder. Its paths start from `home`."""
    listing = find_exports(str(folder), Path())
    if not listing.files and not folder.is_dir():
        raise UserError(" ".join(listing.problems) or f"{folder}: holds no file. Name the folder of the exports.")
    root = os.path.normpath(folder.absolute())
    files = [file for file in listing.files if not file.path.endswith(_NO_EXPORTS)]
    layouts, refusals = _layouts(files)
    tabled = {table.path for tables in layouts for table in tables}
    refusals = [*_database_hints([file for file in listing.files if file.path not in tabled]), *refusals]
    drafted = [pair for tables in layouts for pair in _by_interval(tables, root, timezone)]
    layouts, found = [tables for tables, _ in drafted], [draft for _, draft in drafted]
    _add_the_files_not_seen(found, files, tabled)
    loads = [draft for draft in found if draft.has_loads and not draft.unfinished]
    loads = loads or [draft for draft in found if draft.has_loads][:1]
    if not loads:
        raise _no_loads(folder, _relative(root, home), layouts, found, refusals)
    _leave_out_unproven_loads(loads)
    loads = [draft for draft in loads if draft.has_loads]
    _tell_the_unnamed_apart(loads)
    drafts: list[Draft] = []
    for own in [*loads, *(draft for draft in found if _completes(draft, loads))]:
        if not any(_absorbs(known, own) for known in drafts):
            drafts.append(own)
            own.keys |= {} if own.has_loads else {"separate_tables": True}
    drafts[0].warnings += refusals
    drafts[0].warnings += [
        f"Left out: {reason}" for d in found if d.has_loads and d not in loads for reason in d.unfinished
    ]
    used = {file for draft in drafts for file in draft.files}
    # A table that is no source's may still have a column of the same name as one that is.
    rivals = {f for d in found for f in d.files if d.has_loads or _shares_names(d, layouts[found.index(d)], drafts)}
    return [own for draft in drafts for own in _placed(draft, (used | rivals) - set(draft.files), root, home)]


def _layouts(files: list[ExportFile]) -> tuple[list[list[Glimpse]], list[str]]:
    """The tables of some of the files by their layout, and why others cannot be opened."""
    layouts: dict[Hashable, list[Glimpse]] = {}
    refusals = []
    paths = _worth_a_look(files)
    for path in paths:
        try:
            tables = legible_glimpses(path, most_rows=max(min(_FIRST_ROWS // len(paths), 10_000), 1000))
        except RefusedError as error:
            tables = []
            refusals.append(f"{path}: {error}")
        for table in tables:
            layouts.setdefault(layout_of(table), []).append(table)
    return list(layouts.values()), refusals


def _database_hints(files: list[ExportFile]) -> list[str]:
    """How to use each SQLite file among some, other than gearwatch's own state."""
    paths = [
        file.path
        for file in files
        if Path(file.path).suffix.lower() not in _TABLE_SUFFIXES and Path(file.path).name != STATE_FILE
    ]
    return [
        f"{path}: {SQLITE_HINT} `gearwatch init sqlite:///{Path(path).as_posix()}` writes one."
        for path in paths[:_MOST_FILES]
        if is_sqlite(path)
    ]


def _by_interval(tables: list[Glimpse], root: str, timezone: str | None) -> list[tuple[list[Glimpse], Draft]]:
    """A draft for some like tables, or one for each grid that their files lie on."""
    draft = draft_of(tables, root, timezone)
    if len(set(draft.ticks_us.values())) < 2:
        return [(tables, draft)]
    groups: dict[int, list[Glimpse]] = {}
    for table in tables:
        groups.setdefault(draft.ticks_us.get(table.path) or mode(draft.ticks_us.values()), []).append(table)
    parts = [(own, draft_of(own, root, timezone)) for own in groups.values()]
    return parts if len({part.keys.get("interval") for _, part in parts}) > 1 else [(tables, draft)]


def _worth_a_look(files: list[ExportFile]) -> list[str]:
    """All files, or one of each kind of name and three runs of those that seem to cover the same period."""
    mean_bytes = sum(min(file.size, BATCH_BYTES) for file in files) / max(len(files), 1)
    most = min(_MOST_FILES, int(_MOST_BYTES / (mean_bytes + 1)))
    paths = sorted((file.path for file in files), key=lambda path: (_PERIOD.findall(path), path))
    if len(paths) <= most:
        return sorted(paths)
    runs = [path for start in spread(range(len(paths) - most // 3 + 1), 3) for path in paths[start : start + most // 3]]
    return sorted({*runs, *spread(list({shape(path): path for path in paths}.values()), _MOST_FILES)})


def _add_the_files_not_seen(drafts: list[Draft], files: list[ExportFile], seen: set[str]) -> None:
    """They are taken to be like those that have such names."""
    owners = {shape(path): draft for draft in sorted(drafts, key=lambda own: len(own.files)) for path in draft.files}
    for file in files if len(files) > len(seen) else ():
        if file.path not in seen and (owner := owners.get(shape(file.path))):
            owner.files.append(file.path)


def _no_loads(
    folder: Path, path: str, layouts: list[list[Glimpse]], drafts: list[Draft], refusals: list[str]
) -> NoLoadsError:
    draft = Draft({"timezone": "UTC", "stamp": "start", "interval": "10min", "turbine": UNNAMED}, {"time": "Time"})
    message = (
        f"{folder}: holds no file that is a table. {refusals[0] if refusals else 'Name the folder of the exports.'}"
    )
    if drafts:
        at = max(range(len(drafts)), key=lambda at: (not drafts[at].unfinished, len(layouts[at][0].rows)))
        draft, table = drafts[at], layouts[at][0]
        message = " ".join(
            [
                f"{folder}: no file has a column that can be told to be power or torque.",
                *draft.notes,
                f"{table.path} has the columns {', '.join(table.cells)[:300]}. Name the right one as `power`.",
                *(hint for hint in refusals if SQLITE_HINT in hint),
            ]
        )
    draft.keys = {"path": path} | draft.keys
    draft.columns["power"] = {"name": "...", "unit": "kW"}
    draft.doubts["power"] = "a placeholder: write the name and the unit of the column of active power"
    draft.unfinished = [message]
    return NoLoadsError(message, draft)


def _share_their_time(draft: Draft, other: Draft) -> bool:
    (start_us, end_us), (other_start_us, other_end_us) = draft.span_us, other.span_us
    return other is not draft and min(end_us, other_end_us) - max(start_us, other_start_us) > (end_us - start_us) / 2


def _leave_out_unproven_loads(drafts: list[Draft]) -> None:
    """A lone torque, or a column that only looks like power, gives way to a known power in other tables."""
    powers = [draft for draft in drafts if "power" in draft.columns and not draft.unproven]
    for draft in drafts:
        known = [own for own in powers if draft.turbines <= own.turbines and _share_their_time(draft, own)]
        for key, warning in draft.unproven.items():
            if known and key in draft.columns:
                name = quoted(draft.columns.pop(key)["name"])
                known[0].notes.append(f"{name} is left out: the power stands in other tables, and cannot check it.")
            elif warning and "profile" not in draft.keys:
                draft.warnings.append(warning)


def _tell_the_unnamed_apart(drafts: list[Draft]) -> None:
    """Loads of the same time and interval in two layouts are those of two turbines."""
    for draft in (draft for draft in drafts if draft.keys.get("turbine") == UNNAMED):
        if any(_share_their_time(draft, own) and own.keys.get("interval") == draft.keys["interval"] for own in drafts):
            name = re.sub(r"[\W_]*(?:19|20)\d\d.*", "", Path(draft.files[0]).name.split(".")[0]) or UNNAMED
            draft.choose("turbine", name, "after its file, since other files hold other loads for the same time")
            draft.turbines = {name}


def _completes(draft: Draft, loads: list[Draft]) -> bool:
    """Whether a draft has speeds or temperatures, of turbines whose loads stand in other tables."""
    signals = {name for name, column in draft.columns.items() if isinstance(column, dict)}
    lacking = [own for own in loads if signals - own.columns.keys() and "profile" not in own.keys]
    if draft.has_loads or draft.unfinished or not signals - {"ambient_temperature"}:
        return False
    return any(draft.turbines & own.turbines for own in lacking)


def _absorbs(known: Draft, other: Draft) -> bool:
    """Let a draft take in another that is read alike, with the same signals or others."""

    def reading(draft: Draft) -> object:
        roles = {role: name for role, name in draft.columns.items() if not isinstance(name, dict)}
        return roles, {key: value for key, value in draft.keys.items() if key not in _MAY_DIFFER}

    common = known.columns.keys() & other.columns.keys()
    if reading(known) != reading(other) or any(known.columns[key] != other.columns[key] for key in common):
        return False
    if all(any(key in own.columns for key in LOADS) for own in (known, other)) and common.isdisjoint(LOADS):
        return False
    if "profile" not in known.keys and (known.columns != other.columns or "separate_tables" in other.keys):
        known.keys["separate_tables"] = True
    if missing := [*known.keys.get("missing", []), *other.keys.get("missing", [])]:
        known.keys["missing"] = list(dict.fromkeys(missing))
    known.columns |= other.columns
    known.doubts, known.strays = other.doubts | known.doubts, other.strays | known.strays
    known.turbines |= other.turbines
    known.files = list(dict.fromkeys([*known.files, *other.files]))
    known.tables += other.tables
    known.notes += other.notes
    known.warnings += other.warnings
    return True


def _shares_names(draft: Draft, tables: list[Glimpse], sources: list[Draft]) -> bool:
    names = [own["name"] for source in sources for own in source.columns.values() if isinstance(own, dict)]
    patterns = [re.escape(name).replace(r"\{turbine\}", ".+").replace(r"\*", ".*") for name in names]
    return not draft.has_loads and any(re.fullmatch(p, name) for p in patterns for name in tables[0].heading.names)


def _placed(draft: Draft, others: set[str], root: str, home: Path) -> list[Draft]:
    """A copy of a draft for each pattern that it takes to find its files and no others."""
    globs = globs_for(draft.files, others, root)
    copies = [draft] if len(globs) == 1 else [deepcopy(draft) for _ in globs]
    for own, glob in zip(copies, globs, strict=True):
        own.keys = {"path": _relative(glob, home)} | own.keys
        if len(globs) > 1:
            own.files = [export.path for export in find_exports(glob, Path()).files]
    return copies


def _relative(path: str, home: Path) -> str:
    place = Path(path)
    return (place.relative_to(home.absolute()) if place.is_relative_to(home.absolute()) else place).as_posix()
