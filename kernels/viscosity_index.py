"""The viscosity index of ASTM D2270, and the viscosity at 100 °C that goes with one. Viscosities are in mm²/s."""

import math

THINNEST_100C = 2.0
"""The index is not defined for thinner oils."""

# The standard's quadratic fits to its table. Up to a viscosity Y at 100 °C, the viscosity at 40 °C is
# a·Y² + b·Y + c for an oil of index 0, and d·Y² + e·Y + f for one of index 100.
_FITS = (
    (3.8, 1.14673, 1.7576, -0.109, 0.84155, 1.5521, -0.077),
    (4.4, 3.38095, -15.4952, 33.196, 0.78571, 1.7929, -0.183),
    (5.0, 2.5, -7.2143, 13.812, 0.82143, 1.5679, 0.119),
    (6.4, 0.101, 16.635, -45.469, 0.04985, 9.1613, -18.557),
    (7.0, 3.35714, -23.5643, 78.466, 0.22619, 7.7369, -16.656),
    (7.7, 0.01191, 21.475, -72.87, 0.79762, -0.7321, 14.61),
    (9.0, 0.41858, 16.1558, -56.04, 0.05794, 10.5156, -28.24),
    (12.0, 0.88779, 7.5527, -16.6, 0.26665, 6.7015, -10.81),
    (15.0, 0.7672, 10.7972, -38.18, 0.20073, 8.4658, -22.49),
    (18.0, 0.97305, 5.3135, -2.2, 0.28889, 5.9741, -4.93),
    (22.0, 0.97256, 5.25, -0.98, 0.24504, 7.416, -16.73),
    (28.0, 0.91413, 7.4759, -21.82, 0.20323, 9.1267, -34.23),
    (40.0, 0.87031, 9.7157, -50.77, 0.18411, 10.1015, -46.75),
    (55.0, 0.84703, 12.6752, -133.31, 0.17029, 11.4866, -80.62),
    (70.0, 0.85921, 11.1009, -83.19, 0.1713, 11.368, -76.94),
    (math.inf, 0.83531, 14.6731, -216.246, 0.16841, 11.8493, -96.947),
)


def viscosity_index(viscosity_40c: float, viscosity_100c: float) -> float:
    """How little an oil thins as it warms, unrounded."""
    a, b, c, d, e, f = next(fit[1:] for fit in _FITS if viscosity_100c <= fit[0])
    at_index_0 = (a * viscosity_100c + b) * viscosity_100c + c
    at_index_100 = (d * viscosity_100c + e) * viscosity_100c + f
    if viscosity_40c >= at_index_100:
        return 100 * (at_index_0 - viscosity_40c) / (at_index_0 - at_index_100)
    n = math.log(at_index_100 / viscosity_40c, viscosity_100c)
    return 100 + (math.pow(10, n) - 1) / 0.00715


def viscosity_100c_for(viscosity_40c: float, index: float) -> float:
    """The viscosity at 100 °C of an oil with this index. It bisects, so that loading a gearbox needs no scipy."""
    low, high = THINNEST_100C, viscosity_40c
    while high - low > 1e-12 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if viscosity_index(viscosity_40c, middle) < index else (low, middle)
    return high
