"""Signs that a gearbox's description is incomplete, or does not fit the turbine."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

from gearwatch.daemon.gearbox.component_tables import BearingTable
from gearwatch.daemon.gearbox.description import Description, read_description
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.gearbox.presets import preset_files
from gearwatch.daemon.wording import listed

_LEAST_PER_STAGE = 2
"""No stage has fewer bearings, or fewer gears."""
_FAR_SIZE = 3.3
"""A turbine of so many times more or less power has another kind of gearbox."""
_TIP_SPEEDS = (300, 1500)
"""Rated rpm × √(rated kW). Blade tips run about equally fast on all sizes, which puts real turbines near 700."""


def undescribed_stages(stages: Sequence[str], parts: Sequence[tuple[str, str | None, int]]) -> Iterator[str]:
    """A warning of the stages that lack bearings or gears. Each of `parts` is one of those words, a stage and a count.

    Parts that name no stage fill the gaps if there are enough of them, as in a parts count.
    """
    gaps = []
    for what in ("bearings", "gears"):
        lacking = [stage for stage in stages if not any(part[:2] == (what, stage) for part in parts)]
        unplaced = sum(count for kind, stage, count in parts if (kind, stage) == (what, None))
        if unplaced < _LEAST_PER_STAGE * len(lacking):
            gaps.append(f"no {what} in stage{'s' * (len(lacking) > 1)} {listed(lacking, len(lacking))}")
    if gaps:
        yield (
            f"The gearbox file describes {', and '.join(gaps)}. Those parts count as never failing, so the life is too "
            "long and the risk too low. Add them, each with its `stage` and at least a `reliability`, or start from a "
            "preset with `based_on`."
        )


def rating_doubts(gearbox: Gearbox, assumed_for_kw: float | None) -> Iterator[str]:
    """Warnings of a rating that no turbine has, or far from `assumed_for_kw`, for which the guesses were made."""
    power_kw, speed_rpm = gearbox.rated_power_kw, gearbox.rated_speed_rpm
    if not _TIP_SPEEDS[0] < speed_rpm * math.sqrt(power_kw) < _TIP_SPEEDS[1]:
        yield (
            f"No real turbine gives {power_kw:,.0f} kW at a rotor speed of {speed_rpm:g} rpm. Check the gearbox's "
            "rating, the power's unit, and which shaft the speed is measured on."
        )
    if assumed_for_kw and gearbox.assumed and not 1 / _FAR_SIZE < power_kw / assumed_for_kw < _FAR_SIZE:
        yield (
            f"The gearbox's assumed parts are scaled from {round(assumed_for_kw, -1):,.0f} to {power_kw:,.0f} kW. "
            "A gearbox of that size is built differently, so the figures mean little. Check the rating and the power's "
            "unit, and choose a nearer preset or describe the gearbox."
        )


def unmarked_copy(description: Description) -> Iterator[str]:
    """A note on a file that has most of a preset's rated bearings, and does not say whether they are assumed."""
    unmarked = [table for table in description.components if table.assumed is None]
    if not unmarked or "assumed" in description.header.model_fields_set:
        return
    if any(sum(table in unmarked for table in bearings) > len(bearings) / 2 for bearings in _rated_in_presets()):
        yield (
            "The gearbox file's bearings are those of a preset, but count as this gearbox's own. Begin the file with "
            "`assumed = true` if they were copied, and else with `assumed = false`."
        )


@cache
def _rated_in_presets() -> list[list[BearingTable]]:
    presets = (read_description(path, name).components for name, path in preset_files().items())
    return [[t for t in tables if isinstance(t, BearingTable) and t.dynamic_rating_kn] for tables in presets]
