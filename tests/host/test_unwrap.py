import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fringetv_reference.operators import wrap
from fringetv_reference.patterns import disc, dome
from fringetv_reference.turns.unwrap import TILE, unwrap

SHAPE = (120, 160)
Y, X = np.indices(SHAPE)
TRUTH = 25 * dome(SHAPE) + 0.1 * X
EVERYWHERE = np.ones(SHAPE, bool)


def slipped(wrapped, valid, truth=TRUTH):
    """Where the unwrapped map is a whole number of turns away from most of the truth."""
    difference = unwrap(wrapped.astype(np.float32), valid) - truth
    return abs(difference - np.median(difference[valid])) > 1e-3


def test_a_clean_map_comes_back():
    assert not slipped(wrap(TRUTH), EVERYWHERE).any()


def test_a_patch_of_noise_spoils_only_itself():
    fault = disc(SHAPE, 0.15, (0.1, 0.1)) | ((abs(Y - 30) < 2) & (X < 100))
    noisy = np.where(fault, np.random.default_rng(0).uniform(-np.pi, np.pi, SHAPE), wrap(TRUTH))
    assert not slipped(noisy, EVERYWHERE)[~fault].any()


def test_the_long_valid_way_beats_a_smooth_invalid_short_cut():
    wall = (abs(X - 80) < 10) & (Y > 3)
    false_bridge = 2 * np.pi * np.clip((X - 70) / 20, 0, 1) * (Y > 3)
    assert not slipped(wrap(TRUTH + false_bridge), ~wall)[~wall].any()


def test_a_step_that_passes_a_whole_turn_tears_no_more_than_a_tile():
    right = X >= 80
    truth = 0.2 * X + right * 0.06 * Y
    turns = np.rint((unwrap(wrap(truth).astype(np.float32), EVERYWHERE) - truth) / (2 * np.pi))
    assert np.ptp(turns[X < 80 - TILE]) == np.ptp(turns[X > 80 + TILE]) == 0


@given(st.integers(2, 40), st.integers(2, 40), st.integers(0, 99), st.floats(0, 1))
def test_only_whole_turns_are_ever_added(rows, columns, seed, share):
    rng = np.random.default_rng(seed)
    wrapped = rng.uniform(-np.pi, np.pi, (rows, columns)).astype(np.float32)
    assert abs(wrap(unwrap(wrapped, rng.random((rows, columns)) < share) - wrapped)).max() < 1e-4
