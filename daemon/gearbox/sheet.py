"""A gearbox's data sheet: the speeds, loads and lives that follow from its file, at rated torque and speed."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.gearbox.model import Component, Gearbox, Stage
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.units import HOUR_S
from gearwatch.kernels.iso281 import operating_point
from gearwatch.kernels.laws import BearingLaw
from gearwatch.kernels.rates import exact_damage_rates

Row = dict[str, Any]
Columns = Mapping[str, tuple[str, str]]
"""By a row's key, a heading and a number format."""

_STAGE_COLUMNS = {
    "ratio": ("Ratio", ".3f"),
    "output_speed_rpm": ("Output\nrpm", ",.1f"),
    "output_torque_knm": ("Output\nkNm", ",.1f"),
    "tangential_kn": ("Per mesh, kN:\ntangential", ",.1f"),
    "radial_kn": ("radial", ",.1f"),
    "axial_kn": ("axial", ",.1f"),
}
_BEARING_COLUMNS = {
    "count": ("Count", "d"),
    "speed_rpm": ("rpm", ",.1f"),
    "radial_load_kn": ("Fr\nkN", ",.1f"),
    "axial_load_kn": ("Fa\nkN", ",.1f"),
    "equivalent_load_kn": ("P\nkN", ",.1f"),
    "dynamic_rating_kn": ("C\nkN", ",.0f"),
    "kappa": ("κ", ".2f"),
    "contamination_factor": ("eC", ".2f"),
    "a_iso": ("a_ISO", ".2f"),
    "l10_hours": ("L10\nh", ",.0f"),
}
_OTHER_COLUMNS = {
    "class": ("Class", "s"),
    "count": ("Count", "d"),
    "speed_rpm": ("rpm", ",.1f"),
    "cycles_per_hour": ("Cycles\nper hour", ",.0f"),
    "stated_reliability": ("Stated\nreliability", "g"),
    "weibull_shape": ("Weibull\nshape", ".3g"),
    "failure_free": ("Failure-\nfree", ".3g"),
    "l10_hours": ("L10\nh", ",.0f"),
}
_LONGEST_SHOWN_H = 1e9


def sheet_document(gearbox: Gearbox) -> dict[str, object]:
    """The sheet as JSON. A figure that does not apply is left out, and a life without end is None."""
    return {
        "name": gearbox.name,
        "preset": gearbox.preset,
        "rated_power_kw": gearbox.rated_power_kw,
        "rated_torque_knm": gearbox.rated_torque_knm,
        "rated_speed_rpm": gearbox.rated_speed_rpm,
        "ratio": gearbox.ratio,
        "efficiency": gearbox.efficiency,
        "stages": {stage.name: _stage_row(stage) for stage in gearbox.stages},
        "components": {component.name: _component_row(component) for component in gearbox.components},
        "not_covered": list(gearbox.not_covered),
        "caveat": gearbox.caveat or None,
        "assumed_figures": {place: list(keys) for place, keys in gearbox.assumed_figures},
        "warnings": list(gearbox.warnings),
        "notes": list(gearbox.notes),
    }


def print_sheet(gearbox: Gearbox, console: Console) -> None:
    """The sheet as tables: stages, calculated bearings, and the other elements."""
    console.print(
        f"{gearbox.name} at its rating: {gearbox.rated_power_kw:,.0f} kW, {gearbox.rated_torque_knm:,.0f} kNm, "
        f"{gearbox.rated_speed_rpm:g} rpm, ratio {gearbox.ratio:.2f}"
    )
    for warning in gearbox.warnings:
        console.print("", paragraph(f"Warning: {warning}", console.width), sep="\n", style="yellow")
    rows = [(c.name + " *" * c.assumed, _component_row(c)) for c in gearbox.components]
    for table in (
        _table("Stage", _STAGE_COLUMNS, [(stage.name, _stage_row(stage)) for stage in gearbox.stages]),
        _table("Bearing", _BEARING_COLUMNS, [(name, row) for name, row in rows if "a_iso" in row]),
        _table("Element", _OTHER_COLUMNS, [(name, row) for name, row in rows if "a_iso" not in row]),
    ):
        if table.row_count:
            console.print()
            console.print(table)
    console.print()
    if gearbox.assumed:
        console.print("* Assumed: its figures are not this gearbox's own.", end="\n\n")
    if gearbox.assumed_figures:
        console.print("Assumed figures in the other tables:")
        guesses = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
        for place, keys in gearbox.assumed_figures:
            guesses.add_row(Text(place), ", ".join(keys))
        console.print(guesses, "")
    for note in _notes(gearbox):
        console.print(paragraph(note, console.width), end="\n\n")
    console.print(paragraph(not_covered_text(gearbox.not_covered), console.width))


def _notes(gearbox: Gearbox) -> Iterator[str]:
    if labels := [f"{c.name} {c.designation}" for c in gearbox.components if c.designation]:
        yield f"Designations: {', '.join(labels)}."
    if any(isinstance(c.law, BearingLaw) and not c.law.lubrication for c in gearbox.components):
        yield "A bearing with no κ has a_ISO = 1. It needs [oil], its diameters and fatigue_limit_kn for its own."
    yield from filter(None, (*gearbox.notes, gearbox.caveat))


def _stage_row(stage: Stage) -> Row:
    return {
        "kind": stage.kind,
        "ratio": stage.ratio,
        "output_speed_rpm": stage.output_speed_rpm,
        "output_torque_knm": stage.output_torque_knm,
        **(stage.force._asdict() if stage.force else {}),
    }


def _component_row(component: Component) -> Row:
    law = component.law
    row: Row = {"kind": component.kind, "class": component.element_class, "assumed": component.assumed}
    for key in (
        *("stage", "count", "speed_rpm", "cycles_per_hour", "radial_load_kn", "axial_load_kn"),
        *("stated_reliability", "weibull_shape", "failure_free", "designation"),
    ):
        if (value := getattr(component, key)) is not None:
            row[key] = value
    if isinstance(law, BearingLaw):
        point = operating_point(law)
        row |= {"equivalent_load_kn": law.load_kn, "dynamic_rating_kn": law.dynamic_rating_kn}
        if law.lubrication:
            row |= {"kappa": float(point.kappa), "contamination_factor": float(point.contamination)}
        row["a_iso"] = float(point.a_iso)
    per_hour = exact_damage_rates([law], 1.0, 1.0, math.nan).item() * HOUR_S
    return row | {"l10_hours": 1 / per_hour if per_hour else None}


def _table(title: str, columns: Columns, rows: Iterable[tuple[str, Row]]) -> Table:
    """Columns that no row has a figure for are left out."""
    by_name = dict(rows)
    keys = [key for key in columns if any(key in row for row in by_name.values())]
    cells = ([name, *(_cell(row, key, columns[key][1]) for key in keys)] for name, row in by_name.items())
    return text_table([title], [columns[key][0] for key in keys], cells)


def _cell(row: Row, key: str, number_format: str) -> str:
    if key not in row:
        return ""
    if row[key] is None:
        return "unlimited"
    return "over 10⁹" if key == "l10_hours" and row[key] > _LONGEST_SHOWN_H else format(row[key], number_format)
