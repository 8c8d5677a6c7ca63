"""Synthetic wind over a park. It is a function of the time alone, so any stretch can be made at any moment."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.demo.settings import POSITIONS_M, ROTOR_DIAMETER_M
from gearwatch.daemon.units import DAY_S, HOUR_S, YEAR_S
from gearwatch.kernels.arrays import Floats, Ints

_THRUST_COEFFICIENT = 0.75
_WAKE_DECAY = 0.075
_DIRECTIONS = 72


class Weather(NamedTuple):
    """The undisturbed wind at hub height, and the air."""

    time_s: Floats
    speed_ms: Floats
    sector: Ints
    """Where the wind blows to, in steps of 5° from east."""
    air_c: Floats


def noise(time_s: Floats, seed: int, shortest_s: float, longest_s: float, waves: int) -> Floats:
    """A smooth signal with mean 0 and variance 1: waves of random period and phase."""
    random = np.random.RandomState(seed)  # Its stream is frozen, unlike Generator's.
    periods_s = np.exp(random.uniform(math.log(shortest_s), math.log(longest_s), waves))
    total = np.zeros(len(time_s))
    for period_s, phase in zip(periods_s, random.uniform(0, 1, waves), strict=True):
        turns = time_s / period_s + phase
        total += np.sin(math.tau * (turns - np.floor(turns)), dtype=np.float32)
    return total * math.sqrt(2 / waves)


def weather(time_s: Floats) -> Weather:
    """Mostly south-westerly, and strongest in mid-January."""
    winter = np.cos(math.tau * (time_s - 15 * DAY_S) / YEAR_S)
    east = 2.8 + 5.7 * noise(time_s, 1, 10 * HOUR_S, 20 * DAY_S, 40)
    north = 1.8 + 5.7 * noise(time_s, 2, 10 * HOUR_S, 20 * DAY_S, 40)
    sector = np.round(np.arctan2(north, east) / math.tau * _DIRECTIONS).astype(np.int64) % _DIRECTIONS
    air_c = 9 - 7 * winter + 3 * noise(time_s, 3, DAY_S, 10 * DAY_S, 8)
    return Weather(time_s, np.hypot(east, north) * (1 + 0.2 * winter), sector, air_c)


def wind_at(turbine: int, outside: Weather) -> Floats:
    """The wind speed at one turbine, behind the wakes of the others."""
    gusts = 1 + 0.06 * noise(outside.time_s, 100 + turbine, 20, 3 * HOUR_S, 8)
    return np.asarray(outside.speed_ms * _wake_factors()[turbine][outside.sector] * gusts)


@cache
def _wake_factors() -> Floats:
    """The share of the wind left to each turbine in each sector, by Jensen's wake model (Risø-M-2411, 1983)."""
    angle = np.arange(_DIRECTIONS) * math.tau / _DIRECTIONS
    offsets_m = np.array(POSITIONS_M)[:, None] - np.array(POSITIONS_M)
    behind_m = offsets_m @ np.stack([np.cos(angle), np.sin(angle)])
    aside_m = offsets_m @ np.stack([-np.sin(angle), np.cos(angle)])
    width_m = ROTOR_DIAMETER_M + 2 * _WAKE_DECAY * np.maximum(behind_m, 0)
    in_wake = (behind_m > 0) & (np.abs(aside_m) < (width_m + ROTOR_DIAMETER_M) / 2)
    deficits = in_wake * (1 - math.sqrt(1 - _THRUST_COEFFICIENT)) * (ROTOR_DIAMETER_M / width_m) ** 2
    return np.asarray(1 - np.sqrt((deficits**2).sum(axis=1)))
