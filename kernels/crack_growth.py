"""Growth of a surface crack in a gear flank. Lengths are in mm and pressures in MPa.

Equation numbers are those of Dong, Moan and Gao, OMAE2014-23807. Tracking uses this file, so it needs no scipy.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from gearwatch.kernels.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Variable:
    """An uncertain quantity, by its own mean and standard deviation. A normal or lognormal one may have no scatter."""

    distribution: Literal["normal", "lognormal", "exponential"]
    mean: float
    std: float

    @property
    def log_moments(self) -> tuple[float, float]:
        """The mean and standard deviation of a lognormal quantity's logarithm."""
        variance = math.log1p((self.std / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def at(self, score: Floats) -> Floats:
        """The values that have the same rank as these standard normal scores."""
        if self.distribution == "normal":
            return self.mean + self.std * score
        if self.distribution == "lognormal":
            centre, spread = self.log_moments
            return np.exp(centre + spread * score)
        from scipy.special import log_ndtr  # Only the study comes here.

        return -self.mean * log_ndtr(-score)

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        """Random values."""
        if self.distribution == "exponential":
            return rng.exponential(self.mean, count)
        return self.at(rng.standard_normal(count))

    def exceedance(self, size: Floats) -> Floats:
        """The probability that a lognormal or exponential quantity is larger than `size`."""
        if self.distribution == "exponential":
            return np.exp(-size / self.mean)
        centre, spread = self.log_moments
        if spread == 0:
            return (size < self.mean).astype(np.float64)
        erfc = np.vectorize(math.erfc, otypes=[np.float64])
        return np.asarray(erfc((np.log(size) - centre) / (spread * math.sqrt(2))) / 2)


@dataclass(frozen=True)
class CrackModel:
    """The variables of Table 2, but for the load. Crack sizes are half-lengths."""

    ln_c: Variable
    """Normal: the logarithm of Paris' constant."""
    exponent: float
    geometry_factor: float
    friction: Variable
    half_width_mm: Variable
    initial_mm: Variable
    critical_mm: Variable
    detectable_mm: Variable
    repaired_mm: Variable
    pressure_factors: tuple[Variable, ...]
    """Lognormal: the model uncertainties, which multiply the contact pressure."""

    @property
    def log_rate(self) -> Variable:
        """The logarithm of C times the pressure factors to the power m, which is normal."""
        factors = [factor.log_moments for factor in self.pressure_factors]
        mean = self.ln_c.mean + self.exponent * sum(centre for centre, _ in factors)
        return Variable("normal", mean, math.hypot(self.ln_c.std, *(self.exponent * spread for _, spread in factors)))


class Contact(NamedTuple):
    """Realisations of the quantities that shape the geometry function."""

    friction: Floats
    half_width_mm: Floats


def _correction_line(contact: Contact) -> tuple[Floats, Floats]:
    """The correction C_D of Eq. 9 at zero size, and its fall per mm."""
    ln_friction = np.log(contact.friction)
    return 0.945 + 0.072 * ln_friction, (1.497 + 0.383 * ln_friction) / contact.half_width_mm


def arrest_size_mm(contact: Contact) -> Floats:
    """The size at which C_D reaches zero and a crack stops. Infinite at a friction below 0.02, where C_D rises."""
    at_zero, fall_per_mm = _correction_line(contact)
    return np.divide(at_zero, fall_per_mm, out=np.full_like(fall_per_mm, np.inf), where=fall_per_mm > 0)


def resistance(model: CrackModel, contact: Contact, from_mm: Floats, to_mm: Floats) -> Floats:
    """The integral of G^-m da in Eq. 12: the C · cycles · pressure^m that grows a crack from one size to another.

    It is 0 where the crack is that large already, and infinite where it is arrested on the way.
    """
    friction, m = contact.friction, model.exponent
    at_zero, fall_per_mm = _correction_line(contact)
    shear = 0.5318 * friction**2 - 0.0142 * friction + 0.3007
    c_k_at_zero = 0.72557 + 1.5377 * friction - 1.61666 * friction**2
    c_k_decay_per_mm = (-0.16191 - 0.9862 * friction + 1.49067 * friction**2) / contact.half_width_mm

    # Gauss-Legendre in u = ln(a / C_D), where the integrand has no pole, neither at zero size nor at arrest.
    with np.errstate(all="ignore"):  # Arrested cracks give NaN, which is replaced below.
        first, last = (np.log(size / (at_zero - fall_per_mm * size)) for size in (from_mm, to_mm))
        half_span, total = (last - first) / 2, np.zeros(())
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            u = first + half_span * (1 + node)
            ratio = np.exp(u)
            c_d = at_zero / (1 + fall_per_mm * ratio)
            ln_term = (1 - m / 2) * u + (2 - 1.5 * m) * np.log(c_d) - m * c_k_decay_per_mm * ratio * c_d
            total = total + weight * np.exp(ln_term)
        scale = c_k_at_zero * model.geometry_factor * shear * math.sqrt(math.pi)
        integral = total * half_span / at_zero * scale**-m
    arrested = (at_zero - fall_per_mm * to_mm <= 0) | np.isnan(integral)
    return np.where(to_mm <= from_mm, 0.0, np.where(arrested, np.inf, integral))
