"""The inspection study as tables and as JSON."""

import math

from rich.console import Console
from rich.table import Table

from gearwatch.daemon.studies.inspection.study import (
    DRAWS,
    SHORTEST_INTERVAL_MONTHS,
    InspectionResult,
    Interval,
    reliability_index,
)
from gearwatch.daemon.terminal import text_table
from gearwatch.kernels.crack_simulation import Estimate


def as_json(result: InspectionResult) -> dict[str, object]:
    """The result, with yearly values keyed by the whole year."""
    years = {str(year.year): year for year in result.years}
    return {
        "case": result.title,
        "seed": result.seed,
        "draws": DRAWS,
        "every_years": result.every_years,
        "inspections": result.inspections,
        "expected_repairs": result.expected_repairs,
        "failure_probability": {key: year.planned.value for key, year in years.items()},
        "standard_error": {key: year.planned.standard_error for key, year in years.items()},
        "reliability_index": {key: reliability_index(year.planned.value) for key, year in years.items()},
        "uninspected_failure_probability": {key: year.uninspected.value for key, year in years.items()},
        "form_reliability_index": {key: year.form_index for key, year in years.items()},
        "importance": result.importance,
        "longest_interval": _interval_json(result.interval) if result.interval else None,
        "sensitivity": [
            {
                "change": variant.change,
                "reliability_index": reliability_index(variant.uninspected.value),
                "failure_probability": variant.uninspected.value,
                "standard_error": variant.uninspected.standard_error,
                "every_years": result.variant_every_years,
                "inspected_failure_probability": variant.inspected.value,
                "inspected_standard_error": variant.inspected.standard_error,
            }
            for variant in result.variants
        ],
    }


def print_tables(result: InspectionResult, console: Console) -> None:
    """The findings first, then the years and the sensitivities."""
    console.print(f"Pitting: {result.title}", style="bold")
    for line in _findings(result):
        console.print(line)
    console.print("", _by_year(result), "")
    console.print(f"Sensitivity, after {len(result.years)} y", style="bold")
    console.print(_sensitivity(result), "")
    if result.importance:
        shares = ", ".join(f"{key} {share * 100:.0f} %" for key, share in result.importance.items() if share >= 0.03)
        console.print(f"Shares of the uncertainty, by FORM: {shares}.")
    console.print(f"± is the simulation's standard error (seed {result.seed}). FORM's index is an approximation.")


def _interval_json(interval: Interval) -> dict[str, object]:
    return {
        "target_probability": interval.target,
        "needs_inspection": interval.needs_inspection,
        "years": interval.months / 12 if interval.months else None,
        "failure_probability": interval.probability.value,
        "standard_error": interval.probability.standard_error,
    }


def _findings(result: InspectionResult) -> list[str]:
    end = result.years[-1]
    lines = [f"Without inspections, {_percent(end.uninspected.value)} of gears fail within {end.year} y."]
    if result.every_years:
        lines.append(
            f"Inspected every {result.every_years:g} y, {_percent(end.planned.value)} fail. "
            f"Inspections: {result.inspections}. Expected repairs: {result.expected_repairs:.2f}."
        )
    if result.interval:
        lines.append(_advice(result.interval))
    return lines


def _advice(interval: Interval) -> str:
    target, reached = f"{interval.target * 100:g} %", _percent(interval.probability.value)
    if not interval.needs_inspection:
        return f"The target of {target} is kept without inspections."
    if interval.months is None:
        return f"The target of {target} is out of reach: inspected every {SHORTEST_INTERVAL_MONTHS} mo, {reached} fail."
    parts = zip(divmod(interval.months, 12), ("y", "mo"), strict=True)
    span = " ".join(f"{count} {unit}" for count, unit in parts if count)
    return f"The longest interval that keeps the target of {target} is {span}: {reached} fail."


def _by_year(result: InspectionResult) -> Table:
    inspected = [f"Inspected every\n{result.every_years:g} y", "Index"] if result.every_years else []
    table = text_table([], ["Year", "Failure probability,\nnot inspected", "Index", "Index by\nFORM", *inspected])
    for year in result.years:
        planned = _cells(year.planned) if result.every_years else ()
        table.add_row(str(year.year), *_cells(year.uninspected), _index(year.form_index), *planned)
    return table


def _sensitivity(result: InspectionResult) -> Table:
    inspected = f"Inspected every\n{result.variant_every_years:g} y"
    table = text_table(["Change"], ["Not inspected", "Index", inspected, "Index"])
    for variant in result.variants:
        table.add_row(variant.change, *_cells(variant.uninspected), *_cells(variant.inspected))
    return table


def _cells(estimate: Estimate) -> tuple[str, str]:
    if estimate.value == 0:
        return "none in the sample", "–"
    percent, error = 100 * estimate.value, 100 * estimate.standard_error
    places = max(2 - math.floor(math.log10(percent)), 2)
    text = f"{percent:.{places}f} ± {error:.{places}f} %" if places <= 6 else f"{percent:.1e} ± {error:.0e} %"
    return text, _index(reliability_index(estimate.value))


def _index(index: float | None) -> str:
    return "–" if index is None else f"{index:.2f}"


def _percent(probability: float) -> str:
    return f"{probability * 100:.3g} %"
