"""Findings: damage that somebody has seen in a gearbox, and the time for which each stays open."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from gearwatch.daemon.results import SEVERITIES, Severity
from gearwatch.daemon.units import END_US


@dataclass(frozen=True)
class Finding:
    """One finding on one turbine."""

    at_us: int
    text: str
    component: str | None
    """None for somewhere in the gearbox."""
    severity: Severity
    method: str | None
    due_us: int | None
    opened_us: int
    """`at_us`, or when the part that has it was moved into this turbine."""
    closed_us: int = END_US

    def is_open(self, moment_us: int) -> bool:
        """Whether it had been found by a time, and was not yet repaired, replaced, cleared or superseded."""
        return self.opened_us <= moment_us < self.closed_us


class FindingsLog:
    """Opens and closes one turbine's findings, in the order of its events."""

    def __init__(self) -> None:
        self.open: list[Finding] = []
        self._closed: list[Finding] = []

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The open and the closed ones, by time."""
        return tuple(sorted([*self._closed, *self.open], key=lambda finding: finding.opened_us))

    def add(self, new: Finding) -> None:
        """Open a finding, in place of the earlier ones that it supersedes."""
        self._close([old for old in self.open if _supersedes(new, old)], new.opened_us)
        self.open.append(new)

    def close(self, components: Collection[str], at_us: int) -> None:
        """Close the findings of some components."""
        self._close([finding for finding in self.open if finding.component in components], at_us)

    def close_all(self, at_us: int) -> None:
        """Close every finding, also those without a component."""
        self._close(list(self.open), at_us)

    def _close(self, findings: Iterable[Finding], at_us: int) -> None:
        for finding in findings:
            self.open.remove(finding)
            self._closed.append(replace(finding, closed_us=at_us))


def _supersedes(new: Finding, old: Finding) -> bool:
    """Whether it is a later one of the same component and method.

    Two findings that name neither may be of different things, so a milder one then leaves a graver one open.
    """
    same = new.component == old.component and (new.method or "").casefold() == (old.method or "").casefold()
    is_milder = SEVERITIES.index(new.severity) < SEVERITIES.index(old.severity)
    return same and old.opened_us < new.opened_us and bool(new.component or new.method or not is_milder)
