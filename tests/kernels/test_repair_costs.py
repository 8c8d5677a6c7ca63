import numpy as np
import pytest

from gearwatch.kernels._repair_costs import repair_costs


@pytest.mark.parametrize("group", [0, 1])
def test_running_to_failure_costs_what_the_reliability_package_gives(group):
    """Its example of optimal replacement: failures at 5, of a Weibull law with a scale of 1000 and a shape of 2.5."""
    times, step = np.linspace(0, 10_000, 513, retstep=True)
    hazards = np.zeros((2, 2, 513))
    hazards[:, group] = (np.array([times, np.maximum(times - step / 2, 0)]) / 1000) ** 2.5
    assert repair_costs(*hazards, np.array([5.0, 5.0]))[-1] / step == pytest.approx(0.00563530, rel=1e-5)
