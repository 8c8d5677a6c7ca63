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
_DAYS_WITHOUT_IDLING, _CALM_GAP_DAYS = 7, 3


class Evidence:
    """What each of a turbine's days shows, judged by the gearbox that it had then."""

    def __init__(self, turbine: str, plan: TurbinePlan, totals: Sequence[Totals]) -> None:
        self.turbine, self.plan, self._totals = turbine, plan, totals

    @cached_property
    def calendar(self) -> Calendar:
        """The days that show each sign, over all chapters. Its plateaus are in shares of the last gearbox's rating."""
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
        explained = days[Sign.WORKING] | days[Sign.DECLARED_STOP] | days[Sign.ALL_FROZEN] | days[Sign.REVERSED]
        return spells(days[Sign.MEASURED] & ~explained, explained, FALLEN_DAYS)

    @cached_property
    def frozen_load(self) -> list[Spell]:
        """The spells in which power or torque was frozen. One that stays at zero for weeks is `fallen` instead."""
        fallen = _days_of(spell for spell in self.fallen if spell.days & self.calendar[Sign.TURNING_UNLOADED])
        return self._frozen(Sign.LOAD_STILL, Sign.LOAD_FROZEN, fallen)

    @cached_property
    def frozen_speed(self) -> list[Spell]:
        """The spells in which the speed was frozen. A turbine of fixed speed has none."""
        return self._frozen(Sign.SPEED_STILL, Sign.SPEED_FROZEN, 0) if self.calendar[Sign.VARIABLE_SPEED] else []

    @cached_property
    def all_frozen(self) -> tuple[Spell, ...]:
        """The spells in which all signals were frozen. With one signal frozen any calm looks so, and is left out."""
        return self.spells_of(Sign.ALL_FROZEN, without=_days_of(self.frozen_load) | _days_of(self.frozen_speed))

    @cached_property
    def reversed_power(self) -> list[Spell]:
        """The spells in which production counted as negative. The calm days in them are included."""
        days = self.calendar
        if not (signs := days[Sign.REVERSED] & ~days[Sign.PRODUCING]):
            return []
        found = spells(days[Sign.SAMPLED] & ~days[Sign.PRODUCING], days[Sign.PRODUCING])
        return [spell for spell in found if spell.days & signs and spell.days & days[Sign.IMPOSSIBLE_POWER]]

    @cached_property
    def without_idle_rows(self) -> list[Spell]:
        """The spells in which no sample is idle, and the data keeps breaking off as the wind drops."""
        days = self.calendar
        if not (calm := days[Sign.GAP_IN_CALM] & ~days[Sign.IDLED]) or days[Sign.MEASURED].bit_count() < 2:
            return []
        is_short = not days[Sign.IDLED] and days[Sign.MEASURED].bit_count() < _DAYS_WITHOUT_IDLING
        length, least = (1, 1) if is_short else (_DAYS_WITHOUT_IDLING, _CALM_GAP_DAYS)
        return [
            spell
            for spell in spells(days[Sign.MEASURED] & ~days[Sign.IDLED], days[Sign.IDLED], length)
            if (spell.days & calm).bit_count() >= max(least, 2 * (spell.days & days[Sign.GAP_IN_WIND]).bit_count())
        ]

    def spells_of(self, sign: Sign, least: int = 1, among: Sign = Sign.SAMPLED, without: int = 0) -> tuple[Spell, ...]:
        """The spells of at least so many days that show a sign, leaving out the set of days `without`.

        A spell ends at a day that shows `among` but not the sign. Other days are passed over.
        """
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
        """The [[correction]] tables to paste for some spells, or for the longest if they are many."""
        longest = sorted(sorted(found, key=lambda spell: (spell.length, spell.first_day))[-MOST_CORRECTIONS:])
        more = f" (these are the longest of {len(found)} periods)" if len(found) > len(longest) else ""
        return f"{more}:" + "".join(correction_lines(self.turbine, *spell.period_us, **action) for spell in longest)

    def _frozen(self, still: Sign, frozen: Sign, without: int) -> list[Spell]:
        """The spells of a still signal that hold at least one day on which it was provably frozen."""
        proof = self.calendar[frozen] & ~self.calendar[Sign.ALL_FROZEN] & ~without
        return [spell for spell in self.spells_of(still, without=without) if spell.days & proof] if proof else []


def _days_of(found: Iterable[Spell]) -> int:
    return sum(spell.days for spell in found)


def when(found: Sequence[Spell]) -> str:
    """Some spells in words, such as "on 12 days from 2024-03-01 to 2024-03-14"."""
    first, last = (written_time(day * DAY_US) for day in (found[0].first_day, found[-1].end_day - 1))
    days = counted(sum(spell.length for spell in found), "day")
    return f"on {first}" if first == last else f"on {days} from {first} to {last}"


def signal_warnings(evidence: Evidence) -> Iterator[str]:
    """The warnings about a turbine's signals. A day that one warning covers is left out of the later ones."""
    days = evidence.calendar
    covered = days[Sign.ALL_FROZEN]
    if found := evidence.reversed_power:
        covered |= _days_of(found)
        always = not days[Sign.PRODUCING]
        lines = evidence.lines(found, scale={"power": -1})
        yield (
            f"Its production is negative {when(found)}, so those loads are missing from its damage. Turn the sign in "
            f"park.toml{':' + correction_lines(evidence.turbine, scale={'power': -1}) if always else lines}"
        )
    if evidence.plan.method.estimate_gaps and (found := evidence.without_idle_rows):
        # An export that is still like that needs lines without an end.
        goes_on = len(found) == 1 and found[0].end_day == days[Sign.MEASURED].bit_length()
        open_ended = ":" + correction_lines(evidence.turbine, found[0].period_us[0], stopped="gaps")
        yield (
            f"Its export seems to leave out the idle rows {when(found)}: it has none, and its gaps begin and end in "
            "light wind. Those calms are charged at the usual rate of damage, which overstates the risk. Export all "
            'rows if you can. Otherwise let gaps count as rest, true outages too: everywhere with gaps = "ignore" '
            "under [park], or for that time with these lines"
            + (open_ended if goes_on else evidence.lines(found, stopped="gaps"))
        )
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
    """Warnings about stuck or impossible temperatures.

    The heat monitor passes over such days by itself, so a past fault is reported only where it is in the damage.
    """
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
