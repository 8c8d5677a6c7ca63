"""A maintenance log: a table with a row for each event, whose columns are the keys of [[event]].

An operator's own columns are passed over. Whatever could lose a failure or move it in time is refused instead.
"""

import difflib
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.log_dates import dates_of, is_format
from gearwatch.daemon.park.small_table import Row, SmallTable, name_and_unit, read_tables, slug
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable
from gearwatch.daemon.settings.toml import validate

UNKNOWN_PART = "unknown"

_LISTS = ("replaced", "failed", "inspected", "repaired")
_FAILURES = ("failed", "other_failure")
_OIL_KEYS = tuple(f"oil_{key}" for key in OilChange.model_fields)
_CHANGES = (*_LISTS, "other_failure", "gearbox", "new_baseline", "oil", *_OIL_KEYS)
_KEYS = ("turbine", "at", "note", *_CHANGES)
# Each stands for its key only where the log has none of the names before it.
_OTHER_NAMES = {
    "turbine": ("turbine_id", "turbine_name", "wind_turbine", "wind_turbine_name", "wtg"),
    "at": ("timestamp", "date_time", "datetime", "date", "time"),
    "note": ("notes", "remarks", "remark", "comments", "comment"),
}
_SAYING_AS_MUCH = {"failed": _FAILURES, "other_failure": _FAILURES, "replaced": ("replaced", "gearbox", *_FAILURES)}
_NOTHING = ("", "no", "n", "none", "false", "0", "n_a", "na", "nan", "null", "nil")
_YES = ("yes", "y", "true", "x", "1", "")  # A tick has no slug.
_NO_PART = ("unknown", "other", *_YES)
_BETWEEN_NAMES = re.compile(r"[,;|\n]|\s(?:and|[&+/])\s")


def read_events(path: Path) -> list[tuple[str, EventTable]]:
    """Each event with its place, such as "log.csv: line 7", in the file's order. Raises SettingsError."""
    events: list[tuple[str, EventTable]] = []
    with within(path):
        tables = read_tables(path, _is_wanted)
        # A workbook may also have a sheet that only lists the turbines.
        logs = [table for table in tables if _positions(table.headings).keys() - {"turbine", "note", "gearbox"}]
        seen = set()
        for table in logs or tables:
            for place, event in _events(table):
                if repr(event) not in seen:  # A row that was pasted twice is one failure.
                    seen.add(repr(event))
                    events.append((f"{path}: {place}", event))
    return events


def with_known_names(event: EventTable, known: Collection[str]) -> EventTable:
    """The event with "Planet bearing" spelt as the gearbox spells it. Names that match none stay as they are."""
    by_slug = {slug(name): name for name in known}

    def spelt(name: str) -> list[str]:
        if name in known or name == ALL_COMPONENTS:
            return [name]
        if slug(name) in by_slug:
            return [by_slug[slug(name)]]
        words = re.split(r"[\s+/&]+", name)
        return [by_slug[slug(word)] for word in words] if all(slug(word) in by_slug for word in words) else [name]

    lists = {key: tuple(dict.fromkeys(n for name in getattr(event, key) for n in spelt(name))) for key in _LISTS}
    return event.model_copy(update=lists)


def _name(heading: str) -> str:
    return slug(heading) if slug(heading) in _KEYS else slug(name_and_unit(heading)[0])


def _is_wanted(heading: str) -> bool:
    return _name(heading) in _KEYS or any(_name(heading) in names for names in _OTHER_NAMES.values())


def _positions(headings: Sequence[str]) -> dict[str, int]:
    names = list(map(_name, headings))
    found = {key: next((n for n in (key, *_OTHER_NAMES.get(key, ())) if n in names), None) for key in _KEYS}
    if repeated := next((name for name in found.values() if name and names.count(name) > 1), None):
        raise SettingsError(f'column "{repeated}" is repeated. Keep one, and list several components in one cell.')
    return {key: names.index(name) for key, name in found.items() if name}


def _events(table: SmallTable) -> Iterator[tuple[str, EventTable]]:
    positions = _positions(table.headings)
    own = {at: heading for at, heading in enumerate(table.headings) if at not in positions.values()}
    _check_columns(table.headings, positions, own.values())
    rows = [row for row in table.rows if _is_entry(row, positions)]
    date_at, date_format = positions["at"], name_and_unit(table.headings[positions["at"]])[1]
    if rows and _holds_units(rows[0], positions):
        date_format = rows.pop(0).cells[date_at] or date_format
    clock_at = next((at for at, heading in own.items() if _name(heading) == "time"), None)
    for row, moment in zip(rows, dates_of(rows, date_at, clock_at, date_format), strict=True):
        cells = {key: row.cells[at] for key, at in positions.items() if _says_something(row.cells[at])}
        remarks = {heading: row.cells[at] for at, heading in own.items() if _says_something(row.cells[at])}
        with within(row.place):
            _check_nothing_is_lost(cells, remarks, positions)
            keys = _changes(cells) | {"at": moment, "note": cells.get("note")}
            if not any(key in cells for key in ("note", *_CHANGES)):
                keys["note"] = "; ".join(remarks.values()) or None
            if not (turbines := _names(row.cells[positions["turbine"]])):
                raise SettingsError("names no turbine. Fill in the cell on every row.")
        for turbine in turbines:
            yield row.place, validate(EventTable, keys | {"turbine": turbine}, row.place)


def _check_columns(headings: Sequence[str], positions: Mapping[str, int], own: Collection[str]) -> None:
    for key in ("turbine", "at"):
        if key not in positions:
            others = " or ".join(f'"{name}"' for name in _OTHER_NAMES[key][:2])
            raise SettingsError(f'no column "{key}" among {", ".join(headings):.200}. Name one so, or {others}.')
    if not positions.keys() & set(_CHANGES) and (any(own) or "note" not in positions):
        raise SettingsError(
            'no column says what happened, so no failure would count. Add "failed", "other_failure" or "replaced", '
            "and fill it in on the rows that concern the gearbox."
        )


def _is_entry(row: Row, positions: Mapping[str, int]) -> bool:
    """Not a comment, a subheading, a sum or a footer. "#12" is a number."""
    if row.is_total and not re.search(r"\d", row.cells[positions["at"]]):
        return False
    if re.match(r"#(?!\d)", row.cells[0]) and row.cells[0].upper() != "#N/A":
        return False
    filled = [at for at, cell in enumerate(row.cells) if cell]
    return len(filled) > 1 or (filled[0] > 0 and any(positions.get(key) == filled[0] for key in _CHANGES))


def _holds_units(row: Row, positions: Mapping[str, int]) -> bool:
    """Rather than an event that lacks its date."""
    cells = (row.cells[at] for key, at in positions.items() if key in ("turbine", "at", *_LISTS, *_FAILURES))
    return is_format(row.cells[positions["at"]]) or all(re.fullmatch(r"-?|[\[(]\D*[\])]", cell) for cell in cells)


def _says_something(cell: str) -> bool:
    return slug(cell) not in _NOTHING or any(mark in cell for mark in "*?✓✔")


def _check_nothing_is_lost(cells: Mapping[str, str], remarks: Mapping[str, str], positions: Mapping[str, int]) -> None:
    """Refuse a cell in a column that looks like a misspelt key, unless the row says as much under a real one."""
    for heading, cell in remarks.items():
        meant = _likely_key(_name(heading), has_failures=bool(positions.keys() & set(_FAILURES)))
        if meant and not cells.keys() & set(_SAYING_AS_MUCH.get(meant, (meant,))):
            raise SettingsError(
                f'"{cell:.40}" would be lost, because the column "{heading}" is not read. If it means "{meant}", name '
                'it so. If it is your own, begin its name with "note".'
            )


def _likely_key(name: str, *, has_failures: bool) -> str | None:
    if name.startswith("note") or name.endswith("_by"):
        return None
    if re.search("fail" if has_failures else "fail|fault|defect|broke|damage", name):
        return "other_failure" if name.startswith("ot") else "failed"
    if "replac" in name:
        return "replaced"
    close = difflib.get_close_matches(name, _CHANGES, n=1, cutoff=0.8)
    return close[0] if close and not name.startswith("gearbox_") else None


def _changes(cells: Mapping[str, str]) -> dict[str, Any]:
    keys: dict[str, Any] = {key: _names(cells[key]) for key in _LISTS if key in cells}
    failed = keys.get("failed", [])
    keys["failed"] = [name for name in failed if slug(name) not in _NO_PART or name == ALL_COMPONENTS]
    if (other := cells.get("other_failure")) or (failed and not keys["failed"]):
        keys["other_failure"] = " ".join(other.split()) if other and slug(other) not in _NO_PART else UNKNOWN_PART
    if flag := cells.get("new_baseline"):
        keys["new_baseline"] = slug(flag) in _YES or flag
    keys["replaced"] = [ALL_COMPONENTS if slug(name) == "all" else name for name in keys.get("replaced", ())]
    if gearbox := cells.get("gearbox"):
        keys["gearbox"] = _inline_table("gearbox", gearbox) if "=" in gearbox else gearbox
    oil = {key.removeprefix("oil_"): _number_or_text(cells[key]) for key in _OIL_KEYS if key in cells}
    if oil := (_inline_table("oil", cells["oil"]) if "oil" in cells else {}) | oil:
        keys["oil"] = oil
    return keys


def _names(cell: str) -> list[str]:
    """Of a list as people type it, or as TOML has it."""
    names = (name.strip(" \"'“”") for name in _BETWEEN_NAMES.split(cell.strip("[]")))
    return list(dict.fromkeys(filter(None, names)))


def _inline_table(key: str, cell: str) -> dict[str, Any]:
    """TOML's inline table, whose braces and quotes may be left out."""
    try:
        return dict(tomllib.loads(f"table = {cell if cell.startswith('{') else f'{{{cell}}}'}")["table"])
    except tomllib.TOMLDecodeError:
        pairs = [pair.partition("=") for pair in re.split(r"[;\n]|,(?!\d)", cell.strip("{}")) if pair.strip()]
    if not all(equals for _, equals, _ in pairs):
        example = "cleanliness = -/19/16" if key == "oil" else "preset = generic-2mw"
        raise SettingsError(
            f'{key}: "{cell:.40}" is not of the form {example}. Write it so, or move the text to the column "note".'
        )
    return {slug(name): _number_or_text(value.strip(" \"'“”")) for name, _, value in pairs}


def _number_or_text(cell: str) -> float | str:
    """A number with three digits behind its mark may be of either kind, and stays text, to be refused."""
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,](\d{1,2}|\d{4,}))?([eE][-+]?\d\d?)?", cell) else cell
