"""The park under equal caps, and under the caps that make the most of an energy budget."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from sqlite3 import Connection

import numpy as np

from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.corrected import CorrectedStore
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis._budget import daily_mwh
from gearwatch.daemon.results import Status, TurbineResult
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.studies._basis import data_notes, tracked_turbines
from gearwatch.daemon.studies.derate.replay import Options, options_of
from gearwatch.daemon.units import duration_seconds
from gearwatch.daemon.wording import listed
from gearwatch.kernels.allocation import least_harm
from gearwatch.kernels.arrays import Floats, Ints

_CAPS_PERCENT = np.arange(60, 100.1, 2.5)
_NO_MONEY = "To see this in money, give park.toml a [costs] table with an `energy_price`."
_MONEY_LEAVES_OUT = "The money is not discounted, and leaves out the failures that a cap spares after the mission."


def caps_with(cap_percent: float) -> Floats:
    """No cap, and then falling shares of rated power."""
    return np.union1d(_CAPS_PERCENT, [cap_percent, np.inf])[::-1] / 100


@dataclass(frozen=True)
class Derating:
    """Each turbine's mission under each of `caps`. A plan is an array with the index of each turbine's cap."""

    mission: str
    caps: Floats
    turbines: dict[str, Options]
    cap_percent: float
    budget_percent: float | None
    costs: Costs | None = None
    """With these, the options have their `failure_cost`."""
    results: Mapping[str, TurbineResult] = field(default_factory=dict)
    """The tracked results, for their open findings."""
    notes: Sequence[str] = ()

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

    @cached_property
    def money(self) -> dict[str, Floats]:
        """Turbines × caps: the lost energy's price, the cost of failures spared, and the balance. Needs `costs`."""
        if self.costs is None:
            return {}
        failures = np.array([options.failure_cost for options in self.turbines.values()])
        lost, spared = self.lost_mwh * self.costs.energy_price, failures[:, :1] - failures
        return {"energy_lost_cost": lost, "failure_cost_spared": spared, "saving": spared - lost}

    @property
    def paying_plan(self) -> Ints | None:
        """For each turbine the cap that saves the most money, which is mostly none."""
        return self.money["saving"].round(2).argmax(axis=1) if self.money else None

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


def derating(
    stored: tuple[Park, Connection, Status],
    mission: str,
    cap_percent: float,
    budget_percent: float | None,
    progress: Callable[[str, float], object],
) -> Derating:
    """Replay each turbine of a tracked park. Without a price of energy, a cap would look free, so there is no money."""
    park, db, status = stored
    tracked, store, caps, turbines = tracked_turbines(status), CorrectedStore(db, park), caps_with(cap_percent), {}
    costs = park.costs if park.costs and "energy_price" in park.costs.model_fields_set else None
    for done, (name, result) in enumerate(tracked.items()):
        progress(f"Replaying {name}", done / len(tracked))
        history = History(db, name, park.plan_for(name))
        turbines[name] = options_of(store, name, history, caps, duration_seconds(mission), costs, daily_mwh(result))
    notes = [_MONEY_LEAVES_OUT if costs else _NO_MONEY, *data_notes(park, status["turbines"])]
    if found := [name for name, result in tracked.items() if result.get("findings")]:
        notes.insert(0, f"Rating life no longer applies to the parts of {listed(found)} that have an open finding.")
    return Derating(mission, caps, turbines, cap_percent, budget_percent, costs, tracked, notes)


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
