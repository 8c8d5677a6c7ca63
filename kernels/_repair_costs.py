"""The expected cost of a gearbox's failures over time, when each is repaired and the gearbox runs on.

Time goes in even steps. A first failure counts at the middle of its step, and each later life is rounded to whole
steps. The renewal equation is then a convolution, which the FFT solves.
"""

import numpy as np

from gearwatch.kernels.arrays import Floats

_PADDING = 4
_DAMPING = 24.0  # What the FFT wraps around is weakened by e to this power.


def repair_costs(present: Floats, new: Floats, prices: Floats) -> Floats:
    """The cost to expect in each of n steps.

    The hazards have a row for each group of components, which fails at its price. A failure of the first group renews
    the whole gearbox, and that of any other only the group itself. `present` is the cumulative hazard that the present
    parts add in 0, 1, … n steps. `new` is that of new parts at ages of 0, ½, 1½, … n - ½ steps.
    """
    steps = present.shape[1] - 1
    damping = np.exp(-_DAMPING * np.arange(steps) / (_PADDING * steps))

    def transform(series: Floats) -> np.typing.NDArray[np.complex128]:
        return np.fft.rfft(series * damping, _PADDING * steps)

    def series(transformed: np.typing.NDArray[np.complex128]) -> Floats:
        return np.asarray(np.maximum(np.fft.irfft(transformed)[:steps] / damping, 0.0))

    def until_renewed(hazards: Floats, failures: np.typing.NDArray[np.complex128]) -> Floats:
        """The cost of the other groups' failures, for as long as the first group holds."""
        holds = np.exp(-hazards[0])
        return np.asarray(series(prices[1:] @ failures[1:]) * (holds[1:] + holds[:-1]) / 2)

    first, life = (transform(-np.diff(np.expm1(-hazards))) for hazards in (present, new))
    failures = first / (1 - life)
    each_renewal = prices[0] + transform(until_renewed(new, life / (1 - life)))
    return np.asarray(until_renewed(present, failures) + series(failures[0] * each_renewal))
