from dataclasses import replace

import numpy as np
import pytest

from fringetv import SettingsError
from fringetv._backends.fixed import FixedBackend
from fringetv_reference import patterns, streaming
from fringetv_reference.fixed import convert, golden
from fringetv_reference.fixed.banded import BandedDatapath
from fringetv_reference.fixed.format import FormatError
from fringetv_reference.operators import wrap
from fringetv_reference.problem import FULL_TRUST, PHASE, Problem, Response, Weights

LIMIT = 0.002  # rad RMS
VECTORS, STREAMED = golden.load(), golden.load_streamed()
_, PROBLEM, FIELDS, (STEP,) = VECTORS[0]


def stream(backend, **changes):
    return backend.run(STREAMED[0].pixels, replace(STREAMED[0].plan, **changes), 1)


def rms(error):
    return np.sqrt(np.mean(np.square(error), axis=(-2, -1)))


def test_one_backend_replays_the_golden_vectors_and_its_results_stay():
    backend = FixedBackend()
    frames = [backend.run(vector.pixels, vector.plan, vector.iterations) for vector in STREAMED]
    backend.close()
    for streamed, vector in zip(frames, STREAMED, strict=True):
        assert streamed.backend == "fixed" and streamed.wrapped().dtype == streamed.light().dtype == np.float32
        np.testing.assert_array_equal([streamed.wrapped(), *streamed.light(), streamed.valid()], vector.exact)


@pytest.mark.parametrize("penalty", [4, 16])
@pytest.mark.parametrize("fidelity", [0.1, 12])
def test_the_corners_of_the_settings_stay_close_to_float(fidelity, penalty):
    problem = replace(PROBLEM, weights=Weights(fidelity, penalty, (1, 2, 2)))
    inputs = convert.registers_for(problem), convert.carrier_words(problem.carrier), problem.trust, STEP.pixels
    fixed = convert.float_fields(BandedDatapath().run(convert.start_state(FIELDS), *inputs, STEP.iterations).fields)
    reference = streaming.run(streaming.cold_state(FIELDS.astype(float)), problem, STEP.pixels, STEP.iterations).fields
    assert rms(wrap(fixed - reference)[PHASE]) < LIMIT


@pytest.mark.parametrize(
    ("weights", "named"),
    [
        (Weights(4, 3.9, (1, 2, 2)), "penalty must be from 4 to 16"),
        (Weights(4, 17, (1, 2, 2)), "penalty must be from 4 to 16"),
        (Weights(500, 5, (1, 2, 2)), "fidelity must be .* not 500"),
        (Weights(0.001, 5, (1, 2, 2)), "fidelity must be .* not 0.001"),
        (Weights(4, 5, (1, 2, 0.01)), "tv_weights has 0.01 for modulation"),
    ],
)
def test_weights_beyond_the_formats_are_refused_by_name(weights, named):
    with pytest.raises(SettingsError, match=named):
        stream(FixedBackend(), weights=weights)


@pytest.mark.parametrize(
    ("field", "value", "named"),
    [(0, np.nan, "phase"), (1, -33, "background"), (2, 16, "modulation"), (2, -0.1, "modulation")],
)
def test_a_start_beyond_the_formats_is_refused_by_name(field, value, named):
    fields = FIELDS.copy()
    fields[field, 3, 4] = value
    with pytest.raises(FormatError, match=f"start's {named}"):
        convert.start_state(fields)


@pytest.mark.parametrize(
    ("response", "named"),
    [
        (Response(0, 255, np.linspace(0, 40, 257)), "response curve reaches 40"),
        (Response(0, 255, np.zeros(256)), "257 knots"),
        (Response(0, 70000, np.zeros(257)), "camera codes"),
    ],
)
def test_a_response_beyond_the_formats_is_refused_by_name(response, named):
    with pytest.raises(SettingsError, match=named):
        stream(FixedBackend(), response=response)


SHAPE = (16, 24)
STEPS = patterns.steps(SHAPE)


def frame(offset, noise, seed=0):
    return patterns.fringes(STEPS + offset, period=5, noise=noise, seed=seed)


def going_on(fidelity):
    """A function that takes both models' states on by one frame."""
    carrier = wrap(patterns.plane(SHAPE, frame(0, 0).carrier))
    problem = Problem(carrier, np.full(SHAPE, FULL_TRUST, np.uint8), PROBLEM.response, Weights(fidelity, 5, (1, 2, 2)))
    fields = np.stack([STEPS, np.zeros(SHAPE), np.ones(SHAPE)]).astype(np.float32)
    datapath, inputs = BandedDatapath(), (convert.registers_for(problem), convert.carrier_words(carrier), problem.trust)
    words, floats = convert.start_state(fields), streaming.cold_state(fields.astype(float))

    def phase_error(pixels, iterations, piston, soft=0):
        nonlocal words, floats
        words = datapath.run(words, *inputs, pixels, iterations, convert.piston_word(piston), soft)
        floats = streaming.run(floats, problem, pixels, iterations, piston, soft)
        return wrap(convert.float_fields(words.fields)[PHASE] - floats.fields[PHASE])

    return phase_error


def test_the_error_does_not_grow_over_a_thousand_frames_and_many_turns():
    phase_error, drift = going_on(fidelity=2), 0.11
    # The piston falls short of the drift, so that the iterations too have to turn the phase.
    errors = np.array([phase_error(frame(n * drift, 3, n).frame, 10, 0.8 * drift, 4) for n in range(1000)])
    assert rms(errors).max() < LIMIT
    assert rms(errors[-200:]).mean() < 1.2 * rms(errors[20:220]).mean()
    assert abs(errors.mean()) < LIMIT / 20


@pytest.mark.parametrize("fidelity", [0.1, 12])
def test_a_frozen_frame_shows_no_dead_zone_or_limit_cycle(fidelity):
    """No fresh noise shakes the words loose here."""
    phase_error, pixels = going_on(fidelity), frame(0, 2).frame
    assert rms([phase_error(pixels, 12, 0) for _ in range(100)]).max() < LIMIT
    # One iteration at a time, since a cycle of 2, 3 or 4 would hide in frames of 12.
    swing = np.ptp([phase_error(pixels, 1, 0) for _ in range(24)], axis=0)
    assert rms(swing) < LIMIT / 2
