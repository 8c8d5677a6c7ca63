"""Holds a park's past forecasts against what then happened.

python -m benchmarks.backtest park.toml
"""

import argparse
import math
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.ledger.plan import Tally, ledger_plans
from gearwatch.daemon.ledger.running import RunningTotals
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.loading import Park, load_park
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.assessment import assess
from gearwatch.daemon.prognosis.forecast import forecasts_from
from gearwatch.daemon.prognosis.weather import Weather, log_ratio_range
from gearwatch.daemon.results import all_turbines, endless
from gearwatch.daemon.store import ledgers
from gearwatch.daemon.store.database import NoStateError, Writer, reading
from gearwatch.daemon.store.ledgers import Entries
from gearwatch.daemon.store.results import load_status
from gearwatch.daemon.tracking.tracker import Tracker
from gearwatch.daemon.units import DAY_S, DAY_US
from gearwatch.kernels import seasons
from gearwatch.kernels.outlook import expected_damage

MISSION_DAYS = 30
RECORD_DAYS = (31, 91, 182)
_LEAST_COVERAGE = 0.8


class Trial(NamedTuple):
    """A forecast with its range, and the outcome."""

    forecast: float
    lower: float
    upper: float
    real: float


class Score(NamedTuple):
    """Of some trials."""

    trials: int
    held: float
    width: float
    """The median of upper / lower."""
    mean_error: float
    """As a share of the mean outcome."""
    zeros: int
    tenfold: int
    """The outcomes of over ten times the forecast."""


def score(trials: list[Trial]) -> Score:
    forecast, lower, upper, real = np.array(trials).T
    with np.errstate(divide="ignore", invalid="ignore"):
        width = np.nanmedian(upper / lower)
    held, error = np.mean((lower <= real) & (real <= upper)), np.abs(forecast - real).mean() / real.mean()
    return Score(len(trials), held, width, error, int((forecast == 0).sum()), int((real > 10 * forecast).sum()))


def month_trials(plan: TurbinePlan, entries: Entries) -> Iterator[tuple[Trial, Trial]]:
    """From each week after the first year, the next month's damage of the limiting component: now, and by the cut-off
    harmonic with the torque bounds of gearwatch 0.1. An outcome's gaps are filled in proportion.
    """
    (ledger,) = ledger_plans(plan)
    limiting = assess(plan, [Totals.empty(ledger).plus(entries)])["limiting_component"]
    if limiting is None:
        return
    law, mission_s = (
        [c.name for c in ledger.gearbox.components].index(limiting),
        np.array([MISSION_DAYS * DAY_S], float),
    )
    totals, done = Totals.empty(ledger), 0
    for day in range(entries.start_us[0] // DAY_US + 366, entries.start_us[-1] // DAY_US - MISSION_DAYS + 2, 7):
        first, end = np.searchsorted(entries.start_us, [day * DAY_US, (day + MISSION_DAYS) * DAY_US])
        totals, done = totals.plus(entries[done:first]), first
        outcome = entries.values[first:end].sum(axis=0)
        forecasts = forecasts_from(RunningTotals.of(totals), plan.method.seasonal, None, False)
        forecast = forecasts[0]
        if outcome[Tally.MEASURED_S] < _LEAST_COVERAGE * mission_s[0] or not forecast.days:
            continue
        real = outcome[ledger.damage_columns][law] * mission_s[0] / outcome[Tally.MEASURED_S]
        mission = np.array([day * DAY_S], float), mission_s, np.ones(1)
        now = expected_damage(np.ascontiguousarray(forecast.rates[:1, law]), *mission)[0]
        variances = Weather.of(forecasts, np.array([law])).variances(mission_s[None], mission[0])
        lower, upper = now * np.exp(log_ratio_range(*variances)[0, 0])
        fit = seasons.fit_seasonal if forecast.method == "seasonal" else seasons.fit_mean
        past, noon = entries.values[:first], seasons.at_noon(entries.start_us[:first] // DAY_US)
        gram, moments = noon.T @ (noon * past[:, [Tally.MEASURED_S]]), noon.T @ past[:, ledger.damage_columns]
        old = expected_damage(fit(gram, moments[:, law :: len(ledger.laws)]), *mission)
        yield Trial(now, lower, upper, real), Trial(old[0], old.min(), old.max(), real)


def life_trials(plan: TurbinePlan, entries: Entries, days: int) -> Iterator[tuple[Trial, Trial]]:
    """The remaining life from each short part of the record, beside the one that the whole record's rate gives on the
    same day: with the forecast's range, and with the torque bounds.
    """
    (ledger,) = ledger_plans(plan)
    whole = Totals.empty(ledger).plus(entries).experience
    for day in range(entries.start_us[0] // DAY_US, entries.start_us[-1] // DAY_US - days + 2, 14):
        first, end = np.searchsorted(entries.start_us, [day * DAY_US, (day + days) * DAY_US])
        part = Totals.empty(ledger).plus(entries[first:end])
        if part.sums[0, Tally.MEASURED_S] >= _LEAST_COVERAGE * days * DAY_S:
            result, real = assess(plan, [part]), endless(assess(plan, [replace(part, experience=whole)])["rul_seconds"])
            life = endless(result["rul_seconds"])
            new, old = (
                Trial(life, endless(ends["rul_lower_seconds"]), endless(ends["rul_upper_seconds"]), real)
                if ends
                else Trial(life, life, life, real)
                for ends in (result["forecast_range"], result["bounds"])
            )
            if math.isfinite(real):
                yield new, old


def histories(park: Park) -> list[tuple[TurbinePlan, Entries]]:
    """Each turbine's days on its first gearbox, without its events. An outdated state is left alone."""
    with suppress(NoStateError), reading(park.state_dir) as db:
        if (status := load_status(db)) and status["scan"]["settings"] == park.key:
            found = []
            for name in (name for name, result in all_turbines(status).items() if result["last_sample"]):
                plan = park.plan_for(name)
                ledger = ledger_plans(plan)[0]
                entries = ledgers.load_entries(db, ledgers.ledgers_of(db, name)[ledger.key], ledger.columns)
                first = replace(plan.chapters[0], expected_loads=None)
                found.append((replace(plan, chapters=(first,), forecast_since_us=None), entries))
            return found
    with tempfile.TemporaryDirectory() as folder:
        with closing(Writer(Path(folder))) as writer:
            Tracker(writer).poll(park)
        return histories(replace(park, state_dir=Path(folder)))


def backtest(turbines: list[tuple[TurbinePlan, Entries]]) -> dict[str, tuple[Score, Score]]:
    """The present and the old forecast's score for each question that the records are long enough for."""
    trials = {f"Damage of the next {MISSION_DAYS} days": [pair for t in turbines for pair in month_trials(*t)]}
    long = [(plan, entries) for plan, entries in turbines if len(entries) >= 365]
    for days in RECORD_DAYS:
        trials[f"Life from {days} days of data"] = [pair for t in long for pair in life_trials(*t, days)]
    return {
        question: (score([new for new, _ in pairs]), score([old for _, old in pairs]))
        for question, pairs in trials.items()
        if pairs
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("settings", nargs="?", type=Path, default=Path("park.toml"))
    parser.add_argument("-c", "--config", type=Path, help="the same as SETTINGS")
    arguments = parser.parse_args()
    try:
        scores = backtest(histories(load_park(arguments.config or arguments.settings)))
    except UserError as error:
        raise SystemExit(str(error)) from None
    if not scores:
        raise SystemExit("No turbine has a year of data, which a back-test needs.")
    print("| Question | Forecast | Trials | Range held | High / low | Mean error | Zeros | Tenfold misses |")
    print("|---|---|---|---|---|---|---|---|")
    for question, pair in scores.items():
        for name, s in zip(("now", "old, with the torque bounds"), pair, strict=True):
            figures = f"{s.trials} | {s.held:.0%} | {s.width:.1f} | {s.mean_error:.2f} | {s.zeros} | {s.tenfold}"
            print(f"| {question} | {name} | {figures} |")


if __name__ == "__main__":
    main()
