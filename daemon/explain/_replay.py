"""Reading a period of a turbine's stored samples again, as the loads that its ledgers were booked from."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.booking import accumulate
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.loads import Operation, Stretches, speed_curve, stretches, windows
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.park.plan import Chapter, TurbinePlan
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.store.samples import days_of, period_of
from gearwatch.daemon.units import BEGINNING_US, END_US, SECOND_US, iso_time, time_us
from gearwatch.daemon.wording import short_time
from gearwatch.kernels.arrays import Bools, Floats
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import Law


class Period(NamedTuple):
    """A period whose ends may be open: `BEGINNING_US` and `END_US`."""

    start_us: int
    end_us: int

    @property
    def seconds(self) -> float:
        """The period's length."""
        return (self.end_us - self.start_us) / SECOND_US

    def closed(self, result: TurbineResult) -> "Period":
        """This period, with the turbine's beginning and its last sample in place of open ends."""
        first_us, last_us = record_period(result)
        if result["commissioned"]:
            first_us = min(first_us, time_us(result["commissioned"]))
        start_us = first_us if self.start_us == BEGINNING_US else self.start_us
        return Period(start_us, last_us if self.end_us == END_US else self.end_us)


def record_period(result: TurbineResult) -> Period:
    """The time from the first sample to the last, of a turbine that has data."""
    assert result["first_sample"] is not None
    assert result["last_sample"] is not None
    return Period(time_us(result["first_sample"]), time_us(result["last_sample"]))


def no_data_error(turbine: str, result: TurbineResult, period: Period) -> UserError:
    """The error for a period in which a turbine has no usable sample."""
    start = f" from {written(period.start_us)}" if period.start_us > BEGINNING_US else ""
    end = f" {'to' if start else 'before'} {written(period.end_us)}" if period.end_us < END_US else ""
    first, last = map(written, record_period(result))
    return UserError(
        f'The turbine "{turbine}" has no usable data{start}{end}. '
        f"Its data run from {first} to {last}: choose another period."
    )


def written(moment_us: int) -> str:
    """A time in UTC to the minute, or only the date where it is a midnight."""
    return short_time(iso_time(moment_us)).removesuffix(" 00:00")


@dataclass(frozen=True)
class Batch:
    """Some weeks of measured time on one gearbox and oil, in stretches that each have one sample."""

    gearbox: Gearbox
    samples: Operation
    measured: Stretches

    @property
    def torque_knm(self) -> Floats:
        """Each stretch's mean torque on the rotor shaft."""
        return self.measured.loads.torque * self.gearbox.rated_torque_knm

    @property
    def loaded(self) -> Bools:
        """The stretches in which the gearbox turned under load."""
        return self.measured.loads.torque * self.measured.loads.speed > 0

    def damage(self, law: Law, oil_temperature_c: Floats | None = None) -> Floats:
        """Each stretch's damage under a life law, scatter included, at the measured oil temperatures or at others."""
        each = replace(self.measured, bounds=np.arange(len(self.measured.sample) + 1))
        if oil_temperature_c is not None:
            each = replace(each, loads=each.loads._replace(oil_temperature_c=oil_temperature_c))
        return accumulate(_model(law), each, speed_curve(self.gearbox))[0][:, 0]


def replay(db: sqlite3.Connection, park: Park, turbine: str, period: Period) -> Iterator[Batch]:
    """A turbine's measured time in a period, after the corrections, each part on the gearbox and oil of its time."""
    store = CorrectedStore(db, park)
    for chapter, (start_us, end_us) in chapters_in(park.plan_for(turbine), period):
        for days, rows in windows(store, turbine, days_of(start_us, end_us)):
            samples = Operation(rows, chapter.gearbox, checked=True)
            measured = stretches(samples, np.clip(period_of(days), start_us, end_us))
            if len(measured.sample):
                yield Batch(chapter.gearbox, samples, measured)


def chapters_in(plan: TurbinePlan, period: Period) -> Iterator[tuple[Chapter, Period]]:
    """The chapters that a period touches, each with its part of the period."""
    ends_us = [*(later.start_us for later in plan.chapters[1:]), END_US]
    for chapter, end_us in zip(plan.chapters, ends_us, strict=True):
        part = Period(max(period.start_us, chapter.start_us), min(period.end_us, end_us))
        if part.seconds > 0:
            yield chapter, part


@lru_cache(maxsize=64)
def _model(law: Law) -> DamageModel:
    return DamageModel([law])
