"""From a folder of exports to drafts of its sources."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from gearwatch.connectors.discovery import find_exports
from gearwatch.connectors.glimpse import glimpses
from gearwatch.connectors.samples import RefusedError
from gearwatch.connectors.spec import TURBINE
from gearwatch.connectors.table import Hints
from gearwatch.daemon.errors import UserError
from gearwatch.daemon.onboarding.recognition import Draft, recognise

Item = TypeVar("Item")

_MOST_FILES = 40
_LOADS = {"power", "torque"}
_SIGNAL_KEYS = {*_LOADS, "speed", "generator_speed", "oil_temperature"}
_LIKE_AN_ID = re.compile(r"(?<![A-Za-z0-9])(?:[A-Za-z]{1,7}-?\d{1,5}|\d{1,3})(?![A-Za-z0-9])")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many items, from all over a sequence."""
    return list(items) if len(items) <= most else [items[n * (len(items) - 1) // (most - 1)] for n in range(most)]


def draft_sources(folder: Path, home: Path) -> list[Draft]:
    """A draft for each layout of load data in a folder. Its paths start from `home`."""
    listing = find_exports(str(folder), Path())
    if not listing.files:
        raise UserError(" ".join(listing.problems) or f"{folder}: holds no file. Name the folder of the exports.")
    drafts: list[Draft] = []
    last_seen = ""
    for export in spread([file for file in listing.files if not file.path.endswith((".toml", ".md"))], _MOST_FILES):
        try:
            tables = glimpses(export.path, Hints())
        except RefusedError as error:
            tables, last_seen = [], last_seen or f" {export.path}: {error}"
        for table in tables:
            last_seen = f" {export.path} has the columns {', '.join(table.cells)[:300]}."
            if own := recognise(table):
                draft = next((known for known in drafts if _absorbs(known, own)), own)
                drafts += [own] if draft is own else []
                draft.files.append(export.path)
                draft.tables.append(
                    f"{export.path}/{table.member}" if table.dialect["format"] != "xlsx" else export.path
                )
    drafts = [draft for draft in drafts if "profile" in draft.keys or draft.columns.keys() & _LOADS]
    if not drafts:
        raise UserError(
            f"{folder}: no file has a time column and a column of power or torque that gearwatch recognises."
            f"{last_seen} Write park.toml yourself, as docs/sources.md shows, and try it with `gearwatch check FILE`."
        )
    for draft in drafts:
        place = Path(os.path.normpath(folder.absolute()) if len(drafts) == 1 else _glob_of(draft.files))
        inside = place.is_relative_to(home.absolute())
        draft.keys = {"path": str(place.relative_to(home.absolute()) if inside else place)} | draft.keys
        _name_the_turbines(draft)
    return drafts


def _absorbs(known: Draft, other: Draft) -> bool:
    """Let a draft take in another table of its layout, or one with its other signals."""
    common = known.columns.keys() & other.columns.keys()
    same_rows = known.columns.keys() - _SIGNAL_KEYS == other.columns.keys() - _SIGNAL_KEYS
    if known.keys.keys() - {"separate_tables"} != other.keys.keys() or not same_rows:
        return False
    if any(known.keys[key] != other.keys[key] for key in other.keys):
        return False
    if any(known.columns[key] != other.columns[key] for key in common):
        return False
    if known.columns.keys() != other.columns.keys():
        if known.columns.keys() & _LOADS and other.columns.keys() & _LOADS and not common & _LOADS:
            return False
        known.keys["separate_tables"] = True
        known.columns |= other.columns
    return True


def _glob_of(files: list[str]) -> str:
    """A pattern for some files and their like."""
    folder, names = os.path.commonpath([str(Path(file).parent) for file in files]), [Path(file).name for file in files]
    start = re.sub(r"\d.*", "", os.path.commonprefix(names).split(".")[0])  # noqa: RUF071 (names, not paths)
    end = Path(names[0]).suffix if len({Path(name).suffix.lower() for name in names}) == 1 else ""
    flat = all(str(Path(file).parent) == folder for file in files)
    return f"{folder}/{'' if flat else '**/'}{start}*{end}"


def _name_the_turbines(draft: Draft) -> None:
    """Where neither the rows nor the preamble name the turbine, its path may."""
    named = "turbine" in draft.columns or "turbine_preamble" in draft.keys or TURBINE in str(draft.columns)
    if named or draft.keys.get("profile") not in (None, "openfast"):
        return
    names = [Path(path).name.split(".")[0] for path in draft.tables]
    folders = [Path(path).parent.name for path in draft.tables]
    first = _LIKE_AN_ID.search(re.sub(r"(?:19|20)\d\d(?:[-_]?\d\d){0,2}", lambda date: "§" * len(date[0]), names[0]))
    if first and all(name.startswith(names[0][: first.start()]) for name in names):
        after = names[0][first.end() :][:1]
        draft.keys["turbine_pattern"] = f"{names[0][: first.start()]}{TURBINE}{after and f'{after}*'}"
        draft.doubts["turbine_pattern"] = f'the file name holds the turbine, as in "{first[0]}"'
    elif len(set(folders)) > 1 and all(_LIKE_AN_ID.search(folder) for folder in folders):
        draft.keys["turbine_pattern"] = f"{TURBINE}/*"
        draft.doubts["turbine_pattern"] = "each turbine has its own folder"
    elif len(names) > 1 and not any(re.search(r"\d{4}", name) for name in names):
        draft.keys["turbine_pattern"] = TURBINE
        draft.doubts["turbine_pattern"] = "each file is named after its turbine"
    else:
        draft.keys["turbine"] = "T01"
        draft.doubts["turbine"] = "nothing names the turbine, so all the files count as this one"
