"""Each stage does what the float reference's stage does, and the whole fits the hardware."""

import numpy as np
import pytest

from fringetv_reference import streaming
from fringetv_reference.fixed import banded, convert, golden
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.formats import FORMATS as F
from fringetv_reference.fixed.integer_arithmetic import IntegerArithmetic, Scaled
from fringetv_reference.fixed.tables import QUADRANT
from fringetv_reference.operators import divergence, wrap
from fringetv_reference.problem import MAX_TRUST, MODULATION, PHASE, Problem, Response
from fringetv_reference.streaming import State

SHAPE = (21, 30)
DATAPATH = Datapath()
PROBLEM = golden.load()[0].problem
REGISTERS = convert.registers_for(PROBLEM)


@pytest.fixture
def random():
    """Words of a format, of every size from a few steps up to 2^−smaller of its range."""
    rng = np.random.default_rng(0)

    def draw(form, *leading, smaller=0):
        shape = (*leading, *SHAPE)
        words = rng.integers(form.lowest, form.highest + 1, shape, np.int32)
        return words >> rng.integers(smaller, form.bits - 1, shape, np.int32)

    return draw


@pytest.fixture
def state(random):
    return State(np.stack([random(form) for form in F.fields]), np.stack([random(form, 2) for form in F.duals]))


@pytest.fixture
def trust():
    return np.random.default_rng(1).integers(0, MAX_TRUST + 1, SHAPE, np.int32)


def floats(words, form):
    return convert.to_floats(words, (form,) * 3)


def float_state(state):
    return State(convert.to_floats(state.fields, F.fields), convert.to_floats(state.duals, F.duals))


@pytest.mark.parametrize(("low", "high"), [(1, 254), (0, 255), (64, 4095), (0, 65535), (1000, 1256), (7, 7)])
def test_scale_on_every_code(low, high):
    response = Response(low, high, 50 * np.linspace(0, 1, 257) ** 0.5 - 25)
    registers = convert.registers_for(Problem(PROBLEM.carrier, PROBLEM.trust, response, PROBLEM.weights))
    pixels = np.arange(1 << 16).astype(np.uint16)
    g, trust = DATAPATH.scale(pixels, np.full(pixels.shape, 5, np.uint8), registers)
    expected, in_range = streaming.scale(pixels, response)
    np.testing.assert_allclose(g * F.intensity.step, expected, rtol=0, atol=F.intensity.step)
    np.testing.assert_array_equal(trust, 5 * in_range)


def test_advance_wraps_the_phase_alone(state):
    moved = DATAPATH.advance(state, convert.piston_word(3.0))
    error = float_state(moved).fields - streaming.advance(float_state(state), 3.0).fields
    assert np.abs(wrap(error[PHASE])).max() <= QUADRANT * F.phase.step / 2
    assert not error[1:].any()
    assert F.phase.lowest <= moved.fields[PHASE].min() and moved.fields[PHASE].max() <= F.phase.highest


def test_gradient_is_exact(state):
    w = floats(DATAPATH.gradient(state), F.gradient)
    np.testing.assert_allclose(w, streaming.gradient(float_state(state)), rtol=0, atol=1e-12)


def test_shrink(random):
    w = random(F.gradient, 3, 2)
    shrunk = floats(DATAPATH.shrink(w, REGISTERS.threshold), F.shrunk)
    expected = streaming.shrink(floats(w, F.gradient), PROBLEM.weights.threshold)
    np.testing.assert_allclose(shrunk, expected, rtol=0, atol=1e-3 * PROBLEM.weights.threshold)


def test_shrink_leaves_short_vectors_exactly_alone(random):
    w = random(F.gradient, 3, 2, smaller=11)
    np.testing.assert_array_equal(DATAPATH.shrink(w, REGISTERS.threshold) * F.shrunk.step, w * F.gradient.step)


def test_sinusoids_at_every_angle():
    psi = np.arange(F.phase.lowest, F.phase.highest + 1, dtype=np.int32)
    angle = psi * F.phase.step * QUADRANT
    expected = [np.cos(angle), -QUADRANT * np.sin(angle)]
    np.testing.assert_allclose(DATAPATH.sinusoids(psi) * F.sinusoid.step, expected, rtol=0, atol=2e-4)


def test_data_term(random, trust):
    fields = np.stack([random(F.phase), random(F.background, smaller=4), random(F.modulation, smaller=3)])
    carrier, g = random(F.carrier), random(F.intensity, smaller=4)
    pull, curvature = DATAPATH.data_term(fields, carrier, g, trust, REGISTERS.stiffness)
    expected_pull, expected_curvature = streaming.data_term(
        convert.to_floats(fields, F.fields),
        carrier * F.carrier.step * QUADRANT,
        g * F.intensity.step,
        streaming.data_weight(trust, np.True_),
        PROBLEM.weights.stiffness,
    )
    np.testing.assert_allclose(floats(pull, F.pull), expected_pull, rtol=1e-3, atol=2e-3)
    np.testing.assert_allclose(curvature * F.curvature.step, expected_curvature, rtol=1e-3, atol=F.curvature.step)
    assert not pull[:, trust == 0].any() and not curvature[:, trust == 0].any()


def test_source_is_exact(random, state):
    pull, shrunk = random(F.pull, 3, smaller=1), random(F.shrunk, 3, 2, smaller=1)
    expected = floats(pull, F.pull) + divergence(2 * floats(shrunk, F.shrunk) - float_state(state).duals)
    np.testing.assert_allclose(floats(DATAPATH.source(pull, shrunk, state.duals), F.source), expected, atol=1e-12)


def test_reciprocal_of_every_curvature():
    curvature = np.arange(F.curvature.highest + 1, dtype=np.int32)
    expected = streaming.DAMPING / (curvature * F.curvature.step + streaming.NEIGHBOURS)
    result = DATAPATH.reciprocal(curvature) * F.reciprocal.step
    np.testing.assert_allclose(result, expected, rtol=6e-4, atol=F.reciprocal.step / 2)


def test_jacobi_sweep(random):
    delta, source, curvature = random(F.delta, 3, smaller=4), random(F.source, 3, smaller=6), random(F.curvature, 3)
    reciprocal = DATAPATH.reciprocal(curvature)
    expected = streaming.jacobi_sweep(floats(delta, F.delta), floats(source, F.source), curvature * F.curvature.step)
    np.testing.assert_allclose(floats(DATAPATH.jacobi_sweep(delta, source, reciprocal), F.delta), expected, atol=3e-4)
    first = DATAPATH.jacobi_sweep(None, source, reciprocal)
    np.testing.assert_array_equal(first, DATAPATH.jacobi_sweep(0 * delta, source, reciprocal))


def test_update_wraps_the_phase_and_stops_the_modulation_at_zero(random, state):
    fields, delta = state.fields >> np.array([0, 1, 1], np.int32)[:, None, None], random(F.delta, 3, smaller=1)
    moved = DATAPATH.update(fields, delta)
    expected = streaming.update(convert.to_floats(fields, F.fields), floats(delta, F.delta))
    half_steps = convert.to_floats(np.full((3, 1, 1), 0.5001), F.fields)
    assert (np.abs(wrap(convert.to_floats(moved, F.fields) - expected)) <= half_steps).all()
    assert moved[MODULATION].min() == 0


def test_a_soft_iteration_follows_float_and_keeps_no_dual_for_the_phase():
    _, problem, fields, (step,) = golden.load()[0]
    rough = np.stack([wrap(3 * fields[PHASE]), *fields[1:]])  # with slopes on both sides of the soft threshold
    inputs = REGISTERS, convert.carrier_words(problem.carrier), problem.trust, step.pixels
    before = DATAPATH.run(convert.start_state(rough), *inputs, iterations=2)
    after = DATAPATH.run(before, *inputs, iterations=1, soft=1)
    expected = streaming.run(float_state(before), problem, step.pixels, 1, soft=1)
    assert np.abs(wrap(float_state(after).fields - expected.fields)).max() < 0.002
    assert before.duals[PHASE].any() and not after.duals[PHASE].any()
    np.testing.assert_array_equal(after.duals[1:], DATAPATH.run(before, *inputs, iterations=1).duals[1:])


def test_what_is_stored_is_rounded_without_bias():
    fine = np.broadcast_to(np.arange(-1024, 1024, dtype=np.int32), (3, 2, 1, 2048))
    assert (convert.to_floats(DATAPATH.store(fine), F.duals) - floats(fine, F.shrunk)).mean() == pytest.approx(0)
    fields, delta = np.full((3, 1, 2048), 100, np.int32), fine[:, 0]
    moved = convert.to_floats(DATAPATH.update(fields, delta) - fields, F.fields)
    assert (moved - floats(delta, F.delta)).mean() == pytest.approx(0)


@pytest.mark.parametrize("rows", [1, 16, 17, 18, 21])
def test_bands_give_the_same_words(monkeypatch, random, state, trust, rows):
    monkeypatch.setattr(banded, "BAND_PIXELS", 1)
    top = np.s_[..., :rows, :]
    start = State(state.fields[top], state.duals[top])
    inputs = start, REGISTERS, random(F.carrier)[top], random(F.intensity)[top], trust[top], rows % 2 == 1
    np.testing.assert_equal(banded.BandedDatapath().iterate(*inputs), DATAPATH.iterate(*inputs))


def test_the_multipliers_fit_the_dsp_slices(monkeypatch, random, state, trust):
    products, multiply = [], Scaled.__mul__

    def counted(left, right):
        product = multiply(left, right)
        # `reach` is 2^(n−1) for n signed bits, and 2^n − 1 for n unsigned ones, which need a sign bit too.
        widths = sorted((operand.reach - 1).bit_length() + 1 for operand in (left, right))
        products.extend([widths] * (product.words.size // trust.size))
        return product

    monkeypatch.setattr(Scaled, "__mul__", counted)
    DATAPATH.iterate(state, REGISTERS, random(F.carrier), random(F.intensity), trust)
    assert 30 <= len(products) <= 40
    assert all(narrow <= 18 and wide <= 25 for narrow, wide in products)


def test_the_curvature_cannot_saturate():
    """If it could, the step would be too long for the pull, and the iteration would ring."""

    class Strict(IntegerArithmetic):
        def fit(self, words, form):
            assert form != F.curvature or words.max() <= form.highest
            return super().fit(words, form)

    phase = np.arange(F.phase.lowest, F.phase.highest, 16, dtype=np.int32)[None]
    fields = np.stack([phase, 0 * phase, 0 * phase + F.modulation.highest])
    zero, strongest = 0 * phase, (F.stiffness.highest,) * 3
    _, curvature = Datapath(F, Strict()).data_term(fields, zero, zero, zero + MAX_TRUST, strongest)
    assert curvature.max() > F.curvature.highest / 2
