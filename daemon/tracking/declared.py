"""The list of what the user has declared about the samples, with what each declaration affects."""

from collections.abc import Iterator, Mapping, Sequence
from shlex import quote

from gearwatch.daemon.park.corrections import CorrectionTable, period_words, written_time
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import CorrectionReport
from gearwatch.daemon.settings.toml import nearest
from gearwatch.daemon.store.findings import Finding
from gearwatch.daemon.tracking.audit import FORGOTTEN_KIND, missed_kind
from gearwatch.daemon.units import SECOND_US
from gearwatch.daemon.wording import listed, rough_time

Declared = tuple[CorrectionReport, str | None]
"""A declaration's report, and a warning if it does not do what was meant."""


def declarations(
    park: Park, findings: Mapping[str, Sequence[Finding]], stored: Mapping[str, int]
) -> Iterator[Declared]:
    """Report on each correction, former, ignored or retired name, and forgotten period.

    `findings` are by turbine, and `stored` has the number of accepted rows under each name.
    """
    corrections, by_kind = park.corrections, dict[tuple[str, str], list[Finding]]()
    for name, own in findings.items():
        for finding in own:
            by_kind.setdefault((name, finding.kind), []).append(finding)
    for number, table in enumerate(corrections.tables, start=1):
        turbines = dict.fromkeys(map(corrections.present_name, table.turbine)) or findings
        found = {name: by_kind.get((name, table.key), []) for name in turbines}
        missed = {name: by_kind.get((name, missed_kind(table)), []) for name in turbines}
        report, warning = _of_table(f"correction {number}", table, found, list(stored))
        yield report, warning or _of_missed_copies(report["place"], table, found, missed)
    for turbine, formers in corrections.former_names.items():
        for former in formers:
            yield _of_name(f"turbines.{turbine}.formerly", f"{former} is now {turbine}", [former], stored)
    for name in corrections.ignored:
        names = [name, *corrections.former_names.get(name, ())]
        yield _of_name(f"turbines.{name}.ignore", f"{name} is ignored", names, stored)
    for name, plan in park.plans.items():
        if plan.retired_us is not None:
            description = f"{name} is retired from {written_time(plan.retired_us)}"
            yield _of_name(f"turbines.{name}.retired", description, corrections.names_of(name)[::-1], stored)
    for turbine, own in sorted(findings.items()):
        if forgotten := [finding for finding in own if finding.kind == FORGOTTEN_KIND]:
            start_us, end_us = _period(forgotten)
            period = f"--from {written_time(start_us)} --to {written_time(end_us)}"
            undo = f"gearwatch forget --undo -t {quote(turbine)} {period}"
            description = f"{turbine}, {period_words(start_us, end_us)}: forgotten values. `{undo}` brings them back"
            yield CorrectionReport(place="forget", description=description, samples=_samples(forgotten)), None


def _of_table(place: str, table: CorrectionTable, found: Mapping[str, list[Finding]], names: list[str]) -> Declared:
    description, every = table.description, [finding for own in found.values() for finding in own]
    if table.stopped is True and every:
        start_us, end_us = _period(every)
        description += f", which counts as {rough_time((end_us - start_us) / SECOND_US)} without damage"
    report = CorrectionReport(place=place, description=description, samples=_samples(every))
    unknown = [name for name in table.turbine if name not in names and not found.get(name, True)]
    if unknown:
        advice = f"{nearest(unknown[0], names)}." if names else "Check the name."
        return report, f'{place} ({description}) affects nothing of "{unknown[0]}", which has no samples. {advice}'
    if every:
        return report, None
    if table.stopped:
        advice = "A standstill counts only between `commissioned`, or else the first sample, and the last sample."
    else:
        advice = f"Check its period{', its file' if table.file else ''} and its signals with `gearwatch samples`."
    return report, f"{place} ({description}) affects nothing. {advice}"


def _of_missed_copies(
    place: str, table: CorrectionTable, found: Mapping[str, list[Finding]], missed: Mapping[str, list[Finding]]
) -> str | None:
    """A warning if other files repeat all that a correction changes of a turbine. A mended export repeats only part."""
    repeated = (own for name, own in missed.items() if _samples(own) >= _samples(found[name]))
    if not (copies := sorted({finding.file for own in repeated for finding in own})):
        return None
    return (
        f"{place} ({table.description}) misses a copy of its file, so the same values still count uncorrected, from "
        f"{listed(copies)}. Repeat the correction with that `file`, or give a pattern that fits both."
    )


def _of_name(place: str, description: str, names: Sequence[str], stored: Mapping[str, int]) -> Declared:
    """`names` are one name, and any former ones."""
    report = CorrectionReport(place=place, description=description, samples=sum(stored.get(x, 0) for x in names))
    if stored.keys() & names:
        return report, None
    name = names[0]
    advice = f"{nearest(name, list(stored))}, or remove the line" if stored else "Check the name"
    return report, f'{place} affects nothing: no sample is stored under "{name}". {advice}.'


def _samples(findings: Sequence[Finding]) -> int:
    return sum(finding.samples for finding in findings)


def _period(findings: Sequence[Finding]) -> tuple[int, int]:
    return min(finding.start_us for finding in findings), max(finding.end_us for finding in findings)
