"""A design study as JSON."""

import numpy as np

from gearwatch.daemon.studies.design.ageing import Ageing
from gearwatch.daemon.studies.design.study import Case, Study
from gearwatch.kernels.arrays import Floats


def study_document(study: Study) -> dict[str, object]:
    """A single case stands at the top level, and several stand in `cases`."""
    head = {"method": study.method, "spectrum": study.spectrum, "years": study.years, "notes": list(study.notes)}
    cases = [_case(case) for case in study.cases]
    return head | cases[0] if len(cases) == 1 else head | {"cases": cases}


def _case(case: Case) -> dict[str, object]:
    return {
        "gearbox": case.label,
        "preset": case.gearbox.preset,
        "conditions": dict(case.conditions),
        "capacity_factor": case.capacity_factor,
        **_ageing(case.system),
        "stages": {name: _ageing(ageing) for name, ageing in case.stages.items()},
        "components": {
            element.name: {
                "stage": element.stage,
                "count": element.count,
                "damage": element.damage_per_year * case.years,
                **_ageing(ageing),
            }
            for element, ageing in case.components
        },
        "not_covered": list(case.gearbox.not_covered),
    }


def _ageing(ageing: Ageing) -> dict[str, object]:
    return {
        "reliability": float(ageing.reliability[-1]),
        "expected_replacements": float(ageing.replacements[-1]),
        "reliability_by_year": _by_year(ageing.reliability[1:], first=1),
        "replacements_in_year": _by_year(np.diff(ageing.replacements), first=1),
        "failure_probability_in_year": _by_year(ageing.risk_in_year[1:], first=1),
        "failure_probability_after_surviving": _by_year(ageing.risk_after_surviving[:-1], first=0),
    }


def _by_year(values: Floats, first: int) -> dict[str, float]:
    return {str(year): value for year, value in enumerate(values.tolist(), start=first)}
