"""The two ways from a gearbox and a year's loads to the Weibull laws of its elements over calendar time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.gearbox.model import Component, Gearbox
from gearwatch.daemon.studies.design.spectrum import at_full_load
from gearwatch.daemon.units import YEAR_S
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.laws import CalendarLaw, CurveLaw
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.rates import exact_damage_rates
from gearwatch.kernels.weibull import damage_at, hazard

# Energiforsk report 2016:279: Eq. A1.4 is R = exp(-(a1 / 3.85)^(10/6)), and section 2.2 caps R.
_REPORT_SHAPE = 10 / 6
_REPORT_SCALE = 3.85
_REPORT_CAP = 0.99


@dataclass(frozen=True)
class Element:
    """`count` like units that age steadily."""

    name: str
    stage: str | None
    count: int
    damage_per_year: float
    weibull_shape: float
    failure_free: float

    def unit_hazard(self, years: Floats) -> Floats:
        """The cumulative hazard of one unit."""
        return hazard(self.damage_per_year * years, self.weibull_shape, self.failure_free)


def gearwatch_elements(gearbox: Gearbox, loads: Loads) -> list[Element]:
    """The model that tracking uses: Miner's sum over every case, and each component's own Weibull law."""
    return [_as_tracked(*pair) for pair in zip(gearbox.components, _damage_per_year(gearbox, loads), strict=True)]


def energiforsk_elements(gearbox: Gearbox, loads: Loads) -> list[Element]:
    """The report's model: the full-load case alone, one Weibull shape, and no part better than 0.99."""
    full = at_full_load(loads, "--method energiforsk")
    damage = _damage_per_year(gearbox, loads._replace(seconds=np.where(full, loads.seconds, 0.0)))
    years, elements = gearbox.design_life_years, {}
    for component, per_year in zip(gearbox.components, damage, strict=True):
        name = component.part or component.name  # A gear counts once, not as flank and root.
        if isinstance(component.law, CalendarLaw):
            elements[name] = _as_tracked(component, per_year)
            continue
        if component.stated_reliability is not None or isinstance(component.law, CurveLaw):
            final_hazard = -math.log(component.stated_reliability or _REPORT_CAP)
        else:
            final_hazard = (per_year * years / _REPORT_SCALE) ** _REPORT_SHAPE
        final_damage = float(damage_at(max(final_hazard, -math.log(_REPORT_CAP)), _REPORT_SHAPE, 0.0))
        elements[name] = Element(name, component.stage, component.count, final_damage / years, _REPORT_SHAPE, 0.0)
    return list(elements.values())


METHODS: dict[str, Callable[[Gearbox, Loads], list[Element]]] = {
    "gearwatch": gearwatch_elements,
    "energiforsk": energiforsk_elements,
}


def _as_tracked(part: Component, damage_per_year: float) -> Element:
    return Element(part.name, part.stage, part.count, damage_per_year, part.weibull_shape, part.failure_free)


def _damage_per_year(gearbox: Gearbox, loads: Loads) -> list[float]:
    laws = [component.law for component in gearbox.components]
    rates = exact_damage_rates(laws, loads.torque, loads.speed, loads.oil_temperature_c)
    return [
        float(rate[0] * YEAR_S if isinstance(law, CalendarLaw) else rate @ loads.seconds)
        for law, rate in zip(laws, rates.T, strict=True)
    ]
