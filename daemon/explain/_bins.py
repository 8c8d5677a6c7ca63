"""Sums of two quantities in bins of equal width, built up batch by batch."""

import math

import numpy as np

from gearwatch.kernels.arrays import Floats, Ints


class Bins:
    """Seconds, and one amount such as damage, by the bin of some value. A bin includes its lower edge."""

    def __init__(self, width: float) -> None:
        self.width = width
        self.first = 0
        """The number of the lowest bin, whose lower edge is so many widths."""
        self.seconds: Floats = np.zeros(0)
        self.amounts: Floats = np.zeros(0)

    @property
    def edges(self) -> Floats:
        """The edges of all bins from the lowest in use to the highest: one more than there are bins."""
        return (np.arange(self.first, self.first + len(self.seconds) + 1.0) * self.width).round(9)

    def places(self, values: Floats) -> Ints:
        """Where the bins of some values stand in `seconds` and `amounts`."""
        return np.floor((values / self.width).round(9)).astype(np.int64) - self.first

    def add(self, values: Floats, seconds: Floats, amounts: Floats) -> None:
        """Count some stretches of time, each in the bin of its value."""
        if not len(values):
            return
        if not len(self.seconds):
            self.first += int(self.places(values).min())
        places = self.places(values)
        below, above = max(-int(places.min()), 0), max(int(places.max()) + 1 - len(self.seconds), 0)
        self.first -= below
        self.seconds, self.amounts = (
            np.pad(sums, (below, above)) + np.bincount(places + below, more, below + len(sums) + above)
            for sums, more in ((self.seconds, seconds), (self.amounts, amounts))
        )


def round_width(span: float, bins: int) -> float:
    """The round number, such as 20 or 50, that is nearest to the width of so many bins in a span."""
    exact = span / bins
    power = 10.0 ** math.floor(math.log10(exact))
    return min((step * power for step in (1, 2, 5, 10)), key=lambda width: abs(math.log(width / exact)))
