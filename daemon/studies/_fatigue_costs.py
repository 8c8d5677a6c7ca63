"""What one turbine's fatigue failures are expected to cost. docs/studies/replace.md has the method."""

import math

import numpy as np

from gearwatch.daemon.errors import UserError
from gearwatch.daemon.gearbox.model import Gearbox
from gearwatch.daemon.prognosis.outlook import Outlook, hazards
from gearwatch.daemon.settings.costs import Costs
from gearwatch.daemon.units import YEAR_S
from gearwatch.daemon.wording import rough_time
from gearwatch.kernels import weibull
from gearwatch.kernels._repair_costs import repair_costs
from gearwatch.kernels.arrays import Floats
from gearwatch.kernels.outlook import integrals_ahead

_STEPS_PER_LIFE = 40
_FEWEST_STEPS, _MOST_STEPS = 128, 2**14


class FatigueCosts:
    """A gearbox's components, grouped by what a repair renews: an exchange all of them, any other class one part."""

    def __init__(self, gearbox: Gearbox, costs: Costs, daily_mwh: float) -> None:
        self._gearbox, exchange = gearbox, (costs.exchange, "")
        classes = [(costs.class_of(c.name, c.part), c.part or c.name) for c in gearbox.components]
        repairs = [exchange if kind == costs.exchange else (kind, part) for kind, part in classes]
        groups = list(dict.fromkeys([exchange, *repairs]))
        self._members = np.array([[repair == group for repair in repairs] for group in groups], np.float64)
        self._prices = np.array([costs.price(costs.repairs[kind], daily_mwh) for kind, _ in groups])

    def over_time(self, outlook: Outlook, span_s: float, discount_rate: float = 0.0) -> Floats:
        """The cost from the outlook's time until each of some even steps, from 0 to the whole span."""
        times_s = np.linspace(0.0, span_s, self._steps(outlook, span_s) + 1)
        middles_s = (times_s[1:] + times_s[:-1]) / 2
        ahead = integrals_ahead(np.array([outlook.now_s]), times_s[None], outlook.rates.shape[1])[0] @ outlook.rates.T
        present = hazards(outlook.damage + ahead, outlook.lives) - outlook.hazards
        new = hazards(np.outer(np.append(0.0, middles_s), outlook.rates[:, 0]), outlook.lives)
        each_step = repair_costs(self._members @ present.T, self._members @ new.T, self._prices)
        return np.append(0.0, np.cumsum(each_step * (1 + discount_rate) ** (-middles_s / YEAR_S)))

    def _steps(self, outlook: Outlook, span_s: float) -> int:
        """A power of two, with enough steps in the life of the shortest-lived new component."""
        shape, failure_free, count = outlook.lives.T
        lives = span_s * outlook.rates[:, 0] / weibull.damage_at(1 / count, shape, failure_free)
        if lives.max() > _MOST_STEPS / 4:
            raise UserError(
                f"A new {self._gearbox.components[lives.argmax()].name} of {self._gearbox.name} would last only "
                f"{rough_time(span_s / lives.max())}. Check the gearbox's figures and the units of the exports."
            )
        return 1 << math.ceil(math.log2(np.clip(_STEPS_PER_LIFE * lives.max(), _FEWEST_STEPS, _MOST_STEPS)))
