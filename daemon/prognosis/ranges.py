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
    """The results under several assumptions, such as calm and windy weather. A range is their lowest to their highest.

    Remaining lives are moments × cases, and risks are moments × missions × cases.
    """

    lives_s: Floats
    risks: Floats


def forecast_cases(
    wears: Wears, outlooks: list[Outlooks], method: Method, unmeasured_s: Floats, limiting: Ints, by_torque: Cases
) -> Cases:
    """The cases that span the 90 % range: calm and windy weather, each combined with the torque's uncertainty.

    The weather scales all components' damage alike, by as much as it varies that of the `limiting` one. `outlooks` and
    `by_torque` have an entry for each torque factor. The cases of torque alone are included too, because near a
    failure-free share a risk can move more with torque than the damage does.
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
    """How far the real damage may lie from the forecast, in the gaps behind and in the time ahead.

    Both are logarithms of real over forecast, as moments × horizons × cases × (calm, windy). The gaps and the future
    share the forecast's error but not their weather, so they are partly correlated. In one case the future is at the
    end of its range, and the gaps follow as far as they are correlated. In the other case it is the reverse.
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
    """Each case's present damage, and the multiple of its forecast rate, as moments × horizons × cases × components.

    Weather and torque are independent, so their logarithms add in quadrature.
    """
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
    """ln(values / central), or 0 where either is 0, as below an endurance limit. The cases of torque cover those."""
    return np.log(np.divide(values, central, out=np.ones(values.shape), where=(values > 0) & (central > 0)))
