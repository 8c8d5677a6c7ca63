"""One turbine's stored loads, replayed under power caps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.loads import Stretches, replay, speed_curve
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.units import HOUR_S
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.outlook import expected_damage
from gearwatch.kernels.scatter import scattered


@dataclass(frozen=True)
class Options:
    """A turbine's mission under each cap, if that holds from now on."""

    rated_power_kw: float
    energy_mwh: float
    """Without a cap."""
    lost_mwh: Floats
    rul_seconds: Floats
    risk: Floats


def options_of(store: SampleStore, turbine: str, history: History, caps: Floats, mission_s: float) -> Options:
    """`caps` are falling shares of rated power, from infinity on. The forecast is fitted anew to each replay."""
    *_, wear = history.wears()
    gearbox, present = wear.chapter.gearbox, Outlook.of(wear)
    model = DamageModel([component.law for component in gearbox.components])
    # By harmonic and cap: each law's damage, and then energy.
    moments = np.zeros((3, len(caps), len(model.laws) + 1))
    for days, part in replay(store, turbine, gearbox):
        noon = seasons.at_noon(np.array(days))
        for periods, loads, bounds in _within_intervals(part, gearbox):
            moments += np.tensordot(noon[periods], _under_caps(model, loads, bounds, caps), (0, 1))
    gram = history.totals[history.plan.chapters.index(wear.chapter)].gram
    fit = seasons.fit_seasonal if wear.forecast.method == "seasonal" else seasons.fit_mean
    rates = [fit(gram, moments[:, cap]) for cap in range(len(caps))]
    outlooks = [replace(present, rates=own[:-1]) for own in rates]
    mission = np.array([present.now_s]), np.array([mission_s]), np.ones(1)
    energy_mwh = (
        expected_damage(np.array([own[-1] for own in rates]), *mission) * gearbox.rated_power_kw / 1000 / HOUR_S
    )
    return Options(
        gearbox.rated_power_kw,
        float(energy_mwh[0]),
        np.maximum.accumulate(energy_mwh[0] - energy_mwh),
        np.array([outlook.remaining_life(history.plan.method.confidence) for outlook in outlooks]),
        np.array([outlook.mission_risk(mission_s) for outlook in outlooks]),
    )


def _within_intervals(part: Stretches, gearbox: Gearbox) -> Iterator[tuple[slice, Loads, Ints]]:
    """A cap acts on each moment's power, so it also cuts the gusts of an interval whose mean stays below it."""
    if part.scatter is None:
        return iter([(slice(None), part.loads, part.bounds)])
    faulty = np.zeros(len(part.sample), np.bool_)
    return scattered(part.loads, part.scatter, speed_curve(gearbox), part.bounds, faulty)


def _under_caps(model: DamageModel, loads: Loads, bounds: Ints, caps: Floats) -> Floats:
    """Caps × periods × (laws, then seconds at rated power). Speed stays as measured, and torque gives way."""
    touched = loads.torque * loads.speed > caps.min()
    untouched = _sums(model, *_chosen(loads, bounds, ~touched))
    high, high_bounds = _chosen(loads, bounds, touched)
    capped = (high._replace(torque=np.minimum(high.torque, cap / high.speed)) for cap in caps)
    return np.array([untouched + _sums(model, own, high_bounds) for own in capped])


def _chosen(loads: Loads, bounds: Ints, rows: Bools) -> tuple[Loads, Ints]:
    return Loads(*(column[rows] for column in loads)), np.searchsorted(np.flatnonzero(rows), bounds)


def _sums(model: DamageModel, loads: Loads, bounds: Ints) -> Floats:
    energy = np.concatenate([[0.0], np.cumsum(loads.torque * loads.speed * loads.seconds)])
    return np.column_stack([model.accumulate(loads, bounds), np.diff(energy[bounds])])
