"""Loading the gearbox that a setting names: a preset or a file, perhaps scaled to the turbine."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox._based_on import RATING_KEYS, fitted, read_with_bases
from gearwatch.daemon.gearbox._doubts import rating_doubts, unmarked_copy
from gearwatch.daemon.gearbox.assembly import assemble
from gearwatch.daemon.gearbox.description import Description, RatingKeys
from gearwatch.daemon.gearbox.faults import at_most_one, within
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.gearbox.presets import preset_files
from gearwatch.daemon.gearbox.scaling import rescaled, with_dynamic_factor, with_life_factors
from gearwatch.daemon.settings.fields import Name, Positive
from gearwatch.daemon.settings.toml import nearest


class GearboxOptions(RatingKeys):
    """A preset or a file, and what differs on this turbine."""

    preset: Name | None = None
    file: Name | None = None
    oil: OilChange | None = None
    life_factor: Positive = 1.0
    life_factors: dict[str, Positive] = Field(default_factory=dict)

    @field_validator("preset")
    @classmethod
    def _is_shipped(cls, name: str | None) -> str | None:
        if name is not None and name not in preset_files():
            raise ValueError(f'"{name}" is not a preset. {nearest(name, list(preset_files()))}')
        return name

    @model_validator(mode="after")
    def _names_one_gearbox(self) -> Self:
        at_most_one(self, "preset", "file")
        if self.preset is None and self.file is None:
            raise ValueError('names no gearbox. Add preset = "generic-2mw", or file = "gearbox.toml"')
        return self


def _form(value: object) -> str:
    return "as table" if isinstance(value, Mapping | GearboxOptions) else "as text"


GearboxChoice = Annotated[
    Annotated[Name, Tag("as text")] | Annotated[GearboxOptions, Tag("as table")], Discriminator(_form)
]
"""The value of a `gearbox` key."""


def options_of(choice: GearboxChoice) -> GearboxOptions:
    """A choice in its long form."""
    if isinstance(choice, GearboxOptions):
        return choice
    if choice in preset_files():
        return GearboxOptions(preset=choice)
    return GearboxOptions.model_construct(file=choice)


def gearbox_files(choice: GearboxChoice, folder: Path) -> list[Path]:
    """The files that `load_gearbox` reads, whether or not they exist."""
    options = options_of(choice)
    path = _path_of(options, folder)
    try:
        return [path] if options.preset else list(read_with_bases(path, path).files)
    except SettingsError:
        return [path]


def load_gearbox(choice: GearboxChoice, folder: Path, oil_changes: Sequence[OilChange] = ()) -> Gearbox:
    """The chosen gearbox after the changes to its oil. A file's path is relative to `folder`."""
    options = options_of(choice)
    path = _path_of(options, folder)
    if options.file is not None and not path.suffix and not path.is_file():
        raise SettingsError(
            f'gearbox: "{options.file}" is neither a file nor a preset. {nearest(options.file, list(preset_files()))}.'
        )
    origin = f"preset {options.preset}" if options.preset else path
    description = read_with_bases(path, origin)
    resized = bool(description.assumed_for_kw) and not description.assumed_keys["head"] & RATING_KEYS
    by_torque = resized and description.header.rated_torque_knm is not None
    if _has_parts_of_its_own(description):
        description = fitted(description, options)
    oil_changes = [options.oil, *oil_changes] if options.oil else oil_changes
    with within(origin):
        gearbox = assemble(description, oil_changes, options.failure_free)
    gearbox = replace(gearbox, preset=options.preset, resized=resized, rated_torque_stated=by_torque)
    with within(f"gearbox {options.preset or options.file}"):
        dynamic_factor = options.dynamic_factor or description.header.dynamic_factor or 1.0
        gearbox = with_dynamic_factor(rescaled(gearbox, options), dynamic_factor)
        gearbox = with_life_factors(gearbox, options.life_factor, options.life_factors)
    return replace(
        gearbox,
        warnings=(*gearbox.warnings, *rating_doubts(gearbox, description.assumed_for_kw)),
        notes=(*gearbox.notes, *unmarked_copy(description)),
    )


def _path_of(options: GearboxOptions, folder: Path) -> Path:
    return preset_files()[options.preset] if options.preset else folder / str(options.file)


def _has_parts_of_its_own(description: Description) -> bool:
    """Whether known figures stand among guesses. They are this turbine's, and must not grow with its rating."""
    tables = {f'stage "{table.name}"': table.model_fields_set for table in description.stages}
    tables |= {f'component "{table.name}"': table.model_fields_set for table in description.components}
    known = (keys - description.assumed_keys[place] - {"name", "assumed"} for place, keys in tables.items())
    return description.assumed_for_kw is not None and any(known)
