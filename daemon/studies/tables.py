"""The look of the studies' tables."""

from rich import box
from rich.table import Table


def number_table(*headers: str, named: bool = False) -> Table:
    """Columns of numbers. If the rows are `named`, the first column holds text."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, header in enumerate(headers):
        table.add_column(header, justify="left" if named and position == 0 else "right", overflow="fold")
    return table
