"""What ten-minute statistics keep of the damage in simulated turbulence: `python -m benchmarks.scatter`."""

import numpy as np

from tests.support.turbulence import WINDS_M_S, damage_ratios, simulate

EXPONENTS = (10 / 3, 8.738)
SPEED_STATISTICS = ("speed_std", "speed_low", "speed_high")

if __name__ == "__main__":
    for wind, means_m_s in WINDS_M_S.items():
        series = simulate(np.repeat(means_m_s, 12), 0.16, 3600, seed=2)
        means, whole = damage_ratios(*series, EXPONENTS)
        parts = (
            damage_ratios(*series, EXPONENTS, absent=(*SPEED_STATISTICS, *more))[1] for more in ((), ("low", "high"))
        )
        print(f"| {wind} |", *(f"{low:.3f}, {high:.3f} |" for low, high in (means, whole, *parts)))
