"""What the gearbox and design commands share in their printed output."""

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from gearwatch.daemon.gearbox.model import Gearbox

_LINE_WIDTH = 110


def text_table(labels: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Columns of names, then columns of numbers. A narrow terminal folds a cell, and never cuts one short."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in labels:
        table.add_column(heading, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def paragraph(text: str, width: int) -> str:
    """Text in lines that are short enough to read."""
    return textwrap.fill(text, min(width, _LINE_WIDTH), break_on_hyphens=False, break_long_words=False)


def not_covered_text(gearboxes: Sequence[Gearbox]) -> str:
    """The failure modes that any of the gearboxes leaves out, by class."""
    by_class: dict[str, list[str]] = {}
    for entry in dict.fromkeys(entry for gearbox in gearboxes for entry in gearbox.not_covered):
        mode, _, element_class = entry.removesuffix(")").rpartition(" (")
        by_class.setdefault(element_class, []).append(mode)
    classes = [f"Class {element_class}: {', '.join(modes)}." for element_class, modes in sorted(by_class.items())]
    return " ".join(["Not covered: misalignment, loads other than torque, and these modes of VDMA 23904.", *classes])
