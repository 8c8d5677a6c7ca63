"""The duty for which a stated reliability holds: Table 3 of Energiforsk report 2016:279, at rated speed."""

import math

DUTY_YEARS = 20
DUTY_CASES = ((1.0, 42_226.0), (0.5, 59_570.0), (0.1, 58_900.0))
"""Shares of rated torque, and their hours in `DUTY_YEARS`. The rest of the time is idle."""


def equivalent_full_load_hours(exponent: float, years: float) -> float:
    """The hours at rated torque that do as much damage as the duty does in so many years."""
    return years / DUTY_YEARS * sum(hours * math.pow(torque, exponent) for torque, hours in DUTY_CASES)
