"""PromQL over the dashboards' variables. `max by` drops `job` and `instance`, which may change over time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scope:
    """The series that the variables select, and the labels that tell them apart."""

    matchers: str
    labels: str

    def now(self, metric: str, matcher: str = "", by: str = "") -> str:
        """The value at the end of the time range."""
        return f"max by ({self._by(by)}) ({self._series(metric, matcher)})"

    def history(self, metric: str, matcher: str = "", by: str = "") -> str:
        """One line through scraped samples, and through backfilled ones that are a day apart."""
        return f"max by ({self._by(by)}) (last_over_time({self._series(metric, matcher)}[25h]))"

    def _series(self, metric: str, matcher: str) -> str:
        return f"gearwatch_{metric}{{{', '.join(filter(None, [self.matchers, matcher]))}}}"

    def _by(self, further: str) -> str:
        return ", ".join(filter(None, [self.labels, further]))


PARKS = Scope('park=~"$park"', "park")
TURBINES = Scope('park=~"$park", turbine=~"$turbine"', "park, turbine")
ONE_TURBINE = Scope('park="$park", turbine="$turbine"', "park, turbine")
MISSION = 'mission="$mission"'
