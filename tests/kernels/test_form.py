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


def test_a_margin_that_is_infinite_at_the_origin_is_searched_from_elsewhere():
    point = design_point(lambda u: np.where(u[0] > 1, 3 - u[0], np.inf), 2)
    assert point.index == pytest.approx(3)


@pytest.mark.parametrize("margin", [1.0, -1.0, np.inf])
def test_without_a_failure_surface_there_is_no_design_point(margin):
    assert design_point(lambda u: np.full(u.shape[1], margin), 2) is None
