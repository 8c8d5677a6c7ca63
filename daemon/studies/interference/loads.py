"""The stresses of a case's components, from the case's own load or from a tracked turbine's."""

import math
from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.studies.interference.case import ComponentTable, InterferenceCase
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.interference import Part


@dataclass(frozen=True)
class MeasuredTorque:
    """A turbine's rotor torque while it was producing, and for how long each value lasted."""

    turbine: str
    rated_knm: float
    torque_knm: Floats
    seconds: Floats

    def moments(self, exponent: float = 1.0) -> tuple[float, float]:
        """The mean and standard deviation over time of a power of the torque."""
        values = self.torque_knm**exponent
        mean = float(np.average(values, weights=self.seconds))
        return mean, math.sqrt(np.average((values - mean) ** 2, weights=self.seconds))


def producing_torque(turbine: str, rated_knm: float, torque_knm: Floats, seconds: Floats) -> MeasuredTorque:
    """A tracked spectrum without its idle time, which is no load."""
    producing = (torque_knm > 0) & (seconds > 0)
    if not producing.any():
        raise UserError(f'Turbine "{turbine}" has no stored sample under load. Ingest more data, or choose another.')
    return MeasuredTorque(turbine, rated_knm, torque_knm[producing], seconds[producing])


def parts_of(case: InterferenceCase, origin: str, measured: MeasuredTorque | None) -> dict[str, Part]:
    """Each component's stress and strength, by its name."""
    parts = {}
    for component in case.components:
        strength = component.root_strength.strength_mpa if component.root_strength else component.strength_mpa
        assert strength is not None
        stress = _stress_mpa(component, case, origin, measured)
        parts[component.name] = Part(*stress, strength.mean, strength.std, component.count)
    return parts


def _stress_mpa(
    component: ComponentTable, case: InterferenceCase, origin: str, measured: MeasuredTorque | None
) -> tuple[float, float]:
    if given := component.stress_mpa:
        if measured is None:
            return given.mean, given.std
        stated_at_knm = case.torque_knm.mean if case.torque_knm else measured.rated_knm
        scale = given.mean / stated_at_knm**component.torque_exponent
        mean, std = measured.moments(component.torque_exponent)
        return scale * mean, scale * std

    assert component.root_stress is not None
    if measured:
        mean, std = measured.moments()
    elif case.torque_knm:
        mean, std = case.torque_knm.mean, case.torque_knm.std
    else:
        raise SettingsError(
            f'{origin}: torque_knm: is missing, and the root stress of "{component.name}" needs it. '
            "Add torque_knm = { mean = …, std = … } above the components, or give --turbine."
        )
    return component.root_stress.mpa_per_rotor_knm * mean, component.root_stress.mpa_per_rotor_knm * std
