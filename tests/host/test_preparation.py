"""What is estimated from the frame, what is left out of it, and how users override both."""

import numpy as np
import pytest
from scipy import ndimage
from skimage import data

import fringetv
from fringetv_reference.operators import wrap
from fringetv_reference.patterns import disc, dome, fringes, steps, texture
from fringetv_reference.scenes import SCENES

SHAPE = (150, 200)
Y, X = np.indices((300, 400))


def by_start(quadrature, learned):
    """The quadrature start fits the usable pixels alone. A network is shown the others too, and guesses near them."""
    return pytest.mark.parametrize(("start", "limit"), [("quadrature", quadrature), ("learned", learned)])


def error(result, pattern):
    return wrap(result.carrier_phase + result.phase - pattern.total)


@pytest.mark.parametrize("gamma", [0.6, 1.0, 1.6, 2.4])
def test_gamma_is_found(gamma):
    pattern = fringes(dome(SHAPE), period=16, background=128, modulation=120, gamma=gamma, noise=0.5)
    result = fringetv.demodulate(pattern.frame)
    assert result.settings["gamma"] == pytest.approx(gamma, rel=0.12)
    assert error(result, pattern).std() < 0.02


def test_a_linear_camera_is_left_alone():
    assert fringetv.demodulate(fringes(steps(SHAPE), noise=8).frame).settings["gamma"] == 1


def test_noise_is_measured_and_fidelity_follows_it():
    levels = (1, 4, 16, 30)
    found = [
        fringetv.demodulate(fringes(dome(SHAPE), modulation=50, noise=n).frame, start="quadrature").settings
        for n in levels
    ]
    assert [each["noise"] for each in found] == pytest.approx(levels, rel=0.25)
    assert (np.diff([each["fidelity"] for each in found]) < 0).all()


@pytest.mark.parametrize("name", ["shadow", "aperture", "highlight"])
@pytest.mark.parametrize("start", ["learned", "quadrature"])
def test_little_leaks_out_of_a_region_without_fringes(name, start):
    pattern = SCENES[name]((240, 320))
    beside = pattern.lit & ndimage.binary_dilation(~pattern.lit, iterations=5)
    assert np.median(abs(error(fringetv.demodulate(pattern.frame, start=start), pattern)[beside])) < 0.1


def test_a_shadow_has_no_modulation_and_its_own_background():
    pattern = SCENES["shadow"]((240, 320))
    result = fringetv.demodulate(pattern.frame)
    assert np.median(result.modulation[~pattern.lit]) == 0
    assert np.median(result.background[~pattern.lit]) == pytest.approx(15, abs=1)


@pytest.mark.parametrize(("gamma", "noise"), [(2.2, 1.5), (1, 20)])
def test_a_dark_surround_is_found_under_gamma_and_noise(gamma, noise):
    inside = disc((240, 320), 0.4)
    pattern = fringes(dome((240, 320)), period=12, modulation=100, albedo=inside, gamma=gamma, noise=noise)
    valid = fringetv.demodulate(pattern.frame).valid
    assert valid[inside].mean() > 0.97
    assert valid[~inside].mean() < 0.06


def test_a_textured_surround_is_invalid():
    inside = disc((240, 320), 0.35)
    frame = np.where(inside, fringes(dome((240, 320))).frame, 110 + 30 * texture((240, 320), 1, 0))
    valid = fringetv.demodulate(frame).valid
    assert valid[inside].mean() > 0.97
    assert valid[~inside].mean() < 0.15


@by_start(0, 0.001)
def test_the_outline_of_a_step_holds_no_hot_pixels(start, limit):
    valid = fringetv.demodulate(fringes(2.5 * disc((240, 320), 0.3), period=12).frame, start=start).valid
    assert (~valid).mean() <= limit


@by_start(0.03, 0.04)
def test_clipped_crests_are_invalid_and_do_not_bend_the_phase(start, limit):
    pattern = fringes(dome(SHAPE), period=15, background=160, modulation=140)
    result = fringetv.demodulate(pattern.frame, start=start)
    assert result.settings["saturation"] == 255
    assert not result.valid[pattern.frame == 255].any()
    assert error(result, pattern).std() < limit


@pytest.mark.parametrize("period", [4, 8, 10.3, 60])
def test_clean_crests_at_full_scale_are_not_saturation(period):
    frame = np.rint(127.5 + 127.5 * np.cos(2 * np.pi * X / period)).astype(np.uint8)
    assert fringetv.demodulate(frame).valid.all()


@pytest.mark.parametrize(
    ("dtype", "fault"), [(float, np.nan), (float, -np.inf), (float, 1e12), (np.uint16, 65535), (np.uint8, 255)]
)
@pytest.mark.parametrize("share", [0.0005, 0.01])
@pytest.mark.parametrize("start", ["learned", "quadrature"])
def test_dead_and_hot_pixels_are_masked(dtype, fault, share, start):
    pattern = fringes(dome(SHAPE), background=80, modulation=50)
    bad = np.random.default_rng(0).random(SHAPE) < share
    result = fringetv.demodulate(np.where(bad, fault, pattern.frame).astype(dtype), start=start)
    assert result.valid[bad].mean() < 0.1
    assert result.valid[~bad].mean() > 0.995
    # Hot pixels that touch are not lone, and a network is shown them as a clipped crest.
    crowded = start == "learned" and share > 0.001 and fault > 0
    assert np.quantile(abs(error(result, pattern)), 0.99 if crowded else 1) < 0.15


@pytest.mark.parametrize(
    "phase",
    [
        ((X - 200) ** 2 + (Y - 150) ** 2) / 600,
        ((X - 200) ** 2 + (Y - 150) ** 2) / 6000,
        ((X - 120) ** 2 + 2 * (Y - 100) ** 2) / 1500,
        (X - 200) * (Y - 150) / 400,
        (X - 170) ** 2 / 300,
        np.hypot(X - 100, Y - 200) / 2,
        30 * dome(X.shape),
    ],
    ids=["rings", "few rings", "ellipses", "saddle", "cylinder", "cone", "bump"],
)
def test_closed_fringes_are_refused(phase):
    with pytest.raises(fringetv.NoFringesError, match="closed"):
        fringetv.demodulate(np.cos(phase))


@pytest.mark.parametrize(
    "phase",
    [0.15 * X + 0.2 * (X - 200) ** 3 / 200**2, ((X + 60) ** 2 + (Y - 150) ** 2) / 900],
    ids=["slow in the middle", "centre just outside"],
)
def test_fringes_that_slow_down_and_stay_open_are_read(phase):
    result = fringetv.demodulate(np.cos(phase))
    assert np.median(abs(wrap(result.carrier_phase + result.phase - phase))) < 0.02


def test_fringes_of_many_periods_among_strong_outlines_are_found():
    """Objects fill the spectrum between the origin and the sideband, so that there is no dip."""
    lit = (abs(X - 130) < 100) & (Y > 60)
    phase = 0.11 * X + 2.2e-4 * X**2
    result = fringetv.demodulate((20 + 200 * lit) * (0.5 + 0.35 * np.cos(phase)))
    assert np.median(abs(wrap(result.carrier_phase + result.phase - phase))) < 0.05


def test_closed_fringes_can_be_read_against_a_map():
    rings, plateau = ((X - 200) ** 2 + (Y - 150) ** 2) / 600, 0.9 * disc(X.shape, 0.15, (0.3, 0))
    assert np.median(abs(fringetv.demodulate(np.cos(rings + plateau), carrier=rings).phase - plateau)) < 0.02


@pytest.mark.parametrize(
    "frame",
    [
        np.full(SHAPE, 90),
        np.random.default_rng(0).normal(size=SHAPE),
        texture(SHAPE, 3, 1),
        data.camera(),
        data.moon(),
        np.random.default_rng(1).normal(size=X.shape) + np.random.default_rng(2).normal(size=400),
        1.0 * X,
        1.0 * (X > 170),
        dome(SHAPE) + 0.01 * texture(SHAPE, 0, 2),
    ],
    ids=["flat", "noise", "texture", "photograph", "moon", "column noise", "ramp", "edge", "beam"],
)
def test_a_frame_without_fringes_is_refused(frame):
    with pytest.raises(fringetv.NoFringesError, match="no fringes"):
        fringetv.demodulate(frame)


def test_noise_is_refused_with_a_given_carrier_too():
    with pytest.raises(fringetv.NoFringesError, match="given carrier"):
        fringetv.demodulate(np.random.default_rng(0).normal(size=SHAPE), carrier=(0.1, 0))


def test_a_given_carrier_picks_one_of_two_gratings():
    pattern = fringes(dome(SHAPE), degrees=0, modulation=30)
    frame = pattern.frame + 45 * np.cos(0.9 * np.indices(SHAPE)[0])
    assert abs(fringetv.demodulate(frame).settings["carrier"][1]) > 0.14
    assert error(fringetv.demodulate(frame, carrier=pattern.carrier), pattern).std() < 0.15


@pytest.mark.parametrize(
    "option",
    [
        {"fidelity": 0.5},
        {"noise": 30},
        {"gamma": 1.5},
        {"gamma": 2, "black_level": 20},
        {"shadow_level": 0},
        {"saturation": 190},
        {"penalty": 9},
        {"tv_weights": [2, 5, 5]},
        {"iterations": 5},
    ],
    ids=str,
)
@pytest.mark.parametrize("start", ["learned", "quadrature"])
def test_an_override_is_used_and_reported(option, start):
    frame = SCENES["shadow"](SHAPE).frame
    result = fringetv.demodulate(frame, start=start, **option)
    for name, value in option.items():
        assert result.settings[name] == pytest.approx(value)
    assert abs(result.phase - fringetv.demodulate(frame, start=start).phase).max() > 0.01


@pytest.mark.parametrize(("start", "rim"), [("quadrature", 0), ("learned", 4)])
def test_a_black_surround_whose_noise_is_clipped_is_masked_whole(start, rim):
    pattern = SCENES["aperture"]((480, 640))
    surround = ndimage.distance_transform_edt(~pattern.lit) > rim
    assert (fringetv.demodulate(pattern.frame, start=start).modulation[surround] > 0).sum() < 100
