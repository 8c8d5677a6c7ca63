"""`based_on`: laying the tables of a gearbox file over those of the gearbox that it starts from."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.settings.toml import nearest

Keys = Mapping[str, Any]

_LABELS = {"name", "designation", "assumed"}
"""Giving only these changes nothing that a life depends on."""
_ALTERNATIVES = (
    ({"grade"}, {"viscosity_40c"}, {"running_viscosity"}),
    ({"viscosity_100c"}, {"viscosity_index"}, {"running_viscosity"}),
    ({"reliability"}, {"dynamic_rating_kn", "radial_load_kn", "axial_load_kn", "flank", "root", "l10_hours"}),
    ({"shaft", "position_mm", "takes_thrust", "member"}, {"speed_ratio", "meshes"}),
    ({"pitch_diameter_mm"}, {"bore_mm", "outside_diameter_mm"}),
    ({"stress_mpa", "limit_mpa"}, {"safety_factor", "safety_hours"}),
)
"""Ways to say the same thing. A file that takes one inherits none of the others."""
_OUTDATED_GUESSES = {
    "module_mm": "centre_distance_mm",
    "centre_distance_mm": "module_mm",
    "dynamic_rating_kn": "designation",
}
"""Once the first is known, an assumed value of the second would only contradict it."""
_BEARING_TYPE = {"design", "arrangement", "e", "x", "y", "y1", "y2"}
"""These do not carry over to a bearing of another `kind` or `design`."""


class Merged(NamedTuple):
    """A table of a gearbox file with what it inherits, and those of its keys whose values are guesses."""

    keys: Keys
    assumed: frozenset[str]


NOTHING = Merged({}, frozenset())


def merged(base: Merged, given: Keys, assumed: bool) -> Merged:
    """The base's table with the given keys in place of its own. `assumed` says whether those are guesses too."""
    kept = _kept(base.keys, given, base.assumed)
    keys = kept | dict(given)
    for name, inner in given.items():
        if isinstance(inner, Mapping) and isinstance(kept.get(name), Mapping):
            keys[name] = _kept(kept[name], inner, ()) | dict(inner)
    inherited = base.assumed & kept.keys() - given.keys()
    return Merged(keys, inherited | frozenset(given if assumed else ()))


def merged_stages(base: Sequence[Merged], given: Sequence[Keys], assumed: bool) -> list[Merged]:
    """The base's stages as the file changes them, and then those that it adds."""
    stages = {stage.keys["name"]: stage for stage in base}
    for table in given:
        name = table["name"]
        if base and name not in stages and not table.keys() & {"kind", "ratio"}:
            raise SettingsError(
                f'stage "{name}": name: the gearbox in based_on has no such stage. {nearest(name, list(stages))}. '
                "A new one needs a kind or a ratio."
            )
        stages[name] = merged(stages.get(name, NOTHING), table, assumed)
    return list(stages.values())


def merged_components(base: Sequence[Merged], given: Sequence[Keys], assumed: bool) -> list[Merged]:
    """The base's components as the file changes or removes them, and then those that it adds."""
    components = {component.keys["name"]: component for component in base}
    for table in given:
        name, keys = table["name"], {key: value for key, value in table.items() if key != "remove"}
        if not isinstance(remove := table.get("remove", False), bool):
            raise SettingsError(f'component "{name}": remove: {remove!r} is not allowed. Write true or false.')
        if name not in components and (remove or "kind" not in keys):
            raise SettingsError(
                f'component "{name}": name: the gearbox in based_on has no such component. '
                f"{nearest(name, list(components))}. A new one needs a kind."
            )
        if remove:
            del components[name]
            continue
        before = components.get(name, NOTHING)
        is_guess = keys.get("assumed", assumed or (keys.keys() <= _LABELS and before.keys["assumed"]))
        components[name] = merged(before, keys | {"assumed": is_guess}, bool(is_guess))
    return list(components.values())


def _kept(base: Keys, given: Keys, guesses: Collection[str]) -> dict[str, Any]:
    """Those of the base's keys that can stand beside the given ones."""
    dropped = {other for key, other in _OUTDATED_GUESSES.items() if key in given and other in guesses}
    for ways in _ALTERNATIVES:
        if any(way & given.keys() for way in ways):
            dropped.update(*(way for way in ways if not way & given.keys()))
    if any(given.get(key, base[key]) != base[key] for key in ("kind", "design") if key in base):
        dropped |= _BEARING_TYPE
    return {key: value for key, value in base.items() if key not in dropped}
