"""The load duration and revolution distribution of a period: the rotor's hours and turns at each torque."""

import sqlite3
from dataclasses import dataclass

import numpy as np
import polars as pl

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.explain._bins import Bins, round_width
from gearwatch.daemon.explain._replay import Batch, Period, chapters_in, no_data_error, replay, written
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.results import Status
from gearwatch.daemon.tracking.stored import check_turbine, tracked_result
from gearwatch.daemon.units import BEGINNING_US, END_US, HOUR_S, from_us
from gearwatch.daemon.wording import percent
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.operation import MOST_SPEED, SPEED_FROM_CURVE

_BINS, _MOST_BINS = 50, 10_000  # Up to rated torque.


@dataclass(frozen=True)
class LoadDistribution:
    """A turbine's measured hours and rotor revolutions by the mean torque of each sample."""

    table: pl.DataFrame
    """The first row, from 0 to 0 kNm, is the time without load. Each row repeats the period and its coverage."""
    summary: str
    """The turbine, the period and how much of it was measured."""
    notes: list[str]
    rated_torque_knm: float


def load_distribution(
    db: sqlite3.Connection,
    park: Park,
    status: Status,
    turbine: str,
    *,
    start_us: int = BEGINNING_US,
    end_us: int = END_US,
    bin_knm: float | None = None,
) -> LoadDistribution:
    """Sum a turbine's corrected samples by torque. Nothing is added for gaps, or for the scatter within a sample."""
    check_turbine(status, turbine, park)
    result, plan, asked = tracked_result(status, turbine), park.plan_for(turbine), Period(start_us, end_us)
    period = asked.closed(result)
    rated_knm = plan.chapter_at(period.end_us - 1).gearbox.rated_torque_knm
    if bin_knm is not None and not rated_knm / _MOST_BINS <= bin_knm <= rated_knm:
        raise SettingsError(
            f"A bin of {bin_knm:g} kNm does not suit a rated torque of {rated_knm:.0f} kNm. "
            f"Give a width such as {round_width(rated_knm, _BINS):g}."
        )

    bins = Bins(bin_knm or round_width(rated_knm, _BINS))
    idle_s = idle_turns = derived_s = from_curve_s = 0.0
    for batch in replay(db, park, turbine, asked):
        seconds, loaded, sample = batch.measured.loads.seconds, batch.loaded, batch.measured.sample
        turns = _speed_rpm(batch) * seconds / 60
        bins.add(batch.torque_knm[loaded], seconds[loaded], turns[loaded])
        idle_s, idle_turns = idle_s + seconds[~loaded].sum(), idle_turns + turns[~loaded].sum()
        derived_s += seconds[loaded & np.isnan(batch.samples.measured_torque[sample])].sum()
        from_curve_s += seconds[batch.samples.verdict[sample] == SPEED_FROM_CURVE].sum()
    loaded_s = bins.seconds.sum()
    if not (measured_s := loaded_s + idle_s):
        raise no_data_error(turbine, result, asked)

    table = pl.DataFrame(
        {
            "torque_from_knm": np.append(0.0, bins.edges[:-1]),
            "torque_to_knm": np.append(0.0, bins.edges[1:]),
            "hours": np.append(idle_s, bins.seconds) / HOUR_S,
            "revolutions": np.append(idle_turns, bins.amounts),
            "turbine": turbine,
            "start": from_us(period.start_us),
            "end": from_us(period.end_us),
            "coverage": measured_s / period.seconds,
        }
    )
    summary = (
        f"{turbine} from {written(period.start_us)} to {written(period.end_us)} UTC: the data cover "
        f"{percent(measured_s / period.seconds)} of the time. Of those {measured_s / HOUR_S:,.0f} h, "
        f"{loaded_s / HOUR_S:,.0f} h were under load, with {bins.amounts.sum():,.0f} revolutions of the rotor."
    )
    notes = ["Each sample counts at its mean torque, so brief peaks are not in it. Nothing is added for gaps."]
    if derived_s:
        notes.append(f"In {percent(derived_s / loaded_s)} of the time under load, torque is from power and speed.")
    if from_curve_s:
        notes.append(
            f"In {percent(from_curve_s / loaded_s)} of the time under load, speed was not measured. It is from the "
            "gearbox's speed curve there, so torque and revolutions are estimates."
        )
    notes += [
        f"The gearbox was exchanged on {written(chapter.start_us)}. For one gearbox's loads, begin or end there."
        for chapter, _ in chapters_in(plan, period)
        if (chapter.exchanged or chapter.new_gearbox) and chapter.start_us > period.start_us
    ]
    return LoadDistribution(table, summary, notes, rated_knm)


def _speed_rpm(batch: Batch) -> Floats:
    """The rotor's speed in each stretch. The ledgers take it for 0 without load, but an idling rotor turns."""
    measured = batch.samples.measured_speed[batch.measured.sample]
    idling = np.where((measured > 0) & (measured <= MOST_SPEED), measured, 0.0)
    return np.where(batch.loaded, batch.measured.loads.speed, idling) * batch.gearbox.rated_speed_rpm
