"""How large a file may be. Each limit lies well above real exports, and stops a broken one early."""

from gearwatch.connectors.samples import Need, RefusedError

LINE_BYTES = 2**20
HEADING_LINES = 1000
COLUMNS = 20_000
TURBINES = 2000
UNPACKED_BYTES = 64 * 2**30
PACKING_RATIO = 500
"""Holds for what unpacks to more than `ANY_RATIO_BYTES`. Exports reach about 100, and one repeated byte 1000."""
ANY_RATIO_BYTES = 128 * 2**20
NESTED_ARCHIVES = 3
HELD_BYTES = 2**30
"""For what cannot be streamed: a workbook, or a Parquet or zip file within an archive."""
SHEET_CELLS = 50_000_000


def check_columns(count: int) -> None:
    """Refuse a table that is too wide."""
    if count > COLUMNS:
        raise RefusedError(f"it has {count:,} columns, and the limit is {COLUMNS:,}. Export fewer signals to a file.")


def check_turbines(count: int) -> None:
    """Refuse a table that names too many turbines."""
    if count > TURBINES:
        message = f"it names over {TURBINES:,} turbines, the limit. Check which column holds their ids."
        raise RefusedError(message, need=Need("columns.turbine"))


def check_heading(lines_above: int) -> None:
    """Refuse a table whose header comes too late."""
    if lines_above > HEADING_LINES:
        raise RefusedError(f"it has more lines above its header than the limit of {HEADING_LINES:,}. Remove some.")


def check_size(size: int, limit: int) -> None:
    """Refuse a file that unpacks to too many bytes."""
    if size > limit:
        raise RefusedError(
            f"it unpacks to more than {limit / 2**20:,.0f} MiB, the limit for such a file. "
            "If it is a real export, unpack it or split it into shorter periods."
        )
