"""From one or more tracked parks to a budget. prognosis/_budget.py has the arithmetic that `status` shares."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from sqlite3 import Connection
from typing import Any, TypedDict

import numpy as np

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.phrases import NO_AGEING, field_basis
from gearwatch.daemon.prognosis._budget import Failures, committed_repairs, daily_mwh, last_sample_us, years_in_service
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.repeats import failures_within
from gearwatch.daemon.results import Spread, Status
from gearwatch.daemon.studies._basis import (
    LONGEST_YEARS,
    costs_of,
    data_notes,
    present_wear,
    span_until,
    tracked_turbines,
)
from gearwatch.daemon.units import SECOND_US, YEAR_S, iso_time, to_us
from gearwatch.kernels._negative_binomial import count_quantile, probability_of_at_most
from gearwatch.kernels.arrays import Floats


class Span(TypedDict):
    """The failures between two times. The repairs for open findings come on top of `cost`, in the first year."""

    start: str
    until: str
    turbine_years: float
    failures: Spread
    cost: Spread
    committed_cost: float


class Repairs(TypedDict):
    """One class of repair: its stated share of the failures, and its share of the logged repairs that have a class."""

    share: float
    failures: float
    cost: float
    logged: int
    logged_share: float | None


class Spares(TypedDict):
    """`stock` spares meet the failures of one lead time with the probability `cover`. `committed` come on top."""

    stock: int
    cover: float
    lead_time_seconds: float
    committed: int


class Budget(Span):
    """The whole span, and its details."""

    currency: str | None
    years: list[Span]
    repairs: dict[str, Repairs]
    spares: dict[str, Spares]
    committed: list[dict[str, Any]]
    notes: list[str]


def budget(
    stored: Sequence[tuple[Park, Connection, Status]],
    years: float | None = None,
    until_us: int | None = None,
    cover: float = 0.9,
) -> Budget:
    """The budget of some parks together, from their last sample on: for `years`, until a time, or else for a year."""
    if not 0 < cover <= 0.9999:
        raise SettingsError(
            f"--cover: {cover:g} is not allowed. Give a probability above 0 and up to 0.9999, such as 0.9."
        )
    prices = [costs_of(park) for park, _, _ in stored]
    if len(currencies := {costs.currency for costs in prices}) > 1:
        raise SettingsError(f"costs.currency: the parks have {' and '.join(sorted(map(str, currencies)))}. Use one.")
    start_us = max(last_sample_us(tracked_turbines(status)) for _, _, status in stored)
    span_s = _span_s(start_us, years, until_us)
    ends_s = [0.0, *(YEAR_S * year for year in range(1, math.ceil(span_s / YEAR_S - 0.01))), span_s]
    lead_times_s: dict[str, float] = {}
    for name, repair in (item for costs in prices for item in costs.repairs.items()):
        if repair.lead_time:
            lead_times_s[name] = max(repair.lead_time, lead_times_s.get(name, 0.0))

    times_s = np.unique([*ends_s, *lead_times_s.values()])
    parks = [_ParkForecast(*one, start_us, times_s, pooled=len(stored) > 1) for one in stored]
    committed = [repair for park in parks for repair in park.committed()]

    def span(from_s: float, until_s: float) -> Span:
        failures = Failures.together([park.failures(from_s, until_s) for park in parks])
        return Span(
            start=iso_time(start_us + round(from_s * SECOND_US)),
            until=iso_time(start_us + round(until_s * SECOND_US)),
            turbine_years=math.fsum(park.years(from_s, until_s).sum() for park in parks),
            failures=failures.count(),
            cost=failures.cost(),
            committed_cost=math.fsum(repair["cost"] for repair in committed if from_s == 0),
        )

    def spares(name: str, lead_time_s: float) -> Spares:
        demand = Failures.together([park.failures(0.0, lead_time_s, name) for park in parks])
        mean = float(demand.means.sum())
        stock = count_quantile(cover, mean, demand.shape)
        return Spares(
            stock=stock,
            cover=probability_of_at_most(stock, mean, demand.shape),
            lead_time_seconds=lead_time_s,
            committed=sum(repair["repair_class"] == name for repair in committed),
        )

    whole, each_year = span(0.0, span_s), [span(*ends) for ends in pairwise(ends_s)]
    notes = [note for park in parks for note in park.notes(span_s)]
    if any(own["cost"]["mean"] > own["cost"]["p90"] for own in (whole, *each_year)):
        notes.append("A mean cost lies above its P90, because most of it comes from rare and dear repairs.")
    return Budget(
        **whole,
        currency=prices[0].currency,
        years=each_year,
        repairs=_repairs(parks, span_s),
        spares={name: spares(name, seconds) for name, seconds in lead_times_s.items()},
        committed=committed,
        notes=[*notes, *_method_notes(span_s)],
    )


class _ParkForecast:
    """One park's expected failures between any two of some times, which are seconds after the budget's start."""

    def __init__(
        self, park: Park, db: Connection, status: Status, start_us: int, times_s: Floats, *, pooled: bool
    ) -> None:
        if "field" not in status:
            raise UserError("The stored results come from an earlier release. Run `gearwatch ingest`.")
        self.costs, self._park, self._status, self._field = costs_of(park), park, status, status["field"]
        self._prefix = f"{park.name}: " if pooled else ""
        tracked = tracked_turbines(status)
        years = years_in_service(park, list(tracked), start_us, times_s)
        fatigue = sum(
            failures_within(Outlook.of(present_wear(db, park, name)), own * YEAR_S)
            for name, own in zip(tracked, years, strict=True)
        )
        by_rate = self._field["rate_per_year"] * years.sum(axis=0)
        self._years: dict[float, Floats] = dict(zip(times_s.tolist(), years.T, strict=True))
        self._means = dict(zip(times_s.tolist(), np.maximum(by_rate, fatigue).tolist(), strict=True))
        self._yields_mwh = np.array([daily_mwh(result) for result in tracked.values()])

    def years(self, from_s: float, until_s: float) -> Floats:
        """Each turbine's years in service."""
        return self._years[until_s] - self._years[from_s]

    def failures(self, from_s: float, until_s: float, repair_class: str | None = None) -> Failures:
        """The failures of one class of repair, or of all."""
        mean = max(self._means[until_s] - self._means[from_s], 0.0)
        return Failures.of(mean, self._field, self.costs, self.years(from_s, until_s), self._yields_mwh, repair_class)

    def committed(self) -> Iterator[dict[str, Any]]:
        """The repairs that open findings call for."""
        for repair in committed_repairs(self._park, self.costs, self._status["turbines"]):
            yield repair._replace(turbine=self._prefix + repair.turbine)._asdict()

    def logged_classes(self) -> Iterator[str]:
        """The class of each logged repair that has one. A turbine's events at one time are one repair."""
        for events in self._park.events.values():
            yield from {to_us(event.at): event.repair_class for event in events if event.repair_class}.values()

    def notes(self, span_s: float) -> Iterator[str]:
        """What this park's part rests on."""
        yield self._prefix + field_basis(self._field)
        if self._means[span_s] > self._field["rate_per_year"] * self._years[span_s].sum() * (1 + 1e-9):
            yield f"{self._prefix}Fatigue alone gives more failures than that rate, and so sets the mean."
        yield from (self._prefix + note for note in data_notes(self._park, self._status["turbines"]))


def _span_s(start_us: int, years: float | None, until_us: int | None) -> float:
    if until_us is not None:
        if years is not None:
            raise SettingsError("--years and --until both end the span. Give one of them.")
        return span_until(start_us, until_us, "the last sample")
    if years is not None and not 0 < years <= LONGEST_YEARS:
        raise SettingsError(f"--years: {years:g} is not allowed. Give more than 0, and at most {LONGEST_YEARS}.")
    return (years or 1) * YEAR_S


def _repairs(parks: Sequence[_ParkForecast], span_s: float) -> dict[str, Repairs]:
    """Classes of the same name are one class, in whichever park. Each park's share counts by its failures."""
    logged = Counter(name for park in parks for name in park.logged_classes())
    weights = np.array([park.failures(0.0, span_s).means.sum() for park in parks])
    repairs = {}
    for name in dict.fromkeys(name for park in parks for name in park.costs.repairs):
        own = Failures.together([park.failures(0.0, span_s, name) for park in parks])
        shares = [park.costs.repairs[name].share if name in park.costs.repairs else 0.0 for park in parks]
        repairs[name] = Repairs(
            share=round(float(np.average(shares, weights=weights if weights.any() else None)), 12),
            failures=float(own.means.sum()),
            cost=float(own.means @ own.prices),
            logged=logged[name],
            logged_share=logged[name] / logged.total() if logged else None,
        )
    return repairs


def _method_notes(span_s: float) -> Iterator[str]:
    yield (
        "P10 to P90 allows for chance and for the uncertain rate, but takes your prices and shares as exact. A day "
        "down loses the turbine's mean measured day. Nothing is discounted, and routine service is left out."
    )
    if span_s > 1.01 * YEAR_S:
        yield NO_AGEING
