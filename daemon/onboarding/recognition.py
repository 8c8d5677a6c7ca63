"""The keys of a [[source]] that one table's heading suggests."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from gearwatch.connectors.glimpse import Glimpse
from gearwatch.connectors.layout import find_layout
from gearwatch.connectors.profiles import profile_names
from gearwatch.connectors.samples import RefusedError, SkippedError
from gearwatch.connectors.spec import ReadSpec
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.onboarding.vocabulary import suggests
from gearwatch.daemon.settings.source import Source

SIMULATION = {"start": "2020-01-01T00:00:00Z", "interval": "50ms"}
"""What a source of times in seconds needs, until the user says better."""

_PREAMBLE_LABELS = ("Turbine", "Wind turbine", "WTG", "WEA", "Anlage", "Éolienne")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}")
_TIME_OF_DAY = re.compile(r"(1899-12-3\d )?\d\d?:\d\d(:[\d.]+)?( ?[AP]M)?")


@dataclass
class Draft:
    """A source in the making."""

    keys: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Any] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    """The paths of the files, or of their members."""
    doubts: dict[str, str] = field(default_factory=dict)
    """By key, what the user must confirm."""


def recognise(glimpse: Glimpse) -> Draft | None:
    """A profile that fits a table, or else columns for it. None if it seems to hold no load data."""
    for profile in profile_names():
        spec = _profile_spec(profile)
        try:
            layout = find_layout(spec, glimpse.heading.names)
        except (RefusedError, SkippedError):
            continue
        if spec.turbine_preamble and glimpse.heading.stated(spec.turbine_preamble):
            zone = glimpse.heading.stated("Time zone")
            return Draft({"profile": profile} | ({"timezone": zone} if zone not in (None, spec.timezone) else {}))
        if layout.turbine is not None or spec.time_format == "seconds":
            return Draft({"profile": profile})
    return _proposed(glimpse)


@cache
def _profile_spec(profile: str) -> ReadSpec:
    needs = SIMULATION if profile == "openfast" else {}
    return Source.model_validate({"path": ".", "profile": profile, "turbine": "any", **needs}).spec()


def _proposed(glimpse: Glimpse) -> Draft | None:
    heading, cells = glimpse.heading, glimpse.cells
    columns: dict[str, Any] = _time_columns(cells)
    if not columns:
        return None
    units = {name: heading.unit_cell(at) for at, name in enumerate(heading.names) if name not in columns.values()}
    tags, values = ([name for name in units if suggests(name, word)] for word in (vocabulary.TAG, vocabulary.VALUE))
    if tags and values:
        columns |= {"tag": tags[0], "value": values[0]}
        units = dict.fromkeys(cells[tags[0]], "")
    wide = vocabulary.signal_columns(vocabulary.with_turbines_left_open(units))
    is_wide = "power" in wide or "torque" in wide
    signals = wide if is_wide else vocabulary.signal_columns(units)
    if not signals:
        return None
    taken = {*columns.values(), *(name for signal in signals.values() for name in signal.values())}
    ids = [
        name for name in cells if name not in taken and suggests(name, vocabulary.TURBINE_ID) and _are_ids(cells[name])
    ]
    labels = [label for label in _PREAMBLE_LABELS if heading.stated(label)]
    if ids and not is_wide:
        return Draft({}, columns | {"turbine": min(ids, key=len)} | signals)
    return Draft({"turbine_preamble": labels[0]} if labels and not is_wide else {}, columns | signals)


def _time_columns(cells: dict[str, list[str]]) -> dict[str, str]:
    firsts = {name: column[0] for name, column in cells.items() if column}
    dated = [name for name, cell in firsts.items() if _DATE.match(cell) and not _TIME_OF_DAY.fullmatch(cell)]
    clocks = [name for name, cell in firsts.items() if _TIME_OF_DAY.fullmatch(cell) and suggests(name, vocabulary.TIME)]
    whole = [name for name in dated if any(re.search(r"\d:\d\d", cell.replace("00:00:00", "")) for cell in cells[name])]
    if dated and clocks and not whole:
        return {"date": dated[0], "time": clocks[0]}
    names = whole or dated or [name for name in cells if suggests(name, vocabulary.TIME)]
    return {"time": min(names, key=lambda name: not suggests(name, r"\butc\b"))} if names else {}


def _are_ids(cells: list[str]) -> bool:
    return bool(cells) and not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in cells)
