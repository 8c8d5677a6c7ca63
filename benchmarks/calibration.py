"""How `study calibrate` fares on synthetic parks whose true life factors are known.

    python -m benchmarks.calibration [PARKS]

The parks are drawn, and the offered settings are judged, by code that shares nothing with the study.
"""

import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.gearbox.model import Component
from gearwatch.daemon.studies.calibrate.study import Stint, calibrate
from gearwatch.kernels.laws import CalendarLaw

YEARS = 15.0
FACTOR = 0.4
CONFIDENCE = 0.9
_L10_HAZARD = -math.log(0.9)


class Element(NamedTuple):
    damage_per_year: float
    shape: float
    failure_free: float
    units: int = 1


GEARBOX = {
    "planet_bearing": [Element(0.03, 1.5, 0.05, 3)],
    "high_speed_bearing": [Element(0.02, 1.5, 0.05)],
    "intermediate_bearing": [Element(0.001, 1.5, 0.05)],
    "sun_gear": [Element(0.02, 1.3, 0.6), Element(0.015, 1.7, 0.875)],
}


class Scenario(NamedTuple):
    turbines: int = 40
    infant_share: float = 0.0
    """Of the planet bearings, which fail within 90 days whatever their load."""
    recorded_years: float = YEARS
    wrong_part: bool = False
    """Whether the intermediate bearing has a hundredth of the others' factor."""


SCENARIOS = {
    "40 turbines": Scenario(),
    "4 turbines": Scenario(turbines=4),
    "infant failures": Scenario(infant_share=0.05),
    "last 5 years on record": Scenario(recorded_years=5),
    "wrong part fails": Scenario(wrong_part=True),
    "all three": Scenario(infant_share=0.05, recorded_years=5, wrong_part=True),
}


class Life(NamedTuple):
    """A part as the record knows it, in years since commissioning."""

    part: str
    elements: list[Element]
    new: float
    end: float
    failed: bool


class Outcome(NamedTuple):
    """The mean over the parks."""

    failures: float
    covered: float
    """The share of the intervals for the part that fails most that hold its true factor."""
    common_covered: float
    common_offered: float
    own_offered: float
    absurd: float


def simulated_park(dice: np.random.Generator, scenario: Scenario, *, failure_free: bool) -> Iterator[Life]:
    """All units of a part are renewed when one fails. Failures before the record begins leave no trace in it."""
    for load in dice.lognormal(0, 0.3, scenario.turbines):
        for part, rated in GEARBOX.items():
            elements = [Element(load * rate, k, share * failure_free, units) for rate, k, share, units in rated]
            now = known_new = 0.0
            while now < YEARS:
                worn_out = _true_factor(part, scenario) * min(_drawn_years(dice, element) for element in elements)
                is_faulty = part == "planet_bearing" and dice.random() < scenario.infant_share
                now += min(dice.uniform(0, 0.25), worn_out) if is_faulty else worn_out
                if now >= YEARS - scenario.recorded_years:
                    yield Life(part, elements, known_new, min(now, YEARS), now < YEARS)
                    known_new = now


def _true_factor(part: str, scenario: Scenario) -> float:
    return FACTOR / 100 if scenario.wrong_part and part == "intermediate_bearing" else FACTOR


def _drawn_years(dice: np.random.Generator, element: Element) -> float:
    rate, shape, share, units = element
    return (share + (1 - share) * dice.weibull(shape, units).min() / _L10_HAZARD ** (1 / shape)) / rate


def _stint(life: Life, since: float) -> Stint:
    elements = tuple(
        (Component(life.part, "fixed", CalendarLaw(1.0), shape, share, units), rate * (life.end - life.new))
        for rate, shape, share, units in life.elements
    )
    entry = tuple(element.damage_per_year * max(since - life.new, 0) for element in life.elements)
    return Stint("T", "synthetic", life.part, elements, life.failed, entry)


def _hazard(life: Life, factors: dict[str, float], start: float, end: float) -> float:
    """What tracking would expect of a part between two times."""

    def until(year: float, rate: float, shape: float, share: float, units: int) -> float:
        used = rate * max(year - life.new, 0) / factors.get(life.part, 1.0)
        return units * _L10_HAZARD * math.pow(max(used - share, 0) / (1 - share), shape)

    return sum(until(end, *element) - until(start, *element) for element in life.elements)


def _is_absurd(lives: list[Life], factors: dict[str, float], since: float) -> bool:
    """Off by over 2.5 times on the record or in the parts that failed, or five times its rate in the next year."""
    failures, failing = sum(life.failed for life in lives), {life.part for life in lives if life.failed}
    expected = [(life.part, _hazard(life, factors, since, life.end)) for life in lives]
    totals = sum(hazard for _, hazard in expected), sum(hazard for part, hazard in expected if part in failing)
    next_year = sum(_hazard(life, factors, YEARS, YEARS + 1) for life in lives if not life.failed)
    return not all(0.4 <= total / failures <= 2.5 for total in totals) or next_year > 5 * failures / (YEARS - since)


def outcome(scenario: Scenario, parks: int, *, failure_free: bool, seed: int = 0) -> Outcome:
    """Calibrate so many parks."""
    dice, since, rows = np.random.default_rng(seed), YEARS - scenario.recorded_years, []
    part = "intermediate_bearing" if scenario.wrong_part else "planet_bearing"
    for _ in range(parks):
        lives = list(simulated_park(dice, scenario, failure_free=failure_free))
        result = calibrate((_stint(life, since) for life in lives), CONFIDENCE)
        whole, parts = result.gearboxes["synthetic"]
        truths = (parts[part].fit, _true_factor(part, scenario)), (whole.fit, FACTOR)
        covered = [fit.lower <= truth <= (fit.upper or math.inf) for fit, truth in truths]
        settings = result.settings.get("synthetic", ())
        offered = [setting.offered for setting in settings] or [False, False]
        absurd = any(_is_absurd(lives, setting.factors, since) for setting in settings if setting.offered)
        rows.append([whole.failures, *covered, *offered, absurd])
    return Outcome(*np.mean(rows, axis=0).tolist())


def main(parks: int) -> None:
    print("| Parks | Law | Failures | Holds: part | Holds: common | Offered: common | Offered: by part | Absurd |")
    print("|---" * 8 + "|")
    for name, scenario in SCENARIOS.items():
        for failure_free in (True, False):
            failures, *shares = outcome(scenario, parks, failure_free=failure_free)
            cells = [f"{100 * share:.1f} %" for share in shares]
            cells[1] = "-" if scenario.wrong_part else cells[1]
            print(f"| {name} | {2 + failure_free} parameters | {failures:.1f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
