"""The equivalent dynamic load P of a radial bearing (ISO 281), and the axial loads in a tapered pair."""

from typing import NamedTuple


class LoadFactors(NamedTuple):
    """P = Fr + y_below · Fa while Fa/Fr is at most e, and x · Fr + y · Fa beyond."""

    e: float
    x: float
    y: float
    y_below: float = 0.0


def tapered(e: float, y: float) -> LoadFactors:
    """The factors of a single-row tapered roller bearing."""
    return LoadFactors(e, 0.4, y)


def spherical(e: float, y1: float, y2: float) -> LoadFactors:
    """The factors of a spherical roller bearing."""
    return LoadFactors(e, 0.67, y2, y1)


def equivalent_load_kn(radial_kn: float, axial_kn: float, factors: LoadFactors) -> float:
    """The purely radial load that would give the same life."""
    if axial_kn <= factors.e * radial_kn:
        return radial_kn + factors.y_below * axial_kn
    return factors.x * radial_kn + factors.y * axial_kn


def induced_axial_kn(radial_kn: float, y: float) -> float:
    """The axial force with which a tapered bearing's radial load pushes its rings apart."""
    return 0.5 * radial_kn / y


def opposed_axial_kn(thrust_kn: float, induced_kn: float, opposite_induced_kn: float) -> tuple[float, float]:
    """The axial loads on the tapered bearing that takes a shaft's thrust, and on the one that opposes it."""
    carried_kn = max(induced_kn, opposite_induced_kn + thrust_kn)
    return carried_kn, carried_kn - thrust_kn
