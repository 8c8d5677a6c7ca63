"""The count and the cost of a park's coming failures of any cause, and the repairs that open findings call for.

docs/studies/budget.md has the method.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import FieldResult, NextYear, Spread, TurbineResult
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.units import DAY_S, END_US, SECOND_US, YEAR_S, time_us
from gearwatch.kernels._negative_binomial import cost_quantiles, count_quantile
from gearwatch.kernels.arrays import Floats

_PROBABILITIES = np.array([0.1, 0.5, 0.9])
_JOULES_PER_MWH = 3.6e9


@dataclass(frozen=True)
class Failures:
    """The failures of one span of time: so many are expected at each price, at a rate with this Gamma shape."""

    means: Floats
    prices: Floats
    shape: float

    @classmethod
    def of(
        cls, mean: float, field: FieldResult, costs: Costs, years: Floats, yields_mwh: Floats, only: str | None = None
    ) -> "Failures":
        """Share a park's `mean` among its turbines, by their `years` in service, and among the classes of repair.

        With `only`, keep the failures of that class.
        """
        repairs = [repair for name, repair in costs.repairs.items() if only in (None, name)]
        whole = years.sum() * math.fsum(repair.share for repair in costs.repairs.values())
        means = mean * np.outer(years, [repair.share for repair in repairs]).ravel() / (whole or 1.0)
        prices = np.array([costs.price(repair, daily) for daily in yields_mwh.tolist() for repair in repairs])
        return cls(means, prices, _rate_shape(field))

    @classmethod
    def together(cls, parks: Sequence["Failures"]) -> "Failures":
        """Add up several parks. Their rates rest on one publication, so they are taken to err together."""
        means = [float(park.means.sum()) for park in parks]
        deviation = math.fsum(mean / math.sqrt(park.shape) for mean, park in zip(means, parks, strict=True))
        shape = (math.fsum(means) / deviation) ** 2 if deviation else parks[0].shape
        return cls(np.concatenate([p.means for p in parks]), np.concatenate([p.prices for p in parks]), shape)

    def count(self) -> Spread:
        """How many there will be."""
        return _count_spread(float(self.means.sum()), self.shape)

    def cost(self) -> Spread:
        """What they will cost, lost energy included."""
        p10, p50, p90 = cost_quantiles(self.means, self.prices, self.shape, _PROBABILITIES).round(2).tolist()
        return Spread(mean=float(self.means @ self.prices), p10=p10, p50=p50, p90=p90)


class CommittedRepair(NamedTuple):
    """A planned repair that an open finding calls for. Without a component, its class is not known."""

    turbine: str
    component: str | None
    repair_class: str | None
    cost: float


def next_year(park: Park, turbines: Mapping[str, TurbineResult], field: FieldResult) -> NextYear:
    """The year after the last sample, for the `turbines` in service. Those without data add only their findings."""
    tracked = {name: result for name, result in turbines.items() if result["last_sample"]}
    start_us = last_sample_us(tracked)
    years = years_in_service(park, list(tracked), start_us, np.array([YEAR_S]))[:, 0]
    fatigue = years @ np.array([result.get("next_year_fatigue_failures", 0.0) for result in tracked.values()])
    mean = max(field["rate_per_year"] * float(years.sum()), float(fatigue))
    year = NextYear(failures=count_spread(field, mean), cost=None, committed_cost=None, currency=None, note=None)
    if costs := park.costs:
        yields_mwh = np.array([daily_mwh(result) for result in tracked.values()])
        year["cost"] = Failures.of(mean, field, costs, years, yields_mwh).cost()
        year["committed_cost"] = math.fsum(repair.cost for repair in committed_repairs(park, costs, turbines))
        year["currency"], year["note"] = costs.currency, costs.note
    return year


def count_spread(field: FieldResult, mean: float) -> Spread:
    """The spread of a park's count of failures around some mean."""
    return _count_spread(mean, _rate_shape(field))


def _rate_shape(field: FieldResult) -> float:
    """The shape of the Gamma law that the park's failure rate follows."""
    return field["weight"] + field["failures"]


def daily_mwh(result: TurbineResult) -> float:
    """The energy of a turbine's mean measured day, which is what a day down loses."""
    return max(result["energy_joules"], 0.0) / _JOULES_PER_MWH / (result["measured_seconds"] / DAY_S or math.inf)


def last_sample_us(turbines: Mapping[str, TurbineResult]) -> int:
    """The latest sample of any turbine, from which a budget counts."""
    return max((time_us(last) for result in turbines.values() if (last := result["last_sample"])), default=0)


def years_in_service(park: Park, turbines: Sequence[str], start_us: int, seconds: Floats) -> Floats:
    """Turbines × `seconds`: how many years of each span from the start lie before the turbine is retired."""
    left_s = np.array([(park.plan_for(name).retired_us or END_US) - start_us for name in turbines]) / SECOND_US
    return np.asarray(np.clip(left_s[:, None], 0.0, seconds) / YEAR_S)


def committed_repairs(park: Park, costs: Costs, turbines: Mapping[str, TurbineResult]) -> Iterator[CommittedRepair]:
    """One planned repair for each part with an open `plan` or `act` finding, and at most one exchange of a gearbox.

    A finding that names no component is priced at the mean of the classes, by their shares.
    """
    yields_mwh = [daily_mwh(result) for result in turbines.values() if result["last_sample"]] or [0.0]
    for name, result in turbines.items():
        parts = [finding["component"] for finding in result.get("findings", ()) if finding["severity"] != "watch"]
        if not parts:
            continue
        daily = daily_mwh(result) if result["last_sample"] else math.fsum(yields_mwh) / len(yields_mwh)
        prices = {kind: costs.price(repair.planned, daily) for kind, repair in costs.repairs.items()}
        gearbox, repairs = park.plan_for(name).chapters[-1].gearbox, dict[str | None, CommittedRepair]()
        for part in parts:
            if part is None:
                mean = math.fsum(prices[kind] * repair.share for kind, repair in costs.repairs.items())
                repairs[None] = CommittedRepair(name, None, None, mean)
                continue
            gear = next((c.part for c in gearbox.components if c.name == part), None)
            kind = costs.class_of(part, gear)
            work = "*" if kind == costs.exchange else gear or part
            repairs.setdefault(work, CommittedRepair(name, part, kind, prices[kind]))
        yield from repairs.values()


def _count_spread(mean: float, shape: float) -> Spread:
    p10, p50, p90 = (count_quantile(probability, mean, shape) for probability in _PROBABILITIES.tolist())
    return Spread(mean=mean, p10=p10, p50=p50, p90=p90)
