"""What changed one turbine's remaining life in a period: a repair, its oil, load, heat, or its gaps' estimate."""

import math
import sqlite3
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.heat.price import Pricing
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.loads import OIL_RANGE_C
from gearwatch.daemon.monthly._period import Period, next_midnight_us
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.wear import Wear
from gearwatch.daemon.units import YEAR_S

_LIVES_S = 1.0, 1e9 * YEAR_S  # Lives are held within these, so that each has a logarithm.


class Effects(NamedTuple):
    """The logarithm of the factor by which each cause changed a remaining life. Their sum is the whole change."""

    repair: float = 0.0
    oil: float = 0.0
    load: float = 0.0
    heat: float = 0.0
    gaps: float = 0.0


def effects(
    db: sqlite3.Connection, park: Park, name: str, history: History, period: Period, oil: Series | None
) -> Effects:
    """Go from the wear at the period's start to that at its end, one cause at a time.

    First the exchanged parts take their state at the end, and another oil brings its rates. Then come the measured
    damage and the forecast that has learned from it, which is load and heat. The rest is the change in
    the gaps' estimated damage.
    """
    before, after = history.wear_as_of(period.start_us), history.wear_as_of(period.end_us)
    if before is None or after is None:
        return Effects()
    start, end = Outlook.of(before), Outlook.of(after)

    def log_life(outlook: Outlook, added_s: float = 0.0) -> float:
        return math.log(np.clip(outlook.remaining_life(park.method.confidence) + added_s, *_LIVES_S))

    if _has_another_gearbox(history, before, after):
        return Effects(repair=log_life(end) - log_life(start))
    parts = slice(len(start.damage))
    exchanged = (after.since_us != before.since_us)[parts]
    repaired = replace(start, damage=np.where(exchanged, end.damage, start.damage))
    oiled = repaired if after.ledger.key == before.ledger.key else replace(repaired, rates=end.rates)
    old_gaps = np.where(exchanged, after.estimated[0, parts], before.estimated[0, parts])
    worn = replace(end, damage=after.measured[0, parts] + old_gaps)
    measured = Period(period.start_us, next_midnight_us(after.now_us))
    heat = log_life(end) - log_life(end, _life_lost_to_heat_s(db, park, name, history, measured, oil))
    return Effects(
        repair=log_life(repaired) - log_life(start),
        oil=log_life(oiled) - log_life(repaired),
        load=log_life(worn) - log_life(oiled) - heat,
        heat=heat,
        gaps=log_life(end) - log_life(worn),
    )


def _has_another_gearbox(history: History, before: Wear, after: Wear) -> bool:
    later = (c for c in history.plan.chapters if before.chapter.start_us < c.start_us <= after.chapter.start_us)
    return any(chapter.new_gearbox or chapter.exchanged for chapter in later)


def _life_lost_to_heat_s(
    db: sqlite3.Connection, park: Park, name: str, history: History, period: Period, oil: Series | None
) -> float:
    """How much longer the life would be, had the oil in the period been on average as warm as before it."""
    if oil is None:
        return 0.0
    plausible = (oil.measured_c >= OIL_RANGE_C[0]) & (oil.measured_c <= OIL_RANGE_C[1])
    first, end = oil.day[plausible].searchsorted([period.days.start, period.days.stop])
    earlier_c, own_c = oil.measured_c[plausible][:first], oil.measured_c[plausible][first:end]
    if not len(earlier_c) or not len(own_c):
        return 0.0
    first_day, warmer_k = period.days.start, own_c.mean() - earlier_c.mean()
    pricing, warm = Pricing(db, name, history.plan, first_day), np.array([[first_day, warmer_k, warmer_k]])
    price = pricing.price(CorrectedStore(db, park), warm, period.days.stop, first_day)
    return (price and price.rul_shortening_seconds) or 0.0
