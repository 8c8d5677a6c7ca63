"""Load spectra: how long a gearbox runs at each torque and speed."""

from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.duty import DUTY_CASES, DUTY_YEARS
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.units import DAY_S, HOUR_S, YEAR_S
from gearwatch.kernels.arrays import Bools, Floats
from gearwatch.kernels.loads import Loads

_FULL_LOAD = 0.9
"""From this share of rated torque on, a case counts as full load: a measured one scatters around rated."""
_HIGHEST_TORQUE_RANGE = (0.05, 3.0)
_HIGHEST_SPEED_RANGE = (0.2, 2.0)


@dataclass(frozen=True)
class Spectrum:
    """The load cases of one year. The time that they leave is idle."""

    name: str
    hours_per_year: Floats
    torque: Floats
    """In kNm on the rotor shaft if `torque_in_knm`, else as a share of rated."""
    torque_in_knm: bool = False
    speed_rpm: Floats | None = None
    """Of the rotor. Without it, every case runs at rated speed."""
    oil_temperature_c: Floats | None = None

    def on(self, gearbox: Gearbox) -> Loads:
        """A year's loads as shares of this gearbox's rating."""
        torque = self.torque / gearbox.rated_torque_knm if self.torque_in_knm else self.torque
        speed = np.ones_like(torque) if self.speed_rpm is None else self.speed_rpm / gearbox.rated_speed_rpm
        for signal, shares, (least, most) in (
            ("torque", torque, _HIGHEST_TORQUE_RANGE),
            ("speed", speed, _HIGHEST_SPEED_RANGE),
        ):
            if not least <= shares.max(initial=0) <= most:
                raise SettingsError(
                    f"{self.name}: its highest {signal} is {shares.max(initial=0):.3g} times the rated one of "
                    f"{gearbox.name}. Check its unit, that it is the rotor's, and that the gearbox is of this size."
                )
        oil_c = np.full_like(torque, np.nan) if self.oil_temperature_c is None else self.oil_temperature_c
        return Loads(torque, speed, self.hours_per_year * HOUR_S, oil_c)


def table_3() -> Spectrum:
    """The base line of the Energiforsk report."""
    torque, hours = np.array(DUTY_CASES).T
    return Spectrum("Energiforsk Table 3", hours / DUTY_YEARS, torque)


def measured(turbine: str, seconds: Floats, torque_knm: Floats, speed_rpm: Floats, oil_c: Floats) -> Spectrum:
    """A year like a turbine's measured time, of which `seconds` includes the idle part."""
    name = f"{seconds.sum() / DAY_S:,.1f} measured days of turbine {turbine}"
    return Spectrum(name, seconds / seconds.sum() * YEAR_S / HOUR_S, torque_knm, True, speed_rpm, oil_c)


def at_full_load(loads: Loads, needed_by: str) -> Bools:
    """Which cases are at full load."""
    full = (loads.torque >= _FULL_LOAD) & (loads.speed > 0) & (loads.seconds > 0)
    if not full.any():
        raise SettingsError(
            f"{needed_by}: the spectrum has no time at {_FULL_LOAD:.0%} of rated torque or more. "
            "Leave the option out, or use another spectrum."
        )
    return full


def with_full_load_hours(loads: Loads, hours: float) -> Loads:
    """So many hours at full load in 20 years, and the other cases as they were, as in the report's Table 5."""
    full = at_full_load(loads, "--full-load-hours")
    stretch = hours / DUTY_YEARS * HOUR_S / loads.seconds[full].sum()
    return loads._replace(seconds=np.where(full, loads.seconds * stretch, loads.seconds))
