"""Refusing a file whose loads no gearbox of this size could have seen, and naming the likely mistake."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from gearwatch.connectors.samples import LOAD_SIGNALS, RefusedError, Samples
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.ledger.corrected import chosen_in_period, remaining
from gearwatch.daemon.ledger.loads import Operation, rated_values
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.park.plan import TurbinePlan
from gearwatch.daemon.store.rows import Rows
from gearwatch.daemon.units import HOUR_S, SECOND_US
from gearwatch.kernels import operation
from gearwatch.kernels.arrays import Bools

_MOST_SHARE = 1 / 5
_LEAST_ROWS = 3  # One glitch must not refuse a file that holds only a row or two.
_RPM_PER_RAD_S = 60 / math.tau


@dataclass
class Plausibility:
    """Counts a file's producing rows as they are read, and the implausible ones among them."""

    producing_rows: int = 0
    implausible_rows: int = 0
    _example: tuple[int, Rows, Gearbox] | None = None

    def add(self, samples: Samples, plan: TurbinePlan) -> None:
        """Deprecated: use `add_corrected`. Judge some rows by the gearbox that the turbine had at their time."""
        self._add(Rows.of(samples, origin=0), plan)

    def add_corrected(self, samples: Samples, park: Park, *paths: str) -> None:
        """Judge some rows of a file as the park's corrections leave them, so that one can make it fit to be read."""
        turbine, rows = park.corrections.present_name(samples.turbine), Rows.of(samples, origin=0)
        if turbine not in park.corrections.ignored:
            named = {None, *(file for path in paths for file in park.corrections.files_naming(path))}
            tables = [table for table in park.corrections.tables_for(turbine) if table.file in named]
            self._add(remaining(rows, [(t, chosen_in_period(t, rows)) for t in tables]), park.plan_for(turbine))

    def checked(self, batches: Iterable[Samples], park: Park, *paths: str) -> Iterator[Samples]:
        """Pass on a file's batches while judging them, and `check` after the last."""
        for samples in batches:
            self.add_corrected(samples, park, *paths)
            yield samples
        self.check()

    def _add(self, rows: Rows, plan: TurbinePlan) -> None:
        chapters = [chapter for chapter in plan.chapters if chapter.new_gearbox]
        firsts = rows.start_us.searchsorted([chapter.start_us for chapter in chapters]).tolist()
        for chapter, first, end in zip(chapters, firsts, [*firsts[1:], len(rows)], strict=True):
            if first < end:
                own = rows if end - first == len(rows) else rows[first:end]
                producing, implausible = (int(np.count_nonzero(mask)) for mask in _judge(own, chapter.gearbox))
                self.producing_rows += producing
                self.implausible_rows += implausible
                if implausible > (self._example[0] if self._example else 0):
                    self._example = implausible, own, chapter.gearbox

    def check(self) -> None:
        """Raise RefusedError if over a fifth of the producing rows are implausible."""
        too_many = self.implausible_rows >= _LEAST_ROWS and self.implausible_rows > _MOST_SHARE * self.producing_rows
        if too_many and self._example is not None:
            _, rows, gearbox = self._example
            raise RefusedError(
                f"{self.implausible_rows:,} of its {self.producing_rows:,} producing rows are implausible for "
                f"{gearbox.name} ({gearbox.rated_power_kw:,.0f} kW, {gearbox.rated_torque_knm:,.0f} kNm at "
                f"{gearbox.rated_speed_rpm:.4g} rpm). {_likely_cause(rows, gearbox)} "
                "If only this file or a part of it is wrong, scale or exclude that with a [[correction]]."
            )


def _judge(rows: Rows, gearbox: Gearbox) -> tuple[Bools, Bools]:
    """The producing rows, and the implausible ones among them. A missing signal is no fault: it may be elsewhere."""
    samples = Operation(rows, gearbox)
    if samples.verdict.max(initial=operation.IDLE) < operation.NO_LOAD:
        return samples.verdict != operation.IDLE, np.zeros(len(rows), dtype=np.bool_)
    no_speed, no_load = samples.verdict == operation.NO_SPEED, samples.verdict == operation.NO_LOAD
    load = np.fmax(samples.power, np.abs(samples.measured_torque))
    implausible = (
        (samples.verdict >= operation.TORQUE_TOO_HIGH)
        | no_speed & (load > operation.MOST_BRIEF_TORQUE)
        | no_load & (samples.measured_speed > operation.MOST_SPEED)
    )
    return (samples.verdict != operation.IDLE) & (~no_load | (samples.measured_speed > 0)), implausible


def _likely_cause(rows: Rows, gearbox: Gearbox) -> str:
    """The one mistake in the settings that would make the rows plausible and bring their signal nearest to rated."""
    rated, causes = rated_values(gearbox), []
    for signal, factor, cause in _mistakes(gearbox, int(rows.interval_us[0]) / SECOND_US):
        if signal in rows.signals and np.any(np.abs(rows.signals[signal]) > 0):
            values = rows.signals[signal] * factor
            producing, implausible = _judge(replace(rows, signals={**rows.signals, signal: values}), gearbox)
            high = np.percentile(np.abs(values[np.abs(values) > 0]), 95) / rated[signal]
            if implausible.sum() <= _MOST_SHARE * producing.sum() and high > 0.02:
                before = abs(math.log(high / factor))
                causes.append((abs(math.log(high)) - before, cause.format(seen=high / factor)))
    if causes and min(causes)[0] < 0:
        return min(causes)[1]
    return "Check the unit and the shaft of each column, and the gearbox's rated torque, speed and ratio."


def _mistakes(gearbox: Gearbox, interval_s: float) -> Iterator[tuple[str, float, str]]:
    """A signal, the factor that would undo a mistake in it, and the advice, with a place for the factor seen."""
    power, rotor_torque, generator_torque, rotor_speed, generator_speed = LOAD_SIGNALS
    unit, shaft = "Correct the column's unit.", "Correct the column's shaft."
    seen, per_hour = "Power reaches {seen:,.0f} times the rated power:", HOUR_S / interval_s
    yield power, 1e-3, f"{seen} it is likely in W and not kW, or in kW and not MW. {unit}"
    yield power, 1e-6, f"{seen} it is likely in W and not MW. {unit}"
    if per_hour != 1:
        energy = f"the energy per interval in Wh, which is {1000 / per_hour:.3g} times the kW"
        yield (
            power,
            per_hour / 1000,
            f'{seen} it is likely {energy}. Give the column unit = "Wh".',
        )
    for torque in (rotor_torque, generator_torque):
        yield torque, 1e-3, f"Torque is likely in Nm and not kNm. {unit}"
    yield generator_torque, gearbox.efficiency / gearbox.ratio, f"Torque is likely the rotor's. {shaft}"
    for speed in (rotor_speed, generator_speed):
        yield speed, 1 / _RPM_PER_RAD_S, f"Speed is likely in rpm and not rad/s. {unit}"
        yield speed, _RPM_PER_RAD_S, f"Speed is likely in rad/s and not rpm. {unit}"
    yield rotor_speed, 1 / gearbox.ratio, f"Speed is likely the generator's and not the rotor's. {shaft}"
    yield generator_speed, gearbox.ratio, f"Speed is likely the rotor's and not the generator's. {shaft}"
