"""Each turbine's expected cost of running on, and of replacing parts at a planned visit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from sqlite3 import Connection
from typing import Literal

import numpy as np

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.park._parts import elements, known_names
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.phrases import NO_AGEING
from gearwatch.daemon.prognosis._budget import daily_mwh, last_sample_us
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.wear import Wear
from gearwatch.daemon.results import OpenFinding, Status, TurbineResult
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.studies._basis import (
    costs_of,
    data_notes,
    day,
    findings_first,
    present_wear,
    span_until,
    tracked_turbines,
)
from gearwatch.daemon.studies._fatigue_costs import FatigueCosts
from gearwatch.daemon.tracking.stored import tracked_result
from gearwatch.daemon.units import DAY_US, END_US, SECOND_US, YEAR_S
from gearwatch.daemon.wording import listed
from gearwatch.kernels.arrays import Floats

_ROUNDING = 1e-9  # Two costs that differ by less than this share are the same.


@dataclass(frozen=True)
class Choice:
    """One turbine's two courses. All money is discounted to the visit."""

    parts: list[str]
    """Empty for the whole gearbox."""
    until_us: int
    """The end of the comparison, or the turbine's retirement if that is earlier."""
    repair_class: str
    planned_cost: float
    planned_energy_cost: float
    running: Floats
    """The cost of failures so far, at even steps from the visit on. `replaced` is the same after the replacement."""
    replaced: Floats
    findings: list[OpenFinding]
    """The open ones that may concern these parts."""
    other_findings: list[OpenFinding]

    @property
    def run_cost(self) -> float:
        return float(self.running[-1])

    @property
    def spared_cost(self) -> float:
        """By how much the replacement lowers the cost of failures."""
        spared = self.run_cost - float(self.replaced[-1])
        return spared if abs(spared) > _ROUNDING * self.run_cost else 0.0

    @property
    def break_even_cost(self) -> float:
        """The `planned_cost` at which both courses cost the same. Below 0, replacing pays at no price."""
        return self.spared_cost - self.planned_energy_cost

    @property
    def saving(self) -> float:
        return self.break_even_cost - self.planned_cost

    @property
    def replace_cost(self) -> float:
        return self.run_cost - self.saving

    @property
    def advice(self) -> Literal["run", "replace"]:
        """An open finding outranks the costs."""
        return "replace" if self.findings or self.saving > 0 else "run"


@dataclass(frozen=True)
class Replacement:
    """The choice for one `turbine`, or else for each of a park: open findings first, then by falling saving."""

    at_us: int
    until_us: int
    costs: Costs
    turbine: str | None
    choices: dict[str, Choice]
    notes: list[str]


def replacement(
    stored: tuple[Park, Connection, Status],
    until_us: int,
    turbine: str | None = None,
    components: Sequence[str] = (),
    at_us: int | None = None,
) -> Replacement:
    """Compare the two courses from a visit until a time. `components` are names or patterns; none is the gearbox."""
    park, db, status = stored
    costs = costs_of(park)
    tracked = tracked_turbines(status) if turbine is None else {turbine: tracked_result(status, turbine)}
    last_us = last_sample_us(tracked)
    if at_us is not None and at_us < last_us - DAY_US:
        raise SettingsError(f"--at lies before the last sample, of {day(last_us)}. Give a later date, or leave it out.")
    at_us = max(last_us, last_us if at_us is None else at_us)
    span_until(at_us, until_us, "the visit")
    ends_us = {name: min(until_us, park.plan_for(name).retired_us or END_US) for name in tracked}
    wears = {name: present_wear(db, park, name) for name, end_us in ends_us.items() if end_us > at_us}
    if not wears:
        raise SettingsError(f"{listed(list(tracked))}: retired by {day(at_us)}, so there is nothing to replace.")
    _check_components(components, {wear.chapter.gearbox for wear in wears.values()})

    choices = {}
    for name, wear in wears.items():
        if (parts := _parts(components, wear.chapter.gearbox)) or not components:
            choices[name] = _choice(wear, tracked[name], costs, parts, at_us, ends_us[name])
    order = sorted(choices, key=lambda name: (findings_first(tracked[name]), -choices[name].saving, name))
    notes = list(_method_notes(costs, visit_is_later=at_us > last_us + DAY_US, span_us=until_us - at_us))
    if left_out := [name for name in tracked if name not in choices]:
        notes.append(f"Left out, as retired by then or without such a part: {listed(left_out)}.")
    notes += data_notes(park, status["turbines"] if turbine is None else tracked)
    return Replacement(at_us, until_us, costs, turbine, {name: choices[name] for name in order}, notes)


def _check_components(patterns: Sequence[str], gearboxes: set[Gearbox]) -> None:
    for pattern in patterns:
        if not any(_parts([pattern], gearbox) for gearbox in gearboxes):
            known = sorted({name for gearbox in gearboxes for name in known_names(gearbox)})
            raise SettingsError(f'--component: "{pattern}" matches no component. {nearest(pattern, known)}.')


def _parts(patterns: Sequence[str], gearbox: Gearbox) -> tuple[str, ...]:
    """The components that go out with those that the patterns name."""
    named = [name for name in known_names(gearbox) if any(name == p or fnmatchcase(name, p) for p in patterns)]
    return elements(gearbox, named)


def _choice(wear: Wear, result: TurbineResult, costs: Costs, parts: Sequence[str], at_us: int, until_us: int) -> Choice:
    gearbox, now, daily = wear.chapter.gearbox, Outlook.of(wear), daily_mwh(result)
    chosen = [component for component in gearbox.components if component.name in parts]
    classes = [costs.class_of(component.name, component.part) for component in chosen] or [costs.exchange]
    repair_class = max(classes, key=lambda name: costs.price(costs.repairs[name].planned, daily))
    planned = costs.repairs[repair_class].planned

    at_s = at_us / SECOND_US
    running = replace(now, damage=now.damage + now.damage_ahead(at_s - now.now_s), now_s=at_s)
    stays = [bool(parts) and component.name not in parts for component in gearbox.components]
    replaced = replace(running, damage=np.where(stays, running.damage, 0.0))
    fatigue, span_s = FatigueCosts(gearbox, costs, daily), (until_us - at_us) / SECOND_US

    findings, concerned = result.get("findings", []), {None, *known_names(gearbox, among=parts)}
    own = [finding for finding in findings if not parts or finding["component"] in concerned]
    return Choice(
        parts=list(dict.fromkeys(component.part or component.name for component in chosen)),
        until_us=until_us,
        repair_class=repair_class,
        planned_cost=planned.cost,
        planned_energy_cost=costs.price(planned, daily) - planned.cost,
        running=fatigue.over_time(running, span_s, costs.discount_rate),
        replaced=fatigue.over_time(replaced, span_s, costs.discount_rate),
        findings=own,
        other_findings=[finding for finding in findings if finding not in own],
    )


def _method_notes(costs: Costs, *, visit_is_later: bool, span_us: int) -> Iterator[str]:
    discount = f"discounted at {100 * costs.discount_rate:g} % a year" if costs.discount_rate else "not discounted"
    yield (
        f"The costs are those of rating-life fatigue, with repeat failures and lost energy, {discount}. They leave out "
        "other causes, which cost the same either way, and any life that is left at the end."
        + " The gearbox is taken to last until the visit."
        * visit_is_later
    )
    if span_us > 1.01 * YEAR_S * SECOND_US:
        yield NO_AGEING
