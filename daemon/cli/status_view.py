"""The results as a person reads them in a terminal."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import Console
from rich.table import Table
from rich.text import Text

from gearwatch.daemon.cli.common import console, printable
from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.results import Status, TurbineResult, weakest_first, worst_first
from gearwatch.daemon.terminal import facts_grid, paragraph, text_table
from gearwatch.daemon.units import years_and_days
from gearwatch.daemon.wording import PRESET_CAVEAT, counted, percent, short_time

_MOST_FILES = 10
_MOST_NAMES = 6


def pass_summary(status: Status) -> str:
    """One line on the files and the rows."""
    files = ", ".join(f"{count:,} {outcome}" for outcome, count in status["files"].items() if count) or "none"
    rows = ", ".join(f"{count:,} {outcome.replace('_', ' ')}" for outcome, count in status["rows"].items())
    with_figures = sum(result["reliability"] is not None for result in status["turbines"].values())
    return f"Results for {counted(with_figures, 'turbine')}. Files: {files}. Rows: {rows}."


def show_park(status: Status) -> None:
    """The park, worst turbine first, and all that qualifies its figures."""
    terminal = console()
    risks = [f"Risk\n{mission}" for mission in status["missions"]]
    life = f"Remaining\nlife ({status['confidence']:.4g})".replace("(0.9)", "(L10)")
    table = _table("Turbine", life, "Reliab-\nility" if terminal.width < 100 else "Reliability", *risks)
    table.add_column("Limiting\ncomponent", overflow="fold")
    table.add_column("Coverage", justify="right", no_wrap=True)
    table.add_column("Data until\n(UTC)")
    for name, result in worst_first(status):
        if result["reliability"] is None:
            table.add_row(printable(name), Text("no data", "yellow"))
            continue
        table.add_row(
            printable(name),
            years_and_days(result["rul_seconds"]),
            percent(result["reliability"]),
            *(percent(result["mission_risk"].get(mission)) for mission in status["missions"]),
            result["limiting_component"] or "-",
            f"{100 * result['coverage']:.1f} %",
            short_time(result["last_sample"], date_only=terminal.width < 110),
        )
    terminal.print(Text(status["park"], "bold"))
    terminal.print(table)
    if expected := ", ".join(f"{count:.2g} in {mission}" for mission, count in status["expected_failures"].items()):
        terminal.print(f"Expected gearbox failures: {expected}.")
    terminal.print(pass_summary(status))
    _show_remarks(terminal, _turbine_remarks(status), _file_remarks(status))


def show_turbine(status: Status, name: str) -> None:
    """One turbine, with its components from the shortest remaining life on."""
    terminal, result = console(), status["turbines"][name]
    terminal.print(Text.assemble((printable(name), "bold"), f" in {status['park']}, gearbox {result['gearbox']}"))
    if result["reliability"] is not None:
        terminal.print(facts_grid(_facts(status, result)), "", _component_table(result))
    terminal.print("", paragraph(not_covered_text(result["not_covered"]), terminal.width), sep="\n", style="dim")
    _show_remarks(terminal, _turbine_remarks(status))


def warn_if_outdated(status: Status, settings_key: str) -> None:
    """Say on stderr if the results are not those of all the exports under the present settings."""
    if pending := status["scan"]["pending_files"]:
        message = f"These results still lack {counted(pending, 'file')}: a pass is under way, or was cut short."
    elif status["scan"]["settings"] != settings_key:
        message = "These results come from other settings. Run `gearwatch ingest`, or wait for the daemon's next pass."
    else:
        return
    console(stderr=True).print(message, style="yellow")


def _table(first: str, *numbers: str) -> Table:
    table = text_table([first], [])
    for header in numbers:
        table.add_column(header, justify="right", no_wrap=True)
    return table


def _facts(status: Status, result: TurbineResult) -> Iterator[tuple[str, str]]:
    bounds = result["bounds"]
    life = f"{years_and_days(result['rul_seconds'])} at {percent(status['confidence'])} confidence"
    if bounds:
        lower, upper = years_and_days(bounds["rul_lower_seconds"]), years_and_days(bounds["rul_upper_seconds"])
        life += f" ({lower} to {upper} with torque ± {percent(bounds['torque_uncertainty'])})"
    yield "Remaining life", life
    yield "Miner's life", years_and_days(result["miner_life_seconds"])
    yield "Reliability", f"{percent(result['reliability'])} (static Weibull: {percent(result['static_reliability'])})"
    for mission, risk in result["mission_risk"].items():
        ends = bounds and (
            percent(bounds["mission_risk_lower"][mission]),
            percent(bounds["mission_risk_upper"][mission]),
        )
        yield f"Risk in {mission}", percent(risk) + (f" ({ends[0]} to {ends[1]})" if ends else "")
    yield "Forecast", str(result["forecast"])
    yield "Data", f"{short_time(result['first_sample'])} to {short_time(result['last_sample'])} UTC"
    gaps = "estimated" if status["gaps"] == "estimate" else "ignored"
    yield "Coverage", f"{100 * result['coverage']:.1f} %, {years_and_days(result['unmeasured_seconds'])} {gaps}"
    yield "Energy", f"{result['energy_joules'] / 3.6e9:,.0f} MWh"
    for name, component in result["components"].items():
        if "pitting_probability" in component:
            yield "Pitting crack", f"{percent(component['pitting_probability'])} in {name}"


def _component_table(result: TurbineResult) -> Table:
    headers = "Count", "Remaining\nlife", "Reliability", "Damage\n(of L10)", "Of that:\ngaps", "Of that:\nscatter"
    table = _table("Component", *headers)
    for name, part in weakest_first(result):
        shares = (part[key] / part["damage"] if part["damage"] else 0 for key in ("estimated_damage", "scatter_damage"))
        table.add_row(
            name,
            str(part["count"]),
            years_and_days(part["rul_seconds"]),
            percent(part["reliability"]),
            percent(part["damage"]),
            *(f"{100 * share:.0f} %" for share in shares),
        )
    return table


def _turbine_remarks(status: Status) -> Iterator[tuple[str, str]]:
    """Each remark once, after the turbines that it applies to."""
    turbines: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for name, result in status["turbines"].items():
        counts = result["unusable_samples"] | result["ignored_values"]
        faults = ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in counts.items() if count)
        notes = [*result["notes"], *([f"Samples left out in whole or part: {faults}."] if faults else [])]
        if result["preset"]:
            notes.insert(0, PRESET_CAVEAT.format(preset=result["preset"]))
        for remark in (*(("warning", text) for text in result["warnings"]), *(("note", text) for text in notes)):
            turbines[remark].append(name)
    for (level, text), names in sorted(turbines.items(), key=lambda item: item[0][0] != "warning"):
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        everyone = len(names) == len(status["turbines"])
        yield level, text if everyone else f"{', '.join(names[:_MOST_NAMES])}{more}: {text}"


def _file_remarks(status: Status) -> Iterator[tuple[str, str]]:
    for number, source in enumerate(status["sources"], start=1):
        if source["problem"]:
            yield "error", f"Source {number} ({source['path']}): {source['problem']}"
    for report in status["file_reports"][:_MOST_FILES]:
        if report["reason"]:
            yield report["outcome"], f"{report['path']}: {report['reason']}"
        for warning in report["warnings"]:
            yield "warning", f"{report['path']}: {warning}"
    if len(status["file_reports"]) > _MOST_FILES:
        yield "note", "More files are listed by `gearwatch status --json`."


def _show_remarks(terminal: Console, *groups: Iterator[tuple[str, str]]) -> None:
    styles = {"error": "red", "refused": "red", "warning": "yellow"}
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for level, text in (remark for group in groups for remark in group):
        if terminal.is_terminal:
            grid.add_row(Text(level, styles.get(level, "dim")), printable(text))
        else:  # One line each, for grep.
            terminal.print(f"{level}: {printable(text)}", soft_wrap=True)
    if grid.row_count:
        terminal.print("", grid)
