"""Make the golden vectors. The inputs are built by hand, so that tuning the host's preparation leaves them alone."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import ndimage

from fringetv_reference import patterns, streaming
from fringetv_reference.fixed import convert, word
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.golden.vectors import Step, Vector
from fringetv_reference.operators import wrap
from fringetv_reference.problem import CURVE_SEGMENTS, FULL_TRUST, MAX_TRUST, PHASE, Problem, Response, Weights

SUMMARY_NAME = "summary.txt"
BACKGROUND, MODULATION = 125.0, 80.0  # in 8-bit counts
KNOTS = np.arange(CURVE_SEGMENTS + 1)
LINEAR = Response(1, 254, (1 + KNOTS - BACKGROUND) / MODULATION)

Input = tuple[np.ndarray, int, float, int]  # pixels, iterations, piston, soft iterations


def solve(name: str, problem: Problem, fields: np.ndarray, inputs: Iterable[Input]) -> Vector:
    """Run both models over the inputs."""
    registers, carrier = convert.registers_for(problem), convert.carrier_words(problem.carrier)
    floats, words = streaming.cold_state(fields.astype(np.float64)), convert.start_state(fields)
    steps = []
    for pixels, iterations, piston, soft in inputs:
        floats = streaming.run(floats, problem, pixels, iterations, piston, soft)
        words = Datapath().run(
            words, registers, carrier, problem.trust, pixels, iterations, convert.piston_word(piston), soft
        )
        outputs = floats.fields.astype(np.float32), convert.float_fields(words.fields)
        steps.append(Step(pixels, iterations, piston, soft, *outputs, word.pack(pixels, carrier, problem.trust, words)))
    return Vector(name, problem, fields, tuple(steps))


def _problem(pattern: patterns.Pattern, trust: np.ndarray | int, response: Response, weights: Weights) -> Problem:
    carrier = wrap(patterns.plane(pattern.frame.shape, pattern.carrier)).astype(np.float32)
    return Problem(carrier, np.full(carrier.shape, trust, np.uint8), response, weights)


def _start(
    phase: np.ndarray, background: np.ndarray | float = 0.05, modulation: np.ndarray | float = 0.9
) -> np.ndarray:
    blurred = wrap(ndimage.gaussian_filter(phase, 1.5))
    return np.stack(np.broadcast_arrays(blurred, background, modulation)).astype(np.float32)


def _step() -> Vector:
    pattern = patterns.fringes(patterns.steps((16, 24)), period=5)
    problem = _problem(pattern, FULL_TRUST, LINEAR, Weights(4, 5, (1, 2, 2)))
    return solve("step", problem, _start(pattern.phase), [(pattern.frame, 40, 0.0, 0)])


def _stream() -> Vector:
    """φ crosses ±π, and the counts of iterations, and of soft ones, suit no cascade."""
    phase, piston = patterns.steps((11, 17)) + 1.5, 0.9
    frames = [patterns.fringes(phase + n * piston, period=5, degrees=35, noise=10, seed=n) for n in range(3)]
    problem = _problem(frames[0], FULL_TRUST, LINEAR, Weights(0.5, 4, (1, 2, 3)))
    inputs = [(frames[0].frame, 13, 0.0, 0), (frames[1].frame, 1, piston, 1), (frames[2].frame, 11, piston, 6)]
    return solve("stream", problem, _start(phase), inputs)


def _deep() -> Vector:
    """A 12-bit camera with a gamma of 2, dead and saturated pixels, a mask, and every level of trust."""
    shape, low, high, gain = (13, 19), 30, 4000, 16
    albedo = np.geomspace(0.35, 2.8, shape[1]) * np.ones(shape)
    pattern = patterns.fringes(patterns.steps(shape), period=4.5, degrees=80)
    light = albedo * (1.2 + np.cos(pattern.total))
    noise = np.random.default_rng(0).normal(0, 3, shape)
    pixels = np.rint(gain * (2.4 * light) ** 2 + 2 * low + noise).astype(np.uint16)
    pixels[3, 4], pixels[9, 15] = 0, 65535
    codes = low + (KNOTS << Response.shift_for(low, high))
    response = Response(low, high, np.sqrt(np.maximum(codes - 2 * low, 0) / gain) / 2.4)
    trust = np.clip(np.rint(FULL_TRUST - 2 * np.log2(albedo)), 1, MAX_TRUST) * ~patterns.disc(shape, 0.15)
    problem = _problem(pattern, trust, response, Weights(10, 8, (1, 2, 2)))
    return solve("deep", problem, _start(pattern.phase, 1.15 * albedo, 0.95 * albedo), [(pixels, 10, 0.0, 0)])


def make() -> list[Vector]:
    return [_step(), _stream(), _deep()]


def _summary_lines(vectors: Iterable[Vector]) -> Iterator[str]:
    yield "vector  frame  iterations  SHA-256 of words  RMS of model - reference: phase, background, modulation"
    for vector in vectors:
        for index, step in enumerate(vector.steps):
            error = step.exact.astype(np.float64) - step.reference
            error[PHASE] = wrap(error[PHASE])
            digest = hashlib.sha256(step.words.astype("<u4").tobytes()).hexdigest()[:16]
            figures = "  ".join(f"{rms:.6f}" for rms in np.sqrt((error**2).mean(axis=(1, 2))))
            yield f"{vector.name:8}{index:5}{step.iterations:12}  {digest}  {figures}"


def summary(vectors: Iterable[Vector]) -> str:
    """The vectors in a few lines of text, so that a diff shows which changed, and by how much."""
    return "".join(f"{line}\n" for line in _summary_lines(vectors))
