"""Names that make one gearbox count twice: a turbine that was renamed, and an id that was mistyped."""

import re
from collections.abc import Collection, Iterator, Mapping
from difflib import SequenceMatcher
from statistics import median_high

from gearwatch.daemon.park.corrections import turbine_heading, turbine_lines
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import DAY_S, DAY_US, from_us, time_us
from gearwatch.daemon.wording import rough_time

_LATE_US = 2 * DAY_US
"""Data that stops this long before the park's has ended. A new name's data begins within this time of that end."""
_STRAY_SHARE = 0.01  # Of the usual turbine's measured time.
_STRAY_MOST_S = DAY_S


def name_warnings(park: Park, turbines: Mapping[str, TurbineResult]) -> Iterator[str]:
    """Warn of names that seem to be mistaken. Each warning has the lines for park.toml that mend the mistake."""
    measured = {name: result for name, result in turbines.items() if result["last_sample"]}
    split = dict(_split_by_rename(park, measured))
    yield from split.values()
    for name, place in sorted(park.only_logged.items()):
        if name not in turbines and measured:
            yield (
                f'{place}: there is no data of a turbine "{name}", so its events count for none. If it means '
                f'"{_most_alike(name, measured)}", correct it. If it is not to be tracked, add:'
                + turbine_lines(name, "ignore", True)
            )
    periods = {
        name: (time_us(r["first_sample"] or ""), time_us(r["last_sample"] or "")) for name, r in measured.items()
    }
    if not periods:
        return
    newest_us = max(last_us for _, last_us in periods.values())
    usual_s = median_high(result["measured_seconds"] for result in measured.values())
    for name, (first_us, last_us) in periods.items():
        if name in split or newest_us - last_us < _LATE_US or park.plan_for(name).retired_us is not None:
            continue
        measured_s = measured[name]["measured_seconds"]
        if measured_s < min(_STRAY_SHARE * usual_s, _STRAY_MOST_S) and name not in park.plans:
            yield (
                f'"{name}" has only {rough_time(measured_s)} of data, yet counts as a gearbox. If it is a mistyped '
                f'"{_most_alike(name, periods.keys() - {name})}", list it in that turbine\'s `formerly`. If it never '
                "was a turbine, add:" + turbine_lines(name, "ignore", True)
            )
        elif heirs := [other for other, (us, _) in periods.items() if abs(us - last_us) <= _LATE_US < us - first_us]:
            heir = _most_alike(name, heirs)
            yield (
                f'The data of "{name}" ends on {from_us(last_us).date()}, where that of "{heir}" begins. If it was '
                "taken down, set its `retired`. If it was renamed, one gearbox counts twice, so "
                + _joining(park, heir, name)
            )


def _most_alike(name: str, others: Collection[str]) -> str:
    """The other name that is most like a name. One with the same number goes first."""

    def numbers(text: str) -> list[int]:
        return list(map(int, re.findall("[0-9]+", text)[-1:]))

    return max(
        sorted(others), key=lambda other: (numbers(other) == numbers(name), SequenceMatcher(a=name, b=other).ratio())
    )


def _split_by_rename(park: Park, turbines: Collection[str]) -> Iterator[tuple[str, str]]:
    """Warn of a name that `rename` has replaced, but under which the samples of deleted files are still stored."""
    renames = [dict(source.spec().rename) for source in park.sources]
    targets = {new for rename in renames for new in rename.values()}
    for old, new in renames[0].items() if renames else ():
        present = park.corrections.present_name(new)
        if old in turbines and old not in targets and old != present and all(old in rename for rename in renames):
            warning = (
                f'`rename` turns "{old}" into "{new}", but samples whose files are gone are still stored as "{old}", '
                "so one gearbox counts twice. To join them, "
            )
            yield old, warning + _joining(park, present, old)


def _joining(park: Park, present: str, former: str) -> str:
    """What to write in park.toml to give a turbine a former name. TOML allows each table only once."""
    known = park.corrections.former_names
    formers = [*known.get(present, ()), *known.get(former, ()), former]
    lines, table = turbine_lines(present, "formerly", formers), turbine_heading(present)
    key = lines.removeprefix(f"\n{table}")
    if park.expects(former):
        return f"move the keys of {turbine_heading(former)} to {table}, and set there:{key}"
    return f"set in your table {table}:{key}" if park.expects(present) else f"add:{lines}"
