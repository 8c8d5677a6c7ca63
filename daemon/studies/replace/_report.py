"""The choice between replacing and running as JSON, as tables and as a chart."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Console

from gearwatch.daemon.phrases import finding_text
from gearwatch.daemon.studies._basis import day
from gearwatch.daemon.studies.replace._study import Choice, Replacement
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.units import SECOND_US, YEAR_S, iso_time
from gearwatch.daemon.wording import counted, listed, money

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 30


def as_json(study: Replacement) -> dict[str, Any]:
    """`turbines` has each one's keys, in the order of the list. Those of a single turbine also stand at the top."""
    turbines = {name: _choice_json(study, name) for name in study.choices}
    head = {"at": iso_time(study.at_us), "until": iso_time(study.until_us), "currency": study.costs.currency}
    single = {"turbine": study.turbine, **turbines[study.turbine]} if study.turbine else {}
    return {**head, **single, "discount_rate": study.costs.discount_rate, "turbines": turbines, "notes": study.notes}


def print_tables(study: Replacement, console: Console) -> None:
    """A row for each turbine, and then the advice."""
    unit = f", in {study.costs.currency}" if study.costs.currency else ""
    what = listed(parts) if (parts := _all_parts(study)) else "the gearbox"
    title = f"Replace {what} on {day(study.at_us)}, or run until {day(study.until_us)}? Expected costs{unit}"
    console.print(paragraph(title, console.width), style="bold")
    rows = (
        [
            *(name, _advice_cell(own), own.repair_class),
            *map(money, (own.run_cost, own.replace_cost, own.saving, own.planned_cost)),
            money(own.break_even_cost) if own.break_even_cost > 0 else "never pays",
        ]
        for name, own in study.choices.items()
    )
    headings = ["Run", "Replace", "Replacing\nsaves", "Planned\ncost", "Break-even\ncost"]
    console.print(text_table(["Turbine", "Advice", "Priced as"], headings, rows), "")
    console.print(*(paragraph(text, console.width) for text in _advice(study)), "", sep="\n")
    for note in study.notes:
        console.print(paragraph(note, console.width))


def draw(study: Replacement, path: Path) -> None:
    """One turbine's two costs over time, or what replacing saves on each of a park's."""
    from gearwatch.daemon.figures import figure_file

    bars = 0 if study.turbine else min(len(study.choices), _MOST_BARS)
    with figure_file(path, (8, max(4.2, 1.5 + 0.22 * bars))) as figure:
        if study.turbine:
            _draw_costs(study, study.turbine, figure.subplots())
        else:
            _draw_savings(study, figure.subplots())


def _draw_costs(study: Replacement, name: str, axes: "Axes") -> None:
    own = study.choices[name]
    years = np.linspace(0, (own.until_us - study.at_us) / SECOND_US / YEAR_S, len(own.running))
    axes.plot(years, own.running, label="Run on" + " (understated: there is an open finding)" * bool(own.findings))
    axes.plot(years, own.planned_cost + own.planned_energy_cost + own.replaced, label=f"Replace {_what(own)}")
    axes.set(title=f"{name}: expected cost of fatigue so far", xlabel=f"Years from {day(study.at_us)}")
    axes.set(ylabel=study.costs.currency or "Cost", ylim=(0, None))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend()


def _draw_savings(study: Replacement, axes: "Axes") -> None:
    from gearwatch.daemon.figures import PALETTE

    shown = list(study.choices.items())[:_MOST_BARS]
    labels = [name + " (open finding)" * bool(own.findings) for name, own in shown]
    colours = [PALETTE[1 if own.findings else 2 if own.saving > 0 else 0] for _, own in shown]
    axes.barh(labels, [own.saving for _, own in shown], 0.6, color=colours)
    axes.axvline(0, color=PALETTE[-1], linewidth=1)
    which = f", the first {len(shown)} of {len(study.choices)}" * (len(shown) < len(study.choices))
    axes.set(title=f"What replacing saves in fatigue until {day(study.until_us)}{which}", ylim=(len(shown), -1))
    axes.set(xlabel=f"{study.costs.currency or 'Saving'} (below 0, running is cheaper)")
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _choice_json(study: Replacement, name: str) -> dict[str, Any]:
    own = study.choices[name]
    return {
        "advice": own.advice,
        "text": _sentences(study, name),
        "run_cost": own.run_cost,
        "replace_cost": own.replace_cost,
        "saving": own.saving,
        "break_even_cost": own.break_even_cost,
        "planned_cost": own.planned_cost,
        "planned_energy_cost": own.planned_energy_cost,
        "repair_class": own.repair_class,
        "components": own.parts,
        "until": iso_time(own.until_us),
        "findings": own.findings,
    }


def _advice_cell(choice: Choice) -> str:
    return "see finding" if choice.findings else choice.advice + ", but see finding" * bool(choice.other_findings)


def _all_parts(study: Replacement) -> list[str]:
    return list(dict.fromkeys(part for own in study.choices.values() for part in own.parts))


def _what(choice: Choice) -> str:
    return f"the {len(choice.parts)} parts" if len(choice.parts) > 2 else " and ".join(choice.parts) or "the gearbox"


def _advice(study: Replacement) -> Iterator[str]:
    """In a park, the turbines that simply run on share one sentence."""
    plain = [name for name, own in study.choices.items() if own.advice == "run" and not own.other_findings]
    if len(plain) < 2:
        plain = []
    yield from (f"{name}: {_sentences(study, name)}" for name in study.choices if name not in plain)
    if plain:
        which = "the other" if len(plain) < len(study.choices) else "all"
        yield f"Run {which} {counted(len(plain), 'turbine')} on: replacing would cost more than it spares."


def _sentences(study: Replacement, name: str) -> str:
    """The advice for one turbine."""
    own, currency = study.choices[name], study.costs.currency
    if own.findings:
        return " ".join(map(finding_text, own.findings)) + (
            " Rating life no longer applies to a part with an open finding. Go by the finding, and not by these costs."
        )
    until = day(own.until_us) + ", when it retires" * (own.until_us < study.until_us)
    limit = f"below a planned cost of {money(own.break_even_cost, currency)}"
    if own.advice == "replace":
        text = f"Replace {_what(own)}: that saves {money(own.saving, currency)} until {until}, and pays {limit}."
    else:
        pays = f"pays only {limit}" if own.break_even_cost > 0 else "pays at no price"
        text = f"Run {_what(own)} on until {until}: replacing costs {money(-own.saving, currency)} more, and {pays}."
    if own.other_findings:
        text += " Another part has an open finding. " + " ".join(map(finding_text, own.other_findings))
    return text
