"""The inspection study as a chart."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gearwatch.daemon.figures import PALETTE, figure_file
from gearwatch.daemon.studies.inspection.study import InspectionResult, reliability_index
from gearwatch.kernels.crack_simulation import Estimate


def draw(result: InspectionResult, path: Path) -> None:
    """Failure probability and reliability index over the years, and the sensitivities."""
    with figure_file(path, (12, 7)) as figure:
        axes = figure.subplot_mosaic("ps;is")
        figure.suptitle(f"Pitting: {result.title}", x=0.01, ha="left", fontweight="bold")
        _over_years(axes["p"], axes["i"], result)
        _sensitivity(axes["s"], result)


def _over_years(probability: Axes, index: Axes, result: InspectionResult) -> None:
    years = [year.year for year in result.years]
    courses: dict[str, list[Estimate]] = {"not inspected": [year.uninspected for year in result.years]}
    if result.every_years:
        courses[f"inspected every {result.every_years:g} y"] = [year.planned for year in result.years]
    for (label, course), colour in zip(courses.items(), PALETTE, strict=False):
        percent, error = 100 * np.array(course).T
        probability.plot(years, percent, ".-", color=colour, label=label)
        probability.fill_between(years, percent - 2 * error, percent + 2 * error, color=colour, alpha=0.2, lw=0)
        indices = np.array([reliability_index(estimate.value) for estimate in course], dtype=float)
        index.plot(years, indices, ".-", color=colour, label=label)
    form = np.array([year.form_index for year in result.years], dtype=float)
    index.plot(years, form, "--", color=PALETTE[0], label="not inspected, by FORM")
    if result.interval and result.interval.needs_inspection:
        probability.axhline(100 * result.interval.target, color=PALETTE[-1], linestyle=":", label="target")
    probability.set(title="Failure probability, with two standard errors", ylabel="%", ylim=(0, None))
    index.set(title="Reliability index", xlabel="Years of service")
    for axes in probability, index:
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.legend()


def _sensitivity(axes: Axes, result: InspectionResult) -> None:
    rows = np.arange(len(result.variants))
    bars = {
        "not inspected": [100 * variant.uninspected.value for variant in result.variants],
        f"inspected every {result.variant_every_years:g} y": [100 * each.inspected.value for each in result.variants],
    }
    for (label, percent), offset, colour in zip(bars.items(), (-0.2, 0.2), PALETTE, strict=False):
        axes.barh(rows + offset, percent, height=0.38, color=colour, label=label)
        axes.axvline(percent[0], color=colour, linewidth=0.8)
    axes.set_yticks(rows, [variant.change for variant in result.variants])
    axes.set(title=f"Sensitivity: failure probability after {len(result.years)} y", xlabel="%")
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=2)
