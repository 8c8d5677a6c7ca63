"""The fatigue failures to expect of one turbine over years, when each failed gearbox makes way for a new one."""

import numpy as np

from gearwatch.daemon.prognosis.outlook import Outlook, hazards
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.renewal import expected_renewals


def failures_with_repeats(outlook: Outlook, times_s: Floats, first_failure: Floats) -> Floats:
    """`times_s` are even steps from 0, and `first_failure` is the present gearbox's mission risk at each."""

    def new_failure(ages_s: Floats) -> Floats:
        return np.asarray(-np.expm1(-hazards(np.outer(ages_s, outlook.rates[:, 0]), outlook.lives).sum(axis=1)))

    # A first failure within a step counts at its middle.
    later = expected_renewals(new_failure, times_s[1:] - times_s[1] / 2, steps=200)
    return np.asarray(first_failure + np.append(0.0, np.convolve(np.diff(first_failure), later)[: len(later)]))
