"""The daily sums of the temperatures, from which the heat monitor works."""

from dataclasses import dataclass

import numpy as np

from gearwatch.daemon.ledger.loads import OIL_RANGE_C, Operation, Stretches, during
from gearwatch.daemon.ledger.signs import Sign, Signs
from gearwatch.daemon.units import HOUR_S
from gearwatch.kernels import heat
from gearwatch.kernels.arrays import Floats

LEAST_LOADED_S = 3 * HOUR_S
"""A day with so much time under load is a loaded day."""

_STILL_K = 0.25  # A stuck reading may flicker in its last digit.


@dataclass(frozen=True, eq=False)
class Sensor:
    """A temperature, and where a ledger's heat columns hold it."""

    name: str
    range_c: tuple[float, float]
    still: Sign
    implausible: Sign
    columns: slice
    sums: tuple[int, ...]
    """Which of `heat.temperature_sums` those columns are."""

    @property
    def word(self) -> str:
        """Its key in [source.columns], and its name in a correction."""
        return f"{self.name}_temperature"


_WITH_LOADS = tuple(range(heat.TEMPERATURE + 1))
OIL = Sensor("oil", OIL_RANGE_C, Sign.OIL_STILL, Sign.OIL_IMPLAUSIBLE, slice(0, 6), _WITH_LOADS)
BEARING = Sensor("bearing", (-40.0, 200.0), Sign.BEARING_STILL, Sign.BEARING_IMPLAUSIBLE, slice(6, 12), _WITH_LOADS)
AMBIENT = Sensor(
    "ambient",
    (-60.0, 60.0),
    Sign.AMBIENT_STILL,
    Sign.AMBIENT_IMPLAUSIBLE,
    slice(12, 14),
    (heat.SECONDS, heat.TEMPERATURE),
)
SENSORS = OIL, BEARING, AMBIENT


def sum_temperatures(columns: Floats, samples: Operation, measured: Stretches) -> Signs:
    """Fill each period's heat columns, and give what the sensors show."""
    signs = {}
    for sensor in SENSORS:
        if (values := samples.rows.signals.get(f"{sensor.word}_c")) is not None:
            temperature_c = during(samples.rows, values, measured.sample, measured.start_us)
            loads = measured.power, measured.loads.speed, measured.loads.seconds
            sums = heat.temperature_sums(temperature_c, *loads, measured.bounds, *sensor.range_c)
            columns[:, sensor.columns] = np.take(sums, sensor.sums, axis=1)
            seconds, implausible_s = sums[:, heat.SECONDS], sums[:, heat.IMPLAUSIBLE_S]
            signs[sensor.still] = (seconds >= LEAST_LOADED_S) & (sums[:, heat.SPREAD_K] < _STILL_K)
            signs[sensor.implausible] = (implausible_s >= LEAST_LOADED_S) & (implausible_s > seconds)
    return signs
