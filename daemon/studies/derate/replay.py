"""One turbine's stored loads, replayed under power caps."""

from dataclasses import dataclass, replace

import numpy as np

from gearwatch.daemon.history.days import History
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.wear import Wear
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.store.samples import SampleStore
from gearwatch.daemon.studies._fatigue_costs import FatigueCosts
from gearwatch.daemon.tracking.spectrum import working_loads
from gearwatch.daemon.units import HOUR_S
from gearwatch.kernels import seasons
from gearwatch.kernels.arrays import Bools, Floats, Ints
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import CalendarLaw
from gearwatch.kernels.loads import Loads
from gearwatch.kernels.outlook import expected_damage


@dataclass(frozen=True)
class Options:
    """A turbine's mission under each cap."""

    rated_power_kw: float
    energy_mwh: float
    """Without a cap."""
    lost_mwh: Floats
    rul_seconds: Floats
    """If the cap is never lifted, which costs more energy than `lost_mwh`."""
    risk: Floats
    lifted_rul_seconds: Floats | None = None
    """If the cap is lifted when the mission ends."""
    failure_free: Bools | None = None
    """Where the risk is 0 only because every part stays within its failure-free share."""
    failure_cost: Floats | None = None
    """Of the mission's fatigue failures, repeats included, if there are prices."""


def options_of(
    store: SampleStore,
    turbine: str,
    history: History,
    caps: Floats,
    mission_s: float,
    costs: Costs | None = None,
    daily_mwh: float = 0.0,
) -> Options:
    """Replay a turbine under `caps`, which are falling shares of rated power from infinity on.

    The forecast is fitted anew to each replay. `costs` and the energy that a day down loses price the failures.
    """
    *_, wear = history.wears()
    gearbox, present, confidence = wear.chapter.gearbox, Outlook.of(wear), history.plan.method.confidence
    rates = _rates_under_caps(store, turbine, wear, caps)
    by_calendar = np.array([[isinstance(component.law, CalendarLaw)] for component in gearbox.components])
    outlooks = [replace(present, rates=np.where(by_calendar, present.rates, own[:-1])) for own in rates]
    mission = np.array([present.now_s]), np.array([mission_s]), np.ones(1)
    energy_mwh = (
        expected_damage(np.array([own[-1] for own in rates]), *mission) * gearbox.rated_power_kw / 1000 / HOUR_S
    )
    risk = np.array([outlook.mission_risk(mission_s) for outlook in outlooks])
    fatigue = FatigueCosts(gearbox, costs, daily_mwh) if costs else None
    return Options(
        gearbox.rated_power_kw,
        float(energy_mwh[0]),
        np.maximum.accumulate(energy_mwh[0] - energy_mwh),
        np.array([outlook.remaining_life(confidence) for outlook in outlooks]),
        risk,
        np.array([_life_if_lifted(outlook, outlooks[0], mission_s, confidence) for outlook in outlooks]),
        (risk == 0) & np.array([outlook.damage_ahead(mission_s).any() for outlook in outlooks]),
        np.array([fatigue.over_time(outlook, mission_s)[-1] for outlook in outlooks]) if fatigue else None,
    )


def _life_if_lifted(capped: Outlook, free: Outlook, mission_s: float, confidence: float) -> float:
    survives = 1 - capped.mission_risk(mission_s)
    if survives <= confidence:
        return capped.remaining_life(confidence)
    later = replace(free, damage=capped.damage + capped.damage_ahead(mission_s), now_s=capped.now_s + mission_s)
    return mission_s + later.remaining_life(confidence / survives)


def _rates_under_caps(store: SampleStore, turbine: str, wear: Wear, caps: Floats) -> list[Floats]:
    """For each cap, the forecast's row for each component, and then one for the power.

    A cap acts on each moment's power, so it also cuts the gusts of an interval whose mean stays below it.
    """
    gearbox, forecast, expected = wear.chapter.gearbox, wear.forecast, wear.chapter.expected_loads
    model = DamageModel([component.law for component in gearbox.components])
    moments = np.zeros((len(caps), 3, len(model.laws) + 1))
    if expected and forecast.method == "expected":
        torque, speed, oil_c, shares = np.array(expected.cases).T
        moments[:, :1] = _under_caps(model, Loads(torque, speed, shares, oil_c), np.array([0, len(shares)]), caps)
        return [np.ascontiguousarray(own.T) for own in moments]
    if forecast.days:
        for parts_of_year, loads, bounds in working_loads(store, turbine, gearbox, forecast.days):
            moments += seasons.PART_HARMONICS[parts_of_year].T @ _under_caps(model, loads, bounds, caps)
    return [forecast.refit(own) for own in moments]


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
