"""Damage with the load's scatter within each interval."""

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve


def accumulate_scattered(
    model: DamageModel, loads: Loads, scatter: Scatter, curve: SpeedCurve, bounds: Ints
) -> tuple[Floats, Bools]:
    """Damage as periods × laws, and the rows whose statistics were faulty. So far two loads stand for each row."""
    mean = np.where(scatter.of_power, loads.torque * loads.speed, loads.torque)
    faulty = (scatter.std < 0) | (scatter.low > mean * 1.01) | (scatter.high < mean * 0.99)
    usable = (scatter.std > 0) & (mean > 0) & ~faulty
    spread = np.minimum(np.divide(scatter.std, mean, out=np.zeros_like(mean), where=usable), 1.0)
    halves = [model.accumulate(loads._replace(torque=loads.torque * (1 + side * spread)), bounds) for side in (-1, 1)]
    return (halves[0] + halves[1]) / 2, faulty
