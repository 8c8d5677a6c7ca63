"""The interference study as tables and as JSON."""

from dataclasses import asdict

from rich.console import Console
from rich.table import Table

from gearwatch.daemon.studies.interference.study import DRAWS, InterferenceResult, Point, TrackedLoad
from gearwatch.daemon.terminal import text_table
from gearwatch.daemon.wording import counted


def as_json(result: InterferenceResult) -> dict[str, object]:
    """The result. Its top level describes the system after the number of loads asked for."""
    end = result.curve[-1]
    return {
        "case": result.title,
        **_point_json(end),
        "monte_carlo": {
            "reliability": result.simulated_reliability,
            "standard_error": result.standard_error,
            "draws": DRAWS,
            "seed": result.seed,
        },
        "tracked_load": asdict(result.tracked) if result.tracked else None,
        "components": [
            {
                "name": name,
                "count": part.count,
                "stress_mpa": {"mean": part.stress_mean, "std": part.stress_std},
                "strength_mpa": {"mean": part.strength_mean, "std": part.strength_std},
                "unit_reliability": unit.reliability,
            }
            for (name, part), unit in zip(result.parts.items(), end.units, strict=True)
        ],
        "curve": [_point_json(point) for point in result.curve],
    }


def print_tables(result: InterferenceResult, console: Console) -> None:
    """The findings first, then the course over the loads and the components."""
    end = result.curve[-1]
    loads = counted(end.loads, "load")
    console.print(f"Stress and strength: {result.title}", style="bold")
    console.print(f"The reliability after {loads} is {_reliability(end.system.failure_probability)}.")
    console.print(
        f"A Monte Carlo check with {DRAWS:,} gearboxes gives {result.simulated_reliability:.6f} "
        f"± {result.standard_error:.6f} (seed {result.seed})."
    )
    if result.tracked:
        console.print(_tracked_note(result.tracked))
    console.print("", _by_loads(result), "")
    console.print(f"Components, after {loads}", style="bold")
    console.print(_components(result))


def _point_json(point: Point) -> dict[str, float]:
    return {
        "loads": point.loads,
        **point.system._asdict(),
        "independent_reliability": 1 - point.independent_failure_probability,
        "weakest_link_reliability": point.weakest_link.reliability,
    }


def _tracked_note(load: TrackedLoad) -> str:
    return (
        f"Each load is drawn from {load.turbine}'s torque over {load.producing_hours:,.0f} producing hours: "
        f"{load.mean_knm:,.0f} ± {load.std_knm:,.0f} kNm.\nThese are means over an interval, and none above "
        f"{load.highest_measured_knm:,.0f} kNm was measured.\nGusts, stops and grid faults reach higher, and are not "
        "in the result."
    )


def _by_loads(result: InterferenceResult) -> Table:
    table = text_table([], ["Loads", "Reliability", "If independent", "Weakest link", "Failure rate per load"])
    for point in result.curve:
        failures = (
            point.system.failure_probability,
            point.independent_failure_probability,
            point.weakest_link.failure_probability,
        )
        table.add_row(f"{point.loads:,}", *map(_reliability, failures), f"{point.system.failure_rate:.2e}")
    return table


def _components(result: InterferenceResult) -> Table:
    table = text_table(["Component"], ["Count", "Stress, MPa", "Strength, MPa", "Reliability of one"])
    for (name, part), unit in zip(result.parts.items(), result.curve[-1].units, strict=True):
        stress = f"{part.stress_mean:.1f} ± {part.stress_std:5.1f}"
        strength = f"{part.strength_mean:.1f} ± {part.strength_std:5.1f}"
        table.add_row(name, str(part.count), stress, strength, _reliability(unit.failure_probability))
    return table


def _reliability(failure_probability: float) -> str:
    """A reliability so near 1 that six places would hide it is shown by its distance from 1."""
    if failure_probability < 1e-15:
        return "> 1 − 1e-15"
    if failure_probability < 1e-5:
        return f"1 − {failure_probability:.1e}"
    return f"{1 - failure_probability:.6f}"
