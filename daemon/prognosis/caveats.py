"""What a reader should know of a turbine's forecast and its risk."""

from collections.abc import Iterator, Mapping, Sequence

from gearwatch.daemon.ledger.seasons import Experience
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.forecast import has_seen_a_year
from gearwatch.daemon.prognosis.wear import Record, Wear
from gearwatch.daemon.results import ComponentResult
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import percent, rough_time

_CONTRADICTING = 5.0  # One model's probability is so many times the other's,
_NOTABLE_PROBABILITY = 0.01  # and at least this.


def forecast_notes(plan: TurbinePlan, wear: Wear, record: Record, experience: Experience | None) -> Iterator[str]:
    """What the forecast was learned from."""
    forecast, since_us, expected = wear.forecast, plan.forecast_since_us, wear.chapter.expected_loads
    if expected and forecast.method == "expected":
        until = "" if plan.method.always_expected else ", until a year has been measured"
        yield f"The forecast and the gaps rest on the expected loads in {expected.name}{until}."
    elif forecast.days is None:
        yield "It has stood still throughout its data, so no loads are forecast. Set `expected_loads` to have some."
    elif not has_seen_a_year(forecast.days):
        gaps = plan.method.estimate_gaps and not forecast.earlier and record.unmeasured_s > forecast.days.measured_s
        also = f", and so does the damage of {rough_time(record.unmeasured_s)} without data" if gaps else ""
        yield (
            f"The forecast rests on only {rough_time(forecast.days.measured_s)} of data and has not seen every season "
            f"of a year{also}. Go by the range, and add older exports or set `expected_loads`."
        )
    if since_us is not None and experience and not plan.method.always_expected:
        date = iso_time(since_us)[:10]
        if experience.recent.measured_s:
            yield f"The forecast learns only from the days since {date}, as `forecast_since` says."
        else:
            yield f"No working day has been measured since `forecast_since`, {date}, so the days before still count."
    if experience and experience.standstill_s and forecast.days:
        last = "and still does" if experience.standing else f"last until {_date(experience.standstill_end_us)}"
        yield (
            f"It stood still for {rough_time(experience.standstill_s)} in all, {last}. A standstill of a week or more "
            "does no damage, and is left out of the forecast, which is that of a working turbine."
        )


def risk_notes(
    wear: Wear, failure_free_missions: Sequence[str], components: Mapping[str, ComponentResult]
) -> Iterator[str]:
    """Why a figure may look other than it should."""
    if caveat := wear.chapter.gearbox.caveat:
        yield caveat
    if failure_free_missions:
        yield (
            f"The fatigue risk in {' and '.join(failure_free_missions)} is zero only because every part is taken to be "
            "failure-free for the first share of its life. Real gearboxes fail earlier: plan on the risk of any cause, "
            "or set failure_free = 0 in the gearbox."
        )
    for name, component in components.items():
        if (pitting := component.get("pitting_probability")) is None:
            continue
        lower, higher = sorted([pitting, 1 - component["reliability"]])
        if higher >= _NOTABLE_PROBABILITY and higher > _CONTRADICTING * lower:
            yield (
                f"{name} has a pitting probability of {percent(pitting)} but a reliability of "
                f"{percent(component['reliability'])}. They come from separate models: the first from crack growth "
                "with the [[pitting]] table's pressure and material, the second from the gearbox's rating. Neither is "
                "part of the other. Check that the table describes this gear; an inspection settles it."
            )


def _date(moment_us: int) -> str:
    return iso_time(moment_us)[:10]
