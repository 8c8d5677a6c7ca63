"""The periods into which a mirror divides time, and the names of their files."""

from dataclasses import dataclass
from datetime import UTC, datetime

from gearwatch.daemon.units import DAY_S, SECOND_US, from_us

_A_MONDAY_S = 4 * DAY_S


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
