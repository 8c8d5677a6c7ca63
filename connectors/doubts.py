"""Signs in a file that its source's settings are wrong."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from gearwatch.connectors.date_text.words import UTC_LETTERS, zone_letters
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

__all__ = ["duration", "heading_doubts", "spacing_doubt", "stated_zone", "zone_setting"]

_ZONE_LABELS = (
    *("Time zone", "Timezone", "Zeitzone", "Fuseau horaire", "Zona horaria"),
    *("Fuso horário", "Fuso orario", "Tidszone", "时区"),
)
_ZONE_IN_NAME = re.compile(
    r"(?<![A-Za-z])(?:(?P<utc>(?i:UTC|GMT)(?: ?[+-][\d:]+)?)|(?:Africa|America|Asia|Australia|Europe)/\w+|"
    rf"{'|'.join(letters for letters in zone_letters('UTC') if letters not in ('Z', 'UT', 'MET', 'WEST'))})(?![A-Za-z])"
)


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
    if (zone := stated_zone(heading, layout.time)) and not _agree(zone, spec.timezone):
        yield f"The file gives its zone as {quoted(zone)}, but it is read as {spec.timezone}. Check `timezone`."
    if layout.left_out:
        yield f"The ids {quoted(', '.join(layout.left_out))} lack some of the columns, and are left out."


def stated_zone(heading: Heading, time: int) -> str | None:
    """The zone that a line above the header states, or the name of the time column, which stands at `time`."""
    if stated := next(filter(None, map(heading.stated, _ZONE_LABELS if heading.preamble else ())), None):
        return stated
    name = f"{heading.names[time]} {heading.unit_cell(time)}" if time < len(heading.names) else ""
    match = _ZONE_IN_NAME.search(name)
    return match and (match[0].upper() if match["utc"] else match[0])


def zone_setting(stated: str) -> str | None:
    """The `timezone` for a zone as a file states it. Letters that are no zone's name stand for their offset."""
    with suppress(ValueError):
        zone_named(stated)
        return "UTC" if stated.upper() in UTC_LETTERS else stated
    minutes = zone_letters("UTC").get(stated.upper())
    return None if minutes is None else f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def _agree(stated: str, timezone: str) -> bool:
    """Whether a file's zone fits the source's. CET may mean that offset all year, or a zone that has it in winter."""
    if stated.upper() not in UTC_LETTERS and (minutes := zone_letters(timezone).get(stated.upper())) is not None:
        return timedelta(minutes=minutes) in _offsets(timezone)
    return (zone := zone_setting(stated)) is not None and _offsets(zone) == _offsets(timezone)


def _offsets(zone: str) -> list[timedelta | None]:
    """A zone's offsets in winter and in summer."""
    return [datetime(2021, month, 1, tzinfo=zone_named(zone)).utcoffset() for month in (1, 7)]
