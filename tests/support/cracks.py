"""A brute-force twin of the pitting model: it steps Paris' law through time, and shares no code with gearwatch."""

import math

import numpy as np

EXPONENT = 5.42
# The sum of cycles · pressure^m in a year at the sun's pitch point, from the means of Table 2.
YEARLY_LOAD = 5.658e7 * math.exp(6.199 * EXPONENT) * math.gamma(1 + EXPONENT * 0.318)


def geometry_function(size_mm, friction, half_width_mm):
    """Eq. 10 of Dong, Moan and Gao, with Y = 1.12."""
    x = size_mm / half_width_mm
    c_d = (-1.497 - 0.383 * np.log(friction)) * x + 0.945 + 0.072 * np.log(friction)
    f = 0.72557 + 1.5377 * friction - 1.61666 * friction**2
    g = -0.16191 - 0.9862 * friction + 1.49067 * friction**2
    shear = 0.5318 * friction**2 - 0.0142 * friction + 0.3007
    return np.maximum(c_d, 0) * f * np.exp(g * x) * 1.12 * shear * np.sqrt(np.pi * size_mm)


def lognormal(rng, mean, std, count):
    variance = np.log(1 + (std / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), count)


def grow(size_mm, drive, friction, half_width_mm, critical_mm):
    """The sizes after C · cycles · pressure^m = `drive`, by midpoint steps of at most 5 % of the size."""
    size_mm, left = size_mm.copy(), drive.copy()
    moving = np.flatnonzero((left > 0) & (size_mm < critical_mm))
    while moving.size:
        size, contact = size_mm[moving], (friction[moving], half_width_mm[moving])
        speed = geometry_function(size, *contact) ** EXPONENT + 1e-300
        step = np.minimum(left[moving], 0.05 * size / speed)
        size_mm[moving] += step * geometry_function(size + step * speed / 2, *contact) ** EXPONENT
        left[moving] -= step
        moving = moving[(left[moving] > 0) & (size_mm[moving] < critical_mm[moving])]
    return size_mm


def table_2_gears(rng, draws, half_width_mm=0.235):
    """Growth rates, and rows of friction, half width and critical size."""
    factor = lognormal(rng, 1, 0.1, draws) * lognormal(rng, 1, 0.05, draws) * lognormal(rng, 1, 0.2, draws)
    rate = np.exp(rng.normal(-42.499, 0.85, draws)) * factor**EXPONENT
    flank = np.array([lognormal(rng, *pair, draws) for pair in [(0.05, 0.0025), (half_width_mm, 0.02), (0.3, 0.03)]])
    return rate, flank


def inspected_fleet(loads, *, draws, seed=1):
    """Whether each gear fails, and how often it is repaired, with an inspection between one load and the next."""
    rng = np.random.default_rng(seed)
    rate, flank = table_2_gears(rng, draws)
    size, repairs = rng.exponential(0.01, draws), np.zeros(draws)
    for load in loads[:-1]:
        size = grow(size, rate * load, *flank)
        found = (size < flank[2]) & (size >= rng.exponential(0.04, draws))
        size, repairs = np.where(found, rng.exponential(0.01, draws), size), repairs + found
    return grow(size, rate * loads[-1], *flank) >= flank[2], repairs


def critical_share(load, records, *, draws, half_width_mm=0.235, initial_mm=None, seed=1):
    """Of simulated Table 2 gears that agree with the records, the share with a critical crack, and its error.

    A load is a sum of cycles · pressure^m, and a record is a load and whether a crack was found and repaired then.
    """
    rng = np.random.default_rng(seed)
    rate, flank = table_2_gears(rng, draws, half_width_mm)
    size = lognormal(rng, *initial_mm, draws) if initial_mm else rng.exponential(0.01, draws)
    before = 0.0
    for then, repaired in records:
        size = grow(size, rate * (then - before), *flank)
        agrees = (size < flank[2]) & ((size >= rng.exponential(0.04, len(size))) == repaired)
        size, rate, flank, before = size[agrees], rate[agrees], flank[:, agrees], then
        if repaired:
            size = rng.exponential(0.01, len(size))
    share = np.mean(grow(size, rate * (load - before), *flank) >= flank[2])
    return share, np.sqrt(share * (1 - share) / len(size))
