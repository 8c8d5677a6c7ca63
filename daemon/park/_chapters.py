"""Playing a turbine's events, one by one, into the chapters of its plan and into its findings."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.gearbox.loading import GearboxChoice
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.gearbox.oil import OilChange
from gearwatch.daemon.park._catalogue import Catalogue
from gearwatch.daemon.park._parts import check_names, elements, known_names
from gearwatch.daemon.park.findings import Finding, FindingsLog
from gearwatch.daemon.park.logbook import with_known_names
from gearwatch.daemon.park.plan import Chapter, Donor
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.units import BEGINNING_US, to_us


class Setting(NamedTuple):
    """A value of park.toml, with its place for messages."""

    place: str
    value: str | None


class Removed(NamedTuple):
    """A gearbox that was taken out of a turbine, as it was then."""

    donor: Donor
    choice: GearboxChoice
    components: tuple[str, ...]
    findings: tuple[Finding, ...]


class Chronicle:
    """One turbine's gearboxes over time. Events must be played in the order of their times."""

    def __init__(
        self,
        catalogue: Catalogue,
        place: str,
        choice: GearboxChoice,
        spectrum: Setting,
        serial: str | None,
        pitting: Collection[str],
    ) -> None:
        """`pitting` has the gears with a pitting model, the only ones whose figures an inspection changes."""
        self._catalogue, self._choice, self._spectrum, self._pitting = catalogue, choice, spectrum, pitting
        self._oil: list[OilChange] = []
        first = catalogue.gearbox(f"{place}.gearbox", choice)
        expected = catalogue.expected_loads(*spectrum, first)
        self.chapters = [Chapter(BEGINNING_US, first, first, new_gearbox=True, expected_loads=expected, serial=serial)]
        self.findings = FindingsLog()
        self.warnings: dict[str, str] = {}
        """By the name of a component that a logged finding has, and the gearbox has not."""
        self.events: list[EventTable] = []
        """Those played so far, with their components spelt as the gearbox spells them."""

    def as_removed(self, donor: Donor) -> Removed:
        """The present gearbox, for the turbine that gets it later."""
        names = tuple(component.name for component in self.chapters[-1].gearbox.components)
        return Removed(donor, self._choice, names, tuple(self.findings.open))

    def play(self, place: str, event: EventTable, source: Removed | None, *, from_log: bool) -> None:
        """Add an event. `source` is the gearbox that its used parts come from, if that ran in this park."""
        before = self.chapters[-1]
        choice = event.gearbox
        if choice is None and source and event.exchanges_gearbox and source.choice != self._choice:
            choice = source.choice
        installed = before.as_installed
        if choice is not None:
            self._choice, self._oil = choice, []
            installed = self._catalogue.gearbox(f"{place}: gearbox", choice)
        if event.oil is not None:
            self._oil.append(event.oil)
        event = self._checked(place, event, installed, from_log=from_log)
        renewed = elements(installed, event.replaced)
        used = tuple(name for name in elements(installed, event.used) if name not in renewed)
        _check_history_is_known(place, event, used, source)
        taken_out = elements(installed, {*event.replaced, *event.failed, *event.used})
        chapter = Chapter(
            start_us=to_us(event.at),
            gearbox=self._catalogue.gearbox(f"{place}: oil", self._choice, self._oil),
            as_installed=installed,
            new_gearbox=choice is not None,
            replaced=() if choice is not None else taken_out,
            failed=event.failed,
            inspected=self._modelled(event.inspected),
            repaired=self._modelled(event.repaired),
            other_failure=event.other_failure,
            new_baseline=event.new_baseline,
            expected_loads=self._catalogue.expected_loads(*self._spectrum, installed),
            exchanged=event.exchanges_gearbox,
            serial=event.serial if event.exchanges_gearbox else before.serial,
            used=used,
            used_age_s=event.age,
            donor=source.donor if source and used else None,
            repair_class=event.repair_class,
        )
        self._follow_findings(event, chapter, source.findings if source and used else ())
        self.events.append(event)
        if event.oil or _changes_figures(chapter):
            self.chapters.append(chapter)

    def _checked(self, place: str, event: EventTable, installed: Gearbox, *, from_log: bool) -> EventTable:
        """Another system has its own names for parts. Its finding keeps such a name, and can be cleared by it."""
        before = self.chapters[-1].as_installed
        foreign = [own.component for own in self.findings.findings if own.component]
        event = with_known_names(event, [*foreign, *known_names(before), *known_names(installed)])
        check_names(place, event, before, installed, foreign)
        if event.component and event.component not in (known := known_names(before)):
            fault = f'{place}: component: {before.name} has no "{event.component}". {nearest(event.component, known)}.'
            if not from_log:
                raise SettingsError(f"{fault} For a part that is not tracked, leave the component out.")
            self.warnings.setdefault(event.component, f"{fault} The finding counts, but no repair of a part closes it.")
        return event

    def _modelled(self, names: Sequence[str]) -> tuple[str, ...]:
        """Those of some names that concern a pitting model."""
        meant = elements(self.chapters[-1].gearbox, names)
        return tuple(gear for gear in self._pitting if gear in names or (gear in meant and not set(names) & set(meant)))

    def _follow_findings(self, event: EventTable, chapter: Chapter, travelling: Sequence[Finding]) -> None:
        """What an event clears was found before it, and what it repairs or takes out may be what it found."""
        gearbox, at_us = chapter.gearbox, chapter.start_us

        def close(names: Collection[str]) -> None:
            if ALL_COMPONENTS in names:
                self.findings.close_all(at_us)
            self.findings.close([*names, *known_names(gearbox, among=elements(gearbox, names))], at_us)

        close(event.cleared)
        if event.finding:
            due_us = to_us(event.due) if event.due else None
            self.findings.add(
                Finding(at_us, event.finding, event.component, event.severity, event.method, due_us, at_us)
            )
        close([ALL_COMPONENTS] if chapter.exchanged else [*chapter.replaced, *event.repaired])
        mended = known_names(gearbox, among=elements(gearbox, {*event.repaired, *event.cleared}))
        moved, tracked = known_names(gearbox, among=chapter.used), known_names(gearbox)
        for finding in travelling:
            came = finding.component in moved if finding.component in tracked else chapter.exchanged
            if came and not {ALL_COMPONENTS, finding.component} & {*mended, *event.repaired, *event.cleared}:
                self.findings.open.append(replace(finding, opened_us=at_us))


def _changes_figures(chapter: Chapter) -> bool:
    """Every chapter cuts the ledgers anew, so a finding or a plain inspection does not start one."""
    parts = chapter.new_gearbox or chapter.replaced or chapter.inspected or chapter.repaired
    return bool(parts or chapter.other_failure or chapter.new_baseline)


def _check_history_is_known(place: str, event: EventTable, used: Sequence[str], source: Removed | None) -> None:
    if source and (foreign := [name for name in used if name not in source.components]):
        raise SettingsError(
            f'{place}: used: the gearbox {event.serial} from {source.donor.turbine} has no "{foreign[0]}". Check the '
            "serial and the gearbox's type, or leave the serial out and give `age`."
        )
    if used and not source and event.age is None:
        unknown = f'no earlier event took the serial "{event.serial}" out of a turbine' if event.serial else "no serial"
        raise SettingsError(
            f"{place}: used parts need their past, and there is no age and {unknown}. Add how long they have run, "
            'such as age = "12y", or the serial that [turbines.NAME] or an event gave their gearbox in this park.'
        )
