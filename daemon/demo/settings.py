"""The synthetic park, and its park.toml. It is shaped like the one in Angelis and Krudde's paper."""

import math
from pathlib import Path

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.costs import EXAMPLE_COSTS
from gearwatch.daemon.settings.fields import utc_moment
from gearwatch.daemon.settings.toml import read_toml
from gearwatch.daemon.units import DAY_S, SECOND_US, YEAR_S, from_us, to_us

RATED_POWER_KW = 2050.0
RATED_SPEED_RPM = 17.1
RATIO = 105.3
EFFICIENCY = 0.9091
ROTOR_DIAMETER_M = 82.0
LIVE_INTERVAL_S = 5

POSITIONS_M = tuple(
    (165.0 * east, 295.0 * north)
    for north, row in ((1, range(-4, 5, 2)), (0, range(-3, 4, 2)), (-1, range(-4, 5, 2)))
    for east in row
)
"""Three staggered rows, about four diameters apart: metres east and north of the middle."""

COOLER_FAULT = ("T04", 4.3)
"""The turbine whose oil cooler begins to clog, and how many years after the start."""

_YEARS = 4.5

# An invented record, with about as many failures as the published rate gives: turbine, years after the start, event.
_FAILURES = (
    ("T03", 0.9, 'other_failure = "oil pump"\nrepair_class = "uptower"'),
    ("T12", 1.9, 'failed = ["high_speed_radial_bearing"]\nrepair_class = "uptower"'),
    ("T06", 2.6, 'other_failure = "shaft seal"\nrepair_class = "uptower"'),
    ("T10", 3.2, 'failed = ["planet_bearing"]\nrepair_class = "exchange"'),
    ("T05", 3.9, 'failed = ["intermediate_thrust_bearing"]\nrepair_class = "uptower"'),
)
_FINDING = (
    "T09",
    4.45,
    'finding = "spalling on the inner race (synthetic)"\ncomponent = "high_speed_radial_bearing"\nseverity = "plan"\n'
    'method = "borescope"\ndue = {due}',
)
_MIDDLE = (55.0, 4.0)  # In the open North Sea, so that nobody takes it for a real park.
_METRES_PER_DEGREE = 111_200
_MARK = "# A synthetic park from `gearwatch demo`. No real turbine was measured.\n"

_SETTINGS = """
[park]
name = "demo-synthetic"
gearbox = {{ preset = "generic-2mw", rated_power_kw = {power:g}, rated_speed_rpm = {speed:g}, ratio = {ratio:g} }}
commissioned = {commissioned}
missions = ["30d", "1y"]
torque_uncertainty = 0.03

[server]
poll = "{live_interval}s"

[[source]]
path = "history"
timezone = "UTC"
stamp = "start"
interval = "10min"

[source.columns]
time = "time"
turbine = "turbine"
power = {{ name = "power_kw", unit = "kW", std = "power_std_kw", min = "power_min_kw", max = "power_max_kw" }}
speed = {{ name = "rotor_rpm", unit = "rpm", shaft = "rotor" }}
oil_temperature = {{ name = "oil_c", unit = "degC" }}
bearing_temperature = {{ name = "bearing_c", unit = "degC" }}
ambient_temperature = {{ name = "ambient_c", unit = "degC" }}

[[source]]
path = "live"
timezone = "UTC"
stamp = "start"
interval = "{live_interval}s"

[source.columns]
time = "time"
turbine = "turbine"
power = {{ name = "power_kw", unit = "kW" }}
speed = {{ name = "rotor_rpm", unit = "rpm", shaft = "rotor" }}
oil_temperature = {{ name = "oil_c", unit = "degC" }}
bearing_temperature = {{ name = "bearing_c", unit = "degC" }}
ambient_temperature = {{ name = "ambient_c", unit = "degC" }}

# This failure record is synthetic too.
[field]
recorded_since = {commissioned}

{events}{costs}
[turbines]
"""


def name_of(turbine: int) -> str:
    """A turbine's id in the exports."""
    return f"T{turbine + 1:02d}"


def prepare_folder(folder: Path, now_s: float) -> int:
    """Write park.toml into a new folder, or keep that of an earlier demo. Gives the time at which the data starts."""
    config = folder / "park.toml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not any(folder.iterdir()):
            config.write_text(_settings(int(now_s - _YEARS * YEAR_S) // DAY_S * DAY_S), encoding="utf-8")
        if not (config.is_file() and config.read_text(encoding="utf-8", errors="replace").startswith(_MARK)):
            raise SettingsError(f"{folder}: holds other files than a demo's. Name a new or empty folder.")
    except OSError as error:
        raise SettingsError(f"{folder}: {error.strerror}. Name a folder that you can write to.") from None
    try:
        return to_us(utc_moment(read_toml(config)["park"]["commissioned"])) // SECOND_US
    except (KeyError, ValueError):
        raise SettingsError(f"{config}: the demo starts its data at `commissioned` in [park]. Put it back.") from None


def _settings(start_s: int) -> str:
    def date(years: float) -> str:
        return f"{from_us(int(start_s + years * YEAR_S) * SECOND_US):%Y-%m-%d}"

    tables = _SETTINGS.format(
        power=RATED_POWER_KW,
        speed=RATED_SPEED_RPM,
        ratio=RATIO,
        commissioned=date(0),
        events="".join(
            f'[[event]]\nturbine = "{turbine}"\nat = {date(years)}\n{what.format(due=date(years + 0.5))}\n'
            'note = "Synthetic."\n\n'
            for turbine, years, what in (*_FAILURES, _FINDING)
        ),
        costs=EXAMPLE_COSTS,
        live_interval=LIVE_INTERVAL_S,
    )
    latitude, longitude = _MIDDLE
    east_m_per_degree = _METRES_PER_DEGREE * math.cos(math.radians(latitude))
    turbines = (
        f"{name_of(turbine)} = {{ latitude = {latitude + north_m / _METRES_PER_DEGREE:.5f}, "
        f"longitude = {longitude + east_m / east_m_per_degree:.5f} }}\n"
        for turbine, (east_m, north_m) in enumerate(POSITIONS_M)
    )
    return _MARK + tables + "".join(turbines)
