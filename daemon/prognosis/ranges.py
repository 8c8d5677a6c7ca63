"""The 90 % range of a turbine's remaining life and mission risks."""

from typing import NamedTuple

import numpy as np

from gearwatch.daemon.park.plan import Method
from gearwatch.daemon.prognosis.outlook import Outlooks, risk
from gearwatch.daemon.prognosis.wear import Wears
from gearwatch.daemon.prognosis.weather import Weather, log_ratio_range
from gearwatch.daemon.units import YEAR_S
from gearwatch.kernels.arrays import Floats, Ints
from gearwatch.kernels.laws import CalendarLaw

_AS_GOOD_AS_ENDLESS_S = 1000 * YEAR_S
_SIDES = np.array([[-1.0], [1.0]])


class Cases(NamedTuple):
    """Remaining lives as moments × cases, and risks as moments × missions × cases. A range spans its cases."""

    lives_s: Floats
    risks: Floats


def forecast_cases(
    wears: Wears, outlooks: list[Outlooks], method: Method, unmeasured_s: Floats, limiting: Ints, by_torque: Cases
) -> Cases:
    """All components share the weather, as the `limiting` one feels it.

    `outlooks` and `by_torque` are those of each torque factor. A risk that starts at a failure-free share can move
    more with torque than its damage says, so they are among the cases.
    """
    present, missions_s = outlooks[0], np.array([seconds for _, seconds in method.missions_s], np.float64)
    horizons_s = np.empty((len(limiting), 1 + len(missions_s)))
    horizons_s[:, 0], horizons_s[:, 1:] = np.minimum(by_torque.lives_s[:, 0], _AS_GOOD_AS_ENDLESS_S), missions_s
    past, future = _weather_ratios(wears, limiting, unmeasured_s, horizons_s, present.now_s)
    damage, scales = _damage_and_scales(wears, outlooks, past, future)
    lives_s = present.remaining_lives(method.confidence, damage[:, 0], scales[:, 0])
    risks = risk(present.added_hazards(damage[:, 1:], scales[:, 1:] * present.damage_ahead(missions_s)[:, :, None]))
    return Cases(np.concatenate([by_torque.lives_s, lives_s], -1), np.concatenate([by_torque.risks, risks], -1))


def _weather_ratios(
    wears: Wears, law: Ints, unmeasured_s: Floats, horizons_s: Floats, now_s: Floats
) -> tuple[Floats, Floats]:
    """The logarithms of real over forecast damage in the gaps and ahead: moments × horizons × cases × (calm, windy).

    The gaps and the future share the forecast's error, but not their weather. So there are two cases: each of them at
    the end of its range, with the other where that makes it likely to be.
    """
    weather = Weather.of(wears.forecasts, law)
    own, learned = weather.variances(horizons_s, now_s)
    future = log_ratio_range(own, learned)[:, :, None]
    if not wears.estimated.any():
        return 0 * future, future
    of_gaps = weather.variances(unmeasured_s[:, None])
    shared = np.minimum(learned, of_gaps[1])
    if wears.forecasts.earlier:
        earlier, tells_more = wears.forecasts.earlier
        of_gaps[:, tells_more] = Weather.of(earlier, law).variances(unmeasured_s[:, None])[:, tells_more]
        shared[tells_more] = 0.0
    past = np.broadcast_to(log_ratio_range(*of_gaps)[:, :, None], future.shape)
    correlation = (shared / np.sqrt((own + learned) * of_gaps.sum(axis=0)))[..., None, None]
    return np.concatenate([correlation * past, past], axis=2), np.concatenate([future, correlation * future], axis=2)


def _damage_and_scales(wears: Wears, outlooks: list[Outlooks], past: Floats, future: Floats) -> tuple[Floats, Floats]:
    """Moments × horizons × cases × components. Weather and torque are independent, so they add in quadrature."""
    loaded = np.array([not isinstance(component.law, CalendarLaw) for component in wears.chapter.gearbox.components])
    own = np.s_[:, None, None, :1, : len(loaded)]
    damage = wears.measured[own] + wears.estimated[own] * np.exp(past[..., None] * loaded)
    future = future[..., None] * loaded
    if len(outlooks) > 1:
        damages = np.stack([outlook.damage for outlook in outlooks], axis=1)[:, None, None]
        rates = np.stack([outlook.rates[..., 0] for outlook in outlooks], axis=1)[:, None, None]
        central, ends = np.s_[..., :1, :], np.s_[..., 1:, :]
        with_torque = np.hypot(_log_ratio(damage, damages[central]), _log_ratio(damages[ends], damages[central]))
        damage = damages[central] * np.exp(_SIDES * with_torque)
        future = _SIDES * np.hypot(future, _log_ratio(rates[ends], rates[central]))
    shape = *damage.shape[:2], -1, len(loaded)
    return damage.reshape(shape), np.exp(future).reshape(shape)


def _log_ratio(values: Floats, central: Floats) -> Floats:
    """0 where either is 0, as below an endurance limit. The torque's own cases cover that."""
    return np.log(np.divide(values, central, out=np.ones(values.shape), where=(values > 0) & (central > 0)))
