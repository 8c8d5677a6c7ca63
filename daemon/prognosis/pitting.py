"""The probability that a tracked gear has pitted, from its own loads and inspections."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from gearwatch.daemon.settings.pitting import CYCLES_PER_EXPOSURE, TrackedPitting
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.crack_updating import Record, critical_probability, tabulate

_tables = lru_cache(maxsize=16)(tabulate)


class Inspection(NamedTuple):
    """An inspection that found nothing, or else a crack, which was repaired."""

    exposure: Floats
    """The damage under `TrackedPitting.laws` from when the gear was new until the inspection."""
    repaired: bool


def pitting_probability(model: TrackedPitting, exposure: Floats, inspections: Sequence[Inspection]) -> float:
    """The probability that the crack has become critical, given the inspections since the gear was new.

    `exposure` is the damage under `model.laws` since then. Inspections at one exposure count in the order given.
    """
    load_per_exposure = CYCLES_PER_EXPOSURE * model.contact_pressure_mpa**model.crack.exponent
    records = [Record(load_per_exposure * float(each.exposure[0]), each.repaired) for each in inspections]
    records.sort(key=lambda record: record.load)
    load = max([load_per_exposure * float(exposure[0]), *(record.load for record in records)])
    return critical_probability(_tables(model.crack), load, records)
