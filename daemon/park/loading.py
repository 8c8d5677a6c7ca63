"""Reading park.toml and the files that it names."""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from gearwatch.daemon.digest import digest
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxChoice, gearbox_files, load_gearbox
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park.corrections import Corrections
from gearwatch.daemon.park.logbook import read_events, with_known_names
from gearwatch.daemon.park.plan import Chapter, ExpectedLoads, FieldRate, HeatSettings, Method, TurbinePlan
from gearwatch.daemon.park.spectrum_file import read_spectrum
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable, ParkFile, TurbineTable
from gearwatch.daemon.settings.address import Address
from gearwatch.daemon.settings.fields import duration_seconds
from gearwatch.daemon.settings.pitting import TrackedPitting
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.settings.toml import nearest, read_toml, validate
from gearwatch.daemon.threads import usable_threads
from gearwatch.daemon.units import BEGINNING_US, to_us

PlacedEvent = tuple[str, EventTable]
"""An event, after its place as messages give it."""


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
    field: FieldRate = dataclasses.field(default_factory=FieldRate)
    heat: HeatSettings = dataclasses.field(default_factory=HeatSettings)
    corrections: Corrections = dataclasses.field(default_factory=Corrections)
    threads: int = 1
    """How many files or turbines are worked on at once."""

    @property
    def method(self) -> Method:
        """How its turbines are assessed."""
        return self.default_plan.method

    @cached_property
    def key(self) -> str:
        """Changes whenever a result may."""
        sources = [(source.path, source.fingerprint()) for source in self.sources]
        plans = self.default_plan.key, {name: plan.key for name, plan in self.plans.items()}
        return digest(self.name, sources, plans, self.field, self.heat, self.corrections)

    def plan_for(self, turbine: str) -> TurbinePlan:
        """The settings of a turbine, whether or not they name it."""
        return self.plans.get(turbine, self.default_plan)


def load_park(path: Path) -> Park:
    """Read a park.toml. Raises SettingsError."""
    if not path.exists():
        raise SettingsError(f"{path}: no such file. Name yours with -c, or write one with `gearwatch init FOLDER`.")
    return resolve_park(validate(ParkFile, read_toml(path), path), path)


def resolve_park(tables: ParkFile, path: Path) -> Park:
    """The park that some checked tables describe. Messages name `path`, and files are found from its folder."""
    planner = _Planner(path, tables)
    present_names = _present_names(path, tables.turbines)
    events: defaultdict[str, list[PlacedEvent]] = defaultdict(list)
    for place, event in planner.events(tables.event):
        events[present_names.get(event.turbine, event.turbine)].append((place, event))
    ignored = tuple(name for name, turbine in tables.turbines.items() if turbine.ignore)
    default_plan = planner.plan("park", TurbineTable(), [])
    plans = {
        name: planner.plan(f"turbines.{name}", tables.turbines.get(name, TurbineTable()), events[name])
        for name in sorted({*tables.turbines, *events} - set(ignored))
    }
    planner.check_pitting()
    if default_plan.method.always_expected and not any(
        p.chapters[0].expected_loads for p in (default_plan, *plans.values())
    ):
        raise SettingsError(f'{path}: park.forecast: "expected" needs a spectrum. Add expected_loads = "site.csv".')
    return Park(
        name=tables.park.name,
        folder=planner.folder,
        state_dir=planner.folder / tables.park.state_dir,
        listen=tables.server.listen,
        poll_s=tables.server.poll,
        threads=usable_threads(tables.server.threads),
        sources=tables.source,
        default_plan=default_plan,
        plans=plans,
        files=frozenset({path, *planner.files, *(planner.folder / model.case for model in tables.pitting)}),
        field=FieldRate(tables.field.rate_per_year, tables.field.weight, _us(tables.field.recorded_since)),
        heat=HeatSettings(_us(tables.heat.baseline_until), tables.heat.threshold_k),
        corrections=Corrections(
            tuple(table.within(planner.folder) for table in tables.correction),
            {name: t.formerly for name, t in tables.turbines.items() if t.formerly},
            ignored,
        ),
    )


def _present_names(path: Path, turbines: Mapping[str, TurbineTable]) -> dict[str, str]:
    """By each former name."""
    present: dict[str, str] = {}
    for name, turbine in turbines.items():
        for former in turbine.formerly:
            place = f'{path}: turbines.{name}.formerly: "{former}"'
            if former in turbines:
                advice = "Remove it from the list" if former == name else f"Move its keys to [turbines.{name}]"
                raise SettingsError(f"{place} has a table of its own. {advice}.")
            if present.setdefault(former, name) != name:
                raise SettingsError(f"{place} is a former name of {present[former]} too. Keep one.")
    return present


def _us(moment: datetime | None) -> int | None:
    return None if moment is None else to_us(moment)


class _Planner:
    """Turns tables into plans, and reads each gearbox once however many turbines have it."""

    def __init__(self, path: Path, tables: ParkFile) -> None:
        self.folder = path.absolute().parent
        self.files: set[Path] = set()
        self._path = path
        self._park = tables.park
        self._gearboxes: dict[str, Gearbox] = {}
        self._spectra: dict[tuple[str, Gearbox], ExpectedLoads] = {}
        self._method = Method(
            missions_s=tuple({name: duration_seconds(name) for name in tables.park.missions}.items()),
            confidence=tables.park.confidence,
            estimate_gaps=tables.park.gaps == "estimate",
            seasonal=tables.park.forecast != "mean",
            temperatures=any(s.columns.oil_temperature or s.columns.bearing_temperature for s in tables.source),
            always_expected=tables.park.forecast == "expected",
            torque_uncertainty=tables.park.torque_uncertainty,
            pitting=tuple(self._pitting(tables, number) for number in range(1, len(tables.pitting) + 1)),
        )

    def events(self, own: Sequence[EventTable]) -> list[PlacedEvent]:
        """Those of park.toml and of its maintenance logs, by time. One that stands in two places counts once."""
        placed = [(f"{self._path}: event {number}", event) for number, event in enumerate(own, start=1)]
        for name in self._park.events:
            self.files.add(self.folder / name)
            placed += read_events(self.folder / name)
        once = {repr(event.model_copy(update={"note": None})): (place, event) for place, event in placed}
        return sorted(once.values(), key=lambda item: item[1].at)

    def plan(self, place: str, turbine: TurbineTable, events: Sequence[PlacedEvent]) -> TurbinePlan:
        choice = turbine.gearbox or self._park.gearbox
        installed = self._gearbox(f"{self._path}: {place}.gearbox", choice, [])
        spectrum = turbine.expected_loads or self._park.expected_loads
        expected = self._expected_loads(place if turbine.expected_loads else "park", spectrum, installed)
        chapters = [Chapter(BEGINNING_US, installed, installed, new_gearbox=True, expected_loads=expected)]
        oil: list[OilChange] = []
        for where, event in events:
            if event.is_only_a_note:
                continue
            event = with_known_names(event, _known_names(installed))
            self._check_names(where, event, installed)
            replaced = _elements(installed, {*event.replaced, *event.failed})
            if event.gearbox is not None:
                choice, oil, replaced = event.gearbox, [], ()
                installed = self._gearbox(f"{where}: gearbox", choice, oil)
                expected = self._expected_loads(place, spectrum, installed)
            if event.oil is not None:
                oil.append(event.oil)
            chapters.append(
                Chapter(
                    start_us=to_us(event.at),
                    gearbox=self._gearbox(f"{where}: oil", choice, oil),
                    as_installed=installed,
                    new_gearbox=event.gearbox is not None,
                    replaced=replaced,
                    failed=event.failed,
                    inspected=event.inspected,
                    repaired=event.repaired,
                    other_failure=event.other_failure,
                    new_baseline=event.new_baseline,
                    expected_loads=expected,
                )
            )
        return TurbinePlan(
            method=self._method,
            chapters=tuple(chapters),
            commissioned_us=_us(turbine.commissioned or self._park.commissioned),
            latitude=turbine.latitude,
            longitude=turbine.longitude,
            forecast_since_us=_us(turbine.forecast_since or self._park.forecast_since),
            retired_us=_us(turbine.retired),
        )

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
                raise SettingsError(f"{place}: {error}") from None
        return self._gearboxes[key]

    def _expected_loads(self, place: str, name: str | None, gearbox: Gearbox) -> ExpectedLoads | None:
        if name is None:
            return None
        if (name, gearbox) not in self._spectra:
            self.files.add(self.folder / name)
            try:
                spectrum = dataclasses.replace(read_spectrum(self.folder / name), name=name)
                cases = spectrum.cases_on(gearbox)
            except SettingsError as error:
                raise SettingsError(f"{self._path}: {place}.expected_loads: {error}") from None
            self._spectra[name, gearbox] = ExpectedLoads(name, cases, spectrum.hours_note, spectrum.is_doubtful)
        return self._spectra[name, gearbox]

    def _pitting(self, tables: ParkFile, number: int) -> TrackedPitting:
        try:
            return tables.pitting[number - 1].resolve(self.folder)
        except SettingsError as error:
            raise SettingsError(f"{self._path}: pitting {number}: {error}") from None

    def _check_names(self, place: str, event: EventTable, gearbox: Gearbox) -> None:
        known = _known_names(gearbox)
        for key in ("replaced", "failed", "inspected", "repaired"):
            for name in getattr(event, key):
                where = f"{place}: {key}"
                if name not in known and (key, name) != ("replaced", ALL_COMPONENTS):
                    other = " For a part that is not tracked, use other_failure." if key == "failed" else ""
                    advice = f"{nearest(name, known)}.{other}"
                    raise SettingsError(f'{where}: {gearbox.name} has no component "{name}". {advice}')
                if key in ("inspected", "repaired") and all(name != m.component for m in self._method.pitting):
                    raise SettingsError(f'{where}: "{name}" has no pitting model. Add a [[pitting]] table for it.')


def _elements(gearbox: Gearbox, names: set[str]) -> tuple[str, ...]:
    """The components that go out with the named ones. A gear's flank and root can only be replaced together."""
    parts = names | {c.part for c in gearbox.components if c.part and c.name in names}
    return tuple(c.name for c in gearbox.components if ALL_COMPONENTS in names or c.name in parts or c.part in parts)


def _known_names(gearbox: Gearbox) -> list[str]:
    """What an event may name: the components, and the gears that have a flank and a root."""
    return [*_names(gearbox), *dict.fromkeys(c.part for c in gearbox.components if c.part)]


def _names(gearbox: Gearbox) -> list[str]:
    return [component.name for component in gearbox.components]
