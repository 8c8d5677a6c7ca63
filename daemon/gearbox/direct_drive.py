"""Turbines without a gearbox, which are known by a generator that turns as fast as the rotor."""

NO_GEARBOX = (
    "The generator turns as fast as the rotor, a ratio of 1, so this appears to be a direct drive with no gearbox. "
    "It gets no life. Set `ignore = true` for it, or, if it has a gearbox, name the right column as `generator_speed`."
)


def is_direct_drive(speed_ratio: float) -> bool:
    """Whether a measured ratio of generator speed to rotor speed is 1, as nearly as two sensors agree."""
    return 0.8 < speed_ratio < 1.25
