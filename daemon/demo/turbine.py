"""What a synthetic 2 MW turbine reports in a given wind."""

import math

import numpy as np
import polars as pl

from gearwatch.daemon.demo.settings import EFFICIENCY, RATED_POWER_KW, RATED_SPEED_RPM, name_of
from gearwatch.daemon.demo.wind import Weather, noise, wind_at
from gearwatch.kernels.arrays import Floats

_CUT_IN_MS, _RATED_WIND_MS, _CUT_OUT_MS = 3.0, 11.5, 25.0
_IDLE_POWER_KW = -4.0
_TURBULENCE = 0.09

# Winds within an interval, in standard deviations from its mean, and their weights: Gauss-Hermite with three points.
_GUSTS, _WEIGHTS = np.array([[-math.sqrt(3)], [0.0], [math.sqrt(3)]]), np.array([1 / 6, 2 / 3, 1 / 6])
_EXTREME = 2.7


def readings(turbine: int, outside: Weather) -> pl.DataFrame:
    """One row for each time of the weather, with the statistics of a ten-minute interval."""
    wind_ms = wind_at(turbine, outside)
    running = (wind_ms > _CUT_IN_MS) & (wind_ms < _CUT_OUT_MS)
    powers_kw = _power_kw(wind_ms * (1 + _TURBULENCE * _GUSTS))
    power_kw = (_WEIGHTS[:, None] * powers_kw).sum(axis=0)
    spread_kw = np.sqrt((_WEIGHTS[:, None] * (powers_kw - power_kw) ** 2).sum(axis=0) + (0.004 * power_kw) ** 2)
    jitter = noise(outside.time_s, 200 + turbine, 7, 600, 3)
    power_kw *= 1 + 0.001 * jitter
    speed_rpm = RATED_SPEED_RPM * np.clip((power_kw / (0.6 * RATED_POWER_KW)) ** (1 / 3), 0.6, 1)
    columns = {
        "wind_ms": wind_ms,
        "power_kw": np.where(running, power_kw, _IDLE_POWER_KW),
        "power_std_kw": running * spread_kw,
        "power_min_kw": np.where(running, 0.98 * _power_kw(wind_ms * (1 - _EXTREME * _TURBULENCE)), _IDLE_POWER_KW),
        "power_max_kw": np.where(running, 1.02 * _power_kw(wind_ms * (1 + _EXTREME * _TURBULENCE)), _IDLE_POWER_KW),
        "rotor_rpm": np.where(running, speed_rpm, 0.8 + 0.2 * jitter),
        "torque_knm": running * power_kw / (EFFICIENCY * speed_rpm * math.tau / 60),
        "oil_c": 48 + 0.3 * outside.air_c + running * 14 * np.sqrt(power_kw / RATED_POWER_KW),
    }
    return pl.DataFrame(
        {
            "time": pl.Series((outside.time_s * 1000).astype(np.int64)).cast(pl.Datetime("ms", "UTC")),
            "turbine": pl.repeat(name_of(turbine), len(wind_ms), eager=True),
            **{name: np.round(values, 2 if name == "rotor_rpm" else 1) for name, values in columns.items()},
        }
    )


def _power_kw(wind_ms: Floats) -> Floats:
    return np.asarray(RATED_POWER_KW * np.minimum(wind_ms / _RATED_WIND_MS, 1) ** 3)
