"""The streaming iteration against mathematics and against the paper's Algorithm 2."""

import numpy as np
import pytest
from scipy import optimize

from fringetv_reference import paper, patterns, streaming
from fringetv_reference.operators import divergence, forward_differences, wrap
from fringetv_reference.problem import CURVE_SEGMENTS, FULL_TRUST, Problem, Response, Weights

LINEAR = Response(0, 255, (np.arange(CURVE_SEGMENTS + 1) - 45) / 80)


def problem_for(pattern, weights):
    shape = pattern.frame.shape
    return Problem(wrap(patterns.plane(shape, pattern.carrier)), np.full(shape, FULL_TRUST, np.uint8), LINEAR, weights)


def flat_start(shape):
    return streaming.cold_state(np.stack([np.zeros(shape), np.ones(shape), np.ones(shape)]))


@pytest.mark.parametrize("w", [(0.05, -0.1), (0.25, 0.0), (-1.0, 0.7), (0.0, 0.0)])
def test_shrink_leaves_the_minimiser_of_the_q_subproblem(w):
    tau, w = 0.25, np.array(w)
    best = optimize.minimize(
        lambda q: tau * np.hypot(*q) + ((q - w) ** 2).sum() / 2, w + 0.1, method="Nelder-Mead", tol=1e-12
    )
    np.testing.assert_allclose(w - streaming.shrink(w[:, None, None], tau).ravel(), best.x, atol=1e-6)


def test_pull_is_minus_the_data_energys_derivative():
    rng = np.random.default_rng(0)
    fields, omega, g = rng.normal(size=(3, 4, 5)), rng.normal(size=(4, 5)), rng.normal(size=(4, 5))
    weight, stiffness = rng.uniform(size=(4, 5)), (2.0, 1.0, 0.5)
    pull, curvature = streaming.data_term(fields, omega, g, weight, stiffness)

    def residual(d):
        return d[1] + d[2] * np.cos(omega + d[0]) - g

    for index, nudge in enumerate(1e-6 * np.eye(3)[:, :, None, None]):
        slope = (residual(fields + nudge) - residual(fields - nudge)) / 2e-6
        np.testing.assert_allclose(pull[index], -stiffness[index] * weight * residual(fields) * slope, atol=1e-8)
        np.testing.assert_allclose(curvature[index], stiffness[index] * weight * slope**2, atol=1e-8)


def test_sweeps_converge_to_the_linear_systems_solution():
    rng = np.random.default_rng(1)
    source, curvature = rng.normal(size=(3, 6, 7)), rng.uniform(0.3, 2, (3, 6, 7))
    delta = np.zeros_like(source)
    for _ in range(200):
        delta = streaming.jacobi_sweep(delta, source, curvature)
    np.testing.assert_allclose(curvature * delta - divergence(forward_differences(delta)), source, atol=1e-9)


def test_gradient_takes_the_short_way_round_for_phase_alone():
    fields = np.tile([3.0, -3.0], (3, 2, 1))
    np.testing.assert_allclose(streaming.gradient(streaming.cold_state(fields))[:, 0, 0, 0], [2 * np.pi - 6, -6, -6])


def test_scale_interpolates_and_drops_codes_out_of_range():
    response = Response(100, 1000, np.arange(CURVE_SEGMENTS + 1.0) ** 2)
    g, in_range = streaming.scale(np.array([99, 100, 106, 1000, 1001]), response)
    assert g.tolist() == [0, 0, 2.5, 225**2, 225**2]
    assert in_range.tolist() == [False, True, True, True, False]


def test_it_reaches_the_solution_of_algorithm_2():
    pattern = patterns.fringes(0.5 * patterns.steps((36, 48)), period=6, noise=3)
    problem = problem_for(pattern, Weights(10, 11.5, (1, 1, 1)))
    published = paper.solve("alm", streaming.scale(pattern.frame, LINEAR)[0], problem.carrier, tolerance=1e-7)
    fields = streaming.run(flat_start((36, 48)), problem, pattern.frame, 3000).fields
    assert published.converged
    for ours, theirs in zip(fields, (published.phase, published.background, published.modulation), strict=True):
        assert np.sqrt(np.mean((ours - theirs) ** 2)) < 1e-3
    assert paper.normalized_error(fields[0], pattern.phase) < 0.1


def test_untrusted_pixels_have_no_say():
    pattern = patterns.fringes(0.5 * patterns.steps((24, 32)), period=6)
    problem = problem_for(pattern, Weights(8, 4, (1, 2, 2)))
    problem.trust[8:14, 10:20] = 0
    spoilt = np.where(problem.trust == 0, 255, pattern.frame)
    first, second = (streaming.run(flat_start((24, 32)), problem, frame, 10) for frame in (pattern.frame, spoilt))
    np.testing.assert_array_equal(first.fields, second.fields)


def test_soft_iterations_melt_a_step_that_ordinary_ones_keep():
    pattern = patterns.fringes(np.zeros((8, 40)))
    problem = problem_for(pattern, Weights(8, 4, (1, 2, 2)))
    problem.trust[:] = 0
    start = flat_start((8, 40))
    start.fields[0, :, 20:] = 1.5
    kept, melted = (streaming.run(start, problem, pattern.frame, 8, soft=soft) for soft in (0, 8))
    assert np.diff(melted.fields[0]).max() < 0.35 < 0.9 < np.diff(kept.fields[0]).max()
    assert not melted.duals[0].any()
