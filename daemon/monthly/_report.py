"""Putting a period's report together."""

import math
import sqlite3
from collections import Counter
from collections.abc import Callable
from importlib.resources import files

from gearwatch.daemon.heat.history import heat_series
from gearwatch.daemon.history.days import History
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.monthly._damage import WELL_COVERED, comparisons
from gearwatch.daemon.monthly._effects import effects
from gearwatch.daemon.monthly._events import events_in
from gearwatch.daemon.monthly._moves import Ranking, places
from gearwatch.daemon.monthly._period import Period, data_span_us, date_of, next_midnight_us, no_data_error, whole_days
from gearwatch.daemon.monthly._quality import quality_remarks
from gearwatch.daemon.monthly._standing import status_at
from gearwatch.daemon.page._content import caveats, is_direct_drive
from gearwatch.daemon.page._html import document, now_us, templates, to_risk
from gearwatch.daemon.page._saved import settings_notices
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status, TurbineResult, all_turbines, worst_first
from gearwatch.daemon.units import DAY_US, iso_time, time_us, to_us


def period_report(db: sqlite3.Connection, park: Park, status: Status, start_us: int, end_us: int) -> bytes:
    """The report of some whole UTC days, as one HTML document. An open end stands for the first or the last day."""
    period, data_end_us = whole_days(status, start_us, end_us), data_span_us(status)[1]
    with_data = Period(period.start_us, min(period.end_us, next_midnight_us(data_end_us)))
    as_of_us = min(period.end_us, max(now_us(), data_end_us))
    today = all_turbines(status)
    histories = {
        n: History(db, n, park.plan_for(n)) for n, result in today.items() if result["reliability"] is not None
    }
    heat = heat_series(db, park)

    start, end = (status_at(park, status, histories, heat, at_us) for at_us in (period.start_us, as_of_us))
    end["turbines"] = {n: own for n, own in end["turbines"].items() if _belongs(own, today[n], period)}
    start["turbines"] = {name: start["turbines"][name] for name in end["turbines"]}
    compared = comparisons(histories, end["turbines"], with_data, data_end_us)
    if not (damages := [row.own.damage for row in compared.values() if row.own]):
        raise no_data_error(status)
    was_ranked, moves = any(result["reliability"] is not None for result in start["turbines"].values()), []
    if was_ranked and places(start) != places(end):
        causes = {n: effects(db, park, n, histories[n], with_data, heat.get(n, {}).get("oil")) for n in compared}
        moves = Ranking(start, end, causes, _repaired(park, period)).moves()

    template = files("gearwatch.daemon.monthly").joinpath("assets/report.html").read_text(encoding="utf-8")
    content = (
        templates()
        .from_string(template)
        .render(
            status=end,
            notices=settings_notices(park, status),
            last_day=date_of(as_of_us - 1),
            unfinished=iso_time(data_end_us) if data_end_us <= period.end_us - DAY_US else None,
            pending_files=status["scan"]["pending_files"],
            outdated=sorted({turbine for turbine, *_ in _to_do(end) ^ _to_do(status)}),
            ranked=worst_first(end),
            comparisons=compared,
            component=Counter(row.component for row in compared.values()).most_common(1)[0][0],
            highest=max(damages),
            damage=_damage_writer(max(damages)),
            energy=Tally.ENERGY_J,
            well_covered=WELL_COVERED,
            to_risk=to_risk(status["confidence"]),
            caveats=list(caveats(end)),
            was_ranked=was_ranked,
            moves=moves,
            places_before={move.turbine: move.before for move in moves},
            events=events_in(park, heat, period),
            quality=quality_remarks({n: compared[n].own if n in compared else None for n in end["turbines"]}, status),
        )
    )
    return document(f"{status['park']}, {period.name}", content, status)


def _belongs(then: TurbineResult, today: TurbineResult, period: Period) -> bool:
    """Whether a turbine had a gearbox in service by the period's end, as far as the data and the settings tell."""
    dates_us = [time_us(date) for date in (today["first_sample"], today["commissioned"]) if date]
    return bool(then["findings"]) or (min(dates_us, default=0) < period.end_us and not is_direct_drive(today))


def _repaired(park: Park, period: Period) -> set[str]:
    """The turbines in which a repair closed a finding within a period."""
    return {
        name
        for name, events in park.events.items()
        for event in events
        if period.start_us <= to_us(event.at) < period.end_us
        and (event.replaced or event.repaired or event.used or event.gearbox)
        and any(finding.closed_us == to_us(event.at) for finding in park.findings.get(name, ()))
    }


def _to_do(status: Status) -> set[tuple[str, str]]:
    """Each action's turbine, and what tells it from that turbine's others."""
    return {(a["turbine"], a["since"] if a["kind"] == "finding" else a["kind"]) for a in status.get("actions", ())}


def _damage_writer(highest: float) -> Callable[[float | None], str]:
    """Writes shares of L10 with the same decimals, which give the highest three digits."""
    decimals = min(max(-math.floor(math.log10(highest or 1)), 0), 8)
    return lambda damage: "-" if damage is None else f"{100 * damage:.{decimals}f} %"
