"""The network, what it prepares, and the uncertainty."""

import subprocess
import sys

import numpy as np
import pytest
from fringetv._learned import network
from fringetv._learned.planes import planes_of
from scipy import ndimage

import fringetv
from fringetv_reference import fourier, patterns
from fringetv_reference.operators import wrap
from fringetv_reference.scenes import SCENES

SHAPE = (150, 200)
Y, X = np.indices(SHAPE)
BUMP = 2 * patterns.dome(SHAPE)
pytestmark = pytest.mark.filterwarnings("ignore:the frame holds two sets")


def painted_albedo():
    return ndimage.gaussian_filter(np.where(patterns.texture(SHAPE, 7, 5) > 0.3, 1, 0.25), 0.7)


def painted(degrees=10, period=16):
    """Bright shapes on a dark, smooth surface. None of their edges is a step."""
    return patterns.fringes(BUMP, period=period, degrees=degrees, albedo=painted_albedo(), noise=1)


def errors(result, pattern):
    return fourier.phase_error(result.carrier_phase + result.phase, pattern.total)


@pytest.mark.parametrize(("degrees", "period"), [(10, 16), (-35, 24), (88, 10), (125, 16)])
def test_edges_of_paint_are_not_read_as_phase(degrees, period):
    pattern = painted(degrees, period)
    learned, plain = (fringetv.demodulate(pattern.frame, start=start) for start in (None, "quadrature"))
    assert (learned.settings["start"], plain.settings["start"]) == ("learned", "quadrature")
    assert errors(learned, pattern).std() < 0.6 * errors(plain, pattern).std()


def test_fringes_finer_than_the_network_knows_are_enlarged_for_it(monkeypatch):
    pattern = painted(60, 3.5)
    monkeypatch.setattr("fringetv._demodulator.outdoes", lambda *_: False)
    enlarged = errors(fringetv.demodulate(pattern.frame), pattern).std()
    monkeypatch.setattr("fringetv._learned.view.SHORTEST", 2.0)
    assert enlarged < 0.5 * errors(fringetv.demodulate(pattern.frame), pattern).std()


def test_a_frame_that_the_model_explains_keeps_its_sharp_steps():
    frame = patterns.fringes(patterns.steps(SHAPE), noise=4).frame
    result = fringetv.demodulate(frame)
    assert result.settings["start"] == "quadrature"
    np.testing.assert_array_equal(result.phase, fringetv.demodulate(frame, start="quadrature").phase)


def test_the_backends_iteration_gives_the_answer():
    frame = painted().frame
    cpu, fixed, short = (
        fringetv.demodulate(frame, **options) for options in ({}, {"backend": "fixed"}, {"iterations": 1})
    )
    assert fixed.settings["start"] == short.settings["start"] == "learned"
    assert 0 < np.std(wrap(fixed.phase - cpu.phase)) < 0.002 < np.std(wrap(short.phase - cpu.phase))


def test_the_iteration_does_not_spoil_the_networks_phase_where_the_paint_hides_the_modulation():
    pattern = painted(-35, 24)
    long, short = (errors(fringetv.demodulate(pattern.frame, iterations=count), pattern).std() for count in (200, 1))
    assert long < 1.08 * short


def test_a_frame_that_fits_in_memory_only_without_the_network_is_told_so(monkeypatch):
    frame = painted(period=5).frame
    monkeypatch.setattr("fringetv._memory._TRIFLE", 0)
    monkeypatch.setattr("fringetv._memory.available", lambda: 150 * frame.size)
    with pytest.raises(fringetv.FrameError, match=r"GB are free.*--start quadrature"):
        fringetv.demodulate(frame)
    assert fringetv.demodulate(frame, start="quadrature").valid.any()


def test_the_iteration_works_on_a_frame_that_is_mostly_shadow():
    frame = np.where(X < 80, painted().frame, 3).astype(np.uint8)
    long, short = (fringetv.demodulate(frame, iterations=iterations) for iterations in (40, 1))
    assert long.settings["start"] == "learned" and np.std((long.phase - short.phase)[long.valid]) > 0.002


def test_a_stream_takes_the_network_only_when_asked():
    frames = [painted().frame] * 2
    for start, used in ((None, "quadrature"), ("learned", "learned")):
        with fringetv.Demodulator(start=start) as demodulator:
            assert [demodulator.process(frame).settings["start"] for frame in frames] == [used] * 2


def test_a_slow_host_takes_the_network_only_when_asked(monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "armv7l")
    starts = [fringetv.demodulate(painted().frame, start=start).settings["start"] for start in (None, "learned")]
    assert starts == ["quadrature", "learned"]


def test_a_references_own_features_leave_no_ghost():
    frame = np.where(abs(X - 100) + abs(Y - 75) < 50, 3, painted().frame).astype(np.uint8)  # with a shadow
    result = fringetv.demodulate(frame, reference=frame)
    assert result.settings["start"] == "learned" and result.phase[result.valid].std() < 0.02


def test_scattering_bands_are_doubted_and_leave_no_slip_between_good_regions():
    covered = (abs((X + 0.4 * Y) % 60 - 30) < 6) | (abs(Y % 50 - 25) < 5)
    speckle = patterns.texture(SHAPE, 1.2, 0) + 1j * patterns.texture(SHAPE, 1.2, 1)
    total = 1.5 * X + 0.9 * Y + BUMP
    result = fringetv.demodulate(abs(1.5 + np.where(covered, 0.35 * speckle, 1) * np.exp(1j * total)) ** 2)
    clear = ~ndimage.binary_dilation(covered, iterations=2)
    assert np.ptp((result.carrier_phase + result.phase - total)[clear & result.valid]) < 2
    assert result.valid[clear].mean() > 0.95
    assert np.median(result.uncertainty[covered]) > 3 * np.median(result.uncertainty[clear])


def test_a_steep_edge_of_more_than_half_a_turn_is_followed():
    edge = 4.2 * np.clip((Y - 70) / 8, 0, 1)
    pattern = patterns.fringes(edge, period=16, degrees=0, albedo=painted_albedo(), noise=1)
    result = fringetv.demodulate(pattern.frame)
    assert result.settings["start"] == "learned"
    assert result.phase[90:].mean() - result.phase[:60].mean() == pytest.approx(4.2, abs=0.3)


def test_the_surer_of_the_two_starts_is_kept(monkeypatch):
    pattern = SCENES["speckle"]((240, 320))
    kept = errors(fringetv.demodulate(pattern.frame), pattern).std()
    monkeypatch.setattr("fringetv._demodulator.outdoes", lambda *_: False)
    assert kept < 0.9 * errors(fringetv.demodulate(pattern.frame), pattern).std()


def test_the_mask_and_dead_pixels_hold_and_a_shadow_is_found():
    frame, mask = painted().frame.astype(float), X > 30
    frame[50, 80], frame[90:, 120:] = np.nan, 4
    result = fringetv.demodulate(frame, mask=mask)
    assert result.settings["start"] == "learned" and np.isfinite(result.phase).all()
    assert not result.valid[~mask].any() and not result.valid[50, 80] and not result.valid[100:, 130:].any()
    assert result.valid[:80, 40:].mean() > 0.98 and result.uncertainty[~mask].min() > 1


def test_tiles_leave_no_seam(monkeypatch):
    planes = planes_of(np.tile(painted().frame, (2, 2))[:221, :333] / np.float32(255))
    whole = network.run(planes)
    monkeypatch.setattr(network, "TILE", 120)
    np.testing.assert_allclose(network.run(planes), whole, atol=1e-3)
    monkeypatch.setattr(network, "REACH", 8)
    assert abs(network.run(planes) - whole).max() > 0.01


def test_the_weights_are_small_plain_arrays_and_need_no_pytorch():
    assert network.WEIGHTS.stat().st_size < 2e6
    with np.load(network.WEIGHTS, allow_pickle=False) as weights:
        assert {weights[name].dtype for name in weights.files} == {np.dtype(np.float16)}
    code = "import sys; sys.modules['torch'] = None; from fringetv._learned import network; network._trained()"
    subprocess.run([sys.executable, "-c", code], check=True)


def uncertain_results():
    for name in ("steps", "heavy noise", "albedo edge", "texture", "speckle"):
        for how in ("learned", "quadrature", "streamed"):
            yield pytest.param(name, how, id=f"{name}, {how}")


@pytest.mark.parametrize(("name", "how"), list(uncertain_results()))
def test_the_uncertainty_follows_the_real_error(name, how):
    pattern = SCENES[name](SHAPE)
    if how == "streamed":
        with fringetv.Demodulator() as demodulator:
            result = [demodulator.process(pattern.frame) for _ in range(2)][-1]
    else:
        result = fringetv.demodulate(pattern.frame, start=how)
    real, told = errors(result, pattern)[result.valid], result.uncertainty[result.valid]
    assert 1 / 2.5 < real.std() / np.sqrt(np.mean(told**2)) < 2.5
    assert real[told < np.quantile(told, 0.8)].std() < real.std()
