"""Reading park.toml and the files that it names."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gearwatch.daemon.digest import digest
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxChoice, gearbox_files, load_gearbox
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.plan import Chapter, Method, TurbinePlan
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable, ParkFile, TurbineTable
from gearwatch.daemon.settings.address import Address
from gearwatch.daemon.settings.fields import duration_seconds
from gearwatch.daemon.settings.pitting import TrackedPitting
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.settings.toml import nearest, read_toml, validate
from gearwatch.daemon.units import BEGINNING_US, to_us


@dataclass(frozen=True)
class Park:
    """A park's settings, checked and resolved."""

    name: str
    folder: Path
    """The folder of park.toml, which its paths are relative to."""
    state_dir: Path
    listen: Address
    poll_s: float
    sources: tuple[Source, ...]
    default_plan: TurbinePlan
    plans: Mapping[str, TurbinePlan]
    """For the turbines that the settings name."""
    files: frozenset[Path]
    """The files that the settings come from."""

    @property
    def method(self) -> Method:
        """How its turbines are assessed."""
        return self.default_plan.method

    @cached_property
    def key(self) -> str:
        """Changes whenever a result may."""
        sources = [(source.path, source.fingerprint()) for source in self.sources]
        return digest(self.name, sources, self.default_plan.key, {name: plan.key for name, plan in self.plans.items()})

    def plan_for(self, turbine: str) -> TurbinePlan:
        """The settings of a turbine, whether or not they name it."""
        return self.plans.get(turbine, self.default_plan)


def load_park(path: Path) -> Park:
    """Read a park.toml. Raises SettingsError."""
    if not path.exists():
        raise SettingsError(f"{path}: no such file. Name yours with -c, or write one with `gearwatch init FOLDER`.")
    tables = validate(ParkFile, read_toml(path), path)
    planner = _Planner(path, tables)
    events: defaultdict[str, list[tuple[int, EventTable]]] = defaultdict(list)
    for number, event in sorted(enumerate(tables.event, start=1), key=lambda item: item[1].at):
        events[event.turbine].append((number, event))
    default_plan = planner.plan("park", TurbineTable(), [])
    plans = {
        name: planner.plan(f"turbines.{name}", tables.turbines.get(name, TurbineTable()), events[name])
        for name in sorted({*tables.turbines, *events})
    }
    planner.check_pitting()
    return Park(
        name=tables.park.name,
        folder=planner.folder,
        state_dir=planner.folder / tables.park.state_dir,
        listen=tables.server.listen,
        poll_s=tables.server.poll,
        sources=tables.source,
        default_plan=default_plan,
        plans=plans,
        files=frozenset({path, *planner.files, *(planner.folder / model.case for model in tables.pitting)}),
    )


class _Planner:
    """Turns tables into plans, and reads each gearbox once however many turbines have it."""

    def __init__(self, path: Path, tables: ParkFile) -> None:
        self.folder = path.absolute().parent
        self.files: set[Path] = set()
        self._path = path
        self._park = tables.park
        self._gearboxes: dict[str, Gearbox] = {}
        self._method = Method(
            missions_s=tuple({name: duration_seconds(name) for name in tables.park.missions}.items()),
            confidence=tables.park.confidence,
            estimate_gaps=tables.park.gaps == "estimate",
            seasonal=tables.park.forecast == "seasonal",
            torque_uncertainty=tables.park.torque_uncertainty,
            pitting=tuple(self._pitting(tables, number) for number in range(1, len(tables.pitting) + 1)),
        )

    def plan(self, place: str, turbine: TurbineTable, events: Sequence[tuple[int, EventTable]]) -> TurbinePlan:
        choice = turbine.gearbox or self._park.gearbox
        installed = self._gearbox(f"{place}.gearbox", choice, [])
        chapters = [Chapter(BEGINNING_US, installed, installed, new_gearbox=True)]
        oil: list[OilChange] = []
        for number, event in events:
            self._check_names(f"event {number}", event, installed)
            replaced = _elements(installed, {*event.replaced, *event.failed})
            if event.gearbox is not None:
                choice, oil, replaced = event.gearbox, [], ()
                installed = self._gearbox(f"event {number}: gearbox", choice, oil)
            if event.oil is not None:
                oil.append(event.oil)
            chapters.append(
                Chapter(
                    start_us=to_us(event.at),
                    gearbox=self._gearbox(f"event {number}: oil", choice, oil),
                    as_installed=installed,
                    new_gearbox=event.gearbox is not None,
                    replaced=replaced,
                    failed=event.failed,
                    inspected=event.inspected,
                    repaired=event.repaired,
                )
            )
        commissioned = turbine.commissioned or self._park.commissioned
        commissioned_us = None if commissioned is None else to_us(commissioned)
        return TurbinePlan(self._method, tuple(chapters), commissioned_us, turbine.latitude, turbine.longitude)

    def check_pitting(self) -> None:
        known = sorted({name for gearbox in self._gearboxes.values() for name in _names(gearbox)})
        gears = [model.component for model in self._method.pitting]
        for number, gear in enumerate(gears, start=1):
            place = f"{self._path}: pitting {number}: component"
            if gear not in known:
                raise SettingsError(f'{place}: no gearbox of the park has "{gear}". {nearest(gear, known)}.')
            if gear in gears[: number - 1]:
                raise SettingsError(f'{place}: "{gear}" has a pitting model already. Keep one.')

    def _gearbox(self, place: str, choice: GearboxChoice, oil: Sequence[OilChange]) -> Gearbox:
        key = repr((choice, oil))
        if key not in self._gearboxes:
            try:
                self._gearboxes[key] = load_gearbox(choice, self.folder, oil)
                self.files.update(gearbox_files(choice, self.folder))
            except SettingsError as error:
                raise SettingsError(f"{self._path}: {place}: {error}") from None
        return self._gearboxes[key]

    def _pitting(self, tables: ParkFile, number: int) -> TrackedPitting:
        try:
            return tables.pitting[number - 1].resolve(self.folder)
        except SettingsError as error:
            raise SettingsError(f"{self._path}: pitting {number}: {error}") from None

    def _check_names(self, place: str, event: EventTable, gearbox: Gearbox) -> None:
        known = [*_names(gearbox), *dict.fromkeys(c.part for c in gearbox.components if c.part)]
        for key in ("replaced", "failed", "inspected", "repaired"):
            for name in getattr(event, key):
                where = f"{self._path}: {place}: {key}"
                if name not in known and (key, name) != ("replaced", ALL_COMPONENTS):
                    raise SettingsError(f'{where}: {gearbox.name} has no component "{name}". {nearest(name, known)}.')
                if key in ("inspected", "repaired") and all(name != m.component for m in self._method.pitting):
                    raise SettingsError(f'{where}: "{name}" has no pitting model. Add a [[pitting]] table for it.')


def _elements(gearbox: Gearbox, names: set[str]) -> tuple[str, ...]:
    """The components that go out with the named ones. A gear's flank and root can only be replaced together."""
    parts = names | {c.part for c in gearbox.components if c.part and c.name in names}
    return tuple(c.name for c in gearbox.components if ALL_COMPONENTS in names or c.name in parts or c.part in parts)


def _names(gearbox: Gearbox) -> list[str]:
    return [component.name for component in gearbox.components]
