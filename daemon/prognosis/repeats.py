"""The fatigue failures to expect of one turbine over years, when each failed gearbox makes way for a new one."""

from functools import partial

import numpy as np

from gearwatch.daemon.prognosis.outlook import Outlook, hazards, risk
from gearwatch.daemon.units import YEAR_S
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.renewal import expected_renewals

_STEPS = 60
_RARE = 0.025  # A new gearbox's risk, below which it will do to count one repeat, after a failure at half time.


def failures_with_repeats(outlook: Outlook, times_s: Floats, first_failure: Floats) -> Floats:
    """`times_s` are even steps from 0, and `first_failure` is the present gearbox's mission risk at each."""
    # A first failure within a step counts at its middle.
    later = expected_renewals(partial(_risk_when_new, outlook), times_s[1:] - times_s[1] / 2, steps=200)
    return np.asarray(first_failure + np.append(0.0, np.convolve(np.diff(first_failure), later)[: len(later)]))


def failures_within(outlook: Outlook, seconds: Floats) -> Floats:
    """The failures to expect within each of some times, repeats included."""
    first = outlook.mission_risks(seconds)
    whole, half = _risk_when_new(outlook, np.concatenate([seconds, seconds / 2])).reshape(2, -1)
    if whole.max() < _RARE:
        return np.asarray(first * (1 + half))
    times_s = np.linspace(0, seconds.max(), _STEPS + 1)
    risks = outlook.mission_risks(times_s)
    return np.asarray(first + np.interp(seconds, times_s, failures_with_repeats(outlook, times_s, risks) - risks))


def next_year_failures(outlook: Outlook) -> float:
    """The failures to expect in the year after the last sample."""
    return float(failures_within(outlook, np.array([YEAR_S]))[0])


def _risk_when_new(outlook: Outlook, ages_s: Floats) -> Floats:
    """The probability that a new gearbox has failed by each age. The seasons are left out."""
    return risk(hazards(np.outer(ages_s, outlook.rates[:, 0]), outlook.lives))
