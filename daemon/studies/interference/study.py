"""The interference study: a system's reliability over repeated loads, beside its two bounds and a simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.studies.interference.case import InterferenceCase
from gearwatch.daemon.studies.interference.loads import MeasuredTorque, parts_of
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.interference import Part, Survival, largest_level, simulated_reliability, survival

DRAWS = 1_000_000


@dataclass(frozen=True)
class Point:
    """The system after so many loads."""

    loads: int
    system: Survival
    independent_failure_probability: float
    """As if each unit had loads of its own."""
    units: list[Survival]
    """One unit of each component, alone."""

    @property
    def weakest_link(self) -> Survival:
        return max(self.units, key=lambda unit: unit.failure_probability)


@dataclass(frozen=True)
class TrackedLoad:
    """A turbine's measured torque, in a few figures."""

    turbine: str
    producing_hours: float
    mean_knm: float
    std_knm: float
    highest_measured_knm: float
    median_largest_knm: float
    """The median of the largest of the study's loads."""


@dataclass(frozen=True)
class InterferenceResult:
    """All that the study finds."""

    title: str
    seed: int
    parts: dict[str, Part]
    curve: list[Point]
    """By rising number of loads, up to the number asked for."""
    simulated_reliability: float
    standard_error: float
    tracked: TrackedLoad | None


def run_study(
    case: InterferenceCase, origin: str, loads: int, *, seed: int = 0, measured: MeasuredTorque | None = None
) -> InterferenceResult:
    """Study a case. `origin` is its name or file, and `measured` replaces its load."""
    named = parts_of(case, origin, measured)
    parts, shares = list(named.values()), measured.levels[1] if measured else None
    round_numbers = (digit * 10**power for power in range(len(str(loads))) for digit in (1, 2, 5))
    curve = [_point(parts, count, shares) for count in (*(count for count in round_numbers if count < loads), loads)]
    end = curve[-1].system
    return InterferenceResult(
        title=case.title or origin,
        seed=seed,
        parts=named,
        curve=curve,
        simulated_reliability=simulated_reliability(parts, loads, DRAWS, seed, shares),
        # From the integral, because the sample's own error is 0 when no system in it fails.
        standard_error=math.sqrt(end.reliability * end.failure_probability / DRAWS),
        tracked=_tracked_load(measured, loads) if measured else None,
    )


def _point(parts: Sequence[Part], loads: int, shares: Floats | None) -> Point:
    units = [survival([replace(part, count=1)], loads, shares) for part in parts]
    with np.errstate(divide="ignore"):
        ln_reliabilities = np.log1p([-unit.failure_probability for unit in units])
    independent = 0.0 - math.expm1(ln_reliabilities @ [part.count for part in parts])
    return Point(loads, survival(parts, loads, shares), independent, units)


def _tracked_load(measured: MeasuredTorque, loads: int) -> TrackedLoad:
    mean_knm, std_knm = measured.moments()
    levels_knm, shares = measured.levels
    return TrackedLoad(
        turbine=measured.turbine,
        producing_hours=float(measured.seconds.sum()) / 3600,
        mean_knm=mean_knm,
        std_knm=std_knm,
        highest_measured_knm=float(measured.torque_knm.max()),
        median_largest_knm=float(levels_knm[largest_level(loads, np.array(0.5), shares)]),
    )
