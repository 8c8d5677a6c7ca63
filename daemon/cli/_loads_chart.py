"""The chart of `gearwatch loads`."""

import textwrap
from pathlib import Path

from matplotlib.ticker import StrMethodFormatter

from gearwatch.daemon.explain import LoadDistribution
from gearwatch.daemon.figures import figure_file

_LINE_WIDTH = 125


def draw_distribution(found: LoadDistribution, path: Path) -> None:
    """Draw the hours and the revolutions under load. The period, its coverage and the notes stand on the chart."""
    loaded = found.table[1:]
    lower, width = loaded["torque_from_knm"], loaded["torque_to_knm"] - loaded["torque_from_knm"]
    with figure_file(path, (8, 6.5)) as figure:
        above, below = figure.subplots(2, sharex=True)
        for axes, column, title in (
            (above, "hours", "Load duration"),
            (below, "revolutions", "Revolutions of the rotor"),
        ):
            axes.bar(lower, loaded[column], width, align="edge", edgecolor="white", linewidth=0.4)
            axes.axvline(found.rated_torque_knm, color="#555555", linestyle="--", label="Rated torque")
            axes.set(title=title, ylabel=column.capitalize(), xlim=(0, None))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.8g}"))
        above.legend(loc="upper center")
        below.set_xlabel("Torque on the rotor shaft (kNm)")
        figure.suptitle(textwrap.fill(found.summary, 95), x=0.01, ha="left", fontsize="medium")
        figure.supxlabel(textwrap.fill(" ".join(found.notes), _LINE_WIDTH), x=0.01, ha="left", fontsize="small")
