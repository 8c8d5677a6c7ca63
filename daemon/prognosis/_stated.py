"""Remarks on what the owner has stated about a gearbox: its used parts, its oil's temperature, and life factors."""

from collections.abc import Iterator, Sequence

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.temperatures import LEAST_LOADED_S, OIL
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import Chapter, TurbinePlan
from gearwatch.daemon.phrases import LIFE_FACTOR
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import listed, rough_time
from gearwatch.kernels import heat
from gearwatch.kernels.laws import BearingLaw

_MUCH = 0.25  # Of the production.
_DIFFERENT_K = 3.0
_ENOUGH_S = 8 * LEAST_LOADED_S


def stated_warnings(plan: TurbinePlan, totals: Sequence[Totals], present: Chapter) -> Iterator[str]:
    """Where something stated is missing, or is contradicted by the data."""
    for chapter, _ in _used_in_service(plan, present):
        if chapter.donor and not chapter.brought and chapter.used_age_s is None:
            yield (
                f"The used parts of {_date(chapter)} count as new, because {chapter.donor.turbine}, where they ran "
                'before, has no data to tell their damage. Add to that event how long they had run: age = "12y".'
            )
    yield from _oil_warning(plan, totals[plan.chapters.index(present)], present.gearbox)


def stated_notes(plan: TurbinePlan, present: Chapter) -> Iterator[str]:
    """What the figures take from the owner's word."""
    factors = sorted({component.law.life_factor for component in present.gearbox.components})
    if factors != [1.0]:
        which = listed(
            [f"{c.name} {c.law.life_factor:g}" for c in present.gearbox.components if c.law.life_factor != 1]
        )
        yield (
            f"{LIFE_FACTOR} of {factors[0]:g} is in use: every rating life is multiplied by it."
            if len(factors) == 1
            else f"{LIFE_FACTOR} is in use for some components, and multiplies their rating lives: {which}."
        )
    for chapter, names in _used_in_service(plan, present):
        what = "Its gearbox" if chapter.exchanged else listed(names)
        if chapter.donor and chapter.brought:
            yield f"{what} came from {chapter.donor.turbine} on {_date(chapter)}, with the damage done there."
        elif chapter.used_age_s is not None:
            yield (
                f"{what} came used on {_date(chapter)}. The damage of the {rough_time(chapter.used_age_s)} before is "
                "estimated from this turbine's loads."
            )


def _used_in_service(plan: TurbinePlan, present: Chapter) -> Iterator[tuple[Chapter, list[str]]]:
    """The events that put in used parts, each with those of its parts that are still there."""
    gone: set[str] = set()
    for chapter in reversed(plan.chapters[: plan.chapters.index(present) + 1]):
        if names := [name for name in chapter.used if name not in gone]:
            yield chapter, names
        if chapter.new_gearbox:
            return
        gone.update(chapter.replaced)


def _oil_warning(plan: TurbinePlan, totals: Totals, gearbox: Gearbox) -> Iterator[str]:
    """A sample without an oil temperature gets the gearbox's, which should then be near the measured ones."""
    if not totals.plan.temperatures or (stated_c := _stated_oil_c(gearbox)) is None:
        return
    sums = totals.sums[[_stated_oil_c(chapter.gearbox) == stated_c for chapter in plan.chapters]].sum(axis=0)
    oil = sums[totals.plan.heat_columns][OIL.columns]
    if oil[heat.SECONDS] < _ENOUGH_S:
        return
    measured_c = oil[heat.TEMPERATURE] / oil[heat.SECONDS]
    without = 1 - oil[heat.POWER] * 1000 * gearbox.rated_power_kw / sums[Tally.ENERGY_J]
    if without > _MUCH and abs(measured_c - stated_c) >= _DIFFERENT_K:
        yield (
            f"About {round(100 * without, -1):.0f} % of its production has no oil temperature, and gets the gearbox's "
            f"{stated_c:g} °C, while the rest was measured at {measured_c:.0f} °C. That makes the bearings' lives too "
            f"{'short' if measured_c < stated_c else 'long'}. One value within {_DIFFERENT_K:g} K will do for all "
            "turbines of a gearbox. Add to its table in park.toml:\n"
            f"oil = {{ temperature_c = {measured_c:.0f} }}"
        )


def _stated_oil_c(gearbox: Gearbox) -> float | None:
    """The temperature for samples without one, if any bearing's life depends on it."""
    oils = (c.law.lubrication for c in gearbox.components if isinstance(c.law, BearingLaw))
    return next((oil.temperature_c for oil in oils if oil and oil.viscosity_100c < oil.viscosity_40c), None)


def _date(chapter: Chapter) -> str:
    return iso_time(chapter.start_us)[:10]
