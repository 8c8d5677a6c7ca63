"""What the power at which a turbine levels off says about its gearbox's rating."""

from collections.abc import Mapping
from typing import NamedTuple

from gearwatch.daemon.ledger.calendar import PLATEAU_DAYS, PLATEAU_STEP
from gearwatch.daemon.park.corrections import written_time
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.units import DAY_US

_BAND_STEPS = 4  # Plateaus within 2 % of rated are the same.
_LEAST_DAYS = 3
_RISE = (1.04, 1.25)  # An uprating is of this size. More is the end of a derating.
_ABOVE_RATING = 1.05
_RULE = (
    "`rated_power_kw` is the gearbox's design rating, and must not follow an uprating: the parts would grow with it, "
    "and seem to last longer."
)


class Plateau(NamedTuple):
    """A share of rated power, and the first day on which the turbine levelled off there."""

    power: float
    first_day: int


def highest_plateau(plateaus: Mapping[int, tuple[int, ...]], least_days: int = _LEAST_DAYS) -> Plateau | None:
    """The highest plateau that was seen on at least `least_days` days."""
    for top in sorted(plateaus, reverse=True):
        band = [(step, day) for step in range(top - _BAND_STEPS, top + 1) for day in plateaus.get(step, ())]
        if len(band) >= least_days:
            return Plateau(band[len(band) // 2][0] * PLATEAU_STEP, min(day for _, day in band))
    return None


def uprating_warning(plan: TurbinePlan, plateaus: Mapping[int, tuple[int, ...]]) -> str | None:
    """A warning that the turbine's full power has risen, or lies above the gearbox's rating; or None.

    Assumed parts grow with the rating, so a rating that follows an uprating lengthens the life that it should shorten.
    """
    gearbox = plan.chapters[-1].gearbox
    if gearbox.rated_torque_stated or not (gearbox.resized or gearbox.assumed):
        return None
    if (now := highest_plateau(plateaus)) is None:
        return None
    before = _earlier_plateau(plateaus, now) if _has_first_gearbox(plan) else None

    def kw(plateau: Plateau) -> str:
        return f"{round(plateau.power * gearbox.rated_power_kw, -1):,.0f} kW"

    def rating(share: float) -> str:
        return f"`rated_torque_knm = {share * gearbox.rated_torque_knm:.0f}`"

    rule = f"{_RULE} State the design torque in its place:"
    if before:
        seen = f"Its full power rose from about {kw(before)} to {kw(now)} by {written_time(now.first_day * DAY_US)}."
        if abs(before.power - 1) > abs(now.power - 1):
            seen += f" The rating of {gearbox.rated_power_kw:,.0f} kW fits only the later."
        design, full = (1.0 if abs(p.power - 1) < _BAND_STEPS * PLATEAU_STEP else p.power for p in (before, now))
        return f"{seen} {rule} {rating(design)} if it was uprated, or {rating(full)} if it had been held back."
    if now.power >= _ABOVE_RATING:
        return (
            f"Its full power is about {kw(now)}, above the rating of {gearbox.rated_power_kw:,.0f} kW. {rule} "
            f"{rating(1.0)} if it was uprated, or {rating(now.power)} if the gearbox was built for that power."
        )
    return None


def raised_rating_warning(plan: TurbinePlan, before_kw: float) -> str | None:
    """A warning that the settings now rate the same gearbox above its earlier `before_kw`; or None."""
    gearbox = plan.chapters[-1].gearbox
    raised = gearbox.rated_power_kw > before_kw + 1 and gearbox.resized and not gearbox.rated_torque_stated
    if raised and _has_first_gearbox(plan):
        change = f"Its rating was raised from {before_kw:,.0f} to {gearbox.rated_power_kw:,.0f} kW."
        return f"{change} {_RULE} If the turbine was uprated, put the old value back."
    return None


def _has_first_gearbox(plan: TurbinePlan) -> bool:
    """Whether the turbine still has its first gearbox. A later one may well be stronger."""
    return not any(chapter.new_gearbox for chapter in plan.chapters[1:])


def _earlier_plateau(plateaus: Mapping[int, tuple[int, ...]], now: Plateau) -> Plateau | None:
    least, most = (now.power / rise / PLATEAU_STEP for rise in reversed(_RISE))
    earlier = {
        step: tuple(day for day in days if day < now.first_day)
        for step, days in plateaus.items()
        if step >= least and days[0] < now.first_day
    }
    before = highest_plateau(earlier, PLATEAU_DAYS)
    return before if before and before.power / PLATEAU_STEP <= most else None
