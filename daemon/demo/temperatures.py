"""What a synthetic turbine's thermometers read. The figures are invented, and of the size that 2 MW turbines show."""

import math

import numpy as np
import polars as pl

from gearwatch.daemon.demo.settings import RATED_POWER_KW, RATED_SPEED_RPM
from gearwatch.daemon.demo.wind import Weather, noise
from gearwatch.daemon.units import DAY_S, HOUR_S
from gearwatch.kernels.arrays import Floats

STEP_S = 600
MEMORY_S = 3 * HOUR_S
"""Earlier load has no effect on a temperature."""

_OIL_LAG_S, _BEARING_LAG_S = 2400, 600
_BEARING_FROM_SPEED_K, _BEARING_FROM_LOAD_K = 7.0, 4.0

# A clogging cooler lets the oil run hotter, the more so the more heat there is to shed.
_CLOGGED_AT_FULL_LOAD_K = 12.0
_CLOGGING_S = 60 * DAY_S


def temperatures(turbine: int, outside: Weather, rows: pl.DataFrame, cooler_fails_s: float) -> dict[str, Floats]:
    """The columns that go with a turbine's `readings`, which are `STEP_S` apart and give the oil's settled value."""
    load = np.maximum(rows["power_kw"].to_numpy(), 0) / RATED_POWER_KW
    speed = rows["rotor_rpm"].to_numpy() / RATED_SPEED_RPM
    clogged = -np.expm1(-np.maximum(outside.time_s - cooler_fails_s, 0) / _CLOGGING_S)
    oil_c = _lagging(rows["oil_c"].to_numpy() + clogged * _CLOGGED_AT_FULL_LOAD_K * np.sqrt(load), _OIL_LAG_S)
    friction_k = _lagging(_BEARING_FROM_SPEED_K * speed + _BEARING_FROM_LOAD_K * load, _BEARING_LAG_S)

    # No two gearboxes run equally warm, and each has spells that neither load nor weather explains.
    oil_offset_k, bearing_offset_k, air_offset_k = np.random.RandomState(300 + turbine).uniform(-1.5, 1.5, 3)
    oil_c += oil_offset_k + 0.5 * noise(outside.time_s, 400 + turbine, HOUR_S, 10 * DAY_S, 3)
    return {
        "oil_c": np.round(oil_c, 1),
        "bearing_c": np.round(oil_c + friction_k + bearing_offset_k, 1),
        "ambient_c": np.round(outside.air_c + air_offset_k, 1),
    }


def _lagging(settled: Floats, lag_s: float) -> Floats:
    """A first-order lag, which starts from the first value."""
    weights = math.exp(-STEP_S / lag_s) ** np.arange(MEMORY_S // STEP_S)
    padded = np.concatenate([np.full(len(weights) - 1, settled[0]), settled])
    return np.asarray(np.convolve(padded, weights / weights.sum(), mode="valid"), np.float64)
