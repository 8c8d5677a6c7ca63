"""From merged samples to the loads on one gearbox, with every second counted once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gearwatch.connectors.samples import STATISTICS
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger._dead_link import dead_link
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.store.samples import ALL_DAYS, SampleStore
from gearwatch.daemon.units import DAY_US, SECOND_US
from gearwatch.kernels import checks, operation
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve
from gearwatch.kernels.timeline import pieces

OIL_RANGE_C = (-40.0, 150.0)
_MOST_POWER = operation.MOST_TORQUE * operation.MOST_SPEED
LEAST_POWER = -0.25
"""A turbine's own consumption is a few per cent of its rated power at most."""


def speed_curve(gearbox: Gearbox) -> SpeedCurve:
    """A gearbox's speed curve in shares of rated."""
    return _in_shares(gearbox.speed_curve, gearbox.rated_power_kw, gearbox.rated_speed_rpm)


@lru_cache(maxsize=256)
def _in_shares(points: tuple[tuple[float, float], ...], rated_power_kw: float, rated_speed_rpm: float) -> SpeedCurve:
    power_kw, speed_rpm = np.array(points, dtype=np.float64).reshape(-1, 2).T
    return SpeedCurve(power_kw / rated_power_kw, speed_rpm / rated_speed_rpm)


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
    """What each sample says about a gearbox's load, in shares of rated. Rotor signals go before generator ones.

    Where they are `checked`, as for all figures, an impossible value is missing, a dead link's zeros are a gap, and a
    torque that power and speed contradict is not believed. A file is judged without that, so that a wrong unit is
    refused and not papered over.
    """

    def __init__(self, rows: Rows, gearbox: Gearbox, *, checked: bool = False) -> None:
        self.rows = rows
        self._rated = rated_values(gearbox)
        self._missing = np.full(len(rows), np.nan)
        self._curve = speed_curve(gearbox)
        self.power = self.share("power_kw")
        self.measured_torque = self._torque()
        self.measured_speed = self._speed()
        self.impossible_power = self.contradicted = self.dead_link = np.zeros(len(rows), dtype=np.bool_)
        if checked:
            self._drop_impossible_power()
            self._drop_contradicted_torque()
        self.verdict, self.torque, self.speed = self._operating_points(self.measured_torque)
        if checked:
            impossible = (self.measured_speed < -operation.STANDSTILL) | (self.measured_speed > operation.MOST_SPEED)
            self.verdict[impossible & (self.verdict == operation.IDLE)] = operation.SPEED_TOO_HIGH
            self.dead_link = dead_link(rows) & (self.verdict == operation.IDLE)
            self.verdict[self.dead_link] = operation.NO_LOAD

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

    def _operating_points(self, torque: Floats) -> tuple[Ints, Floats, Floats]:
        return operation.operating_points(self.power, torque, self.measured_speed, self.rows.interval_us, *self._curve)

    def _drop_impossible_power(self) -> None:
        self.impossible_power = self.power < LEAST_POWER
        if self.impossible_power.any():
            self.power = np.where(self.impossible_power, np.nan, self.power)
        if self.measured_torque is not self._missing:  # Without one, such a power gives an implausible torque.
            self.power = np.where((self.power > _MOST_POWER) & ~np.isnan(self.measured_torque), np.nan, self.power)

    def _drop_contradicted_torque(self) -> None:
        if self.measured_torque is not self._missing and self.power is not self._missing:
            verdict, _, speed = self._operating_points(self._missing)
            speed[verdict >= operation.NO_LOAD] = 0.0
            self.contradicted = checks.contradicted(self.measured_torque, self.power, speed, self.rows.start_us)
            self.measured_torque = np.where(self.contradicted, np.nan, self.measured_torque)

    def _torque(self, statistic: str | None = None) -> Floats:
        rotor, generator = self.share("rotor_torque_knm", statistic), self.share("generator_torque_knm", statistic)
        if generator is self._missing:
            return rotor
        return np.where(np.isnan(self.share("rotor_torque_knm")), generator, rotor)

    def _speed(self, statistic: str | None = None) -> Floats:
        rotor, generator = self.share("rotor_speed_rpm", statistic), self.share("generator_speed_rpm", statistic)
        return np.where(self._rotor_speed, rotor, generator) if "generator_speed_rpm" in self.rows.signals else rotor

    @cached_property
    def _rotor_speed(self) -> Bools:
        rotor, generator = self.share("rotor_speed_rpm"), self.share("generator_speed_rpm")
        backwards = (generator < -operation.STANDSTILL) & (rotor >= -operation.STANDSTILL)
        return (rotor > 0) | np.isnan(generator) | backwards


@dataclass(frozen=True)
class Stretches:
    """Measured time, cut into pieces that do not overlap.

    A period is the time of one ledger entry: a day, or its part before or after an event. A piece is the time within
    one period that one sample counts for. Every array but `bounds` has a value for each piece.
    """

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
    usable = samples.verdict < operation.NO_LOAD
    order = None if rows.has_one_interval else np.argsort(rows.interval_us, kind="stable")
    sample, first_us, last_us, bounds = pieces(rows.start_us, rows.interval_us, usable, edges_us, order)
    oil = during(rows, samples.oil_temperature_c, sample, first_us)
    loads = Loads(samples.torque[sample], samples.speed[sample], (last_us - first_us) / SECOND_US, oil)
    measured_power = samples.power[sample]
    power = np.where(np.isnan(measured_power), loads.torque * loads.speed, np.maximum(measured_power, 0))
    return Stretches(sample, first_us, last_us, bounds, loads, samples.scatter(sample), power)


def during(rows: Rows, values: Floats, sample: Ints, at_us: Ints) -> Floats:
    """The values of some samples. Temperatures are often logged at another rate, whose rows fill in for a time."""
    found = values[sample]
    if not rows.has_one_interval:
        for interval_us in np.unique(rows.interval_us):
            layer = np.flatnonzero(rows.interval_us == interval_us)
            covering = layer[np.maximum(np.searchsorted(rows.start_us[layer], at_us, side="right") - 1, 0)]
            since_us = at_us - rows.start_us[covering]
            fill = np.isnan(found) & (since_us >= 0) & (since_us < interval_us)
            found[fill] = values[covering[fill]]
    return found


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
        samples = Operation(rows, gearbox, checked=True)
        yield window, stretches(samples, np.arange(window.start, window.stop + 1) * DAY_US)
