"""What an excess of oil temperature has cost: the same days are booked again with the excess taken out."""

import sqlite3
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.heat.days import stored_entries
from gearwatch.daemon.ledger.booking import book
from gearwatch.daemon.ledger.loads import OIL_RANGE_C, windows
from gearwatch.daemon.ledger.plan import Tally, ledger_plans
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.donors import stored_totals, with_donors
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.store.samples import ALL_DAYS, SampleStore
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.laws import BearingLaw


class Price(NamedTuple):
    """For the bearing to which the heat added the most damage, counting all its units.

    That need not be the one that wears fastest: a fast bearing's film may stay thicker than a_ISO gives credit for.
    """

    component: str
    damage_factor: float
    life_lost_seconds: float
    """The added damage, as time at that bearing's mean rate."""
    rul_shortening_seconds: float | None
    """The gearbox's. Its forecast learns from the hot days too."""


def feels_heat(component: Component) -> bool:
    """Whether its life follows the oil's temperature, through a_ISO."""
    oil = component.law.lubrication if isinstance(component.law, BearingLaw) else None
    return oil is not None and oil.viscosity_100c < oil.viscosity_40c


class Pricing:
    """One alarm of one turbine. It keeps the days that it has booked, so that a new day costs one day's samples."""

    def __init__(self, db: sqlite3.Connection, turbine: str, plan: TurbinePlan, onset_day: int) -> None:
        self._db, self._turbine, self._plan, self.onset_day = db, turbine, plan, onset_day
        earlier = stored_entries(db, turbine, plan, range(ALL_DAYS.start, onset_day))
        self._before = {ledger: Totals.empty(ledger).plus(entries) for ledger, entries in earlier.items()}
        self._cooled = {ledger: entries[:0] for ledger, entries in earlier.items()}
        self._offsets_k: Floats = np.empty(0)

    def price(self, samples: SampleStore, warm: Floats, end_day: int, changed_day: int) -> Price | None:
        """Up to a day, given `Watch.warm` and the first day whose samples may have changed since the last call."""
        plan, days = self._plan, range(self.onset_day, end_day)
        components = plan.chapter_at(end_day * DAY_US - 1).gearbox.components
        if not (bearings := [index for index, component in enumerate(components) if feels_heat(component)]):
            return None
        self._book_cooled(samples, _daily_offsets_k(warm, days), changed_day)
        stored, chapters = stored_entries(self._db, self._turbine, plan, days), ledger_plans(plan)
        hot = [self._before[ledger].plus(stored[ledger]) for ledger in chapters]
        cool = [self._before[ledger].plus(self._cooled[ledger]) for ledger in chapters]

        def damage(totals: list[Totals]) -> Floats:
            """Since the onset. The chapters with any have the same parts, since a new gearbox ends an alarm."""
            added = [(own.sums - self._before[own.plan].sums)[index] for index, own in enumerate(totals)]
            return np.asarray(sum(sums[len(Tally) :][bearings] for sums in added if sums[Tally.MEASURED_S]))

        hot_damage, cool_damage = damage(hot), damage(cool)
        worst = int(np.argmax((hot_damage - cool_damage) * [components[index].count for index in bearings]))
        if not cool_damage[worst]:
            return None
        sums = cool[plan.chapters.index(plan.chapter_at(end_day * DAY_US - 1))].sums.sum(axis=0)
        rate = sums[len(Tally) + bearings[worst]] / sums[Tally.MEASURED_S]
        plan = with_donors(plan, stored_totals(self._db))
        hot_rul_s, cool_rul_s = (assess(plan, totals)["rul_seconds"] for totals in (hot, cool))
        return Price(
            component=components[bearings[worst]].name,
            damage_factor=float(hot_damage[worst] / cool_damage[worst]),
            life_lost_seconds=float((hot_damage[worst] - cool_damage[worst]) / rate),
            rul_shortening_seconds=None if hot_rul_s is None or cool_rul_s is None else cool_rul_s - hot_rul_s,
        )

    def _book_cooled(self, samples: SampleStore, offsets_k: Floats, changed_day: int) -> None:
        common = min(len(offsets_k), len(self._offsets_k), max(changed_day - self.onset_day, 0))
        same = int(np.argmin(np.append(offsets_k[:common] == self._offsets_k[:common], False)))
        days = range(self.onset_day + same, self.onset_day + len(offsets_k))
        parts = {
            ledger: [entries[: int(np.searchsorted(entries.start_us, days.start * DAY_US))]]
            for ledger, entries in self._cooled.items()
        }
        for window, rows in windows(samples, self._turbine, days):
            cooled = _cooled(rows, offsets_k[np.maximum(rows.start_us // DAY_US - self.onset_day, 0)])
            for ledger, entries in parts.items():
                entries.append(book(ledger, cooled, window))
        self._cooled, self._offsets_k = {ledger: _joined(entries) for ledger, entries in parts.items()}, offsets_k


def _daily_offsets_k(warm: Floats, days: range) -> Floats:
    """Each day's own excess. A day that was not compared has the smoothed one of the day before."""
    day = np.arange(days.start, days.stop)
    latest = warm[np.searchsorted(warm[:, 0], day, side="right") - 1]
    return np.where(latest[:, 0] == day, latest[:, 1], latest[:, 2])


def _cooled(rows: Rows, offsets_k: Floats) -> Rows:
    oil_c = rows.signals.get("oil_temperature_c")
    if oil_c is None:
        return rows
    plausible = (oil_c >= OIL_RANGE_C[0]) & (oil_c <= OIL_RANGE_C[1])
    return replace(rows, signals={**rows.signals, "oil_temperature_c": oil_c - offsets_k * plausible})


def _joined(parts: list[Entries]) -> Entries:
    columns = ((part.start_us, part.first_us, part.end_us, part.values) for part in parts)
    return Entries(*map(np.concatenate, zip(*columns, strict=True)))
