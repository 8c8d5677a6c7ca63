"""Reading a maintenance log: a table with a row for each event, whose columns are the keys of [[event]].

Whatever could lose a failure or move it in time is refused. A flaw in a finding's details is only a warning, so that
the finding is shown all the same.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.park._log_columns import CHANGES, DETAILS, FAILURES, Columns, as_label, is_wanted
from gearwatch.daemon.park.log_cells import LISTS, changes_in, names_in, says_something
from gearwatch.daemon.park.log_dates import dates_of, is_format
from gearwatch.daemon.park.small_table import Row, SmallTable, labels_a_summary, name_and_unit, read_tables, slug
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable, LogTable
from gearwatch.daemon.results import SEVERITIES
from gearwatch.daemon.settings.toml import validate
from gearwatch.daemon.wording import listed


@dataclass
class Log:
    """What was read from one file."""

    events: list[tuple[str, EventTable]] = field(default_factory=list)
    """Each after its place, such as "log.csv: line 7", in the file's order."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_log(path: Path, settings: LogTable) -> Log:
    """Read a log as its [[log]] says. Raises SettingsError."""
    with within(path):
        tables = read_tables(path, lambda heading: is_wanted(heading, settings))
        sheets = [_Sheet(table, settings) for table in tables]
        sheets = [sheet for sheet in sheets if sheet.has_events] or sheets
        once: dict[str, tuple[str, EventTable]] = {}  # A row that was pasted twice is one failure.
        for place, event in (item for sheet in sheets for item in sheet.events()):
            once.setdefault(repr(event), (f"{path}: {place}", event))
    log = Log(list(once.values()), [f"{path}: {text}" for sheet in sheets for text in sheet.warnings.values()])
    if settings.where and not once and any(table.rows for table in tables):
        log.warnings.append(f"{path}: `where` lets no row pass, so nothing in it counts. Check its values in [[log]].")
    if unread := list(dict.fromkeys(f'"{heading}"' for sheet in sheets for heading in sheet.unread())):
        log.notes.append(
            f"{path}: passed over: {listed(unread, most=20)}. To read a column, map it in [[log]] with `columns`; to "
            'end this note, begin its name with "note".'
        )
    return log


def read_events(path: Path) -> list[tuple[str, EventTable]]:
    """The events of `read_log`, for a file whose columns have our names."""
    return read_log(path, LogTable(path=str(path))).events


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
    component = event.component or ALL_COMPONENTS
    whole = None if slug(component) in ("", "all", "gearbox", "getriebe") else component
    return event.model_copy(update=lists | {"component": by_slug.get(slug(component), whole)})


class _Sheet:
    """One table of a log. Its warnings and unread columns are known once its events have been read."""

    def __init__(self, table: SmallTable, settings: LogTable) -> None:
        self._table, self._columns = table, Columns(table.headings, settings)
        self._positions = self._columns.positions
        self._severities = {as_label(label): own for label, own in settings.severities.items()}
        self._filled: set[int] = set()
        self._read: set[str] = {"turbine", "at", "note", *CHANGES}
        self.warnings: dict[object, str] = {}
        """One for each kind of flaw, on the first row that has it."""

    @property
    def has_events(self) -> bool:
        """A workbook may also have a sheet that only lists the turbines."""
        return bool(self._positions.keys() - {"turbine", "note", "gearbox", *DETAILS})

    def events(self) -> Iterator[tuple[str, EventTable]]:
        self._columns.check()
        rows = [row for row in self._table.rows if _is_entry(row, self._positions)]
        date_at = self._positions["at"]
        date_format = name_and_unit(self._table.headings[date_at])[1]
        if rows and _holds_units(rows[0], self._positions):
            date_format = rows.pop(0).cells[date_at] or date_format
        chosen = [row for row in rows if self._columns.selects(row)]
        moments, dues = self._moments(rows, chosen, date_format), self._dues(chosen, date_format)
        for row in chosen:
            with within(row.place):
                keys = self._keys(row, moments[row.place], dues.get(row.place))
                if not (turbines := names_in(row.cells[self._positions["turbine"]])):
                    raise SettingsError("names no turbine. Fill in the cell on every row.")
            for turbine in turbines:
                yield row.place, validate(EventTable, keys | {"turbine": turbine}, row.place)

    def unread(self) -> list[str]:
        """The headings of the columns that have something to say, and gave nothing to any event."""
        left = self._filled - {at for key, at in self._positions.items() if key in self._read}
        headings = self._table.headings
        return [headings[at] or f"column {at + 1}" for at in sorted(left) if not self._columns.is_accounted_for(at)]

    def _moments(self, rows: Sequence[Row], chosen: Sequence[Row], date_format: str) -> dict[str, datetime]:
        """By place. Rows that are passed over help to tell day from month, but their faults do not matter."""

        def read(rows: Sequence[Row]) -> dict[str, datetime]:
            moments = dates_of(rows, self._positions["at"], self._columns.clock_at, date_format)
            return dict(zip((row.place for row in rows), moments, strict=True))

        if len(chosen) < len(rows):
            with suppress(SettingsError):
                return read(rows)
        return read(chosen)

    def _dues(self, rows: Sequence[Row], date_format: str) -> dict[str, datetime]:
        """By place, the due dates that can be read: in the order of day and month that `at` has, or else alone."""
        if (due_at := self._positions.get("due")) is None:
            return {}
        date_format = name_and_unit(self._table.headings[due_at])[1] or date_format
        dated = [Row(row.place, (row.cells[self._positions["at"]],)) for row in rows]
        dues = [Row(row.place, (row.cells[due_at],)) for row in rows if re.search(r"\d", row.cells[due_at])]

        def read(dues: Sequence[Row], beside: Sequence[Row]) -> dict[str, datetime]:
            with suppress(SettingsError):
                moments = dates_of([*dues, *beside], 0, None, date_format)
                return dict(zip((row.place for row in dues), moments, strict=False))
            return {}

        return read(dues, dated) or {p: at for due in dues for p, at in (read([due], dated) or read([due], ())).items()}

    def _keys(self, row: Row, moment: datetime, due: datetime | None) -> dict[str, Any]:
        filled = {at: cell for at, cell in enumerate(row.cells) if says_something(cell)}
        cells = {key: filled[at] for key, at in self._positions.items() if at in filled}
        self._columns.check_nothing_is_lost(cells, {at: cell for at, cell in filled.items() if at in self._columns.own})
        self._filled.update(filled)
        keys = changes_in(cells) | {"at": moment, "note": cells.get("note")}
        if not any(key in cells for key in ("note", *CHANGES)):
            others = (
                cell for at, cell in filled.items() if at not in (self._positions["turbine"], self._positions["at"])
            )
            keys["note"] = "; ".join(others) or _denial(row, self._positions)
        details = self._parts_details(row, cells, keys)
        if "finding" in cells:
            details |= self._finding_details(row, cells, moment, due)
        self._read.update(details)
        return keys | details

    def _finding_details(
        self, row: Row, cells: Mapping[str, str], at: datetime, due: datetime | None
    ) -> dict[str, Any]:
        details: dict[str, Any] = {key: cells[key] for key in ("component", "method") if key in cells}
        label = row.cells[self._positions["severity"]] if "severity" in self._positions else ""
        if (severity := self._severities.get(as_label(label), as_label(label))) in SEVERITIES:
            details["severity"] = severity
        elif label:
            details["severity"] = "plan"
            self.warnings.setdefault(
                ("severity", severity),
                f'{row.place}: the severity "{label:.40}" is unknown, and counts as plan. Say whether it is watch, '
                f'plan or act in [[log]]: severities = {{ "{label:.40}" = "plan" }}.',
            )
        if due and due.date() >= at.date():
            details["due"] = due
        elif "due" in cells:
            self._read.add("due")
            self.warnings[row.place] = (
                f'{row.place}: due: "{cells["due"]:.40}" is no date from the finding\'s on, so the finding has none. '
                "Write one such as 2021-04-30."
            )
        return details

    def _parts_details(self, row: Row, cells: Mapping[str, str], keys: Mapping[str, Any]) -> dict[str, str]:
        """The age, serial and class of repair, on the rows that they can be meant for."""
        used, renewed = keys.get("used"), keys["replaced"] or keys.get("gearbox")
        applies = {
            "age": used,
            "serial": used or "gearbox" in keys or ALL_COMPONENTS in keys["replaced"],
            "repair_class": used or renewed or any(keys.get(key) for key in (*FAILURES, "repaired")),
        }
        if "age" in cells and renewed and not used:
            self.warnings.setdefault(
                "age",
                f"{row.place}: has an age but no `used` parts, so what was put in counts as new. If it had run before, "
                'name it under "used". If the column is your own, begin its name with "note".',
            )
        return {key: cells[key] for key, is_meant in applies.items() if is_meant and key in cells}


def _denial(row: Row, positions: Mapping[str, int]) -> str | None:
    """A "no" or a "-" says that nothing happened, where a row of empty cells may be unfinished."""
    return next(
        (row.cells[at] for key, at in positions.items() if key not in ("turbine", "at") and row.cells[at]), None
    )


def _is_entry(row: Row, positions: Mapping[str, int]) -> bool:
    """Not a comment, a subheading, a sum or a footer."""
    filled = [at for at, cell in enumerate(row.cells) if cell]
    if row.is_comment or (labels_a_summary(row.cells[filled[0]]) and not re.search(r"\d", row.cells[positions["at"]])):
        return False
    return len(filled) > 1 or (filled[0] > 0 and any(positions.get(key) == filled[0] for key in CHANGES))


def _holds_units(row: Row, positions: Mapping[str, int]) -> bool:
    """Whether the first row has units or formats, and is not an event that lacks its date."""
    cells = (row.cells[at] for key, at in positions.items() if key in ("turbine", "at", *LISTS, *FAILURES, "finding"))
    return is_format(row.cells[positions["at"]]) or all(re.fullmatch(r"-?|[\[(]\D*[\])]", cell) for cell in cells)
