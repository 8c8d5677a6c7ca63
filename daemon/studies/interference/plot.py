"""The interference study as a chart."""

from pathlib import Path

from gearwatch.daemon.figures import PALETTE, figure_file, plain_log_ticks
from gearwatch.daemon.studies.interference.study import InterferenceResult


def draw(result: InterferenceResult, path: Path) -> None:
    """Reliability between its bounds, and the failure rate, over the number of loads."""
    curve = result.curve
    loads = [point.loads for point in curve]
    with figure_file(path, (11, 4.5)) as figure:
        axes = figure.subplot_mosaic("rf")
        reliability, rate = axes["r"], axes["f"]
        turbine = f", under the torque of {result.tracked.turbine}" if result.tracked else ""
        figure.suptitle(f"Stress and strength: {result.title}{turbine}", x=0.01, ha="left", fontweight="bold")

        reliability.plot(loads, [point.system.reliability for point in curve], ".-", lw=2, label="shared load")
        independent = [1 - point.independent_failure_probability for point in curve]
        reliability.plot(loads, independent, ".--", label="if independent")
        reliability.plot(loads, [point.weakest_link.reliability for point in curve], ".:", label="weakest link")
        reliability.errorbar(
            loads[-1],
            result.simulated_reliability,
            2 * result.standard_error,
            fmt="o",
            color=PALETTE[-1],
            fillstyle="none",
            label="Monte Carlo, two standard errors",
        )
        reliability.ticklabel_format(axis="y", useOffset=False)
        reliability.set(title="Reliability")
        reliability.legend()

        rates = [point.system.failure_rate for point in curve]
        rate.plot(loads, rates, ".-")
        rate.set(title="Failure rate per load", ylim=(0, None))
        rate.yaxis.set_major_formatter("{x:g}")
        for panel in reliability, rate:
            panel.set(xscale="log", xlabel="Loads")
            plain_log_ticks(panel.xaxis)
