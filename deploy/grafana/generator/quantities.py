"""How each quantity is written and coloured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import cast

from grafana_foundation_sdk.builders.dashboard import ThresholdsConfig
from grafana_foundation_sdk.models.dashboard import Threshold, ThresholdsMode, ValueMapping

from deploy.grafana.generator.queries import DAY_S, YEAR_S

ALERT_THRESHOLDS = {
    "rul_warning_seconds": 2 * YEAR_S,
    "rul_critical_seconds": 180 * DAY_S,
    "reliability_ratio": 0.8,
    "coverage_ratio": 0.8,
    "data_age_seconds": 2 * DAY_S,
}
"""As shipped in rules/thresholds.yml. Grafana's colours cannot follow a query."""
GENERIC_RELIABILITY_THRESHOLD = 0.5
"""Of a gearbox whose parts are all assumed."""
RISK_THRESHOLDS = {"30d": 0.01, None: 0.1}
"""By mission. None stands for every other."""
HEAT_THRESHOLD_K = 2

LONGEST_YEARS = 100
"""A longer life far outlasts the turbine, and its figure means little."""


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
    axis: tuple[float, float] | None = None
    """What a chart's axis spans at least, so that noise does not fill it."""

    @property
    def thresholds(self) -> ThresholdsConfig:
        """Its colours."""
        return _steps(self.colours or {None: "text"})

    @property
    def threshold_lines(self) -> ThresholdsConfig:
        """Grafana gives a line the colour of the side that is further from a transparent step."""
        return _steps({start: "transparent" if colour == "green" else colour for start, colour in self.colours.items()})

    @property
    def mappings(self) -> list[ValueMapping]:
        """Its words. The SDK's own class writes an open end as null, which Grafana 11 takes for 0."""
        options = (
            {"from": low, "result": {"text": text}} | ({} if high is None else {"to": high})
            for (low, high), text in self.words.items()
        )
        return [cast(ValueMapping, {"type": "range", "options": one}) for one in options]


def _steps(colours: Mapping[float | None, str]) -> ThresholdsConfig:
    return ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps([Threshold(*step) for step in colours.items()])


def _warns_from(value: float) -> dict[float | None, str]:
    return {None: "green", value: "orange"}


def _warns_below(value: float) -> dict[float | None, str]:
    return {None: "orange", value: "green"}


def _numbered(*words: str) -> dict[tuple[float, float | None], str]:
    return {(number, number): word for number, word in enumerate(words, start=1)}


NUMBER, RATIO, SECONDS, WATT_HOURS = Quantity("short"), Quantity("percentunit"), Quantity("s"), Quantity("watth")
COUNT = Quantity("short", axis=(0, 5))
EXPECTED = Quantity("none", decimals=2)
FAULTS = Quantity("short", colours=_warns_from(1))
FINDING = Quantity(
    "none", colours={None: "red", 2: "orange", 3: "text"}, words=_numbered("act now", "plan a repair", "none to repair")
)
PRIORITY = Quantity(
    "none", colours={None: "red", 3: "orange", 5: "text"}, words=_numbered("act now", "overdue", "hot", "plan", "watch")
)
RISKS = {
    mission: Quantity("percentunit", colours=_warns_from(limit), words={(0, 0): "failure-free"})
    for mission, limit in RISK_THRESHOLDS.items()
}
RISK = Quantity("percentunit", words=RISKS[None].words)
"""Of a mission that a variable chooses, so that no fixed colours fit."""
OF_LIMIT = Quantity("percentunit", decimals=0, colours=_warns_from(1))
RELIABILITY = Quantity(
    "percentunit",
    colours={None: "orange", GENERIC_RELIABILITY_THRESHOLD: "yellow", ALERT_THRESHOLDS["reliability_ratio"]: "green"},
    axis=(0.95, 1),
)
COVERAGE = Quantity("percentunit", colours=_warns_below(ALERT_THRESHOLDS["coverage_ratio"]), axis=(0.75, 1))
AGE = Quantity("s", colours=_warns_from(ALERT_THRESHOLDS["data_age_seconds"]))
AGE_IN_DAYS = Quantity("suffix:d", colours=_warns_from(ALERT_THRESHOLDS["data_age_seconds"] / DAY_S), axis=(0, 3))
HEAT = Quantity("suffix:K", decimals=1, colours=_warns_from(HEAT_THRESHOLD_K), absent="not judged", axis=(-1, 3))
YEARS = Quantity("suffix:y", decimals=1, words={(LONGEST_YEARS, None): f"over {LONGEST_YEARS} y"})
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
