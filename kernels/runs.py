"""Runs of equal rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwatch.kernels.arrays import Ints


def run_starts(*columns: NDArray[Any]) -> Ints:
    """The first row, and each row in which some column differs from the row before."""
    begins = np.zeros(len(columns[0]), np.bool_)
    begins[:1] = True
    for column in columns:
        begins[1:] |= column[1:] != column[:-1]
    return begins.nonzero()[0]
