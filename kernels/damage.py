"""Damage per period and law: the share of L10 that loads use up."""

from collections.abc import Sequence

import numpy as np

from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.laws import Law
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.plan import plan_sums
from gearwatch.kernels.summation import sum_damage


class DamageModel:
    """The life laws of one gearbox, ready to turn loads into damage. Threads may share one."""

    def __init__(self, laws: Sequence[Law]) -> None:
        self.laws = tuple(laws)
        self._plan = plan_sums(self.laws)

    def accumulate(self, loads: Loads, bounds: Ints) -> Floats:
        """The share of L10 that rows `bounds[i]:bounds[i + 1]` use, as periods × laws."""
        check_rows(loads, bounds)
        return sum_damage(self._plan, loads, bounds)


def check_rows(columns: Sequence[Floats | Bools], bounds: Ints) -> None:
    """Refuse what would make a kernel, which checks no index, read past an array's end."""
    rows = len(columns[0])
    if any(len(column) != rows for column in columns):
        raise ValueError(f"the columns differ in length: {[len(column) for column in columns]}")
    if len(bounds) == 0 or bounds[0] < 0 or bounds[-1] > rows or np.less(bounds[1:], bounds[:-1]).any():
        raise ValueError(f"the bounds of the periods must rise, and lie between 0 and {rows}")
