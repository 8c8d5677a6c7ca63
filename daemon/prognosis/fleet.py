"""The figures that follow from all of a park's turbines together."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple, cast

from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis._budget import next_year
from gearwatch.daemon.prognosis.actions import actions_in, future_findings, seen_in
from gearwatch.daemon.prognosis.field import FailureRate, Service
from gearwatch.daemon.results import Addition, ParkFigures, TurbineResult
from gearwatch.daemon.units import DAY_S, YEAR_S, iso_time, time_us
from gearwatch.daemon.wording import counted, listed, rough_time

_VERY_DIFFERENT = 2.0  # One record is so many times as long as another.
_LONG_ENOUGH_S = 2 * YEAR_S  # From here on, more data moves a forecast little.
_BRIEF_S = 7 * DAY_S


class Fleet(NamedTuple):
    """The park's own figures, and what they add to each turbine's."""

    figures: ParkFigures
    additions: dict[str, Addition]


def assess_fleet(park: Park, turbines: Mapping[str, TurbineResult], now_us: int, ahead_us: int = 0) -> Fleet:
    """The park's figures at a time. `ahead_us` is that of `seen_in`.

    A retired turbine adds its years and failures to the record, and nothing to the totals.
    """
    seen = {name: seen_in(park, name, now_us, ahead_us) for name in turbines}
    additions: dict[str, Addition] = {}
    services, running = {}, {}
    for name, result in turbines.items():
        plan = park.plan_for(name)
        if result["first_sample"] is not None and result["last_sample"] is not None:
            services[name] = Service.of(plan, time_us(result["first_sample"]), time_us(result["last_sample"]))
        if plan.retired_us is not None and plan.retired_us <= now_us:
            additions[name] = Addition(retired=iso_time(plan.retired_us))
        elif name in services:
            running[name] = result
        else:
            additions[name] = Addition(any_cause_risk={})
    missions_s = dict(park.method.missions_s)
    fatigue = {name: result["mission_risk"] for name, result in running.items()}
    rate = FailureRate.of(park.field, list(services.values()))
    for name, risks in rate.any_cause_risks(fatigue, missions_s).items():
        additions[name] = Addition(any_cause_risk=risks)
    field = rate.result(fatigue, missions_s)
    figures = ParkFigures(
        expected_failures={
            mission: math.fsum(risks.get(mission, 0.0) for risks in fatigue.values())
            for mission in missions_s
            if any(mission in risks for risks in fatigue.values())
        },
        field=field,
        actions=actions_in(park, turbines, now_us, ahead_us),
        warnings=[*park.warnings, *future_findings(park, now_us)],
        notes=[*park.notes, *_uncounted_failures(park, services), *_unequal_records(running)],
    )
    if running:
        in_service = {
            name: cast(TurbineResult, result | seen[name])
            for name, result in turbines.items()
            if "retired" not in additions[name]
        }
        figures["next_year"] = next_year(park, in_service, field)
    return Fleet(figures, {name: seen[name] | additions[name] for name in turbines})


def _uncounted_failures(park: Park, services: Mapping[str, Service]) -> Iterator[str]:
    since_us = park.field.recorded_since_us
    left_out = {
        name: len(plan.failures_us) - (len(services[name].since(since_us).failures_us) if name in services else 0)
        for name, plan in park.plans.items()
    }
    if names := [name for name, count in left_out.items() if count]:
        yield (
            f"The any-cause rate leaves out {counted(sum(left_out.values()), 'logged failure')} of {listed(names)}. "
            "A turbine is on record from `recorded_since` or `commissioned`, whichever is later, to its last sample."
        )


def _unequal_records(turbines: Mapping[str, TurbineResult]) -> Iterator[str]:
    measured_s = {name: result["measured_seconds"] for name, result in turbines.items()}
    longest_s = max(measured_s.values(), default=0.0)
    limit_s = min(longest_s / _VERY_DIFFERENT, _LONG_ENOUGH_S)
    if longest_s > _BRIEF_S and (short := [name for name, seconds in measured_s.items() if seconds < limit_s]):
        yield (
            f"The ranking compares records of very different lengths, from {rough_time(min(measured_s.values()))} to "
            f"{rough_time(longest_s)}. The place of {listed(short)} may be due to the weather: compare the ranges."
        )
