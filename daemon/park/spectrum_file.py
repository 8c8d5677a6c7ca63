"""Reading a load spectrum from a table, as a spreadsheet gives it."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.park.small_table import Row, SmallTable, name_and_unit, read_tables, slug
from gearwatch.daemon.park.spectrum import HOURS_PER_YEAR, Spectrum
from gearwatch.daemon.settings.toml import nearest
from gearwatch.kernels.arrays import Floats


class _Spelling(NamedTuple):
    """Patterns for slugs. A column is headed by its key, or by a quantity and a unit."""

    quantity: str
    unit: str
    most: float = 1e9
    least: float = 0


_TIME, _TORQUE, _HOURS = "hours|time|duration|time_share|share", "(rotor_)?torque", "(h|hrs?|hours)"
# A column says which period its hours cover: one year taken for twenty would look very reassuring.
_COLUMNS = {
    "hours_per_year": _Spelling(_TIME, rf"({_HOURS}_)?(per_)?(a|y|yr|year)"),
    "hours_in_20_years": _Spelling(_TIME, rf"({_HOURS}_)?(in_|per_)?20_?(a|y|yrs?|years)"),
    "time_percent": _Spelling(_TIME, "percent"),
    "torque_percent": _Spelling(_TORQUE, "percent(_of)?(_rated)?"),
    "torque_knm": _Spelling(_TORQUE, "kn_?m"),
    "speed_rpm": _Spelling("(rotor_)?speed", "rpm|[1ru]_min|min_1"),
    "oil_temperature_c": _Spelling("oil(_temp(erature)?)?", "(deg_?|o)?c|celsius", most=150, least=-40),
}
_HOURS_A_YEAR_PER_UNIT = {"hours_per_year": 1, "hours_in_20_years": 1 / 20, "time_percent": HOURS_PER_YEAR / 100}
_TORQUES = ("torque_percent", "torque_knm")
_MOST_HOURS_PER_YEAR = 1.02 * HOURS_PER_YEAR  # The Energiforsk report's own Table 5 overruns the year by 1.8 %.
_REMARK = re.compile(r"(remark|comment|note|description|(load_)?case|bin|wind).*|no|nr|id|")
_NUMBER = re.compile(r"[-+−]?[\d.,'’ ]*\d[\d.,'’ ]*(e[-+]?\d+)?\s*%?", re.IGNORECASE)


def read_spectrum(path: Path) -> Spectrum:
    """A header, then one load case to a row. Raises SettingsError."""
    with within(path):
        table, *others = read_tables(path, _is_wanted)
        if others:
            raise SettingsError(f"has a spectrum on {len(others) + 1} sheets. Keep one, or save that sheet as CSV.")
        columns = _columns(table)
        hours, torque = _one_of(list(_HOURS_A_YEAR_PER_UNIT), columns), _one_of(_TORQUES, columns)
        hours_per_year = columns[hours] * _HOURS_A_YEAR_PER_UNIT[hours]
        if not 0 < hours_per_year.sum() <= _MOST_HOURS_PER_YEAR:
            raise SettingsError(
                f"{hours}: they add up to {hours_per_year.sum():,.0f} hours a year. "
                "Check the period in the column's name, and that there is a line for each load case."
            )
    in_knm = torque == "torque_knm"
    optional = columns.get("speed_rpm"), columns.get("oil_temperature_c")
    return Spectrum(str(path), hours_per_year, columns[torque] / (1 if in_knm else 100), in_knm, *optional)


def _is_wanted(heading: str) -> bool:
    name = slug(name_and_unit(heading)[0])
    return any(re.fullmatch(f"{key}|({s.quantity})(_({s.unit}))?", name) for key, s in _COLUMNS.items())


def _columns(table: SmallTable) -> dict[str, Floats]:
    rows = [row for row in table.rows if not row.cells[0].startswith("#")]
    units: Sequence[str] = [""] * len(table.headings)
    if rows and not any(map(_NUMBER.fullmatch, rows[0].cells)):
        units = rows.pop(0).cells
    positions: dict[str, int] = {}
    for position, (heading, unit) in enumerate(zip(table.headings, units, strict=True)):
        name = _column(heading, unit, [row.cells[position] for row in rows])
        if name in positions:
            raise SettingsError(f'column "{name}" is repeated. Keep one.')
        if name:
            positions[name] = position
    _one_of(list(_HOURS_A_YEAR_PER_UNIT), positions)
    _one_of(_TORQUES, positions)
    return _numbers([row for row in rows if not (row.is_total or _is_footnote(row))], positions, table.separator)


def _column(heading: str, unit_cell: str, cells: Sequence[str]) -> str | None:
    """A column's key, or None for one of remarks. Numbers are never passed over unless the heading allows it."""
    name, stated = name_and_unit(heading)
    unit = slug(stated or unit_cell) or ("percent" if any(cell.endswith("%") for cell in cells) else "")
    for key, spelling in _COLUMNS.items():
        if re.fullmatch(f"{key}|({spelling.quantity})_({spelling.unit})", slug(name)):
            if unit and not re.fullmatch(spelling.unit + (f"|{_HOURS}" if key.startswith("hours") else ""), unit):
                raise SettingsError(f'column "{heading}" cannot be in "{stated or unit_cell or "%"}". Correct the one.')
            return key
        if re.fullmatch(spelling.quantity, slug(name)) and re.fullmatch(spelling.unit, unit):
            return key
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    if _REMARK.fullmatch(slug(name)) or 2 * numbers <= sum(map(bool, cells)):
        return None
    raise SettingsError(
        f'column "{heading:.40}" is unknown, or lacks its unit. {nearest(slug(heading), list(_COLUMNS))}. '
        'If it is not to be read, begin its name with "note".'
    )


def _is_footnote(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1 and not any(map(_NUMBER.fullmatch, row.cells))


def _numbers(rows: Sequence[Row], positions: Mapping[str, int], separator: str | None) -> dict[str, Floats]:
    import polars as pl

    from gearwatch.connectors.numbers import Numbers
    from gearwatch.connectors.table import UndecidedError

    cells = {name: [row.cells[at].removesuffix("%").strip() for row in rows] for name, at in positions.items()}
    texts = [pl.Series(name, [cell or None for cell in column], pl.String) for name, column in cells.items()]
    try:
        # Only where commas separate the cells, or none do, is a point sure to be the decimal mark.
        read = Numbers(None, "." if separator in (",", None) else None, (), {}).read(texts)
    except UndecidedError:
        place, cell = next(
            (row.place, row.cells[at])
            for row in rows
            for at in positions.values()
            if re.search(r"\d[.,]\d{3}\b", row.cells[at])
        )
        raise SettingsError(
            f'{place}: "{cell}" may have a thousands mark or a decimal mark. Drop the one, or add a decimal.'
        ) from None
    columns = {}
    for (name, column), (values, unreadable) in zip(cells.items(), read, strict=True):
        optional = name == "oil_temperature_c"
        _check(name, rows, column, values, [] if unreadable is None else unreadable.to_list(), optional=optional)
        # A workbook holds a cell that shows 50 % as 0.5, and no spectrum stays under 3 %.
        as_shares = separator is None and name.endswith("percent") and values.max(initial=0) <= 3
        columns[name] = 100 * values if as_shares and (name in _TORQUES or values.sum() <= 3) else values
    return columns


def _check(
    name: str, rows: Sequence[Row], cells: Sequence[str], values: Floats, unreadable: Sequence[str], *, optional: bool
) -> None:
    least, most = _COLUMNS[name].least, _COLUMNS[name].most
    for index in np.flatnonzero(~((least <= values) & (values <= most))).tolist():
        place, cell = f"{rows[index].place}: {name}", cells[index]
        if not np.isnan(values[index]):
            raise SettingsError(f"{place}: {cell} is out of range. Write a number from {least} to {most:,.0f}.")
        if not optional or cell in unreadable:
            remedy = "Write one without a unit" if cell else 'Fill it in, or write "total" beside a sum'
            raise SettingsError(f'{place}: "{cell:.40}" is not a number. {remedy}.')


def _one_of(names: Sequence[str], columns: Mapping[str, object]) -> str:
    found = [name for name in names if name in columns]
    if len(found) != 1:
        raise SettingsError(f"has {len(found)} of the columns {', '.join(names)}. Give exactly one.")
    return found[0]
