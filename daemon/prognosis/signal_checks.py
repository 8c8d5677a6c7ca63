"""Warnings from the days on which a turbine's signals contradict each other. See docs/checks.md."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from gearwatch.daemon.ledger.calendar import Calendar, Spell, days_between, spells
from gearwatch.daemon.ledger.signs import Sign
from gearwatch.daemon.ledger.temperatures import OIL, SENSORS
from gearwatch.daemon.ledger.totals import Totals
from gearwatch.daemon.park.corrections import correction_lines, written_time
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.units import BEGINNING_US, DAY_US, END_US
from gearwatch.daemon.wording import counted
from gearwatch.kernels.checks import NO_LOAD

FALLEN_DAYS = 14
WINDY_DAYS = 7
SENSOR_DAYS = 3
MOST_CORRECTIONS = 3

_SWINGING_DAYS = 2
_YEAR_DAYS = 365


class Evidence:
    """What each of a turbine's days shows, judged by the gearbox that it had then."""

    def __init__(self, turbine: str, plan: TurbinePlan, totals: Sequence[Totals]) -> None:
        self.turbine, self.plan, self._totals = turbine, plan, totals

    @cached_property
    def calendar(self) -> Calendar:
        """Its plateaus are in shares of the last gearbox's rating."""
        last = self._totals[-1]
        if all(totals.plan is last.plan for totals in self._totals):
            return last.calendar
        signs: dict[int, int] = {}
        starts_us = [chapter.start_us for chapter in self.plan.chapters]
        for totals, start_us, end_us in zip(self._totals, starts_us, [*starts_us[1:], END_US], strict=True):
            own = days_between(start_us, end_us)
            signs |= {sign: signs.get(sign, 0) | days & own for sign, days in totals.calendar.signs.items()}
        return Calendar(signs, last.calendar.plateaus)

    @cached_property
    def fallen(self) -> tuple[Spell, ...]:
        """The weeks without load that no correction declares a standstill, in a turbine that has produced."""
        days = self.calendar
        if not days[Sign.PRODUCING]:
            return ()
        explained = days[Sign.WORKING] | days[Sign.DECLARED_STOP] | days[Sign.ALL_FROZEN]
        return spells(days[Sign.MEASURED] & ~explained, explained, FALLEN_DAYS)

    @cached_property
    def frozen_load(self) -> list[Spell]:
        """A power that stays at zero for weeks is among the `fallen` instead."""
        fallen = _days_of(spell for spell in self.fallen if spell.days & self.calendar[Sign.TURNING_UNLOADED])
        return self._frozen(Sign.LOAD_STILL, Sign.LOAD_FROZEN, fallen)

    @cached_property
    def frozen_speed(self) -> list[Spell]:
        """A turbine of fixed speed has no such spell."""
        return self._frozen(Sign.SPEED_STILL, Sign.SPEED_FROZEN, 0) if self.calendar[Sign.VARIABLE_SPEED] else []

    @cached_property
    def all_frozen(self) -> tuple[Spell, ...]:
        """Without the days of one frozen signal, on which any calm looks like this."""
        return self.spells_of(Sign.ALL_FROZEN, without=_days_of(self.frozen_load) | _days_of(self.frozen_speed))

    def spells_of(self, sign: Sign, least: int = 1, among: Sign = Sign.SAMPLED, without: int = 0) -> tuple[Spell, ...]:
        """The spells of a sign, which a day `among` some ends if it does not show it. `without` is a set of days."""
        marked = self.calendar[sign] & ~without
        return spells(marked, self.calendar[among], least) if marked else ()

    def end_of_strays_us(self) -> int | None:
        """The end of a gap that is longer than a year and than all that follows it, as after a logger's reset."""
        measured = self.calendar[Sign.MEASURED]
        found = spells(measured, (1 << measured.bit_length()) - 1)
        for earlier, later in pairwise(found):
            if later.first_day - earlier.end_day > max(_YEAR_DAYS, found[-1].end_day - later.first_day):
                return later.first_day * DAY_US
        return None

    def lines(self, found: Sequence[Spell], **action: Any) -> str:
        """The corrections for some spells: for the longest, if they are many."""
        longest = sorted(sorted(found, key=lambda spell: (spell.length, spell.first_day))[-MOST_CORRECTIONS:])
        more = f" (these are the longest of {len(found)} periods)" if len(found) > len(longest) else ""
        return f"{more}:" + "".join(correction_lines(self.turbine, *spell.period_us, **action) for spell in longest)

    def _frozen(self, still: Sign, frozen: Sign, without: int) -> list[Spell]:
        """A day or two prove a signal frozen, and the still days around them show for how long it was."""
        proof = self.calendar[frozen] & ~self.calendar[Sign.ALL_FROZEN] & ~without
        return [spell for spell in self.spells_of(still, without=without) if spell.days & proof] if proof else []


def _days_of(found: Iterable[Spell]) -> int:
    return sum(spell.days for spell in found)


def when(found: Sequence[Spell]) -> str:
    """Such as "on 12 days from 2024-03-01 to 2024-03-14"."""
    first, last = (written_time(day * DAY_US) for day in (found[0].first_day, found[-1].end_day - 1))
    days = counted(sum(spell.length for spell in found), "day")
    return f"on {first}" if first == last else f"on {days} from {first} to {last}"


def signal_warnings(evidence: Evidence) -> Iterator[str]:
    """Each fault once: a day that one warning covers is left out of the later ones."""
    days = evidence.calendar
    covered = days[Sign.ALL_FROZEN]
    for spell in evidence.fallen:
        if warning := _fallen_loads(evidence, spell):
            covered |= spell.days
            yield warning
    if found := evidence.frozen_load:
        covered |= _days_of(found)
        yield (
            f"Its power or torque stayed frozen for hours while other signals moved, {when(found)}. It counts as "
            f"measured. Mend the signal, and make those days a gap in park.toml{evidence.lines(found, exclude=True)}"
        )
    if found := evidence.frozen_speed:
        covered |= _days_of(found)
        has_curve = all(chapter.gearbox.speed_curve for chapter in evidence.plan.chapters)
        yield (
            f"Its speed stayed frozen for hours while the load moved, {when(found)}. It counts as measured. Mend the "
            f"signal, and leave it out in park.toml{evidence.lines(found, exclude=['speed'] if has_curve else True)}"
        )
    yield from _torque_against_power(evidence, covered)
    yield from _faulty_sensors(evidence, days[Sign.ALL_FROZEN])


def stood_beside(evidence: Evidence, neighbours: Sequence[Calendar]) -> Iterator[str]:
    """A warning for each spell without load in which most neighbours produced, unless its own signals explain it."""
    days = evidence.calendar
    for spell in evidence.fallen:
        had_produced = days[Sign.PRODUCING] & days_between(BEGINNING_US, spell.period_us[0])
        witnesses = [other for other in neighbours if (other[Sign.MEASURED] & spell.days).bit_count() >= WINDY_DAYS]
        busy = sum((other[Sign.PRODUCING] & spell.days).bit_count() >= WINDY_DAYS for other in witnesses)
        if had_produced and busy and 2 * busy >= len(witnesses) and not _fallen_loads(evidence, spell):
            yield (
                f"{_fell(spell)}, while {counted(busy, 'other turbine')} produced. Those days count as rest. If its "
                "data were wrong, put `exclude = true` for the last of these lines; if it stood still, add them to "
                f"park.toml as they are{evidence.lines([spell], stopped=True)}"
            )


def _fell(spell: Spell) -> str:
    return f"Its load fell to nothing, under {100 * NO_LOAD:.0f} % of rated, {when([spell])}"


def _fallen_loads(evidence: Evidence, spell: Spell) -> str | None:
    days = evidence.calendar
    if 2 * (days[Sign.TRICKLE] & spell.days).bit_count() > spell.length:
        return (
            f"{_fell(spell)}, yet it went on producing a trickle, as if the power had changed to MW. Those days count "
            "as rest. If it did stand still, put `stopped = true` for the last of these lines; if the unit changed, "
            f"add them to park.toml as they are{evidence.lines([spell], scale={'power': 1000})}"
        )
    if days[Sign.TURNING_UNLOADED] & spell.days:
        return (
            f"{_fell(spell)}, while the rotor turned at a producing speed. Those days count as rest. If it truly had "
            "no load, put `stopped = true` for the last of these lines; if the signal was dead, add them to park.toml "
            f"as they are{evidence.lines([spell], exclude=True)}"
        )
    return None


def _torque_against_power(evidence: Evidence, covered: int) -> Iterator[str]:
    # One signal stands in for the other, so one correction may span the good days between the bad ones.
    if days := evidence.calendar[Sign.TORQUE_CONTRADICTED] & ~covered:
        found = spells(days, 0)
        yield (
            f"Its torque disagrees with its power and speed {when(found)}, so the load was taken from the power. "
            "Check the torque's sensor, unit and shaft, and the gearbox's ratio. If it is the torque that is wrong, "
            f"say so in park.toml{evidence.lines(found, exclude=['torque'])}"
        )
    if days := evidence.calendar[Sign.TORQUE_ALONE] & ~covered:
        found = spells(days, 0)
        yield (
            f"Its torque and speed show a load, but its power shows none, {when(found)}. The damage was taken from the "
            "torque. If the torque is wrong, name it in these lines; if the power is, add them to park.toml as they "
            f"are{evidence.lines(found, exclude=['power'])}"
        )


def _faulty_sensors(evidence: Evidence, covered: int) -> Iterator[str]:
    """The heat monitor passes over such days by itself, so a past fault matters only where it is in the damage."""
    days = evidence.calendar
    for sensor in SENSORS:
        for sign, fault in (
            (sensor.still, "was stuck while the load moved"),
            (sensor.implausible, "lay outside {:.0f} to {:.0f} °C".format(*sensor.range_c)),
        ):
            in_damage = sign == OIL.still
            found = [
                spell
                for spell in evidence.spells_of(sign, SENSOR_DAYS, Sign.PRODUCING, covered)
                if (sign != sensor.still or (spell.days & days[Sign.LOAD_SWUNG]).bit_count() >= _SWINGING_DAYS)
                and (in_damage or not days[Sign.PRODUCING] >> spell.end_day + 1)
            ]
            if found:
                yield (
                    f"Its {sensor.name} temperature {fault}, {when(found)}. "
                    f"{'That reading is in the damage' if in_damage else 'It is not used'}. Mend the sensor, and leave "
                    f"it out in park.toml{evidence.lines(found, exclude=[sensor.word])}"
                )
