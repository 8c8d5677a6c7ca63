"""History as a table with a row for each turbine and day."""

from collections.abc import Iterable, Iterator
from typing import IO

import polars as pl

from gearwatch.daemon.history.days import Day, Run
from gearwatch.daemon.results import TurbineResult, endless

_FORMULA_START = r"^([=+\-@\t\r])"


def history_table(park: str, turbines: Iterable[tuple[str, Iterable[Day | Run]]], *, components: bool) -> pl.DataFrame:
    """`time` is the end of `date`, or of the last sample. A life without end is infinite."""
    parts = [
        pl.DataFrame({"park": park, "turbine": turbine, "time": run.at_us} | dict(_cells(run.result, components)))
        for turbine, days in turbines
        for run in map(Run.of, days)
    ]
    never_judged = pl.selectors.by_dtype(pl.Null)
    table = pl.concat(parts, how="diagonal_relaxed").drop(never_judged)
    time = pl.col("time").cast(pl.Datetime("us", "UTC"))
    return table.select(
        "park",
        "turbine",
        (time - pl.duration(microseconds=1)).dt.date().alias("date"),
        time,
        pl.nth(range(3, table.width)),
    )


def without_formulas(table: pl.DataFrame) -> pl.DataFrame:
    """The table with an apostrophe before each text that a spreadsheet would run as a formula, such as =1+1."""
    names = pl.Series(table.columns).str.replace(_FORMULA_START, "'$1")
    safe = table.with_columns(pl.col(pl.String).str.replace(_FORMULA_START, "'$1"))
    return safe.rename(dict(zip(table.columns, names, strict=True)))


def write_csv(table: pl.DataFrame, out: IO[bytes]) -> None:
    """Write a table as CSV that is safe to open in a spreadsheet."""
    without_formulas(table).write_csv(out, datetime_format="%Y-%m-%dT%H:%M:%SZ")


def _cells(result: TurbineResult, components: bool) -> Iterator[tuple[str, object]]:
    """New columns go at the end, so that the others keep their places."""
    yield "reliability", result["reliability"]
    yield "used_capacity", result["used_capacity"]
    yield "rul_seconds", endless(result["rul_seconds"])
    yield from ((f"mission_risk_{mission}", risk) for mission, risk in result["mission_risk"].items())
    if bounds := result["bounds"]:
        yield "rul_lower_seconds", endless(bounds["rul_lower_seconds"])
        yield "rul_upper_seconds", endless(bounds["rul_upper_seconds"])
    yield "limiting_component", result["limiting_component"] or ""
    yield "static_reliability", result["static_reliability"]
    yield "miner_life_seconds", endless(result["miner_life_seconds"])
    yield "energy_joules", result["energy_joules"]
    yield "coverage", result["coverage"]
    yield "forecast", result["forecast"]
    for name, component in result["components"].items() if components else ():
        yield f"{name}.damage", component["damage"]
        yield f"{name}.used_capacity", component["used_capacity"]
        yield f"{name}.reliability", component["reliability"]
        yield f"{name}.rul_seconds", endless(component["rul_seconds"])
    if ends := result.get("forecast_range"):
        yield "forecast_rul_lower_seconds", endless(ends["rul_lower_seconds"])
        yield "forecast_rul_upper_seconds", endless(ends["rul_upper_seconds"])
        for mission, lower in ends["mission_risk_lower"].items():
            yield f"forecast_mission_risk_lower_{mission}", lower
            yield f"forecast_mission_risk_upper_{mission}", ends["mission_risk_upper"][mission]
    if heat := result.get("heat"):
        for name, signal in (("oil", heat["oil"]), ("bearing", heat["bearing"])):
            yield f"heat_{name}_excess_k", signal["excess_k"] if signal else None
            yield f"heat_{name}_alarm", signal["alarm"] if signal else None
    for name, component in result["components"].items() if components else ():
        yield f"{name}.risk_share", component.get("risk_share")
    for name, component in result["components"].items() if components else ():
        yield f"{name}.measured_damage", component["measured_damage"]
