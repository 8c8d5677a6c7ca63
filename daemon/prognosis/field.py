"""The risk of a gearbox failure of any cause: the published field rate, updated by the park's own record.

The rate is Gamma(a, b), with a = weight + failures and b = weight / published rate + turbine-years on record.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from gearwatch.daemon.park.plan import FieldRate, TurbinePlan
from gearwatch.daemon.results import FieldResult
from gearwatch.daemon.units import BEGINNING_US, SECOND_US, YEAR_S
from gearwatch.kernels.quantiles import gamma_quantile

Risks = Mapping[str, float]
"""By mission."""

_TAIL = 0.05


class Service(NamedTuple):
    """A turbine's time in service, from its commissioning to its last sample, and its logged failures."""

    begin_us: int
    end_us: int
    failures_us: tuple[int, ...]

    @classmethod
    def of(cls, plan: TurbinePlan, first_us: int, last_us: int) -> "Service":
        """Without `commissioned`, service begins at the first sample."""
        return cls(first_us if plan.commissioned_us is None else plan.commissioned_us, last_us, plan.failures_us)

    def since(self, moment_us: int | None) -> "Service":
        """The part that is on record, with only the failures in it."""
        begin_us = max(self.begin_us, BEGINNING_US if moment_us is None else moment_us)
        failures_us = tuple(at_us for at_us in self.failures_us if begin_us <= at_us <= self.end_us)
        return Service(min(begin_us, self.end_us), self.end_us, failures_us)


@dataclass(frozen=True)
class FailureRate:
    """What is known of a park's gearbox failures per turbine-year."""

    prior: FieldRate
    failures: int
    turbine_years: float

    @classmethod
    def of(cls, prior: FieldRate, services: Sequence[Service]) -> "FailureRate":
        """An empty log is no evidence, unless the user says since when it has been kept."""
        on_record = [service.since(prior.recorded_since_us) for service in services]
        failures = sum(len(service.failures_us) for service in on_record)
        if not failures and prior.recorded_since_us is None:
            return cls(prior, 0, 0.0)
        return cls(prior, failures, sum(end_us - begin_us for begin_us, end_us, _ in on_record) / SECOND_US / YEAR_S)

    @property
    def per_year(self) -> float:
        """The mean."""
        return self._shape / self._years

    def hazard(self, seconds: float) -> float:
        """-ln of the probability that a gearbox has no failure for so long."""
        return self._shape * math.log1p(seconds / YEAR_S / self._years)

    def any_cause_risks(self, fatigue: Mapping[str, Risks], missions_s: Risks) -> dict[str, dict[str, float]]:
        """Each turbine's risks. Fatigue is part of the field's hazard, so only the rest of that is added."""
        risks: dict[str, dict[str, float]] = {turbine: {} for turbine in fatigue}
        for mission, seconds, own in _by_mission(fatigue, missions_s):
            hazards = {turbine: -math.log1p(-risk) if risk < 1 else math.inf for turbine, risk in own.items()}
            other_causes = max(self.hazard(seconds) - sum(hazards.values()) / len(hazards), 0.0)
            for turbine, hazard in hazards.items():
                risks[turbine][mission] = -math.expm1(-(hazard + other_causes))
        return risks

    def result(self, fatigue: Mapping[str, Risks], missions_s: Risks) -> FieldResult:
        """The rate, and the failures to expect of turbines with these fatigue risks, repeat failures included."""
        lower, upper = _gamma_quantiles(self._shape)
        return FieldResult(
            rate_per_year=self.per_year,
            rate_lower=lower / self._years,
            rate_upper=upper / self._years,
            failures=self.failures,
            turbine_years=self.turbine_years,
            expected_failures={
                mission: max(len(own) * self.per_year * seconds / YEAR_S, math.fsum(own.values()))
                for mission, seconds, own in _by_mission(fatigue, missions_s)
            },
            published_rate_per_year=self.prior.rate_per_year,
            weight=self.prior.weight,
        )

    @property
    def _shape(self) -> float:
        return self.prior.weight + self.failures

    @property
    def _years(self) -> float:
        return self.prior.weight / self.prior.rate_per_year + self.turbine_years


def _by_mission(fatigue: Mapping[str, Risks], missions_s: Risks) -> Iterator[tuple[str, float, dict[str, float]]]:
    """Each mission that some turbine has a risk for, with its length and those risks."""
    for mission, seconds in missions_s.items():
        if own := {turbine: risks[mission] for turbine, risks in fatigue.items() if mission in risks}:
            yield mission, seconds, own


@lru_cache(maxsize=64)
def _gamma_quantiles(shape: float) -> tuple[float, float]:
    return gamma_quantile(shape, _TAIL), gamma_quantile(shape, 1 - _TAIL)
