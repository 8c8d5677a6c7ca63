"""What an engineer would write instead of gearwatch: `python -m benchmarks.pandas_baseline PARK.TOML`.

It reads the exports with pandas, drops duplicates and implausible rows, sums each component's damage per day with
NumPy, and prints each turbine's reliability. It stores nothing, and forecasts nothing.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from gearwatch.daemon.park.loading import load_park
from gearwatch.kernels.rates import exact_damage_rates
from gearwatch.kernels.weibull import hazard


def main(config: Path) -> None:
    gearbox = load_park(config).default_plan.chapters[0].gearbox
    laws = [component.law for component in gearbox.components]
    for path in sorted((config.parent / "exports").glob("*.csv")):
        rows = pd.read_csv(path, usecols=["time", "power_kw", "rotor_rpm", "oil_c"], parse_dates=["time"])
        rows = rows.drop_duplicates("time", keep="last").sort_values("time")
        rows["speed"] = rows["rotor_rpm"] / gearbox.rated_speed_rpm
        rows["torque"] = rows["power_kw"] / gearbox.rated_power_kw / rows["speed"]
        rows = rows[rows["torque"].between(0, 1.5, inclusive="right") & rows["speed"].between(0, 2)]
        rates = exact_damage_rates(laws, *(rows[name].to_numpy() for name in ("torque", "speed", "oil_c")))
        damage = pd.DataFrame(600 * rates).groupby(rows["time"].dt.floor("D").to_numpy()).sum().sum().to_numpy()
        total = sum(
            c.count * hazard(d, c.weibull_shape, c.failure_free)
            for c, d in zip(gearbox.components, damage, strict=True)
        )
        print(path.stem, np.exp(-total))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
