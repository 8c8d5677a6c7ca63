"""The numbers behind the page's charts. Times are ISO 8601, lives are in years, and None is a life without end."""

import math
import sqlite3
from typing import Any

import numpy as np

from gearwatch.daemon.history.days import History, day_ends
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.results import Status, TurbineResult
from gearwatch.daemon.units import SECOND_US, YEAR_S, iso_time

Charts = dict[str, Any]

_POINTS_IN_ALL, _POINTS_EACH = 4000, range(12, 120)
_YEARS_AHEAD = np.linspace(0, 10, 61)
_JOULES_PER_GWH = 3.6e12


def chart_data(db: sqlite3.Connection, park: Park, status: Status) -> Charts:
    """Each turbine's past and forecast, and the park's expected failures."""
    tracked = {name: result for name, result in status["turbines"].items() if result["reliability"] is not None}
    points = min(max(_POINTS_IN_ALL // max(len(tracked), 1), _POINTS_EACH.start), _POINTS_EACH.stop)
    turbines, expected = {}, np.zeros(len(_YEARS_AHEAD))
    for name, result in tracked.items():
        history = History(db, name, park.plan_for(name))
        ahead, risks = _ahead(history)
        turbines[name] = {"past": _past(history, result, points), "ahead": ahead}
        expected += risks
    return {"turbines": turbines, "expected": {"years": _YEARS_AHEAD.tolist(), "failures": expected.tolist()}}


def _past(history: History, now: TurbineResult, points: int) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    for at_us, result in history.days(day_ends(now, points)):
        bounds = result["bounds"]
        figures = {
            "reliability": result["reliability"],
            "static": result["static_reliability"],
            "energy": result["energy_joules"] / _JOULES_PER_GWH,
            "life": _years(result["rul_seconds"]),
            "miner": _years(result["miner_life_seconds"]),
        }
        if bounds:
            figures |= {"lower": _years(bounds["rul_lower_seconds"]), "upper": _years(bounds["rul_upper_seconds"])}
        columns.setdefault("time", []).append(iso_time(at_us))
        for key, value in figures.items():
            columns.setdefault(key, []).append(value and round(value, 7))
    return columns


def _ahead(history: History) -> tuple[dict[str, list[Any]], list[float]]:
    """The forecast reliability, and the risk by each of its times."""
    *_, wear = history.wears()
    outlook = Outlook.of(wear)
    risks = [outlook.mission_risk(years * YEAR_S) for years in _YEARS_AHEAD.tolist()]
    reliability = math.exp(-outlook.hazards.sum())
    times = [iso_time(wear.now_us + round(years * YEAR_S) * SECOND_US) for years in _YEARS_AHEAD.tolist()]
    return {"time": times, "reliability": [round(reliability * (1 - risk), 7) for risk in risks]}, risks


def _years(seconds: float | None) -> float | None:
    return None if seconds is None else seconds / YEAR_S
