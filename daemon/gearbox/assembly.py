"""From a gearbox file's description to the gearbox, at the file's own rating."""

from collections.abc import Sequence
from dataclasses import replace

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox import failure_modes as modes
from gearwatch.daemon.gearbox._doubts import undescribed_stages
from gearwatch.daemon.gearbox.component_tables import (
    BearingTable,
    ComponentTable,
    FailureModeTable,
    GearTable,
    PowerLawTable,
)
from gearwatch.daemon.gearbox.description import Description, RatingKeys, refuse_twins
from gearwatch.daemon.gearbox.elements import Surroundings, class_of, elements_of
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.gearbox.model import Component, Gearbox
from gearwatch.daemon.gearbox.oil import Oil, OilChange, changed
from gearwatch.daemon.gearbox.scaling import rescaled
from gearwatch.daemon.gearbox.shafts import derive_loads
from gearwatch.daemon.gearbox.train import build_train

_PARTS_BY_MODE = {modes.BEARING_FATIGUE: "bearings", modes.GEAR_PITTING: "gears", modes.GEAR_ROOT_BENDING: "gears"}
_NO_FIGURES = {"name", "description", "caveat", "assumed", "kind", "oil", "stage", "component", "shaft", "member"}


def assemble(description: Description, oil_changes: Sequence[OilChange], failure_free: float | None = None) -> Gearbox:
    """The gearbox that a file describes, before any dynamic factor. `failure_free` replaces every part's share."""
    header, tables = description.header, description.components
    torque_knm = header.input_torque_knm
    ratio = None if description.adapts_ratio else header.ratio
    train = build_train(description.stages, header.rated_speed_rpm, torque_knm, ratio)
    loads = derive_loads((table for table in tables if isinstance(table, BearingTable)), train)
    oils = _oils(description, oil_changes)

    components: list[Component] = []
    counted: list[ComponentTable] = []
    for table in tables:
        oil = oils.get(table.stage, oils.get(None))
        with within(f'component "{table.name}"'):
            elements = elements_of(table, Surroundings(header, train, loads, oil, failure_free))
        components += [replace(element, assumed=description.is_assumed(table)) for element in elements]
        counted += [table] if elements else []
    if not components:
        raise SettingsError("component: none has a life. Add a [[component]] such as a bearing or a gear.")
    refuse_twins((component.name for component in components), "component")

    gearbox = Gearbox(
        name=description.name,
        rated_torque_knm=torque_knm,
        rated_speed_rpm=header.rated_speed_rpm,
        ratio=train.ratio,
        efficiency=header.efficiency,
        components=tuple(components),
        not_covered=_not_covered(tables, counted),
        stages=tuple(stage.summary() for stage in train.stages if stage),
        design_life_years=header.design_life_years,
        caveat=" ".join(header.caveat.split()),
        ratio_range=train.ratio_range,
        notes=tuple(dict.fromkeys(oil.water_note for oil in oils.values() if oil.water_note)),
        warnings=tuple(undescribed_stages([stage.name for stage in description.stages], _parts(counted))),
        assumed_figures=_assumed_figures(description),
    )
    if header.ratio and description.adapts_ratio:
        gearbox = replace(rescaled(gearbox, RatingKeys(ratio=header.ratio)), stages=gearbox.stages[:-1])
    return replace(gearbox, speed_curve=header.checked_speed_curve(gearbox.rated_power_kw, gearbox.rated_speed_rpm))


def _oils(description: Description, changes: Sequence[OilChange]) -> dict[str | None, Oil]:
    """The gearbox's oil under None, and that of each stage which has its own, after the changes."""
    oils: dict[str | None, Oil] = {}
    if description.header.oil:
        with within("oil"):
            oils[None] = changed(None, description.header.oil)
    for stage in description.stages:
        if stage.oil:
            with within(f'stage "{stage.name}": oil'):
                oils[stage.name] = changed(oils.get(None), stage.oil)
    if changes and not oils:
        raise SettingsError("oil: cannot be changed, since this gearbox has none. Add an [oil] table to its file.")
    with within("the change of oil"):
        for change in changes:
            oils = {stage: changed(oil, change) for stage, oil in oils.items()}
    return oils


def _modes_of(table: ComponentTable) -> list[str]:
    """The failure modes that a table gives a life for."""
    if isinstance(table, GearTable):
        teeth = {modes.GEAR_PITTING: table.flank, modes.GEAR_ROOT_BENDING: table.root}
        return [mode for mode, tooth in teeth.items() if tooth or table.reliability]
    if isinstance(table, PowerLawTable | FailureModeTable) and table.covers:
        return [table.covers]
    if isinstance(table, BearingTable):
        return [modes.BEARING_FATIGUE]
    return [modes.SHAFT_FATIGUE] if table.kind == "shaft" else []


def _parts(tables: Sequence[ComponentTable]) -> list[tuple[str, str | None, int]]:
    """Which of "bearings" and "gears" each table stands for, with its stage and count."""
    return [
        (what, table.stage, table.count or 1)
        for table in tables
        for what in {_PARTS_BY_MODE[mode] for mode in _modes_of(table) if mode in _PARTS_BY_MODE}
    ]


def _assumed_figures(description: Description) -> tuple[tuple[str, tuple[str, ...]], ...]:
    wholly = {f'component "{table.name}"' for table in description.components if description.is_assumed(table)}
    figures = {place: keys - _NO_FIGURES for place, keys in description.assumed_keys.items() if place not in wholly}
    return tuple((place, tuple(sorted(keys))) for place, keys in figures.items() if keys)


def _not_covered(tables: Sequence[ComponentTable], counted: Sequence[ComponentTable]) -> tuple[str, ...]:
    """The file's own elements that have no life, then the modes that no element covers."""
    covered = {mode for table in counted for mode in _modes_of(table)}
    own = [modes.entry(table.name, class_of(table)) for table in tables if table not in counted]
    for gear in (table for table in counted if isinstance(table, GearTable)):
        lacking = covered & {modes.GEAR_PITTING, modes.GEAR_ROOT_BENDING} - set(_modes_of(gear))
        own += [modes.entry(f"{mode} of {gear.name}", modes.CLASS_OF_MODE[mode]) for mode in sorted(lacking)]
    return (*own, *modes.modes_left_out(covered))
