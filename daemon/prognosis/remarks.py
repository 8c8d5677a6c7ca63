"""What a reader should know beside a turbine's figures."""

from collections.abc import Iterator

from gearwatch.daemon.gearbox.direct_drive import NO_GEARBOX
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.booking import FROZEN_HOURS, NEAR_RATED
from gearwatch.daemon.ledger.calendar import PLATEAU_DAYS
from gearwatch.daemon.ledger.loads import OIL_RANGE_C
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.ledger.signs import Sign
from gearwatch.daemon.park.corrections import correction_lines, written_time
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.signal_checks import MOST_CORRECTIONS, Evidence, signal_warnings, when
from gearwatch.daemon.prognosis.uprating import highest_plateau, uprating_warning
from gearwatch.daemon.prognosis.wear import Record, has_no_gearbox
from gearwatch.daemon.units import DAY_S, DAY_US, HOUR_S, YEAR_S, iso_time, years_and_days
from gearwatch.daemon.wording import counted
from gearwatch.kernels.arrays import Floats

__all__ = ["IGNORED_TALLIES", "UNUSABLE_TALLIES", "Evidence", "ignored_values", "notes", "unusable_samples", "warnings"]

_NOTABLE_SHARE = 0.05
_UNUSABLE_DAYS = 7
_LONGEST_CALM_S = 60 * DAY_S
_TRIAL_RUN_US = 120 * DAY_US
_UNUSABLE = {
    Tally.NO_LOAD: ("no_load", "have neither power nor torque. Check the load columns and their tables"),
    Tally.NO_SPEED: ("no_speed", "have a load but no speed. Add a speed column, or give the gearbox a speed_curve"),
    Tally.TORQUE_TOO_HIGH: ("implausible_torque", "have an implausible torque. Check the units and the rated values"),
    Tally.SPEED_TOO_HIGH: (
        "implausible_speed",
        "have an implausible speed. Check its unit, its shaft and the ratio, and declare a code for a missing value in "
        "the source's `missing`",
    ),
}
_IGNORED = {
    Tally.FAULTY_STATISTICS: (
        "faulty_statistics",
        "have faulty statistics, so their means were used. Check the columns of `std`, `min` and `max`",
    ),
    Tally.FAULTY_OIL: (
        "implausible_oil_temperature",
        "have an oil temperature outside {:.0f} to {:.0f} °C, so the gearbox's was used. Check its unit, and declare a "
        "code for a missing value in the source's `missing`".format(*OIL_RANGE_C),
    ),
}
UNUSABLE_TALLIES = {reason: tally for tally, (reason, _) in _UNUSABLE.items()}
IGNORED_TALLIES = {reason: tally for tally, (reason, _) in _IGNORED.items()}
IGNORED_TALLIES["contradicted_torque"] = Tally.CONTRADICTED_TORQUE


def unusable_samples(tallies: Floats) -> dict[str, int]:
    """The samples that became gaps, by reason."""
    return {reason: int(tallies[tally]) for reason, tally in UNUSABLE_TALLIES.items()}


def ignored_values(tallies: Floats) -> dict[str, int]:
    """The samples that were used without some of their values, by reason."""
    return {reason: int(tallies[tally]) for reason, tally in IGNORED_TALLIES.items()}


def warnings(
    gearbox: Gearbox, tallies: Floats, record: Record | None, evidence: Evidence | None = None
) -> Iterator[str]:
    """Signs that the data or the settings are wrong. Those that concern certain days need the `evidence`."""
    if has_no_gearbox(tallies):
        yield NO_GEARBOX
        return
    yield from gearbox.warnings
    yield from _lost_samples(tallies, evidence)
    if record is None:
        yield "No usable data. Check that the exports name this turbine in the same way, and that its files are read."
        return
    if tallies[Tally.NEAR_RATED_S] == 0 and not _may_be_calm(tallies, evidence):
        yield from _too_little_load(gearbox, evidence)
    if tallies[Tally.OTHER_RATIO] > tallies[Tally.BOTH_SPEEDS] / 2:
        ratio = tallies[Tally.OTHER_RATIO_SUM] / tallies[Tally.OTHER_RATIO]
        yield f"The measured speed ratio is {ratio:.1f}, but the gearbox's is {gearbox.ratio:.1f}. Correct its ratio."
    if tallies[Tally.FROZEN_S] and (evidence is None or evidence.all_frozen):
        lines = evidence.lines(evidence.all_frozen, exclude=True) if evidence else "."
        yield (
            f"All signals stayed frozen for {FROZEN_HOURS} hours or more, {tallies[Tally.FROZEN_S] / HOUR_S:,.0f} h "
            f"in all, last on {iso_time(record.last_frozen_us)[:10]}. They count as measured; if the logger was stuck, "
            f"make those days a gap in park.toml{lines}"
        )
    yield from _doubtful_dates(tallies, record, evidence)
    if evidence:
        yield from signal_warnings(evidence)
        if warning := uprating_warning(evidence.plan, evidence.calendar.plateaus):
            yield warning


def notes(plan: TurbinePlan, tallies: Floats, record: Record, evidence: Evidence | None = None) -> Iterator[str]:
    """Assumptions that the figures rest on."""
    measured_s = tallies[Tally.MEASURED_S]
    if plan.commissioned_us is None:
        yield "The gearbox counts as new at its first sample. Set `commissioned` if it ran before."
    if record.unmeasured_s > _NOTABLE_SHARE * measured_s and not plan.method.estimate_gaps:
        yield f'{years_and_days(record.unmeasured_s)} without data count as rest, because gaps = "ignore".'
    if tallies[Tally.NEAR_RATED_S] == 0 and _may_be_calm(tallies, evidence):
        gearbox = plan.chapter_at(record.now_us).gearbox
        yield f"{_never_near_rated(gearbox)} If the weather was not calm, check the gearbox's rated values."
    if dead := tallies[Tally.DEAD_LINK]:
        days = f" {when(evidence.spells_of(Sign.DEAD_LINK))}" if evidence and evidence.calendar[Sign.DEAD_LINK] else ""
        yield (
            f"{counted(int(dead), 'sample')}{days} read zero in every signal, the temperatures too, as when a link is "
            "dead. That time is a gap. If it truly stood still, say so with a correction `stopped = true`."
        )
    if tallies[Tally.FROM_CURVE_S] > _NOTABLE_SHARE * measured_s:
        yield f"Speed comes from the speed curve for {tallies[Tally.FROM_CURVE_S] / measured_s:.0%} of the time."
    for chapter in plan.chapters:
        if chapter.start_us > record.now_us:
            yield f"The event of {iso_time(chapter.start_us)} lies after the last sample, and does not count yet."


def _lost_samples(tallies: Floats, evidence: Evidence | None) -> Iterator[str]:
    """Warnings about unusable samples: for each reason that takes a notable share of all, or most for a week."""
    impossible = tallies[Tally.DEEPLY_NEGATIVE]
    for tally, (_, cause) in (_UNUSABLE | _IGNORED).items():
        count = tallies[tally] - (impossible + tallies[Tally.DEAD_LINK] if tally == Tally.NO_LOAD else 0)
        if count <= 0:
            continue
        notable = count > _NOTABLE_SHARE * tallies[Tally.LOADED]
        found = evidence.spells_of(Sign[tally.name], _UNUSABLE_DAYS) if evidence and tally in _UNUSABLE else ()
        if evidence and found:
            lines = evidence.lines(found, exclude=True)
            yield f"{count:,.0f} samples {cause}. Most do {when(found)}. To accept that gap, add to park.toml{lines}"
        elif notable:
            yield f"{count:,.0f} samples {cause}."
    if impossible and not (evidence and evidence.reversed_power):
        found = evidence.spells_of(Sign.IMPOSSIBLE_POWER) if evidence else ()
        few = sum(spell.length for spell in found) <= MOST_CORRECTIONS or len(found) == 1
        yield (
            f"{impossible:,.0f} samples have a large negative power, which counts as missing. If that is a code for a "
            "missing value, declare it in the source's `missing`."
            + (f" Or give up those days in park.toml{evidence.lines(found, exclude=True)}" if evidence and few else "")
        )


def _too_little_load(gearbox: Gearbox, evidence: Evidence | None) -> Iterator[str]:
    """Why a turbine has never come near its rating. Only one that has produced something can have a wrong unit."""
    if evidence and evidence.reversed_power:
        return
    if evidence is None or evidence.calendar[Sign.WORKING] or evidence.calendar[Sign.TRICKLE]:
        yield f"{_never_near_rated(gearbox)} Check the units and shafts of the columns, and the gearbox's rated values."
    elif found := evidence.spells_of(Sign.MEASURED, among=Sign.MEASURED, without=evidence.calendar[Sign.DECLARED_STOP]):
        yield (
            f"It has had no load at all {when(found)}: it has stood still, or its signal is dead. That time counts as "
            "rest. If the signal is dead, put `exclude = true` for the last of these lines; if it stood still, add "
            f"them to park.toml as they are{evidence.lines(found, stopped=True)}"
        )


def _never_near_rated(gearbox: Gearbox) -> str:
    return f"It has never come near its rated load: never {NEAR_RATED:.0%} of {gearbox.rated_power_kw:,.0f} kW."


def _may_be_calm(tallies: Floats, evidence: Evidence | None) -> bool:
    """Whether light wind can explain a short record without high loads.

    It cannot if the turbine reached full speed, or levelled off, at a light load: then it is smaller than its settings.
    """
    if evidence is None or tallies[Tally.MEASURED_S] > _LONGEST_CALM_S:
        return False
    days = evidence.calendar
    alive = days[Sign.WORKING] or (tallies[Tally.MEASURED_S] < DAY_S and not days[Sign.TRICKLE])
    without_speed = tallies[Tally.FROM_CURVE_S] > tallies[Tally.MEASURED_S] / 2
    too_small = highest_plateau(days.plateaus, PLATEAU_DAYS) if without_speed else days[Sign.RACING]
    return bool(alive and not too_small)


def _doubtful_dates(tallies: Floats, record: Record, evidence: Evidence | None) -> Iterator[str]:
    def excluded_until(end_us: int | None) -> str:
        return ":" + correction_lines(evidence.turbine, None, end_us, exclude=True) if evidence else "."

    commissioned_us = evidence.plan.commissioned_us if evidence else None
    if commissioned_us is None:
        patchy = record.begin_us == record.first_us and record.unmeasured_s > max(YEAR_S, tallies[Tally.MEASURED_S])
        end_us = evidence.end_of_strays_us() if evidence and patchy else None
        if patchy and (evidence is None or end_us):
            yield (
                f"Most of the time since the first sample, {iso_time(record.first_us)}, has no data. If that date is "
                "right, set `commissioned`; if it is wrong, leave the first samples out in park.toml"
                + excluded_until(end_us)
            )
    elif commissioned_us >= record.now_us:
        yield (
            f"`commissioned` is {written_time(commissioned_us)}, after the last sample of {iso_time(record.now_us)}, "
            "so no wear before the first sample is counted. Correct `commissioned`, or the source's times."
        )
    elif commissioned_us - record.first_us > _TRIAL_RUN_US:
        yield (
            f"The first sample, {iso_time(record.first_us)}, lies long before `commissioned`, "
            f"{written_time(commissioned_us)}, and its wear counts. Correct `commissioned`, and log a new gearbox as "
            f"an event; or, if those samples are wrong, leave them out in park.toml{excluded_until(commissioned_us)}"
        )
