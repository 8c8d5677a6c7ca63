"""A tracked turbine's own load spectrum, for the studies."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.loads import replay
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.tracking.stored import stored_park, tracked_result
from gearwatch.daemon.units import time_us
from gearwatch.kernels.arrays import Floats

# Bins per rated torque, per rated speed and per kelvin. Each bin stands at the mean of its samples, so at these widths
# even the steepest life law loses well under 1 %.
_BINS = (500, 50, 1)
_NO_TEMPERATURE = -999.0


@dataclass(frozen=True)
class TrackedSpectrum:
    """The measured time at each load on the rotor shaft, idling included. Scatter within an interval is left out."""

    gearbox: Gearbox
    torque_knm: Floats
    speed_rpm: Floats
    oil_temperature_c: Floats
    """NaN where it was not measured."""
    seconds: Floats


def tracked_spectrum(config: Path, turbine: str) -> TrackedSpectrum:
    """The spectrum of all that is stored for a turbine of the park in `config`."""
    with stored_park(config) as (park, db, status):
        last_sample = tracked_result(status, turbine)["last_sample"]
        assert last_sample is not None
        gearbox = park.plan_for(turbine).chapter_at(time_us(last_sample)).gearbox
        points, seconds = np.empty((3, 0)), np.empty(0)
        for _, part in replay(SampleStore(db), turbine, gearbox):
            torque, speed, lasting, oil = part.loads
            new_points = np.stack([torque, speed, np.nan_to_num(oil, nan=_NO_TEMPERATURE)])
            points, seconds = _binned(np.hstack([points, new_points]), np.concatenate([seconds, lasting]))
    torque, speed, oil = points
    oil = np.where(oil < _NO_TEMPERATURE / 2, np.nan, oil)
    return TrackedSpectrum(gearbox, torque * gearbox.rated_torque_knm, speed * gearbox.rated_speed_rpm, oil, seconds)


def _binned(points: Floats, seconds: Floats) -> tuple[Floats, Floats]:
    torque, speed, oil = np.ceil(points * np.array(_BINS)[:, None]).astype(np.int64)
    _, bins = np.unique((torque << 32) + (speed << 16) + oil, return_inverse=True)
    total = np.bincount(bins, seconds).astype(np.float64)
    return np.stack([np.bincount(bins, seconds * row) / total for row in points]), total
