"""The numbers behind the page's charts.

Times are ISO 8601, and lives are in years. None breaks a line: there is no data, or a life has no end.
"""

import math
import sqlite3
from typing import Any, Literal, NamedTuple

import numpy as np

from gearwatch.daemon.explain import torque_profile
from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.history.days import History, day_ends
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis._budget import count_spread, last_sample_us, years_in_service
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.repeats import failures_with_repeats
from gearwatch.daemon.results import HeatSignal, Status, TurbineResult, weakest_first
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US, SECOND_US, YEAR_S, time_us
from gearwatch.kernels.arrays import Bools, Floats, Ints

Charts = dict[str, Any]

_POINTS_IN_ALL, _POINTS_EACH = 4000, range(12, 120)
_YEARS_AHEAD = np.linspace(0, 10, 61)
_AHEAD_US = (_YEARS_AHEAD * YEAR_S).round().astype(np.int64) * SECOND_US
_JOULES_PER_GWH = 3.6e12
_HEAT_DAYS = 180
_CALM_DAYS = 2  # A line of temperatures goes on over so many days without load.
_TORQUE_DAYS_IN_ALL, _TORQUE_DAYS_EACH = 10_000, (365, 90, 30)  # These are read from the samples, which takes time.


def chart_data(db: sqlite3.Connection, park: Park, status: Status) -> Charts:
    """Each turbine's past, forecast, loads and heat, and the park's expected failures."""
    return _ChartCache().of(db, park, status)


class _Turbine(NamedTuple):
    drawn_from: object
    charts: Charts
    fatigue_failures: Floats


class _ChartCache:
    """Remembers each turbine's charts until the settings, the hour or the third digit of its remaining life change."""

    def __init__(self) -> None:
        self._turbines: dict[str, _Turbine] = {}
        self._heat: tuple[object, dict[str, Charts]] = None, {}

    def of(self, db: sqlite3.Connection, park: Park, status: Status) -> Charts:
        tracked = {name: result for name, result in status["turbines"].items() if result["reliability"] is not None}
        settings = status["scan"]["settings"], len(tracked)
        self._turbines = {name: own for name, own in self._turbines.items() if name in tracked}
        for name, result in tracked.items():
            drawn_from = settings, str(result["last_sample"])[:13], f"{result['rul_seconds'] or 0:.2e}"
            if name not in self._turbines or self._turbines[name].drawn_from != drawn_from:
                self._turbines[name] = _Turbine(drawn_from, *_turbine_charts(db, park, name, result, len(tracked)))
        days = (
            settings,
            [(name, str(result["last_sample"])[:10], result.get("heat")) for name, result in tracked.items()],
        )
        if days != self._heat[0]:
            self._heat = days, _heat_charts(db, park, tracked)
        turbines = {name: own.charts | self._heat[1].get(name, {}) for name, own in self._turbines.items()}
        fatigue = {name: own.fatigue_failures for name, own in self._turbines.items()}
        return {"turbines": turbines, "expected": _expected(park, status, fatigue)}


def _turbine_charts(
    db: sqlite3.Connection, park: Park, name: str, result: TurbineResult, turbines: int
) -> tuple[Charts, Floats]:
    """One turbine's charts, coarser in a park of many `turbines`, and the fatigue failures to expect of it."""
    history = History(db, name, park.plan_for(name))
    points = min(max(_POINTS_IN_ALL // turbines, _POINTS_EACH.start), _POINTS_EACH.stop)
    days = next((days for days in _TORQUE_DAYS_EACH if days * turbines <= _TORQUE_DAYS_IN_ALL), _TORQUE_DAYS_EACH[-1])
    past, (ahead, failures) = _past(history, result, points), _ahead(history)
    return {"past": past, "ahead": ahead, "torque": _torque(db, park, name, result, days)}, failures


def _expected(park: Park, status: Status, fatigue: dict[str, Floats]) -> dict[str, list[Any]]:
    """The park's failures of any cause with P10 and P90 of their count, and those of fatigue. Repeats count in all."""
    start_us, field = last_sample_us(status["turbines"]), status.get("field")
    years = years_in_service(park, list(fatigue), start_us, _YEARS_AHEAD * YEAR_S)
    of_fatigue = np.zeros(len(_YEARS_AHEAD))
    for own_years, own in zip(years, fatigue.values(), strict=True):
        of_fatigue += np.interp(own_years, _YEARS_AHEAD, own)
    rates = (field["rate_per_year"], field["rate_lower"], field["rate_upper"]) if field else (0.0, 0.0, 0.0)
    failures, lower, upper = (np.maximum(rate * years.sum(axis=0), of_fatigue) for rate in rates)
    columns = {"years": _YEARS_AHEAD, "failures": failures, "lower": lower, "upper": upper, "fatigue": of_fatigue}
    spreads = [count_spread(field, mean) for mean in failures.tolist()] if field else []
    counts = {"p10": [spread["p10"] for spread in spreads], "p90": [spread["p90"] for spread in spreads]}
    return {"time": _iso_times(start_us + _AHEAD_US), **counts, **{k: _listed(v, 6) for k, v in columns.items()}}


def _heat_charts(db: sqlite3.Connection, park: Park, turbines: dict[str, TurbineResult]) -> dict[str, Charts]:
    charts = {}
    for name, signals in heat_series(db, park).items():
        heat = turbines[name].get("heat") if name in turbines else None
        now = {"oil": heat["oil"], "bearing": heat["bearing"]} if heat else {}
        charts[name] = {"heat": {signal: _heat(series, now.get(signal)) for signal, series in signals.items()}}
    return charts


def _heat(series: Series, now: HeatSignal | None) -> Charts:
    """The latest loaded days, at least twice those of the present alarm, and the days of its onset and its start."""
    in_alarm = len(series.alarm) - 1 - np.flatnonzero(~series.alarm).max(initial=-1)
    shown = slice(-max(_HEAT_DAYS, 2 * in_alarm), None)
    day, columns = series.day[shown], {"measured": series.measured_c[shown], "normal": series.normal_c[shown]}
    lines = _lines(day * DAY_US, columns, np.diff(day) > 1 + _CALM_DAYS, digits=1, unit="D")
    return lines | {"onset": now and now.get("onset"), "alarm": now and now["since"]}


def _past(history: History, now: TurbineResult, points: int) -> Charts:
    """The figures at evenly spread days. Their lines break where most days between two points have no data."""
    times_us, parts = [], []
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
        times_us.append(run.last_sample_us)
        parts.append({key: np.asarray(values) / unit for key, (values, unit) in figures.items()})
    at_us, distinct = np.unique(np.concatenate(times_us), return_index=True)  # In a gap, the figures stand still.
    columns = {key: np.concatenate([part[key] for part in parts])[distinct] for key in parts[0]}
    day = (at_us - 1) // DAY_US
    with_data = np.unique(history.measured("", BEGINNING_US, END_US).day).searchsorted(day, side="right")
    return _lines(at_us, columns, 2 * np.diff(with_data) <= np.diff(day), digits=7)


def _ahead(history: History) -> tuple[Charts, Floats]:
    """The forecast reliability, and the fatigue failures to expect by each of its times."""
    *_, wear = history.wears()
    outlook, ahead_s = Outlook.of(wear), _YEARS_AHEAD * YEAR_S
    risks = outlook.mission_risks(ahead_s)
    reliability = math.exp(-outlook.hazards.sum()) * (1 - risks)
    ahead = {"time": _iso_times(wear.now_us + _AHEAD_US), "reliability": _listed(reliability, 7)}
    return ahead, failures_with_repeats(outlook, ahead_s, risks)


def _torque(db: sqlite3.Connection, park: Park, name: str, result: TurbineResult, days: int) -> Charts | None:
    """The limiting component's hours and measured damage by torque, in the last days. None without any load."""
    assert result["first_sample"] is not None
    assert result["last_sample"] is not None
    component, end_us = result["limiting_component"] or weakest_first(result)[0][0], time_us(result["last_sample"])
    start_us = max(time_us(result["first_sample"]), end_us - days * DAY_US)
    profile = torque_profile(db, park, name, component, start_us, end_us)
    if not len(profile.hours):
        return None
    return {
        "component": component,
        "period": " to ".join(_iso_times(np.array([start_us, end_us - 1]), "D")),
        "edges_knm": profile.edges_knm.tolist(),
        "hours": _listed(profile.hours, 2),
        "damage": [float(f"{damage:.4g}") for damage in profile.damage],
    }


def _lines(
    at_us: Ints, columns: dict[str, Floats], breaks: Bools, digits: int, unit: Literal["s", "D"] = "s"
) -> Charts:
    """Columns over time, with an empty point put into each step that `breaks` marks."""
    places = np.flatnonzero(breaks) + 1
    times = _iso_times(np.insert(at_us, places, at_us[places - 1] + DAY_US), unit)
    return {"time": times} | {key: _listed(np.insert(own, places, np.nan), digits) for key, own in columns.items()}


def _listed(values: Floats, digits: int) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.round(digits).tolist()]


def _iso_times(times_us: Ints, unit: Literal["s", "D"] = "s") -> list[str]:
    texts: list[str] = np.datetime_as_string(times_us.astype("M8[us]"), unit, "UTC").tolist()
    return texts
