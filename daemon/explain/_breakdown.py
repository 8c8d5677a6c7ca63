"""One component's measured damage in a period, split by torque, by month and by oil temperature."""

import sqlite3
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.explain._bins import Bins, round_width
from gearwatch.daemon.explain._replay import Batch, Period, replay
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.units import HOUR_S
from gearwatch.kernels.arrays import Bools, Floats
from gearwatch.kernels.laws import BearingLaw, CalendarLaw, Law

_TORQUE_BINS = 10
_OIL_BIN_K, _FINE_OIL_BIN_K = 5.0, 0.1


class TorqueProfile(NamedTuple):
    """The hours in which a component wore, and its measured damage, by rotor torque. There is one more edge."""

    edges_knm: Floats
    hours: Floats
    damage: Floats


def torque_profile(
    db: sqlite3.Connection, park: Park, turbine: str, component: str, start_us: int, end_us: int
) -> TorqueProfile:
    """A component's hours and damage by torque, from the samples of one period alone. No data gives no bins."""
    bins = _torque_bins(park.plan_for(turbine).chapter_at(max(start_us, end_us - 1)).gearbox)
    for batch in replay(db, park, turbine, Period(start_us, end_us)):
        if law := law_of(batch.gearbox, component):
            wearing = running(batch, law)
            bins.add(batch.torque_knm[wearing], batch.measured.loads.seconds[wearing], batch.damage(law)[wearing])
    return TorqueProfile(bins.edges, bins.seconds / HOUR_S, bins.amounts)


class Breakdown:
    """The sums over a period of one turbine. Each of the bins holds running time and, as its amount, damage."""

    def __init__(self, db: sqlite3.Connection, park: Park, turbine: str, component: str, period: Period) -> None:
        self.turbine, self.component, self.period = turbine, component, period
        self.plan = park.plan_for(turbine)
        self.gearbox = self.plan.chapter_at(period.end_us - 1).gearbox
        self.measured_s = 0.0
        self.by_torque = _torque_bins(self.gearbox)
        self.by_month = Bins(1)
        """Months are counted from January 1970."""
        self.by_oil = Bins(_OIL_BIN_K)
        """Only the time whose oil temperature was measured."""
        self.without_oil_s = self.without_oil_damage = 0.0
        self.oil_in_use = Bins(_FINE_OIL_BIN_K)
        """The temperatures that the life law used, measured or assumed. The amount is temperature times seconds."""
        for batch in replay(db, park, turbine, period):
            self.measured_s += float(batch.measured.loads.seconds.sum())
            if law := law_of(batch.gearbox, component):
                self._add(batch, law)

    @property
    def damage(self) -> float:
        """All measured damage in the period."""
        return float(self.by_month.amounts.sum())

    @property
    def running_s(self) -> float:
        """The measured time in which the component wore."""
        return float(self.by_month.seconds.sum())

    def _add(self, batch: Batch, law: Law) -> None:
        wearing, loads = running(batch, law), batch.measured.loads
        seconds, damage, oil_c = loads.seconds[wearing], batch.damage(law)[wearing], loads.oil_temperature_c[wearing]
        self.by_torque.add(batch.torque_knm[wearing], seconds, damage)
        months = batch.measured.start_us[wearing].astype("M8[us]").astype("M8[M]")
        self.by_month.add(months.astype(np.float64), seconds, damage)
        known = ~np.isnan(oil_c)
        self.by_oil.add(oil_c[known], seconds[known], damage[known])
        self.without_oil_s += float(seconds[~known].sum())
        self.without_oil_damage += float(damage[~known].sum())
        if (used_c := oil_in_use(batch, law)) is not None:
            self.oil_in_use.add(used_c[wearing], seconds, used_c[wearing] * seconds)


def law_of(gearbox: Gearbox, component: str) -> Law | None:
    """A component's life law, if the gearbox has that component."""
    return next((part.law for part in gearbox.components if part.name == component), None)


def running(batch: Batch, law: Law) -> Bools:
    """The stretches in which a law does damage: those under load, or all where the life is in calendar time."""
    return batch.loaded | isinstance(law, CalendarLaw)


def oil_in_use(batch: Batch, law: Law) -> Floats | None:
    """Each stretch's oil temperature, measured or else assumed. None for a law that does not depend on it."""
    if not isinstance(law, BearingLaw) or law.lubrication is None:
        return None
    return np.nan_to_num(batch.measured.loads.oil_temperature_c, nan=law.lubrication.temperature_c)


def _torque_bins(gearbox: Gearbox) -> Bins:
    return Bins(round_width(gearbox.rated_torque_knm, _TORQUE_BINS))
