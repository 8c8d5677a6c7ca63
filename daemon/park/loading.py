"""Reading park.toml and the files that it names."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from gearwatch.daemon.digest import digest
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.faults import within
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.park._catalogue import Catalogue
from gearwatch.daemon.park._chapters import Chronicle, Setting
from gearwatch.daemon.park._parts import known_names
from gearwatch.daemon.park._serials import Serials, TurbineEvent
from gearwatch.daemon.park.corrections import Corrections
from gearwatch.daemon.park.findings import Finding
from gearwatch.daemon.park.logbook import Log, read_log
from gearwatch.daemon.park.plan import FieldRate, HeatSettings, Method, TurbinePlan
from gearwatch.daemon.park.tables import EventTable, LogTable, ParkFile, TurbineTable
from gearwatch.daemon.settings.address import Address
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.settings.fields import duration_seconds
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.settings.toml import nearest, read_toml, validate
from gearwatch.daemon.threads import usable_threads
from gearwatch.daemon.units import to_us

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
    costs: Costs | None = None
    events: Mapping[str, tuple[EventTable, ...]] = dataclasses.field(default_factory=dict)
    """Each turbine's, by time. Those that change a figure are also chapters of its plan."""
    findings: Mapping[str, tuple[Finding, ...]] = dataclasses.field(default_factory=dict)
    """Each turbine's, the closed ones too."""
    only_logged: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """The turbines that only events name, each with the place of its first."""
    warnings: tuple[str, ...] = ()
    """On the maintenance logs, as are `notes`."""
    notes: tuple[str, ...] = ()

    @property
    def method(self) -> Method:
        """How its turbines are assessed."""
        return self.default_plan.method

    @cached_property
    def key(self) -> str:
        """Changes whenever a result may."""
        sources = [(source.path, source.fingerprint()) for source in self.sources]
        plans = self.default_plan.key, {name: plan.key for name, plan in self.plans.items()}
        inspections = [(name, event.at) for name, own in self.events.items() for event in own if event.inspected]
        logged = self.findings, inspections, sorted(self.only_logged), self.warnings, self.notes
        return digest(self.name, sources, plans, self.field, self.heat, self.corrections, self.costs, logged)

    def plan_for(self, turbine: str) -> TurbinePlan:
        """The settings of a turbine, whether or not they name it."""
        return self.plans.get(turbine, self.default_plan)

    def sharing_parts_with(self, turbine: str) -> list[str]:
        """The turbines that it has given parts to or got parts from, also by way of others, with itself; or none."""
        return next((sorted(group) for group in self._sharing_groups if turbine in group), [])

    @cached_property
    def _sharing_groups(self) -> list[set[str]]:
        groups: list[set[str]] = []
        for name, plan in self.plans.items():
            if donors := {chapter.donor.turbine for chapter in plan.chapters if chapter.donor}:
                joined = donors.union([name], *(group for group in groups if group & {name, *donors}))
                groups = [joined, *(group for group in groups if not group & joined)]
        return groups

    def expects(self, turbine: str) -> bool:
        """Whether a turbine has a result even without data: it has a table of its own, and is not ignored."""
        return turbine in self.plans and turbine not in self.only_logged


def load_park(path: Path) -> Park:
    """Read a park.toml. Raises SettingsError."""
    if not path.exists():
        raise SettingsError(f"{path}: no such file. Name yours with -c, or write one with `gearwatch init FOLDER`.")
    return resolve_park(validate(ParkFile, read_toml(path), path), path)


def resolve_park(tables: ParkFile, path: Path) -> Park:
    """The park that some checked tables describe. Messages name `path`, and files are found from its folder."""
    folder, method = path.absolute().parent, _method(tables, path)
    catalogue, gears = Catalogue(folder), [model.component for model in method.pitting]
    log_tables = [*(LogTable(path=name) for name in tables.park.events), *tables.log]
    logs = [read_log(folder / table.path, table) for table in log_tables]
    ignored = tuple(name for name, turbine in tables.turbines.items() if turbine.ignore)
    events = [item for item in _events(path, tables, logs) if item.turbine not in ignored]
    names = sorted({*tables.turbines, *(item.turbine for item in events)} - set(ignored))
    turbines = {name: tables.turbines.get(name, TurbineTable()) for name in names}

    plans: dict[str, TurbinePlan] = {}

    def chronicle(place: str, turbine: TurbineTable) -> Chronicle:
        own = turbine.expected_loads
        spectrum = Setting(f"{path}: {place if own else 'park'}.expected_loads", own or tables.park.expected_loads)
        choice = turbine.gearbox or tables.park.gearbox
        return Chronicle(catalogue, f"{path}: {place}", choice, spectrum, turbine.serial, gears)

    def plan(turbine: TurbineTable, chronicle: Chronicle) -> TurbinePlan:
        return TurbinePlan(
            method=method,
            chapters=tuple(chronicle.chapters),
            commissioned_us=_us(turbine.commissioned or tables.park.commissioned),
            latitude=turbine.latitude,
            longitude=turbine.longitude,
            forecast_since_us=_us(turbine.forecast_since or tables.park.forecast_since),
            retired_us=_us(turbine.retired),
            neighbours=plans,
        )

    default_plan = plan(TurbineTable(), chronicle("park", TurbineTable()))
    chronicles = {name: chronicle(f"turbines.{name}", turbine) for name, turbine in turbines.items()}
    retired_us = {name: to_us(turbine.retired) for name, turbine in turbines.items() if turbine.retired}
    Serials(path, chronicles, retired_us).play(events)
    plans.update({name: plan(turbines[name], chronicles[name]) for name in names})
    foreign_parts = {part: warning for own in chronicles.values() for part, warning in own.warnings.items()}
    gearboxes = list(catalogue.gearboxes.values())
    _check_pitting(path, gears, gearboxes)
    _check_costs(path, tables.costs, gearboxes, events)
    if method.always_expected and not any(p.chapters[0].expected_loads for p in (default_plan, *plans.values())):
        raise SettingsError(f'{path}: park.forecast: "expected" needs a spectrum. Add expected_loads = "site.csv".')
    others = [*(table.path for table in log_tables), *(model.case for model in tables.pitting)]
    return Park(
        name=tables.park.name,
        folder=folder,
        state_dir=folder / tables.park.state_dir,
        listen=tables.server.listen,
        poll_s=tables.server.poll,
        threads=usable_threads(tables.server.threads),
        sources=tables.source,
        default_plan=default_plan,
        plans=plans,
        files=frozenset({path, *catalogue.files, *(folder / name for name in others)}),
        field=FieldRate(tables.field.rate_per_year, tables.field.weight, _us(tables.field.recorded_since)),
        heat=HeatSettings(_us(tables.heat.baseline_until), tables.heat.threshold_k),
        corrections=Corrections(
            tuple(table.within(folder) for table in tables.correction),
            {name: t.formerly for name, t in tables.turbines.items() if t.formerly},
            ignored,
        ),
        costs=tables.costs,
        events={name: tuple(own.events) for name, own in chronicles.items() if own.events},
        findings={name: own.findings.findings for name, own in chronicles.items() if own.findings.findings},
        only_logged={item.turbine: item.place for item in reversed(events) if item.turbine not in tables.turbines},
        warnings=(*(warning for log in logs for warning in log.warnings), *foreign_parts.values()),
        notes=tuple(note for log in logs for note in log.notes),
    )


def _method(tables: ParkFile, path: Path) -> Method:
    pitting = []
    for number, model in enumerate(tables.pitting, start=1):
        with within(f"{path}: pitting {number}"):
            pitting.append(model.resolve(path.absolute().parent))
    return Method(
        missions_s=tuple({name: duration_seconds(name) for name in tables.park.missions}.items()),
        confidence=tables.park.confidence,
        estimate_gaps=tables.park.gaps == "estimate",
        seasonal=tables.park.forecast != "mean",
        temperatures=any(s.columns.oil_temperature or s.columns.bearing_temperature for s in tables.source),
        always_expected=tables.park.forecast == "expected",
        torque_uncertainty=tables.park.torque_uncertainty,
        pitting=tuple(pitting),
    )


def _events(path: Path, tables: ParkFile, logs: Sequence[Log]) -> list[TurbineEvent]:
    """Those of park.toml and of its maintenance logs, by time. One that stands in two places counts once."""
    present_names = _present_names(path, tables.turbines)
    placed = [(f"{path}: event {number}", event, False) for number, event in enumerate(tables.event, start=1)]
    placed += [(place, event, True) for log in logs for place, event in log.events]
    once = {
        repr(event.model_copy(update={"note": None})): TurbineEvent(
            present_names.get(event.turbine, event.turbine), place, event, from_log
        )
        for place, event, from_log in placed
    }
    return sorted(once.values(), key=lambda item: item.event.at)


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


def _check_pitting(path: Path, gears: Sequence[str], gearboxes: Sequence[Gearbox]) -> None:
    kinds = {component.name: component.kind for gearbox in gearboxes for component in gearbox.components}
    for number, gear in enumerate(gears, start=1):
        place = f"{path}: pitting {number}: component"
        if gear not in kinds:
            raise SettingsError(f'{place}: no gearbox of the park has "{gear}". {nearest(gear, sorted(kinds))}.')
        if "bearing" in kinds[gear]:
            raise SettingsError(
                f'{place}: "{gear}" is a bearing, and the model is of a crack in a gear\'s tooth. Name a gear. '
                "`inspected` and findings need no model."
            )
        if gear in gears[: number - 1]:
            raise SettingsError(f'{place}: "{gear}" has a pitting model already. Keep one.')


def _check_costs(path: Path, costs: Costs | None, gearboxes: Sequence[Gearbox], events: Sequence[TurbineEvent]) -> None:
    if costs is None:
        return
    costs.check_patterns(path, sorted({name for gearbox in gearboxes for name in known_names(gearbox)}))
    for _, place, event, _ in events:
        if (name := event.repair_class) and name not in costs.repairs:
            raise SettingsError(
                f'{place}: repair_class: [costs.repairs] has no "{name}". {nearest(name, list(costs.repairs))}.'
            )
