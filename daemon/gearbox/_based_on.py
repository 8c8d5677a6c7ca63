"""Reading a gearbox file together with the files that it is `based_on`, and fitting its guesses to a rating."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ConfigDict

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox._inheritance import Merged, merged, merged_components, merged_stages
from gearwatch.daemon.gearbox.component_tables import ComponentTable
from gearwatch.daemon.gearbox.description import Description, Header, RatingKeys, described, refuse_twins
from gearwatch.daemon.gearbox.faults import given, within
from gearwatch.daemon.gearbox.presets import preset_files
from gearwatch.daemon.gearbox.stage_tables import GearedStage, StageTable
from gearwatch.daemon.settings.fields import Flag, Name, Table
from gearwatch.daemon.settings.toml import nearest, read_toml, validate

Part = TypeVar("Part", StageTable, ComponentTable)

_LENGTHS = ("module_mm", "centre_distance_mm", "wheel_position_mm", "pinion_position_mm", "position_mm")
_FORCES = ("dynamic_rating_kn", "fatigue_limit_kn", "radial_load_kn", "axial_load_kn")
_POWERS_OF_TORQUE = dict.fromkeys(_LENGTHS, 1 / 3) | dict.fromkeys(_FORCES, 2 / 3)
"""A gearbox that grows alike in all directions keeps its stresses, and each bearing its ratio of load to rating."""
RATING_KEYS = {"rated_torque_knm", "rated_power_kw"}


class _Named(Table):
    model_config = ConfigDict(extra="allow")

    name: Name


class _Changes(RatingKeys):
    """What must be checked in a file before it can be merged with its base. The rest is checked afterwards."""

    model_config = ConfigDict(extra="allow")

    based_on: Name
    assumed: Flag = False
    oil: dict[str, Any] | None = None
    stage: tuple[_Named, ...] = ()
    component: tuple[_Named, ...] = ()


def read_with_bases(path: Path, origin: object, derived: Sequence[Path] = ()) -> Description:
    """Read a gearbox file, which messages call `origin`. `derived` are the files that have led to it."""
    tables = read_toml(path)
    if "based_on" not in tables:
        return described(tables, path, origin)
    changes = validate(_Changes, tables, origin)
    with within(f"{origin}: based_on"):
        base = fitted(_read_base(changes.based_on, path, [*derived, path.resolve()]), changes)
    with within(origin):
        parts = _merged_parts(base, changes)

    own = {key: value for key, value in tables.items() if key not in {"based_on", "oil", "stage", "component"}}
    inherited = _keys(base.header, "name", "description", "assumed", "oil", "stage", "component")
    head = merged(Merged(inherited, base.assumed_keys["head"]), own, changes.assumed)
    oil = merged(Merged(_keys(base.header.oil), base.assumed_keys["oil"]), changes.oil or {}, changes.assumed)
    whole = {**head.keys, "oil": oil.keys or None} | {kind: [p.keys for p in parts[kind]] for kind in parts}
    assumed_keys = {"head": head.assumed, "oil": oil.assumed}
    assumed_keys |= {f'{kind} "{p.keys["name"]}"': p.assumed for kind in parts for p in parts[kind]}

    description = described(whole, path, origin)
    geared = description.stages and all(isinstance(stage, GearedStage) for stage in description.stages)
    return replace(
        description,
        assumed_keys=assumed_keys,
        files=(path, *base.files),
        assumed_for_kw=base.assumed_for_kw,
        adapts_ratio=bool(geared) and any(key.endswith("_teeth") for key in parts["stage"][-1].assumed),
    )


def fitted(description: Description, rating: RatingKeys) -> Description:
    """The description at another rating. Its assumed sizes grow with the torque, and known ones stay as they are."""
    header, assumed_keys = _rated(description.header, rating), dict(description.assumed_keys)
    more_torque = header.input_torque_knm / description.header.input_torque_knm
    if assumed_keys["head"] & RATING_KEYS:  # Under whichever of its two keys the rating now stands.
        assumed_keys["head"] = assumed_keys["head"] - RATING_KEYS | set(given(header, *RATING_KEYS))
    assumed_keys["head"] -= rating.model_fields_set

    def grown(kind: str, part: Part) -> Part:
        guesses = assumed_keys[f'{kind} "{part.name}"'] & _POWERS_OF_TORQUE.keys()
        sizes = {key: getattr(part, key) * more_torque ** _POWERS_OF_TORQUE[key] for key in guesses}
        return part.model_copy(update=sizes)

    return replace(
        description,
        header=header,
        stages=tuple(grown("stage", stage) for stage in description.stages),
        components=tuple(grown("component", component) for component in description.components),
        assumed_keys=assumed_keys,
    )


def _rated(header: Header, rating: RatingKeys) -> Header:
    """The head with another rating, and its speed curve scaled to it. A new speed alone keeps the rated power."""
    keys = {key: getattr(rating, key) for key in given(rating, *RATING_KEYS, "rated_speed_rpm", "efficiency")}
    if not keys:
        return header
    after = header.model_copy(update={"rated_torque_knm": None, "rated_power_kw": header.power_kw} | keys)
    if rating.rated_torque_knm:
        after = after.model_copy(update={"rated_power_kw": None})
    more_power, faster = after.power_kw / header.power_kw, after.rated_speed_rpm / header.rated_speed_rpm
    curve = tuple((kw * more_power, rpm * faster) for kw, rpm in header.speed_curve or ())
    return after.model_copy(update={"speed_curve": curve or None})


def _read_base(name: str, path: Path, derived: Sequence[Path]) -> Description:
    """The preset of that name, or else the file beside `path`."""
    presets = preset_files()
    base = presets.get(name, path.parent / name)
    if not base.suffix and not base.is_file():
        raise SettingsError(f'"{name}" is neither a file nor a preset. {nearest(name, list(presets))}.')
    if base.resolve() in derived:
        raise SettingsError(f'"{name}" leads back to itself. Name a preset, or a file that is complete.')
    return read_with_bases(base, f"preset {name}" if name in presets else base, derived)


def _merged_parts(base: Description, changes: _Changes) -> dict[str, list[Merged]]:
    refuse_twins((table.name for table in changes.stage), "stage")
    refuse_twins((table.name for table in changes.component), "component")
    stages = [Merged(_keys(s), base.assumed_keys[f'stage "{s.name}"']) for s in base.stages]
    components = [
        Merged(_keys(c) | {"assumed": base.is_assumed(c)}, base.assumed_keys[f'component "{c.name}"'])
        for c in base.components
    ]
    return {
        "stage": merged_stages(stages, [_keys(table) for table in changes.stage], changes.assumed),
        "component": merged_components(components, [_keys(table) for table in changes.component], changes.assumed),
    }


def _keys(table: Table | None, *but: str) -> dict[str, Any]:
    """A checked table as it was written."""
    return table.model_dump(by_alias=True, exclude_unset=True, exclude_none=True, exclude=set(but)) if table else {}
