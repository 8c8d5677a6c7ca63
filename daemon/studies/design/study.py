"""Evaluating gearboxes under each set of conditions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxOptions, load_gearbox, options_of
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.studies.design.ageing import Ageing, of_assembly, of_units
from gearwatch.daemon.studies.design.conditions import Conditions, oil_changes
from gearwatch.daemon.studies.design.methods import METHODS, Element
from gearwatch.daemon.studies.design.spectrum import Spectrum, with_full_load_hours
from gearwatch.daemon.units import HOUR_S, YEAR_S
from gearwatch.kernels.laws import BearingLaw
from gearwatch.kernels.loads import Loads


@dataclass(frozen=True)
class Case:
    """One gearbox under one set of conditions."""

    label: str
    gearbox: Gearbox
    conditions: Conditions
    loads: Loads
    elements: Sequence[Element]
    years: int

    @cached_property
    def system(self) -> Ageing:
        return of_assembly(self.elements, self.years)

    @cached_property
    def stages(self) -> Mapping[str, Ageing]:
        """Elements that name no stage are in none."""
        names = dict.fromkeys(element.stage for element in self.elements if element.stage)
        return {name: of_assembly([e for e in self.elements if e.stage == name], self.years) for name in names}

    @cached_property
    def components(self) -> Sequence[tuple[Element, Ageing]]:
        """The least reliable first."""
        pairs = [(element, of_units(element, self.years)) for element in self.elements]
        return sorted(pairs, key=lambda pair: -round(pair[1].hazard[-1], 12))

    @property
    def running_hours_per_year(self) -> float:
        return float(self.loads.seconds[self.loads.torque * self.loads.speed > 0].sum() / HOUR_S)

    @property
    def capacity_factor(self) -> float:
        return float(self.loads.seconds @ (self.loads.torque * self.loads.speed) / YEAR_S)


@dataclass(frozen=True)
class Study:
    """The cases, gearbox by gearbox."""

    method: str
    spectrum: str
    years: int
    cases: Sequence[Case]
    notes: Sequence[str] = ()
    """On the spectrum and the gearboxes."""

    @property
    def swept(self) -> list[str]:
        """The conditions that differ between cases."""
        return [name for name in self.cases[0].conditions if len({case.conditions[name] for case in self.cases}) > 1]


def run_study(
    gearboxes: Sequence[str],
    spectrum: Spectrum,
    sweep: Sequence[Conditions] = ({},),
    method: str = "gearwatch",
    years: int | None = None,
    presets_like: Gearbox | None = None,
) -> Study:
    """Evaluate presets or files, by default to the longest design life. Presets are rated like `presets_like`."""
    choices = {name: _choice(name, presets_like) for name in gearboxes}
    plain = {name: load_gearbox(choice, Path()) for name, choice in choices.items()}
    years = years or math.ceil(max(gearbox.design_life_years for gearbox in plain.values()))
    names_differ = len({gearbox.name for gearbox in plain.values()}) == len(plain)
    cases = []
    for name, choice in choices.items():
        for conditions in sweep:
            gearbox = _gearbox_under(choice, conditions)
            loads = _loads_under(spectrum, gearbox, conditions)
            label = gearbox.name if names_differ else name
            cases.append(Case(label, gearbox, conditions, loads, METHODS[method](gearbox, loads), years))
    remarks = (text for gearbox in plain.values() for text in (gearbox.caveat, *gearbox.warnings, *gearbox.notes))
    notes = [spectrum.hours_note, spectrum.caveat, *remarks]
    return Study(method, spectrum.name, years, cases, list(dict.fromkeys(filter(None, notes))))


def _choice(name: str, like: Gearbox | None) -> GearboxOptions:
    options = options_of(name)
    if like is None or options.preset is None:
        return options
    rating = {key: getattr(like, key) for key in ("rated_torque_knm", "rated_speed_rpm", "ratio", "efficiency")}
    return options.model_copy(update=rating)


def _gearbox_under(choice: GearboxOptions, conditions: Conditions) -> Gearbox:
    changes = oil_changes(conditions)
    choice = choice.model_copy(update={"dynamic_factor": conditions.get("dynamic_factor")})
    gearbox = load_gearbox(choice, Path(), changes)
    if changes and not any(isinstance(c.law, BearingLaw) and c.law.lubrication for c in gearbox.components):
        raise SettingsError(
            f"{choice.file}: the oil affects none of its bearings. Give them pitch_diameter_mm and fatigue_limit_kn."
        )
    return gearbox


def _loads_under(spectrum: Spectrum, gearbox: Gearbox, conditions: Conditions) -> Loads:
    if "oil_temperature" in conditions:
        spectrum = replace(spectrum, oil_temperature_c=None)
    loads = spectrum.on(gearbox)
    hours = conditions.get("full_load_hours")
    return loads if hours is None else with_full_load_hours(loads, float(hours))
