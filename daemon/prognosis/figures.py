"""Putting together the numbers of a turbine's result, for one moment or many. `_prognosis` computes life and risk."""

from collections.abc import Container, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis import remarks
from gearwatch.daemon.prognosis._prognosis import Prognosis, each, last_of, one
from gearwatch.daemon.prognosis.wear import Records, tallies_of, walk_each
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import SECOND_US, iso_time
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.runs import run_starts

Moments = int | slice


class Figures:
    """One turbine's figures at several moments, which have data and lie in one chapter."""

    def __init__(
        self,
        plan: TurbinePlan,
        totals: Sequence[RunningTotals],
        records: Records,
        components: Container[str] | None = None,
    ) -> None:
        *_, self.wears = walk_each(plan, totals, records)
        self._plan, self._records, self._tallies = plan, records, tallies_of(totals)
        self._prognosis = Prognosis(self.wears, plan.method, records.unmeasured_s, components)

    def runs(self) -> list[slice]:
        """The runs of moments whose results have the same forecast method and limiting component."""
        return runs_alike(self.wears.forecasts.method, self._prognosis.limiting)

    def result(self, at: Moments) -> TurbineResult:
        """The result of one moment, without its remarks.

        For one of the `runs` it has an array in place of each number, and the words and times of its last moment.
        """
        result = with_record(self._plan, self.wears.chapter.gearbox, self._records, self._tallies, at)
        self._prognosis.write(result, at)
        return result


def with_record(plan: TurbinePlan, gearbox: Gearbox, records: Records, tallies: Floats, at: Moments) -> TurbineResult:
    """A result that says what data a turbine has, and has no prognosis yet. `tallies` have a row for each moment."""
    result = without_figures(plan, gearbox, each(tallies.astype(np.int64), at))
    elapsed_s = (records.now_us - records.begin_us) / SECOND_US
    result["first_sample"] = iso_time(records.first_us)
    result["last_sample"] = iso_time(int(records.now_us[last_of(at)]))
    result["measured_seconds"] = one(tallies[:, Tally.MEASURED_S], at)
    result["energy_joules"] = one(tallies[:, Tally.ENERGY_J], at)
    result["unmeasured_seconds"] = one(records.unmeasured_s, at)
    result["estimated_seconds"] = result["unmeasured_seconds"] * plan.method.estimate_gaps
    result["coverage"] = one(1 - records.unmeasured_s / np.where(elapsed_s > 0, elapsed_s, 1.0), at)
    return result


def without_figures(plan: TurbinePlan, gearbox: Gearbox, counts: Sequence[int]) -> TurbineResult:
    """The result of a turbine without usable data, with these counts of each `Tally`."""
    return TurbineResult(
        gearbox=gearbox.name,
        preset=gearbox.preset,
        latitude=plan.latitude,
        longitude=plan.longitude,
        commissioned=None if plan.commissioned_us is None else iso_time(plan.commissioned_us),
        first_sample=None,
        last_sample=None,
        forecast=None,
        measured_seconds=0.0,
        unmeasured_seconds=0.0,
        estimated_seconds=0.0,
        coverage=0.0,
        energy_joules=0.0,
        reliability=None,
        used_capacity=None,
        rul_seconds=None,
        mission_risk={},
        limiting_component=None,
        static_reliability=None,
        miner_life_seconds=None,
        bounds=None,
        components={},
        unusable_samples={reason: counts[tally] for reason, tally in remarks.UNUSABLE_TALLIES.items()},
        ignored_values={reason: counts[tally] for reason, tally in remarks.IGNORED_TALLIES.items()},
        warnings=[],
        notes=[],
        not_covered=list(gearbox.not_covered),
        forecast_range=None,
        failure_free_missions=[],
        standstill_seconds=0.0,
    )


def runs_alike(*columns: NDArray[Any]) -> list[slice]:
    """Cut some columns into runs of rows, within each of which no column changes."""
    changes = run_starts(*columns)[1:]
    return [slice(*ends) for ends in pairwise([0, *changes.tolist(), len(columns[0])])]
