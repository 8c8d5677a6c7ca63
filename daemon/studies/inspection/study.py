"""The inspection study: reliability by year, the longest interval that keeps a target, and sensitivities."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from scipy.special import ndtri

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.pitting_case import PittingCase
from gearwatch.kernels.crack_growth import Variable
from gearwatch.kernels.crack_simulation import Estimate, LimitState, Simulation, first_order, inspection_years

DRAWS = 200_000
SHORTEST_INTERVAL_MONTHS = 3
# Variants are many, and share their random numbers, so they need fewer draws.
_VARIANT_DRAWS = 32_000
_PAPER_INTERVAL_YEARS = 4.0

# The keys of a case file, in the order of LimitState.variables.
_VARIABLE_KEYS = (
    *("friction", "half_width_mm", "initial_crack_mm", "critical_crack_mm"),
    *("ln_c", "cycles_per_year", "ln_scale_mpa", "inverse_shape"),
    *("aerodynamic_factor", "dynamic_factor", "gear_factor"),
)


@dataclass(frozen=True)
class Year:
    """The state at the end of a year of service."""

    year: int
    form_index: float | None
    uninspected: Estimate
    planned: Estimate
    """The failure probability under the chosen inspections, if there are any."""


@dataclass(frozen=True)
class Interval:
    """The longest inspection interval that keeps the failure probability over the service life within a target."""

    target: float
    needs_inspection: bool
    months: int | None
    """None if no inspection is needed, or if the shortest interval is not enough."""
    probability: Estimate
    """At that interval; else without inspections, or at the shortest interval."""


@dataclass(frozen=True)
class Variant:
    """The failure probability over the service life with one input changed."""

    change: str
    uninspected: Estimate
    inspected: Estimate


@dataclass(frozen=True)
class InspectionResult:
    """All that the study finds."""

    title: str
    seed: int
    every_years: float | None
    inspections: int
    expected_repairs: float
    years: list[Year]
    importance: dict[str, float]
    """By FORM at the end of the service life, largest first."""
    interval: Interval | None
    variant_every_years: float
    variants: list[Variant]


def reliability_index(probability: float) -> float | None:
    """Eq. 3. None where it would be infinite."""
    return float(-ndtri(probability)) if 0 < probability < 1 else None


def limit_state(case: PittingCase, origin: str) -> LimitState:
    """The case with its load, which a case written for tracking may lack."""
    if case.cycles_per_year is None or case.ln_scale_mpa is None or case.inverse_shape is None:
        missing = [key for key in ("cycles_per_year", "ln_scale_mpa", "inverse_shape") if getattr(case, key) is None]
        raise SettingsError("\n".join(f"{origin}: {key}: is missing. The study needs the load." for key in missing))
    return LimitState(
        case.crack, case.cycles_per_year.variable, case.ln_scale_mpa.variable, case.inverse_shape.variable
    )


def run_study(
    case: PittingCase, origin: str, *, every_years: float | None = None, target: float | None = None, seed: int = 0
) -> InspectionResult:
    """Study a case. `origin` is its name or file, and `target` overrides the case's own."""
    state = limit_state(case, origin)
    _check_options(case.years, every_years, target)
    simulation = Simulation(state, case.years, DRAWS, seed)
    uninspected, planned = simulation.run(None), simulation.run(every_years)
    points = {year: first_order(state, year) for year in range(1, case.years + 1)}
    last = points[case.years]
    shares = zip(_VARIABLE_KEYS, last.importance.tolist(), strict=True) if last else ()
    target = target or case.target_probability
    variant_every_years = every_years or min(_PAPER_INTERVAL_YEARS, case.years / 2)
    return InspectionResult(
        title=case.title or origin,
        seed=seed,
        every_years=every_years,
        inspections=len(inspection_years(every_years, case.years)),
        expected_repairs=simulation.mean(planned.repairs).value,
        years=[
            Year(
                year,
                point.index if point else None,
                simulation.failure_probability(uninspected, year),
                simulation.failure_probability(planned, year),
            )
            for year, point in points.items()
        ],
        importance=dict(sorted(shares, key=lambda share: -share[1])),
        interval=longest_interval(simulation, case.years, target) if target else None,
        variant_every_years=variant_every_years,
        variants=list(_sensitivities(state, case.years, variant_every_years, seed)),
    )


def longest_interval(simulation: Simulation, years: int, target: float) -> Interval:
    """Bisect over whole months, on the same gears throughout."""

    @cache
    def at_end(months: int) -> Estimate:
        return simulation.failure_probability(simulation.run(months / 12), years)

    if at_end(12 * years).value <= target:
        return Interval(target, False, None, at_end(12 * years))
    candidates = range(SHORTEST_INTERVAL_MONTHS, 12 * years)
    too_long = bisect.bisect(candidates, target, key=lambda months: at_end(months).value)
    if too_long == 0:
        return Interval(target, True, None, at_end(SHORTEST_INTERVAL_MONTHS))
    return Interval(target, True, candidates[too_long - 1], at_end(candidates[too_long - 1]))


def _check_options(years: int, every_years: float | None, target: float | None) -> None:
    shortest = SHORTEST_INTERVAL_MONTHS / 12
    if every_years is not None and not shortest <= every_years < years:
        raise SettingsError(
            f"--every: {every_years:g} is not allowed. Give the years between inspections: at least {shortest:g}, "
            f"and less than the service life of {years}."
        )
    if target is not None and not 0 < target < 1:
        raise SettingsError(f"--target: {target:g} is not allowed. Give a probability between 0 and 1, such as 0.05.")


def _sensitivities(state: LimitState, years: int, every_years: float, seed: int) -> Iterator[Variant]:
    for change, changed in _variants(state):
        simulation = Simulation(changed, years, _VARIANT_DRAWS, seed)
        ends = (simulation.failure_probability(simulation.run(plan), years) for plan in (None, every_years))
        yield Variant(change, *ends)


def _variants(state: LimitState) -> Iterator[tuple[str, LimitState]]:
    """The inputs that the paper varies in its Figures 10, 11 and 13."""
    yield "as given", state
    crack = state.crack
    for factor in 0.5, 2:
        yield f"initial crack × {factor}", _with(state, "initial_mm", _scaled(crack.initial_mm, factor))
    for factor in 0.8, 1.2:
        yield f"critical crack × {factor}", _with(state, "critical_mm", _scaled(crack.critical_mm, factor))
    for factor in 0.5, 2:
        yield f"scatter of ln C × {factor}", _with(state, "ln_c", _spread(crack.ln_c, factor))
    for factor in 0.5, 2:
        yield f"scatter of ln A × {factor}", replace(state, ln_scale_mpa=_spread(state.ln_scale_mpa, factor))
    for factor in 0.5, 2:
        yield f"repaired crack × {factor}", _with(state, "repaired_mm", _scaled(crack.repaired_mm, factor))
    for factor in 0.5, 2:
        yield f"detectable crack × {factor}", _with(state, "detectable_mm", _scaled(crack.detectable_mm, factor))


def _with(state: LimitState, field: str, variable: Variable) -> LimitState:
    return replace(state, crack=replace(state.crack, **{field: variable}))  # type: ignore[arg-type]


def _scaled(variable: Variable, factor: float) -> Variable:
    return replace(variable, mean=variable.mean * factor, std=variable.std * factor)


def _spread(variable: Variable, factor: float) -> Variable:
    return replace(variable, std=variable.std * factor)
