"""Gauss rules for beta distributions: a few weighted points that stand for the whole distribution."""

import functools
from typing import NamedTuple

import numpy as np

from gearwatch.kernels.arrays import Floats

POINTS = 8
"""A rule is exact for polynomials up to degree 15."""


class BetaRules(NamedTuple):
    """Rules on an even grid over log α and log β, between which they can be interpolated."""

    table: Floats
    """α × β × (points in deviations from the mean, then their weights)."""
    least_log_shape: float
    log_shape_step: float


@functools.cache
def beta_rules() -> BetaRules:
    """The grid runs from nearly two-point distributions (shape 0.001) to nearly normal ones (3,000)."""
    log_shapes, step = np.linspace(-7.0, 8.0, 61, retstep=True)
    alpha, beta = np.meshgrid(np.exp(log_shapes), np.exp(log_shapes), indexing="ij")
    return BetaRules(np.concatenate(gauss_rule(alpha, beta), axis=-1), float(log_shapes[0]), float(step))


def gauss_rule(alpha: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """Points, in deviations from the mean, and weights, along a new last axis.

    They are the eigenvalues and squared first components of the Jacobi matrix (Golub and Welsch, 1969). Its entries
    come from the distribution's canonical moments, a form that has no removable poles.
    """
    a, b, k = alpha[..., None], beta[..., None], np.arange(POINTS)
    odd, even = (a + k) / (a + b + 2 * k), (k + 1) / (a + b + 2 * k + 1)
    moments = np.stack([odd, even], axis=-1).reshape(*alpha.shape, 2 * POINTS)
    zeta = np.concatenate([np.zeros_like(a), moments[..., :1], moments[..., 1:] * (1 - moments[..., :-1])], axis=-1)
    matrix = np.zeros((*alpha.shape, POINTS, POINTS))
    matrix[..., k, k] = zeta[..., 2 * k] + zeta[..., 2 * k + 1]
    matrix[..., k[1:], k[:-1]] = np.sqrt(zeta[..., 2 * k[1:] - 1] * zeta[..., 2 * k[1:]])
    points, vectors = np.linalg.eigh(matrix)
    mean, deviation = matrix[..., 0, :1], matrix[..., 1, :1]
    return (points - mean) / deviation, vectors[..., 0, :] ** 2
