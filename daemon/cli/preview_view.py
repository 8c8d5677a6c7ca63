"""How a file would be read, as a person sees it in a terminal."""

import math
from collections import Counter

from rich.text import Text

from gearwatch.connectors.doubts import duration
from gearwatch.connectors.samples import STATISTICS
from gearwatch.daemon.cli.common import console, printable
from gearwatch.daemon.onboarding.preview import Preview
from gearwatch.daemon.terminal import facts_grid, text_table
from gearwatch.daemon.units import HOUR_S, SECOND_US, iso_time
from gearwatch.daemon.wording import counted, percent, short_time

_MOST_NAMES = 12


def show_preview(title: str, result: Preview) -> None:
    """The dialect, the columns, the first samples, and the verdict."""
    terminal = console()
    terminal.print(Text(printable(title), "bold"))
    header = {"columns": ", ".join(result.header)[:2000]} if result.header else {}
    for facts in (result.dialect | header, result.columns):
        if facts:
            terminal.print(facts_grid((name, printable(text)) for name, text in facts.items()), "")
    if result.first:
        turbine, rows = result.first
        names = [name for name in rows.signals if not name.endswith(STATISTICS)]
        cells = (
            [printable(turbine), iso_time(int(start_us)), *(_number(rows.signals[name][row]) for name in names)]
            for row, start_us in enumerate(rows.start_us)
        )
        terminal.print(text_table(["Turbine", "Start (UTC)"], [name.replace("_", " ") for name in names], cells), "")
        starts_us, ends_us = zip(*result.spans_us.values(), strict=True)
        more = f" and {len(result.spans_us) - _MOST_NAMES} more" if len(result.spans_us) > _MOST_NAMES else ""
        summary = {
            "Turbines": printable(", ".join(sorted(result.spans_us)[:_MOST_NAMES])) + more,
            "Period": f"{short_time(iso_time(min(starts_us)))} to {short_time(iso_time(max(ends_us)))} UTC",
            "Accepted": f"{result.rows['accepted']:,} rows",
            "Dropped": _by_reason(result.rows - Counter(accepted=result.rows["accepted"])),
            "Gaps": _gaps(result),
        }
        terminal.print(facts_grid(summary.items()))
    for warning in result.warnings:
        terminal.print(f"warning: {printable(warning)}", style="yellow", soft_wrap=True)
    verdict = f"The file would be {result.outcome}{f': {printable(result.reason)}' if result.reason else '.'}"
    terminal.print(verdict, style="red" if result.outcome == "refused" else None, soft_wrap=True)


def _gaps(result: Preview) -> str:
    """The time without rows, and the rows that would not count as measured."""
    lines = [f"{counted(count, 'row')} with {reason}" for reason, count in result.gaps.items()]
    if result.holes:
        missing_us = sum(hole.total_us for hole in result.holes)
        share = missing_us / sum(end_us - start_us for start_us, end_us in result.spans_us.values())
        worst = max(result.holes, key=lambda hole: hole.longest_us)
        together = f" of {len(result.spans_us)} turbines together" if len(result.spans_us) > 1 else ""
        lines[:0] = [
            f"{_hours(missing_us)} missing, {percent(share)} of the period{together}",
            f"the longest is {_hours(worst.longest_us)} of {printable(worst.turbine)}, "
            f"from {short_time(iso_time(worst.longest_from_us))} UTC",
        ]
    return "\n".join(lines) or "none"


def _hours(time_us: int) -> str:
    hours = time_us / (HOUR_S * SECOND_US)
    return f"{hours:,.1f} h".replace(".0 ", " ") if hours >= 1 else duration(time_us)


def _number(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.6g}"


def _by_reason(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in counts.items()) or "none"
