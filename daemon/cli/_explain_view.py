"""What `gearwatch explain` prints for a person."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table

from gearwatch.daemon.explain import Explanation
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.wording import percent, short_time

_MOST_MONTHS = 36  # A longer period is printed by year.
_BAR_WIDTH = 30
_ACCOUNT = {
    "repairs": "Left with replaced parts",
    "other_times": "Measured outside the period",
    "age": "Age, from before the record or the fitting",
    "gaps": "Estimated for gaps",
}

_Row = tuple[str, float, float]
"""A label, its hours, and its share of the damage."""


def print_explanation(explanation: Explanation, console: Console) -> None:
    """Print the summary, then the comparison if there is one, the account, the shares and the notes."""
    console.print(paragraph(explanation["summary"], console.width), style="bold")
    for table in _tables(explanation, "#" if console.options.ascii_only else "█"):
        console.print()
        console.print(table)
    for note in explanation["notes"]:
        console.print()
        console.print(paragraph(note, console.width))


def _tables(explanation: Explanation, block: str) -> Iterator[Table]:
    if factors := explanation.get("factors"):
        causes = {"Running time": factors["time"], "Load": factors["load"], "Oil": factors["oil"]}
        causes["Together"] = explanation["ratio"] or 0.0
        yield text_table(["Cause"], ["Factor"], [(cause, f"{factor:,.2f}") for cause, factor in causes.items()])
    yield _account(explanation)
    for heading, rows in _shares(explanation):
        if rows:
            yield _share_table(f"{explanation['turbine']} by {heading}", rows, block)


def _account(explanation: Explanation) -> Table:
    """Each turbine's period, and the way from its measured damage to the damage that `status` shows."""
    sides = [explanation, *([explanation["against"]] if "against" in explanation else [])]
    table = text_table([explanation["component"]], [side["turbine"] for side in sides])
    table.add_row("From", *(short_time(side["start"]) for side in sides))
    table.add_row("To", *(short_time(side["end"]) for side in sides))
    table.add_row("Covered by data", *(percent(side["coverage"]) for side in sides))
    table.add_row("Running hours", *(f"{side['running_hours']:,.0f}" for side in sides))
    table.add_row()
    table.add_row("Measured damage, as a share of L10", *(_damage(side["measured_damage"]) for side in sides))
    accounts = [dict[str, float](side["account"]) for side in sides]  # type: ignore[arg-type]
    for key, label in _ACCOUNT.items():
        if any(account[key] for account in accounts):
            table.add_row(label, *(_damage(account[key], "+") for account in accounts))
    table.add_row("Damage of the present part", *(_damage(account["damage"]) for account in accounts), style="bold")
    return table


def _shares(explanation: Explanation) -> Iterator[tuple[str, list[_Row]]]:
    yield (
        "torque (kNm)",
        [(_span(r["torque_from_knm"], r["torque_to_knm"]), r["hours"], r["share"]) for r in explanation["by_torque"]],
    )
    months = [(row["month"], row["hours"], row["share"]) for row in explanation["by_month"]]
    yield ("month", months) if len(months) <= _MOST_MONTHS else ("year", _by_year(months))
    oil = explanation["by_oil_temperature"]
    if any(row["temperature_from_c"] is not None for row in oil):
        yield "oil (°C)", [(_span(r["temperature_from_c"], r["temperature_to_c"]), r["hours"], r["share"]) for r in oil]


def _by_year(months: Sequence[_Row]) -> list[_Row]:
    years = defaultdict(list)
    for row in months:
        years[row[0][:4]].append(row)
    return [(year, sum(row[1] for row in rows), sum(row[2] for row in rows)) for year, rows in years.items()]


def _share_table(heading: str, rows: Sequence[_Row], block: str) -> Table:
    table = text_table([heading], ["Hours", "Of the time", "Of the damage"])
    table.add_column()
    all_hours, largest = sum(hours for _, hours, _ in rows), max(share for *_, share in rows) or 1.0
    for label, hours, share in rows:
        bar = block * round(_BAR_WIDTH * share / largest)
        table.add_row(label, f"{hours:,.1f}", f"{100 * hours / all_hours:.1f} %", f"{100 * share:.1f} %", bar)
    return table


def _span(low: float | None, high: float | None) -> str:
    return "not measured" if low is None else f"{low:,g} to {high:,g}"


def _damage(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}.4g} %" if share else "0 %"
