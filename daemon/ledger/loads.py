"""From merged samples to the loads on one gearbox, with every second counted once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from gearwatch.connectors.samples import STATISTICS
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.store.samples import ALL_DAYS, SampleStore
from gearwatch.daemon.units import DAY_US, SECOND_US
from gearwatch.kernels import operation
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve
from gearwatch.kernels.timeline import share_out

OIL_RANGE_C = (-40.0, 150.0)


def speed_curve(gearbox: Gearbox) -> SpeedCurve:
    """A gearbox's speed curve in shares of rated."""
    power_kw, speed_rpm = np.array(gearbox.speed_curve, dtype=np.float64).reshape(-1, 2).T
    return SpeedCurve(power_kw / gearbox.rated_power_kw, speed_rpm / gearbox.rated_speed_rpm)


def rated_values(gearbox: Gearbox) -> dict[str, float]:
    """What each load signal reads at rated load."""
    return {
        "power_kw": gearbox.rated_power_kw,
        "rotor_torque_knm": gearbox.rated_torque_knm,
        "generator_torque_knm": gearbox.rated_torque_knm * gearbox.efficiency / gearbox.ratio,
        "rotor_speed_rpm": gearbox.rated_speed_rpm,
        "generator_speed_rpm": gearbox.rated_speed_rpm * gearbox.ratio,
    }


class Operation:
    """What each sample says about a gearbox's load, in shares of rated. Rotor signals go before generator ones."""

    def __init__(self, rows: Rows, gearbox: Gearbox) -> None:
        self.rows = rows
        self._rated = rated_values(gearbox)
        self._missing = np.full(len(rows), np.nan)
        self._rotor_torque = ~np.isnan(self.share("rotor_torque_knm"))
        self._rotor_speed = (self.share("rotor_speed_rpm") > 0) | np.isnan(self.share("generator_speed_rpm"))
        self.power = self.share("power_kw")
        self.measured_torque = self._torque()
        self.measured_speed = self._speed()
        self.verdict, self.torque, self.speed = operation.operating_points(
            self.power, self.measured_torque, self.measured_speed, rows.interval_us, *speed_curve(gearbox)
        )

    def share(self, signal: str, statistic: str | None = None) -> Floats:
        """A load signal or one of its statistics, as a share of rated; NaN where it is missing."""
        values = self.rows.signals.get(f"{signal}_{statistic}" if statistic else signal)
        return self._missing if values is None else values / self._rated[signal]

    @cached_property
    def faulty_oil(self) -> Bools:
        """Where the oil temperature cannot be true."""
        oil = self.rows.signals.get("oil_temperature_c", self._missing)
        return (oil < OIL_RANGE_C[0]) | (oil > OIL_RANGE_C[1])

    @cached_property
    def oil_temperature_c(self) -> Floats:
        """The oil temperature, NaN where it is missing or faulty."""
        return np.where(self.faulty_oil, np.nan, self.rows.signals.get("oil_temperature_c", self._missing))

    def scatter(self, index: Ints) -> Scatter | None:
        """The statistics of some samples, if there are any."""
        if not any(name.endswith(STATISTICS) for name in self.rows.signals):
            return None
        of_power, backwards = np.isnan(self.measured_torque), self.measured_torque < 0
        low, high = self._torque("min"), self._torque("max")
        of_torque = self._torque("std"), np.where(backwards, -high, low), np.where(backwards, -low, high)
        load = [np.where(of_power, self.share("power_kw", s), t) for s, t in zip(STATISTICS, of_torque, strict=True)]
        from_curve = self.verdict == operation.SPEED_FROM_CURVE
        speed = [np.where(from_curve, np.nan, self._speed(statistic)) for statistic in STATISTICS]
        idle = self.verdict[index] == operation.IDLE
        std, low, high, speed_std, speed_low, speed_high = (np.where(idle, np.nan, v[index]) for v in (*load, *speed))
        return Scatter(of_power[index], std, low, high, speed_std, speed_low, speed_high, from_curve[index])

    def _torque(self, statistic: str | None = None) -> Floats:
        rotor, generator = self.share("rotor_torque_knm", statistic), self.share("generator_torque_knm", statistic)
        return rotor if generator is self._missing else np.where(self._rotor_torque, rotor, generator)

    def _speed(self, statistic: str | None = None) -> Floats:
        rotor, generator = self.share("rotor_speed_rpm", statistic), self.share("generator_speed_rpm", statistic)
        return np.where(self._rotor_speed, rotor, generator)


@dataclass(frozen=True)
class Stretches:
    """Measured time in pieces that each have one sample and lie in one period."""

    sample: Ints
    start_us: Ints
    end_us: Ints
    bounds: Ints
    """Period i has the pieces `bounds[i]:bounds[i + 1]`."""
    loads: Loads
    scatter: Scatter | None
    power: Floats
    """Electrical power as a share of rated, at least 0."""


def stretches(samples: Operation, edges_us: Ints) -> Stretches:
    """The measured time in the periods between `edges_us`. Where resolutions overlap, the finer one counts."""
    rows = samples.rows
    order = np.argsort(rows.interval_us, kind="stable")
    start_us, interval_us = rows.start_us[order], rows.interval_us[order]
    layers = np.flatnonzero(np.diff(interval_us, prepend=0, append=0))
    end_us = start_us + interval_us
    np.minimum(end_us[:-1], start_us[1:], out=end_us[:-1], where=interval_us[:-1] == interval_us[1:])
    usable = np.flatnonzero(samples.verdict[order] < operation.NO_LOAD)
    owner, first_us, last_us, bounds = share_out(
        start_us[usable], end_us[usable], np.searchsorted(usable, layers), edges_us
    )
    sample = order[usable[owner]]
    oil = samples.oil_temperature_c[sample]
    if len(layers) > 2:  # Oil temperature is often logged at another rate than load.
        for first, end in pairwise(layers):
            covering = first + np.maximum(np.searchsorted(start_us[first:end], first_us, side="right") - 1, 0)
            fill = np.isnan(oil) & (start_us[covering] <= first_us) & (first_us < end_us[covering])
            oil[fill] = samples.oil_temperature_c[order[covering[fill]]]
    loads = Loads(samples.torque[sample], samples.speed[sample], (last_us - first_us) / SECOND_US, oil)
    measured_power = samples.power[sample]
    power = np.where(np.isnan(measured_power), loads.torque * loads.speed, np.maximum(measured_power, 0))
    return Stretches(sample, first_us, last_us, bounds, loads, samples.scatter(sample), power)


def windows(store: SampleStore, turbine: str, days: range = ALL_DAYS) -> Iterator[tuple[range, Rows]]:
    """The runs of days among `days` that may have measured time, each with the samples that bear on it.

    A sample lasts at most a day, so it reaches no further than into the next.
    """
    done = days.start
    for chunk in store.chunks(turbine, range(days.start - 1, days.stop)):
        window = range(max(chunk.start, done), min(chunk.stop + 1, days.stop))
        if window and (rows := store.merged(turbine, range(window.start - 1, window.stop))) is not None:
            yield window, rows
        done = max(done, window.stop)


def replay(store: SampleStore, turbine: str, gearbox: Gearbox) -> Iterator[tuple[range, Stretches]]:
    """All of a turbine's measured time as loads on a gearbox, in runs of days that fit in memory. A period is a day."""
    for window, rows in windows(store, turbine):
        yield window, stretches(Operation(rows, gearbox), np.arange(window.start, window.stop + 1) * DAY_US)
