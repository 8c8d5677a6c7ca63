"""The look that all printed tables share."""

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

_LINE_WIDTH = 110


def text_table(labels: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[str]] = ()) -> Table:
    """Columns of names, then columns of numbers. A narrow terminal folds a cell, and never cuts one short."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in labels:
        table.add_column(heading, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def facts_grid(facts: Iterable[tuple[str, str]]) -> Table:
    """Names, each beside its value."""
    grid = Table.grid(padding=(0, 3))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for fact in facts:
        grid.add_row(*fact)
    return grid


def paragraph(text: str, width: int) -> str:
    """Text in lines that are short enough to read."""
    return textwrap.fill(text, min(width, _LINE_WIDTH), break_on_hyphens=False, break_long_words=False)
