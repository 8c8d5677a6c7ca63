"""Life laws: how long one unit of a component lasts under a given load.

Every law is stated at rated torque and rated speed. `life_factor` multiplies the life that it gives.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Lubrication:
    """The oil at a bearing, and the bearing's data that ISO 281 needs for a_ISO."""

    viscosity_40c: float
    """In mm²/s. An oil known only by its running viscosity has that value here and in `viscosity_100c`."""
    viscosity_100c: float
    temperature_c: float
    """Used for samples that have no oil temperature."""
    contamination: tuple[float, float]
    """The constants c1 and c2 of the contamination factor eC."""
    pitch_diameter_mm: float
    fatigue_limit_kn: float


@dataclass(frozen=True)
class BearingLaw:
    """ISO 281: L10 = 10⁶ · a_ISO · (C/P)^p revolutions. Without `lubrication`, a_ISO is 1."""

    ball: bool
    dynamic_rating_kn: float
    load_kn: float
    """The equivalent dynamic load P."""
    speed_rpm: float
    lubrication: Lubrication | None = None
    life_factor: float = 1.0
    water_factor: float = 1.0
    """The share of its life that the water in the oil leaves."""


@dataclass(frozen=True)
class PowerLaw:
    """A life in revolutions that falls with a power of torque."""

    l10_hours: float
    exponent: float
    life_factor: float = 1.0


@dataclass(frozen=True)
class CurveLaw:
    """A life curve with a knee, such as ISO 6336's, over the share of rated torque.

    At a torque share t the curve allows `knee_cycles · (knee_torque / t)^exponent` load cycles, with `exponent`
    above the knee and `tail_exponent` below it. An infinite `tail_exponent` is an endurance limit.
    """

    cycles_per_hour: float
    knee_torque: float
    knee_cycles: float
    exponent: float
    tail_exponent: float
    l10_per_curve_life: float
    """ISO 6336 lives are 1 % lives; this factor makes them L10."""
    life_factor: float = 1.0


@dataclass(frozen=True)
class CalendarLaw:
    """A life in calendar time, whatever the load: a failure rate from the field."""

    l10_hours: float
    life_factor: float = 1.0


Law = BearingLaw | PowerLaw | CurveLaw | CalendarLaw
