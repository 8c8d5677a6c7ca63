"""An explanation in words: the sentence that it begins with, and the notes on what it rests on."""

import math
from collections.abc import Iterator

from gearwatch.daemon.explain._account import Account, exchanges_us
from gearwatch.daemon.explain._breakdown import Breakdown
from gearwatch.daemon.explain._factors import Factors
from gearwatch.daemon.explain._replay import Period, written
from gearwatch.daemon.phrases import finding_text
from gearwatch.daemon.results import TurbineResult
from gearwatch.daemon.units import iso_time
from gearwatch.daemon.wording import percent, short_time

_ALIKE = 1.02  # A factor nearer to 1 than this is not worth a word.
_UNEVEN = 1.05  # Two figures that differ by more would mislead a reader who took one for the other.
_CAUSES = {
    "time": ("less measured running time", "more measured running time"),
    "load": ("lighter loads", "heavier loads"),
    "oil": ("cooler or better oil", "hotter or poorer oil"),
}


def summary(own: Breakdown, period: Period) -> str:
    """How much of its life a component used in a period, and at which loads."""
    opening = _opening(own, period)
    if not own.damage:
        return f"{opening} took no measured damage."
    used = f"{opening} used {percent(own.damage)} of its rating life (L10) in the measured time."
    from_top = own.by_torque.amounts[::-1].cumsum() / own.damage
    bins = int(from_top.searchsorted(0.5)) + 1
    time_share = own.by_torque.seconds[-bins:].sum() / own.running_s
    return (
        f"{used}{gaps(period, own)} {_whole(from_top[bins - 1])} of the damage came from the "
        f"{_whole(time_share)} of its running time with a torque of {own.by_torque.edges[-bins - 1]:,g} kNm or more."
    )


def comparison(own: Breakdown, other: Breakdown, period: Period, factors: Factors | None) -> str:
    """How one turbine's damage compares with another's, and the main cause."""
    opening = f"{_opening(own, period)} took"
    if factors is None:
        return f"{opening} {percent(own.damage)} of its rating life (L10) in damage, and that of {other.turbine} none."
    if not own.damage:
        return f"{opening} no measured damage, unlike that of {other.turbine}."
    ratio = own.damage / other.damage
    logs = {"time": math.log(factors["time"]), "load": math.log(factors["load"]), "oil": math.log(factors["oil"])}
    telling = sorted((c for c in logs if abs(logs[c]) > math.log(_ALIKE)), key=lambda cause: -abs(logs[cause]))
    more, less = ([_CAUSES[cause][up] for cause in telling if (logs[cause] > 0) == up] for up in (True, False))
    if 1 / _ALIKE <= ratio <= _ALIKE:
        balance = f": {' and '.join(less)} made up for {' and '.join(more)}" if more and less else ""
        return f"{opening} {_amount(ratio, 'measured damage')} that of {other.turbine}{balance}."
    causes, despite = (more, less) if ratio > 1 else (less, more)
    reason = f", {'mainly ' * (len(causes) > 1)}because of {causes[0]}" if causes else ""
    contrast = f", despite {despite[0]}" if despite else ""
    return f"{opening} {_amount(ratio, 'measured damage')} that of {other.turbine}{reason}{contrast}."


def gaps(period: Period, *sides: Breakdown) -> str:
    """A sentence to append where some turbine's measured damage is that of only a part of the period."""
    coverages = {side.turbine: side.measured_s / period.seconds for side in sides}
    if min(coverages.values()) * _UNEVEN >= 1:
        return ""
    shares = " and ".join(f"{_whole(min(coverage, 1))} for {turbine}" for turbine, coverage in coverages.items())
    return f" Of that time, the data cover {shares}."


def whole_damage(own: Account, other: Account, measured_ratio: float | None) -> str:
    """A sentence to append where the two present parts compare otherwise than the period's measured damage does."""
    if not own["damage"] or not other["damage"]:
        return ""
    ratio = own["damage"] / other["damage"]
    if measured_ratio and 1 / _UNEVEN < ratio / measured_ratio < _UNEVEN:
        return ""
    return f" With age, repairs and gaps, the present part has {_amount(ratio, 'damage')} the other's."


def notes(own: Breakdown, result: TurbineResult) -> Iterator[str]:
    """What one turbine's figures rest on."""
    for finding in result.get("findings", ()):
        yield f"{own.turbine} has an open finding, which these figures leave out. {finding_text(finding)}"
    start_us, end_us = own.period.closed(result)
    for at_us in exchanges_us(own.plan, own.component):
        if start_us <= at_us < end_us:
            counted = (
                "The period begins there."
                if at_us == start_us
                else "The measured damage is that of the old part and the new together."
            )
            yield f"The {_part(own)} of {own.turbine} was exchanged on {written(at_us)}. {counted}"
    if len(own.oil_in_use.seconds) and own.without_oil_s > 0.05 * own.running_s:
        yield (
            f"{own.turbine} has no oil temperature for {_whole(own.without_oil_s / own.running_s)} of its running "
            "time. That time counts at the temperature in the gearbox's description."
        )
    yield from own.gearbox.warnings
    if any(part.assumed for part in own.gearbox.components if part.name == own.component):
        yield (
            f"The {_part(own)} is assumed, and not this gearbox's own. Its damage compares turbines and periods, and "
            "is no forecast of the real part."
        )
    if own.running_s and not len(own.oil_in_use.seconds):
        yield f"The life of the {_part(own)} does not depend on the oil's temperature in this gearbox's description."


def comparison_notes(own: Breakdown, other: Breakdown) -> Iterator[str]:
    """What keeps two turbines from being compared like with like."""
    less, more = sorted((own, other), key=lambda side: side.measured_s)
    if more.measured_s > _UNEVEN * less.measured_s:
        yield (
            f"{less.turbine} has {_whole(1 - less.measured_s / more.measured_s)} less data than {more.turbine} in "
            "this period. Missing data counts as less running time, and can hide a windy season. "
            "For a fair comparison, choose a period that both cover."
        )
    if (own.gearbox.name, own.gearbox.rated_torque_knm) != (other.gearbox.name, other.gearbox.rated_torque_knm):
        yield "The two gearboxes differ. The factor of load includes the difference in the parts' strength."


def _opening(own: Breakdown, period: Period) -> str:
    start, end = (short_time(iso_time(moment_us), date_only=True) for moment_us in period)
    return f"From {start} to {end}, the {_part(own)} of {own.turbine}"


def _amount(ratio: float, noun: str) -> str:
    if 1 / _ALIKE <= ratio <= _ALIKE:
        return f"about as much {noun} as"
    if ratio >= 2:
        return f"{ratio:,.1f} times as much {noun} as"
    return f"{_whole(abs(ratio - 1))} {'more' if ratio > 1 else 'less'} {noun} than"


def _part(own: Breakdown) -> str:
    return own.component.replace("_", " ")


def _whole(share: float) -> str:
    """A share in whole per cent, unless that would round it to none or all."""
    return f"{100 * share:.0f} %" if 0.01 < share < 0.99 else percent(round(share, 9))
