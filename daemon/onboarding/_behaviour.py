"""What the behaviour of columns shows where no name says it: which is the power, its sign, and a dead link."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from gearwatch.daemon.onboarding.codes import find_codes, without
from gearwatch.daemon.onboarding.sizes import high, plateau
from gearwatch.kernels.arrays import Floats

LEAST_ROWS = 20

_CLOSELY = 0.7
_LEAST_DEAD_ROWS = 3
_MOST_STATES = 8
_LEAST_KW = 100
_LEAST_RATING_KW = 400


def follows(values: Floats, reference: Floats) -> float:
    """The rank correlation of two signals; 0 where they cannot show one."""
    rows = np.flatnonzero(~np.isnan(values + reference))
    rows = rows[:: max(len(rows) // 5000, 1)]
    if len(rows) < LEAST_ROWS or not (np.ptp(values[rows]) and np.ptp(reference[rows])):
        return 0.0
    ranks = np.array([np.searchsorted(np.sort(own[rows]), own[rows]) for own in (values, reference)])
    return float(np.asarray(np.corrcoef(ranks))[0, 1])


def like_power(names: Iterable[str], columns: Mapping[str, Floats]) -> list[str]:
    """The names whose values behave like a turbine's power among all the columns, those that level off first.

    Power passes through every level up to its rating, and grows with about the cube of the wind and of the speed. So
    at a quarter of its size those are already high. A speed at a quarter of its size goes with no power at all.
    """
    found = {}
    for name in (name for name in names if high(columns[name]) > _LEAST_KW and _has_all_levels(columns[name])):
        values = columns[name]
        others = [own for other, own in columns.items() if other != name and follows(values, own) > _CLOSELY]
        shares = [
            (_share_at_light_load(values, own), np.nanpercentile(own, 1) / high(own)) for own in others if high(own)
        ]
        levels_off = (plateau(values) or 0) > _LEAST_RATING_KW
        # A temperature is high at light load too, but never falls far.
        is_driven = any(share > 0.55 and lowest < 0.65 for share, lowest in shares)
        if (levels_off or is_driven) and not any(share < 0.1 for share, _ in shares):
            found[name] = levels_off
    return sorted(found, key=lambda name: not found[name])


def is_reversed(values: Floats, references: Iterable[Floats], kw_per_unit: float) -> bool:
    """Whether a power counts production as negative. `references` are the speeds and the wind."""
    if not _is_mainly_negative(values):
        return False
    turned = without_codes(-values)
    # A turbine that stands has a negative power too, but a small one that has nothing to do with the wind.
    is_large = high(turned) * kw_per_unit > _LEAST_KW or plateau(turned) is not None
    return (is_large and _has_all_levels(turned)) or any(follows(turned, own) > _CLOSELY for own in references)


def may_be_reversed(values: Floats) -> bool:
    """Whether a power is negative and passes through every level, as production does, whatever its size."""
    return _is_mainly_negative(values) and _has_all_levels(-values)


def dead_link_witness(power: Floats, columns: Mapping[str, Floats], temperatures: Collection[str]) -> str | None:
    """The first column that falls to 0 with the power and is otherwise never near it, as no standstill would explain.

    Unless it is one of the `temperatures`, all columns must fall with it, and it must behave like one: stay up in
    other standstills, and vary more than a voltage does.
    """
    all_zero = ~np.any([np.abs(own) > 0 for own in columns.values()], axis=0)
    for name, written in columns.items():
        zero = (power == 0) & (written == 0) & (all_zero | (name in temperatures))
        if np.count_nonzero(zero) < _LEAST_DEAD_ROWS:
            continue
        values = without_codes(np.where(zero, np.nan, written))
        known = ~np.isnan(values)
        if len(np.unique(values[known])) <= _MOST_STATES or not high(values):
            continue
        lowest = np.nanpercentile(values, 1) / high(values)
        like_a_temperature = lowest < 0.95 and np.count_nonzero(known & (power <= 0)) >= _LEAST_DEAD_ROWS
        if lowest > 0.3 and (name in temperatures or like_a_temperature):
            return name
    return None


def without_codes(values: Floats) -> Floats:
    """The values of what may be a power, with NaN for those that look like codes for a missing one."""
    return without(values, find_codes({"": values}, {"": "power"})[""])


def _is_mainly_negative(values: Floats) -> bool:
    levels = np.unique(values)  # A code for a missing value counts once.
    negative, positive = -levels[levels < 0], levels[levels > 0]
    return len(negative) >= LEAST_ROWS and bool(np.median(negative) >= 2 * high(positive[:-2]))


def _has_all_levels(values: Floats) -> bool:
    """Whether values often lie in each part of the lower half of their range, where a speed has a hole."""
    counts, _ = np.histogram(values[values > 0] / high(values), [0.03, 0.2, 0.35, 0.5])
    return bool(
        counts.min() > 0.015 * np.count_nonzero(values > 0) and counts.sum() > 0.1 * np.count_nonzero(values > 0)
    )


def _share_at_light_load(values: Floats, other: Floats) -> float:
    """Another signal where the values are light, as a share of it where they are heavy. NaN if that says nothing."""
    share, known = values / high(values), ~np.isnan(other)
    light, heavy = other[known & (share > 0.1) & (share < 0.4)], other[known & (share > 0.7) & (share < 0.97)]
    if not (len(light) and len(heavy)) or np.median(heavy) < 0.1 * high(other):
        return np.nan
    return float(np.median(light) / np.median(heavy))
