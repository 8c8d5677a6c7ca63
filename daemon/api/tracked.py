"""Reading a park that the daemon tracks, as frames."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from os import PathLike
from pathlib import Path
from sqlite3 import Connection
from typing import Any

import polars as pl

from gearwatch.daemon.api.errors import DataError, DataWarning
from gearwatch.daemon.explain import Explanation, explain, load_distribution
from gearwatch.daemon.history.days import day_ends
from gearwatch.daemon.history.park import park_history
from gearwatch.daemon.history.table import history_table
from gearwatch.daemon.monthly import month_us, period_report
from gearwatch.daemon.page._saved import saved_page
from gearwatch.daemon.park.loading import Park, load_park
from gearwatch.daemon.results import Status, all_turbines, endless, weakest_first, worst_first
from gearwatch.daemon.settings.fields import utc_moment
from gearwatch.daemon.studies import replace
from gearwatch.daemon.studies._basis import stored_parks
from gearwatch.daemon.studies.budget import Budget, budget
from gearwatch.daemon.tracking.listing import corrected_frame, samples_frame
from gearwatch.daemon.tracking.spectrum import tracked_spectrum
from gearwatch.daemon.tracking.stored import check_turbine, stored_park, tracked_result
from gearwatch.daemon.units import BEGINNING_US, END_US, to_us

Time = str | date | datetime | None

_LIVES = ("rul_seconds", "rul_lower_seconds", "rul_upper_seconds", "rul_revolutions", "miner_life_seconds")
_TIMES = ("commissioned", "first_sample", "last_sample", "since", "heat_began")


def open_park(path: str | PathLike[str] = "park.toml") -> "TrackedPark":
    """The park of a park.toml, or of the folder that holds one."""
    config = Path(path).expanduser().absolute()
    return TrackedPark(config / "park.toml" if config.is_dir() else config)


class TrackedPark:
    """Each call reads the last commit, also while the daemon runs. Nothing is written, and nothing stays open."""

    def __init__(self, config: Path) -> None:
        self.config = config
        self.name = load_park(config).name

    def __repr__(self) -> str:
        return f"open_park({str(self.config)!r})"

    def results(self) -> Status:
        """The whole document of `gearwatch status --json`."""
        with self._stored() as (_, _, status):
            return status

    def status(self) -> pl.DataFrame:
        """A row for each turbine in service, the worst first."""
        return _table(
            {"turbine": name, **dict(_cells({**result, "components": {}}, result["reliability"] is not None))}
            for name, result in worst_first(self.results())
        )

    def components(self) -> pl.DataFrame:
        """A row for each component of each turbine, the worst first."""
        return _table(
            {"turbine": name, "component": part, **dict(_cells(component, has_figures=True))}
            for name, result in worst_first(self.results())
            for part, component in weakest_first(result)
        )

    def history(self, turbine: str | None = None, *, components: bool = False) -> pl.DataFrame:
        """A row for each day of one turbine or of all, as `gearwatch export` writes it."""
        with self._stored() as (park, db, status):
            results = all_turbines(status) if turbine is None else {turbine: tracked_result(status, turbine)}
            times = {name: times_us for name, result in results.items() if (times_us := day_ends(result))}
            if not times:
                raise DataError(f"The park {park.name} has no history yet. `gearwatch status` says why.")
            runs = park_history(db, park, times, None if components else {})
            return history_table(park.name, runs, components=components)

    def samples(self, turbine: str, start: Time = None, end: Time = None) -> pl.DataFrame:
        """A row for each sample that counts, after the corrections. The end is left out."""
        with self._stored() as (park, db, status):
            check_turbine(status, turbine, park)
            return corrected_frame(db, park, turbine, *_period_us(start, end))

    def stored_values(self, turbine: str, start: Time = None, end: Time = None) -> pl.DataFrame:
        """A row for each stored value, with its file and what became of it, as `gearwatch samples` writes it."""
        with self._stored() as (park, db, status):
            check_turbine(status, turbine, park)
            return samples_frame(db, park, turbine, *_period_us(start, end))

    def spectrum(self, turbine: str) -> pl.DataFrame:
        """The measured time at each load on the rotor shaft, idling included."""
        found = tracked_spectrum(self.config, turbine)
        columns = {name: getattr(found, name) for name in ("torque_knm", "speed_rpm", "oil_temperature_c", "seconds")}
        return pl.DataFrame(columns, nan_to_null=True)

    def explain(
        self,
        turbine: str,
        start: Time = None,
        end: Time = None,
        *,
        against: str | None = None,
        component: str | None = None,
    ) -> Explanation:
        """Where a component's measured damage came from: the document of `gearwatch explain --json`."""
        start_us, end_us = _period_us(start, end)
        with self._stored() as (park, db, status):
            return explain(
                db, park, status, turbine, against=against, component=component, start_us=start_us, end_us=end_us
            )

    def loads(
        self, turbine: str, start: Time = None, end: Time = None, *, bin_knm: float | None = None
    ) -> pl.DataFrame:
        """A row for each bin of torque, with the rotor's hours and revolutions, as `gearwatch loads` writes it."""
        start_us, end_us = _period_us(start, end)
        with self._stored() as (park, db, status):
            return load_distribution(db, park, status, turbine, start_us=start_us, end_us=end_us, bin_knm=bin_knm).table

    def budget(
        self, years: float | None = None, *, until: Time = None, cover: float = 0.9, pool: Iterable["TrackedPark"] = ()
    ) -> Budget:
        """The document of `gearwatch study budget --json`, for this park together with those in `pool`."""
        with stored_parks([self.config, *(other.config for other in pool)]) as parks:
            for park, _, status in parks:
                _warn_if_outdated(park, status, stacklevel=3)
            return budget(parks, years, None if until is None else _time_us(until), cover)

    def replace(
        self,
        turbine: str | None = None,
        *,
        until: str | date | datetime,
        components: str | Sequence[str] = (),
        at: Time = None,
    ) -> dict[str, Any]:
        """The document of `gearwatch study replace --json`. It is advice, and changes nothing."""
        parts, at_us = [components] if isinstance(components, str) else components, None if at is None else _time_us(at)
        with self._stored() as stored:
            return replace.as_json(replace.replacement(stored, _time_us(until), turbine, parts, at_us))

    def report(self, month: str | None = None, *, start: Time = None, end: Time = None) -> str:
        """The HTML that `gearwatch report` writes: of a month such as "2024-03", of some days, or else of now."""
        if month is not None and (start, end) != (None, None):
            raise DataError("`month` is a period already. Give either it, or `start` and `end`.")
        period = _period_us(start, end) if month is None else month_us(month)
        with self._stored() as (park, db, status):
            is_now = (month, start, end) == (None, None, None)
            return (saved_page(db, park, status) if is_now else period_report(db, park, status, *period)).decode()

    @contextmanager
    def _stored(self) -> Iterator[tuple[Park, Connection, Status]]:
        with stored_park(self.config) as (park, db, status):
            _warn_if_outdated(park, status, stacklevel=5)
            yield park, db, status


def _warn_if_outdated(park: Park, status: Status, stacklevel: int) -> None:
    if status["scan"]["pending_files"] or status["scan"]["settings"] != park.key:
        message = "The stored results lack some files or the latest settings. Run a pass, or wait for one."
        warnings.warn(message, DataWarning, stacklevel=stacklevel)


def _cells(keys: Mapping[str, Any], has_figures: bool, prefix: str = "") -> Iterator[tuple[str, object]]:
    """Nested keys are joined with "_". A life without end is infinite, so that null always means unknown."""
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _cells(value, has_figures, f"{prefix}{key}_")
        elif key in _LIVES and has_figures:
            yield prefix + key, endless(value)
        else:
            yield prefix + key, datetime.fromisoformat(value) if key in _TIMES and value else value


def _table(rows: Iterable[dict[str, object]]) -> pl.DataFrame:
    """A null that stands for some nested keys gets no column beside theirs."""
    if not (listed := list(rows)):
        return pl.DataFrame(schema={"turbine": pl.String})
    table = pl.from_dicts(listed, infer_schema_length=None)
    nulls = [name for name, kind in table.schema.items() if kind == pl.Null]
    nested = [name for name in nulls if any(other.startswith(f"{name}_") for other in table.columns)]
    return table.drop(nested).with_columns(pl.col(pl.List(pl.Null)).cast(pl.List(pl.String)))


def _period_us(start: Time, end: Time) -> tuple[int, int]:
    start_us, end_us = BEGINNING_US if start is None else _time_us(start), END_US if end is None else _time_us(end)
    if start_us >= end_us:
        raise DataError("`start` is not before `end`. For one whole day, give the next day as the end.")
    return start_us, end_us


def _time_us(time: str | date | datetime) -> int:
    """A time without a zone is in UTC, as in a frame."""
    try:
        time = datetime.fromisoformat(time) if isinstance(time, str) else time
        return to_us(utc_moment(time.replace(tzinfo=time.tzinfo or UTC) if isinstance(time, datetime) else time))
    except ValueError:
        raise DataError(f'{time!r} is no time. Write one such as "2021-04-01" or "2021-04-01T08:00Z".') from None
