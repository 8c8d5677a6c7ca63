"""The park under equal caps, and under the caps that make the most of an energy budget."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gearwatch.daemon.studies.derate.replay import Options
from gearwatch.kernels.allocation import least_harm
from gearwatch.kernels.arrays import Floats, Ints

_CAPS_PERCENT = np.arange(60, 100.1, 2.5)


def caps_with(cap_percent: float) -> Floats:
    """No cap, and then falling shares of rated power."""
    return np.union1d(_CAPS_PERCENT, [cap_percent, np.inf])[::-1] / 100


@dataclass(frozen=True)
class Derating:
    """A plan gives each turbine the position of its cap."""

    mission: str
    caps: Floats
    turbines: dict[str, Options]
    cap_percent: float
    budget_percent: float | None

    @cached_property
    def energy_mwh(self) -> float:
        return sum(options.energy_mwh for options in self.turbines.values())

    @cached_property
    def lost_mwh(self) -> Floats:
        """Turbines × caps, as is `risk`."""
        return np.array([options.lost_mwh for options in self.turbines.values()])

    @cached_property
    def risk(self) -> Floats:
        return np.array([options.risk for options in self.turbines.values()])

    def under(self, plan: Ints, figures: Floats) -> Floats:
        """Each turbine's figure under a plan."""
        return figures[np.arange(len(plan)), plan]

    def equal_plan(self, position: int) -> Ints:
        return np.full(len(self.turbines), position)

    @property
    def asked_plan(self) -> Ints:
        """The cap that was asked for, on every turbine."""
        return self.equal_plan(self.caps.tolist().index(self.cap_percent / 100))

    @cached_property
    def budget_plans(self) -> tuple[Ints, Ints] | None:
        """Within the budget, the plan with the fewest expected failures, and the best with one cap for all."""
        if self.budget_percent is None:
            return None
        budget_mwh = self.budget_percent / 100 * self.energy_mwh
        affordable = self.lost_mwh.sum(axis=0) <= budget_mwh
        equal = self.equal_plan(int(np.where(affordable, self.risk.sum(axis=0), np.inf).argmin()))
        with _without_native_output():
            best = least_harm(self.risk, self.lost_mwh, budget_mwh)
        # The solver stops within a millionth of the best, which must not let the equal cap win.
        return min(best, equal, key=lambda plan: self.under(plan, self.risk).sum()), equal


@contextmanager
def _without_native_output() -> Iterator[None]:
    """On some problems the solver prints a line of its own, whatever its options, and that would spoil the JSON."""
    stdout = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)
