"""The periods into which a mirror divides time, and the names of their files."""

from dataclasses import dataclass
from datetime import UTC, datetime

from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import DAY_S, HOUR_S, SECOND_US, from_us

ZONE_S = 14 * HOUR_S
"""How far a database's clock may be from UTC."""

_A_MONDAY_S = 4 * DAY_S
_ROWS_OF_A_PERIOD = 3000  # For each turbine, at the most.
_TAGS_OF_A_TURBINE = 10


@dataclass(frozen=True)
class Periods:
    """Weeks, days or hours. A period is known by its start, in seconds since 1970."""

    length_s: int

    def start_of(self, time_s: int) -> int:
        """The period that a time lies in."""
        return time_s - (time_s - _A_MONDAY_S) % self.length_s

    def between(self, since_s: int, until_s: int) -> range:
        """The periods that overlap a span of time."""
        return range(self.start_of(since_s), until_s, self.length_s) if since_s < until_s else range(0)

    def file_name(self, start_s: int) -> str:
        """Such as 2024-03-04.parquet. The names sort by time."""
        return f"{from_us(start_s * SECOND_US):%Y-%m-%d{'T%H' if self.length_s < DAY_S else ''}}.parquet"

    @staticmethod
    def named(file_name: str) -> int:
        """The inverse of `file_name`."""
        return int(datetime.fromisoformat(file_name.removesuffix(".parquet")).replace(tzinfo=UTC).timestamp())


def periods_for(source: Source) -> Periods:
    """Periods that are short enough for a quick query, and long enough to make few files."""
    row_s = source.interval / (_TAGS_OF_A_TURBINE if source.columns.tag or source.hold else 1)
    return Periods(next((span_s for span_s in (7 * DAY_S, DAY_S) if span_s / row_s <= _ROWS_OF_A_PERIOD), HOUR_S))
