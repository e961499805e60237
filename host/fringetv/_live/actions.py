"""What the page's controls do. Each takes the pipeline and a request's query, and raises a FringeError to refuse."""

import math
import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from itertools import count
from pathlib import Path

from fringetv._errors import SettingsError
from fringetv._files.write import SUFFIXES, FrameWriter, ResultWriter
from fringetv._finish.measurement import Measurement
from fringetv._live.pipeline import Pipeline
from fringetv._live.trace import Trace
from fringetv._window import Window

Query = Mapping[str, str]
Action = Callable[[Pipeline, Query], "Future[None] | None"]  # with what to wait for, if anything


def _numbers(query: Query, name: str, form: str) -> tuple[float, ...] | None:
    if not query.get(name):
        return None
    try:
        values = tuple(map(float, query[name].split(",")))
    except ValueError:
        values = ()
    if len(values) != len(form.split(",")) or not all(map(math.isfinite, values)):
        raise SettingsError(f"{name} must be the numbers {form}")
    return values


def _switch(query: Query, name: str) -> bool:
    if query.get(name, "0") not in ("0", "1"):
        raise SettingsError(f"{name} must be 0 or 1")
    return query.get(name) == "1"


def _measure(pipeline: Pipeline, query: Query) -> None:
    remove, wavelength, geometry = (query.get(name) or None for name in ("remove", "wavelength", "geometry"))
    chosen = Measurement.of(_switch(query, "flip_sign"), remove, wavelength, geometry)
    pipeline.controls.measure(replace(chosen, zero=pipeline.controls.measurement.zero))


def _zero(pipeline: Pipeline, query: Query) -> None:
    roi, outcome = _numbers(query, "roi", "X,Y,W,H"), pipeline.shown
    zero = Window(roi) if roi else None
    if zero and outcome and outcome.result is not None:
        valid = outcome.thinned[1]
        if not (valid & zero.inside(valid.shape, outcome.step)).any():
            raise SettingsError("that patch holds no valid pixel")
    pipeline.controls.measure(replace(pipeline.controls.measurement, zero=zero))


def _region(pipeline: Pipeline, query: Query) -> "Future[None]":
    window = Window(_numbers(query, "roi", "X,Y,W,H"), _numbers(query, "pupil", "X,Y,R"))
    return pipeline.order(lambda solver, capture: solver.confine(window, capture.frame))


def _carrier(pipeline: Pipeline, query: Query) -> "Future[None]":
    near = _numbers(query, "near", "FX,FY")
    return pipeline.order(lambda solver, capture: solver.choose_carrier(near, capture.frame))


def _point(pipeline: Pipeline, query: Query) -> None:
    point = _numbers(query, "at", "X,Y")
    if point and not 0 <= min(point) <= max(point) < 2**31:
        raise SettingsError("the point lies outside the frame")
    pipeline.controls.trace = Trace((int(point[0]), int(point[1]))) if point else None


def _pause(pipeline: Pipeline, query: Query) -> None:
    pipeline.controls.paused = pipeline.shown if _switch(query, "on") else None


def _start_recording(pipeline: Pipeline, query: Query) -> "Future[None]":
    """The name is ours, so that a viewer can neither choose a place nor replace a file."""
    if (suffix := "." + query.get("format", "npz")) not in SUFFIXES:
        raise SettingsError("the format must be npz, tif or h5")
    kind = FrameWriter if _switch(query, "frames") else ResultWriter
    stem = time.strftime("fringetv-%Y%m%d-%H%M%S") + "-frames" * (kind is FrameWriter)
    paths = (Path(stem + f"-{number}" * (number > 1) + suffix) for number in count(1))
    return pipeline.order(
        lambda *_: pipeline.record(kind(next(path for path in paths if not os.path.lexists(path)), recording=True))
    )


ACTIONS: dict[str, Action] = {
    "/reference": lambda pipeline, _: pipeline.order(lambda solver, capture: solver.take_reference(capture.frame)),
    "/clear-reference": lambda pipeline, _: pipeline.order(lambda solver, _: solver.clear_reference()),
    "/restart": lambda pipeline, _: pipeline.order(lambda solver, _: solver.restart()),
    "/measure": _measure,
    "/zero": _zero,
    "/region": _region,
    "/carrier": _carrier,
    "/point": _point,
    "/pause": _pause,
    "/start-recording": _start_recording,
    "/stop-recording": lambda pipeline, _: pipeline.order(lambda *_: pipeline.stop_recording()),
}
