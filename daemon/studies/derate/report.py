"""A derating study as JSON, as tables and as a chart."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table

from gearwatch.daemon.phrases import FAILURE_FREE, finding_mark
from gearwatch.daemon.results import endless, finite
from gearwatch.daemon.studies._basis import findings_first
from gearwatch.daemon.studies.derate.replay import Options
from gearwatch.daemon.studies.derate.study import Derating
from gearwatch.daemon.terminal import paragraph, text_table
from gearwatch.daemon.units import YEAR_S, years_and_days
from gearwatch.daemon.wording import listed, money, percent
from gearwatch.kernels.arrays import Floats, Ints

Document = dict[str, Any]

_PRICE = "MWh per\nfailure avoided"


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
        "currency": study.costs and study.costs.currency,
        "paying": None if study.paying_plan is None else _plan(study, study.paying_plan),
        "notes": list(study.notes),
    }


def print_tables(study: Derating, console: Console) -> None:
    """Equal caps on the whole park, and then each turbine under the cap or the budget that was asked for."""
    document = as_json(study)
    console.print(f"The same power cap on every turbine, for the next {study.mission}", style="bold")
    rows = (
        [
            _cap(plan["cap_percent"]),
            *_losses(plan),
            f"{plan['expected_failures']:.4f}",
            _price(plan),
            _shortest_life(plan),
        ]
        for plan in _round_caps(document)
    )
    headings = [
        "Cap",
        "Energy lost,\nMWh",
        "Of the\nenergy",
        "Gearboxes\nexpected to fail",
        _PRICE,
        "Shortest\nremaining life",
    ]
    console.print(text_table([], headings, rows), "")
    if study.money:
        _print_money(document, console)
    if (budget := document["budget"]) is None:
        console.print(f"Each turbine under a cap of {study.cap_percent:g} % for {study.mission}", style="bold")
        console.print(_turbine_table(study, document["cap"]), "")
    else:
        best, equal = budget["best"], budget["equal"]
        console.print(
            f"The best caps for at most {study.budget_percent:g} % of the energy of {study.mission}", style="bold"
        )
        console.print(_turbine_table(study, best), "")
        verdict = (
            f"The gearboxes expected to fail fall from {document['expected_failures']:.4f} to "
            f"{best['expected_failures']:.4f}, for {percent(best['energy_lost_share'])} of the energy{_each(best)}. "
            f"The best equal cap, {_cap(equal['cap_percent'])}, leaves {equal['expected_failures']:.4f}, for "
            f"{percent(equal['energy_lost_share'])}{_each(equal)}."
        )
        console.print(paragraph(verdict, console.width))
    closing = (
        f"Energy, risk and life all take the cap to be lifted after {study.mission}. A cap pays where its energy per "
        "failure avoided is worth less than a repair. This is advice from rating-life fatigue, which is only a part "
        "of real failures. gearwatch controls no turbine."
    )
    if spared := [name for name, own in document["caps"][-1]["turbines"].items() if own["failure_free"]]:
        closing += (
            f" The risk of {listed(spared)} is zero, or a cap makes it so, only because every part is taken to be "
            "failure-free for the first share of its life. `failure_free = 0` in the gearbox drops that assumption."
        )
    for text in (closing, *study.notes):
        console.print(paragraph(text, console.width))


def draw(study: Derating, path: Path) -> None:
    """Life gained, and failures expected, against the energy lost."""
    from gearwatch.daemon.figures import PALETTE, figure_file

    with figure_file(path, (10, 4.2)) as figure:
        lives, failures = figure.subplots(1, 2)
        for options in study.turbines.values():
            if math.isfinite((lives_s := _lifted_lives_s(options))[0]) and options.energy_mwh:
                gained_years = (lives_s - lives_s[0]) / YEAR_S
                lives.plot(100 * options.lost_mwh / options.energy_mwh, gained_years, color=PALETTE[0], alpha=0.5)
        lives.set(
            title=f"Each turbine, capped for {study.mission}",
            xlabel="Energy lost, %",
            ylabel="Remaining life gained, years",
        )
        lost_percent = 100 * study.lost_mwh / (study.energy_mwh or 1)
        failures.plot(lost_percent.sum(axis=0), study.risk.sum(axis=0), ".-", label="Equal caps")
        for plan in (study.budget_plans or ())[:1]:
            point = study.under(plan, lost_percent).sum(), study.under(plan, study.risk).sum()
            failures.plot(*point, "*", markersize=12, label="Best within the budget")
        failures.set(title="The park", xlabel="Energy lost, %", ylabel=f"Gearboxes expected to fail in {study.mission}")
        failures.legend()


def _plan(study: Derating, plan: Ints) -> Document:
    turbines, sums = {}, {key: study.under(plan, figures) for key, figures in study.money.items()}
    for row, ((name, options), position) in enumerate(zip(study.turbines.items(), plan.tolist(), strict=True)):
        lifted_s, risk_removed = _lifted_lives_s(options), float(options.risk[0] - options.risk[position])
        turbines[name] = {
            "cap_percent": finite(round(100 * study.caps[position], 6)),
            "cap_kw": finite(options.rated_power_kw * study.caps[position]),
            "energy_lost_mwh": float(options.lost_mwh[position]),
            "energy_lost_share": float(options.lost_mwh[position] / (options.energy_mwh or 1)),
            "rul_seconds": finite(options.rul_seconds[position]),
            "rul_gained_seconds": _gained_s(options.rul_seconds, position),
            "lifted_rul_seconds": finite(lifted_s[position]),
            "lifted_rul_gained_seconds": _gained_s(lifted_s, position),
            "mission_risk": float(options.risk[position]),
            "failure_free": options.failure_free is not None and bool(options.failure_free[position]),
            "risk_removed": risk_removed,
            "mwh_per_failure_avoided": _per_failure(float(options.lost_mwh[position]), risk_removed),
            **{key: float(each[row]) for key, each in sums.items()},
        }
    lost_mwh = float(study.under(plan, study.lost_mwh).sum())
    avoided = float((study.risk[:, 0] - study.under(plan, study.risk)).sum())
    shared_cap = {"cap_percent": next(iter(turbines.values()))["cap_percent"]} if np.ptp(plan) == 0 else {}
    return shared_cap | {
        "energy_lost_mwh": lost_mwh,
        "energy_lost_share": lost_mwh / (study.energy_mwh or 1),
        "expected_failures": float(study.under(plan, study.risk).sum()),
        "mwh_per_failure_avoided": _per_failure(lost_mwh, avoided),
        **{key: float(each.sum()) for key, each in sums.items()},
        "turbines": turbines,
    }


def _lifted_lives_s(options: Options) -> Floats:
    return options.rul_seconds if options.lifted_rul_seconds is None else options.lifted_rul_seconds


def _gained_s(lives_s: Floats, position: int) -> float | None:
    return finite(lives_s[position] - lives_s[0]) if lives_s[position] != lives_s[0] else 0.0


def _per_failure(lost_mwh: float, failures_avoided: float) -> float | None:
    return finite(lost_mwh / failures_avoided) if failures_avoided > 0 else None


def _price(entry: Document) -> str:
    """To two digits."""
    if (mwh := entry["mwh_per_failure_avoided"]) is None:
        return "none avoided" if entry["energy_lost_mwh"] >= 0.5 else "-"
    return f"{float(f'{mwh:.2g}'):,.0f}" if mwh < 1e9 else "over a billion"


def _each(plan: Document) -> str:
    return f": {_price(plan)} MWh for each failure avoided" if plan["mwh_per_failure_avoided"] else ""


def _cap(cap_percent: float | None) -> str:
    return "none" if cap_percent is None else f"{cap_percent:g} %"


def _losses(entry: Document) -> list[str]:
    return [f"{entry['energy_lost_mwh']:,.0f}", f"{100 * entry['energy_lost_share']:.1f} %"]


def _shortest_life(plan: Document) -> str:
    return years_and_days(min(endless(turbine["lifted_rul_seconds"]) for turbine in plan["turbines"].values()))


def _round_caps(document: Document) -> list[Document]:
    return [plan for plan in document["caps"] if (plan["cap_percent"] or 0) % 5 == 0]


def _print_money(document: Document, console: Console) -> None:
    """The equal caps in money, and the turbines on which some cap pays."""
    currency, paying = document["currency"], document["paying"]
    console.print(f"The same caps in {currency or 'money'}", style="bold")
    rows = (
        [
            _cap(plan["cap_percent"]),
            *(money(plan[key]) for key in ("energy_lost_cost", "failure_cost_spared", "saving")),
        ]
        for plan in _round_caps(document)[1:]
    )
    console.print(text_table([], ["Cap", "Energy lost", "Failures spared", "Saving"], rows), "")
    turbines = sorted(paying["turbines"].items(), key=lambda item: -item[1]["saving"])
    if capped := [f"{name} at {_cap(own['cap_percent'])}" for name, own in turbines if own["cap_percent"]]:
        verdict = f"Capping {listed(capped)} saves {money(paying['saving'], currency)} in {document['mission']}."
    else:
        verdict = "No cap pays on any turbine: the energy that it loses is worth more than the failures that it spares."
    console.print(paragraph(verdict, console.width), end="\n\n")


def _turbine_table(study: Derating, plan: Document) -> Table:
    """The turbines with an open finding first, and then by the risk removed."""
    urgency = {name: findings_first(result) for name, result in study.results.items()}
    marks = {name: f" (finding: {mark})" for name, result in study.results.items() if (mark := finding_mark(result))}
    turbines = sorted(plan["turbines"].items(), key=lambda item: (urgency.get(item[0], 0), -item[1]["risk_removed"]))
    rows = (
        [
            *(name + marks.get(name, ""), _cap(own["cap_percent"]), *_losses(own)),
            *(years_and_days(own["lifted_rul_seconds"]), _gain(own["lifted_rul_gained_seconds"])),
            FAILURE_FREE if own["failure_free"] else percent(own["mission_risk"]),
            *(percent(own["risk_removed"] or None), _price(own)),
            *([money(own["saving"])] if study.money else []),
        ]
        for name, own in turbines
    )
    headings = ["Cap", "Lost,\nMWh", "Of its\nenergy", "Remaining\nlife", "Gained", "Risk", "Risk\nremoved", _PRICE]
    return text_table(["Turbine"], [*headings, "Saving"] if study.money else headings, rows)


def _gain(seconds: float | None) -> str:
    return "-" if seconds is not None and seconds < 60 else years_and_days(seconds)
