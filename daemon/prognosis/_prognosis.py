"""The arithmetic of a prognosis: reliability, remaining life and risk, with their ranges and by component.

Every array has a row for each moment. The moments are one turbine's days, or the last samples of several turbines.
"""

import math
from collections.abc import Container
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gearwatch.daemon.gearbox.duty import DUTY_CASES, DUTY_YEARS
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.park.plan import Method
from gearwatch.daemon.prognosis import caveats
from gearwatch.daemon.prognosis.outlook import Outlooks, hazards, lives_of, risk
from gearwatch.daemon.prognosis.pitting import pitting_probability
from gearwatch.daemon.prognosis.ranges import Cases, forecast_cases
from gearwatch.daemon.prognosis.wear import Wears
from gearwatch.daemon.results import Bounds, ComponentResult, ForecastRange, TurbineResult, finite
from gearwatch.daemon.units import HOUR_S, SECOND_US, YEAR_S, iso_time
from gearwatch.kernels import outlook, weibull
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.rates import exact_damage_rates


class Prognosis:
    """The figures that follow from a gearbox's wear, for all its components or for some."""

    def __init__(
        self, wears: Wears, method: Method, unmeasured_s: Floats, components: Container[str] | None = None
    ) -> None:
        self._wears, self._method, gearbox = wears, method, wears.chapter.gearbox
        self._wanted = np.array([components is None or part.name in components for part in gearbox.components])
        outlooks = [Outlooks.of(wears, factor) for factor in range(len(wears.ledger.torque_factors))]
        self._present = present = outlooks[0]
        self._hazards = hazards(present.damage, present.lives)

        missions_s = np.array([seconds for _, seconds in method.missions_s], np.float64)
        ahead = [each.damage_ahead(missions_s) for each in outlooks]
        added = [each.added_hazards(each.damage[:, None], own) for each, own in zip(outlooks, ahead, strict=True)]
        self._added_in_longest = added[0][:, missions_s.argmax()]

        # An error in torque is shared by all components, so each end of its range is one whole assessment.
        lives_s = np.column_stack([each.remaining_life(method.confidence) for each in outlooks])
        self._by_torque = Cases(lives_s, risk(np.stack(added, axis=2)))
        wears_failure_free = (ahead[0][..., present.lives[:, 1] > 0] > 0).any(axis=-1)
        self._failure_free = wears_failure_free & (self._by_torque.risks[..., 0] == 0)

        allowed = outlook.allowed_damage(present.damage, present.lives, -math.log(method.confidence))
        self._lives_s = present.times_to(allowed, self._wanted)
        self._miner_lives_s = present.times_to(1 - present.damage, self._wanted)
        weakest = self._lives_s.argmin(axis=1)
        self.limiting = np.where(np.isfinite(lives_s[:, 0]), weakest, -1)
        """The position of the component with the shortest life, or -1 where the life has no end."""
        self._cases = forecast_cases(wears, outlooks, method, unmeasured_s, weakest, self._by_torque)

    def write(self, result: TurbineResult, at: int | slice) -> None:
        """Put the figures of one moment into a result, or arrays of those of a run of moments."""
        gearbox, last = self._wears.chapter.gearbox, last_of(at)
        cast(dict[str, Any], result).update({key: one(values, at) for key, values in self._of_gearbox.items()})
        result["forecast"] = str(self._wears.forecasts.method[last])
        result["mission_risk"] = self._by_mission(self._by_torque.risks[..., 0], at)
        if (limiting := self.limiting[last]) >= 0:
            result["limiting_component"] = gearbox.components[limiting].name
        if uncertainty := self._method.torque_uncertainty:
            result["bounds"] = cast(Bounds, {"torque_uncertainty": uncertainty, **self._ends(self._by_torque, at)})
        result["components"] = self._components(at) if self._wanted.any() else {}
        result["forecast_range"] = self._ends(self._cases, at)
        missions = zip(self._method.missions_s, self._failure_free[last], strict=True)
        result["failure_free_missions"] = [mission for (mission, _), is_so in missions if is_so]

    @cached_property
    def _of_gearbox(self) -> dict[str, Floats]:
        hazard = self._hazards.sum(axis=1)
        return {
            "reliability": np.exp(-hazard),
            "used_capacity": weibull.system_used_capacity(hazard),
            "rul_seconds": self._by_torque.lives_s[:, 0],
            "static_reliability": self._static_reliability(),
            "miner_life_seconds": self._miner_lives_s.min(axis=1),
            "assumed_risk_share": caveats.assumed_risk_share(self._wears.chapter.gearbox, self._added_in_longest),
        }

    @cached_property
    def _of_components(self) -> dict[str, Floats]:
        wears, present, added = self._wears, self._present, self._added_in_longest
        own, total = slice(len(present.lives)), added.sum(axis=1, keepdims=True)
        return {
            "damage": present.damage,
            "measured_damage": wears.measured[:, 0, own],
            "estimated_damage": wears.estimated[:, 0, own],
            "scatter_damage": wears.scatter[:, own],
            "used_capacity": weibull.used_capacity(present.damage, present.lives[:, 0]),
            "reliability": np.exp(-self._hazards),
            "rul_seconds": self._lives_s,
            "miner_life_seconds": self._miner_lives_s,
            "risk_share": added / np.where(total > 0, total, 1.0),
            "rul_revolutions": self._revolutions(),
        }

    def _by_mission(self, risks: Floats, at: int | slice) -> dict[str, float]:
        return dict(zip(dict(self._method.missions_s), each(risks, at), strict=True))

    def _ends(self, cases: Cases, at: int | slice) -> ForecastRange:
        return ForecastRange(
            rul_lower_seconds=one(cases.lives_s.min(axis=-1), at),
            rul_upper_seconds=one(cases.lives_s.max(axis=-1), at),
            mission_risk_lower=self._by_mission(cases.risks.min(axis=-1), at),
            mission_risk_upper=self._by_mission(cases.risks.max(axis=-1), at),
        )

    def _components(self, at: int | slice) -> dict[str, ComponentResult]:
        wears, columns, moments = self._wears, self._of_components, len(self._hazards)
        numbers = zip(*(each(column, at) for column in columns.values()), strict=True)
        since_us = wears.since_us[last_of(at), : len(self._wanted)].tolist()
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
                probabilities = np.zeros(moments)
                for moment in range(moments)[at] if isinstance(at, slice) else [at]:
                    wear = wears[moment]
                    probabilities[moment] = pitting_probability(model, wear.damage[0, laws], wear.inspections[gear])
                results[gear]["pitting_probability"] = one(probabilities, at)
        return results

    def _revolutions(self) -> Floats:
        """The revolutions that each component is forecast to make under load within its remaining life."""
        gearbox, rotor, ends = (
            self._wears.chapter.gearbox,
            self._wears.forecasts.revolutions,
            np.isfinite(self._lives_s),
        )
        speeds = np.array([component.speed_rpm or gearbox.rated_speed_rpm for component in gearbox.components])
        integrals = outlook.integrals_ahead(self._present.now_s, np.where(ends, self._lives_s, 0.0), rotor.shape[1])
        return np.where(ends, (integrals @ rotor[..., None])[..., 0] * speeds / gearbox.rated_speed_rpm, np.inf)

    def _static_reliability(self) -> Floats:
        """The reliability of components of the same ages under the design spectrum, instead of the measured loads."""
        wears, gearbox = self._wears, self._wears.chapter.as_installed
        ages_s = (wears.now_us[:, None] - wears.since_us[:, : len(gearbox.components)]) / SECOND_US
        return np.asarray(np.exp(-hazards(_design_damage_rates(gearbox) * ages_s, lives_of(gearbox)).sum(axis=1)))


def last_of(at: int | slice) -> int:
    """The one moment, or the last of a run."""
    return at if isinstance(at, int) else at.stop - 1


def one(values: NDArray[Any], at: int | slice) -> Any:
    """One moment's value, with None for a life without end. For a run of moments, their array."""
    if isinstance(at, slice):
        return values[at]
    return finite(values.item(at))


def each(values: NDArray[Any], at: int | slice) -> list[Any]:
    """`one` of each column."""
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
