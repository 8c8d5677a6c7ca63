"""The load spectra of a design study: the report's, a tracked turbine's, and variations of them."""

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.duty import DUTY_CASES, DUTY_YEARS
from gearwatch.daemon.park.spectrum import Spectrum as Spectrum
from gearwatch.daemon.units import DAY_S, HOUR_S, YEAR_S
from gearwatch.kernels.arrays import Bools, Floats
from gearwatch.kernels.loads import Loads

_FULL_LOAD = 0.9
"""From this share of rated torque on, a case counts as full load: a measured one scatters around rated."""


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
