"""Each piece of the paper's solvers against the problem that it claims to solve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from fringetv_reference.operators import divergence, forward_differences
from fringetv_reference.paper.alm import AugmentedLagrangian
from fringetv_reference.paper.data_term import DataTerm
from fringetv_reference.paper.gradient_descent import GradientDescent
from fringetv_reference.paper.lagged_diffusivity import LaggedDiffusivity
from fringetv_reference.paper.loop import iterate
from fringetv_reference.paper.total_variation import soft_threshold

SHAPE = (4, 5)
LAMBDA, R, BETA = 10.0, 11.5, 1e-3
EXACT = 2000  # Jacobi sweeps that solve a system of this size to rounding error

vectors = st.tuples(st.floats(-2, 2), st.floats(-2, 2)).map(lambda pair: np.reshape(pair, (2, 1, 1)))


@given(vectors, vectors, st.floats(0.5, 20))
def test_soft_threshold_solves_its_subproblem(gradient, mu, r):
    def cost(q):
        return np.hypot(*q) + np.sum(mu * q + r / 2 * (q - gradient) ** 2, axis=0)

    q = soft_threshold(r * gradient - mu, r)
    # The cost is convex, so a point that no neighbour beats is its minimum.
    angles, radii = np.meshgrid(np.linspace(0, 2 * np.pi, 64), np.logspace(-5, 1, 13))
    assert cost(q).item() <= cost(q + radii * [np.cos(angles), np.sin(angles)]).min() + 1e-12


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    return DataTerm(rng.normal(size=SHAPE), rng.uniform(-np.pi, np.pi, SHAPE), LAMBDA)


@pytest.fixture
def fields():
    return np.random.default_rng(1).uniform(0.5, 1.5, (3, *SHAPE))


def published_system(data, fields):
    """The factors of φ, a and b on the left of the paper's linear systems, and the data's part of the right."""
    (phi, a, b), g = fields, data.frame
    sin, cos = np.sin(data.carrier_phase + phi), np.cos(data.carrier_phase + phi)
    left = [b**2 * sin**2, np.ones(SHAPE), cos**2]
    right = [a * b * sin + b**2 * cos * sin + phi * b**2 * sin**2 - g * b * sin, -(b * cos - g), -(a * cos - g * cos)]
    return LAMBDA * np.array(left), LAMBDA * np.array(right)


def test_alm_step_satisfies_the_published_equations(data, fields):
    solver = AugmentedLagrangian(data, R, EXACT)
    q, mu = np.random.default_rng(2).normal(size=(2, 3, 2, *SHAPE))
    solver.q, solver.mu = q.copy(), mu.copy()
    new = solver.step(fields)
    left, right = published_system(data, fields)
    gradient = forward_differences(new)
    np.testing.assert_allclose(left * new - R * divergence(gradient), right - divergence(mu + R * q), atol=1e-9)
    np.testing.assert_allclose(solver.q, soft_threshold(R * gradient - mu, R))
    np.testing.assert_allclose(solver.mu, mu + R * (solver.q - gradient))


def test_lagged_diffusivity_step_satisfies_the_published_equations(data, fields):
    new = LaggedDiffusivity(data, EXACT).step(fields)
    left, right = published_system(data, fields)
    lagged = np.sqrt(np.sum(forward_differences(fields) ** 2, axis=1, keepdims=True) + BETA)
    np.testing.assert_allclose(left * new - divergence(forward_differences(new) / lagged), right, atol=1e-9)


def test_gradient_descent_goes_straight_down_the_smoothed_energy(data, fields):
    def energy(flat):
        phi, a, b = d = flat.reshape(fields.shape)
        misfit = a + b * np.cos(data.carrier_phase + phi) - data.frame
        return LAMBDA / 2 * np.sum(misfit**2) + np.sqrt(np.sum(forward_differences(d) ** 2, axis=1) + BETA).sum()

    move = (GradientDescent(data).step(fields) - fields).ravel()
    downhill = -approx_fprime(fields.ravel(), energy)
    np.testing.assert_allclose(move / np.linalg.norm(move), downhill / np.linalg.norm(downhill), atol=1e-6)
    assert energy(fields.ravel() + move) < energy(fields.ravel())


class Scripted:
    """A solver whose one-pixel fields take the given values in turn."""

    def __init__(self, *values):
        self.values = iter(values)

    def step(self, fields):
        return np.reshape(next(self.values), fields.shape).astype(float)


def test_loop_stops_only_when_every_field_has_settled():
    run = iterate(Scripted((0, 1), (2, 1), (3, 1), (3.003, 1), (9, 9)), np.zeros((2, 1, 1)), 10, tolerance=0.01)
    assert (run.iterations, run.converged) == (4, True)
    np.testing.assert_allclose(run.history, [[0, np.inf], [np.inf, 0], [0.5, 0], [0.001, 0]])


def test_loop_stops_at_the_limit():
    run = iterate(Scripted(1, 2, 3), np.zeros((1, 1, 1)), 2)
    assert (run.fields.item(), run.iterations, run.converged) == (2, 2, False)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_loop_keeps_the_last_finite_fields(bad):
    run = iterate(Scripted(1, bad, 3), np.zeros((1, 1, 1)), 10)
    assert (run.fields.item(), run.iterations, run.converged) == (1, 1, False)
