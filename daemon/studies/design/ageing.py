"""How a component, a stage or a gearbox fares from year to year."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.studies.design.methods import Element
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.renewal import expected_renewals


@dataclass(frozen=True)
class Ageing:
    """Both arrays are indexed by whole year, from 0."""

    hazard: Floats
    replacements: Floats
    """Expected so far, repeat failures included."""

    @property
    def reliability(self) -> Floats:
        return np.exp(-self.hazard)

    @property
    def risk_after_surviving(self) -> Floats:
        """The probability of a failure by the last year, given none up to this one: 1 - R(T) / R(j)."""
        return np.asarray(0.0 - np.expm1(self.hazard - self.hazard[-1]))

    @property
    def risk_in_year(self) -> Floats:
        """The probability of a failure in the year that ends here, given none before it."""
        return np.asarray(0.0 - np.expm1(-np.diff(self.hazard, prepend=0.0)))


def of_assembly(elements: Sequence[Element], years: int) -> Ageing:
    """A series system, which is replaced as a whole when any unit fails."""
    return _ageing(lambda age: np.sum([e.count * e.unit_hazard(age) for e in elements], axis=0), years, copies=1)


def of_units(element: Element, years: int) -> Ageing:
    """An element's units, each of which is replaced on its own."""
    return _ageing(element.unit_hazard, years, element.count)


def _ageing(hazard_at: Callable[[Floats], Floats], years: int, copies: int) -> Ageing:
    ages = np.arange(years + 1.0)
    return Ageing(copies * hazard_at(ages), copies * expected_renewals(lambda age: -np.expm1(-hazard_at(age)), ages))
