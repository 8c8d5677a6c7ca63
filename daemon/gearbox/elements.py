"""From a [[component]] table to its system elements, each with a life law."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.component_tables import (
    BearingTable,
    ComponentTable,
    FailureModeTable,
    GearTable,
    PowerLawTable,
    ToothTable,
    WeibullKeys,
)
from gearwatch.daemon.gearbox.description import Header
from gearwatch.daemon.gearbox.duty import equivalent_full_load_hours
from gearwatch.daemon.gearbox.failure_modes import CLASS_OF_MODE
from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.gearbox.oil import Oil
from gearwatch.daemon.gearbox.shafts import BearingLoad
from gearwatch.daemon.gearbox.stage_tables import PlanetaryStage
from gearwatch.daemon.gearbox.train import Motion, RunningStage, Train
from gearwatch.daemon.units import HOUR_S, YEAR_S
from gearwatch.kernels.equivalent_load import LoadFactors, equivalent_load_kn, spherical, tapered
from gearwatch.kernels.iso6336 import CURVE_RELIABILITY, PITTING, ROOT_BENDING, LifeCurve, Tail
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw, Law, PowerLaw
from gearwatch.kernels.weibull import damage_at


class _Weibull(NamedTuple):
    shape: float
    failure_free: float

    def unless(self, keys: WeibullKeys, around: "Surroundings | None" = None) -> "_Weibull":
        """These defaults, unless the file's head says otherwise, or the part's table, or above all park.toml."""
        shares = (
            (around.failure_free, keys.failure_free, around.header.failure_free) if around else (keys.failure_free,)
        )
        failure_free = next((share for share in shares if share is not None), self.failure_free)
        return _Weibull(keys.weibull_shape or self.shape, failure_free)

    def share_of_l10(self, hazard: float) -> float:
        return float(damage_at(hazard, self.shape, self.failure_free))


_BEARING = _Weibull(1.5, 0.05)  # The law behind ISO 281's factor a1.
_FLANK = _Weibull(1.3, 0.6)  # KISSsoft's values, as are the root's.
_ROOT = _Weibull(1.7, 0.875)
_POWER_LAW = _Weibull(1.5, 0.0)
_CONSTANT_RATE = _Weibull(1.0, 0.0)

_ARRANGEMENT_FACTORS = {"single": 1.0, "dual": 0.95, "triple": 0.9}  # Energiforsk 2016:279, Appendix 2.


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the file means for a component."""

    header: Header
    train: Train
    derived_loads: Mapping[str, BearingLoad]
    oil: Oil | None
    failure_free: float | None = None
    """The share that park.toml gives every part."""


def elements_of(table: ComponentTable, around: Surroundings) -> list[Component]:
    """The elements that count towards reliability: two for a gear with flank and root, none without a life."""
    if table.element_class == "C":
        return []
    if isinstance(table, BearingTable):
        return [replace(_bearing(table, around), designation=table.designation)]
    if isinstance(table, GearTable):
        return _gear(table, around)
    if isinstance(table, PowerLawTable):
        return [_power_law(table, around)]
    if isinstance(table, FailureModeTable) and table.failures_per_year:
        # A rate from the field holds from the first day, whatever share the parts are given.
        weibull, years = _CONSTANT_RATE.unless(table), around.header.design_life_years
        l10_years = years / weibull.share_of_l10(table.failures_per_year * years)
        return [_element(table, CalendarLaw(l10_years * YEAR_S / HOUR_S), weibull)]
    return []


def class_of(table: ComponentTable) -> str:
    """The class that a table states, or that of the failure mode which it covers."""
    covers = table.covers if isinstance(table, PowerLawTable | FailureModeTable) else None
    usual = "B" if isinstance(table, FailureModeTable) else "A1"
    return table.element_class or CLASS_OF_MODE.get(covers or "", usual)


def _element(table: ComponentTable, law: Law, weibull: _Weibull) -> Component:
    return Component(table.name, table.kind, law, *weibull, table.count or 1, table.stage, class_of(table))


def _stated(
    table: ComponentTable,
    reliability: float,
    exponent: float,
    weibull: _Weibull,
    header: Header,
    water_factor: float = 1.0,
) -> Component:
    """The element that has just this reliability after its design life on the standard duty, in dry oil."""
    hours = water_factor * equivalent_full_load_hours(exponent, header.design_life_years)
    law = PowerLaw(hours / weibull.share_of_l10(-math.log(reliability)), exponent)
    return replace(_element(table, law, weibull), stated_reliability=reliability)


def _power_law(table: PowerLawTable, around: Surroundings) -> Component:
    weibull = _POWER_LAW.unless(table, around)
    if table.reliability is not None:
        return _stated(table, table.reliability, table.life_exponent, weibull, around.header)
    assert table.l10_hours is not None
    return _element(table, PowerLaw(table.l10_hours, table.life_exponent), weibull)


def _count(table: ComponentTable, stage: RunningStage | None, place: str | None) -> int:
    """What stands on a planet is there once for each planet, unless the table counts more."""
    if place != "planet" or stage is None or not isinstance(stage.table, PlanetaryStage):
        return table.count or 1
    planets = stage.table.planets
    if table.count is not None and table.count % planets:
        raise SettingsError(
            f"count: {table.count} cannot be shared among {planets} planets. Count those of all planets."
        )
    return table.count or planets


def _bearing(table: BearingTable, around: Surroundings) -> Component:
    stage = around.train.stage_named(table.stage, "shaft") if table.shaft else None
    speed_rpm = table.speed_ratio and table.speed_ratio * around.header.rated_speed_rpm
    if stage and table.shaft:
        speed_rpm = stage.shaft_speed_rpm(table.shaft)
    count, ball = _count(table, stage, table.shaft), table.kind == "ball_bearing"
    weibull, water_factor = _BEARING.unless(table, around), around.oil.water_factor if around.oil else 1.0
    if table.reliability is not None:
        element = _stated(table, table.reliability, 3.0 if ball else 10 / 3, weibull, around.header, water_factor)
        return replace(element, count=count, speed_rpm=speed_rpm)

    assert table.dynamic_rating_kn is not None
    assert speed_rpm is not None
    listed = BearingLoad(table.radial_load_kn or 0.0, table.axial_load_kn or 0.0)
    load = listed if table.lists_load else around.derived_loads[table.name]
    rating_kn = table.dynamic_rating_kn * _ARRANGEMENT_FACTORS[table.arrangement or "single"]
    load_kn = _equivalent_load_kn(table, load)
    if not (load_kn or table.takes_radial):
        raise SettingsError(
            "takes_radial: leaves this bearing no load, since its shaft has no thrust. Give the gears' "
            "helix_angle_deg, or this bearing's axial_load_kn."
        )
    if not 0 < load_kn < rating_kn:
        key = "radial_load_kn" if table.lists_load else "dynamic_rating_kn"
        raise SettingsError(
            f"{key}: the load of {load_kn:.4g} kN is not between 0 and the rating of {rating_kn:.4g} kN. "
            "Check that both are in kN, and for one bearing."
        )
    lubrication = None
    if around.oil and table.mean_diameter_mm and table.fatigue_limit_kn:
        lubrication = around.oil.at_bearing(table.mean_diameter_mm, table.fatigue_limit_kn)
    law = BearingLaw(ball, rating_kn, load_kn, speed_rpm, lubrication, water_factor=water_factor)
    element = _element(table, law, weibull)
    return replace(element, count=count, speed_rpm=speed_rpm, radial_load_kn=load[0], axial_load_kn=load[1])


def _equivalent_load_kn(table: BearingTable, load: BearingLoad) -> float:
    if table.e and table.y1 and table.y2:
        return equivalent_load_kn(*load, spherical(table.e, table.y1, table.y2))
    if table.e and table.y:
        factors = LoadFactors(table.e, table.x, table.y) if table.x else tapered(table.e, table.y)
        return equivalent_load_kn(*load, factors)
    if load.axial_kn:
        key = "axial_load_kn" if table.lists_load else "takes_thrust"
        remedy = "e, x and y" if table.kind == "ball_bearing" else 'design = "tapered" or "spherical" and its factors'
        raise SettingsError(f"{key}: as described, this bearing carries radial load only. Give it {remedy}.")
    return load.radial_kn


def _gear(table: GearTable, around: Surroundings) -> list[Component]:
    header, stage, motion = around.header, None, None
    if table.member:
        stage = around.train.stage_named(table.stage, "member")
        if (motion := stage.motions.get(table.member)) is None:
            raise SettingsError(f"member: its stage has no {table.member}. Choose from {', '.join(stage.motions)}.")
    elif table.speed_ratio:
        motion = Motion(table.speed_ratio * header.rated_speed_rpm, table.meshes or 1)
    cycles_per_hour = 60 * motion.speed_rpm * motion.meshes if motion else None

    elements = []
    if table.reliability is not None:
        elements.append(_stated(table, table.reliability, PITTING.exponent, _FLANK.unless(table, around), header))
    for side, tooth, curve, usual in (
        ("flank", table.flank, PITTING, _FLANK),
        ("root", table.root, ROOT_BENDING, _ROOT),
    ):
        if tooth and cycles_per_hour:
            weibull = usual.unless(tooth, around)
            element = _element(table, _tooth_law(tooth, curve, header.gear_tail, cycles_per_hour, weibull), weibull)
            elements.append(replace(element, name=f"{table.name}_{side}", kind=f"gear_{side}", part=table.name))
    count, speed_rpm = _count(table, stage, table.member), motion.speed_rpm if motion else None
    return [replace(e, count=count, speed_rpm=speed_rpm, cycles_per_hour=cycles_per_hour) for e in elements]


def _tooth_law(tooth: ToothTable, curve: LifeCurve, tail: Tail, cycles_per_hour: float, weibull: _Weibull) -> CurveLaw:
    if tooth.limit_mpa and tooth.stress_mpa:
        limit_per_stress = tooth.limit_mpa / tooth.stress_mpa
    else:
        assert tooth.safety_factor is not None
        cycles = tooth.safety_hours * cycles_per_hour if tooth.safety_hours else curve.knee_cycles
        limit_per_stress = tooth.safety_factor / curve.life_factor(cycles, tail)
    return CurveLaw(
        cycles_per_hour=cycles_per_hour,
        knee_torque=curve.knee_torque(limit_per_stress),
        knee_cycles=curve.knee_cycles,
        exponent=curve.exponent,
        tail_exponent=curve.tail_exponent(tail),
        l10_per_curve_life=1 / weibull.share_of_l10(-math.log(CURVE_RELIABILITY)),
    )
