"""Splitting the ratio of two turbines' damage into running time, load and oil."""

import sqlite3
from dataclasses import replace
from typing import TypedDict

import numpy as np

from gearwatch.daemon.explain._bins import Bins
from gearwatch.daemon.explain._breakdown import Breakdown, law_of, oil_in_use, running
from gearwatch.daemon.explain._replay import chapters_in, replay
from gearwatch.daemon.park.loading import Park
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.laws import BearingLaw, Law


class Factors(TypedDict):
    """What each cause multiplies the damage by. Their product is the ratio."""

    time: float
    load: float
    oil: float


def factors(db: sqlite3.Connection, park: Park, own: Breakdown, other: Breakdown) -> Factors:
    """Why one turbine's damage differs from another's, which must be above 0.

    Time is the ratio of the running times. Oil is the damage over what the same loads would have done in the other's
    oil. Load is the rest: the ratio of the damage per running hour, had both had the same oil.
    """
    time = own.running_s / other.running_s
    if not own.damage:
        return Factors(time=time, load=0.0 if time else 1.0, oil=1.0)
    in_other_oil = _damage_in_oil_of(db, park, own, other)
    return Factors(time=time, load=in_other_oil / other.damage / time, oil=own.damage / in_other_oil)


def _damage_in_oil_of(db: sqlite3.Connection, park: Park, own: Breakdown, other: Breakdown) -> float:
    """The damage that one turbine's loads would have done with the other's oil, at the other's temperatures."""
    shifts_k = _shifts_k(own.oil_in_use, other.oil_in_use)
    damage = 0.0
    for chapter, period in chapters_in(other.plan, own.period):
        for batch in replay(db, park, own.turbine, period):
            if law := law_of(batch.gearbox, own.component):
                oil_c, wearing = oil_in_use(batch, law), running(batch, law)
                if oil_c is not None and shifts_k is not None:
                    oil_c[wearing] += shifts_k[own.oil_in_use.places(oil_c[wearing])]
                damage += float(batch.damage(_with_oil_of(law, law_of(chapter.gearbox, own.component)), oil_c).sum())
    return damage


def _shifts_k(own: Bins, other: Bins) -> Floats | None:
    """What to add to each bin of one turbine's temperatures to make them the other's, matched by rank.

    The coolest tenth of the running time gets the mean of the other's coolest tenth, and so on. So equal temperatures
    are not moved, however the loads differ, and the two turbines need not have run at the same times.
    """
    if not len(own.seconds) or not len(other.seconds):
        return None
    own_shares, other_shares = (np.append(0, bins.seconds.cumsum()) / bins.seconds.sum() for bins in (own, other))
    integral = np.interp(own_shares, other_shares, np.append(0, other.amounts.cumsum()))
    matched = np.diff(integral) * own.seconds.sum() / other.seconds.sum()
    return np.asarray((matched - own.amounts) / np.where(own.seconds > 0, own.seconds, 1.0))


def _with_oil_of(law: Law, other: Law | None) -> Law:
    """The other's law where it is the same bearing in another oil. Water in the oil is a factor of the life."""
    if not isinstance(law, BearingLaw) or not isinstance(other, BearingLaw):
        return law
    return other if replace(law, lubrication=other.lubrication, life_factor=other.life_factor) == other else law
