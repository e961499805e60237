"""Frames on which a wrong carrier once looked right."""

import re
import warnings

import numpy as np
import pytest
from scipy import ndimage

import fringetv
from fringetv._cli.main import main
from fringetv_reference import patterns

SHAPE = (180, 260)
Y, X = np.indices(SHAPE)
BUMP = 2 * patterns.dome(SHAPE)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def wave(period, degrees=-15):
    return 2 * np.pi * (X * np.cos(np.radians(degrees)) + Y * np.sin(np.radians(degrees))) / period


def photographed(light, top=255):
    noisy = np.rint(light + np.random.default_rng(3).normal(0, top / 200, SHAPE))
    return noisy.clip(0, top).astype(np.uint8 if top == 255 else np.uint16)


def error(result, phase=BUMP):
    """Slips count; a plane does not."""
    plane = np.stack([X**0, X, Y], -1)[result.valid]
    rest = (result.phase - phase)[result.valid]
    return np.std(rest - plane @ np.linalg.lstsq(plane, rest, rcond=None)[0])


def airy(angle):
    return 1 / (1 + 30 * np.sin(angle / 2) ** 2)


PROFILES = {
    "clipped": lambda angle: 300 + 280 * np.cos(angle),
    "bright lines": lambda angle: 15 + 220 * airy(angle),
    "dark lines": lambda angle: 235 - 220 * airy(angle + np.pi),
    "narrow bars": lambda angle: 20 + 200 * ndimage.gaussian_filter(1.0 * (np.cos(angle) > 0.7), 0.7),
}


@pytest.mark.parametrize("start", ["learned", "quadrature"])
@pytest.mark.parametrize("name", PROFILES)
def test_a_harmonic_is_not_taken_for_the_carrier(name, start):
    frame = photographed(PROFILES[name](wave(22) + BUMP))
    result = fringetv.demodulate(frame, start=start)
    assert result.settings["period"] == pytest.approx(22, rel=0.1) and result.valid[frame < 255].mean() > 0.9
    assert start == "quadrature" or error(result) < 0.15


@pytest.mark.parametrize("start", ["learned", "quadrature"])
@pytest.mark.parametrize(("period", "degrees"), [(10.4, 43), (13, -20)])
def test_fringes_of_which_only_narrow_troughs_are_left_are_read(period, degrees, start):
    phase = patterns.steps(SHAPE)
    frame = photographed(520 + 470 * np.cos(wave(period, degrees) + phase))
    result = fringetv.demodulate(frame, start=start)
    assert result.settings["period"] == pytest.approx(period, rel=0.04) and result.valid[frame < 255].mean() > 0.9
    assert error(result, phase) < 0.15


def test_narrow_troughs_beside_a_shadow_are_valid():
    frame = photographed(np.where(X < 90, 8, 400 + 360 * np.cos(wave(13) + patterns.steps(SHAPE))))
    valid = fringetv.demodulate(frame, start="quadrature").valid
    assert valid[(frame < 255) & (X >= 90)].mean() > 0.9 and not valid[:, :80].any()


def test_a_blown_out_surround_does_not_stop_the_search_for_shadows():
    frame = photographed(np.where(X < 150, 400, np.where(Y < 50, 8, 125 + 90 * np.cos(wave(11) + BUMP))))
    valid = fringetv.demodulate(frame, start="quadrature").valid
    assert valid[60:, 155:].mean() > 0.9 and not valid[:40].any()


def test_a_clipped_reference_serves_between_its_troughs_too():
    empty = wave(11) + (X - 100) ** 2 / 4000
    reference = photographed(PROFILES["clipped"](empty))
    result = fringetv.demodulate(photographed(125 + 90 * np.cos(empty + BUMP)), reference=reference)
    assert result.valid.mean() > 0.95 and error(result) < 0.08


def test_the_strong_wave_is_read_and_the_warning_picks_the_fine_one():
    frame = photographed(125 + 60 * np.cos(wave(32) + BUMP) + 15 * np.cos(wave(3.3, 60) - BUMP))
    with pytest.warns(UserWarning, match=r"period 3\d\.?\d? px at -1\d° were read") as said:
        assert error(fringetv.demodulate(frame)) < 0.08
    other = tuple(map(float, re.search(r"--carrier (\S+),(\S+)", str(said[0].message)).groups()))
    assert error(fringetv.demodulate(frame, carrier=other), -BUMP) < 0.2


def test_the_command_warns_of_crossed_gratings_and_names_its_choice(tmp_path, capsys):
    np.save(tmp_path / "grid.npy", photographed(125 + 50 * np.cos(wave(9, 0)) + 45 * np.cos(wave(7, 90))))
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert main(["demodulate", str(tmp_path / "grid.npy"), "-o", str(tmp_path / "out.npz")]) == 0
    printed, said = capsys.readouterr()
    assert "period 9 px at 0°" in printed
    assert "period 9 px at 0°" in said and re.search(r"period (7|6\.9)\S* px at 90°, give --carrier 0", said)


@pytest.mark.parametrize(
    "gains", [[[0.1, 1], [1, 0.25]], [[1, 0.15], [0.15, 0]], [[1, 1], [0.6, 0.6]]], ids=["green", "red", "fields"]
)
def test_a_sensors_pattern_is_evened_out_in_every_frame(gains):
    gain = np.tile(gains, (SHAPE[0] // 2, SHAPE[1] // 2))
    frames = [photographed(100 + gain * (2000 + 1500 * np.cos(wave(13) + k * BUMP)), 4095) for k in (0.8, 1)]
    with fringetv.Demodulator() as demodulator:
        streamed = [demodulator.process(frame) for frame in frames][-1]
    assert streamed.settings["sensor_pattern"] and not streamed.settings["cold_start"]
    assert error(streamed) < 0.06 and error(fringetv.demodulate(frames[1])) < 0.06


@pytest.mark.parametrize("period", [2.5, 3, 4, 8, 60])
def test_fringes_are_not_taken_for_a_sensors_pattern(period):
    for degrees in (0, 45, 90):
        assert not fringetv.demodulate(np.cos(wave(period, degrees) + 0.3), start="quadrature").settings[
            "sensor_pattern"
        ]


def test_interlaced_fields_between_which_the_fringes_moved_keep_their_carrier():
    result = fringetv.demodulate(photographed(125 + 90 * np.cos(wave(16) + BUMP + 1.7 * (Y % 2))))
    assert result.settings["period"] == pytest.approx(16, rel=0.1)


@pytest.mark.parametrize("start", ["compact", "quadrature"])
def test_a_black_border_is_invalid_and_bends_nothing(start):
    inside = (X >= 3) & (X < 254) & (Y >= 5)
    result = fringetv.demodulate(photographed(60 + 35 * np.cos(wave(22, 50) + BUMP)) * inside, start=start)
    assert not result.valid[~inside].any() and result.valid[inside].mean() > 0.99 and error(result) < 0.05


def test_the_troughs_of_fringes_without_noise_are_no_border():
    assert fringetv.demodulate(np.rint(100 - 100 * np.cos(wave(10, 0))).astype(np.uint8)).valid.all()


@pytest.mark.parametrize(("period", "width"), [(25, 45), (30, 60)])
def test_white_light_fringes_in_a_band_of_a_round_field_are_not_closed(period, width):
    field, band = 1 / (1 + np.exp((np.hypot(X - 130, Y - 90) - 100) / 7)), abs(X - 130) < width
    lines = 35 * np.exp(-(((abs(X - 130) - width) / 5) ** 2))
    frame = photographed(field * (160 - lines + 35 * ndimage.gaussian_filter(1.0 * band, 3) * np.cos(wave(period, 90))))
    result = fringetv.demodulate(frame)
    inside = band & (field > 0.5)
    slopes = np.gradient(result.carrier_phase + result.phase, axis=0)[inside]
    assert np.median(abs(slopes)) == pytest.approx(2 * np.pi / period, rel=0.1) and result.valid[inside].mean() > 0.8


@pytest.mark.parametrize("start", ["compact", "learned"])
def test_a_checkerboard_under_waves_is_valid(start):
    def board(right, down):
        return ndimage.gaussian_filter(
            np.tanh(3 * np.cos(0.3 * (X + right))) * np.tanh(3 * np.cos(0.3 * (Y + down))), 0.6
        )

    right, down = 4 * np.sin(X / 40), 3 * np.cos(Y / 35)
    result = fringetv.demodulate(
        photographed(125 + 100 * board(right, down)), carrier=(0.3 / (2 * np.pi),) * 2, start=start
    )
    assert result.valid.mean() > 0.95 and error(result, 0.3 * (right + down)) < 0.15


@pytest.mark.parametrize("across", [X - 130, Y - 90], ids=["along the fringes", "across them"])
def test_a_step_in_a_pupil_does_not_tilt_the_carrier(across):
    frame = photographed(125 + 90 * np.cos(wave(14) + ndimage.gaussian_filter(1.6 * (across > 0), 1.5)))
    result = fringetv.demodulate(frame, mask=np.hypot(X - 130, Y - 90) < 60)
    sides = [result.phase[result.valid & (way * across > 8)] for way in (1, -1)]
    assert sides[0].mean() - sides[1].mean() == pytest.approx(1.6, abs=0.04)


def test_a_given_carrier_is_never_refused_as_closed():
    rings = np.cos(((X - 130) ** 2 + (Y - 90) ** 2) / 500)
    with pytest.raises(fringetv.NoFringesError, match="closed"):
        fringetv.demodulate(rings)
    assert fringetv.demodulate(rings, carrier=(0.05, 0)).valid.any()
