"""Damage per period and law."""

from collections.abc import Sequence

import numpy as np

from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.laws import Law
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.rates import exact_damage_rates


class DamageModel:
    """The life laws of one gearbox, ready to turn loads into damage."""

    def __init__(self, laws: Sequence[Law]) -> None:
        self.laws = tuple(laws)

    def accumulate(self, loads: Loads, bounds: Ints) -> Floats:
        """The share of L10 that rows `bounds[i]:bounds[i + 1]` use, as periods × laws."""
        rates = exact_damage_rates(self.laws, loads.torque, loads.speed, loads.oil_temperature_c)
        rows = rates * loads.seconds[:, None]
        damage = np.zeros((len(bounds) - 1, len(self.laws)))
        for period in range(len(damage)):
            damage[period] = rows[bounds[period] : bounds[period + 1]].sum(axis=0)
        return damage
