"""What only a comparison of a park's turbines can show: overheating, and a turbine that rests while the others work."""

import logging
import sqlite3
from collections.abc import Mapping
from typing import cast

from gearwatch.daemon.heat.monitor import Monitor, unjudged
from gearwatch.daemon.ledger.keeper import LedgerKeeper
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.prognosis.signal_checks import WINDY_DAYS, Evidence, stood_beside
from gearwatch.daemon.prognosis.uprating import raised_rating_warning
from gearwatch.daemon.results import Addition, TurbineResult, added
from gearwatch.daemon.store.results import load_additions
from gearwatch.daemon.units import DAY_S

log = logging.getLogger(__name__)


class Comparison:
    """Compares the turbines' temperatures and working days. It remembers what it has read from poll to poll."""

    def __init__(self, db: sqlite3.Connection, keeper: LedgerKeeper) -> None:
        self._keeper = keeper
        self._monitor = Monitor(db)
        self._last = load_additions(db)

    def additions(
        self, park: Park, turbines: Mapping[str, TurbineResult], *, settled: bool = True
    ) -> dict[str, Addition]:
        """What the comparison adds to each turbine's result. Until a pass has `settled` all, the last one stands."""
        if settled:
            heat = self._monitor.additions(park, turbines, self._keeper.recomputed_from)
            self._keeper.recomputed_from.clear()
            standstills = self._standstills(park, turbines)
            self._last = {
                name: added(
                    heat[name], Addition(warnings=standstills.get(name, []), rated_power_kw=self._rating(park, name))
                )
                for name in turbines
            }
            return self._last
        waiting = Addition(heat=unjudged(park, "The exports are still being read."))
        return {name: added(waiting, _own_part(self._last.get(name, {}))) for name in turbines}

    def _rating(self, park: Park, turbine: str) -> float:
        """A turbine's rated power. A rise since the last pass is logged, since the data alone may not show it."""
        plan, before_kw = park.plan_for(turbine), self._last.get(turbine, {}).get("rated_power_kw")
        if before_kw and (warning := raised_rating_warning(plan, before_kw)):
            log.warning("Turbine %s: %s", turbine, warning)
        return round(plan.chapters[-1].gearbox.rated_power_kw, 3)

    def _standstills(self, park: Park, turbines: Mapping[str, TurbineResult]) -> dict[str, list[str]]:
        def evidence(name: str) -> Evidence:
            plan = park.plan_for(name)
            return Evidence(name, plan, self._keeper.totals(name, plan))

        # After a restart the totals must be read, which most parks are spared.
        stood = (name for name, result in turbines.items() if result.get("standstill_seconds", 0) >= WINDY_DAYS * DAY_S)
        suspects = [own for own in map(evidence, stood) if own.fallen]
        calendars = {name: evidence(name).calendar for name in turbines} if suspects else {}
        return {
            own.turbine: list(stood_beside(own, [days for name, days in calendars.items() if name != own.turbine]))
            for own in suspects
        }


def _own_part(stored: Addition) -> Addition:
    """The part of a stored addition that came from the comparison, and not from the fleet's figures."""
    own = ("heat", "rated_power_kw", "warnings", "notes")
    return cast(Addition, {key: value for key, value in stored.items() if key in own})
