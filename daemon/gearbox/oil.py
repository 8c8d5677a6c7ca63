"""Oil as gearbox files and maintenance events describe it, and as ISO 281 needs it."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import at_most_one, given
from gearwatch.daemon.settings.fields import Number, Table
from gearwatch.kernels.laws import Lubrication
from gearwatch.kernels.viscosity_index import THINNEST_100C, viscosity_100c_for, viscosity_index

Value = TypeVar("Value")
Supply = Literal["filtered", "bath"]

# The constants c1 and c2 of eC, by the ISO 4406 numbers for 6 µm and 14 µm, as SKF's catalogue gives them.
_CONTAMINATION = {
    "filtered": {
        (13, 10): (0.0864, 0.5663),
        (15, 12): (0.0432, 0.9987),
        (17, 14): (0.0288, 1.6329),
        (19, 16): (0.0216, 2.3362),
    },
    "bath": {
        (13, 10): (0.0864, 0.6796),
        (15, 12): (0.0288, 1.141),
        (17, 14): (0.0133, 1.67),
        (19, 16): (0.00864, 2.5164),
        (21, 18): (0.00411, 3.8974),
    },
}
_CODE = re.compile(r"(?:(?:[-–—*]|(\d\d?))/)?(\d\d?)/(\d\d?)")
_LOWEST_INDEX, _HIGHEST_INDEX = 0, 400

# Cantley, The effect of water in lubricating oil on bearing fatigue life (1977), tested 25 to 400 ppm.
_LEAST_TESTED_PPM, _DRY_PPM, _MOST_TESTED_PPM = 25, 100, 400
_WATER_EXPONENT = 0.6


def _scale_numbers(code: str) -> tuple[int, int]:
    """The numbers for particles above 6 µm and above 14 µm."""
    match = _CODE.fullmatch("".join(code.split()))
    numbers = [int(number) for number in match.groups() if number] if match else []
    if not numbers or numbers != sorted(numbers, reverse=True):
        raise ValueError(f'"{code}" is not an ISO 4406 code. Write falling numbers, such as "-/17/14" or "18/16/13"')
    return numbers[-2], numbers[-1]


def _code(text: str) -> str:
    _scale_numbers(text)
    return text


def contamination_constants(cleanliness: str, supply: Supply) -> tuple[float, float]:
    """c1 and c2 of the cleanest row that is at least as dirty as the code in both particle sizes."""
    fine, coarse = _scale_numbers(cleanliness)
    rows = _CONTAMINATION[supply]
    for (row_fine, row_coarse), constants in rows.items():
        if fine <= row_fine and coarse <= row_coarse:
            return constants
    raise SettingsError(
        f'cleanliness: "{cleanliness}" is dirtier than the contamination factors go for supply = "{supply}". '
        f'Write "-/{"/".join(map(str, max(rows)))}", their dirtiest row, and expect shorter lives than it gives.'
    )


class OilChange(Table):
    """The keys of [oil]. Those that are left out stay as they were."""

    grade: Annotated[Number, Field(ge=15, le=3200)] | None = None
    viscosity_40c: Annotated[Number, Field(ge=15, le=3200)] | None = None
    viscosity_100c: Annotated[Number, Field(ge=THINNEST_100C, le=1000)] | None = None
    viscosity_index: Annotated[Number, Field(ge=_LOWEST_INDEX, le=_HIGHEST_INDEX)] | None = None
    running_viscosity: Annotated[Number, Field(ge=THINNEST_100C, le=3200)] | None = None
    temperature_c: Annotated[Number, Field(ge=0, le=120)] | None = None
    cleanliness: Annotated[str, AfterValidator(_code)] | None = None
    supply: Supply | None = None
    water_ppm: Annotated[Number, Field(ge=0, le=100_000)] | None = None

    @model_validator(mode="after")
    def _one_viscosity(self) -> Self:
        at_most_one(self, "grade", "viscosity_40c", "running_viscosity")
        at_most_one(self, "viscosity_100c", "viscosity_index", "running_viscosity")
        return self


@dataclass(frozen=True)
class Oil:
    """A complete description. An oil known only by its running viscosity has that value at both temperatures."""

    viscosity_40c: float
    viscosity_100c: float
    temperature_c: float | None
    cleanliness: str
    supply: Supply
    water_ppm: float | None = None

    @property
    def water_factor(self) -> float:
        """The share of a rolling bearing's life that the water leaves. Oil drier than 100 ppm earns no longer life."""
        held_ppm = min(max(self.water_ppm or _DRY_PPM, _DRY_PPM), _MOST_TESTED_PPM)
        return math.pow(_DRY_PPM / held_ppm, _WATER_EXPONENT)

    @property
    def water_note(self) -> str | None:
        """What a reader should know of a water content outside the tested range."""
        if self.water_ppm is None or _LEAST_TESTED_PPM <= self.water_ppm <= _MOST_TESTED_PPM:
            return None
        beyond = (
            f"The oil's {self.water_ppm:g} ppm of water are beyond the tested range of {_LEAST_TESTED_PPM} to "
            f"{_MOST_TESTED_PPM} ppm."
        )
        if self.water_ppm < _LEAST_TESTED_PPM:
            return f"{beyond} They count as dry oil. Check that `water_ppm` is not in per cent: 0.03 % is 300 ppm."
        return (
            f"{beyond} They count as {_MOST_TESTED_PPM} ppm, which leaves {100 * self.water_factor:.0f} % of a "
            "bearing's life, and the real lives may be shorter. Dry or change the oil, and log the new `water_ppm`."
        )

    def at_bearing(self, pitch_diameter_mm: float, fatigue_limit_kn: float) -> Lubrication:
        """What a_ISO needs. Any temperature serves an oil whose viscosity is fixed."""
        return Lubrication(
            self.viscosity_40c,
            self.viscosity_100c,
            40.0 if self.temperature_c is None else self.temperature_c,
            contamination_constants(self.cleanliness, self.supply),
            pitch_diameter_mm,
            fatigue_limit_kn,
        )


def changed(oil: Oil | None, change: OilChange) -> Oil:
    """The oil after a change. With no oil before it, the change must describe one in full."""
    viscosity_40c, viscosity_100c = _viscosities(oil, change)
    temperature_c = oil.temperature_c if oil and change.temperature_c is None else change.temperature_c
    if viscosity_40c != viscosity_100c:
        _needed("temperature_c", temperature_c, "the oil's usual running temperature")
    elif change.temperature_c is not None and change.running_viscosity is None:
        raise SettingsError(
            "temperature_c: changes nothing in an oil known only by its running viscosity. "
            "Give a new running_viscosity, or describe the oil by grade and viscosity_index."
        )
    cleanliness = _needed("cleanliness", change.cleanliness or (oil.cleanliness if oil else None), 'such as "-/17/14"')
    supply: Supply = _needed("supply", change.supply or (oil.supply if oil else None), '"filtered" or "bath"')
    contamination_constants(cleanliness, supply)
    water_ppm = oil.water_ppm if oil and change.water_ppm is None else change.water_ppm
    return Oil(viscosity_40c, viscosity_100c, temperature_c, cleanliness, supply, water_ppm)


def _viscosities(oil: Oil | None, change: OilChange) -> tuple[float, float]:
    """At 40 °C and 100 °C. A new grade alone keeps the viscosity index."""
    if change.running_viscosity is not None:
        return change.running_viscosity, change.running_viscosity
    if oil and not given(change, "grade", "viscosity_40c", "viscosity_100c", "viscosity_index"):
        return oil.viscosity_40c, oil.viscosity_100c

    before = oil if oil and oil.viscosity_40c != oil.viscosity_100c else None
    at_40c = change.grade or change.viscosity_40c or (before.viscosity_40c if before else None)
    at_40c = _needed("viscosity_40c", at_40c, "or grade, or running_viscosity")
    if (at_100c := change.viscosity_100c) is not None:
        if at_100c >= at_40c or not _LOWEST_INDEX <= viscosity_index(at_40c, at_100c) <= _HIGHEST_INDEX:
            raise SettingsError(
                f"viscosity_100c: no gear oil has {at_100c:g} mm²/s at 100 °C and {at_40c:g} mm²/s at 40 °C. "
                "Take both from the oil's data sheet."
            )
        return at_40c, at_100c
    index = change.viscosity_index
    if index is None and before:
        index = viscosity_index(before.viscosity_40c, before.viscosity_100c)
    return at_40c, viscosity_100c_for(at_40c, _needed("viscosity_100c", index, "or viscosity_index"))


def _needed(key: str, value: Value | None, hint: str) -> Value:
    if value is None:
        raise SettingsError(f"{key}: is missing. Add it ({hint}).")
    return value
