import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from fringetv_reference.operators import divergence, forward_differences, wrap


@given(st.sampled_from([(), (3,), (2, 3)]), st.integers(1, 9), st.integers(1, 9), st.integers(0, 2**32))
def test_divergence_is_the_negative_adjoint_of_the_gradient(leading, rows, columns, seed):
    rng = np.random.default_rng(seed)
    field, flux = rng.normal(size=(*leading, rows, columns)), rng.normal(size=(*leading, 2, rows, columns))
    assert np.sum(forward_differences(field) * flux) == pytest.approx(-np.sum(field * divergence(flux)), abs=1e-11)


def test_gradient_of_a_plane_is_its_slopes_and_zero_across_the_border():
    y, x = np.mgrid[:3, :4]
    along_x, along_y = forward_differences(2.0 * x - 5.0 * y)
    np.testing.assert_array_equal(along_x, [[2, 2, 2, 0]] * 3)
    np.testing.assert_array_equal(along_y, [[-5] * 4, [-5] * 4, [0] * 4])


def test_divergence_of_the_gradient_is_scipys_laplacian_with_a_mirrored_border():
    field = np.random.default_rng(0).normal(size=(6, 9))
    laplacian = ndimage.laplace(field, mode="reflect")
    np.testing.assert_allclose(divergence(forward_differences(field)), laplacian, atol=1e-12)


def test_operators_keep_single_precision():
    assert divergence(forward_differences(wrap(np.ones((3, 4), np.float32)))).dtype == np.float32


def test_wrap_gives_the_same_angle_within_half_a_turn():
    angles = np.linspace(-50, 50, 1001)
    np.testing.assert_allclose(wrap(angles), np.angle(np.exp(1j * angles)), atol=1e-12)
