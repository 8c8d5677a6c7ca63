"""A small simulated turbine in turbulent wind, and a logger that reduces its signals to interval statistics."""

import numpy as np

from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import PowerLaw
from gearwatch.kernels.loads import Loads, Scatter, SpeedCurve
from gearwatch.kernels.scatter import accumulate_scattered

# A pitch-regulated 2 MW turbine. Its rotor reaches rated speed at 9 m/s, well before rated power.
RADIUS_M, INERTIA_KG_M2, RATED_RAD_S, RATED_W, AIR_KG_M3 = 45.0, 9e6, 1.6, 2e6, 1.225
LEAST_SPEED, BEST_TIP_RATIO, BEST_CP = 0.55, 8.1, 0.48
RATED_NM = RATED_W / RATED_RAD_S
STEPS_PER_SECOND = 5
WINDS_M_S = {"low": (5, 6, 7), "rated": (9, 10, 11, 12), "high": (15, 18, 22)}


def rotor_wind(mean_m_s, intensity, seconds, generator):
    """Runs × time steps of Kaimal turbulence (IEC 61400-1), smoothed over the rotor disc."""
    steps = seconds * STEPS_PER_SECOND
    hertz, mean = np.fft.rfftfreq(steps, 1 / STEPS_PER_SECOND)[1:], mean_m_s[:, None]
    spectrum = 4 * (intensity * mean) ** 2 * 340 / mean / (1 + 6 * hertz * 340 / mean) ** (5 / 3)
    spectrum /= 1 + (2 * np.pi * hertz * RADIUS_M / mean) ** 2
    waves = np.sqrt(2 * spectrum / seconds) * np.exp(2j * np.pi * generator.random(spectrum.shape))
    return np.maximum(mean + np.fft.irfft(np.pad(waves, ((0, 0), (1, 0))), steps) * steps / 2, 0.5)


def power_coefficient(tip_ratio, pitch_deg):
    """Heier's generic rotor."""
    inverse = 1 / (tip_ratio + 0.08 * pitch_deg) - 0.035 / (pitch_deg**3 + 1)
    return 0.5176 * (116 * inverse - 0.4 * pitch_deg - 5) * np.exp(-21 * inverse) + 0.0068 * tip_ratio


def simulate(mean_m_s, intensity, seconds, seed):
    """Torque and speed at 1 Hz as shares of rated, one row for each mean wind speed."""
    settling = 200
    wind = rotor_wind(np.asarray(mean_m_s, float), intensity, settling + seconds, np.random.default_rng(seed))
    half_rho_area, step_s = 0.5 * AIR_KG_M3 * np.pi * RADIUS_M**2, 1 / STEPS_PER_SECOND
    best_torque = half_rho_area * BEST_CP * (RADIUS_M * RATED_RAD_S / BEST_TIP_RATIO) ** 3 / RATED_W
    speed = np.clip(wind[:, 0] * BEST_TIP_RATIO / RADIUS_M / RATED_RAD_S, LEAST_SPEED, 1)
    pitch, pitch_integral, torques, speeds = np.zeros(len(wind)), np.zeros(len(wind)), [], []
    for now in wind.T:
        # The generator follows the best tip-speed ratio between two steep ramps, then holds rated power.
        torque = np.maximum(np.minimum(best_torque * speed**2, 4 * (speed - LEAST_SPEED)), 1 - 12 * (0.99 - speed))
        torque = np.where(pitch > 1, 1 / speed, np.clip(torque, 0, 1 / speed))
        pitch_integral = np.clip(pitch_integral + 30 * (speed - 1) * step_s, 0, 45)
        pitch += np.clip(np.clip(pitch_integral + 120 * (speed - 1), 0, 45) - pitch, -8 * step_s, 8 * step_s)
        rotor_w = half_rho_area * now**3 * power_coefficient(speed * RATED_RAD_S * RADIUS_M / now, pitch)
        speed = speed + (rotor_w / RATED_W / speed - torque) * RATED_NM / INERTIA_KG_M2 / RATED_RAD_S * step_s
        torques.append(torque)
        speeds.append(speed)
    logged = slice(settling * STEPS_PER_SECOND, None, STEPS_PER_SECOND)
    return np.array(torques[logged]).T, np.array(speeds[logged]).T


def log_statistics(torque, speed, seconds=600.0, of_power=True):
    """What a SCADA system keeps of signals shaped intervals × samples."""
    load, rows = torque * speed if of_power else torque, len(torque)
    mean_torque = load.mean(axis=1) / (speed.mean(axis=1) if of_power else 1)
    loads = Loads(mean_torque, speed.mean(axis=1), np.full(rows, seconds), np.full(rows, np.nan))
    statistics = [reduce(signal, axis=1) for signal in (load, speed) for reduce in (np.std, np.min, np.max)]
    return loads, Scatter(np.full(rows, of_power), *statistics, np.zeros(rows, bool))


def without(scatter, *names):
    """The statistics of a source that lacks these."""
    return scatter._replace(**{name: np.full(len(scatter.std), np.nan) for name in names})


def damage_ratios(torque, speed, exponents, *, of_power=True, absent=()):
    """For each exponent, the damage from ten-minute means and from their statistics, over that of the 1 Hz series."""
    loads, scatter = log_statistics(torque.reshape(-1, 600), speed.reshape(-1, 600), of_power=of_power)
    model, bounds = DamageModel([PowerLaw(1 / 3600, p) for p in exponents]), np.array([0, len(loads.torque)])
    corrected, _ = accumulate_scattered(model, loads, without(scatter, *absent), SpeedCurve(*np.empty((2, 0))), bounds)
    true = np.array([(speed * torque**p).sum() for p in exponents])
    return model.accumulate(loads, bounds)[0] / true, corrected[0] / true
