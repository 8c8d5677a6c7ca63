"""The numbers behind the page's charts. Times are ISO 8601, lives are in years, and None is a life without end."""

import math
import sqlite3
from typing import Any, Literal

import numpy as np

from gearwatch.daemon.heat.days import readings_in
from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.history.days import History, day_ends
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.repeats import failures_with_repeats
from gearwatch.daemon.results import Status, TurbineResult, finite
from gearwatch.daemon.units import DAY_US, SECOND_US, YEAR_S
from gearwatch.kernels.arrays import Floats, Ints

Charts = dict[str, Any]

_POINTS_IN_ALL, _POINTS_EACH = 4000, range(12, 120)
_YEARS_AHEAD = np.linspace(0, 10, 61)
_JOULES_PER_GWH = 3.6e12
_HEAT_DAYS = 180


def chart_data(db: sqlite3.Connection, park: Park, status: Status) -> Charts:
    """Each turbine's past and forecast, and the park's expected failures."""
    tracked = {name: result for name, result in status["turbines"].items() if result["reliability"] is not None}
    points = min(max(_POINTS_IN_ALL // max(len(tracked), 1), _POINTS_EACH.start), _POINTS_EACH.stop)
    turbines: dict[str, dict[str, object]] = {}
    fatigue, readings = np.zeros(len(_YEARS_AHEAD)), {}
    for name, result in tracked.items():
        history = History(db, name, park.plan_for(name))
        past, (ahead, failures) = _past(history, result, points), _ahead(history)
        turbines[name] = {"past": past, "ahead": ahead}
        fatigue += failures
        if park.method.temperatures:
            readings[name] = readings_in(history.plan, history.entries)
    for name, signals in heat_series(db, park, readings).items():
        if name in turbines:
            turbines[name]["heat"] = {signal: _heat(series) for signal, series in signals.items()}
    return {"turbines": turbines, "expected": _expected(status, len(tracked), fatigue)}


def _expected(status: Status, turbines: int, fatigue: Floats) -> dict[str, list[float]]:
    """The failures of any cause with their rate's range, and those of fatigue. Repeat failures count in all."""
    field = status.get("field")
    rates = (field["rate_per_year"], field["rate_lower"], field["rate_upper"]) if field else (0.0, 0.0, 0.0)
    failures, lower, upper = (np.maximum(turbines * rate * _YEARS_AHEAD, fatigue) for rate in rates)
    columns = {"years": _YEARS_AHEAD, "failures": failures, "lower": lower, "upper": upper, "fatigue": fatigue}
    return {name: values.round(6).tolist() for name, values in columns.items()}


def _heat(series: Series) -> dict[str, list[Any]]:
    """The latest days, and at least twice those of the present alarm."""
    in_alarm = len(series.alarm) - 1 - np.flatnonzero(~series.alarm).max(initial=-1)
    shown = slice(-max(_HEAT_DAYS, 2 * in_alarm), None)
    return {
        "time": _iso_times(series.day[shown] * DAY_US, "D"),
        "measured": series.measured_c[shown].round(1).tolist(),
        "normal": [None if math.isnan(value) else value for value in series.normal_c[shown].round(1).tolist()],
    }


def _past(history: History, now: TurbineResult, points: int) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    for run in history.runs(day_ends(now, points), components=()):
        result, ends = run.result, run.result["forecast_range"]
        assert ends is not None
        figures = {
            "reliability": (result["reliability"], 1.0),
            "static": (result["static_reliability"], 1.0),
            "energy": (result["energy_joules"], _JOULES_PER_GWH),
            "life": (result["rul_seconds"], YEAR_S),
            "miner": (result["miner_life_seconds"], YEAR_S),
            "lower": (ends["rul_lower_seconds"], YEAR_S),
            "upper": (ends["rul_upper_seconds"], YEAR_S),
        }
        columns.setdefault("time", []).extend(_iso_times(run.at_us))
        for key, (values, unit) in figures.items():
            columns.setdefault(key, []).extend(map(finite, (np.asarray(values) / unit).round(7).tolist()))
    return columns


def _ahead(history: History) -> tuple[dict[str, list[Any]], Floats]:
    """The forecast reliability, and the fatigue failures to expect by each of its times."""
    *_, wear = history.wears()
    outlook, ahead_s = Outlook.of(wear), _YEARS_AHEAD * YEAR_S
    risks = outlook.mission_risks(ahead_s)
    reliability = math.exp(-outlook.hazards.sum()) * (1 - risks)
    times = _iso_times(wear.now_us + ahead_s.round().astype(np.int64) * SECOND_US)
    return {"time": times, "reliability": reliability.round(7).tolist()}, failures_with_repeats(outlook, ahead_s, risks)


def _iso_times(times_us: Ints, unit: Literal["s", "D"] = "s") -> list[str]:
    texts: list[str] = np.datetime_as_string(times_us.astype("M8[us]"), unit, "UTC").tolist()
    return texts
