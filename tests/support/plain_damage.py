"""The damage kernel's slow and obvious twin: the standards' formulas in NumPy, one component at a time."""

import numpy as np

from gearwatch.kernels.laws import BearingLaw, CalendarLaw, CurveLaw


def viscosity(temperature_c, at_40c, at_100c):
    """ASTM D341."""
    low, high = np.log10(np.log10(np.array([at_40c, at_100c]) + 0.7))
    share = np.log10((temperature_c + 273.15) / 313.15) / np.log10(373.15 / 313.15)
    return 10 ** (10 ** (low + share * (high - low))) - 0.7


def a_iso(law, load_kn, speed_rpm, nu):
    """ISO 281."""
    oil, diameter = law.lubrication, law.lubrication.pitch_diameter_mm
    needed = np.where(speed_rpm < 1000, 45000 * speed_rpm**-0.83, 4500 / np.sqrt(speed_rpm)) / np.sqrt(diameter)
    kappa = np.clip(nu / needed, 0.1, 4)
    c1, c2 = oil.contamination
    e_c = np.minimum(c1 * diameter**0.55 * kappa**0.68, 1) * max(1 - c2 / diameter ** (1 / 3), 0)
    x = np.minimum(e_c * oil.fatigue_limit_kn / load_kn, 5)
    power = kappa ** np.where(kappa < 0.4, 0.054381, np.where(kappa < 1, 0.19087, 0.071739))
    if law.ball:
        bracket = 1 - np.maximum(2.5671 - np.where(kappa < 0.4, 2.2649, 1.9987) / power, 0) ** 0.83 * np.cbrt(x)
    else:
        bracket = 1 - np.maximum(1.5859 - np.where(kappa < 0.4, 1.3993, 1.2348) / power, 0) * x**0.4
    return np.minimum(0.1 * np.maximum(bracket, 1e-3) ** (-9.3 if law.ball else -9.185), 50)


def row_damage(law, torque, speed, hours, oil_c, viscosities):
    if isinstance(law, CalendarLaw):
        return hours / law.l10_hours
    if isinstance(law, CurveLaw):
        exponent = np.where(torque >= law.knee_torque, law.exponent, law.tail_exponent)
        allowed = law.knee_cycles * law.l10_per_curve_life
        return hours * speed * (law.cycles_per_hour / allowed) * (torque / law.knee_torque) ** exponent
    if not isinstance(law, BearingLaw):
        return hours * speed / law.l10_hours * torque**law.exponent
    load_kn, speed_rpm = law.load_kn * torque, law.speed_rpm * speed
    damage = 60e-6 * hours * speed_rpm * (load_kn / law.dynamic_rating_kn) ** (3 if law.ball else 10 / 3)
    if (oil := law.lubrication) is None:
        return damage
    key = oil.temperature_c, oil.viscosity_40c, oil.viscosity_100c
    if key not in viscosities:
        viscosities[key] = viscosity(np.where(np.isnan(oil_c), oil.temperature_c, oil_c), *key[1:])
    return damage / a_iso(law, load_kn, speed_rpm, viscosities[key])


def plain_damage(laws, loads, bounds):
    """Periods × laws. Idle rows are left out first, as a careful script would."""
    running = (loads.torque > 0) & (loads.speed > 0)
    torque, speed, seconds, oil_c = (column[running] for column in loads)
    hours, viscosities, columns = seconds / 3600, {}, []
    own_bounds = np.concatenate([[0], np.cumsum(running)])[bounds]
    for law in laws:
        if isinstance(law, CalendarLaw):
            rows, edges = row_damage(law, None, None, loads.seconds / 3600, None, None), bounds
        else:
            rows, edges = row_damage(law, torque, speed, hours, oil_c, viscosities), own_bounds
        sums = np.add.reduceat(np.append(rows[: edges[-1]], 0), edges[:-1])
        columns.append(np.where(np.diff(edges) > 0, sums, 0) / law.life_factor)
    return np.stack(columns, axis=1)
