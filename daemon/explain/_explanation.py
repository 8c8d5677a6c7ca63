"""The document of `gearwatch explain`."""

import sqlite3
from itertools import pairwise
from typing import NotRequired, TypedDict

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.explain import _sentences as sentences
from gearwatch.daemon.explain._account import Account, account, fitted_at_us
from gearwatch.daemon.explain._bins import Bins
from gearwatch.daemon.explain._breakdown import Breakdown
from gearwatch.daemon.explain._factors import Factors, factors
from gearwatch.daemon.explain._replay import Period, chapters_in, no_data_error, record_period
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.results import Status, TurbineResult
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.tracking.stored import check_turbine, tracked_result
from gearwatch.daemon.units import BEGINNING_US, END_US, HOUR_S, iso_time


class Share(TypedDict):
    """Some of the running hours, and their share of the measured damage."""

    hours: float
    share: float


class TorqueShare(Share):
    torque_from_knm: float
    torque_to_knm: float


class MonthShare(Share):
    month: str


class OilShare(Share):
    """Both temperatures are None for the time without a measured one."""

    temperature_from_c: float | None
    temperature_to_c: float | None


class Side(TypedDict):
    """One turbine in the period."""

    turbine: str
    start: str
    end: str
    coverage: float
    running_hours: float
    measured_damage: float
    account: Account


class Explanation(Side):
    """Where a component's measured damage came from. `ratio` and `factors` are None if the other took no damage."""

    summary: str
    component: str
    by_torque: list[TorqueShare]
    by_month: list[MonthShare]
    by_oil_temperature: list[OilShare]
    notes: list[str]
    against: NotRequired[Side]
    ratio: NotRequired[float | None]
    factors: NotRequired[Factors | None]


def explain(
    db: sqlite3.Connection,
    park: Park,
    status: Status,
    turbine: str,
    *,
    against: str | None = None,
    component: str | None = None,
    start_us: int = BEGINNING_US,
    end_us: int = END_US,
) -> Explanation:
    """Explain a component's measured damage in a period, alone or against another turbine's in the same period.

    The component is by default the limiting one. A period without a start begins when the component was last exchanged.
    """
    results = {}
    for name in (turbine,) if against is None else (turbine, against):
        check_turbine(status, name, park)
        results[name] = tracked_result(status, name)
    plan, component = park.plan_for(turbine), component or _limiting(results[turbine])
    if start_us == BEGINNING_US:
        start_us = fitted_at_us(plan, component, min(end_us, record_period(results[turbine]).end_us))
    period = Period(start_us, end_us)

    def broken_down(name: str) -> tuple[Breakdown, Side]:
        _check_component(name, park.plan_for(name), component, period)
        breakdown = Breakdown(db, park, name, component, period)
        if not breakdown.measured_s:
            raise no_data_error(name, results[name], period)
        return breakdown, _side(db, park, results[name], breakdown)

    own, side = broken_down(turbine)
    explanation = Explanation(
        summary=sentences.summary(own, period.closed(results[turbine])),
        component=component,
        **side,  # type: ignore[typeddict-item]  # mypy wants the keys that are not required.
        by_torque=_by_torque(own),
        by_month=_by_month(own),
        by_oil_temperature=_by_oil_temperature(own),
        notes=list(sentences.notes(own, results[turbine])),
    )
    if against is not None:
        other, other_side = broken_down(against)
        ratio, causes = (own.damage / other.damage, factors(db, park, own, other)) if other.damage else (None, None)
        summary = sentences.comparison(own, other, period.closed(results[turbine]), causes)
        summary += sentences.gaps(period.closed(results[turbine]), own, other)
        summary += sentences.whole_damage(side["account"], other_side["account"], ratio)
        explanation |= {"summary": summary, "against": other_side, "ratio": ratio, "factors": causes}
        more = [*sentences.notes(other, results[against]), *sentences.comparison_notes(own, other)]
        explanation["notes"] = list(dict.fromkeys(explanation["notes"] + more))
    return explanation


def _limiting(result: TurbineResult) -> str:
    """The component with the shortest remaining life, or where all are unlimited the one with the most damage."""
    parts = result["components"]
    return result["limiting_component"] or max(parts, key=lambda name: parts[name]["damage"])


def _check_component(turbine: str, plan: TurbinePlan, component: str, period: Period) -> None:
    known = {part.name: None for chapter, _ in chapters_in(plan, period) for part in chapter.gearbox.components}
    if component not in known:
        raise SettingsError(f'The gearbox of {turbine} has no component "{component}". {nearest(component, [*known])}.')


def _side(db: sqlite3.Connection, park: Park, result: TurbineResult, breakdown: Breakdown) -> Side:
    period = breakdown.period.closed(result)
    return Side(
        turbine=breakdown.turbine,
        start=iso_time(period.start_us),
        end=iso_time(period.end_us),
        coverage=breakdown.measured_s / period.seconds,
        running_hours=breakdown.running_s / HOUR_S,
        measured_damage=breakdown.damage,
        account=account(db, park, result, breakdown),
    )


def _by_torque(own: Breakdown) -> list[TorqueShare]:
    rows = _rows(own.by_torque, own.damage)
    return [TorqueShare(torque_from_knm=low, torque_to_knm=high, **share) for low, high, share in rows]


def _by_month(own: Breakdown) -> list[MonthShare]:
    rows = _rows(own.by_month, own.damage)
    return [MonthShare(month=str(np.datetime64(int(month), "M")), **share) for month, _, share in rows]


def _by_oil_temperature(own: Breakdown) -> list[OilShare]:
    rows = _rows(own.by_oil, own.damage)
    shares = [OilShare(temperature_from_c=low, temperature_to_c=high, **share) for low, high, share in rows]
    if own.without_oil_s:
        unmeasured = _share(own.without_oil_s, own.without_oil_damage, own.damage)
        shares.append(OilShare(temperature_from_c=None, temperature_to_c=None, **unmeasured))
    return shares


def _rows(bins: Bins, total: float) -> list[tuple[float, float, Share]]:
    """The edges and the share of each bin that has any time."""
    columns = pairwise(bins.edges.tolist()), bins.seconds.tolist(), bins.amounts.tolist()
    return [
        (*edges, _share(seconds, damage, total)) for edges, seconds, damage in zip(*columns, strict=True) if seconds
    ]


def _share(seconds: float, damage: float, total: float) -> Share:
    return Share(hours=seconds / HOUR_S, share=damage / total if total else 0.0)
