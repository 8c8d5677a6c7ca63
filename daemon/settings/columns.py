"""The [source.columns] table: where the time, the turbine and each signal stand, and in which unit."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from gearwatch.connectors.heading import by_position
from gearwatch.connectors.samples import STATISTICS
from gearwatch.connectors.spec import ENERGY_UNITS, POWER_UNITS, SPEED_UNITS, TEMPERATURE_UNITS, TORQUE_UNITS, TURBINE
from gearwatch.daemon.settings.fields import Name, Number, Positive, Table

Shaft = Literal["rotor", "generator"]

_Column = Annotated[Name, BeforeValidator(lambda given: by_position(given - 1) if type(given) is int else given)]
"""A column's name, or in a file without a header its position, from 1."""
_Several = BeforeValidator(lambda given: [given] if isinstance(given, str | int) else given)


class Measured(Table):
    """A signal's column."""

    units: ClassVar[dict[str, float]]

    name: _Column
    unit: str
    quality: _Column | None = None
    """The column with the quality of this signal alone."""

    @model_validator(mode="before")
    @classmethod
    def _has_a_unit(cls, given: Any) -> Any:
        name = given.get("name", "...") if isinstance(given, dict) else given
        if isinstance(given, str | int) or (isinstance(given, dict) and "name" in given and set(given) == {"name"}):
            shaft = ', shaft = "rotor"' if "shaft" in cls.model_fields else ""
            raise ValueError(
                f'needs its unit, which is never guessed. Write {{ name = "{name}", unit = "..."{shaft} }} '
                f"with one of {', '.join(cls.units)}"
            )
        return given

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        unit = "degC" if unit == "°C" else unit
        # Letter case is free, except that a small m is milli.
        same = [known for known in cls.units if known.lower() == unit.lower() and not unit.startswith("m")]
        if not same:
            raise ValueError(f"{unit!r} is not a unit of this signal. Choose from {', '.join(cls.units)}")
        return same[0]


class Load(Measured):
    """A load signal's column, and those of its statistics within each interval."""

    std: _Column | None = None
    min: _Column | None = None
    max: _Column | None = None


class Power(Load):
    units = POWER_UNITS | ENERGY_UNITS
    scale: Number | None = None
    """A factor on the values: the rated power where they are shares of it, or -1 where production is negative."""
    wraps_at: Positive | None = None
    """For a logger that stores no sign, and so writes -2 as 65534: 65536."""

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float | None) -> float | None:
        if scale == 0:
            raise ValueError("a factor of 0 would turn load into rest. Remove it")
        return scale


class Torque(Load):
    units = TORQUE_UNITS
    shaft: Shaft


class Speed(Load):
    units = SPEED_UNITS
    shaft: Shaft


class GeneratorSpeed(Load):
    units = SPEED_UNITS
    shaft: Literal["generator"] = "generator"


class Temperature(Measured):
    units = TEMPERATURE_UNITS


class Columns(Table):
    """The names of a source's columns."""

    time: _Column
    time_parts: tuple[_Column, ...] = ()
    """Columns whose cells go on from the time's, such as the minute or the zone."""
    date: _Column | None = None
    farm: Annotated[tuple[_Column, ...], _Several] = ()
    """Columns whose cells go before the turbine's id, where that is unique only within a farm."""
    turbine: _Column | None = None
    tag: _Column | None = None
    value: _Column | None = None
    quality: _Column | None = None
    """The column with the quality of each row."""
    power: Power | None = None
    torque: Torque | None = None
    speed: Speed | None = None
    generator_speed: GeneratorSpeed | None = None
    oil_temperature: Temperature | None = None
    ambient_temperature: Temperature | None = None
    bearing_temperature: Temperature | None = None

    @property
    def names_hold_turbines(self) -> bool:
        """Whether the signals' names hold the turbines' ids, as in a wide file."""
        return any(TURBINE in name for _, _, name, _ in self.signals())

    def signals(self) -> Iterator[tuple[str, str, str, str]]:
        """Each signal's key in this table, its name in `SIGNALS`, its column and its unit."""
        loads = [
            ("power", self.power, "power_kw"),
            ("torque", self.torque, f"{self.torque.shaft}_torque_knm" if self.torque else ""),
            ("speed", self.speed, f"{self.speed.shaft}_speed_rpm" if self.speed else ""),
            ("generator_speed", self.generator_speed, "generator_speed_rpm"),
        ]
        for key, load, signal in loads:
            if load:
                yield f"{key}.name", signal, load.name, load.unit
                for statistic in STATISTICS:
                    if name := getattr(load, statistic):
                        yield f"{key}.{statistic}", f"{signal}_{statistic}", name, load.unit
        for key in ("oil_temperature", "ambient_temperature", "bearing_temperature"):
            if temperature := getattr(self, key):
                yield f"{key}.name", f"{key}_c", temperature.name, temperature.unit

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        names = [name for _, _, name, _ in self.signals()]
        if not names:
            raise ValueError('names no signal. Add one, such as power = { name = "Power (kW)", unit = "kW" }')
        if self.speed and self.speed.shaft == "generator" and self.generator_speed:
            raise ValueError('`speed` and `generator_speed` are both on the generator. Give `speed` shaft = "rotor"')
        if (self.tag is None) != (self.value is None):
            raise ValueError("a historian's file needs both `tag` and `value`. Add the other one")
        if {name.count(TURBINE) for name in names} not in ({0}, {1}):
            raise ValueError(f"only some names hold {TURBINE}. Write it once in the name of every signal, or in none")
        if self.names_hold_turbines and self.turbine:
            raise ValueError(f"both `turbine` and {TURBINE} in the names give the turbine. Remove one")
        if self.tag and any(getattr(self, key.partition(".")[0]).quality for key, _, _, _ in self.signals()):
            raise ValueError("a historian's file has one quality column for all tags. Give `quality` a line of its own")
        roles = (self.time, *self.time_parts, self.date, *self.farm, self.turbine, self.tag, self.value, self.quality)
        names += filter(None, roles)
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'"{twice[0]}" is named twice. Give each key its own column')
        return self
