"""From a period's measured damage to the damage that `status` shows: what repairs, age and gaps add."""

import sqlite3
from typing import TypedDict

from gearwatch.daemon.explain._breakdown import Breakdown, torque_profile
from gearwatch.daemon.explain._replay import record_period
from gearwatch.daemon.history.days import History
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.wear import laws_of
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import BEGINNING_US

_ROUNDING = 1e-6  # Two sums of the same samples may differ by this share, as a bearing's is in single precision.


class Account(TypedDict):
    """The period's measured damage and the first four of these sum to `damage`."""

    repairs: float
    """At most 0: the period's damage that left the turbine with a replaced part."""
    other_times: float
    """Measured on the present part, outside the period."""
    age: float
    """From before the record began, or before a used part was fitted."""
    gaps: float
    """Estimated for the gaps since."""
    damage: float
    """Of the present part, now."""


def account(db: sqlite3.Connection, park: Park, result: TurbineResult, breakdown: Breakdown) -> Account:
    """How a breakdown's damage relates to that of the part which is in the turbine now."""
    turbine, component, (start_us, end_us) = breakdown.turbine, breakdown.component, breakdown.period
    history = History(db, turbine, breakdown.plan)  # This refuses a state of other settings.
    if (part := result["components"].get(component)) is None:
        return Account(repairs=-breakdown.damage, other_times=0.0, age=0.0, gaps=0.0, damage=0.0)

    fitted_us = fitted_at_us(breakdown.plan, component, record_period(result).end_us + 1)
    removed = float(torque_profile(db, park, turbine, component, start_us, min(fitted_us, end_us)).damage.sum())
    brought = (history.plan.chapter_at(fitted_us).brought or {}).get(component)
    elsewhere = float(brought.measured[0, 0]) if brought else 0.0
    other_times = part["measured_damage"] - elsewhere - (breakdown.damage - removed)
    estimated_age = 0.0
    if wear := history.wear_at(max(fitted_us, record_period(result).start_us)):
        estimated_age = float(wear.estimated[0, laws_of(wear.ledger, component)[0]])
    return Account(
        repairs=-removed if removed else 0.0,
        other_times=other_times if other_times > _ROUNDING * breakdown.damage else 0.0,
        age=elsewhere + estimated_age,
        gaps=max(part["estimated_damage"] - estimated_age, 0.0),
        damage=part["damage"],
    )


def fitted_at_us(plan: TurbinePlan, component: str, before_us: int) -> int:
    """When a component was last exchanged before some time, or else `BEGINNING_US`."""
    return max((at_us for at_us in exchanges_us(plan, component) if at_us < before_us), default=BEGINNING_US)


def exchanges_us(plan: TurbinePlan, component: str) -> list[int]:
    """The times at which a component was exchanged, alone or with its gearbox."""
    return [chapter.start_us for chapter in plan.chapters[1:] if chapter.new_gearbox or component in chapter.replaced]
