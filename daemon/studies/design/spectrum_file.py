"""Reading a load spectrum from a CSV file, as a spreadsheet saves it."""

import codecs
import csv
import io
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.studies.design.spectrum import Spectrum
from gearwatch.daemon.units import HOUR_S, YEAR_S

# A column's name says which period its hours cover: one year taken for twenty would look very reassuring.
_YEARS_COVERED = {"hours_per_year": 1, "hours_in_20_years": 20}
_TORQUES = ("torque_percent", "torque_knm")
_COLUMNS = (*_YEARS_COVERED, *_TORQUES, "speed_rpm", "oil_temperature_c")
_MOST_HOURS_PER_YEAR = 1.02 * YEAR_S / HOUR_S  # The Energiforsk report's own Table 5 overruns the year by 1.8 %.
_OIL_RANGE_C = (-40, 150)


def read_spectrum(path: Path) -> Spectrum:
    """A header, then one load case to a line."""
    with within(path):
        columns = _columns(_text(path))
        hours, torque = _one_of(list(_YEARS_COVERED), columns), _one_of(_TORQUES, columns)
        hours_per_year = np.array(columns[hours]) / _YEARS_COVERED[hours]
        if not 0 < hours_per_year.sum() <= _MOST_HOURS_PER_YEAR:
            raise SettingsError(
                f"{hours}: they add up to {hours_per_year.sum():,.0f} hours a year. "
                "Check the period in the column's name, and that there is a line for each load case."
            )
    optional = [np.array(columns[name]) if name in columns else None for name in ("speed_rpm", "oil_temperature_c")]
    in_knm = torque == "torque_knm"
    return Spectrum(str(path), hours_per_year, np.array(columns[torque]) / (1 if in_knm else 100), in_knm, *optional)


def _text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"{error.strerror}. Check the path and its permissions.") from None
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")


def _columns(text: str) -> dict[str, list[float]]:
    lines = [
        (number, line.strip("\r\n"))
        for number, line in enumerate(io.StringIO(text, newline=None), start=1)
        if line.strip(' \t\n,;"') and not line.startswith(("#", "sep="))
    ]
    if not lines or "\0" in text:
        raise SettingsError("is no table. Save it as CSV, with a header such as hours_per_year,torque_percent.")
    separator = max(",;\t", key=lines[0][1].count)
    (_, header), *rows = [(number, _cells(line, separator)) for number, line in lines]
    names = [name.lower() for name in header]
    for name in names:
        if name not in _COLUMNS or names.count(name) > 1:
            advice = "Keep one" if name in _COLUMNS else nearest(name, list(_COLUMNS))
            raise SettingsError(f'column "{name:.40}" is unknown or repeated. {advice}.')

    columns: dict[str, list[float]] = {name: [] for name in names}
    for number, cells in rows:
        if len(cells) > len(names):
            raise SettingsError(f"line {number}: has {len(cells)} values for {len(names)} columns. Check its commas.")
        for name, cell in zip(names, cells + [""] * len(names), strict=False):
            with within(f"line {number}: {name}"):
                columns[name].append(_value(name, cell, separator))
    return columns


def _cells(line: str, separator: str) -> list[str]:
    cells = [cell.strip() for cell in next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _value(name: str, cell: str, separator: str) -> float:
    is_oil = name == "oil_temperature_c"
    if is_oil and not cell:
        return math.nan
    # Only where commas separate the cells is a point sure to be the decimal mark.
    if re.fullmatch(r"[1-9]\d{0,2}" + ("," if separator == "," else "[.,]") + r"\d{3}", cell):
        raise SettingsError(f'"{cell}" may have a thousands mark or a decimal mark. Drop the one, or add a decimal.')
    try:
        value = float(cell if separator == "," else cell.replace(",", "."))
    except ValueError:
        raise SettingsError(f'"{cell:.40}" is not a number. Write one without a unit.') from None
    least, most = _OIL_RANGE_C if is_oil else (0, 1e9)
    if not least <= value <= most:
        raise SettingsError(f"{cell} is out of range. Write a number from {least} to {most:,.0f}.")
    return value


def _one_of(names: Sequence[str], columns: dict[str, list[float]]) -> str:
    found = [name for name in names if name in columns]
    if len(found) != 1:
        raise SettingsError(f"has {len(found)} of the columns {' and '.join(names)}. Give exactly one.")
    return found[0]
