"""What the benches feed in: fringes as a camera gives them, and words that no camera would."""

from dataclasses import dataclass, replace

import numpy as np

from fringetv_reference import patterns
from fringetv_reference.fixed import convert
from fringetv_reference.fixed.datapath import Datapath
from fringetv_reference.fixed.formats import CODE, FORMATS, TRUST
from fringetv_reference.fixed.registers import Registers
from fringetv_reference.problem import CURVE_SEGMENTS, FULL_TRUST, Problem, Response, Weights
from fringetv_reference.streaming import State

MODEL = Datapath()
KINDS = ("fringes", "random", "extreme")


@dataclass(frozen=True)
class Scene:
    registers: Registers
    pixels: np.ndarray
    carrier: np.ndarray
    trust: np.ndarray
    state: State
    piston: int
    soft: int = 0

    def after(self, iterations, pixels=None):
        """The model's result of a pass. Only one that takes new pixels applies the piston."""
        pixels, piston = (self.pixels, 0) if pixels is None else (pixels.astype(np.int32), self.piston)
        state = MODEL.run(self.state, self.registers, self.carrier, self.trust, pixels, iterations, piston, self.soft)
        return replace(self, pixels=pixels, state=state)


def random_words(rng, form, shape=()):
    """Words of every magnitude, since evenly spread ones would nearly all saturate."""
    words = rng.integers(form.lowest, form.highest, shape, endpoint=True)
    halvings = rng.integers(0, form.bits, shape) * (rng.random(shape) < 0.7)
    return (words >> halvings).astype(np.int32)


def extreme_words(rng, form, shape=()):
    ends = [form.lowest, form.lowest, form.lowest + 1, -1, 0, 1, form.highest - 1, form.highest, form.highest]
    return rng.choice(np.clip(ends, form.lowest, form.highest), shape).astype(np.int32)


DRAW = {"random": random_words, "extreme": extreme_words}


def _fringes(rng, shape):
    """A few iterations into the solution of a scene with steps, a shadow and a gamma."""
    pattern = patterns.fringes(patterns.steps(shape), period=6.0, seed=int(rng.integers(1000)))
    low, high = 50, 205
    codes = low + (np.arange(CURVE_SEGMENTS + 1) << Response.shift_for(low, high))
    carrier = patterns.plane(shape, pattern.carrier)
    trust = np.where(patterns.disc(shape, 0.15, (0.3, 0.2)), 0, FULL_TRUST).astype(np.uint8)
    problem = Problem(carrier, trust, Response(low, high, 1.5 * (codes / 125) ** 1.1), Weights(4.0, 4.0, (1, 3, 3)))
    start = np.stack([pattern.phase, np.full(shape, 1.5), np.ones(shape)]) + 0.1 * rng.standard_normal((3, *shape))
    words = pattern.frame.astype(np.int32), convert.carrier_words(carrier), trust.astype(np.int32)
    return Scene(convert.registers_for(problem), *words, convert.start_state(start), convert.piston_word(-0.2)).after(2)


def scene(kind, rng, shape):
    if kind == "fringes":
        return _fringes(rng, shape)

    def draw(form, size=shape):
        return DRAW[kind](rng, form, size)

    low, high = sorted(draw(CODE, 2).tolist())
    registers = Registers(
        low,
        high,
        Response.shift_for(low, high),
        draw(FORMATS.intensity, CURVE_SEGMENTS + 1),
        *(tuple(draw(form, len(FORMATS.fields)).tolist()) for form in (FORMATS.threshold, FORMATS.stiffness)),
    )
    pixels = np.where(rng.random(shape) < 0.7, rng.integers(low, high, shape, endpoint=True), draw(CODE))
    fields = np.stack([draw(form) for form in FORMATS.fields])
    duals = np.stack([draw(form, (2, *shape)) for form in FORMATS.duals])
    trust = rng.integers(0, TRUST.highest, shape, np.int32, endpoint=True)
    piston = int(draw(FORMATS.phase, ()))
    words = pixels.astype(np.int32), draw(FORMATS.carrier), trust
    return Scene(registers, *words, State(fields, duals), piston, soft=int(rng.integers(3)))
