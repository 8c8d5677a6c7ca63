"""What `init` has found, as a person sees it in a terminal."""

from collections.abc import Iterator
from pathlib import Path

from rich.padding import Padding
from rich.text import Text

from gearwatch.daemon.cli.common import console, printable
from gearwatch.daemon.onboarding.first_settings import CONFIRM, FirstSettings
from gearwatch.daemon.onboarding.summary import Summary
from gearwatch.daemon.terminal import text_table
from gearwatch.daemon.units import DAY_US, iso_time
from gearwatch.daemon.wording import short_time

_MOST_WARNINGS = 8


def show_first_settings(config: Path, first: FirstSettings, next_steps: str) -> None:
    """The lines to confirm, what was left out, and what would be tracked."""
    terminal = console()
    terminal.print(f"Wrote {config}. Open it, and confirm these lines:", soft_wrap=True)
    for heading, marked in _marked(first.text):
        terminal.print("", Text(printable(heading), "bold"), sep="\n")
        for setting, doubt in marked:
            terminal.print(f"  {printable(setting)}", soft_wrap=True)
            terminal.print(Padding(Text(printable(doubt), "dim"), (0, 0, 0, 6), expand=False))
    if first.notes or first.warnings:
        terminal.print()
    for note in first.notes:
        terminal.print(f"note: {printable(note)}", soft_wrap=True)
    for warning in first.warnings[:_MOST_WARNINGS]:
        terminal.print(f"warning: {printable(warning)}", style="yellow", soft_wrap=True)
    if (more := len(first.warnings) - _MOST_WARNINGS) > 0:
        terminal.print(f"warning: {more:,} more. `gearwatch check FILE` shows those of one file.", style="yellow")
    if first.turbines:
        terminal.print(f"\n{next_steps}\nWith these settings it would track:\n", soft_wrap=True)
        figures = ["Coverage", "Energy (MWh)", "Peak (kW)", "Rated (kW)", "Capacity factor"]
        rows = ([printable(turbine), *_cells(summary)] for turbine, summary in first.turbines.items())
        terminal.print(text_table(["Turbine", "From (UTC)", "To"], figures, rows))


def _marked(text: str) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each table's heading, with its marked lines and their doubts."""
    for table in text.split("\n\n"):
        lines = table.splitlines()
        parts = (line.partition(CONFIRM) for line in lines)
        if marked := [(setting.rstrip(), doubt) for setting, _, doubt in parts if doubt]:
            yield next(line for line in lines if line.startswith("[")), marked


def _cells(summary: Summary | None) -> list[str]:
    if summary is None:
        return ["no values", *["-"] * 6]
    return [
        *(
            short_time(iso_time(us), date_only=summary.end_us - summary.start_us > 30 * DAY_US)
            for us in (summary.start_us, summary.end_us)
        ),
        f"{100 * summary.coverage:.1f} %",
        f"{summary.energy_kwh / 1000:,.{1 if summary.energy_kwh >= 1000 else 3}f}",
        f"{summary.peak_kw:,.0f}",
        f"{summary.rated_kw:,.0f}",
        "-" if summary.capacity_factor is None else f"{100 * summary.capacity_factor:.1f} %",
    ]
