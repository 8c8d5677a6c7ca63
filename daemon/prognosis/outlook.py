"""Reliability, remaining life and mission risk of a gearbox with given damage and damage rates."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.prognosis.wear import Wear, Wears
from gearwatch.daemon.units import SECOND_US, YEAR_S
from gearwatch.kernels import outlook
from gearwatch.kernels.arrays import Bools, Floats
from gearwatch.kernels.outlook import hazards as hazards


@lru_cache(maxsize=256)
def lives_of(gearbox: Gearbox) -> Floats:
    """A row for each component: Weibull shape, failure-free share and count."""
    return np.array([(c.weibull_shape, c.failure_free, c.count) for c in gearbox.components], dtype=np.float64)


@dataclass(frozen=True)
class Outlook:
    """The future of a gearbox that has survived until now, from its components' damage and forecast rates."""

    damage: Floats
    rates: Floats
    lives: Floats
    now_s: float

    @classmethod
    def of(cls, wear: Wear, factor: int = 0) -> "Outlook":
        """The outlook under one of the ledger's torque factors, by its position."""
        lives = lives_of(wear.chapter.gearbox)
        components = slice(len(lives))
        rates = wear.forecast.rates[factor, components]
        return cls(wear.damage[factor, components], rates, lives, wear.now_us / SECOND_US)

    @property
    def hazards(self) -> Floats:
        """The cumulative hazard of each component."""
        return hazards(self.damage, self.lives)

    def mission_risk(self, seconds: float) -> float:
        """The probability of a failure within so much calendar time."""
        return float(risk(outlook.added_hazards(self.damage, self.damage_ahead(seconds), self.lives)))

    def mission_risks(self, seconds: Floats) -> Floats:
        """The `mission_risk` for each of several times."""
        ahead = outlook.integrals_ahead(np.array([self.now_s]), seconds[None], self.rates.shape[1])[0] @ self.rates.T
        return risk(outlook.added_hazards(self.damage, ahead, self.lives))

    def damage_ahead(self, seconds: float) -> Floats:
        """The damage that each component is forecast to gain within so much time."""
        return outlook.expected_damage(self.rates, np.array([self.now_s]), np.array([seconds], float), np.ones(1))

    def remaining_life(self, confidence: float) -> float:
        """The seconds that the gearbox survives with this probability."""
        return outlook.remaining_life(self.damage, self.rates, self.lives, self.now_s, -math.log(confidence))

    def component_lives(self, confidence: float) -> Floats:
        """The remaining life of each component."""
        return outlook.component_lives(self.damage, self.rates, self.lives, self.now_s, -math.log(confidence))

    def miner_lives(self) -> Floats:
        """The seconds until each component has used its L10."""
        return outlook.miner_lives(self.damage, self.rates, self.now_s)


@dataclass(frozen=True)
class Outlooks:
    """An `Outlook` for each of several moments, which are the first axis of `damage`, `rates` and `now_s`."""

    damage: Floats
    rates: Floats
    lives: Floats
    now_s: Floats

    @classmethod
    def of(cls, wears: Wears, factor: int = 0) -> "Outlooks":
        """The outlooks under one of the ledger's torque factors, by its position."""
        lives = lives_of(wears.chapter.gearbox)
        own = np.s_[:, factor, : len(lives)]
        damage, rates = wears.measured[own] + wears.estimated[own], np.ascontiguousarray(wears.forecasts.rates[own])
        return cls(damage, rates, lives, wears.now_us / SECOND_US)

    def damage_ahead(self, seconds: Floats) -> Floats:
        """The damage that is forecast within each of some times, as moments × times × components."""
        horizons_s = np.repeat(seconds[None], len(self.now_s), axis=0)
        return outlook.integrals_ahead(self.now_s, horizons_s, self.rates.shape[-1]) @ self.rates.swapaxes(1, 2)

    def added_hazards(self, damage: Floats, ahead: Floats) -> Floats:
        """What more damage adds to each component's cumulative hazard."""
        return outlook.added_hazards(damage, ahead, self.lives)

    def remaining_lives(self, confidence: float, damage: Floats, scales: Floats) -> Floats:
        """The remaining life under several cases, such as calm and windy weather, as moments × cases.

        Each case has its own `damage`, and `scales` by which the forecast rates are multiplied.
        """
        cases = np.ascontiguousarray(damage), np.ascontiguousarray(scales)
        return outlook.remaining_lives(*cases, self.rates, self.lives, self.now_s, -math.log(confidence))

    def remaining_life(self, confidence: float) -> Floats:
        """The seconds that the gearbox survives with this probability."""
        return self.remaining_lives(confidence, self.damage[:, None], np.ones(self.damage[:, None].shape))[:, 0]

    def times_to(self, damage_left: Floats, wanted: Bools) -> Floats:
        """The seconds until each component has gained so much more damage.

        To save work, only the `wanted` components and those that may be the first are solved; the others are infinite.
        The seasons cancel over a year, so the first is among those that need the fewest whole years at their mean rate.
        """
        chosen = np.empty(damage_left.shape, np.bool_)
        chosen[:] = wanted
        if not wanted.all():
            with np.errstate(divide="ignore", invalid="ignore"):
                years = np.where(damage_left > 0, damage_left / (self.rates[..., 0] * YEAR_S) // 1, -1)
            chosen |= years == np.fmin.reduce(years, axis=1, keepdims=True)
        seconds = np.full(damage_left.shape, np.inf)
        seconds[chosen] = outlook.times_to(damage_left[chosen], self.rates[chosen], self.now_s[chosen.nonzero()[0]])
        return seconds


def risk(added_hazards: Floats) -> Floats:
    """The mission risk: the probability that any component fails, from the hazard that each adds (the last axis)."""
    return np.asarray(-np.expm1(-added_hazards.sum(axis=-1)))
