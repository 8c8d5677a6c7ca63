"""Following gearboxes from turbine to turbine by their serials, while the whole park's events are played."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park._chapters import Chronicle, Removed
from gearwatch.daemon.park.plan import Donor
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable
from gearwatch.daemon.units import to_us


class TurbineEvent(NamedTuple):
    """An event, with its turbine's present name and its place as messages give it."""

    turbine: str
    place: str
    event: EventTable
    from_log: bool = False


class Serials:
    """Knows which turbine each serial is in, and keeps the gearboxes that were taken out."""

    def __init__(self, origin: object, chronicles: Mapping[str, Chronicle], retired_us: Mapping[str, int]) -> None:
        self._chronicles, self._retired_us = chronicles, retired_us
        self._holders: dict[str, str] = {}
        self._removed: dict[str, Removed] = {}
        for turbine, chronicle in chronicles.items():
            if serial := chronicle.chapters[0].serial:
                self._check_is_free(f"{origin}: turbines.{turbine}.serial", serial)
                self._holders[serial] = turbine

    def play(self, events: Iterable[TurbineEvent]) -> None:
        """Play events that are sorted by time. At one time all gearboxes come out first, so that two can be swapped."""
        for at_us, group in groupby(events, key=lambda item: to_us(item.event.at)):
            simultaneous = list(group)
            for turbine, retired_us in self._retired_us.items():
                if retired_us <= at_us:
                    self._take_out(turbine, retired_us)
            for turbine, _, event, _ in simultaneous:
                if event.exchanges_gearbox:
                    self._take_out(turbine, at_us)
            for item in simultaneous:
                self._play(*item)

    def _take_out(self, turbine: str, at_us: int) -> None:
        chronicle = self._chronicles[turbine]
        if (serial := chronicle.chapters[-1].serial) and self._holders.get(serial) == turbine:
            del self._holders[serial]
            self._removed[serial] = chronicle.as_removed(Donor(turbine, at_us))

    def _play(self, turbine: str, place: str, event: EventTable, from_log: bool) -> None:
        chronicle, source = self._chronicles[turbine], self._removed.get(event.serial or "")
        last = chronicle.chapters[-1]
        if (
            event.exchanges_gearbox
            and last.start_us == to_us(event.at)
            and last.exchanged
            and (last.used or last.serial)
        ):
            raise SettingsError(f"{place}: another event gives {turbine} a gearbox at the same time. Keep one.")
        if event.serial:
            self._check_is_free(f"{place}: serial", event.serial)
        if event.serial and event.exchanges_gearbox:
            self._holders[event.serial] = turbine
            self._removed.pop(event.serial, None)
            if source and not event.used and ALL_COMPONENTS not in event.replaced:
                event = event.model_copy(update={"used": (ALL_COMPONENTS,)})  # It has run, whether or not that is said.
        chronicle.play(place, event, source, from_log=from_log)

    def _check_is_free(self, place: str, serial: str) -> None:
        if holder := self._holders.get(serial):
            raise SettingsError(
                f'{place}: "{serial}" is still in {holder}, and cannot be in two turbines at once. Correct the serial, '
                f"or log the event that gave {holder} another gearbox."
            )
