"""What a report says of its data's quality."""

from collections.abc import Iterator, Mapping

import numpy as np

from gearwatch.daemon.monthly._damage import WELL_COVERED, Measurement
from gearwatch.daemon.page._content import data_losses, turbine_warnings
from gearwatch.daemon.prognosis.remarks import ignored_values, unusable_samples
from gearwatch.daemon.results import Status
from gearwatch.daemon.wording import listed

_MOST_WARNINGS = 4


def quality_remarks(measured: Mapping[str, Measurement | None], today: Status) -> Iterator[tuple[str, str]]:
    """Each remark, after its level. The gaps and faults are the period's; the warnings are those that stand today."""
    known = {name: own for name, own in measured.items() if own}
    coverage = sum(own.coverage for own in known.values()) / len(measured)
    yield "", f"On average, {100 * coverage:.1f} % of the time was measured."
    if silent := [name for name in measured if name not in known]:
        yield "warn", f"No data from {listed(silent)}."
    if short := [f"{name} ({100 * own.coverage:.0f} %)" for name, own in known.items() if own.coverage < WELL_COVERED]:
        yield "warn", f"The damage of {listed(short)} is that of only a part of the period."
    for name, counts in (("left out", unusable_samples), ("used without a faulty value", ignored_values)):
        faults = counts(np.sum([own.tallies for own in known.values()], axis=0))
        if text := ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in faults.items() if count):
            yield "", f"Samples {name}: {text}."
    if losses := list(data_losses(today)):
        yield "bad", f"Data may be missing: {' and '.join(losses)}. `gearwatch status` says why."
    warnings = [*today.get("warnings", ()), *turbine_warnings(today)]
    yield from (("warn", text) for text in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield "warn", f"`gearwatch status` has {len(warnings) - _MOST_WARNINGS} more."
