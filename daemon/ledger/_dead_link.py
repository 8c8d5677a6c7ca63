"""Telling the zeros that a dead link writes from a turbine at rest."""

import numpy as np

from gearwatch.connectors.samples import LOAD_SIGNALS
from gearwatch.connectors.spec import TEMPERATURE_UNITS, UNIT_ZEROS
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.units import DAY_US
from gearwatch.kernels.arrays import Bools, Floats

_LARGEST_STEPS_K = {"oil_temperature_c": 10.0, "bearing_temperature_c": 10.0, "ambient_temperature_c": 4.0}
"""From one sample to the next, no temperature of a standing turbine changes by more."""
_ZEROS_C = [-UNIT_ZEROS.get(unit, 0.0) * scale for unit, scale in TEMPERATURE_UNITS.items()]


def dead_link(rows: Rows) -> Bools:
    """The samples in which every signal reads zero, a temperature too, unless the temperatures drifted there.

    In frost a gearbox can truly stand at 0 °C, but it cools slowly. So a run of zeros is rest if the sample before it
    was nearly as cold, or else the one after it. A day's entry must follow from that day and the one before, so
    samples further away are not looked at.
    """
    temperatures = {name: values for name, values in rows.signals.items() if name in _LARGEST_STEPS_K}
    zero = np.full(len(rows), bool(temperatures))
    for name in rows.signals.keys() & LOAD_SIGNALS:
        zero &= ~(np.abs(rows.signals[name]) > 0)
    if not zero.any():
        return zero
    known = np.any([~np.isnan(values) for values in temperatures.values()], axis=0)
    zero &= known & np.all([np.isnan(values) | _reads_zero(values) for values in temperatures.values()], axis=0)
    if not zero.any():
        return zero
    zeros, others, day = np.flatnonzero(zero), np.flatnonzero(known & ~zero), rows.start_us // DAY_US
    # A single zero from the air's sensor alone may be a glitch of its own.
    pairs = zero[1:] & zero[:-1] & (day[1:] == day[:-1])
    in_gearbox = [~np.isnan(values) for name, values in temperatures.items() if name != "ambient_temperature_c"]
    zero &= np.any([np.append(pairs, False), np.append(False, pairs), *in_gearbox], axis=0)
    if not len(others):
        return zero
    place = np.searchsorted(others, zeros)
    before, after = others[np.maximum(place - 1, 0)], others[np.minimum(place, len(others) - 1)]
    has_before, has_after = (place > 0) & (day[before] >= day[zeros] - 1), day[after] == day[zeros]
    nearest = np.where(has_before, before, after)
    jumps = [np.abs(values[nearest] - values[zeros]) > _LARGEST_STEPS_K[name] for name, values in temperatures.items()]
    zero[zeros] &= ~(has_before | has_after) | np.any(jumps, axis=0)
    return zero


def _reads_zero(celsius: Floats) -> Bools:
    """Where a temperature was written as 0, in any unit."""
    return np.asarray(np.any([np.abs(celsius - zero_c) < 0.005 for zero_c in _ZEROS_C], axis=0))
