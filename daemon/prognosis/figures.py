"""The numbers of a turbine's result, for one moment or for many at once."""

import math
from collections.abc import Container, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gearwatch.daemon.gearbox.duty import DUTY_CASES, DUTY_YEARS
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis import caveats, remarks
from gearwatch.daemon.prognosis.outlook import Outlooks, hazards, lives_of, risk
from gearwatch.daemon.prognosis.pitting import pitting_probability
from gearwatch.daemon.prognosis.ranges import Cases, forecast_cases
from gearwatch.daemon.prognosis.wear import Records, tallies_of, walk_each
from gearwatch.daemon.results import Bounds, ComponentResult, ForecastRange, TurbineResult, finite
from gearwatch.daemon.units import HOUR_S, SECOND_US, YEAR_S, iso_time
from gearwatch.kernels import outlook, weibull
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.rates import exact_damage_rates
from gearwatch.kernels.runs import run_starts

Moments = int | slice


class Figures:
    """Those of several moments with data in one chapter, and of all components or some."""

    def __init__(
        self,
        plan: TurbinePlan,
        totals: Sequence[RunningTotals],
        records: Records,
        components: Container[str] | None = None,
    ) -> None:
        *_, self.wears = walk_each(plan, totals, records)
        self._plan, self._records, self._tallies = plan, records, tallies_of(totals)
        method, gearbox = plan.method, self.wears.chapter.gearbox
        self._wanted = np.array([components is None or part.name in components for part in gearbox.components])
        outlooks = [Outlooks.of(self.wears, factor) for factor in range(len(self.wears.ledger.torque_factors))]
        self._present = present = outlooks[0]

        missions_s = np.array([seconds for _, seconds in method.missions_s], np.float64)
        ahead = [each.damage_ahead(missions_s) for each in outlooks]
        added = [each.added_hazards(each.damage[:, None], own) for each, own in zip(outlooks, ahead, strict=True)]
        self._wearing_unseen = (ahead[0][..., present.lives[:, 1] > 0] > 0).any(axis=-1)
        self._added_in_longest = added[0][:, missions_s.argmax()]

        # An error in torque is shared by all components, so each end of its range is one whole assessment.
        lives_s = np.column_stack([each.remaining_life(method.confidence) for each in outlooks])
        self._by_torque = Cases(lives_s, risk(np.stack(added, axis=2)))
        allowed = outlook.allowed_damage(present.damage, present.lives, -math.log(method.confidence))
        self._lives_s = present.times_to(allowed, self._wanted)
        self._miner_lives_s = present.times_to(1 - present.damage, self._wanted)
        weakest = self._lives_s.argmin(axis=1)
        self._limiting = np.where(np.isfinite(lives_s[:, 0]), weakest, -1)
        self._cases = forecast_cases(self.wears, outlooks, method, records.unmeasured_s, weakest, self._by_torque)

    def runs(self) -> list[slice]:
        """The runs of moments whose results have the same forecast method and limiting component."""
        return runs_alike(self.wears.forecasts.method, self._limiting)

    def result(self, at: Moments) -> TurbineResult:
        """That of one moment, without its remarks.

        That of one of the `runs` has an array in place of each number, and the words and times of its last moment.
        """
        plan, wears, records = self._plan, self.wears, self._records
        gearbox, last = wears.chapter.gearbox, at if isinstance(at, int) else at.stop - 1
        elapsed_s = (records.now_us - records.begin_us) / SECOND_US
        component_hazards = hazards(self._present.damage, self._present.lives)
        total_hazard, risks = component_hazards.sum(axis=1), self._by_torque.risks[..., 0]
        unseen = dict(zip(dict(plan.method.missions_s), (self._wearing_unseen & (risks == 0))[last], strict=True))
        counts, tallies = _each(self._tallies.astype(np.int64), at), _each(self._tallies, at)

        result = without_figures(plan, gearbox, counts)
        result["first_sample"], result["last_sample"] = iso_time(records.first_us), iso_time(int(records.now_us[last]))
        result["forecast"] = str(wears.forecasts.method[last])
        result["measured_seconds"], result["energy_joules"] = tallies[Tally.MEASURED_S], tallies[Tally.ENERGY_J]
        result["unmeasured_seconds"] = _one(records.unmeasured_s, at)
        result["estimated_seconds"] = result["unmeasured_seconds"] * plan.method.estimate_gaps
        result["coverage"] = _one(1 - records.unmeasured_s / np.where(elapsed_s > 0, elapsed_s, 1.0), at)
        result["reliability"] = _one(np.exp(-total_hazard), at)
        result["used_capacity"] = weibull.system_used_capacity(_one(total_hazard, at))
        result["rul_seconds"] = _one(self._by_torque.lives_s[:, 0], at)
        result["mission_risk"] = self._by_mission(risks, at)
        if (limiting := self._limiting[last]) >= 0:
            result["limiting_component"] = gearbox.components[limiting].name
        result["static_reliability"] = _one(self._static_reliability(), at)
        result["miner_life_seconds"] = _one(self._miner_lives_s.min(axis=1), at)
        if uncertainty := plan.method.torque_uncertainty:
            result["bounds"] = cast(Bounds, {"torque_uncertainty": uncertainty, **self._ends(self._by_torque, at)})
        result["components"] = self._components(component_hazards, at, last) if self._wanted.any() else {}
        result["assumed_risk_share"] = _one(caveats.assumed_risk_share(gearbox, self._added_in_longest), at)
        result["forecast_range"] = self._ends(self._cases, at)
        result["failure_free_missions"] = [mission for mission, is_so in unseen.items() if is_so]
        return result

    def _by_mission(self, risks: Floats, at: Moments) -> dict[str, float]:
        return dict(zip(dict(self._plan.method.missions_s), _each(risks, at), strict=True))

    def _ends(self, cases: Cases, at: Moments) -> ForecastRange:
        return ForecastRange(
            rul_lower_seconds=_one(cases.lives_s.min(axis=-1), at),
            rul_upper_seconds=_one(cases.lives_s.max(axis=-1), at),
            mission_risk_lower=self._by_mission(cases.risks.min(axis=-1), at),
            mission_risk_upper=self._by_mission(cases.risks.max(axis=-1), at),
        )

    def _components(self, component_hazards: Floats, at: Moments, last: int) -> dict[str, ComponentResult]:
        wears, present, added = self.wears, self._present, self._added_in_longest
        own, total = slice(len(present.lives)), added.sum(axis=1, keepdims=True)
        columns = {
            "damage": present.damage,
            "measured_damage": wears.measured[:, 0, own],
            "estimated_damage": wears.estimated[:, 0, own],
            "scatter_damage": wears.scatter[:, own],
            "used_capacity": weibull.used_capacity(present.damage, present.lives[:, 0]),
            "reliability": np.exp(-component_hazards),
            "rul_seconds": self._lives_s,
            "miner_life_seconds": self._miner_lives_s,
            "risk_share": added / np.where(total > 0, total, 1.0),
            "rul_revolutions": self._revolutions(),
        }
        numbers = zip(*(_each(column, at) for column in columns.values()), strict=True)
        since_us = wears.since_us[last, own].tolist()
        since = {moment_us: iso_time(moment_us) for moment_us in set(since_us)}
        results: dict[str, Any] = {
            part.name: {"kind": part.kind, "stage": part.stage, "element_class": part.element_class}
            | {"count": part.count, "since": since[new_us], **dict(zip(columns, values, strict=True))}
            for part, wanted, new_us, values in zip(
                wears.chapter.gearbox.components, self._wanted, since_us, numbers, strict=True
            )
            if wanted
        }
        for model, laws in wears.ledger.pitting_laws:
            if (gear := model.component) in results:
                probabilities = np.zeros(len(added))
                for moment in range(len(added))[at] if isinstance(at, slice) else [at]:
                    wear = wears[moment]
                    probabilities[moment] = pitting_probability(model, wear.damage[0, laws], wear.inspections[gear])
                results[gear]["pitting_probability"] = _one(probabilities, at)
        return results

    def _revolutions(self) -> Floats:
        """Those that each component is forecast to make under load within its life."""
        gearbox, rotor, ends = self.wears.chapter.gearbox, self.wears.forecasts.revolutions, np.isfinite(self._lives_s)
        speeds = np.array([component.speed_rpm or gearbox.rated_speed_rpm for component in gearbox.components])
        integrals = outlook.integrals_ahead(self._present.now_s, np.where(ends, self._lives_s, 0.0), rotor.shape[1])
        return np.where(ends, (integrals @ rotor[..., None])[..., 0] * speeds / gearbox.rated_speed_rpm, np.inf)

    def _static_reliability(self) -> Floats:
        """What the design spectrum would have left of components of the same ages: the paper's Fig. 4."""
        wears, gearbox = self.wears, self.wears.chapter.as_installed
        ages_s = (wears.now_us[:, None] - wears.since_us[:, : len(gearbox.components)]) / SECOND_US
        return np.asarray(np.exp(-hazards(_design_damage_rates(gearbox) * ages_s, lives_of(gearbox)).sum(axis=1)))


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
    """The runs of rows within which no column changes."""
    changes = run_starts(*columns)[1:]
    return [slice(*ends) for ends in pairwise([0, *changes.tolist(), len(columns[0])])]


def _one(values: NDArray[Any], at: Moments) -> Any:
    """One moment's number, or None for a life without end; or else a run's array."""
    if isinstance(at, slice):
        return values[at]
    return finite(values.item(at))


def _each(values: NDArray[Any], at: Moments) -> list[Any]:
    """`_one` of each column."""
    if isinstance(at, slice):
        return list(values[at].T)
    row: list[Any] = values[at].tolist()
    return [None if value == math.inf else value for value in row] if math.inf in row else row


@lru_cache(maxsize=256)
def _design_damage_rates(gearbox: Gearbox) -> Floats:
    """Each component's damage per second of calendar time on the design spectrum."""
    torque, hours = np.array(DUTY_CASES).T
    shares = hours * HOUR_S / (DUTY_YEARS * YEAR_S)
    torque, shares = np.append(torque, 0.0), np.append(shares, 1 - shares.sum())
    laws = [component.law for component in gearbox.components]
    return np.asarray(shares @ exact_damage_rates(laws, torque, np.sign(torque), math.nan))
