"""The damage of a turbine's present components, added up chapter by chapter.

A chapter is the time from one maintenance event to the next. Each adds its measured damage and an estimate for its
gaps, and the event that ends it sets the replaced components back to new.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.gearbox.direct_drive import is_direct_drive
from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import Chapter, TurbinePlan
from gearwatch.daemon.prognosis.forecast import Forecast as Forecast
from gearwatch.daemon.prognosis.forecast import Forecasts, forecasts_from
from gearwatch.daemon.prognosis.forecast import forecast_from as forecast_from
from gearwatch.daemon.prognosis.pitting import Inspection
from gearwatch.daemon.units import END_US, SECOND_US
from gearwatch.kernels.arrays import Floats, Ints


@dataclass
class Wear:
    """The damage of a gearbox's components at one time.

    `measured` and `estimated` are torque factors × life laws. The first factor is 1, and any others are the ends of
    `torque_uncertainty`. The first laws are the components' own, and any others belong to pitting models.
    """

    chapter: Chapter
    ledger: LedgerPlan
    forecast: Forecast
    now_us: int
    measured: Floats
    estimated: Floats
    scatter: Floats
    since_us: Ints
    """When each law's component was new."""
    inspections: defaultdict[str, list[Inspection]] = field(default_factory=lambda: defaultdict(list))
    brought: Floats = field(default_factory=lambda: np.empty(0))
    """By law, the part of the damage that a used component had when it was put in."""

    @property
    def damage(self) -> Floats:
        """All damage, by torque factor and law."""
        return self.measured + self.estimated


@dataclass
class Wears:
    """A `Wear` for each of several moments in one chapter, which are the first axis of every array."""

    chapter: Chapter
    ledger: LedgerPlan
    forecasts: Forecasts
    now_us: Ints
    measured: Floats
    estimated: Floats
    scatter: Floats
    since_us: Ints
    inspections: defaultdict[str, list[Inspection]] = field(default_factory=lambda: defaultdict(list))
    brought: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.brought = np.zeros(self.scatter.shape)

    def __getitem__(self, moment: int) -> Wear:
        arrays = self.measured[moment], self.estimated[moment], self.scatter[moment], self.since_us[moment]
        wear = Wear(self.chapter, self.ledger, self.forecasts[moment], int(self.now_us[moment]), *arrays)
        wear.brought = self.brought[moment]
        for gear, inspections in self.inspections.items():
            wear.inspections[gear] = [Inspection(exposure[moment], repaired) for exposure, repaired in inspections]
        return wear


@dataclass(frozen=True)
class Record:
    """The time that a turbine has data for."""

    first_us: int
    now_us: int
    begin_us: int
    """Its commissioning, or else its first sample."""
    unmeasured_s: float
    last_frozen_us: int


class Records(NamedTuple):
    """A `Record` for each of several moments in one chapter."""

    first_us: int
    now_us: Ints
    begin_us: Ints
    unmeasured_s: Floats


def tallies_of(totals: Sequence[Totals | RunningTotals]) -> Floats:
    """A turbine's tallies, each chapter judged by its own gearbox."""
    return reduce(np.add, (ledger.sums[..., index, : len(Tally)] for index, ledger in enumerate(totals))).copy()


def has_no_gearbox(tallies: Floats) -> bool:
    """Whether most samples with both speeds show a direct drive."""
    other = tallies[Tally.OTHER_RATIO]
    return bool(other > tallies[Tally.BOTH_SPEEDS] / 2 and is_direct_drive(tallies[Tally.OTHER_RATIO_SUM] / other))


def data_ends_us(totals: Sequence[RunningTotals]) -> Ints:
    """The end of the last sample at each moment, or `BEGINNING_US` if there is none. `totals` are by chapter."""
    return reduce(np.maximum, (ledger.end_us[:, index] for index, ledger in enumerate(totals))).copy()


def record_of(plan: TurbinePlan, totals: Sequence[Totals]) -> Record | None:
    """The time that a turbine has data for, if it has any, and a gearbox. `totals` are by chapter."""
    if all(ledger.first_us[index] == END_US for index, ledger in enumerate(totals)) or has_no_gearbox(
        tallies_of(totals)
    ):
        return None
    first_us, now_us, begin_us, unmeasured_s = records_of(plan, [RunningTotals.of(ledger) for ledger in totals])
    last_frozen_us = max(ledger.last_frozen_us for ledger in totals)
    return Record(first_us, int(now_us[0]), int(begin_us[0]), float(unmeasured_s[0]), last_frozen_us)


def records_of(plan: TurbinePlan, totals: Sequence[RunningTotals]) -> Records:
    """The `record_of` a turbine at each of several moments, all of which must have data."""
    first_us, now_us = min(int(ledger.first_us[0, index]) for index, ledger in enumerate(totals)), data_ends_us(totals)
    begin_us = np.minimum(first_us if plan.commissioned_us is None else plan.commissioned_us, now_us)
    unmeasured_s = np.zeros(len(now_us))
    for ledger, (start_us, end_us) in zip(totals, _spans(plan, begin_us, now_us), strict=False):
        unmeasured_s += ledger.unmeasured(int(start_us[-1]), end_us, terms=1)[:, 0]
    return Records(first_us, now_us, begin_us, unmeasured_s.round(6))


def walk(plan: TurbinePlan, totals: Sequence[Totals], record: Record) -> Iterator[Wear]:
    """Yield the wear at the end of each chapter that has begun. The last is the wear of now.

    The arrays are reused from one chapter to the next, so read each result before asking for another.
    """
    return (wears[0] for wears in walk_each(plan, [RunningTotals.of(ledger) for ledger in totals], as_records(record)))


def as_records(record: Record) -> Records:
    """One record as `Records` with a single moment."""
    times_us = np.array([record.now_us]), np.array([record.begin_us])
    return Records(record.first_us, *times_us, np.array([record.unmeasured_s]))


def walk_each(plan: TurbinePlan, totals: Sequence[RunningTotals], records: Records) -> Iterator[Wears]:
    """Add up the components' measured and estimated damage, and yield it at the end of each chapter that has begun.

    This is `walk` for several moments at once, and it reuses its arrays in the same way.
    """
    by_ledger: dict[str, Forecasts] = {}
    method, wears = plan.method, None
    for index, (start_us, end_us) in enumerate(_spans(plan, records.begin_us, records.now_us)):
        chapter, ledger, sums = plan.chapters[index], totals[index].last.plan, totals[index].sums[:, index]
        if ledger.key not in by_ledger:
            settings = method.seasonal, chapter.expected_loads, method.always_expected
            by_ledger[ledger.key] = forecasts_from(totals[index], *settings)
        forecasts = by_ledger[ledger.key]
        shape, laws = forecasts.rates.shape[:3], len(ledger.laws)
        if wears is None or chapter.new_gearbox:
            scatter, since_us = np.zeros((len(sums), laws)), np.repeat(start_us[:, None], laws, axis=1)
            wears = Wears(chapter, ledger, forecasts, end_us, np.zeros(shape), np.zeros(shape), scatter, since_us)
        else:
            _apply_event(wears, chapter, start_us)
            wears.chapter, wears.ledger, wears.forecasts, wears.now_us = chapter, ledger, forecasts, end_us
        if chapter.used:
            _put_in_used(wears, start_us)
        wears.measured += sums[:, ledger.damage_columns].reshape(shape)
        wears.scatter += sums[:, ledger.scatter_columns]
        if method.estimate_gaps and records.unmeasured_s.any():
            wears.estimated += _gap_damage(forecasts, totals[index], int(start_us[-1]), end_us)
        yield wears


def _gap_damage(forecasts: Forecasts, totals: RunningTotals, start_us: int, end_us: Ints) -> Floats:
    """The damage of the unmeasured time in a period, by moment, torque factor and law."""

    def charged(rates: Floats, start_us: int, end_us: Ints) -> Floats:
        return np.asarray(np.einsum("mflk,mk->mfl", rates, totals.unmeasured(start_us, end_us, rates.shape[-1])))

    since_us = totals.last.plan.forecast_since_us
    if forecasts.earlier is None or since_us is None or since_us <= start_us:
        return charged(forecasts.rates, start_us, end_us)
    earlier, tells_more = forecasts.earlier
    by_earlier, by_own = (charged(own.rates, start_us, np.minimum(end_us, since_us)) for own in (earlier, forecasts))
    return np.where(tells_more[:, None, None], by_earlier, by_own) + charged(forecasts.rates, since_us, end_us)


def _spans(plan: TurbinePlan, begin_us: Ints, now_us: Ints) -> list[tuple[Ints, Ints]]:
    """The start and end of each chapter that has begun, cut to the time between the turbine's beginning and now.

    Callers may use the last moment's start for all moments: it differs only before commissioning, when a span is empty.
    """
    starts_us = [np.maximum(chapter.start_us, begin_us) for chapter in plan.chapters if chapter.start_us <= now_us[0]]
    return list(zip(starts_us, [*starts_us[1:], now_us], strict=True))


def laws_of(ledger: LedgerPlan, component: str) -> list[int]:
    """Where a component's damage is among a ledger's laws: its own, and those of its pitting model."""
    own = [index for index, part in enumerate(ledger.gearbox.components) if part.name == component]
    pitting = (laws for model, laws in ledger.pitting_laws if model.component == component)
    return [*own, *(index for laws in pitting for index in range(laws.start, laws.stop))]


def _apply_event(wears: Wears, chapter: Chapter, at_us: Ints) -> None:
    """Make the replaced components new, and note the inspections of gears with a pitting model."""
    for model, laws in wears.ledger.pitting_laws:
        gear = model.component
        if gear in chapter.replaced:
            wears.inspections[gear].clear()
        elif gear in chapter.repaired or gear in chapter.inspected:
            exposure = wears.measured[:, 0, laws] + wears.estimated[:, 0, laws]
            wears.inspections[gear].append(Inspection(exposure, repaired=gear in chapter.repaired))
    renewed = [law for name in chapter.replaced for law in laws_of(wears.ledger, name)]
    for damage in (wears.measured, wears.estimated, wears.scatter, wears.brought):
        damage[..., renewed] = 0.0
    wears.since_us[:, renewed] = at_us[:, None]


def _put_in_used(wears: Wears, at_us: Ints) -> None:
    """Give used components their past: what they had in their donor, or else their age at this turbine's mean rate."""
    chapter = wears.chapter
    assert chapter.donor is None or chapter.brought is not None, "The plan must come from `with_donors`."
    for name in chapter.used:
        laws = laws_of(wears.ledger, name)
        if part := (chapter.brought or {}).get(name):
            wears.measured[..., laws], wears.estimated[..., laws] = part.measured, part.estimated
            wears.scatter[:, laws], age_us = part.scatter, part.age_us
            for exposure, repaired in part.inspections:
                wears.inspections[name].append(Inspection(np.tile(exposure, (len(at_us), 1)), repaired))
        else:
            age_s = chapter.used_age_s or 0.0
            wears.estimated[..., laws], age_us = (
                age_s * wears.forecasts.rates[..., 0][..., laws],
                round(age_s * SECOND_US),
            )
        wears.since_us[:, laws] = at_us[:, None] - age_us
        wears.brought[:, laws] = (wears.measured + wears.estimated)[:, 0, laws]
