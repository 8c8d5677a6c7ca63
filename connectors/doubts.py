"""Signs in a file that its source's settings are wrong."""

import re
from collections.abc import Iterator
from datetime import datetime

from gearwatch.connectors.heading import Heading
from gearwatch.connectors.layout import Layout
from gearwatch.connectors.spacing import duration, spacing_doubt
from gearwatch.connectors.spec import (
    ENERGY_UNITS,
    POWER_UNITS,
    SPEED_UNITS,
    TEMPERATURE_UNITS,
    TORQUE_UNITS,
    ReadSpec,
    zone_named,
)
from gearwatch.connectors.table import quoted
from gearwatch.connectors.units import stated_unit

__all__ = ["duration", "heading_doubts", "spacing_doubt"]


def heading_doubts(spec: ReadSpec, heading: Heading, layout: Layout) -> Iterator[str]:
    """Where the heading states another unit or zone than the settings."""
    signals = next(iter(layout.signals.values()), {})
    for column, position in signals.items():
        unit = stated_unit(heading.names[position], heading.unit_cell(position))
        kinds = (POWER_UNITS | ENERGY_UNITS, TORQUE_UNITS, SPEED_UNITS, TEMPERATURE_UNITS)
        if unit != column.unit and not column.scale and any(unit in kind and column.unit in kind for kind in kinds):
            yield (
                f"The header gives {quoted(heading.names[position])} in {unit}, but it is read in {column.unit}. "
                "Check its `unit`."
            )
    time_name = (
        f"{heading.names[layout.time]} {heading.unit_cell(layout.time)}" if layout.time < len(heading.names) else ""
    )
    in_name = re.search(r"(?<![a-z])(?:UTC|GMT)(?:[+-][\d:]+)?(?![a-z])", time_name, re.IGNORECASE)
    zone = heading.stated("Time zone") or heading.stated("Timezone") or (in_name[0].upper() if in_name else None)
    if zone and _offsets(zone) != _offsets(spec.timezone):
        yield f"The file gives its zone as {quoted(zone)}, but it is read as {spec.timezone}. Check `timezone`."
    if layout.left_out:
        yield f"The ids {quoted(', '.join(layout.left_out))} lack some of the columns, and are left out."


def _offsets(name: str) -> object:
    """A zone's offsets in winter and in summer, or its name if that is not known."""
    try:
        return [datetime(2021, month, 1, tzinfo=zone_named(name)).utcoffset() for month in (1, 7)]
    except ValueError:
        return name
