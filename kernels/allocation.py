"""Choosing one option for each item, so that the harm is least within a budget."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from gearwatch.kernels.arrays import Floats, Ints


def least_harm(harm: Floats, cost: Floats, budget: float) -> Ints:
    """Each item's option, from arrays of items × options. Option 0 costs nothing, and costs rise from there."""
    items, options = harm.shape
    gain = harm[:, :1] - harm
    # An option that does no better than a cheaper one would only waste the budget.
    useful = (np.diff(np.maximum.accumulate(gain, axis=1), axis=1, prepend=-1.0) > 0) & (cost <= budget)
    if not gain[useful].any():
        return np.zeros(items, np.int64)
    scale = 1e6 / max(budget, 1e-300)  # The solver's tolerances are absolute.
    solution = milp(
        -1e6 * np.where(useful, gain / gain[useful].max(), 0).ravel(),
        integrality=np.ones(harm.size, np.int64),
        bounds=Bounds(0, useful.ravel().astype(np.float64)),
        constraints=[
            LinearConstraint(sparse.csr_array(np.repeat(np.eye(items), options, axis=1)), 1, 1),
            LinearConstraint(np.where(useful, cost, 0).reshape(1, -1) * scale, ub=1e6),
        ],
        options={"mip_rel_gap": 1e-6},
    )
    assert solution.x is not None, solution.message
    return np.asarray(solution.x.reshape(items, options).argmax(axis=1))
