"""The names by which an event speaks of a gearbox's parts."""

from collections.abc import Collection

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.park.log_cells import LISTS
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable
from gearwatch.daemon.settings.toml import nearest


def known_names(gearbox: Gearbox, among: Collection[str] | None = None) -> list[str]:
    """What an event may name: the components, or those `among` some, and the gears whose flank or root they are."""
    components = [component for component in gearbox.components if among is None or component.name in among]
    return [*(component.name for component in components), *dict.fromkeys(c.part for c in components if c.part)]


def elements(gearbox: Gearbox, names: Collection[str]) -> tuple[str, ...]:
    """The components that go out with the named ones. A gear's flank and root can only be replaced together."""
    parts = {*names, *(c.part for c in gearbox.components if c.part and c.name in names)}
    return tuple(c.name for c in gearbox.components if ALL_COMPONENTS in names or c.name in parts or c.part in parts)


def check_names(place: str, event: EventTable, before: Gearbox, after: Gearbox, found: Collection[str]) -> None:
    """Raise SettingsError if one of an event's lists has a component that the gearbox lacks.

    An event that puts in used parts names them, and those that are new among them, as the gearbox `after` it does.
    `cleared` may also name whatever an earlier finding was `found` in.
    """
    for key in LISTS:
        gearbox = after if event.used and key in ("used", "replaced") else before
        known = known_names(gearbox)
        allowed = {ALL_COMPONENTS, *known, *(found if key == "cleared" else ())}
        if unknown := next((name for name in getattr(event, key) if name not in allowed), None):
            other = " For a part that is not tracked, use other_failure." if key == "failed" else ""
            raise SettingsError(
                f'{place}: {key}: {gearbox.name} has no component "{unknown}". {nearest(unknown, known)}.{other}'
            )
