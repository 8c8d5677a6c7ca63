import numpy as np
import pytest

from gearwatch.kernels.form import design_point


@pytest.mark.parametrize("strength", [500.0, 250.0])
def test_a_linear_margin_has_the_closed_form(strength):
    point = design_point(lambda u: (strength + 40 * u[0]) - (300 + 30 * u[1]), 2)
    index = (strength - 300) / 50
    assert point.index == pytest.approx(index)
    assert point.scores == pytest.approx([-0.8 * index, 0.6 * index])
    assert point.importance == pytest.approx([0.64, 0.36])


def test_a_curved_margin_has_the_nearest_point_of_a_scan():
    point = design_point(lambda u: 3 - u[0] - 0.1 * (u[1] + 1) ** 2, 2)
    across = np.linspace(-6, 6, 100_001)
    assert point.index == pytest.approx(np.hypot(3 - 0.1 * (across + 1) ** 2, across).min())


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("nearest", "farthest"), [(1, 2.9), (3, 4.9)])
def test_a_margin_that_is_infinite_at_the_origin_is_searched_from_elsewhere(side, nearest, farthest):
    def margin(u):
        is_finite = (nearest < side * u[0]) & (side * u[0] < farthest) & (abs(u[1]) < 1)
        return np.where(is_finite, farthest - 0.4 - side * u[0], np.inf)

    assert design_point(margin, 2).scores == pytest.approx([side * (farthest - 0.4), 0], abs=1e-6)


def test_a_margin_that_falls_but_never_reaches_zero_has_no_design_point():
    assert design_point(lambda u: 30 - u[0], 2) is None


@pytest.mark.parametrize("margin", [1.0, -1.0, np.inf])
def test_without_a_failure_surface_there_is_no_design_point(margin):
    assert design_point(lambda u: np.full(u.shape[1], margin), 2) is None
