"""The damage kernel on `generic-2mw` beside NumPy per component, on one core: `python -m benchmarks.kernels`."""

import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import show
from benchmarks.parks import years_of
from gearwatch.daemon.demo.settings import RATED_POWER_KW, RATED_SPEED_RPM
from gearwatch.daemon.gearbox.loading import load_gearbox
from gearwatch.kernels.damage import DamageModel
from gearwatch.kernels.laws import BearingLaw, Law
from gearwatch.kernels.loads import Loads
from tests.support.plain_damage import plain_damage


def compare(title: str, laws: list[Law], loads: Loads) -> None:
    model, days = DamageModel(laws), np.arange(0, len(loads.torque), 144)
    ours, plain = model.accumulate(loads, days).sum(axis=0), plain_damage(laws, loads, days).sum(axis=0)
    kernel_s = min(timeit.repeat(lambda: model.accumulate(loads, days), number=1, repeat=30))
    numpy_s = min(timeit.repeat(lambda: plain_damage(laws, loads, days), number=1, repeat=30))
    speeds = f"{days[-1] / kernel_s / 1e6:.0f} million samples a second, {numpy_s / kernel_s:.0f} × NumPy"
    show(title, f"{speeds} ({days[-1] / numpy_s / 1e6:.1f}); totals within {np.abs(ours / plain - 1).max():.0e}")


def main() -> None:
    rows = years_of(4.5)
    power, speed = rows["power_kw"].to_numpy() / RATED_POWER_KW, rows["rotor_rpm"].to_numpy() / RATED_SPEED_RPM
    loads = Loads((power > 0) * power / speed, (power > 0) * speed, np.full(len(rows), 600.0), rows["oil_c"].to_numpy())
    laws = [component.law for component in load_gearbox("generic-2mw", Path()).components]
    basic = [replace(law, lubrication=None) if isinstance(law, BearingLaw) else law for law in laws]
    compare("Kernel, basic lives", basic, loads)
    compare("Kernel, a_ISO with measured oil temperature", laws, loads)


if __name__ == "__main__":
    main()
