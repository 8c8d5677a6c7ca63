"""Reliability, remaining life and mission risk of a gearbox with given damage and damage rates."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.prognosis.wear import Wear
from gearwatch.daemon.units import SECOND_US
from gearwatch.kernels import outlook, weibull
from gearwatch.kernels.arrays import Floats


@lru_cache(maxsize=256)
def lives_of(gearbox: Gearbox) -> Floats:
    """A row for each component: Weibull shape, failure-free share and count."""
    return np.array([(c.weibull_shape, c.failure_free, c.count) for c in gearbox.components], dtype=np.float64)


def hazards(damage: Floats, lives: Floats) -> Floats:
    """The cumulative hazard of each component, with all its units."""
    shape, failure_free, count = lives.T
    result: Floats = count * weibull.hazard(damage, shape, failure_free)
    return result


@dataclass(frozen=True)
class Outlook:
    """A gearbox that has survived until now."""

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
        return -math.expm1(-outlook.added_hazard(self.damage, self.rates, self.lives, self.now_s, seconds))

    def added_hazards(self, seconds: float) -> Floats:
        """What each component adds to its cumulative hazard within so much calendar time."""
        return hazards(self.damage + self.damage_ahead(seconds), self.lives) - self.hazards

    def damage_ahead(self, seconds: float) -> Floats:
        """What each component adds to its damage."""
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
