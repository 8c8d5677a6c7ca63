"""Fitting a gearbox to another turbine, and the factors on its loads and lives."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.description import RatingKeys
from gearwatch.daemon.gearbox.faults import given
from gearwatch.daemon.gearbox.model import Component, Gearbox
from gearwatch.daemon.settings.toml import nearest
from gearwatch.kernels.gear_forces import MeshForce
from gearwatch.kernels.laws import BearingLaw, CurveLaw, PowerLaw

_SAME_SPEED = 0.01


def rescaled(gearbox: Gearbox, rating: RatingKeys) -> Gearbox:
    """The same design at another rating: each part is as heavily loaded at the new rated torque as at the old.

    Speeds follow the rotor's. The last stage makes up a new ratio, as it does between a gearbox's variants.
    """
    if not given(rating, "rated_torque_knm", "rated_power_kw", "rated_speed_rpm", "ratio", "efficiency", "speed_curve"):
        return gearbox
    speed_rpm, efficiency = rating.rated_speed_rpm or gearbox.rated_speed_rpm, rating.efficiency or gearbox.efficiency
    ratio = _possible_ratio(gearbox, rating.ratio or gearbox.ratio)
    faster, output_rpm = speed_rpm / gearbox.rated_speed_rpm, gearbox.rated_speed_rpm * gearbox.ratio

    def speed_factor(component: Component) -> float:
        on_output_shaft = math.isclose(component.speed_rpm or 0, output_rpm, rel_tol=_SAME_SPEED)
        return faster * ratio / gearbox.ratio if on_output_shaft else faster

    resized = bool(given(rating, "rated_torque_knm", "rated_power_kw"))
    scaled = replace(
        gearbox,
        rated_torque_knm=rating.torque_knm(speed_rpm, efficiency, otherwise_kw=gearbox.rated_power_kw),
        rated_speed_rpm=speed_rpm,
        ratio=ratio,
        efficiency=efficiency,
        components=tuple(_sped_up(component, speed_factor(component)) for component in gearbox.components),
        stages=(),  # Their torques and forces belong to the original size.
        resized=gearbox.resized or resized,
        rated_torque_stated=rating.rated_torque_knm is not None if resized else gearbox.rated_torque_stated,
    )
    if rating.speed_curve is not None:
        return replace(scaled, speed_curve=rating.checked_speed_curve(scaled.rated_power_kw, speed_rpm))
    more_power = scaled.rated_power_kw / gearbox.rated_power_kw
    return replace(scaled, speed_curve=tuple((kw * more_power, rpm * faster) for kw, rpm in gearbox.speed_curve))


def _possible_ratio(gearbox: Gearbox, ratio: float) -> float:
    lowest, highest = gearbox.ratio_range
    if lowest <= ratio <= highest:
        return ratio
    least = f"{math.ceil(10 * lowest) / 10:g}"
    possible = f"{least} or more" if math.isinf(highest) else f"{least} to {math.floor(10 * highest) / 10:g}"
    raise SettingsError(
        f"ratio: is {ratio:g}, but with other gears in the last stage these stages give only {possible}. "
        "Give generator speed / rotor speed, or describe the turbine's own stages in a gearbox file."
    )


def _sped_up(component: Component, factor: float) -> Component:
    """Lives in revolutions stay. So does a stated reliability, which is a requirement in years."""
    law = component.law
    if isinstance(law, BearingLaw):
        law = replace(law, speed_rpm=law.speed_rpm * factor)
    elif isinstance(law, CurveLaw):
        law = replace(law, cycles_per_hour=law.cycles_per_hour * factor)
    elif isinstance(law, PowerLaw) and component.stated_reliability is None:
        law = replace(law, l10_hours=law.l10_hours / factor)
    return replace(
        component,
        law=law,
        speed_rpm=_times(component.speed_rpm, factor),
        cycles_per_hour=_times(component.cycles_per_hour, factor),
    )


def with_dynamic_factor(gearbox: Gearbox, factor: float) -> Gearbox:
    """The gearbox whose parts feel `factor` times the torque."""
    stages = [replace(s, force=s.force and MeshForce(*(factor * kn for kn in s.force))) for s in gearbox.stages]
    return replace(gearbox, components=tuple(_loaded(c, factor) for c in gearbox.components), stages=tuple(stages))


def _loaded(component: Component, factor: float) -> Component:
    law = component.law
    if isinstance(law, BearingLaw):
        law = replace(law, load_kn=law.load_kn * factor)
    elif isinstance(law, CurveLaw):
        law = replace(law, knee_torque=law.knee_torque / factor)
    elif isinstance(law, PowerLaw):
        law = replace(law, l10_hours=law.l10_hours / factor**law.exponent)
    return replace(
        component,
        law=law,
        radial_load_kn=_times(component.radial_load_kn, factor),
        axial_load_kn=_times(component.axial_load_kn, factor),
    )


def with_life_factors(gearbox: Gearbox, overall: float, by_name: Mapping[str, float]) -> Gearbox:
    """Multiply every life by `overall`, and by its own factor. A gear's name stands for its flank and its root."""
    known = list(dict.fromkeys(name for c in gearbox.components for name in (c.name, c.part) if name))
    for name in by_name:
        if name not in known:
            raise SettingsError(f'life_factors: no component is named "{name}". {nearest(name, known)}.')
    components = [
        replace(c, law=replace(c.law, life_factor=overall * by_name.get(c.name, by_name.get(c.part or "", 1.0))))
        for c in gearbox.components
    ]
    return replace(gearbox, components=tuple(components))


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
