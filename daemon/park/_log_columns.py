"""Which column of a maintenance log holds which key of [[event]]."""

import difflib
import re
from collections.abc import Mapping, Sequence

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.log_cells import LISTS, OIL_KEYS
from gearwatch.daemon.park.small_table import Row, name_and_unit, slug
from gearwatch.daemon.park.tables import FINDING_DETAILS, LogTable
from gearwatch.daemon.settings.toml import nearest

FAILURES = ("failed", "other_failure")
CHANGES = (*LISTS, "other_failure", "gearbox", "new_baseline", "oil", *OIL_KEYS, "finding")
DETAILS = (*FINDING_DETAILS, "age", "serial", "repair_class")
"""These say more about a change, and mean nothing on a row without it."""

_KEYS = ("turbine", "at", "note", *CHANGES, *DETAILS)
# Each stands for its key only where the log has none of the names before it.
_OTHER_NAMES = {
    "turbine": (
        *("turbine_id", "turbine_name", "turbine_no", "turbine_number"),
        *("wind_turbine", "wind_turbine_name", "wtg", "wea"),
    ),
    "at": ("timestamp", "date_time", "datetime", "date", "event_date", "datum", "time"),
    "note": ("notes", "remarks", "remark", "comments", "comment", "description", "bemerkung"),
    "finding": ("findings", "befund"),
    "due": ("due_date",),
    "serial": ("serial_no", "serial_number"),
    **{key: tuple(f"{key}_{what}" for what in ("component", "components", "part", "parts")) for key in LISTS},
}
_SAYING_AS_MUCH = {"failed": FAILURES, "other_failure": FAILURES, "replaced": ("replaced", "gearbox", *FAILURES)}


def is_wanted(heading: str, log: LogTable) -> bool:
    """Whether a heading is one that is read, which is how the header is found among a file's lines."""
    if slug(heading) in map(slug, [*log.columns.values(), *log.where]):
        return True
    return _name(heading) in _KEYS or any(_name(heading) in names for names in _OTHER_NAMES.values())


class Columns:
    """The columns of one table of a log."""

    def __init__(self, headings: Sequence[str], log: LogTable) -> None:
        self.headings, self._log = headings, log
        stated = {key: at for key, heading in log.columns.items() if (at := self._find(heading)) is not None}
        self.positions = _by_name(["" if at in stated.values() else _name(h) for at, h in enumerate(headings)], stated)
        self.own = {at: heading for at, heading in enumerate(headings) if at not in self.positions.values()}
        """The operator's own columns."""
        self.clock_at = next((at for at, heading in self.own.items() if _name(heading) == "time"), None)
        self._where = [(self._find(heading), set(map(as_label, values))) for heading, values in log.where.items()]

    def check(self) -> None:
        """Raise SettingsError if a column is missing that is needed, or that [[log]] names."""
        log, among = self._log, f"among {', '.join(self.headings):.200}"
        if unknown := next((key for key in log.columns if key not in _KEYS), None):
            raise SettingsError(
                f'columns: "{unknown}" is no key of an event. {nearest(unknown, list(_KEYS))}. Our key comes first, '
                'as in finding = "Remarks".'
            )
        for key, named in (("columns", log.columns.values()), ("where", log.where)):
            if missing := next((heading for heading in named if self._find(heading) is None), None):
                raise SettingsError(f'{key}: no column "{missing}" {among}. Correct it in [[log]].')
        for key in ("turbine", "at"):
            if key not in self.positions:
                others = " or ".join(f'"{name}"' for name in _OTHER_NAMES[key][:2])
                raise SettingsError(
                    f'no column "{key}" {among}. Name one so, or {others}, or map it in [[log]]: '
                    f'columns = {{ {key} = "…" }}.'
                )
        is_only_notes = not any(self.own.values()) and any(_name(h) in ("note", "notes") for h in self.headings)
        if not self.positions.keys() & set(CHANGES) and not (is_only_notes and "component" not in self.positions):
            raise SettingsError(
                'no column says what happened, so no failure would count. Add "failed", "other_failure" or "replaced", '
                "and fill it in on the rows that concern the gearbox, or map one with `columns` in [[log]]."
            )

    def selects(self, row: Row) -> bool:
        """Whether a row passes `where`."""
        return all(at is not None and as_label(row.cells[at]) in values for at, values in self._where)

    def is_accounted_for(self, at: int) -> bool:
        """Whether a column that gives no key needs no mention: it is a note, the time of day, or in `where`."""
        return _name(self.headings[at]).startswith("note") or at in (self.clock_at, *(at for at, _ in self._where))

    def check_nothing_is_lost(self, cells: Mapping[str, str], own_cells: Mapping[int, str]) -> None:
        """Refuse a cell in a column that looks like a misspelt key, unless the row says as much under a real one.

        A [[log]] with `columns` has said what its columns mean, so nothing is suspected of the others.
        """
        for at, cell in own_cells.items() if not self._log.columns else ():
            meant = _likely_key(_name(self.headings[at]), has_failures=bool(self.positions.keys() & set(FAILURES)))
            if meant and not self.is_accounted_for(at) and not cells.keys() & set(_SAYING_AS_MUCH.get(meant, (meant,))):
                raise SettingsError(
                    f'"{cell:.40}" would be lost, because the column "{self.headings[at]}" is not read. If it means '
                    f'"{meant}", name it so. If it is your own, begin its name with "note".'
                )

    def _find(self, heading: str) -> int | None:
        for spelling in (slug, _name):
            if slug(heading) in (spelt := list(map(spelling, self.headings))):
                return spelt.index(slug(heading))
        return None


def as_label(cell: str) -> str:
    """A cell as `where` and `severities` compare it: in any case, and with a workbook's 3.0 as 3."""
    return " ".join(re.sub(r"^(\d+)[.,]0+$", r"\1", cell).casefold().split())


def _name(heading: str) -> str:
    return slug(heading) if slug(heading) in _KEYS else slug(name_and_unit(heading)[0])


def _by_name(names: Sequence[str], stated: Mapping[str, int]) -> dict[str, int]:
    """The stated positions, and those of the other keys that some names show."""
    wanted = (key for key in _KEYS if key not in stated)
    found = {key: next((n for n in (key, *_OTHER_NAMES.get(key, ())) if n in names), None) for key in wanted}
    if repeated := next((name for name in found.values() if name and names.count(name) > 1), None):
        raise SettingsError(f'column "{repeated}" is repeated. Keep one, and list several components in one cell.')
    return {key: names.index(name) for key, name in found.items() if name} | dict(stated)


def _likely_key(name: str, *, has_failures: bool) -> str | None:
    if name.endswith("_by"):
        return None
    if re.search("fail" if has_failures else "fail|fault|defect|broke|damage", name):
        return "other_failure" if name.startswith("ot") else "failed"
    if "replac" in name:
        return "replaced"
    close = difflib.get_close_matches(name, [key for key in CHANGES if key not in ("cleared", "used")], n=1, cutoff=0.8)
    return close[0] if close and not name.startswith("gearbox_") else None
