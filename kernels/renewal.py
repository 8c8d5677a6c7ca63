"""The renewal function: how many replacements to expect when each failed unit makes way for a new one."""

from collections.abc import Callable

import numpy as np

from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.compiler import kernel, kernel_input

_MOST_LIVES = 40
"""The grid spans at most this many median lives, so that each has a fortieth of the steps or more."""


def expected_renewals(failure_probability: Callable[[Floats], Floats], times: Floats, steps: int = 2000) -> Floats:
    """M(t) = F(t) + ∫ F(t - x) dM(x), for the life distribution F, by the midpoint rule of Xie (1989)."""
    span = float(times.max())
    while failure_probability(np.array([span / _MOST_LIVES]))[0] > 0.5:
        span /= 2
    grid, step = np.linspace(0, span, steps + 1, retstep=True)
    failed = failure_probability(grid)
    failed_midway = failure_probability(grid[1:] - step / 2)

    renewals = _renewals(kernel_input(failed), kernel_input(failed_midway))

    # After so many lives, replacements come at a steady one per mean life.
    mean_life = step * np.sum(1 - failed_midway)
    return np.asarray(np.interp(times, grid, renewals) + np.maximum(times - span, 0) / mean_life)


@kernel
def _renewals(failed: Floats, failed_midway: Floats) -> Floats:
    renewals, added = np.zeros(len(failed)), np.zeros(len(failed))
    for i in range(1, len(failed)):
        from_earlier = 0.0
        for j in range(1, i):
            from_earlier += added[j] * failed_midway[i - j]
        added[i] = (failed[i] + from_earlier - renewals[i - 1]) / (1 - failed_midway[0])
        renewals[i] = renewals[i - 1] + added[i]
    return renewals
