"""Frames from real cameras, which are not part of the repository."""

import numpy as np
import pytest
from PIL import Image

import fringetv
from fringetv_reference import fourier


def read(folder, stem):
    image = Image.open(next(folder.glob(f"{stem}.*")))
    return np.asarray(image.convert("L") if image.mode == "RGB" else image)


@pytest.mark.parametrize("name", ["fresnel_zones", "lens_on_wall", "mugs"])
def test_it_beats_the_best_fourier_filter(recorded, name):
    frame, truth = read(recorded / name, "frame"), np.load(recorded / name / "truth.npz")
    wrapped, valid = truth["wrapped"].astype(float), truth["valid"]
    result = fringetv.demodulate(frame)
    best = fourier.best_demodulation(frame, result.settings["carrier"], wrapped, valid)
    ours = fourier.rms_error(result.carrier_phase + result.phase, wrapped, valid)
    assert ours < 0.9 * fourier.rms_error(best, wrapped, valid)


@pytest.mark.parametrize(("carrier", "height"), [(None, -4.3), ((-0.1238, -0.2), 4.3)])
def test_the_cell_stands_out_by_the_sign_of_the_carrier(recorded, carrier, height):
    frame, reference = (read(recorded / "hl60_cell", stem) for stem in ("frame", "reference"))
    phase = fringetv.demodulate(frame, reference=reference, carrier=carrier).phase
    radius = np.hypot(*(np.indices(frame.shape) - np.array([100, 105])[:, None, None]))
    assert np.median(phase[radius < 20]) - np.median(phase[radius > 80]) == pytest.approx(height, abs=0.3)


def test_weak_fringes_give_the_right_sideband(recorded):
    result = fringetv.demodulate(read(recorded / "laser_plasma", "frame"))
    assert result.settings["carrier"] == pytest.approx([0.1984, -0.005], abs=0.002)
    assert result.valid.mean() > 0.99


def sliding(image, count=16):
    return [image[k : k - count, 3 * k : 3 * (k - count)] for k in range(count)]


@pytest.mark.parametrize("name", ["fresnel_zones", "lens_on_wall", "mugs"])
def test_a_sliding_window_beats_the_best_fourier_filter(recorded, name):
    frames, truth = sliding(read(recorded / name, "frame")), np.load(recorded / name / "truth.npz")
    wrapped, valid = sliding(truth["wrapped"].astype(float))[-1], sliding(truth["valid"])[-1]
    with fringetv.Demodulator() as demodulator:
        *_, result = results = [demodulator.process(frame) for frame in frames]
    assert not any(each.settings["cold_start"] for each in results[1:])
    best = fourier.best_demodulation(frames[-1], result.settings["carrier"], wrapped, valid)
    assert fourier.rms_error(result.carrier_phase + result.phase, wrapped, valid) < fourier.rms_error(
        best, wrapped, valid
    )


def test_a_blurred_step_that_moves_leaves_no_seam_behind(recorded):
    with fringetv.Demodulator() as demodulator:
        for frame in sliding(read(recorded / "lens_on_wall", "frame")[60:450, :490], 30):
            result = demodulator.process(frame)
    assert abs(np.diff(result.phase[170:330, 60:250])).max() < 1  # well inside the lens, where its edge used to be
