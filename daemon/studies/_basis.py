"""What the studies of tracked parks share: opening them, their prices and wear, and the notes on their data."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from sqlite3 import Connection

from gearwatch.daemon.errors import SettingsError, UserError
from gearwatch.daemon.history.days import History
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.wear import Wear
from gearwatch.daemon.results import SEVERITIES, Status, TurbineResult
from gearwatch.daemon.settings.costs import EXAMPLE_COSTS, Costs
from gearwatch.daemon.tracking.stored import stored_park
from gearwatch.daemon.units import SECOND_US, YEAR_S, iso_time, time_us
from gearwatch.daemon.wording import listed, short_time

LONGEST_YEARS = 50


@contextmanager
def stored_parks(configs: Sequence[Path]) -> Iterator[list[tuple[Park, Connection, Status]]]:
    """`stored_park` of each of the parks that a study pools. None may be there twice."""
    with ExitStack() as stack:
        parks = {}
        for config in configs:
            stored = stack.enter_context(stored_park(config))
            if (state := stored[0].state_dir.resolve()) in parks:
                raise SettingsError(
                    f"{config}: its state is that of another --config, and would count twice. Drop one."
                )
            parks[state] = stored
        yield list(parks.values())


def costs_of(park: Park) -> Costs:
    """The park's `[costs]`. Without them, the error says what to write."""
    if park.costs is None:
        raise SettingsError(
            f"The park {park.name} has no [costs], and gearwatch assumes no prices. Add a table like this one to its "
            f"park.toml:\n\n{EXAMPLE_COSTS}"
        )
    return park.costs


def tracked_turbines(status: Status) -> dict[str, TurbineResult]:
    """The turbines in service that have figures. There must be one."""
    tracked = {name: result for name, result in status["turbines"].items() if result["reliability"] is not None}
    if not tracked:
        raise UserError(f"No turbine in service of {status['park']} has usable data yet. `gearwatch status` says why.")
    return tracked


def present_wear(db: Connection, park: Park, turbine: str) -> Wear:
    """A turbine's damage and forecast at its last sample."""
    *_, wear = History(db, turbine, park.plan_for(turbine)).wears()
    return wear


def span_until(start_us: int, until_us: int, start: str) -> float:
    """The seconds from a study's start, which `start` names, to its `--until`."""
    if not 0 < (span_s := (until_us - start_us) / SECOND_US) <= LONGEST_YEARS * YEAR_S:
        raise SettingsError(f"--until: give a date within {LONGEST_YEARS} years after {start}, of {day(start_us)}.")
    return span_s


def day(moment_us: int) -> str:
    """A time's date in UTC."""
    return short_time(iso_time(moment_us), date_only=True)


def findings_first(result: TurbineResult) -> int:
    """A key that sorts the turbines with a finding to act on first, and then those with one to plan for."""
    return -max((SEVERITIES.index(finding["severity"]) for finding in result.get("findings", ())), default=0)


def data_notes(park: Park, turbines: Mapping[str, TurbineResult]) -> Iterator[str]:
    """What the advice for some turbines rests on, beyond the method."""
    last_us = {name: time_us(last) for name, result in turbines.items() if (last := result["last_sample"])}
    plans = {name: park.plan_for(name) for name in last_us}
    gearboxes = {name: plan.chapter_at(last_us[name]).gearbox for name, plan in plans.items()}
    yield from dict.fromkeys(warning for gearbox in gearboxes.values() for warning in gearbox.warnings)
    if assumed := [name for name, gearbox in gearboxes.items() if gearbox.assumed]:
        yield f"The gearbox of {listed(assumed)} is assumed, wholly or in part. The advice is only as good as that."
    if warned := [name for name in last_us if turbines[name]["warnings"]]:
        yield f"`gearwatch status` has warnings for {listed(warned)}, which may put these figures in doubt."
    renewals = ((name, c) for name, plan in plans.items() for c in plan.chapters if c.replaced or c.new_gearbox)
    if later := list(dict.fromkeys(name for name, chapter in renewals if chapter.start_us > last_us[name])):
        yield f"The log replaces parts of {listed(later)} after the last sample. Here they still count as the old ones."
    if unknown := [name for name in turbines if name not in last_us]:
        yield f"The failures of {listed(unknown)} are left out, for lack of figures. `gearwatch status` says why."
    if park.costs and park.costs.note:
        yield park.costs.note
