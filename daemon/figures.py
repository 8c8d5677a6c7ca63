"""The look that all charts share, and saving one to a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from gearwatch.daemon.errors import SettingsError

# The palette of Okabe and Ito, which readers with a colour-vision deficiency can tell apart.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_FORMATS = (".png", ".svg", ".pdf")


@contextmanager
def chart_style() -> Iterator[None]:
    """Draw in gearwatch's style. Names stay text: a `$` does not start a formula."""
    with matplotlib.rc_context():
        matplotlib.rc("axes", grid=True, axisbelow=True, edgecolor="#9aa3ad", titlelocation="left")
        matplotlib.rc("axes", prop_cycle=f"cycler(color={list(PALETTE)})")
        matplotlib.rc("axes.spines", top=False, right=False)
        matplotlib.rc("grid", color="#e6e9ed")
        matplotlib.rc("legend", frameon=False)
        matplotlib.rc("text", parse_math=False)
        yield


@contextmanager
def figure_file(path: Path, size_inches: tuple[float, float] = (8, 5)) -> Iterator[Figure]:
    """A figure to draw on, which is then saved to `path`."""
    if path.suffix.lower() not in _FORMATS:
        raise SettingsError(f"{path}: cannot draw to this kind of file. End its name in {', '.join(_FORMATS)}.")
    with chart_style():
        figure = Figure(figsize=size_inches, layout="constrained", dpi=150)
        yield figure
        try:
            figure.savefig(path)
        except OSError as error:
            raise SettingsError(f"{path}: {error.strerror}. Choose a folder that you can write to.") from None


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers. Its usual labels are formulas, which `chart_style` turns off."""
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())
