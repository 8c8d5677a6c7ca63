"""What the stamps say by where they lie: the interval, which end of it they name, and a clock with summer time."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np

from gearwatch.connectors.doubts import duration, stated_zone, zone_setting
from gearwatch.connectors.heading import Heading
from gearwatch.connectors.spec import zone_named
from gearwatch.daemon.onboarding import vocabulary
from gearwatch.daemon.onboarding.draft import Draft
from gearwatch.daemon.units import DAY_US, SECOND_US, from_us
from gearwatch.kernels.arrays import Ints

MINUTE_US, HOUR_US = 60 * SECOND_US, 3600 * SECOND_US

_ROUND_US = (
    *(hours * HOUR_US for hours in (24, 12, 8, 6, 4, 3, 2, 1)),
    *(count * unit for unit in (MINUTE_US, SECOND_US) for count in (30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1)),
    *(ms * 1000 for ms in (500, 250, 200, 100, 50)),
)
_MOST_STEPS = 20_000
_FITTING = 0.95
# One zone for each hour and day on which clocks change. Those that change alike cannot be told apart.
_SUMMER_TIMES = {
    "Europe/Berlin": "Central Europe",
    "Europe/London": "Britain, Ireland and Portugal",
    "Europe/Athens": "Eastern Europe",
    "America/Chicago": "North America, whose zones all change at the same local hour",
    "Australia/Sydney": "Australia",
}
_ZONE_ADVICE = 'the clock that stamps the rows, such as "Europe/Berlin" or "+01:00"'


def common_tick_us(us: Ints) -> int:
    """The longest round time of which nearly all the stamps are about a multiple; 1 if there is none."""
    us = us[:: max(len(us) // _MOST_STEPS, 1) | 1]
    span_us = np.ptp(us) if len(us) else 0
    for tick_us in (tick_us for tick_us in _ROUND_US if tick_us <= span_us):
        off_us = np.abs(us - (us + tick_us // 2) // tick_us * tick_us)
        if np.mean(off_us <= min(tick_us // 10, MINUTE_US)) >= _FITTING:
            return tick_us
    return 1


def steps_of(series: Sequence[Ints]) -> Ints:
    """The times between the neighbouring stamps of each turbine."""
    steps_us = np.concatenate([np.empty(0, np.int64), *(np.diff(np.unique(us)) for us in series)])
    return steps_us[:: max(len(steps_us) // _MOST_STEPS, 1) | 1]


def grid_us(steps_us: Ints) -> int | None:
    """The longest interval of which nearly all steps are multiples, however few are single. None if there is none."""
    usual_us, shortest_us = (int(float(f"{us:.3g}")) for us in np.percentile(steps_us, [50, 5], method="lower"))
    odd = _ROUND_US[-1] < shortest_us < DAY_US and all(abs(shortest_us / us - 1) > 0.1 for us in _ROUND_US)
    for interval_us in sorted([*_ROUND_US, *[shortest_us] * odd], reverse=True):
        multiples = np.maximum(np.round(steps_us / interval_us), 1)
        fitting = np.abs(steps_us - multiples * interval_us) <= min(interval_us / 4, 2 * MINUTE_US)
        if fitting.mean() >= _FITTING and abs(np.median(steps_us / multiples) / interval_us - 1) < 0.02:
            # Any stamps lie on a grid of seconds. That is evidence only if many of them are neighbours on it.
            if interval_us >= MINUTE_US or np.mean(multiples == 1) > 0.2:
                return interval_us
            break
    steady = np.mean(np.abs(steps_us - usual_us) <= 0.02 * usual_us) > 0.6  # Such as a grid with events in between.
    return min(max(usual_us, _ROUND_US[-1]), DAY_US) if steady else None


def choose_interval(draft: Draft, series: Sequence[Ints], *, staggered: bool = False) -> int:
    """Set the interval, and give it. `staggered` says that a historian's tags seldom share a stamp."""
    steps_us = steps_of(series)
    if not len(steps_us):
        draft.choose("interval", "10min", "the time that one row covers; assumed, since one row does not show it")
        return 10 * MINUTE_US
    interval_us, usual_us = grid_us(steps_us), float(np.median(steps_us))
    if interval_us is None or (staggered and interval_us <= MINUTE_US and usual_us > 1.5 * interval_us):
        interval_us = 10 * MINUTE_US if usual_us >= 30 * SECOND_US else MINUTE_US
        longest_us = max(float(np.percentile(steps_us, 99)), HOUR_US)
        hold_us = min((us for us in _ROUND_US if us >= longest_us), default=DAY_US)
        draft.choose("interval", duration(interval_us), "the held values are averaged over this time")
        draft.choose("hold", duration(hold_us), "the stamps lie on no grid, as if recorded on change: the longest hold")
        draft.choose("stamp", "start")
        return interval_us
    doubt = "the time that one row covers, by the grid that the stamps lie on"
    if usual_us > 1.4 * interval_us:
        doubt += f'; runner-up: "{duration(usual_us)}", the usual step, since many rows are missing'
    draft.choose("interval", duration(interval_us), doubt)
    return interval_us


def choose_stamp(draft: Draft, tables: Sequence[Ints], interval_us: int) -> None:
    """Set which end of its interval a stamp names, unless that is known. `tables` has the stamps of each."""
    if "stamp" in draft.keys:
        return
    name = draft.columns["time"]
    # An export of whole days begins at midnight, or else it ends there.
    ends = [(int(us.min()) % DAY_US, int(us.max()) % DAY_US) for us in tables if len(us) > 1]
    if vocabulary.suggests(name, vocabulary.START):
        draft.choose("stamp", "start", 'by the name of the time column; runner-up: "end"')
    elif vocabulary.suggests(name, vocabulary.END):
        draft.choose("stamp", "end", 'by the name of the time column; runner-up: "start"')
    elif 2 * ends.count((interval_us, 0)) > len(ends):
        draft.choose("stamp", "end", 'the rows run from just after midnight to midnight; runner-up: "start"')
    else:
        draft.choose("stamp", "start", 'whether a timestamp names the "start" or the "end" of its interval')


def choose_zone(
    draft: Draft, heading: Heading, local_us: Ints, interval_us: int, given: str | None, series: Sequence[Ints] = ()
) -> None:
    """Set the zone. `local_us` has the stamps that came without an offset, and `series` each turbine's."""
    twice_us = np.concatenate([local_us[:0], *(us[1:][np.diff(us) == 0] for us in map(np.sort, series))])
    written = stated_zone(heading, [*heading.names, draft.columns["time"]].index(draft.columns["time"]))
    stated = zone_setting(written) if written else None
    if given:
        draft.choose("timezone", given, f'as you gave it, but the file says "{stated}"' * (stated not in (None, given)))
    elif "timezone" in draft.keys:
        return
    elif not len(local_us):
        draft.choose("timezone", "UTC")
    elif stated:
        draft.choose("timezone", stated, "as the file says")
    elif zone := next((zone for zone in _SUMMER_TIMES if _changes_like(zone, local_us, twice_us, interval_us)), None):
        draft.choose("timezone", zone, f"the stamps skip or repeat an hour like the clocks of {_SUMMER_TIMES[zone]}")
    else:
        draft.choose("timezone", "UTC", f"assumed: write {_ZONE_ADVICE}")


def _changes_like(zone: str, local_us: Ints, twice_us: Ints, interval_us: int) -> bool:
    """Whether the stamps skip or repeat the hours that a zone does, and never have an hour that it skips."""
    seen = False
    for hour_us, skipped in _changes(zone, int(local_us.min()), int(local_us.max())) if interval_us <= HOUR_US else ():
        near = local_us[np.abs(local_us - hour_us) < 3 * HOUR_US] - hour_us
        if interval_us < HOUR_US:  # A stamp on the hour may be the start of one interval or the end of another.
            near = near[near % HOUR_US != 0]
        before, within, after = (np.count_nonzero(near // HOUR_US == hour) for hour in (-1, 0, 1))
        if skipped and within:
            return False
        complete = len(np.unique(near[np.abs(near // HOUR_US) == 1])) >= 2 * max(HOUR_US // interval_us - 1, 1)
        seen |= complete and (skipped or bool(within > 0.8 * (before + after)))
        # However sparse the rows, stamps that come twice in just this hour show it.
        seen |= not skipped and len(twice_us) > 0 and bool(((twice_us - hour_us) // HOUR_US == 0).all())
    return seen


def _changes(zone: str, first_us: int, last_us: int) -> Iterator[tuple[int, bool]]:
    """The local hours that a zone skips or repeats, and whether they are skipped."""
    rules = zone_named(zone)

    def offset(local_us: int, fold: int = 0) -> timedelta:
        return from_us(local_us).replace(tzinfo=rules, fold=fold).utcoffset() or timedelta()

    for day_us in range(first_us // DAY_US * DAY_US, last_us, DAY_US):
        if offset(day_us) != offset(day_us + DAY_US):
            hours_us = range(day_us, day_us + DAY_US, HOUR_US)
            yield from ((us, offset(us) < offset(us, 1)) for us in hours_us if offset(us) != offset(us, 1))
