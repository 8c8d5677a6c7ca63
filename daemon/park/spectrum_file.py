"""Reading a load spectrum from a table, as a spreadsheet gives it."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.park.small_table import Row, SmallTable, is_formula_error, labels_a_summary, read_tables
from gearwatch.daemon.park.spectrum import HOURS_PER_YEAR, Spectrum
from gearwatch.daemon.park.spectrum_columns import COLUMNS, is_number, is_wanted, one_of, positions_of
from gearwatch.kernels.arrays import Bools, Floats

_HOURS_A_YEAR_PER_UNIT = {"hours_per_year": 1, "hours_in_20_years": 1 / 20, "time_percent": HOURS_PER_YEAR / 100}
_TORQUES = ("torque_percent", "torque_knm")
_MOST_HOURS_PER_YEAR = 1.02 * HOURS_PER_YEAR  # The Energiforsk report's own Table 5 overruns the year by 1.8 %.
_MOST_SHARE = 3  # No spectrum stays under 3 %.
_ROUNDED_SUM = 0.01


class _Numbers(NamedTuple):
    """A column, with NaN where a cell holds no number."""

    cells: list[str]
    values: Floats
    unreadable: list[str]
    """The cells that are no way to say that a value is missing either."""


def read_spectrum(path: Path) -> Spectrum:
    """A header, then one load case to a row. Raises SettingsError."""
    with within(path):
        table, *others = read_tables(path, is_wanted)
        if others:
            raise SettingsError(f"has a spectrum on {len(others) + 1} sheets. Keep one, or save that sheet as CSV.")
        units, rows = _units_and_rows(table)
        positions = positions_of(table.headings, units, rows)
        hours, torque = one_of(list(_HOURS_A_YEAR_PER_UNIT), positions), one_of(_TORQUES, positions)
        numbers = _numbers(rows, positions, table.separator)
        is_case = ~_summaries(rows, numbers[hours].values, numbers[torque].values)
        columns = {name: _checked(name, rows, column, is_case) for name, column in numbers.items()}
        hours_per_year = columns[hours] * _HOURS_A_YEAR_PER_UNIT[hours]
        if not 0 < hours_per_year.sum() <= _MOST_HOURS_PER_YEAR:
            raise SettingsError(
                f"{hours}: they add up to {hours_per_year.sum():,.0f} hours a year. "
                "Check the period in the column's name, and that there is a line for each load case."
            )
    in_knm = torque == "torque_knm"
    optional = columns.get("speed_rpm"), columns.get("oil_temperature_c")
    return Spectrum(str(path), hours_per_year, columns[torque] / (1 if in_knm else 100), in_knm, *optional)


def _units_and_rows(table: SmallTable) -> tuple[Sequence[str], list[Row]]:
    """Without comments and footnotes. "#5" names a load case, unless its column is one that is read."""
    rows = [row for row in table.rows if not row.is_comment]
    if is_wanted(table.headings[0]):
        rows = [row for row in rows if not re.match(r"#\d", row.cells[0])]
    has_units = rows and not any(re.match(r"[-+−.,]?\d(?!/)", cell) or is_formula_error(cell) for cell in rows[0].cells)
    units = rows.pop(0).cells if has_units else [""] * len(table.headings)
    return units, [row for row in rows if not _is_footnote(row)]


def _is_footnote(row: Row) -> bool:
    first, *others = filter(None, row.cells)
    return (not others or first.endswith(":")) and not any(map(is_number, row.cells))


def _numbers(rows: Sequence[Row], positions: Mapping[str, int], separator: str | None) -> dict[str, _Numbers]:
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
    for (name, at), (values, unreadable) in zip(positions.items(), read, strict=True):
        in_percent = separator is None and name.endswith("percent")
        factors = _percent_per_number(rows, at, values, summed=name not in _TORQUES) if in_percent else 1.0
        columns[name] = _Numbers(cells[name], factors * values, [] if unreadable is None else unreadable.to_list())
    return columns


def _percent_per_number(rows: Sequence[Row], at: int, values: Floats, *, summed: bool) -> Floats:
    """A workbook holds a cell that shows 50 % as 0.5, unless it is text with its sign."""
    bare = np.array([not row.cells[at].endswith("%") for row in rows], dtype=bool)
    size = (np.nansum if summed else np.nanmax)(values[bare & ~_labelled(rows)], initial=0)
    return np.where(bare & (size <= _MOST_SHARE), 100.0, 1.0)


def _labelled(rows: Sequence[Row]) -> Bools:
    return np.array([any(map(labels_a_summary, row.cells)) for row in rows], dtype=bool)


def _summaries(rows: Sequence[Row], hours: Floats, torque: Floats) -> Bools:
    """The rows of sums and means. A label is not enough, since a load case's remark may be "total" or "average"."""
    labelled, incomplete = _labelled(rows), np.isnan(hours + torque)
    cases = np.flatnonzero(~labelled & ~incomplete)
    if not len(cases):
        return labelled & incomplete
    below = np.arange(len(rows)) > cases[-1]
    is_sum, is_mean = (np.isclose(hours, of(hours[cases]), rtol=_ROUNDED_SUM) for of in (np.sum, np.mean))
    bare_sum = below & is_sum & incomplete & (len(cases) > 1)
    return np.asarray(bare_sum | (labelled & (incomplete | is_sum | (below & is_mean))))


def _checked(name: str, rows: Sequence[Row], column: _Numbers, is_case: Bools) -> Floats:
    """The values of the load cases."""
    least, most, values = COLUMNS[name].least, COLUMNS[name].most, column.values
    for index in np.flatnonzero(is_case & ~((least <= values) & (values <= most))).tolist():
        place, cell = f"{rows[index].place}: {name}", column.cells[index]
        if not np.isnan(values[index]):
            raise SettingsError(f"{place}: {cell} is out of range. Write a number from {least} to {most:,.0f}.")
        if name != "oil_temperature_c" or cell in column.unreadable:
            remedy = "Write one without a unit" if cell else 'Fill it in, or write "total" beside a sum'
            raise SettingsError(f'{place}: "{cell:.40}" is not a number. {remedy}.')
    return values[is_case]
