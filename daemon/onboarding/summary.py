"""What would be tracked of each turbine, by the ledger's own rules."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gearwatch.connectors.samples import Samples
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.loads import Operation, stretches
from gearwatch.daemon.store.rows import Rows, collapse, concatenate, differ_clearly
from gearwatch.daemon.units import HOUR_S, SECOND_US

_MANY_CONFLICTS = 0.02


@dataclass(frozen=True)
class Summary:
    """One turbine's record."""

    start_us: int
    end_us: int
    measured_s: float
    energy_kwh: float
    peak_kw: float
    rated_kw: float

    @property
    def coverage(self) -> float:
        """The share of the period that is measured."""
        return self.measured_s * SECOND_US / (self.end_us - self.start_us)

    @property
    def capacity_factor(self) -> float | None:
        """The mean power of the measured time, as a share of rated."""
        return self.energy_kwh * HOUR_S / self.measured_s / self.rated_kw if self.measured_s else None


def by_turbine(samples: Iterable[Samples]) -> dict[str, Rows]:
    """Each turbine's rows by time, with those of one sample still apart."""
    parts: dict[str, list[Rows]] = {}
    for part in samples:
        parts.setdefault(part.turbine, []).append(Rows.of(part, origin=0))
    joined = {turbine: concatenate(own) for turbine, own in sorted(parts.items())}
    return {turbine: rows.sorted_by(rows.origin) for turbine, rows in joined.items()}


def merged(rows: Rows) -> Rows:
    """One row for each sample."""
    return collapse(rows, rows.repeats)


def conflicts(rows: Rows) -> int:
    """How many rows clearly differ in a load from the one before, which has the same time."""
    later = np.flatnonzero(rows.repeats)
    return int(np.count_nonzero(differ_clearly(rows[later - 1], rows[later])))


def conflict_warnings(count: int, rows: int) -> list[str]:
    """A warning if the conflicts among so many rows are many."""
    if count <= _MANY_CONFLICTS * rows:
        return []
    return [
        f"{count:,} rows differ from another row of the same turbine and time, and only one of each would count. "
        "Check what names the turbine, and that the time is complete."
    ]


def summarise(rows: Rows, gearbox: Gearbox) -> Summary:
    """The record that some merged rows make on a gearbox."""
    edges_us = np.array([rows.start_us[0], (rows.start_us + rows.interval_us).max()])
    pieces = stretches(Operation(rows, gearbox, checked=True), edges_us)
    seconds, power_kw = (pieces.end_us - pieces.start_us) / SECOND_US, pieces.power * gearbox.rated_power_kw
    energy_kwh, peak_kw = float(power_kw @ seconds) / HOUR_S, float(power_kw.max(initial=0))
    return Summary(
        int(edges_us[0]), int(edges_us[1]), float(seconds.sum()), energy_kwh, peak_kw, gearbox.rated_power_kw
    )
