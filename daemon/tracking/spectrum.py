"""A tracked turbine's own load spectrum, for the studies."""

import calendar
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.ledger.loads import replay, speed_curve
from gearwatch.daemon.ledger.seasons import WorkingDays
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking.stored import check_turbine, stored_park, tracked_result
from gearwatch.daemon.units import DAY_S, time_us
from gearwatch.daemon.wording import listed
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.scatter import scattered

# Bins per rated torque, per rated speed and per kelvin. Each bin stands at the mean of its samples, so at these widths
# even the steepest life law loses well under 1 %.
_BINS = (500, 50, 1)
_BINS_OF_A_YEAR = (200, 10, 0.2)  # Few enough for a file.
_NO_TEMPERATURE = -999.0
_PARTS_PER_MONTH = seasons.PARTS // 12
_TELLING_S = 10 * DAY_S  # Less of a month is weather, and counts only as far as it goes.
_EVEN = 1.1  # Whole years fill the months so evenly.


@dataclass(frozen=True)
class TrackedSpectrum:
    """The time at each load on the rotor shaft, idling included."""

    gearbox: Gearbox
    torque_knm: Floats
    speed_rpm: Floats
    oil_temperature_c: Floats
    """NaN where it was not measured."""
    seconds: Floats
    caveat: str | None = None
    """Why it may be far from the site's long-term loads."""


def tracked_spectrum(config: Path, turbine: str) -> TrackedSpectrum:
    """The means of all that is stored for a turbine of the park in `config`, without the scatter within an interval."""
    with stored_park(config) as (park, db, status):
        gearbox = present_gearbox(park, status, turbine)
        loads = _binned((part.loads for _, part in replay(CorrectedStore(db, park), turbine, gearbox)), _BINS)
    return _spectrum(gearbox, loads)


def present_gearbox(park: Park, status: Status, turbine: str) -> Gearbox:
    """The gearbox at the last sample of a turbine that must have figures."""
    check_turbine(status, turbine, park)
    last_sample = tracked_result(status, turbine)["last_sample"]
    assert last_sample is not None
    return park.plan_for(turbine).chapter_at(time_us(last_sample)).gearbox


def long_term_spectrum(store: SampleStore, turbine: str, gearbox: Gearbox, days: WorkingDays) -> TrackedSpectrum:
    """The loads of the days that a forecast learns from, as long as those, but with each month counting alike."""
    exposure_s = days.exposure_s.reshape(-1, _PARTS_PER_MONTH).sum(axis=1)
    weights = np.ones(12) if exposure_s.max() <= _EVEN * exposure_s.min() else 1 / np.maximum(exposure_s, _TELLING_S)

    def under_load() -> Iterator[Loads]:
        scaled = weights * days.measured_s / (weights @ exposure_s)
        for parts_of_year, loads, bounds in working_loads(store, turbine, gearbox, days):
            weight = np.repeat(scaled[parts_of_year // _PARTS_PER_MONTH], np.diff(bounds))
            yield loads._replace(seconds=loads.seconds * weight * (loads.torque * loads.speed > 0))

    loads = _binned(under_load(), _BINS_OF_A_YEAR) if days.measured_s else None
    if loads is None or not len(loads.seconds):
        raise UserError(f'The turbine "{turbine}" has only stood still. Ingest more data, or choose another.')
    idle = 0.0, 0.0, max(days.measured_s - loads.seconds.sum(), 0.0), np.nan
    thin = [calendar.month_abbr[month + 1] for month in np.flatnonzero(exposure_s < _TELLING_S).tolist()]
    caveat = (
        f"{turbine} has little or no data from {listed(thin, 12)}. The other months stand for the whole year, and "
        "seasons can differ many times in damage. Prefer a turbine with a year of data or more."
    )
    return _spectrum(gearbox, Loads(*map(np.append, idle, loads)), caveat if thin else None)


def working_loads(
    store: SampleStore, turbine: str, gearbox: Gearbox, days: WorkingDays
) -> Iterator[tuple[Ints, Loads, Ints]]:
    """Each day's part of the year, the loads within the intervals, and the days' bounds among them.

    Loads from outside the span of `days` last no time. The standstills within it are there, but carry no load.
    """
    for window, part in replay(store, turbine, gearbox):
        parts_of_year = seasons.part_of_year(np.array(window))
        inside = (part.start_us >= days.first_us) & (part.end_us <= days.end_us)
        loads = part.loads._replace(seconds=part.loads.seconds * inside)
        if part.scatter is None:
            yield parts_of_year, loads, part.bounds
            continue
        faulty = np.zeros(len(inside), np.bool_)
        for periods, points, bounds in scattered(loads, part.scatter, speed_curve(gearbox), part.bounds, faulty):
            yield parts_of_year[periods], points, bounds


def _spectrum(gearbox: Gearbox, loads: Loads, caveat: str | None = None) -> TrackedSpectrum:
    torque_knm, speed_rpm = loads.torque * gearbox.rated_torque_knm, loads.speed * gearbox.rated_speed_rpm
    return TrackedSpectrum(gearbox, torque_knm, speed_rpm, loads.oil_temperature_c, loads.seconds, caveat)


def _binned(batches: Iterable[Loads], bins_per_unit: tuple[float, float, float]) -> Loads:
    points, seconds = np.empty((3, 0)), np.empty(0)
    for torque, speed, lasting, oil in batches:
        new_points = np.stack([torque, speed, np.nan_to_num(oil, nan=_NO_TEMPERATURE)])[:, lasting > 0]
        points, seconds = np.hstack([points, new_points]), np.concatenate([seconds, lasting[lasting > 0]])
        torque_bin, speed_bin, oil_bin = np.ceil(points * np.array(bins_per_unit)[:, None]).astype(np.int64)
        _, bins = np.unique((torque_bin << 32) + (speed_bin << 16) + oil_bin, return_inverse=True)
        total = np.bincount(bins, seconds).astype(np.float64)
        points, seconds = np.stack([np.bincount(bins, seconds * row) / total for row in points]), total
    torque, speed, oil = points
    return Loads(torque, speed, seconds, np.where(oil < _NO_TEMPERATURE / 2, np.nan, oil))
