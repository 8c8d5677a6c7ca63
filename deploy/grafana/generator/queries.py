"""PromQL over the dashboards' variables. `max by` drops `job` and `instance`, which may change over time.

Every variable is matched with `=~`, because Grafana garbles an apostrophe in a value that is matched with `=`.
"""

from dataclasses import dataclass

DAY_S = 86400
YEAR_S = 365.25 * DAY_S
MISSION = 'mission=~"$mission"'

# Grafana rounds a chart's end down to its step, which is a day in a chart of years. This looks past that end.
_PAST_THE_END = "@ end() offset -1d"
_AT_THE_END = "on () vector(time()) == scalar(last_over_time(vector(time())[1m:1s] @ end()))"
# The variable is empty until gearwatch:history_complete says that the scrapes have nothing to add.
_UNRECORDED = 'job!~"$recorded"'


@dataclass(frozen=True)
class Scope:
    """The series that the variables select, and the labels that tell them apart."""

    matchers: str
    labels: str

    def now(self, metric: str, matcher: str = "", by: str = "") -> str:
        """The value at the end of the time range."""
        return self._each(self._series(f"gearwatch_{metric}", matcher), by)

    def last_scrape(self, metric: str, matcher: str = "", by: str = "") -> str:
        """The last value, at every step of a chart."""
        return self._each(f"last_over_time({self._series(f'gearwatch_{metric}', matcher)}[1d] {_PAST_THE_END})", by)

    def scrapes(self, metric: str, matcher: str = "", by: str = "") -> str:
        """A line through the scrapes of a metric that has few series. It ends with the latest."""
        latest = f"last_over_time({self._series(f'gearwatch_{metric}', matcher)}[1d] {_PAST_THE_END})"
        return self._each(f"({latest} and {_AT_THE_END}) or {self._series(f'gearwatch_{metric}', matcher)}", by)

    def history(self, metric: str, matcher: str = "", by: str = "", scraped: str = "") -> str:
        """A line through the hourly and backfilled points of rules/history.yml, and through older scrapes.

        It ends with the latest point. `scraped` is the figure from `unrecorded` series, if it is no metric itself.
        """
        recorded = self._series(f"gearwatch:history:{metric}", matcher)
        parts = (
            f"(last_over_time({recorded}[1d] {_PAST_THE_END}) and {_AT_THE_END})",
            f"last_over_time({recorded}[25h])",
            self._each(scraped or self.unrecorded(metric, matcher), by),
        )
        return self._each(" or ".join(parts), by)

    def unrecorded(self, metric: str, matcher: str = "") -> str:
        """The scraped series, as long as they may reach back further than the recorded ones."""
        return self._series(f"gearwatch_{metric}", matcher, _UNRECORDED)

    def latest(self, metric: str, matcher: str = "", by: str = "") -> str:
        """The last point of `history`, at every step of a chart."""
        recorded = self._series(f"gearwatch:history:{metric}", matcher)
        return self._each(f"last_over_time({recorded}[2d] {_PAST_THE_END})", by)

    def _series(self, name: str, *matchers: str) -> str:
        return f"{name}{{{', '.join(filter(None, [self.matchers, *matchers]))}}}"

    def _each(self, query: str, by: str) -> str:
        return f"max by ({', '.join(filter(None, [self.labels, by]))}) ({query})"


PARKS = Scope('park=~"$park"', "park")
TURBINES = Scope('park=~"$park", turbine=~"$turbine"', "park, turbine")
ODDS = f'count_values by (park) ("odds", round(1 / (1 - {PARKS.now("park_confidence_ratio")}), 0.1))'
"""1 for each park. Its label `odds` is 10 where a remaining life is the time to a risk of one in ten."""
DATA_AGE = f"time() - {TURBINES.now('turbine_last_sample_timestamp_seconds')}"


def years(seconds: str) -> str:
    """Grafana's own unit of time puts an axis's ticks at round seconds."""
    return f"{seconds} / {YEAR_S:.0f}"
