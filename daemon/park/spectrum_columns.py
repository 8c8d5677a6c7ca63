"""Which column of a spectrum's table holds what."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.small_table import Row, name_and_unit, slug
from gearwatch.daemon.settings.toml import nearest


class Column(NamedTuple):
    """A column is headed by its key, or by a quantity and a unit, which are patterns for slugs."""

    quantity: str
    unit: str
    most: float = 1e9
    least: float = 0


_TIME, _TORQUE, _HOURS = "hours|time|duration|time_share|share", "(rotor_)?torque", "(h|hrs?|hours?)"
_PERCENT = "(in_)?(per_?cent|pct)(_of)?(_the)?"
# A column says which period its hours cover: one year taken for twenty would look very reassuring.
COLUMNS = {
    "hours_per_year": Column(_TIME, rf"({_HOURS}_)?(per_|p_|a_)?(a|y|yr|year|annum)"),
    "hours_in_20_years": Column(_TIME, rf"({_HOURS}_)?(in_|per_)?20_?(a|y|yrs?|years)"),
    "time_percent": Column(_TIME, rf"{_PERCENT}(_time|_year)?"),
    "torque_percent": Column(_TORQUE, rf"{_PERCENT}(_rated|_nominal)?(_torque)?"),
    "torque_knm": Column(_TORQUE, "kn_?m"),
    "speed_rpm": Column("(rotor_)?speed", "rpm|([1ru]|rev)_min|min_1"),
    "oil_temperature_c": Column("oil(_temp(erature)?)?", "(deg_?|o)?c|celsius", most=150, least=-40),
}
_REMARK = re.compile(r"(remark|comment|note|description|(load_)?case|bin|wind|power|energy).*|no|nr|id|")
_NUMBER = re.compile(r"[-+−]?[\d.,'’ ]*\d[\d.,'’ ]*(e[-+]?\d+)?\s*%?", re.IGNORECASE)


def is_number(cell: str) -> bool:
    """In any country's way, and perhaps with a per cent sign."""
    return bool(_NUMBER.fullmatch(cell))


def is_wanted(heading: str) -> bool:
    """Whether a heading may be that of a column which is read."""
    name = slug(name_and_unit(heading)[0])
    return any(re.fullmatch(f"{key}|({c.quantity})(_({c.unit}))?", name) for key, c in COLUMNS.items())


def positions_of(headings: Sequence[str], units: Sequence[str], rows: Sequence[Row]) -> dict[str, int]:
    """By key, without the columns of remarks."""
    positions: dict[str, int] = {}
    for position, (heading, unit) in enumerate(zip(headings, units, strict=True)):
        name = _key_of(heading, unit, [row.cells[position] for row in rows])
        if name in positions:
            raise SettingsError(f'column "{name}" is repeated. Keep one.')
        if name:
            positions[name] = position
    return positions


def one_of(names: Sequence[str], positions: Mapping[str, int]) -> str:
    """The one of these columns that the table has."""
    found = [name for name in names if name in positions]
    if len(found) != 1:
        raise SettingsError(f"has {len(found)} of the columns {', '.join(names)}. Give exactly one.")
    return found[0]


def _key_of(heading: str, unit_cell: str, cells: Sequence[str]) -> str | None:
    """None for a column of remarks. Numbers are never passed over unless the heading allows it."""
    name, stated = name_and_unit(heading)
    unit = slug(stated or unit_cell) or ("percent" if any(cell.endswith("%") for cell in cells) else "")
    for key, column in COLUMNS.items():
        if re.fullmatch(f"{key}|({column.quantity})_({column.unit})", slug(name)):
            if unit and not re.fullmatch(column.unit + (f"|{_HOURS}" if key.startswith("hours") else ""), unit):
                raise SettingsError(
                    f'column "{heading}" cannot be in "{stated or unit_cell or "%"}". Correct its name or its unit.'
                )
            return key
        if re.fullmatch(column.quantity, slug(name)) and re.fullmatch(column.unit, unit):
            return key
    if _REMARK.fullmatch(slug(name)) or 2 * sum(map(is_number, cells)) <= sum(map(bool, cells)):
        return None
    raise SettingsError(
        f'column "{heading:.40}" is unknown, or lacks its unit. {nearest(slug(heading), list(COLUMNS))}. '
        'If it is not to be read, begin its name with "note".'
    )
