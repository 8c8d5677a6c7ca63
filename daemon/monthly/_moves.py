"""Moves in the ranking between a period's start and its end, each with its cause."""

import math
import statistics
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from gearwatch.daemon.monthly._effects import Effects
from gearwatch.daemon.results import Status, TurbineResult, worst_first

_CAUSES = {
    "repair": "a repair",
    "oil": "a change in its oil",
    "load": "load",
    "heat": "heat",
    "gaps": "a new estimate of the gaps",
}


class Move(NamedTuple):
    """A turbine's change of place. Place 1 is the worst."""

    turbine: str
    before: int
    after: int
    because_of: str
    """The turbine whose change caused the move: often another, which passed it or fell behind it."""
    cause: str


class _Cause(NamedTuple):
    turbine: str
    text: str


def places(status: Status) -> dict[str, int]:
    """Each turbine's place in the ranking, from 1 for the worst."""
    return {name: place for place, (name, _) in enumerate(worst_first(status), 1)}


class Ranking:
    """The park at a period's start and end. `repaired` are the turbines in which a repair closed a finding."""

    def __init__(self, start: Status, end: Status, effects: Mapping[str, Effects], repaired: Collection[str]) -> None:
        self._start, self._end, self._repaired = start["turbines"], end["turbines"], repaired
        self._effects = {name: effects.get(name, Effects())._asdict() for name in self._end}
        self._before, self._after = places(start), places(end)
        self._usual = {kind: statistics.median(own[kind] for own in self._effects.values()) for kind in _CAUSES}

    def moves(self) -> list[Move]:
        """The turbines that changed place, by their new one. A cause of their own goes before another's."""
        found = []
        for name, after in self._after.items():
            if after != (before := self._before[name]):
                pairs = ((name, other) if after < before else (other, name) for other in self._after)
                causes = Counter(self._why_passed(*pair) for pair in pairs if self._passed(*pair))
                cause = max(causes, key=lambda cause: (cause.turbine == name, causes[cause]))
                found.append(Move(name, before, after, *cause))
        return found

    def _passed(self, worse: str, better: str) -> bool:
        return self._before[worse] > self._before[better] and self._after[worse] < self._after[better]

    def _why_passed(self, worse: str, better: str) -> _Cause:
        """Why one turbine now ranks before another that it was behind."""
        if _urgency(self._end[worse]) > _urgency(self._start[worse]) and self._urgencies_differ(worse, better):
            return _Cause(worse, "a finding")
        if _urgency(self._end[better]) < _urgency(self._start[better]) and self._urgencies_differ(worse, better):
            closed = "a repair, which closed a finding" if better in self._repaired else "a finding cleared or eased"
            return _Cause(better, closed)
        if self._start[worse]["rul_seconds"] is None:
            return _Cause(worse, "its first measured loads")
        kind = min(_CAUSES, key=lambda kind: self._effects[worse][kind] - self._effects[better][kind])
        name = max(worse, better, key=lambda name: round(abs(self._effects[name][kind] - self._usual[kind]), 9))
        usual = f", against {_change(self._usual[kind])} for the park's median" if self._usual[kind] else ""
        return _Cause(name, f"{_CAUSES[kind]}, which changed its life by {_change(self._effects[name][kind])}{usual}")

    def _urgencies_differ(self, one: str, other: str) -> bool:
        """Whether findings, and not lives, set the order of two turbines at the start or at the end."""
        return any(_urgency(results[one]) != _urgency(results[other]) for results in (self._start, self._end))


def _urgency(result: TurbineResult) -> int:
    return max(({"act": 2, "plan": 1}.get(f["severity"], 0) for f in result.get("findings", ())), default=0)


def _change(log_factor: float) -> str:
    return f"{100 * math.expm1(log_factor):+.1f} %" if log_factor < 1 else f"a factor of {math.exp(log_factor):,.1f}"
