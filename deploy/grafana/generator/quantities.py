"""How each quantity is written and coloured."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from grafana_foundation_sdk.builders.dashboard import ThresholdsConfig
from grafana_foundation_sdk.models.dashboard import (
    DashboardRangeMapOptions,
    RangeMap,
    Threshold,
    ThresholdsMode,
    ValueMapping,
    ValueMappingResult,
)

from deploy.grafana.generator.queries import YEAR_S

DAY_S = 86400

ALERT_THRESHOLDS = {
    "rul_warning_seconds": 2 * YEAR_S,
    "rul_critical_seconds": 180 * DAY_S,
    "reliability_ratio": 0.8,
    "coverage_ratio": 0.8,
    "data_age_seconds": 2 * DAY_S,
}
"""As shipped in rules/thresholds.yml. Grafana's colours cannot follow a query."""
GENERIC_RELIABILITY_THRESHOLD = 0.5
HEAT_THRESHOLD_K = 2


@dataclass(frozen=True)
class Quantity:
    """A unit by Grafana's id, with the colours and words of its values."""

    unit: str
    decimals: int | None = None
    colours: Mapping[float | None, str] = field(default_factory=dict)
    """By the value from which each holds, rising from None."""
    words: Mapping[tuple[float, float | None], str] = field(default_factory=dict)
    """What stands in the place of a number, by its range."""
    absent: str = "no data"

    @property
    def thresholds(self) -> ThresholdsConfig:
        """Its colours."""
        steps = [Threshold(start, colour) for start, colour in (self.colours or {None: "text"}).items()]
        return ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps(steps)

    @property
    def mappings(self) -> list[ValueMapping]:
        """Its words."""
        return [
            RangeMap(DashboardRangeMapOptions(low, high, ValueMappingResult(text)))
            for (low, high), text in self.words.items()
        ]


def _warns_from(value: float) -> dict[float | None, str]:
    return {None: "green", value: "orange"}


def _warns_below(value: float) -> dict[float | None, str]:
    return {None: "orange", value: "green"}


NUMBER, RATIO, SECONDS, WATT_HOURS = Quantity("short"), Quantity("percentunit"), Quantity("s"), Quantity("watth")
EXPECTED = Quantity("none", decimals=2)
FAULTS = Quantity("short", colours=_warns_from(1))
RISK = Quantity("percentunit", words={(0, 0): "failure-free"})
OF_LIMIT = Quantity("percentunit", decimals=0, colours=_warns_from(1))
RELIABILITY = Quantity(
    "percentunit",
    colours={None: "orange", GENERIC_RELIABILITY_THRESHOLD: "yellow", ALERT_THRESHOLDS["reliability_ratio"]: "green"},
)
COVERAGE = Quantity("percentunit", colours=_warns_below(ALERT_THRESHOLDS["coverage_ratio"]))
AGE = Quantity("s", colours=_warns_from(ALERT_THRESHOLDS["data_age_seconds"]))
HEAT = Quantity("suffix: K", decimals=1, colours=_warns_from(HEAT_THRESHOLD_K), absent="not judged")
YEARS = Quantity("suffix: y", decimals=1, words={(100, None): "over 100 y"})
LIFE = Quantity(
    YEARS.unit,
    YEARS.decimals,
    {
        None: "red",
        ALERT_THRESHOLDS["rul_critical_seconds"] / YEAR_S: "orange",
        ALERT_THRESHOLDS["rul_warning_seconds"] / YEAR_S: "green",
    },
    YEARS.words,
)
