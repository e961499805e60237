"""The paper's solvers, run to their stop, against known answers and scikit-image."""

import numpy as np
import pytest
from skimage.restoration import denoise_tv_chambolle

from fringetv_reference.paper import MAX_ITERATIONS, denoise, normalized_error, solve
from fringetv_reference.paper.pattern import stepped_pattern

ROWS, COLUMNS = np.mgrid[:32, :48]
CARRIER = 2 * np.pi * (COLUMNS / 8 + ROWS / 40)
PHASE = np.where(ROWS < 16, -0.4, 0.6)
FRAME = 1.5 + np.cos(CARRIER + PHASE)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize("solver", MAX_ITERATIONS)
def test_a_constant_phase_comes_back_exactly(solver):
    solution = solve(solver, 1.5 + 0.8 * np.cos(CARRIER + 0.7), CARRIER, tolerance=1e-8)
    assert solution.converged
    for found, true in ((solution.phase, 0.7), (solution.background, 1.5), (solution.modulation, 0.8)):
        np.testing.assert_allclose(found, true, atol=1e-5)


@pytest.mark.parametrize("solver", MAX_ITERATIONS)
def test_a_step_comes_back_sharp_through_noise(solver):
    noisy = FRAME + np.random.default_rng(0).normal(0, 0.05, FRAME.shape)
    solution = solve(solver, noisy.astype(np.float32), CARRIER)
    assert solution.converged
    assert solution.phase.dtype == np.float32
    assert rms(solution.phase - PHASE) < 0.08
    assert np.mean(solution.phase[16] - solution.phase[15]) > 0.6  # most of the 1 rad, between two rows


@pytest.mark.parametrize("solver", MAX_ITERATIONS)
def test_pixels_of_no_weight_are_filled_from_their_surroundings(solver):
    hole = (abs(ROWS - 12) < 4) & (abs(COLUMNS - 20) < 5)
    frame, carrier = (np.where(hole, np.nan, values) for values in (1.5 + np.cos(CARRIER + 0.7), CARRIER))
    solution = solve(solver, frame, carrier, weight=1.0 - hole)
    assert solution.converged
    np.testing.assert_allclose(solution.phase, 0.7, atol=0.01)


def test_weight_multiplies_the_fidelity():
    weighted = solve("alm", FRAME, CARRIER, fidelity=10, weight=np.full(FRAME.shape, 0.5), max_iterations=20)
    np.testing.assert_array_equal(weighted.phase, solve("alm", FRAME, CARRIER, fidelity=5, max_iterations=20).phase)


def test_alm_beats_lagged_diffusivity_on_the_test_pattern_as_in_the_paper():
    pattern = stepped_pattern((60, 80))
    alm, lagged = (
        solve(solver, pattern.frame.astype(np.float32), pattern.carrier_phase)
        for solver in ("alm", "lagged-diffusivity")
    )
    assert normalized_error(alm.phase, pattern.phase) < normalized_error(lagged.phase, pattern.phase) < 0.1
    assert alm.iterations < lagged.iterations


def test_the_test_pattern_is_its_fields_plus_the_noise_asked_for():
    pattern = stepped_pattern((90, 120), noise=0.2)
    clean = pattern.background + pattern.modulation * np.cos(pattern.carrier_phase + pattern.phase)
    assert rms(pattern.frame - clean) == pytest.approx(0.2, rel=0.03)
    assert np.abs(pattern.phase).max() < np.pi / 2


def test_an_unknown_solver_is_refused():
    with pytest.raises(ValueError, match="choose from alm"):
        solve("newton", FRAME, CARRIER)


@pytest.mark.parametrize(("fidelity", "penalty"), [(10, 11.5), (4, 30)])
def test_denoising_agrees_with_scikit_image(fidelity, penalty):
    noisy = PHASE[8:24, :20] + np.random.default_rng(0).normal(0, 0.2, (16, 20))
    run = denoise(noisy, fidelity=fidelity, penalty=penalty, tolerance=1e-7, max_iterations=10_000)
    assert run.converged
    expected = denoise_tv_chambolle(noisy, weight=1 / fidelity, eps=0, max_num_iter=10_000)
    np.testing.assert_allclose(run.fields[0], expected, atol=1e-3)
