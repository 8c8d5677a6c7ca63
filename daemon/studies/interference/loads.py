"""The stresses of a case's components, from the case's own load or from a tracked turbine's."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.studies.interference.case import ComponentTable, InterferenceCase
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.interference import MeasuredPart, Part


@dataclass(frozen=True)
class MeasuredTorque:
    """A turbine's rotor torque while it was producing, and for how long each value lasted."""

    turbine: str
    rated_knm: float
    torque_knm: Floats
    seconds: Floats

    @cached_property
    def levels(self) -> tuple[Floats, Floats]:
        """The different torques in kNm, rising, and each one's share of the time."""
        torque_knm, level = np.unique(self.torque_knm, return_inverse=True)
        return torque_knm, np.bincount(level, self.seconds / self.seconds.sum()).astype(np.float64)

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
    parts: dict[str, Part] = {}
    for component in case.components:
        strength = component.root_strength.strength_mpa if component.root_strength else component.strength_mpa
        assert strength is not None
        units = strength.mean, strength.std, component.count
        if measured:
            scale, exponent = _mpa_per_torque(component, case, measured), component.torque_exponent
            mean, std = (scale * moment for moment in measured.moments(exponent))
            parts[component.name] = MeasuredPart(mean, std, *units, stresses=scale * measured.levels[0] ** exponent)
        else:
            mean, std = _stress_mpa(component, case, origin)
            parts[component.name] = Part(mean, std, *units)
    return parts


def _mpa_per_torque(component: ComponentTable, case: InterferenceCase, measured: MeasuredTorque) -> float:
    """The stress over the torque in kNm raised to `torque_exponent`."""
    if component.root_stress:
        return component.root_stress.mpa_per_rotor_knm
    assert component.stress_mpa is not None
    stated_at_knm = case.torque_knm.mean if case.torque_knm else measured.rated_knm
    return component.stress_mpa.mean / math.pow(stated_at_knm, component.torque_exponent)


def _stress_mpa(component: ComponentTable, case: InterferenceCase, origin: str) -> tuple[float, float]:
    if given := component.stress_mpa:
        return given.mean, given.std
    assert component.root_stress is not None
    if case.torque_knm is None:
        raise SettingsError(
            f'{origin}: torque_knm: is missing, and the root stress of "{component.name}" needs it. '
            "Add torque_knm = { mean = …, std = … } above the components, or give --turbine."
        )
    mpa_per_knm = component.root_stress.mpa_per_rotor_knm
    return mpa_per_knm * case.torque_knm.mean, mpa_per_knm * case.torque_knm.std
