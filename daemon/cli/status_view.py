"""The results as a person reads them in a terminal."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from rich.table import Table
from rich.text import Text

from gearwatch.daemon import phrases
from gearwatch.daemon.cli.common import console, printable
from gearwatch.daemon.cli.remarks_view import park_remarks, show_actions, show_remarks, turbine_remarks
from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.heat.wording import heat_in_words
from gearwatch.daemon.phrases import in_one, life_parts, risk_parts, share
from gearwatch.daemon.phrases import pass_summary as pass_summary
from gearwatch.daemon.results import Status, TurbineResult, all_turbines, longest_mission, weakest_first, worst_first
from gearwatch.daemon.terminal import facts_grid, paragraph, text_table
from gearwatch.daemon.units import years_and_days
from gearwatch.daemon.wording import counted, percent, rough_time, short_time

_FINDING = "Open\nfinding"


class _Column(NamedTuple):
    """Of the park's table. A narrow terminal drops those of the highest `spare` first, and never those of 0."""

    header: str
    cell: Callable[[TurbineResult], str]
    spare: int = 0
    is_text: bool = False


def show_park(status: Status) -> None:
    """What to do, the park with its worst turbine first, and all that qualifies its figures."""
    terminal = console()
    terminal.print(Text(status["park"], "bold"))
    show_actions(terminal, status.get("actions", ()))
    terminal.print(_park_table(status, terminal.width))
    if totals := list(_totals(status)):
        terminal.print("", *(paragraph(text, terminal.width) for text in totals), "", sep="\n")
    terminal.print(pass_summary(status))
    show_remarks(terminal, [*turbine_remarks(status), *park_remarks(status)])


def show_turbine(status: Status, name: str) -> None:
    """One turbine, with its components from the shortest remaining life on."""
    terminal, result = console(), all_turbines(status)[name]
    terminal.print(Text.assemble((printable(name), "bold"), f" in {status['park']}, gearbox {result['gearbox']}"))
    show_actions(terminal, [action for action in status.get("actions", ()) if action["turbine"] == name])
    if result["reliability"] is not None:
        terminal.print(facts_grid(_facts(status, result)), "", _component_table(status, result))
    terminal.print("", paragraph(not_covered_text(result["not_covered"]), terminal.width), sep="\n", style="dim")
    show_remarks(terminal, turbine_remarks({**status, "turbines": {name: result}}))


def warn_if_outdated(status: Status, settings_key: str) -> None:
    """Say on stderr if the results are not those of all the exports under the present settings."""
    if pending := status["scan"]["pending_files"]:
        message = f"These results still lack {counted(pending, 'file')}: a pass is under way, or was cut short."
    elif status["scan"]["settings"] != settings_key:
        message = "These results come from other settings. Run `gearwatch ingest`, or wait for the daemon's next pass."
    else:
        return
    console(stderr=True).print(message, style="yellow")


def _columns(status: Status) -> Iterator[_Column]:
    def fatigue(mission: str, spare: int) -> _Column:
        return _Column(f"Fatigue risk\nin {mission}", lambda r: in_one(risk_parts(r, mission)), spare)

    longest = longest_mission(status)
    level = "L10" if status["confidence"] == 0.9 else percent(status["confidence"])
    if any(map(phrases.finding_mark, status["turbines"].values())):
        yield _Column(_FINDING, lambda r: phrases.finding_mark(r) or "-", is_text=True)
    yield _Column(f"Remaining life, {level}\n(90 % range)", lambda r: in_one(life_parts(r)))
    yield from (fatigue(mission, 0 if mission == longest else 4) for mission in status["missions"])
    yield _Column(f"Any cause\nin {longest}", lambda r: percent(r.get("any_cause_risk", {}).get(longest)))
    yield _Column("Fatigue\nreliability", lambda r: percent(r["reliability"]), 5)
    yield _Column("Limiting\ncomponent", lambda r: r["limiting_component"] or "-", 2, is_text=True)
    if any(_heat_cell(result) != "-" for result in status["turbines"].values()):
        in_alarm = any(map(phrases.heat_alarms, status["turbines"].values()))
        yield _Column("Oil above\nnormal", _heat_cell, 1 if in_alarm else 3)
    yield _Column("Coverage", lambda r: f"{100 * r['coverage']:.1f} %", 1)
    yield _Column("Data until\n(UTC)", lambda r: short_time(r["last_sample"], date_only=True), 3, is_text=True)


def _park_table(status: Status, width: int) -> Table:
    ranked = worst_first(status)
    tracked = [result for _, result in ranked if result["reliability"] is not None]
    widths = {c: max(map(len, [*c.header.split("\n"), *map(c.cell, tracked)])) + 2 for c in _columns(status)}
    room = width - max(map(len, ["Turbine", *status["turbines"]]))
    while sum(widths.values()) > room and (widest := max(widths, key=lambda column: column.spare)).spare:
        del widths[widest]
    table = text_table(["Turbine"], [])
    for column in widths:
        table.add_column(column.header, justify="left" if column.is_text else "right", overflow="fold")
    for name, result in ranked:
        if result["reliability"] is None:
            cells: list[str | Text] = [column.cell(result) for column in widths if column.header == _FINDING]
            cells.append(Text("no life" if result["measured_seconds"] else "no data", "yellow"))
        else:
            cells = [column.cell(result) for column in widths]
        table.add_row(printable(name), *cells)
    return table


def _heat_cell(result: TurbineResult) -> str:
    if phrases.heat_alarms(result) == ["bearing"]:
        return "HOT bearing"
    oil = result["heat"]["oil"] if "heat" in result else None
    return "-" if oil is None else f"{'HOT ' if oil['alarm'] else ''}{round(oil['excess_k'], 1) + 0:+.1f} K"


def _totals(status: Status) -> Iterator[str]:
    if expected := ", ".join(f"{phrases.fatigue_count(status, m)} in {m}" for m in status["expected_failures"]):
        yield f"Fatigue ranks the turbines. Gearboxes expected to fail of it: {expected}."
    if (field := status.get("field")) and field["expected_failures"]:
        expected = ", ".join(f"{phrases.count_text(n)} in {m}" for m, n in field["expected_failures"].items())
        yield f"Any cause sizes the budget. Expected failures, repeats included: {expected}."
        yield phrases.field_basis(field)
    if (year := status.get("next_year")) and (cost := phrases.next_year_cost(year)):
        yield cost


def _facts(status: Status, result: TurbineResult) -> Iterator[tuple[str, str]]:
    if "retired" in result:
        yield "Retired", short_time(result["retired"], date_only=True)
    life = f"{in_one(life_parts(result))} at {percent(status['confidence'])} confidence"
    yield "Remaining life", life + (", by the loads alone: see the open finding" if result.get("findings") else "")
    if result.get("serial"):
        yield "Serial", printable(result["serial"] or "")
    if result.get("last_inspected"):
        yield "Last inspected", short_time(result["last_inspected"], date_only=True)
    for mission in result["mission_risk"]:
        any_cause = result.get("any_cause_risk", {}).get(mission)
        beside = "" if any_cause is None else f"; {percent(any_cause)} of any cause"
        yield f"Risk in {mission}", f"{in_one(risk_parts(result, mission))} of fatigue{beside}"
    if result.get("forecast_range"):
        others = (
            ", the record's length and the torque's uncertainty" if result["bounds"] else " and the record's length"
        )
        yield "Forecast", f"{result['forecast']}; the 90 % ranges are for the weather{others}"
    if bounds := result["bounds"]:
        lives = f"{rough_time(bounds['rul_lower_seconds'])} to {rough_time(bounds['rul_upper_seconds'])}"
        yield "Torque alone", f"± {percent(bounds['torque_uncertainty'])} gives a life of {lives}"
    yield "Miner's life", rough_time(result["miner_life_seconds"])
    yield "Reliability", f"{percent(result['reliability'])} (static Weibull: {percent(result['static_reliability'])})"
    yield "Data", f"{short_time(result['first_sample'])} to {short_time(result['last_sample'])} UTC"
    gaps = "estimated" if status["gaps"] == "estimate" else "ignored"
    yield "Coverage", f"{100 * result['coverage']:.1f} %, {years_and_days(result['unmeasured_seconds'])} {gaps}"
    if conflicts := result.get("conflicting_samples"):
        yield "Conflicts", f"{counted(conflicts, 'sample')} for which two rows clearly differ"
    yield "Energy", f"{result['energy_joules'] / 3.6e9:,.0f} MWh"
    if (heat := result.get("heat")) and (heat["oil"] or heat["bearing"]) and not phrases.heat_alarms(result):
        yield "Heat", heat_in_words({**heat, "reasons": {}})
    for name, component in result["components"].items():
        if "pitting_probability" in component:
            yield "Pitting crack", f"{percent(component['pitting_probability'])} in {name}"


def _component_table(status: Status, result: TurbineResult) -> Table:
    headers = [f"Share of\n{longest_mission(status)} risk", "Remaining\nlife", "Reliability", "Damage\n(of L10)"]
    rows = (
        (
            *(name, str(part["count"]), share(part.get("risk_share")), rough_time(part["rul_seconds"])),
            *(percent(part["reliability"]), percent(part["damage"])),
            *(share(part["estimated_damage"], part["damage"]), share(part["scatter_damage"], part["damage"])),
        )
        for name, part in weakest_first(result)
    )
    return text_table(["Component"], ["Count", *headers, "Of that:\ngaps", "Of that:\nscatter"], rows)
