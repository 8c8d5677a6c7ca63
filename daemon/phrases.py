"""The results in words, the same in the terminal and on the page."""

from collections.abc import Mapping

from gearwatch.daemon.results import (
    FieldResult,
    Heat,
    HeatSignal,
    NextYear,
    OpenFinding,
    Spread,
    Status,
    TurbineResult,
    endless,
)
from gearwatch.daemon.units import DAY_US, time_us
from gearwatch.daemon.wording import counted, money, percent, rough_time, short_time

FAILURE_FREE = "failure-free"
"""Stands for a risk that is zero only because no part has used its failure-free share."""
LIFE_FACTOR = "A life factor"
"""How the note begins which says that one is in use."""
NO_AGEING = (
    "The rate of causes other than fatigue does not rise with age here, so an old park gets the same count as a "
    "young one."
)

_CALLS = {"act": "Act now on", "plan": "Plan a repair of", "watch": "Look again at"}
_STALE_US = 2 * DAY_US
_ONE_DIGIT_FROM = 10  # A range so many times as high as low leaves no second digit.


def life_parts(result: TurbineResult) -> tuple[str, str]:
    """The remaining life and its range, only as precise as that allows: "5.5 y" and "3.9 to 7.8"."""
    ends = result.get("forecast_range") or result["bounds"]
    if ends is None or ends["rul_lower_seconds"] is None:
        return rough_time(result["rul_seconds"]), ""
    lower_s, upper_s = ends["rul_lower_seconds"], endless(ends["rul_upper_seconds"])
    digits = 1 if upper_s >= _ONE_DIGIT_FROM * lower_s else 2
    return _with_range(*(rough_time(seconds, digits) for seconds in (result["rul_seconds"], lower_s, upper_s)))


def risk_parts(result: TurbineResult, mission: str) -> tuple[str, str]:
    """A mission's fatigue risk and its range."""
    risk, ends = result["mission_risk"].get(mission), result.get("forecast_range") or result["bounds"]
    upper = ends["mission_risk_upper"].get(mission) if ends else None
    if mission in result.get("failure_free_missions", ()):
        return FAILURE_FREE, f"up to {percent(upper)}" if upper else ""
    if not ends or not upper:
        return percent(risk), ""
    return _with_range(percent(risk), percent(ends["mission_risk_lower"][mission]), percent(upper))


def in_one(parts: tuple[str, str]) -> str:
    """A figure with its range in brackets."""
    return f"{parts[0]} ({parts[1]})" if parts[1] else parts[0]


def share(part: float | None, whole: float = 1.0) -> str:
    """A share in whole per cent, or a dash for none."""
    if not part or not whole:
        return "-"
    return f"{100 * part / whole:.0f} %" if part >= 0.005 * whole else "<1 %"


def count_text(number: float) -> str:
    """An expected number of failures, to two digits."""
    return "<0.001" if 0 < number < 0.001 else f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def fatigue_count(status: Status, mission: str) -> str:
    """How many gearboxes are expected to fail of fatigue."""
    number = status["expected_failures"][mission]
    if number == 0 and any(mission in r.get("failure_free_missions", ()) for r in status["turbines"].values()):
        return f"none ({FAILURE_FREE})"
    return count_text(number)


def failures_parts(failures: Spread) -> tuple[str, str]:
    """The mean count of failures, and its P10 to P90."""
    return count_text(failures["mean"]), f"{failures['p10']:,.0f} to {failures['p90']:,.0f}"


def cost_parts(cost: Spread, currency: str | None) -> tuple[str, str]:
    """The mean cost, and its P10 to P90."""
    return money(cost["mean"], currency), f"{money(cost['p10'])} to {money(cost['p90'])}"


def next_year_cost(year: NextYear) -> str | None:
    """What the next year's failures and open findings cost, if there are prices."""
    if year["cost"] is None:
        return None
    mean, ends = cost_parts(year["cost"], year["currency"])
    sentences = [f"Failures in the next year are expected to cost {mean} (P10 to P90: {ends})."]
    if committed := year["committed_cost"]:
        sentences.append(f"Repairs for open findings add {money(committed, year['currency'])}.")
    return " ".join([*sentences, year["note"] or ""]).strip()


def finding_text(finding: OpenFinding) -> str:
    """A finding as a sentence that begins with what to do."""
    due = short_time(finding["due"], date_only=True)
    when = f", overdue since {due}" if finding["overdue"] else f" by {due}" if finding["due"] else ""
    seen = ", ".join(filter(None, [finding["method"], short_time(finding["at"], date_only=True)]))
    part = finding["component"] or "the gearbox"
    return f"{_CALLS[finding['severity']]} {part}{when}: {finding['text'].rstrip('.')} ({seen})."


def finding_mark(result: TurbineResult) -> str:
    """What stands beside a turbine's remaining life: its most urgent open finding in a word or two, or nothing."""
    if not (findings := result.get("findings")):
        return ""
    return findings[0]["severity"] + (", overdue" if findings[0]["overdue"] else "")


def field_basis(field: FieldResult) -> str:
    """The rate of any cause, and what it rests on."""
    rate = f"{field['rate_per_year']:.3g} failures per turbine-year"
    rate += f" (90 % range {field['rate_lower']:.2g} to {field['rate_upper']:.2g})"
    if not field["turbine_years"]:
        return (
            f"It rests on the field rate alone, {rate}, repairs of every size included. To use this park's own record, "
            "log its failures and set `recorded_since` in [field]."
        )
    return (
        f"It rests on {rate}: the field rate of {field['published_rate_per_year']:.3g}, updated by this park's "
        f"{counted(field['failures'], 'failure')} in {field['turbine_years']:,.1f} turbine-years."
    )


def stale_turbines(turbines: Mapping[str, TurbineResult], now_us: int) -> list[str]:
    """Those whose data ends over two days ago."""
    return [n for n, r in turbines.items() if r["last_sample"] and now_us - time_us(r["last_sample"]) > _STALE_US]


def stale_text(turbines: int) -> str:
    """What old data means for the figures."""
    return (
        f"The data of {counted(turbines, 'turbine')} ends over two days ago. Remaining life and risk count from each "
        "turbine's last sample."
    )


def heat_alarms(result: TurbineResult) -> list[str]:
    """The temperatures that are in alarm."""
    heat = result.get("heat")
    signals = {"oil": heat["oil"], "bearing": heat["bearing"]} if heat else {}
    return [name for name, signal in signals.items() if signal and signal["alarm"]]


def heat_state(heat: Heat) -> str:
    """How the judged temperatures run, such as "its oil runs 0.4 K above normal". Empty without any."""

    def state(name: str, signal: HeatSignal) -> str:
        excess_k = round(signal["excess_k"], 1)
        distance = f"{abs(excess_k):.1f} K {'above' if excess_k > 0 else 'below'}" if excess_k else "at"
        alarm = f", in alarm since {short_time(signal['since'], date_only=True)}" if signal["alarm"] else ""
        return f"its {name} runs {distance} normal{alarm}"

    return ", and ".join(state(name, own) for name, own in (("oil", heat["oil"]), ("bearing", heat["bearing"])) if own)


def heat_advice(heat: Heat) -> str:
    """What to do about an alarm. Hot oil comes first, since it heats the bearing too. Empty without an alarm."""
    if heat["oil"] and heat["oil"]["alarm"]:
        return "Check the oil cooler, its fan and thermostat, the filter and the oil level"
    if heat["bearing"] and heat["bearing"]["alarm"]:
        return "Check the hot bearing's oil supply and its sensor, and look at its vibration"
    return ""


def heat_action(heat: Heat) -> str:
    """An alarm as a sentence that begins with what to do."""
    return f"{heat_advice(heat)}: {heat_state(heat)}."


def _with_range(figure: str, lower: str, upper: str) -> tuple[str, str]:
    """The ends go without their unit where all three have the same."""
    if lower == upper:
        return figure, ""
    unit = " " + figure.rpartition(" ")[2]
    if lower.endswith(unit) and upper.endswith(unit):
        lower, upper = lower.removesuffix(unit), upper.removesuffix(unit)
    return figure, f"{lower} to {upper}"


def pass_summary(status: Status) -> str:
    """One line on the files and the rows."""
    files = ", ".join(f"{count:,} {outcome}" for outcome, count in status["files"].items() if count) or "none"
    rows = ", ".join(f"{count:,} {outcome.replace('_', ' ')}" for outcome, count in status["rows"].items())
    with_figures = sum(result["reliability"] is not None for result in status["turbines"].values())
    return f"Results for {counted(with_figures, 'turbine')}. Files: {files}. Rows: {rows}."
