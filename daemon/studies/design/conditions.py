"""The running conditions that a design study can set or sweep."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.description import RatingKeys
from gearwatch.daemon.gearbox.duty import DUTY_YEARS
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.settings.toml import validate
from gearwatch.daemon.units import HOUR_S, YEAR_S

Conditions = Mapping[str, float | str]
"""By the names in `CONDITIONS`. Those that are left out stay as the gearbox and the spectrum have them."""

_MOST_CASES = 200


@dataclass(frozen=True)
class Condition:
    """One option of the command."""

    title: str
    oil_key: str | None = None
    numeric: bool = True


CONDITIONS = {
    "dynamic_factor": Condition("Dynamic factor"),
    "full_load_hours": Condition(f"Full-load hours in {DUTY_YEARS} years"),
    "cleanliness": Condition("Cleanliness", "cleanliness", numeric=False),
    "supply": Condition("Oil supply", "supply", numeric=False),
    "viscosity": Condition("Viscosity at 40 °C, mm²/s", "viscosity_40c"),
    "oil_temperature": Condition("Oil temperature, °C", "temperature_c"),
}


def combinations(options: Mapping[str, Sequence[str] | None]) -> list[Conditions]:
    """Every combination of the options' values. An option may be repeated, or list its values with commas."""
    values = {
        name: list(dict.fromkeys(_value(name, word.strip()) for text in texts for word in text.split(",")))
        for name, texts in options.items()
        if texts
    }
    cases = list(itertools.islice(itertools.product(*values.values()), _MOST_CASES + 1))
    if len(cases) > _MOST_CASES:
        raise SettingsError(f"The options make more than {_MOST_CASES} combinations. Sweep fewer values at a time.")
    return [dict(zip(values, case, strict=True)) for case in cases]


def oil_changes(conditions: Conditions) -> list[OilChange]:
    """The change of oil that the conditions make, if any."""
    keys = {key: value for name, value in conditions.items() if (key := CONDITIONS[name].oil_key)}
    return [OilChange.model_validate(keys)] if keys else []


def shown(value: float | str) -> str:
    """A condition's value, as it was typed."""
    return value if isinstance(value, str) else f"{value:g}"


def _value(name: str, word: str) -> float | str:
    condition, option = CONDITIONS[name], "--" + name.replace("_", "-")
    try:
        value = float(word) if condition.numeric else word
    except ValueError:
        raise SettingsError(f'{option}: "{word}" is not a number. Write one, or several with commas between.') from None
    if condition.oil_key:
        validate(OilChange, {condition.oil_key: value}, option)
    elif name == "dynamic_factor":
        validate(RatingKeys, {name: value}, option)
    elif not 0 < float(value) <= DUTY_YEARS * YEAR_S / HOUR_S:
        raise SettingsError(f"{option}: {word} hours do not fit {DUTY_YEARS} years. Table 3 has 42226, for instance.")
    return value
