"""The 90 % range of a turbine's remaining life and mission risks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gearwatch.daemon.park.plan import Method
from gearwatch.daemon.prognosis.outlook import Outlook
from gearwatch.daemon.prognosis.wear import Wear
from gearwatch.daemon.prognosis.weather import Weather, ratio_range
from gearwatch.daemon.results import Bounds, ForecastRange, endless, finite
from gearwatch.daemon.units import SECOND_US, YEAR_S
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.laws import CalendarLaw

_AS_GOOD_AS_ENDLESS_S = 1000 * YEAR_S


def forecast_range(
    wear: Wear, method: Method, unmeasured_s: float, limiting: int, life_s: float, bounds: Bounds | None
) -> ForecastRange:
    """All components share the weather, as the `limiting` one feels it. `life_s` is the remaining life.

    A risk that starts at a failure-free share can move more with torque than its damage says, so `bounds` count too.
    """
    missions_s = dict(method.missions_s)
    horizons_s = np.array([min(life_s, _AS_GOOD_AS_ENDLESS_S), *missions_s.values()])
    for_life, *for_missions = _outlooks(wear, _weather_ratios(wear, limiting, unmeasured_s, horizons_s))
    lives_s = [life_s, *(outlook.remaining_life(method.confidence) for outlook in for_life)]
    risks = {
        mission: [outlook.mission_risk(seconds) for outlook in outlooks]
        for (mission, seconds), outlooks in zip(missions_s.items(), for_missions, strict=True)
    }
    if bounds:
        lives_s += [endless(bounds["rul_lower_seconds"]), endless(bounds["rul_upper_seconds"])]
        for mission, own in risks.items():
            own += [bounds["mission_risk_lower"][mission], bounds["mission_risk_upper"][mission]]
    return ForecastRange(
        rul_lower_seconds=finite(min(lives_s)),
        rul_upper_seconds=finite(max(lives_s)),
        mission_risk_lower={mission: min(own) for mission, own in risks.items()},
        mission_risk_upper={mission: max(own) for mission, own in risks.items()},
    )


def _weather_ratios(wear: Wear, law: int, unmeasured_s: float, horizons_s: Floats) -> Floats:
    """The logarithms of real over forecast damage: (the gaps', the future's) × horizons × cases × (calm, windy).

    The gaps and the future share the forecast's error, but not their weather. So there are two cases: each of them at
    the end of its range, with the other where that makes it likely to be.
    """
    weather, earlier = Weather.of(wear.forecast, law), wear.forecast.earlier
    own, learned = weather.variances(horizons_s, wear.now_us / SECOND_US)
    past_own, past_learned = (Weather.of(earlier, law) if earlier else weather).variances(np.array([unmeasured_s]))
    past, future = np.log(ratio_range(past_own, past_learned)).T, np.log(ratio_range(own, learned)).T
    shared = 0.0 if earlier else np.minimum(learned, past_learned)
    correlation = (shared / np.sqrt((own + learned) * (past_own + past_learned)))[:, None]
    if not wear.estimated.any():
        return np.stack([0 * future, future])[:, :, None]
    past_ends = np.broadcast_to(past, future.shape)
    return np.array([[correlation * past, past_ends], [future, correlation * future]]).swapaxes(1, 2)


def _outlooks(wear: Wear, weather: Floats) -> Iterator[list[Outlook]]:
    """For each horizon, the outlook in each case. Weather and torque are independent, so they add in quadrature."""
    present = Outlook.of(wear)
    components = wear.chapter.gearbox.components
    loaded = np.array([not isinstance(component.law, CalendarLaw) for component in components])
    past, future = weather[..., None] * loaded
    damage = wear.measured[0, : len(loaded)] + wear.estimated[0, : len(loaded)] * np.exp(past)
    if len(wear.measured) > 1:
        ends, side = np.s_[1:, : len(loaded)], np.array([[-1.0], [1.0]])
        with_torque = np.hypot(_log_ratio(damage, present.damage), _log_ratio(wear.damage[ends], present.damage))
        damage = present.damage * np.exp(side * with_torque)
        future = side * np.hypot(future, _log_ratio(wear.forecast.rates[..., 0][ends], present.rates[:, 0]))
    shape = len(damage), -1, len(loaded)
    for damages, scales in zip(damage.reshape(shape), np.exp(future).reshape(shape), strict=True):
        rates = present.rates * scales[..., None]
        yield [replace(present, damage=own, rates=rates[case]) for case, own in enumerate(damages)]


def _log_ratio(values: Floats, central: Floats) -> Floats:
    """0 where either is 0, as below an endurance limit. The bounds cover that case."""
    return np.log(np.divide(values, central, out=np.ones(values.shape), where=(values > 0) & (central > 0)))
