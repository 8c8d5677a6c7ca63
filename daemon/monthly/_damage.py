"""Each turbine's measured damage in a period, beside its neighbours' and its own a year before."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.monthly._period import Period
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import BEGINNING_US, END_US, SECOND_US
from gearwatch.kernels.arrays import Floats

WELL_COVERED = 0.9
"""From this coverage on, a period's measured damage can stand for the whole period."""


class Measurement(NamedTuple):
    """What was measured on one turbine in a period."""

    damage: float
    """Of one component, as a share of its L10."""
    coverage: float
    """The measured share of the time in service."""
    tallies: Floats


class Comparison(NamedTuple):
    """One turbine's measured damage, and the two figures to hold it against. Each is None without data."""

    component: str
    own: Measurement | None
    neighbours: float | None
    year_before: Measurement | None

    @property
    def against_neighbours(self) -> float | None:
        """Its damage over its neighbours'."""
        return self.own.damage / self.neighbours if self.own and self.neighbours else None

    @property
    def against_year_before(self) -> float | None:
        """Its damage over that of a year before, unless gaps would distort the ratio."""
        own, before = self.own, self.year_before
        comparable = own and before and before.damage and min(own.coverage, before.coverage) >= WELL_COVERED
        return own.damage / before.damage if own and before and comparable else None


def comparisons(
    histories: Mapping[str, History], results: Mapping[str, TurbineResult], period: Period, data_end_us: int
) -> dict[str, Comparison]:
    """Compare the turbines that have figures. Coverage counts only until `data_end_us`, the park's last sample."""
    components, found = _components(results), {}
    earlier = period.a_year_before()
    for component in dict.fromkeys(components.values()):
        alike = {name: histories[name] for name in components if component in results[name]["components"]}
        for name, neighbours in _neighbours(alike, component, period).items():
            if components[name] == component:
                own = _measurement(alike[name], component, period, data_end_us)
                before = _measurement(alike[name], component, earlier) if earlier.end_us <= period.start_us else None
                found[name] = Comparison(component, own, neighbours, before)
    return found


def _components(results: Mapping[str, TurbineResult]) -> dict[str, str]:
    """The component to compare each turbine by: of those that it has, the one that limits the most turbines."""
    limiting = Counter(result["limiting_component"] for result in results.values())
    return {
        name: max(result["components"], key=lambda component: limiting[component])
        for name, result in results.items()
        if result["components"]
    }


def _measurement(history: History, component: str, period: Period, data_end_us: int = END_US) -> Measurement | None:
    measured, plan = history.measured(component, *period), history.plan
    tallies = measured.tallies.sum(axis=0)
    if not (measured_s := float(tallies[Tally.MEASURED_S])):
        return None
    start_us = max(period.start_us, plan.commissioned_us or BEGINNING_US)
    in_service_s = (min(period.end_us, data_end_us, plan.retired_us or END_US) - start_us) / SECOND_US
    return Measurement(float(measured.damage.sum()), measured_s / max(in_service_s, measured_s), tallies)


def _neighbours(histories: Mapping[str, History], component: str, period: Period) -> dict[str, float | None]:
    """For each turbine, the median of the damage that the others did in its measured hours.

    Each day counts at the other's damage per measured hour on that day, so that neither's gaps pass for light loads.
    A neighbour counts if it has data on the days that hold at least half of those hours.
    """
    seconds, damage = np.zeros((2, len(histories), len(period.days)))
    for row, history in enumerate(histories.values()):
        measured = history.measured(component, *period)
        np.add.at(seconds[row], measured.day - period.days.start, measured.tallies[:, Tally.MEASURED_S])
        np.add.at(damage[row], measured.day - period.days.start, measured.damage)
    rates = np.divide(damage, seconds, out=np.zeros_like(damage), where=seconds > 0)
    shared_s, their_damage = seconds @ (seconds > 0).T, seconds @ rates.T
    medians: dict[str, float | None] = {}
    for row, name in enumerate(histories):
        own_s = seconds[row].sum()
        others = (2 * shared_s[row] >= own_s) & (np.arange(len(histories)) != row)
        known = own_s and others.any()
        medians[name] = float(np.median(their_damage[row, others] * own_s / shared_s[row, others])) if known else None
    return medians
