"""ISO 281's life modification factor a_ISO and what goes into it. Every formula takes scalars or arrays."""

import math
from typing import NamedTuple

import numpy as np

from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.laws import BearingLaw, Lubrication

KAPPA_RANGE = (0.1, 4.0)
KAPPA_BANDS = (0.4, 1.0)
"""Where the constants B and c of a_ISO change."""
KAPPA_EXPONENTS = (0.054381, 0.19087, 0.071739)
"""The constant c in each band."""
CONTAMINATION_EXPONENT = 0.68
FAST_RPM = 1000.0
"""Where the rated viscosity changes its formula, and steps by 2.3 %."""
SPEED_EXPONENTS = (0.83, 0.5)
"""Of the rated viscosity, below that speed and from it on."""
MAX_LOAD_RATIO = 5.0
A_ISO_RANGE = (0.1, 50.0)
ZERO_CELSIUS_K = 273.15
VISCOSITY_OFFSET = 0.7


class Contact(NamedTuple):
    """The constants of a bearing type: a_ISO = 0.1 · [1 − (A − B/κ^c)^film_exponent · x^load_exponent]^−slope."""

    life_exponent: float
    a: float
    b: tuple[float, float, float]
    film_exponent: float
    load_exponent: float
    slope: float


ROLLER = Contact(10 / 3, 1.5859, (1.3993, 1.2348, 1.2348), 1.0, 0.4, 9.185)
BALL = Contact(3.0, 2.5671, (2.2649, 1.9987, 1.9987), 0.83, 1 / 3, 9.3)


class OperatingPoint(NamedTuple):
    """A bearing under one load. Without lubrication data `kappa` and `contamination` are NaN and `a_iso` is 1."""

    kappa: Floats
    """The viscosity ratio itself, before the formulas clamp it to `KAPPA_RANGE`."""
    contamination: Floats
    a_iso: Floats
    l10_hours: Floats
    """With `life_factor`. Infinite without load or speed."""


def contact(*, ball: bool) -> Contact:
    return BALL if ball else ROLLER


def viscosity_line(viscosity_40c: float, viscosity_100c: float) -> tuple[float, float]:
    """The intercept and slope of ASTM D341's straight line: log2 log2(ν + 0.7) over log2 of the temperature in K."""
    at_40c, at_100c = (math.log2(math.log2(nu + VISCOSITY_OFFSET)) for nu in (viscosity_40c, viscosity_100c))
    slope = (at_100c - at_40c) / math.log2((100 + ZERO_CELSIUS_K) / (40 + ZERO_CELSIUS_K))
    return at_40c - slope * math.log2(40 + ZERO_CELSIUS_K), slope


def viscosity_at(temperature_c: Floats | float, viscosity_40c: float, viscosity_100c: float) -> Floats:
    """Kinematic viscosity in mm²/s, by ASTM D341."""
    intercept, slope = viscosity_line(viscosity_40c, viscosity_100c)
    viscosity: Floats = np.exp2(np.exp2(intercept + slope * np.log2(temperature_c + ZERO_CELSIUS_K))) - VISCOSITY_OFFSET
    return viscosity


def rated_viscosities(speed_rpm: Floats | float, pitch_diameter_mm: float) -> tuple[Floats, Floats]:
    """ν1 by the formula for slow bearings and by that for fast ones."""
    slow, fast = SPEED_EXPONENTS
    size = math.sqrt(pitch_diameter_mm)
    with np.errstate(divide="ignore"):
        return 45000 / size / np.power(speed_rpm, slow), 4500 / size / np.power(speed_rpm, fast)


def rated_viscosity(speed_rpm: Floats | float, pitch_diameter_mm: float) -> Floats:
    """The viscosity ν1 in mm²/s that a bearing needs for a full film. Infinite at rest."""
    return np.where(np.less(speed_rpm, FAST_RPM), *rated_viscosities(speed_rpm, pitch_diameter_mm))[()]


def contamination_terms(pitch_diameter_mm: float, constants: tuple[float, float]) -> tuple[float, float]:
    """The `growth` and `ceiling` in eC = min(growth · κ^0.68, 1) · ceiling."""
    c1, c2 = constants
    return c1 * math.pow(pitch_diameter_mm, 0.55), max(1 - c2 / math.cbrt(pitch_diameter_mm), 0.0)


def contamination_factor(kappa: Floats | float, pitch_diameter_mm: float, constants: tuple[float, float]) -> Floats:
    """The factor eC, from the constants c1 and c2 of the oil's cleanliness."""
    growth, ceiling = contamination_terms(pitch_diameter_mm, constants)
    factor: Floats = np.minimum(growth * np.clip(kappa, *KAPPA_RANGE) ** CONTAMINATION_EXPONENT, 1.0) * ceiling
    return factor


def _film_term(kappa: Floats | float, *, ball: bool) -> Floats:
    """The part of a_ISO's bracket that depends on κ alone."""
    kind = contact(ball=ball)
    clamped = np.clip(kappa, *KAPPA_RANGE)
    band = (clamped >= KAPPA_BANDS[0]).astype(np.intp) + (clamped >= KAPPA_BANDS[1])
    inner = kind.a - np.take(kind.b, band) * clamped ** -np.take(KAPPA_EXPONENTS, band)
    # The standard's rounded constants leave it a hair below 0 at κ = 0.1, where a_ISO is meant to be 0.1.
    term: Floats = np.maximum(inner, 0.0) ** kind.film_exponent
    return term


def life_modification(kappa: Floats | float, load_ratio: Floats | float, *, ball: bool) -> Floats:
    """a_ISO, from the viscosity ratio and `load_ratio` = eC · Cu / P."""
    kind = contact(ball=ball)
    least, most = A_ISO_RANGE
    bracket = 1 - _film_term(kappa, ball=ball) * np.minimum(load_ratio, MAX_LOAD_RATIO) ** kind.load_exponent
    # At light load the bracket passes through 0, long after a_ISO has reached its cap.
    a_iso: Floats = np.minimum(least * np.maximum(bracket, 0.1) ** -kind.slope, most)
    return a_iso


def _running_viscosity(lubrication: Lubrication, oil_temperature_c: Floats | float) -> Floats:
    """The oil's viscosity at the measured temperature, or at its assumed one where that is NaN."""
    temperature_c = np.where(np.isnan(oil_temperature_c), lubrication.temperature_c, oil_temperature_c)
    return viscosity_at(temperature_c, lubrication.viscosity_40c, lubrication.viscosity_100c)


def basic_life_hours(law: BearingLaw) -> float:
    """The life at rated torque and speed with a_ISO = 1, with `life_factor` and `water_factor`."""
    if law.load_kn == 0 or law.speed_rpm == 0:
        return math.inf
    revolutions = 1e6 * math.pow(law.dynamic_rating_kn / law.load_kn, contact(ball=law.ball).life_exponent)
    return law.life_factor * law.water_factor * revolutions / (60 * law.speed_rpm)


def operating_point(
    law: BearingLaw,
    torque: Floats | float = 1.0,
    speed: Floats | float = 1.0,
    oil_temperature_c: Floats | float = math.nan,
) -> OperatingPoint:
    """A bearing's lubrication and life at shares of rated torque and speed."""
    with np.errstate(divide="ignore", over="ignore"):
        basic_hours = basic_life_hours(law) / (np.power(torque, contact(ball=law.ball).life_exponent) * speed)
    oil = law.lubrication
    if oil is None:
        ones = np.ones_like(basic_hours)[()]
        return OperatingPoint(ones * math.nan, ones * math.nan, ones, basic_hours)
    needed = rated_viscosity(law.speed_rpm * speed, oil.pitch_diameter_mm)
    kappa = _running_viscosity(oil, oil_temperature_c) / needed
    contamination = contamination_factor(kappa, oil.pitch_diameter_mm, oil.contamination)
    load_kn = np.maximum(law.load_kn * torque, 1e-100)  # Without load the ratio is at its cap, or 0 with eC.
    a_iso = life_modification(kappa, contamination * oil.fatigue_limit_kn / load_kn, ball=law.ball)
    with np.errstate(over="ignore"):
        return OperatingPoint(kappa, contamination, a_iso, a_iso * basic_hours)
