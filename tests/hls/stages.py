"""What goes into each stage, and what the fixed-point model says comes out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from beats import Signal, per_field
from stimulus import DRAW, MODEL, scene

from fringetv_reference.fixed.format import Format
from fringetv_reference.fixed.formats import CODE, FORMATS, TRUST
from fringetv_reference.problem import PHASE
from fringetv_reference.streaming import State

FORMAT_OF = {
    "fields": FORMATS.fields,
    "duals": FORMATS.duals,
    "code": CODE,
    "trust": TRUST,
    **{form.name: form for form in FORMATS},
}


class Stage(NamedTuple):
    inputs: tuple[str, ...]  # in the order of stage_bench.v, from the lowest bits
    outputs: tuple[str, ...]
    model: Callable  # from the scene and the inputs to the outputs


def _advance(now, phase):
    return [MODEL.advance(State(phase[None], None), now.piston).fields[PHASE]]


STAGES = {
    "advance": Stage(("phase",), ("phase",), _advance),
    "scale": Stage(("code", "trust"), ("intensity", "trust"), lambda now, *given: MODEL.scale(*given, now.registers)),
    "gradient": Stage(("fields", "duals"), ("gradient",), lambda _, *state: [MODEL.gradient(State(*state))]),
    "shrink": Stage(("gradient",), ("shrunk",), lambda now, w: [MODEL.shrink(w, now.registers.threshold)]),
    "store": Stage(("shrunk",), ("duals",), lambda now, shrunk: [MODEL.store(shrunk, now.soft > 0)]),
    "data_term": Stage(
        ("fields", "carrier", "intensity", "trust"),
        ("curvature", "pull"),
        lambda now, *given: MODEL.data_term(*given, now.registers.stiffness)[::-1],
    ),
    "source": Stage(("pull", "shrunk", "duals"), ("source",), lambda _, *given: [MODEL.source(*given)]),
    "reciprocal": Stage(("curvature",), ("reciprocal",), lambda _, curvature: [MODEL.reciprocal(curvature)]),
    "first_sweep": Stage(("source", "reciprocal"), ("delta",), lambda _, *given: [MODEL.jacobi_sweep(None, *given)]),
    "jacobi_sweep": Stage(
        ("delta", "source", "reciprocal"), ("delta",), lambda _, *given: [MODEL.jacobi_sweep(*given)]
    ),
    "update": Stage(("fields", "delta"), ("fields",), lambda _, *given: [MODEL.update(*given)]),
}


def _inputs_in_an_iteration(name, now):
    """What reaches a stage when the scene goes through all those before it."""
    fields, duals = now.state
    words = {"fields": fields, "duals": duals, "code": now.pixels, "trust": now.trust, "carrier": now.carrier}
    words["phase"] = fields[PHASE]
    for earlier in list(STAGES)[: list(STAGES).index(name)]:
        stage = STAGES[earlier]
        words |= zip(stage.outputs, stage.model(now, *(words[signal] for signal in stage.inputs)), strict=True)
        words["duals"] = duals  # `source` takes the old ones
    return [words[signal] for signal in STAGES[name].inputs]


def _drawn(draw, rng, forms, shape):
    if isinstance(forms, Format):
        return draw(rng, forms, shape)
    return np.stack([draw(rng, form, shape[1:]) for form in forms])


def _signals(names, arrays):
    signals = []
    for name, words in zip(names, arrays, strict=True):
        signals += [Signal(name, FORMAT_OF[name], words)] if words.ndim == 2 else per_field(FORMAT_OF[name], words)
    return signals


def stage_case(name, kind, rng, shape):
    """The scene, which holds the settings, the stage's input signals and the output signals expected."""
    stage, now = STAGES[name], scene(kind, rng, shape)
    inputs = _inputs_in_an_iteration(name, now)
    if kind in DRAW and name != "scale":
        # Earlier stages give only some of the words that a format holds. The scene's codes stay: they suit its range.
        given = zip(stage.inputs, inputs, strict=True)
        inputs = [_drawn(DRAW[kind], rng, FORMAT_OF[signal], words.shape) for signal, words in given]
    return now, _signals(stage.inputs, inputs), _signals(stage.outputs, stage.model(now, *inputs))
