"""A maintenance log: a table with a row for each event, whose columns are the keys of [[event]].

An operator's own columns are passed over. Whatever could lose a failure or move it in time is refused instead.
"""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.park.log_cells import LISTS, OIL_KEYS, changes_in, names_in, says_something
from gearwatch.daemon.park.log_dates import dates_of, is_format
from gearwatch.daemon.park.small_table import Row, SmallTable, labels_a_summary, name_and_unit, read_tables, slug
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable
from gearwatch.daemon.settings.toml import validate

_FAILURES = ("failed", "other_failure")
_CHANGES = (*LISTS, "other_failure", "gearbox", "new_baseline", "oil", *OIL_KEYS)
_KEYS = ("turbine", "at", "note", *_CHANGES)
# Each stands for its key only where the log has none of the names before it.
_OTHER_NAMES = {
    "turbine": (
        "turbine_id",
        "turbine_name",
        "turbine_no",
        "turbine_number",
        "wind_turbine",
        "wind_turbine_name",
        "wtg",
        "wea",
    ),
    "at": ("timestamp", "date_time", "datetime", "date", "event_date", "datum", "time"),
    "note": ("notes", "remarks", "remark", "comments", "comment", "description", "bemerkung"),
    **{key: tuple(f"{key}_{what}" for what in ("component", "components", "part", "parts")) for key in LISTS},
}
_SAYING_AS_MUCH = {"failed": _FAILURES, "other_failure": _FAILURES, "replaced": ("replaced", "gearbox", *_FAILURES)}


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

    lists = {key: tuple(dict.fromkeys(n for name in getattr(event, key) for n in spelt(name))) for key in LISTS}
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
        cells = {key: row.cells[at] for key, at in positions.items() if says_something(row.cells[at])}
        remarks = {heading: row.cells[at] for at, heading in own.items() if says_something(row.cells[at])}
        with within(row.place):
            _check_nothing_is_lost(cells, remarks, positions)
            keys = changes_in(cells) | {"at": moment, "note": cells.get("note")}
            if not any(key in cells for key in ("note", *_CHANGES)):
                keys["note"] = "; ".join(remarks.values()) or _denial(row, positions)
            if not (turbines := names_in(row.cells[positions["turbine"]])):
                raise SettingsError("names no turbine. Fill in the cell on every row.")
        for turbine in turbines:
            yield row.place, validate(EventTable, keys | {"turbine": turbine}, row.place)


def _denial(row: Row, positions: Mapping[str, int]) -> str | None:
    """A "no" or a "-" says that nothing happened, where a row of empty cells may be unfinished."""
    return next(
        (row.cells[at] for key, at in positions.items() if key not in ("turbine", "at") and row.cells[at]), None
    )


def _check_columns(headings: Sequence[str], positions: Mapping[str, int], own: Collection[str]) -> None:
    for key in ("turbine", "at"):
        if key not in positions:
            others = " or ".join(f'"{name}"' for name in _OTHER_NAMES[key][:2])
            raise SettingsError(f'no column "{key}" among {", ".join(headings):.200}. Name one so, or {others}.')
    is_only_notes = not any(own) and any(_name(heading) in ("note", "notes") for heading in headings)
    if not positions.keys() & set(_CHANGES) and not is_only_notes:
        raise SettingsError(
            'no column says what happened, so no failure would count. Add "failed", "other_failure" or "replaced", '
            "and fill it in on the rows that concern the gearbox."
        )


def _is_entry(row: Row, positions: Mapping[str, int]) -> bool:
    """Not a comment, a subheading, a sum or a footer."""
    filled = [at for at, cell in enumerate(row.cells) if cell]
    if row.is_comment or (labels_a_summary(row.cells[filled[0]]) and not re.search(r"\d", row.cells[positions["at"]])):
        return False
    return len(filled) > 1 or (filled[0] > 0 and any(positions.get(key) == filled[0] for key in _CHANGES))


def _holds_units(row: Row, positions: Mapping[str, int]) -> bool:
    """Rather than an event that lacks its date."""
    cells = (row.cells[at] for key, at in positions.items() if key in ("turbine", "at", *LISTS, *_FAILURES))
    return is_format(row.cells[positions["at"]]) or all(re.fullmatch(r"-?|[\[(]\D*[\])]", cell) for cell in cells)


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
