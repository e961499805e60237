"""`backend="fixed"` through the public API, against `backend="reference"`."""

import numpy as np
import pytest
from PIL import Image

import fringetv
from fringetv_reference import films, patterns
from fringetv_reference.operators import wrap

LIMIT = 0.002  # rad RMS
SHAPE = (48, 64)
PATTERN = patterns.fringes(patterns.steps(SHAPE), period=7)


def assert_close(fixed, reference):
    assert fixed.backend == "fixed"
    np.testing.assert_array_equal(fixed.valid, reference.valid)
    assert 0 < np.sqrt(np.mean(wrap(fixed.wrapped - reference.wrapped)[fixed.valid] ** 2)) < LIMIT


def both(frame, **options):
    return [fringetv.demodulate(frame, backend=backend, **options) for backend in ("fixed", "reference")]


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (PATTERN.frame, {}),
        (PATTERN.frame.astype(np.uint16) * 200, {"carrier": PATTERN.carrier}),
        (np.where(patterns.disc(SHAPE, 0.1), np.nan, PATTERN.frame * 1e-6), {}),
        (PATTERN.frame, {"mask": patterns.disc(SHAPE, 0.48)}),
        (PATTERN.frame, {"reference": patterns.fringes(np.zeros(SHAPE), period=7, seed=1).frame}),
        (PATTERN.frame, {"gamma": 2.2, "fidelity": 20, "penalty": 8, "tv_weights": (1, 3, 3)}),
    ],
    ids=["uint8", "uint16", "float with NaN", "mask", "reference", "settings"],
)
@pytest.mark.parametrize("start", ["learned", "quadrature"])
def test_a_frame(frame, options, start, request):
    if start == "quadrature" and "mask" in options:
        reason = "a window that holds one pixel has the angle of its rounding error, and pulls on a mask's rim"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    assert_close(*both(frame, start=start, **options))


@pytest.mark.parametrize("start", ["compact", "quadrature"])
def test_a_stream(start):
    with (
        fringetv.Demodulator(backend="fixed", start=start) as fixed,
        fringetv.Demodulator(backend="reference", start=start) as reference,
    ):
        for index in range(6):
            frame = patterns.fringes(PATTERN.phase + 0.7 * index, period=7, seed=index).frame
            assert_close(fixed.process(frame), reference.process(frame))


@pytest.mark.parametrize("name", ["fast disc", "entering block"])
@pytest.mark.parametrize("start", ["compact", "quadrature"])
def test_a_moving_stream_as_a_whole(name, start):
    """Each backend tracks for itself. The frames are cropped, for speed."""
    squares, disputed = [], []
    with (
        fringetv.Demodulator(backend="fixed", start=start) as fixed,
        fringetv.Demodulator(backend="reference", start=start) as reference,
    ):
        for pattern in films.FILMS[name](films.camera()):
            ours, theirs = (each.process(pattern.frame[40:160, 50:210]) for each in (fixed, reference))
            squares.append(np.mean((ours.phase - theirs.phase)[ours.valid & theirs.valid] ** 2))
            disputed.append((ours.valid != theirs.valid).mean())
    assert not ours.settings["cold_start"]
    assert 0 < np.sqrt(np.mean(squares)) < LIMIT and np.mean(disputed) < 1e-3


def test_a_setting_beyond_the_formats_is_refused_by_name():
    with pytest.raises(fringetv.SettingsError, match="penalty"):
        fringetv.demodulate(PATTERN.frame, backend="fixed", penalty=2)


@pytest.mark.parametrize("scene", ["fresnel_zones", "lens_on_wall", "mugs"])
def test_the_middle_of_a_recorded_frame(recorded, scene):
    with Image.open(next((recorded / scene).glob("frame.*"))) as picture:
        assert_close(*both(np.asarray(picture.convert("L"))[160:352, 160:352]))
