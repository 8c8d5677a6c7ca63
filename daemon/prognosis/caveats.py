"""What a reader should know of a turbine's forecast and its risk."""

from collections.abc import Iterator, Mapping

import numpy as np

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.seasons import Experience
from gearwatch.daemon.park.plan import Chapter, TurbinePlan
from gearwatch.daemon.prognosis.wear import Record, Wears
from gearwatch.daemon.results import ComponentResult, TurbineResult
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import percent, rough_time
from gearwatch.kernels.arrays import Floats

ASSUMED_CAVEAT = "The figures rest on assumed parts. They rank turbines, and are no forecast of a particular gearbox."

_CONTRADICTING = 5.0  # One model's probability is so many times the other's,
_NOTABLE_PROBABILITY = 0.01  # and at least this.


def forecast_notes(plan: TurbinePlan, wears: Wears, record: Record, experience: Experience | None) -> Iterator[str]:
    """What the first moment's forecast was learned from."""
    forecast, since_us, expected = wears.forecasts[0], plan.forecast_since_us, wears.chapter.expected_loads
    if expected and forecast.method == "expected":
        until = "" if plan.method.always_expected else ", until a year has been measured"
        yield f"The forecast and the gaps rest on the expected loads in {expected.name}{until}."
    elif forecast.days is None:
        yield "It has stood still throughout its data, so no loads are forecast. Set `expected_loads` to have some."
    elif not wears.forecasts.a_year[0]:
        by_earlier = wears.forecasts.earlier and wears.forecasts.earlier[1][0]
        gaps = plan.method.estimate_gaps and not by_earlier and record.unmeasured_s > forecast.days.measured_s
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
        end_us = experience.standstill_end_us
        last = "and still does" if end_us is None else f"last until {_date(end_us)}"
        yield (
            f"It stood still for {rough_time(experience.standstill_s)} in all, {last}. A standstill of about a week or "
            "more does no damage, and is left out of the forecast, which is that of a working turbine."
        )


def spectrum_remarks(chapter: Chapter, result: TurbineResult, *, doubtful: bool) -> list[str]:
    """That the expected loads in use do not fill a year: a warning if they are `doubtful`, and else a note."""
    expected = chapter.expected_loads
    if expected and expected.hours_note and result["forecast"] == "expected" and expected.doubtful == doubtful:
        return [expected.hours_note]
    return []


def assumed_risk_share(gearbox: Gearbox, added_hazards: Floats) -> Floats:
    """At each moment, the share of a mission's hazard that lies in assumed components.

    `added_hazards` are by moment and component. Where there is no hazard, each component weighs the same.
    """
    assumed = np.array([component.assumed for component in gearbox.components])
    weights = np.where(added_hazards.sum(axis=-1, keepdims=True) > 0, added_hazards, 1.0)
    return np.asarray((weights * assumed).sum(axis=-1) / weights.sum(axis=-1))


def gearbox_notes(gearbox: Gearbox, result: TurbineResult) -> Iterator[str]:
    """What a reader should know of the gearbox's description."""
    if gearbox.assumed:
        yield _assumed_note(gearbox, result["components"])
    elif gearbox.assumed_figures:
        yield "Every part is described, but some figures behind them are assumed. `gearwatch gearbox show` lists those."
    yield from gearbox.notes


def risk_notes(chapter: Chapter, result: TurbineResult) -> Iterator[str]:
    """Why a figure may look other than it should."""
    if caveat := chapter.gearbox.caveat:
        yield caveat
    if failure_free_missions := result.get("failure_free_missions"):
        yield (
            f"The fatigue risk in {' and '.join(failure_free_missions)} is zero only because every part is taken to be "
            "failure-free for the first share of its life. Real gearboxes fail earlier: plan on the risk of any cause, "
            "or set failure_free = 0 in the gearbox."
        )
    for name, component in result["components"].items():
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


def _assumed_note(gearbox: Gearbox, components: Mapping[str, ComponentResult]) -> str:
    """How much of the risk rests on guesses, and which of them matters most."""
    assumed = [component for component in gearbox.components if component.assumed]
    riskiest = max(assumed, key=lambda c: (components[c.name]["risk_share"], components[c.name]["damage"]))
    advice = f"The part most worth looking up is {riskiest.part or riskiest.name}."
    if len(assumed) == len(gearbox.components):
        return f"{ASSUMED_CAVEAT} {advice}"
    risk_shares = np.array([components[component.name]["risk_share"] for component in gearbox.components])
    # In tens, so that turbines which differ little get one note between them.
    per_cent = round(100 * float(assumed_risk_share(gearbox, risk_shares)), -1)
    share = {0: "Under 5 %", 100: "Over 95 %"}.get(int(per_cent), f"About {per_cent:.0f} %")
    return f"{share} of the fatigue risk rests on assumed parts, and is no forecast of a particular gearbox. {advice}"


def _date(moment_us: int) -> str:
    return iso_time(moment_us)[:10]
