"""What happened in a period, from the maintenance log and the heat monitor."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gearwatch.daemon.heat.watch import Series
from gearwatch.daemon.monthly._period import Period, date_of
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.park.tables import ALL_COMPONENTS, EventTable
from gearwatch.daemon.units import DAY_US, to_us
from gearwatch.daemon.wording import listed, rough_time


class Event(NamedTuple):
    """One line of the report's list of events."""

    date: str
    turbine: str
    text: str


def events_in(park: Park, heat: Mapping[str, Mapping[str, Series]], period: Period) -> list[Event]:
    """The logged events, commissionings and retirements, and the starts and ends of heat alarms, by date."""
    found = [(to_us(event.at), name, " ".join(_sentences(event))) for name, own in park.events.items() for event in own]
    for name, plan in park.plans.items():
        dates_us = {"Commissioned.": plan.commissioned_us, "Retired.": plan.retired_us}
        found += [(at_us, name, text) for text, at_us in dates_us.items() if at_us is not None]
    for name, signals in heat.items():
        for signal, series in signals.items():
            for row in np.flatnonzero(np.diff(series.alarm, prepend=False)):
                text = f"The alarm on its {signal} temperature {'began' if series.alarm[row] else 'ended'}."
                found.append((int(series.day[row]) * DAY_US, name, text))
    return [Event(date_of(at), name, text) for at, name, text in sorted(found) if period.start_us <= at < period.end_us]


def _sentences(event: EventTable) -> Iterator[str]:
    def parts(names: tuple[str, ...]) -> str:
        return "the whole gearbox" if ALL_COMPONENTS in names else listed(names)

    seen = ", ".join(filter(None, [event.severity, event.component, event.method]))
    facts = {
        "Failed": parts(event.failed),
        "Failure": event.other_failure,
        "Replaced": parts(event.replaced),
        "Used parts put in": parts(event.used),
        "Their age": rough_time(event.age) if event.age else None,
        "Serial": event.serial,
        "Repaired": parts(event.repaired),
        "Inspected": parts(event.inspected),
        "Findings cleared": parts(event.cleared),
        f"Finding ({seen})": event.finding,
        "Note": event.note,
    }
    changes = {
        "Another gearbox was put in.": event.gearbox,
        "Its oil was changed or sampled.": event.oil,
        "Its normal temperatures are learned anew.": event.new_baseline,
    }
    yield from (sentence for sentence, happened in changes.items() if happened)
    yield from (f"{label}: {text.rstrip('.')}." for label, text in facts.items() if text)
