"""A turbine's result, from the totals of its ledgers."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gearwatch.daemon.gearbox.duty import DUTY_CASES, DUTY_YEARS
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.plan import Method, TurbinePlan
from gearwatch.daemon.prognosis import caveats, remarks
from gearwatch.daemon.prognosis.outlook import Outlook, hazards, lives_of
from gearwatch.daemon.prognosis.pitting import pitting_probability
from gearwatch.daemon.prognosis.ranges import forecast_range
from gearwatch.daemon.prognosis.wear import Record, Wear, record_of, tallies_of, walk
from gearwatch.daemon.results import Bounds, ComponentResult, TurbineResult, finite
from gearwatch.daemon.units import HOUR_S, SECOND_US, YEAR_S, iso_time
from gearwatch.kernels import weibull
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.outlook import damage_ahead
from gearwatch.kernels.rates import exact_damage_rates


def assess(plan: TurbinePlan, totals: Sequence[Totals], turbine: str = "") -> TurbineResult:
    """The result as of the last sample in `totals`, which are those of each chapter's ledger."""
    tallies, record = tallies_of(totals), record_of(plan, totals)
    evidence = remarks.Evidence(turbine, plan, totals)
    if record is None:
        return _without_figures(plan, plan.chapters[-1].gearbox, tallies, None, evidence)
    *_, wear = walk(plan, totals, record)
    method, present = plan.method, Outlook.of(wear)
    component_lives, miner_lives = present.component_lives(method.confidence), present.miner_lives()
    limiting, life_s = int(np.argmin(component_lives)), present.remaining_life(method.confidence)
    experience = totals[plan.chapters.index(wear.chapter)].experience
    total_hazard = float(present.hazards.sum())
    elapsed_s = (record.now_us - record.begin_us) / SECOND_US

    result = _without_figures(plan, wear.chapter.gearbox, tallies, record, evidence)
    result["first_sample"], result["last_sample"] = iso_time(record.first_us), iso_time(record.now_us)
    result["forecast"] = wear.forecast.method
    result["unmeasured_seconds"] = record.unmeasured_s
    result["estimated_seconds"] = record.unmeasured_s if method.estimate_gaps else 0.0
    result["coverage"] = 1 - record.unmeasured_s / elapsed_s if elapsed_s else 1.0
    result["reliability"] = math.exp(-total_hazard)
    result["used_capacity"] = weibull.system_used_capacity(total_hazard)
    result["rul_seconds"] = finite(life_s)
    result["mission_risk"] = _mission_risks(present, method)
    result["limiting_component"] = wear.chapter.gearbox.components[limiting].name if math.isfinite(life_s) else None
    result["static_reliability"] = _static_reliability(wear)
    result["miner_life_seconds"] = finite(miner_lives.min())
    result["bounds"] = _bounds(wear, method) if method.torque_uncertainty else None
    result["components"] = _components(wear, method, present, component_lives, miner_lives)
    result["forecast_range"] = forecast_range(wear, method, record.unmeasured_s, limiting, life_s, result["bounds"])
    result["failure_free_missions"] = [
        mission
        for mission, seconds in method.missions_s
        if result["mission_risk"][mission] == 0 and present.damage_ahead(seconds)[present.lives[:, 1] > 0].any()
    ]
    result["standstill_seconds"] = experience.standstill_s if experience else 0.0
    if (expected := wear.chapter.expected_loads) and expected.hours_note and wear.forecast.method == "expected":
        result["warnings" if expected.doubtful else "notes"].append(expected.hours_note)
    result["notes"][:0] = [
        *caveats.forecast_notes(plan, wear, record, experience),
        *caveats.risk_notes(wear, result["failure_free_missions"], result["components"]),
    ]
    return result


def _without_figures(
    plan: TurbinePlan, gearbox: Gearbox, tallies: Floats, record: Record | None, evidence: remarks.Evidence
) -> TurbineResult:
    return TurbineResult(
        gearbox=gearbox.name,
        preset=gearbox.preset,
        latitude=plan.latitude,
        longitude=plan.longitude,
        commissioned=None if plan.commissioned_us is None else iso_time(plan.commissioned_us),
        first_sample=None,
        last_sample=None,
        forecast=None,
        measured_seconds=float(tallies[Tally.MEASURED_S]),
        unmeasured_seconds=0.0,
        estimated_seconds=0.0,
        coverage=0.0,
        energy_joules=float(tallies[Tally.ENERGY_J]),
        reliability=None,
        used_capacity=None,
        rul_seconds=None,
        mission_risk={},
        limiting_component=None,
        static_reliability=None,
        miner_life_seconds=None,
        bounds=None,
        components={},
        unusable_samples=remarks.unusable_samples(tallies),
        ignored_values=remarks.ignored_values(tallies),
        warnings=list(remarks.warnings(gearbox, tallies, record, evidence)),
        notes=list(remarks.notes(plan, tallies, record, evidence)) if record else [],
        not_covered=list(gearbox.not_covered),
        forecast_range=None,
        failure_free_missions=[],
        standstill_seconds=0.0,
    )


def _components(
    wear: Wear, method: Method, present: Outlook, lives_s: Floats, miner_lives_s: Floats
) -> dict[str, ComponentResult]:
    used_capacity = weibull.used_capacity(present.damage, present.lives[:, 0])
    reliability = np.exp(-present.hazards)
    added = present.added_hazards(max(seconds for _, seconds in method.missions_s))
    shares, revolutions = added / (added.sum() or 1.0), _revolutions(wear, lives_s)
    since = {moment_us: iso_time(moment_us) for moment_us in set(wear.since_us.tolist())}
    results = {
        component.name: ComponentResult(
            kind=component.kind,
            stage=component.stage,
            element_class=component.element_class,
            count=component.count,
            since=since[int(wear.since_us[j])],
            damage=float(present.damage[j]),
            measured_damage=float(wear.measured[0, j]),
            estimated_damage=float(wear.estimated[0, j]),
            scatter_damage=float(wear.scatter[j]),
            used_capacity=float(used_capacity[j]),
            reliability=float(reliability[j]),
            rul_seconds=finite(lives_s[j]),
            miner_life_seconds=finite(miner_lives_s[j]),
            risk_share=float(shares[j]),
            rul_revolutions=finite(revolutions[j]),
        )
        for j, component in enumerate(wear.chapter.gearbox.components)
    }
    for model, laws in wear.ledger.pitting_laws:
        probability = pitting_probability(model, wear.damage[0, laws], wear.inspections[model.component])
        results[model.component]["pitting_probability"] = probability
    return results


def _revolutions(wear: Wear, lives_s: Floats) -> Floats:
    """Those that each component is forecast to make under load within its life."""
    gearbox = wear.chapter.gearbox
    speeds = np.array([component.speed_rpm or gearbox.rated_speed_rpm for component in gearbox.components])
    assert wear.forecast.revolutions is not None
    rates = np.outer(speeds / gearbox.rated_speed_rpm, wear.forecast.revolutions)
    return damage_ahead(rates, wear.now_us / SECOND_US, lives_s)


def _static_reliability(wear: Wear) -> float:
    """What the design spectrum would have left of components of the same ages: the paper's Fig. 4."""
    gearbox = wear.chapter.as_installed
    ages_s = (wear.now_us - wear.since_us[: len(gearbox.components)]) / SECOND_US
    return math.exp(-hazards(_design_damage_rates(gearbox) * ages_s, lives_of(gearbox)).sum())


@lru_cache(maxsize=256)
def _design_damage_rates(gearbox: Gearbox) -> Floats:
    """Each component's damage per second of calendar time on the design spectrum."""
    torque, hours = np.array(DUTY_CASES).T
    shares = hours * HOUR_S / (DUTY_YEARS * YEAR_S)
    torque, shares = np.append(torque, 0.0), np.append(shares, 1 - shares.sum())
    laws = [component.law for component in gearbox.components]
    return np.asarray(shares @ exact_damage_rates(laws, torque, np.sign(torque), math.nan))


def _bounds(wear: Wear, method: Method) -> Bounds:
    """An error in torque is shared by all components, so each end of its range is one whole assessment."""
    outlooks = [Outlook.of(wear, factor) for factor in range(len(wear.ledger.torque_factors))]
    lives_s = [outlook.remaining_life(method.confidence) for outlook in outlooks]
    risks = [_mission_risks(outlook, method) for outlook in outlooks]
    return Bounds(
        torque_uncertainty=method.torque_uncertainty,
        rul_lower_seconds=finite(min(lives_s)),
        rul_upper_seconds=finite(max(lives_s)),
        mission_risk_lower={mission: min(risk[mission] for risk in risks) for mission in risks[0]},
        mission_risk_upper={mission: max(risk[mission] for risk in risks) for mission in risks[0]},
    )


def _mission_risks(outlook: Outlook, method: Method) -> dict[str, float]:
    return {mission: outlook.mission_risk(seconds) for mission, seconds in method.missions_s}
