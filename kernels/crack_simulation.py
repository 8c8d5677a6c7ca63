"""The lives of gears under a Weibull load, with inspection and repair: Eqs. 15 to 19 of Dong, Moan and Gao."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp

from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.crack_growth import Contact, CrackModel, Variable, resistance
from gearwatch.kernels.form import DesignPoint, design_point

_SLACK = 1.3


@dataclass(frozen=True)
class LimitState:
    """A crack model under contact pressures that follow a Weibull law with scale A and shape B."""

    crack: CrackModel
    cycles_per_year: Variable
    ln_scale_mpa: Variable
    inverse_shape: Variable

    @property
    def variables(self) -> tuple[Variable, ...]:
        """What a gear keeps for life, and its first crack, in the order of the rows of scores."""
        crack = self.crack
        flank = crack.friction, crack.half_width_mm, crack.initial_mm, crack.critical_mm
        return *flank, crack.ln_c, self.cycles_per_year, self.ln_scale_mpa, self.inverse_shape, *crack.pressure_factors


class Gears(NamedTuple):
    """Realisations of a limit state's variables."""

    contact: Contact
    initial_mm: Floats
    critical_mm: Floats
    yearly_growth: Floats
    """The resistance that a year uses up."""
    life_years: Floats
    """Until the crack is critical, without inspections."""


class Outcome(NamedTuple):
    """What became of each simulated gear."""

    failure_years: Floats
    repairs: Floats


class Estimate(NamedTuple):
    """A simulated mean."""

    value: float
    standard_error: float


def gears_at(state: LimitState, scores: Floats) -> Gears:
    """The gears that the columns of standard normal `scores` stand for."""
    values = [variable.at(row) for variable, row in zip(state.variables, scores, strict=True)]
    friction, half_width_mm, initial_mm, critical_mm, ln_c, cycles, ln_scale, inverse_shape, *factors = values
    m = state.crack.exponent
    ln_pressure = ln_scale + np.log(factors).sum(axis=0)
    yearly_growth = cycles * np.exp(ln_c + m * ln_pressure + gammaln(1 + m * np.maximum(inverse_shape, 0)))
    contact = Contact(friction, half_width_mm)
    life_years = resistance(state.crack, contact, initial_mm, critical_mm) / yearly_growth
    return Gears(contact, initial_mm, critical_mm, yearly_growth, life_years)


def first_order(state: LimitState, years: float) -> DesignPoint | None:
    """FORM for failure within so many years, without inspections."""
    # Eq. 15 as a ratio's logarithm has the same zeros, and is nearly linear in the scores.
    return design_point(lambda scores: np.log(gears_at(state, scores).life_years / years), len(state.variables))


class Simulation:
    """One set of simulated gears, on which inspection plans are compared.

    Failures are rare, so most gears are drawn around FORM's design points, and weighted back. A quarter is drawn
    as it comes, which bounds the weights at 4 whatever FORM has missed.
    """

    def __init__(self, state: LimitState, years: int, draws: int, seed: int) -> None:
        self._crack, self._years, self._seed = state.crack, years, seed
        points = [first_order(state, horizon) for horizon in (1, math.sqrt(years), years)]
        origin = np.zeros(len(state.variables))
        centres = np.array([origin, *(point.scores if point and point.index > 0 else origin for point in points)])
        scores = np.random.default_rng(seed).standard_normal((len(origin), draws))
        scores += centres[np.arange(draws) % len(centres)].T
        weights = np.exp(-logsumexp(centres @ scores - (centres**2).sum(axis=1, keepdims=True) / 2, axis=0))
        self._weights: Floats = weights / weights.sum()
        self._gears = gears_at(state, scores)
        initial_mm = self._gears.initial_mm
        self._first_slack_years = self._growth_years(np.arange(draws), initial_mm, _SLACK * initial_mm)

    def run(self, every_years: float | None) -> Outcome:
        """Inspect at this interval, if any. Each inspection has a new detection limit, each repair a new crack."""
        gears = self._gears
        draws = len(gears.life_years)
        failure_years, start_mm = gears.life_years.copy(), gears.initial_mm.copy()
        start_years, repairs = np.zeros(draws), np.zeros(draws)
        # Most cracks hardly grow. Until one outgrows `_SLACK`, a limit beyond that misses it, which saves the integral.
        slack_until = self._first_slack_years.copy()
        for number, now in enumerate(inspection_years(every_years, self._years), start=1):
            rng = np.random.default_rng([self._seed, number])
            limit_mm = self._crack.detectable_mm.draw(rng, draws)
            sound, visible = failure_years > now, limit_mm <= start_mm
            unsure = np.flatnonzero(sound & ~visible & ((slack_until <= now) | (limit_mm < _SLACK * start_mm)))
            visible[unsure] = start_years[unsure] + self._growth_years(unsure, start_mm, limit_mm) <= now

            found = np.flatnonzero(sound & visible)
            start_mm[found], start_years[found] = self._crack.repaired_mm.draw(rng, draws)[found], now
            failure_years[found] = now + self._growth_years(found, start_mm, gears.critical_mm)
            slack_until[found] = now + self._growth_years(found, start_mm, _SLACK * start_mm)
            repairs[found] += 1
        return Outcome(failure_years, repairs)

    def _growth_years(self, chosen: Ints, from_mm: Floats, to_mm: Floats) -> Floats:
        """How long the cracks of the chosen gears take from one size to another."""
        contact = Contact(*(values[chosen] for values in self._gears.contact))
        return resistance(self._crack, contact, from_mm[chosen], to_mm[chosen]) / self._gears.yearly_growth[chosen]

    def mean(self, values: Floats) -> Estimate:
        """The mean over all gears of a quantity that has a value for each simulated one."""
        mean = float(np.sum(self._weights * values))
        return Estimate(mean, math.sqrt(np.sum((self._weights * (values - mean)) ** 2)))

    def failure_probability(self, outcome: Outcome, years: float) -> Estimate:
        """The probability of a critical crack within so many years."""
        failed = outcome.failure_years <= years
        return Estimate(1.0, 0.0) if failed.all() else self.mean(failed.astype(np.float64))


def inspection_years(every_years: float | None, years: int) -> list[float]:
    """When the inspections fall. There is none at the end of the service life, where it could change nothing."""
    if every_years is None:
        return []
    return [number * every_years for number in range(1, math.ceil(years / every_years - 1e-9))]
