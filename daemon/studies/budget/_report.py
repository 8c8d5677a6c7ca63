"""A budget as JSON, as tables and as a chart."""

from collections.abc import Iterator
from pathlib import Path

from rich.console import Console
from rich.table import Table

from gearwatch.daemon.phrases import count_text, share
from gearwatch.daemon.studies.budget._study import Budget, Span
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.wording import counted, money, percent, rough_time, short_time


def as_json(budget: Budget) -> Budget:
    """A budget is its own JSON document."""
    return budget


def print_tables(budget: Budget, console: Console) -> None:
    """The years, the classes of repair, what is committed and what to stock."""
    unit = f", {budget['currency']}" if budget["currency"] else ""
    start, until = _day(budget["start"]), _day(budget["until"])
    console.print(f"Gearbox failures of any cause, from the last sample on {start} until {until}", style="bold")
    rows = [_row(_day(year["until"]), year) for year in budget["years"]]
    if len(rows) > 1:
        rows.append(_row("in all", budget))
    headings = ["Failures,\nmean", "P10", "P50", "P90", f"Cost{unit},\nmean", "P10", "P50", "P90"]
    console.print(text_table(["Year until"], headings, rows), "")
    console.print(_class_table(budget, unit), "")
    if budget["committed"]:
        total = money(budget["committed_cost"], budget["currency"])
        console.print(f"On top of that, open findings call for repairs of {total}", style="bold")
        repairs = (
            [own["turbine"], own["component"] or "not named", own["repair_class"] or "mean of all", money(own["cost"])]
            for own in budget["committed"]
        )
        console.print(text_table(["Turbine", "Component", "Class"], [f"Planned cost{unit}"], repairs), "")
    if advice := list(_spares(budget)):
        console.print(*(paragraph(text, console.width) for text in advice), "", sep="\n")
    for note in budget["notes"]:
        console.print(paragraph(note, console.width))


def draw(budget: Budget, path: Path) -> None:
    """Each year's failures and cost: the mean as a bar, and P10, P50 and P90 as a whisker."""
    from gearwatch.daemon.figures import PALETTE, figure_file

    years, places = budget["years"], range(len(budget["years"]))
    with figure_file(path, (10, 4.2)) as figure:
        counts, costs = figure.subplots(1, 2)
        for axes, spreads in ((counts, [y["failures"] for y in years]), (costs, [y["cost"] for y in years])):
            axes.bar(places, [spread["mean"] for spread in spreads], 0.6, color=PALETTE[5], label="Mean")
            whiskers = [[own["p50"] - own["p10"] for own in spreads], [own["p90"] - own["p50"] for own in spreads]]
            medians = [spread["p50"] for spread in spreads]
            axes.errorbar(places, medians, whiskers, fmt="o", color=PALETTE[-1], capsize=4, label="P10, P50 and P90")
            named = places[:: len(years) // 12 + 1]
            axes.set_xticks(named, [_day(years[at]["until"]) for at in named], rotation=45, ha="right")
            axes.set(xlabel="Year until", xlim=(-1, len(years)), ylim=(0, None))
        counts.set(title="Gearbox failures of any cause", ylabel="Failures")
        costs.set(title="Their cost, with the lost energy", ylabel=budget["currency"] or "Cost")
        costs.yaxis.set_major_formatter("{x:,.0f}")
        figure.legend(*counts.get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _day(time: str) -> str:
    return short_time(time, date_only=True)


def _row(label: str, span: Span) -> list[str]:
    failures, cost = span["failures"], span["cost"]
    counts = count_text(failures["mean"]), f"{failures['p10']:,}", f"{failures['p50']:,}", f"{failures['p90']:,}"
    return [label, *counts, *(money(amount) for amount in (cost["mean"], cost["p10"], cost["p50"], cost["p90"]))]


def _class_table(budget: Budget, unit: str) -> Table:
    logged = sum(own["logged"] for own in budget["repairs"].values())
    rows = (
        [
            *(name, share(own["share"])),
            f"{100 * own['logged'] / logged:.0f} % ({own['logged']} of {logged})" if logged else "-",
            *(count_text(own["failures"]), money(own["cost"])),
        ]
        for name, own in budget["repairs"].items()
    )
    return text_table(["Repair"], ["Stated\nshare", "Share in\nthe log", "Failures,\nmean", f"Cost{unit},\nmean"], rows)


def _spares(budget: Budget) -> Iterator[str]:
    for name, own in budget["spares"].items():
        more = f" Open findings need {own['committed']} more." if own["committed"] else ""
        yield (
            f"Hold {counted(own['stock'], 'spare')} for {name}: that covers a lead time of "
            f"{rough_time(own['lead_time_seconds'], 3)} with a probability of {percent(own['cover'])}.{more}"
        )
