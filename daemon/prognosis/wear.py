"""Walking through a turbine's chapters to the damage that its present components have."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from gearwatch.daemon.ledger.plan import LedgerPlan, Tally
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import Chapter, TurbinePlan
from gearwatch.daemon.prognosis.forecast import Forecast as Forecast
from gearwatch.daemon.prognosis.forecast import forecast_from as forecast_from
from gearwatch.daemon.prognosis.pitting import Inspection
from gearwatch.daemon.units import END_US
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.outlook import expected_damage


@dataclass
class Wear:
    """A gearbox at one time. `measured` and `estimated` are damage by torque factor and law."""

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

    @property
    def damage(self) -> Floats:
        """All damage, by torque factor and law."""
        return self.measured + self.estimated


@dataclass(frozen=True)
class Record:
    """The time that a turbine has data for."""

    first_us: int
    now_us: int
    begin_us: int
    """Its commissioning, or else its first sample."""
    unmeasured_s: float
    last_frozen_us: int


def tallies_of(totals: Sequence[Totals]) -> Floats:
    """A turbine's tallies, each chapter judged by its own gearbox."""
    return np.asarray(sum(ledger.sums[index, : len(Tally)] for index, ledger in enumerate(totals)))


def record_of(plan: TurbinePlan, totals: Sequence[Totals]) -> Record | None:
    """The time that a turbine has data for, if it has any. `totals` are those of each chapter's ledger."""
    first_us = min(int(ledger.first_us[index]) for index, ledger in enumerate(totals))
    if first_us == END_US:
        return None
    now_us = max(int(ledger.end_us[index]) for index, ledger in enumerate(totals))
    begin_us = first_us if plan.commissioned_us is None else min(plan.commissioned_us, now_us)
    unmeasured_s = 0.0
    for index, (start_us, end_us) in enumerate(_spans(plan, begin_us, now_us)):
        _, seconds, shares = totals[index].gaps(start_us, end_us)
        unmeasured_s += float((seconds * shares).sum())
    return Record(first_us, now_us, begin_us, round(unmeasured_s, 6), max(ledger.last_frozen_us for ledger in totals))


def walk(plan: TurbinePlan, totals: Sequence[Totals], record: Record) -> Iterator[Wear]:
    """The wear at the end of each chapter that has begun; the last is that of now. Use each before taking the next."""
    forecasts: dict[str, Forecast] = {}
    method, wear = plan.method, None
    for index, (start_us, end_us) in enumerate(_spans(plan, record.begin_us, record.now_us)):
        chapter, ledger = plan.chapters[index], totals[index].plan
        if ledger.key not in forecasts:
            forecasts[ledger.key] = forecast_from(
                totals[index],
                seasonal=method.seasonal,
                expected=chapter.expected_loads,
                always_expected=method.always_expected,
            )
        forecast = forecasts[ledger.key]
        shape = forecast.rates.shape[:2]
        if wear is None or chapter.new_gearbox:
            since_us = np.full(shape[1], start_us)
            wear = Wear(
                chapter, ledger, forecast, end_us, np.zeros(shape), np.zeros(shape), np.zeros(shape[1]), since_us
            )
        else:
            _apply_event(wear, chapter, start_us)
            wear.chapter, wear.ledger, wear.forecast, wear.now_us = chapter, ledger, forecast, end_us
        wear.measured += totals[index].sums[index, ledger.damage_columns].reshape(shape)
        wear.scatter += totals[index].sums[index, ledger.scatter_columns]
        if method.estimate_gaps:
            wear.estimated += _gap_damage(forecast, totals[index], start_us, end_us)
        yield wear


def _gap_damage(forecast: Forecast, totals: Totals, start_us: int, end_us: int) -> Floats:
    """The damage of the unmeasured time in a period, by torque factor and law."""
    before: Floats | float = 0.0
    if forecast.earlier and (since_us := totals.plan.forecast_since_us) is not None and start_us < since_us:
        before, start_us = _gap_damage(forecast.earlier, totals, start_us, min(since_us, end_us)), since_us
    factors, laws, terms = forecast.rates.shape
    damage = expected_damage(forecast.rates.reshape(-1, terms), *totals.gaps(start_us, end_us))
    return before + damage.reshape(factors, laws)


def _spans(plan: TurbinePlan, begin_us: int, now_us: int) -> list[tuple[int, int]]:
    """The part of each chapter that lies between the turbine's beginning and now. Later chapters are left out."""
    starts_us = [max(chapter.start_us, begin_us) for chapter in plan.chapters if chapter.start_us <= now_us]
    return list(zip(starts_us, [*starts_us[1:], now_us], strict=True))


def _apply_event(wear: Wear, chapter: Chapter, at_us: int) -> None:
    renewed = np.zeros(len(wear.ledger.laws), dtype=np.bool_)
    components = chapter.gearbox.components
    renewed[: len(components)] = [component.name in chapter.replaced for component in components]
    for model, laws in wear.ledger.pitting_laws:
        gear = model.component
        if gear in chapter.replaced:
            renewed[laws] = True
            wear.inspections[gear].clear()
        elif gear in chapter.repaired or gear in chapter.inspected:
            wear.inspections[gear].append(Inspection(wear.damage[0, laws], repaired=gear in chapter.repaired))
    wear.measured[:, renewed] = wear.estimated[:, renewed] = wear.scatter[renewed] = 0.0
    wear.since_us[renewed] = at_us
