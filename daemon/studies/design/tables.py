"""A design study as text."""

import numpy as np
from rich.console import Console
from rich.table import Table

from gearwatch.daemon.gearbox.failure_modes import not_covered_text
from gearwatch.daemon.studies.design.ageing import Ageing
from gearwatch.daemon.studies.design.conditions import CONDITIONS, shown
from gearwatch.daemon.studies.design.study import Case, Study
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.wording import counted

_SHOWN_AS_ZERO = 0.0005


def print_study(study: Study, console: Console) -> None:
    """One case in full, or several side by side."""
    for line in _heading(study):
        console.print(paragraph(line, console.width))
    for table in _in_full(study.cases[0]) if len(study.cases) == 1 else [_side_by_side(study)]:
        console.print()
        console.print(table)
    for note in (*study.notes, *_notes(study)):
        console.print()
        console.print(paragraph(note, console.width))


def _heading(study: Study) -> list[str]:
    case = study.cases[0]
    fixed = [f"{CONDITIONS[n].title}: {shown(value)}." for n, value in case.conditions.items() if n not in study.swept]
    setting = [f"Method: {study.method}. Spectrum: {study.spectrum}.", *fixed]
    if len(study.cases) > 1:
        return [" ".join([f"After {counted(study.years, 'year')}.", *setting])]
    result = (
        f"{case.label}: reliability {_percent(case.system.reliability[-1])} and "
        f"{case.system.replacements[-1]:.2f} expected replacements after {counted(study.years, 'year')}."
    )
    duty = (
        f"Rated at {case.gearbox.rated_power_kw:,.0f} kW, it runs {case.running_hours_per_year:,.0f} h a year "
        f"at a capacity factor of {100 * case.capacity_factor:.0f} %."
    )
    return [result, " ".join([*setting, duty])]


def _in_full(case: Case) -> list[Table]:
    outcome = ["Reliability", "Replacements"]
    stages = text_table(["Stage"], outcome, ([name, *_outcome(ageing)] for name, ageing in case.stages.items()))
    components = text_table(
        ["Component", "Stage"],
        ["Count", "Share of\nL10 used", *outcome],
        (
            [e.name, e.stage or "", str(e.count), f"{e.damage_per_year * case.years:.3f}", *_outcome(ageing)]
            for e, ageing in case.components
        ),
    )
    return [*([stages] if case.stages else []), components, _by_year(case.system, case.years)]


def _by_year(system: Ageing, years: int) -> Table:
    in_year = np.diff(system.replacements, prepend=0.0)
    rows = (
        [
            str(year),
            _percent(system.reliability[year]),
            _percent(system.risk_in_year[year]),
            _percent(system.risk_after_surviving[year]) if year < years else "",
            f"{in_year[year]:.3f}",
            f"{system.replacements[year]:.3f}",
        ]
        for year in range(1, years + 1)
    )
    risks = ["Fails in the year,\nif sound before", f"Fails by year {years},\nif sound now"]
    return text_table([], ["Year", "Reliability", *risks, "Replacements\nin the year", "so far"], rows)


def _side_by_side(study: Study) -> Table:
    stages = list(dict.fromkeys(name for case in study.cases for name in case.stages))
    rows = (
        [
            case.label,
            *(shown(case.conditions[name]) for name in study.swept),
            *_outcome(case.system),
            *(_percent(case.stages[name].reliability[-1]) if name in case.stages else "" for name in stages),
        ]
        for case in study.cases
    )
    swept = [CONDITIONS[name].title for name in study.swept]
    return text_table(["Gearbox"], [*swept, "Reliability", "Replacements", *(f"Stage\n{s}" for s in stages)], rows)


def _notes(study: Study) -> list[str]:
    gearboxes = [case.gearbox for case in study.cases]
    notes = []
    if any(component.stated_reliability for gearbox in gearboxes for component in gearbox.components):
        effect = (
            "are held at it, whatever the load"
            if study.method == "energiforsk"
            else "just meet it on the Energiforsk Table 3 spectrum, and fall short under more load or time"
        )
        notes.append(f"Parts known only by a required reliability {effect}.")
    if study.method != "energiforsk" and any(_starts_failure_free(case) for case in study.cases):
        notes.append(
            "The risk starts at zero because parts are taken to be failure-free for the first share of their life. "
            "Real gearboxes fail earlier."
        )
    if any(gearbox.assumed for gearbox in gearboxes):
        notes.append("Assumed parts are a design example, and no forecast for a particular gearbox.")
    return [*([" ".join(notes)] if notes else []), not_covered_text(mode for g in gearboxes for mode in g.not_covered)]


def _starts_failure_free(case: Case) -> bool:
    has_share = any(component.failure_free for component in case.gearbox.components)
    return has_share and bool(case.system.risk_in_year[1] < _SHOWN_AS_ZERO)


def _outcome(ageing: Ageing) -> list[str]:
    return [_percent(ageing.reliability[-1]), f"{ageing.replacements[-1]:.3f}"]


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"
