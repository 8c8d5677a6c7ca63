"""How a file would be read, without storing anything."""

import os
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gearwatch.connectors.glimpse import glimpses
from gearwatch.connectors.layout import hints_of
from gearwatch.connectors.reading import Reading, TableRead
from gearwatch.connectors.samples import RefusedError, Samples, SkippedError
from gearwatch.connectors.spec import ReadSpec
from gearwatch.daemon.ledger.loads import Operation
from gearwatch.daemon.onboarding.summary import conflict_warnings, conflicts
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.store.files import Outcome
from gearwatch.daemon.store.rows import Rows, collapse, count_duplicates
from gearwatch.daemon.tracking.plausibility import Plausibility
from gearwatch.kernels import operation
from gearwatch.kernels.arrays import Ints

_FIRST_SAMPLES = 5
_GAPS = {
    operation.NO_LOAD: "no load",
    operation.NO_SPEED: "no speed",
    operation.TORQUE_TOO_HIGH: "implausible torque",
    operation.SPEED_TOO_HIGH: "implausible speed",
}


class Hole(NamedTuple):
    """One turbine's time without rows."""

    turbine: str
    total_us: int
    longest_us: int
    longest_from_us: int


@dataclass
class Preview:
    """What became of one file under one source's settings."""

    outcome: Outcome = "read"
    reason: str | None = None
    dialect: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    """By what they are read as."""
    header: tuple[str, ...] = ()
    first: tuple[str, Rows] | None = None
    spans_us: dict[str, tuple[int, int]] = field(default_factory=dict)
    """By turbine, the start of its first sample and the end of its last."""
    rows: Counter[str] = field(default_factory=Counter)
    gaps: Counter[str] = field(default_factory=Counter)
    """The accepted samples that would count as gaps, unless other files complete them."""
    warnings: list[str] = field(default_factory=list)
    holes: list[Hole] = field(default_factory=list)
    """For each turbine that has any, the time without rows between its first and its last."""
    conflicts: int = 0
    """The duplicates that differ from the row that they repeat."""


def preview(path: str, spec: ReadSpec, park: Park) -> Preview:
    """Read a whole file as the tracker would."""
    result, plausibility = Preview(), Plausibility()
    reading = Reading(path, spec, now_us=time.time_ns() // 1000, settled=True)
    starts_us: defaultdict[str, list[Ints]] = defaultdict(list)
    try:
        with reading:
            for samples in (samples for batch in reading for samples in batch):
                plausibility.add_corrected(samples, park, os.path.relpath(path, park.folder))
                _note(result, samples, park)
                starts_us[samples.turbine].append(samples.start_us)
        holes = (_hole(turbine, np.concatenate(parts), spec.interval_us) for turbine, parts in starts_us.items())
        result.holes = [hole for hole in holes if hole]
        result.rows += reading.account.dropped
        result.warnings = [*reading.account.warnings, *(f"{part}: {reason}" for part, reason in reading.skipped)]
        result.warnings += conflict_warnings(result.conflicts, reading.account.rows)
        _describe(result, reading.tables[0], spec)
        plausibility.check()
    except (RefusedError, SkippedError) as error:
        result.outcome, result.reason = "refused" if isinstance(error, RefusedError) else "skipped", str(error)
        with suppress(RefusedError):
            for table in [] if result.dialect else glimpses(path, hints_of(spec))[:1]:
                result.dialect, result.header = table.dialect, table.heading.names
    return result


def _note(result: Preview, samples: Samples, park: Park) -> None:
    rows = Rows.of(samples, origin=0)
    duplicates = count_duplicates(rows, rows.repeats)
    result.rows.update(accepted=len(rows) - duplicates, duplicate=duplicates)
    result.conflicts += conflicts(rows)
    rows = collapse(rows, rows.repeats)
    first_us, end_us = int(rows.start_us[0]), int(rows.start_us[-1]) + samples.interval_us
    before = result.spans_us.get(samples.turbine, (first_us, end_us))
    result.spans_us[samples.turbine] = min(before[0], first_us), max(before[1], end_us)
    result.first = result.first or (samples.turbine, rows[:_FIRST_SAMPLES])
    verdicts = Operation(rows, park.plan_for(samples.turbine).chapter_at(first_us).gearbox, checked=True).verdict
    result.gaps += Counter({reason: int(np.count_nonzero(verdicts == verdict)) for verdict, reason in _GAPS.items()})


def _hole(turbine: str, start_us: Ints, interval_us: int) -> Hole | None:
    start_us = np.unique(start_us)
    missing_us = np.diff(start_us) - interval_us
    missing_us[missing_us < interval_us / 2] = 0  # A stamp that comes a little late leaves out no row.
    if not missing_us.any():
        return None
    longest = missing_us.argmax()
    return Hole(turbine, int(missing_us.sum()), int(missing_us[longest]), int(start_us[longest]) + interval_us)


def _describe(result: Preview, read: TableRead, spec: ReadSpec) -> None:
    cleaner, layout = read.cleaner, read.cleaner.layout
    result.dialect = ({"part": read.member} if read.member else {}) | read.table.dialect
    if read.table.dialect["format"] == "text":
        result.dialect["decimal mark"] = "comma" if cleaner.numbers.mark == "," else "point"
    result.dialect["dates"] = cleaner.clock.form
    roles = {"time": layout.time, "date": layout.date, "turbine": layout.turbine, "tag": layout.tag}
    result.columns = {role: f'"{cleaner.names[at]}"' for role, at in roles.items() if at is not None}
    result.columns["time"] += "".join(f' with "{name}"' for name in spec.time_parts)
    result.columns["time"] += f", the {spec.stamp} of an interval, in {spec.timezone} unless it has an offset"
    found = {column for signals in layout.signals.values() for column in signals}
    for column in spec.columns:
        there = column in found or layout.tag is not None
        result.columns[column.signal] = f'"{column.name}"' + (f" in {column.unit}" if there else " is not in this file")
