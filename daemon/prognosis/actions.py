"""What has been seen in a park, and the list of what to do about it.

Findings go by the calendar, not by the samples: one counts as soon as it is logged, however old the data is.
"""

from collections.abc import Iterator, Mapping

from gearwatch.daemon.park.findings import Finding
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.phrases import finding_text, heat_action, heat_alarms
from gearwatch.daemon.results import Action, Addition, OpenFinding, TurbineResult
from gearwatch.daemon.units import DAY_US, HOUR_S, SECOND_US, iso_time, to_us

AHEAD_OF_UTC_US = int(14 * HOUR_S) * SECOND_US
"""An event's time is read as UTC, so one written in local time may seem to lie so far in the future."""


def seen_in(park: Park, turbine: str, now_us: int, ahead_us: int = 0) -> Addition:
    """A turbine's open findings, last inspection and serial. A finding up to `ahead_us` from now counts already."""
    findings = [own for own in park.findings.get(turbine, ()) if own.is_open(now_us) or own.is_open(now_us + ahead_us)]
    inspected_us = None
    for event in park.events.get(turbine, ()):
        if to_us(event.at) <= now_us + ahead_us:
            inspected_us = to_us(event.at) if event.inspected else None if event.exchanges_gearbox else inspected_us
    return Addition(
        findings=sorted((_shown(own, now_us) for own in findings), key=lambda own: _urgency(_action(turbine, own))),
        last_inspected=None if inspected_us is None else iso_time(inspected_us),
        serial=park.plan_for(turbine).chapter_at(now_us + ahead_us).serial,
    )


def actions_in(park: Park, turbines: Mapping[str, TurbineResult], now_us: int, ahead_us: int = 0) -> list[Action]:
    """Open findings and heat alarms, the most urgent first. A finding is listed even if its turbine has no data."""

    def in_service(name: str) -> bool:
        retired_us = park.plan_for(name).retired_us
        return retired_us is None or now_us < retired_us

    actions = [
        _action(name, finding)
        for name in filter(in_service, park.findings)
        for finding in seen_in(park, name, now_us, ahead_us)["findings"]
    ]
    for name, result in turbines.items():
        if heat_alarms(result) and in_service(name):
            heat = result["heat"]
            since = min(signal["since"] or iso_time(now_us) for signal in (heat["oil"], heat["bearing"]) if signal)
            text = heat_action(heat)
            actions.append(Action(turbine=name, kind="heat", since=since, text=text, severity=None, overdue=False))
    return sorted(actions, key=_urgency)


def future_findings(park: Park, now_us: int) -> Iterator[str]:
    """A warning for each finding that would stay unseen because its date has not come."""
    for name, findings in park.findings.items():
        for finding in (own for own in findings if own.at_us > now_us + AHEAD_OF_UTC_US):
            yield (
                f'The finding "{finding.text:.60}" of {name} is dated {iso_time(finding.at_us)[:10]}, in the future, '
                "and does not count yet. If that is a mistake, correct its `at`."
            )


def _shown(finding: Finding, now_us: int) -> OpenFinding:
    due_us = finding.due_us
    return OpenFinding(
        at=iso_time(finding.at_us),
        text=finding.text,
        component=finding.component,
        severity=finding.severity,
        method=finding.method,
        due=None if due_us is None else iso_time(due_us),
        overdue=due_us is not None and now_us >= due_us + (0 if due_us % DAY_US else DAY_US),  # A date has its day.
    )


def _action(turbine: str, finding: OpenFinding) -> Action:
    return Action(
        turbine=turbine,
        kind="finding",
        since=finding["at"],
        text=finding_text(finding),
        severity=finding["severity"],
        overdue=finding["overdue"],
    )


def _urgency(action: Action) -> tuple[bool, bool, int, str, str]:
    """Act, overdue, heat, plan, watch; and the oldest first."""
    rank = ("act", None, "plan", "watch").index(action["severity"])
    return rank > 0, not action["overdue"], rank, action["since"], action["turbine"]
