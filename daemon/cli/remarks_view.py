"""The warnings and notes below the results in a terminal."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from gearwatch.daemon.cli._alike import joined, wording_of
from gearwatch.daemon.cli.common import printable
from gearwatch.daemon.heat.wording import heat_cost
from gearwatch.daemon.phrases import stale_text, stale_turbines
from gearwatch.daemon.results import Action, Status, TurbineResult
from gearwatch.daemon.wording import PRESET_CAVEAT, counted, listed, short_time

Remark = tuple[str, str]
"""A level and a text. The lines after a text's first are settings to paste."""

_MOST_FILES = 10
_STYLES = {"alarm": "bold red", "error": "red", "refused": "red", "warning": "yellow"}


def turbine_remarks(status: Status) -> Iterator[Remark]:
    """Each remark once, after the turbines that it applies to. Notes that differ only in figures count as one."""
    alike: defaultdict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
    for name, result in status["turbines"].items():
        for level, text in _own_remarks(result):
            alike[level, *(wording_of(text) if level == "note" else [text])].append((name, text))
    for (level, *_), remarks in alike.items():
        names, text = list(dict(remarks)), joined([text for _, text in remarks])
        everyone = len(names) == len(status["turbines"]) and level != "alarm"
        yield level, text if everyone else f"{listed(names)}: {text}"
    if stale := stale_turbines(status["turbines"], time.time_ns() // 1000):
        yield "warning", stale_text(len(stale))


def park_remarks(status: Status) -> Iterator[Remark]:
    """On the park, its corrections and its files."""
    yield from (("warning", text) for text in status.get("warnings", ()))
    yield from (("note", text) for text in status.get("notes", ()))
    for correction in status.get("corrections", ()):
        samples = counted(correction["samples"], "sample")
        yield "corrected", f"{correction['place']}: {correction['description'].rstrip('.')} ({samples})."
    if retired := status.get("retired"):
        names = [f"{name} ({short_time(result['retired'], date_only=True)})" for name, result in retired.items()]
        yield "note", f"Retired, and left out of the totals: {listed(names)}."
    for number, source in enumerate(status["sources"], start=1):
        if source["problem"]:
            yield "error", printable(f"Source {number} ({source['path']}): {source['problem']}")
    for report in status["file_reports"][:_MOST_FILES]:
        if report["reason"]:
            yield report["outcome"], printable(f"{report['path']}: {report['reason']}")
        for warning in report["warnings"]:
            yield "warning", printable(f"{report['path']}: {warning}")
    if len(status["file_reports"]) > _MOST_FILES:
        yield "note", "More files are listed by `gearwatch status --json`."


def show_actions(terminal: Console, actions: Sequence[Action]) -> None:
    """The list of what to do, if there is anything."""
    if not actions:
        return
    terminal.print("To do", style="bold")
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for action in actions:
        name, text = printable(action["turbine"]), printable(action["text"])
        style = "bold red" if action["severity"] == "act" or action["overdue"] else ""
        if terminal.is_terminal:
            grid.add_row(Text(f"  {name}", "bold"), Text(text, style))
        else:  # One line each, for grep.
            terminal.print(f"  {name}: {text}", soft_wrap=True)
    terminal.print(grid if terminal.is_terminal else "", end="\n")


def show_remarks(terminal: Console, remarks: Iterable[Remark]) -> None:
    """The most urgent first."""
    urgency = {level: rank for rank, level in enumerate(_STYLES)}
    ordered = sorted(remarks, key=lambda remark: urgency.get(remark[0], len(urgency)))
    width = max((len(level) for level, _ in ordered), default=0)
    if ordered and terminal.is_terminal:
        terminal.print()
    for level, text in ordered:
        sentence, *lines = map(printable, text.split("\n"))
        if terminal.is_terminal:
            grid = Table.grid(padding=(0, 1))
            grid.add_column(no_wrap=True, width=width)
            grid.add_column(overflow="fold")
            grid.add_row(Text(level, _STYLES.get(level, "dim")), sentence)
            terminal.print(grid)
        else:  # One line each, for grep.
            terminal.print(f"{level}: {sentence}", soft_wrap=True)
        for line in lines:
            terminal.print(" " * (width + 3) + line, soft_wrap=True)


def _own_remarks(result: TurbineResult) -> Iterator[Remark]:
    if (heat := result.get("heat")) and result["components"]:
        if cost := heat_cost(heat):
            yield "alarm", cost
        yield from (("note", reason) for reason in dict.fromkeys(heat["reasons"].values()))
    yield from (("warning", text) for text in result["warnings"])
    if result["preset"] and result["components"] and "assumed_risk_share" not in result:  # Stored by release 0.2.
        yield "note", PRESET_CAVEAT.format(preset=result["preset"])
    yield from (("note", text) for text in result["notes"])
    counts = result["unusable_samples"] | result["ignored_values"]
    if faults := ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in counts.items() if count):
        yield "note", f"Samples left out in whole or part: {faults}."
