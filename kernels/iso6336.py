"""The life curves of case-carburised gears in ISO 6336-2 and 6336-3: straight lines on log-log axes."""

import math
from dataclasses import dataclass
from typing import Literal

Tail = Literal["falling", "endurance_limit", "first_slope"]
"""What follows the knee: a fall to 0.85 at 10¹⁰ cycles, no damage at all, or the slope from before the knee."""

CURVE_RELIABILITY = 0.99
"""The share of gears that outlive a curve."""

_TAIL_CYCLES = 1e10
_TAIL_FACTOR = 0.85


@dataclass(frozen=True)
class LifeCurve:
    """The stress that a tooth bears for a number of cycles, as a multiple of the stress at the knee."""

    static_factor: float
    static_cycles: float
    knee_cycles: float
    stress_exponent: float
    """Stress grows with this power of torque."""

    @property
    def exponent(self) -> float:
        """The power of torque with which life falls above the knee."""
        return self.stress_exponent * math.log(self.knee_cycles / self.static_cycles) / math.log(self.static_factor)

    def tail_exponent(self, tail: Tail) -> float:
        """The power of torque with which life falls below the knee."""
        falling = self.stress_exponent * math.log(self.knee_cycles / _TAIL_CYCLES) / math.log(_TAIL_FACTOR)
        return {"falling": falling, "endurance_limit": math.inf, "first_slope": self.exponent}[tail]

    def life_factor(self, cycles: float, tail: Tail = "falling") -> float:
        """Z_NT or Y_NT."""
        exponent = self.exponent if cycles < self.knee_cycles else self.tail_exponent(tail)
        return math.pow(self.knee_cycles / max(cycles, self.static_cycles), self.stress_exponent / exponent)

    def knee_torque(self, limit_per_stress: float) -> float:
        """The multiple of a torque at which its stress reaches the knee."""
        return math.pow(limit_per_stress, 1 / self.stress_exponent)


PITTING = LifeCurve(static_factor=1.6, static_cycles=1e5, knee_cycles=5e7, stress_exponent=0.5)
ROOT_BENDING = LifeCurve(static_factor=2.5, static_cycles=1e3, knee_cycles=3e6, stress_exponent=1.0)
