"""What a reader should know beside a turbine's figures."""

from collections.abc import Iterator

from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.booking import FROZEN_HOURS, NEAR_RATED
from gearwatch.daemon.ledger.loads import OIL_RANGE_C
from gearwatch.daemon.ledger.plan import Tally
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.prognosis.wear import Record
from gearwatch.daemon.units import DAY_S, HOUR_S, YEAR_S, iso_time, years_and_days
from gearwatch.kernels.arrays import Floats

_NOTABLE_SHARE = 0.05
_SHORT_RECORD_S = 30 * DAY_S
_UNUSABLE = {
    Tally.NO_LOAD: ("no_load", "have neither power nor torque. Check the load columns and their tables"),
    Tally.NO_SPEED: ("no_speed", "have a load but no speed. Add a speed column, or give the gearbox a speed_curve"),
    Tally.TORQUE_TOO_HIGH: ("implausible_torque", "have an implausible torque. Check the units and the rated values"),
    Tally.SPEED_TOO_HIGH: ("implausible_speed", "have an implausible speed. Check its unit, its shaft and the ratio"),
}
_IGNORED = {
    Tally.FAULTY_STATISTICS: ("faulty_statistics", "have faulty statistics, so their means were used"),
    Tally.FAULTY_OIL: (
        "implausible_oil_temperature",
        "have an oil temperature outside {:.0f} to {:.0f} °C, so the gearbox's was used".format(*OIL_RANGE_C),
    ),
}


def unusable_samples(tallies: Floats) -> dict[str, int]:
    """The samples that became gaps, by reason."""
    return {reason: int(tallies[tally]) for tally, (reason, _) in _UNUSABLE.items()}


def ignored_values(tallies: Floats) -> dict[str, int]:
    """The samples that were used without some of their values, by reason."""
    return {reason: int(tallies[tally]) for tally, (reason, _) in _IGNORED.items()}


def warnings(gearbox: Gearbox, tallies: Floats, record: Record | None) -> Iterator[str]:
    """Signs that the data or the settings are wrong."""
    for tally, (_, cause) in (_UNUSABLE | _IGNORED).items():
        if tallies[tally] > _NOTABLE_SHARE * tallies[Tally.LOADED]:
            yield f"{tallies[tally]:,.0f} samples {cause}."
    if record is None:
        yield "No usable data. Check that the exports name this turbine in the same way, and that its files are read."
        return
    if tallies[Tally.NEAR_RATED_S] == 0:
        yield (
            f"It has never come near its rated load: never {NEAR_RATED:.0%} of {gearbox.rated_power_kw:,.0f} kW. "
            "Check the units and shafts of the columns, and the gearbox's rated values."
        )
    if tallies[Tally.OTHER_RATIO] > tallies[Tally.BOTH_SPEEDS] / 2:
        ratio = tallies[Tally.OTHER_RATIO_SUM] / tallies[Tally.OTHER_RATIO]
        yield f"The measured speed ratio is {ratio:.1f}, but the gearbox's is {gearbox.ratio:.1f}. Correct its ratio."
    if tallies[Tally.FROZEN_S]:
        yield (
            f"All signals stayed frozen for {FROZEN_HOURS} hours or more, {tallies[Tally.FROZEN_S] / HOUR_S:,.0f} h "
            f"in all, last on {iso_time(record.last_frozen_us)[:10]}. They count as measured; if the logger was stuck, "
            "remove them with `gearwatch forget`."
        )
    if tallies[Tally.DEEPLY_NEGATIVE]:
        yield (
            f"{tallies[Tally.DEEPLY_NEGATIVE]:,.0f} samples have a large negative power, and count as idling. "
            "If that is a code for a missing value, declare it in the source."
        )
    if record.begin_us == record.first_us and record.unmeasured_s > max(YEAR_S, tallies[Tally.MEASURED_S]):
        yield (
            f"Most of the time since the first sample, {iso_time(record.first_us)}, has no data. If that date is "
            "wrong, set `commissioned` or remove the sample with `gearwatch forget`."
        )


def notes(plan: TurbinePlan, tallies: Floats, record: Record) -> Iterator[str]:
    """Assumptions that the figures rest on."""
    measured_s = tallies[Tally.MEASURED_S]
    if plan.commissioned_us is None:
        yield "The gearbox counts as new at its first sample. Set `commissioned` if it ran before."
    if record.unmeasured_s > _NOTABLE_SHARE * measured_s and not plan.method.estimate_gaps:
        yield f'{years_and_days(record.unmeasured_s)} without data count as rest, because gaps = "ignore".'
    if measured_s < _SHORT_RECORD_S:
        yield f"The forecast rests on only {years_and_days(measured_s)} of data."
    if tallies[Tally.FROM_CURVE_S] > _NOTABLE_SHARE * measured_s:
        yield f"Speed comes from the speed curve for {tallies[Tally.FROM_CURVE_S] / measured_s:.0%} of the time."
    for chapter in plan.chapters:
        if chapter.start_us > record.now_us:
            yield f"The event of {iso_time(chapter.start_us)} lies after the last sample, and does not count yet."
