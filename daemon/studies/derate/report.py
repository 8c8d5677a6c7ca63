"""A derating study as JSON, as tables and as a chart."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table

from gearwatch.daemon.results import endless, finite
from gearwatch.daemon.studies.derate.study import Derating
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.units import YEAR_S, years_and_days
from gearwatch.daemon.wording import percent
from gearwatch.kernels.arrays import Ints

Document = dict[str, Any]


def as_json(study: Derating) -> Document:
    """No cap, and a life without end, are None."""
    budget = study.budget_plans and {
        "percent": study.budget_percent,
        "best": _plan(study, study.budget_plans[0]),
        "equal": _plan(study, study.budget_plans[1]),
    }
    return {
        "mission": study.mission,
        "energy_mwh": study.energy_mwh,
        "expected_failures": float(study.risk[:, 0].sum()),
        "cap": _plan(study, study.asked_plan),
        "budget": budget,
        "caps": [_plan(study, study.equal_plan(position)) for position in range(len(study.caps))],
    }


def print_tables(study: Derating, console: Console) -> None:
    """Equal caps on the whole park, and then each turbine under the cap or the budget that was asked for."""
    document = as_json(study)
    console.print(f"The same power cap on every turbine, from now on, over {study.mission}", style="bold")
    rows = (
        [_cap(plan["cap_percent"]), *_losses(plan), f"{plan['expected_failures']:.4f}", _shortest_life(plan)]
        for plan in document["caps"]
        if (plan["cap_percent"] or 0) % 5 == 0
    )
    headings = ["Cap", "Energy lost,\nMWh", "Of the\nenergy", "Expected\nfailures", "Shortest\nremaining life"]
    console.print(text_table([], headings, rows), "")
    if (budget := document["budget"]) is None:
        console.print(f"Each turbine under a cap of {study.cap_percent:g} %", style="bold")
        console.print(_turbine_table(document["cap"]), "")
    else:
        best, equal = budget["best"], budget["equal"]
        console.print(f"The best caps for at most {study.budget_percent:g} % of the energy", style="bold")
        console.print(_turbine_table(best), "")
        verdict = (
            f"Expected failures fall from {document['expected_failures']:.4f} to {best['expected_failures']:.4f}, for "
            f"{percent(best['energy_lost_share'])} of the energy. The best equal cap, {_cap(equal['cap_percent'])}, "
            f"leaves {equal['expected_failures']:.4f}, for {percent(equal['energy_lost_share'])}."
        )
        console.print(paragraph(verdict, console.width))
    console.print("This is advice from rating-life fatigue. gearwatch controls no turbine.")


def draw(study: Derating, path: Path) -> None:
    """Life gained, and failures expected, against the energy lost."""
    from gearwatch.daemon.figures import PALETTE, figure_file

    with figure_file(path, (10, 4.2)) as figure:
        lives, failures = figure.subplots(1, 2)
        for options in study.turbines.values():
            if math.isfinite(options.rul_seconds[0]) and options.energy_mwh:
                gained_years = (options.rul_seconds - options.rul_seconds[0]) / YEAR_S
                lives.plot(100 * options.lost_mwh / options.energy_mwh, gained_years, color=PALETTE[0], alpha=0.5)
        lives.set(title="Each turbine", xlabel="Energy lost, %", ylabel="Remaining life gained, years")
        lost_percent = 100 * study.lost_mwh / (study.energy_mwh or 1)
        failures.plot(lost_percent.sum(axis=0), study.risk.sum(axis=0), ".-", label="Equal caps")
        for plan in (study.budget_plans or ())[:1]:
            point = study.under(plan, lost_percent).sum(), study.under(plan, study.risk).sum()
            failures.plot(*point, "*", markersize=12, label="Best within the budget")
        failures.set(title="The park", xlabel="Energy lost, %", ylabel=f"Expected failures in {study.mission}")
        failures.legend()


def _plan(study: Derating, plan: Ints) -> Document:
    turbines = {}
    for (name, options), position in zip(study.turbines.items(), plan.tolist(), strict=True):
        life_s, life_before_s = options.rul_seconds[[position, 0]].tolist()
        turbines[name] = {
            "cap_percent": finite(round(100 * study.caps[position], 6)),
            "cap_kw": finite(options.rated_power_kw * study.caps[position]),
            "energy_lost_mwh": float(options.lost_mwh[position]),
            "energy_lost_share": float(options.lost_mwh[position] / (options.energy_mwh or 1)),
            "rul_seconds": finite(life_s),
            "rul_gained_seconds": finite(life_s - life_before_s if life_s != life_before_s else 0.0),
            "mission_risk": float(options.risk[position]),
            "risk_removed": float(options.risk[0] - options.risk[position]),
        }
    lost_mwh = float(study.under(plan, study.lost_mwh).sum())
    shared_cap = {"cap_percent": next(iter(turbines.values()))["cap_percent"]} if np.ptp(plan) == 0 else {}
    return shared_cap | {
        "energy_lost_mwh": lost_mwh,
        "energy_lost_share": lost_mwh / (study.energy_mwh or 1),
        "expected_failures": float(study.under(plan, study.risk).sum()),
        "turbines": turbines,
    }


def _cap(cap_percent: float | None) -> str:
    return "none" if cap_percent is None else f"{cap_percent:g} %"


def _losses(entry: Document) -> list[str]:
    return [f"{entry['energy_lost_mwh']:,.0f}", f"{100 * entry['energy_lost_share']:.1f} %"]


def _shortest_life(plan: Document) -> str:
    return years_and_days(min(endless(turbine["rul_seconds"]) for turbine in plan["turbines"].values()))


def _turbine_table(plan: Document) -> Table:
    rows = (
        [
            *(name, _cap(own["cap_percent"]), *_losses(own)),
            *(years_and_days(own["rul_seconds"]), _gain(own["rul_gained_seconds"])),
            *(percent(own["mission_risk"]), percent(own["risk_removed"])),
        ]
        for name, own in sorted(plan["turbines"].items(), key=lambda item: -item[1]["risk_removed"])
    )
    headings = ["Cap", "Lost,\nMWh", "Of its\nenergy", "Remaining\nlife", "Gained", "Risk", "Risk\nremoved"]
    return text_table(["Turbine"], headings, rows)


def _gain(seconds: float | None) -> str:
    return "-" if seconds is not None and seconds < 60 else years_and_days(seconds)
