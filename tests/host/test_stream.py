"""`Demodulator` over many frames."""

import gc
import weakref

import numpy as np
import pytest

import fringetv
from fringetv_reference import fourier
from fringetv_reference.patterns import disc, dome, fringes, steps

SHAPE = (120, 160)


def run(frames, **options):
    with fringetv.Demodulator(**options) as demodulator:
        return [demodulator.process(frame) for frame in frames]


def cold(results):
    return [index for index, result in enumerate(results) if result.settings["cold_start"]]


@pytest.mark.parametrize("speed", [0.1, -1.3, 2.8])
def test_phase_is_continuous_through_many_turns_without_restarts(speed):
    results = run(fringes(steps(SHAPE) + speed * k, seed=k).frame for k in range(25))
    assert cold(results) == [0]
    assert [result.iterations for result in results[:2]] == [40, 16]
    for k, result in enumerate(results):
        assert np.median(abs(result.phase - results[0].phase - speed * k)) < 0.03


def test_a_moving_step_stays_sharp():
    y, x = np.indices((240, 320))
    patterns = [fringes(1.5 * ((abs(x - 130 - 1.3 * k) < 70) & (abs(y - 120) < 60)), seed=k) for k in range(12)]
    results, last = run(pattern.frame for pattern in patterns), patterns[-1]
    best = fourier.best_demodulation(last.frame, last.carrier, last.total, last.lit)
    ours = results[-1].carrier_phase + results[-1].phase
    assert cold(results) == [0]
    assert fourier.rms_error(ours, last.total, last.lit) < 0.5 * fourier.rms_error(best, last.total, last.lit)


@pytest.mark.parametrize("noise", [2, 30])
def test_a_cut_restarts_and_keeps_the_carrier(noise):
    phases = [steps(SHAPE)] * 3 + [6 * dome(SHAPE)] * 3
    results = run(fringes(phase, seed=k, modulation=60, noise=noise).frame for k, phase in enumerate(phases))
    assert cold(results) == [0, 3]
    np.testing.assert_array_equal(results[3].carrier_phase, results[0].carrier_phase)
    assert (results[3].phase - phases[3]).std() < 0.15


def test_the_first_sign_is_kept_when_the_fringes_turn():
    results = run(fringes(dome(SHAPE), degrees=degrees).frame for degrees in (70, 95, 120))
    assert results[-1].settings["carrier"][0] < 0
    assert fringetv.demodulate(fringes(dome(SHAPE), degrees=120).frame).settings["carrier"][0] > 0


def test_a_shadow_that_moves_is_followed():
    shadows = [disc(SHAPE, 0.2, (-0.2 + 0.02 * k, 0)) for k in range(20)]
    last = run(fringes(dome(SHAPE), albedo=~shadow, seed=k).frame for k, shadow in enumerate(shadows))[-1]
    assert last.valid[shadows[0]].mean() > 0.95
    assert last.valid[shadows[-1]].mean() < 0.15


def test_pixels_that_die_or_saturate_in_a_later_frame_are_invalid_in_that_frame_only():
    frames = [fringes(dome(SHAPE), seed=k).frame.astype(float) for k in range(3)]
    frames[1][40:44, 50:54], frames[1][9, 9] = np.nan, 1e6
    results = run(frames)
    assert cold(results) == [0]
    assert [(~result.valid).sum() for result in results] == [0, 17, 0]


def test_a_glint_in_a_later_8_bit_frame_is_invalid():
    frames = [fringes(dome(SHAPE), seed=k).frame for k in range(2)]
    frames[1][40:44, 50:54] = 255
    assert (~run(frames)[1].valid).sum() == 16


def test_a_refused_frame_leaves_the_stream_as_it_was():
    frames = [fringes(steps(SHAPE) + 2 * k, seed=k).frame for k in range(4)]
    with fringetv.Demodulator() as demodulator:
        for frame in frames:
            last = demodulator.process(frame)
            with pytest.raises(fringetv.NoFringesError):
                demodulator.process(np.full_like(frame, 90))
    np.testing.assert_allclose(last.phase, run(frames)[-1].phase, atol=1e-5)


def test_results_do_not_change_when_the_camera_reuses_its_buffer():
    frames = [fringes(steps(SHAPE) + k, albedo=~disc(SHAPE, 0.15), seed=k).frame for k in range(3)]
    buffer, results = frames[0].copy(), []
    with fringetv.Demodulator() as demodulator:
        for frame in frames:
            buffer[...] = frame
            results.append(demodulator.process(buffer))
        buffer[...] = 0
    for count, result in enumerate(results, 1):
        alone = run(frames[:count])[-1]
        for name in ("phase", "background", "valid"):
            np.testing.assert_array_equal(getattr(result, name), getattr(alone, name))


def test_size_and_type_may_change():
    big, small = fringes(dome(SHAPE)).frame, fringes(dome((60, 90))).frame
    results = run([big, small, small.astype(float), small.astype(float)])
    assert cold(results) == [0, 1, 2]
    assert results[-1].phase.shape == (60, 90)


def test_restart_and_close():
    frame = fringes(dome(SHAPE)).frame
    with fringetv.Demodulator(warm_iterations=7) as demodulator:
        assert [demodulator.process(frame).iterations for _ in range(2)] == [40, 7]
        demodulator.restart()
        assert demodulator.process(frame).iterations == 40
    with pytest.raises(fringetv.BackendError, match="closed"):
        demodulator.process(frame)


def test_dropped_results_are_freed_at_once():
    gc.disable()
    try:
        with fringetv.Demodulator() as demodulator:
            demodulator.process(fringes(dome(SHAPE)).frame)
            first = weakref.ref(demodulator._stream.snapshot)
            demodulator.process(fringes(dome(SHAPE), seed=1).frame)
            assert first() is None
    finally:
        gc.enable()
