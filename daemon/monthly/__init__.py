"""The report of a month, or of another run of days. docs/report.md has the method."""

from gearwatch.daemon.monthly._period import month_us
from gearwatch.daemon.monthly._report import period_report

__all__ = ["month_us", "period_report"]
