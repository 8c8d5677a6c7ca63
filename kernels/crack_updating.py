"""The probability of a critical crack under a known load, given what the inspections found.

It is a quadrature, not a simulation. The outer sum runs over the flank (friction, contact width, critical size) and
the growth rate, which a repair leaves as they are. Given those, a crack's size follows from its size at the start,
so each stretch between repairs is one inner integral over the rank of that size.

A crack's *place* is the resistance from a fixed size up to its own. It advances by rate · load, and a load is the sum
of cycles · pressure^m.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.crack_growth import Contact, CrackModel, Variable, arrest_size_mm, resistance

_FLANK_NODES = (2, 3, 3)
_RANK_NODES, _RANK_WEIGHTS = np.polynomial.legendre.leggauss(8)
# Crack sizes as shares of the largest, dense towards both ends; the share at _PIVOT is a half.
_SIZE_SHARES = 1 / (1 + np.exp(-np.linspace(-24, 12, 1081)))
_PIVOT = 720
# Tables run over the asinh of a place or the logit of a rank, both from -_REACH to _REACH.
_REACH = 36.0
_AXIS = np.linspace(-_REACH, _REACH, 3001)
_SMALLEST = 1e-15


class Record(NamedTuple):
    """An inspection after so much load. It found nothing, or a crack that was not yet critical and was repaired."""

    load: float
    repaired: bool


@dataclass(frozen=True)
class _StartingCrack:
    """The distribution of a crack's size in a new or a repaired flank, as tables with a row per flank."""

    logit_by_place: Floats
    place_by_logit: Floats


@dataclass(frozen=True)
class CrackTables:
    """What `critical_probability` needs of a model. The axes are flank, growth rate and starting crack."""

    weight: Floats
    rate: Floats
    critical_place: Floats
    miss_by_place: Floats
    new: _StartingCrack
    repaired: _StartingCrack


def tabulate(model: CrackModel) -> CrackTables:
    """The tables of a model: about 2 MB."""
    rules = [np.polynomial.hermite_e.hermegauss(count) for count in _FLANK_NODES]
    scores = [axis.reshape(-1, 1) for axis in np.meshgrid(*(nodes for nodes, _ in rules), indexing="ij")]
    flank_weight = np.einsum("i,j,k", *(weights for _, weights in rules)).reshape(-1, 1)
    contact = Contact(model.friction.at(scores[0]), model.half_width_mm.at(scores[1]))
    sizes_mm = np.minimum(model.critical_mm.at(scores[2]), arrest_size_mm(contact)) * _SIZE_SHARES

    # Summed outwards from the middle, because the resistance has a pole at either end.
    steps = resistance(model, contact, sizes_mm[:, :-1], sizes_mm[:, 1:])
    below, above = np.cumsum(steps[:, _PIVOT - 1 :: -1], axis=1), np.cumsum(steps[:, _PIVOT:], axis=1)
    unit = below[:, 9:10]
    places = np.hstack([-below[:, ::-1], np.zeros_like(unit), above]) / unit

    rate_scores = _rate_scores(model, len(sizes_mm))
    return CrackTables(
        weight=(flank_weight * np.exp(-(rate_scores**2) / 2))[..., None],
        rate=(np.exp(model.log_rate.at(rate_scores)) / unit)[..., None],
        critical_place=places[:, -1:, None],
        miss_by_place=_on_axis(np.arcsinh(places), model.detectable_mm.exceedance(sizes_mm)),
        new=_starting_crack(model.initial_mm, sizes_mm, places),
        repaired=_starting_crack(model.repaired_mm, sizes_mm, places),
    )


def critical_probability(tables: CrackTables, load: float, records: Sequence[Record]) -> float:
    """The probability that the crack is critical after `load`, given `records` in their order.

    Records that the model holds impossible cannot update it, and are passed over.
    """
    weight, crack, repaired_at = tables.weight, tables.new, 0.0
    missed: list[float] = []
    for record in records:
        if not record.repaired:
            missed.append(record.load - repaired_at)
            continue
        found = record.load - repaired_at
        updated = weight * _chance(tables, crack, 0.0, _sound_share(tables, crack, found), missed, found)
        if updated.sum() > 0:
            weight = updated / updated.sum()
        crack, repaired_at, missed = tables.repaired, record.load, []

    sound_now = _sound_share(tables, crack, load - repaired_at)
    if missed:
        sound_then = np.maximum(_sound_share(tables, crack, missed[-1]), sound_now)
        critical = np.sum(weight * _chance(tables, crack, sound_now, sound_then, missed))
        total = critical + np.sum(weight * _chance(tables, crack, 0.0, sound_now, missed))
        if total > 0:
            return float(critical / total)
    return float(np.sum(weight * (1 - sound_now)) / weight.sum())


def _rate_scores(model: CrackModel, flanks: int) -> Floats:
    """Evenly spaced normal scores of the growth rate, shifted from flank to flank so that they leave no wide gaps.

    The scatter of the starting crack is what makes the integrand smooth, so less of it needs finer steps.
    """
    scatter = min(size.std / size.mean for size in (model.initial_mm, model.repaired_mm))
    step = min(max(0.6 * scatter, 0.01), 0.2)
    shift = np.arange(flanks).reshape(-1, 1) * (5**0.5 - 1) / 2 % 1
    return np.asarray(np.arange(-5.0, 6.5, step) + step * shift)


def _sound_share(tables: CrackTables, crack: _StartingCrack, load: float) -> Floats:
    """The share of starting cracks that are not critical after a load."""
    logit = _look_up(crack.logit_by_place, np.arcsinh(tables.critical_place - tables.rate * load))
    return np.where(logit > np.log(2 * _SMALLEST), 1 / (1 + np.exp(-logit)), 0.0)


def _chance(
    tables: CrackTables,
    crack: _StartingCrack,
    low: Floats | float,
    high: Floats,
    missed: Sequence[float],
    found: float | None = None,
) -> Floats:
    """The probability of a starting crack between two ranks that is missed after some loads, and found after one."""
    rank = np.clip(low + (high - low) * (1 + _RANK_NODES) / 2, _SMALLEST, 1 - _SMALLEST)
    start = np.sinh(_look_up(crack.place_by_logit, np.log(rank / (1 - rank))))
    chance = (high - low) * _RANK_WEIGHTS / 2
    for load in missed:
        chance *= _look_up(tables.miss_by_place, np.arcsinh(start + tables.rate * load))
    if found is not None:
        chance *= 1 - _look_up(tables.miss_by_place, np.arcsinh(start + tables.rate * found))
    return np.asarray(chance.sum(axis=-1, keepdims=True))


def _starting_crack(size: Variable, sizes_mm: Floats, places: Floats) -> _StartingCrack:
    larger = np.clip(size.exceedance(sizes_mm), _SMALLEST, 1 - _SMALLEST)
    logit = np.log((1 - larger) / larger)
    return _StartingCrack(_on_axis(np.arcsinh(places), logit), _on_axis(logit, np.arcsinh(places)))


def _on_axis(x: Floats, y: Floats) -> Floats:
    return np.array([np.interp(_AXIS, row_x, row_y) for row_x, row_y in zip(x, y, strict=True)])


def _look_up(table: Floats, x: Floats) -> Floats:
    """Interpolate each flank's row of a table at that flank's values of `x`."""
    position = np.clip((x + _REACH) * ((len(_AXIS) - 1) / (2 * _REACH)), 0, len(_AXIS) - 1.001)
    index = position.astype(np.int64)
    position -= index
    index += np.arange(0, table.size, len(_AXIS))[:, None, None]
    left: Floats = table.take(index)
    return left + position * (table.take(index + 1) - left)
