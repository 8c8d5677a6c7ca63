"""A load spectrum: how long a gearbox runs at each torque and speed in a year."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.units import HOUR_S, YEAR_S
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.loads import Loads

_HIGHEST_TORQUE_RANGE = (0.05, 3.0)
_HIGHEST_SPEED_RANGE = (0.2, 2.0)
HOURS_PER_YEAR = YEAR_S / HOUR_S
_ROUNDING = 0.002  # Of a year. It lets 8,760 hours be one.
_LEAST_LIKELY_SHARE = 0.5  # Turbines run for 70 to 95 % of the time.


class LoadCase(NamedTuple):
    """Torque and speed as shares of a gearbox's rating."""

    torque: float
    speed: float
    oil_temperature_c: float
    """NaN where the spectrum has none."""
    calendar_share: float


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
    caveat: str | None = None
    """Why a measured spectrum may be far from the site's long-term loads."""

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

    def cases_on(self, gearbox: Gearbox) -> tuple[LoadCase, ...]:
        """The whole year: the listed cases, and last the standstill that they leave."""
        torque, speed, seconds, oil_c = (column.tolist() for column in self.on(gearbox))
        listed = map(LoadCase, torque, speed, oil_c, (each / YEAR_S for each in seconds))
        return (*listed, LoadCase(0.0, 0.0, math.nan, max(1 - self.listed_share, 0.0)))

    @property
    def listed_share(self) -> float:
        """The share of a year that the cases add up to."""
        return float(self.hours_per_year.sum()) / HOURS_PER_YEAR

    @property
    def is_doubtful(self) -> bool:
        """Whether the cases fill so little of a year that they more likely stand for a shorter period."""
        return self.listed_share < _LEAST_LIKELY_SHARE

    @property
    def hours_note(self) -> str | None:
        """What it means that the hours do not add up to a year, if they do not."""
        if abs(self.listed_share - 1) <= _ROUNDING:
            return None
        hours = self.listed_share * HOURS_PER_YEAR
        listed = f"{self.name} lists {hours:,.0f} hours for a year of {HOURS_PER_YEAR:,.0f}."
        if hours > HOURS_PER_YEAR:
            return f"{listed} They all count."
        advice = " If they stand for less than a year, scale them up to one." if self.is_doubtful else ""
        return f"{listed} The other {HOURS_PER_YEAR - hours:,.0f} count as standstill, without damage.{advice}"
