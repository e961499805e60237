"""The `fixed` backend against `reference` over streams, and its time on one frame: docs/fixed-point.md.

python benchmarks/fixed_point.py [--frames 1000] [--start compact] [RECORDED_FRAME ...]
"""

import argparse
import platform
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import fringetv
from fringetv._files.read import Recording
from fringetv._validate.report import CAP
from fringetv_reference import films, patterns
from fringetv_reference.operators import wrap

SHAPE = (48, 64)
LIMIT = 0.002  # radians, for a frame's RMS
REPEATS = 3  # of a recorded frame, after the one that is calibrated on
# name: the drift in radians a frame, and whether each frame has fresh noise
STREAMS = {"drifting 0.11 rad a frame": (0.11, True), "drifting 0.001 rad a frame": (0.001, True), "frozen": (0, False)}


def drifting(frames: int, drift: float, fresh: bool) -> Iterator[np.ndarray]:
    for index in range(frames):
        yield patterns.fringes(patterns.steps(SHAPE) + index * drift, period=7, seed=index * fresh).frame


def compare(frames: Iterable[np.ndarray], start: str) -> np.ndarray:
    """For each streamed frame: the phase error's mean square, plain and capped, and the share of disputed validity."""
    rows = []
    with (
        fringetv.Demodulator(backend="fixed", start=start) as fixed,
        fringetv.Demodulator(backend="reference", start=start) as reference,
    ):
        for frame in frames:
            ours, theirs = fixed.process(frame), reference.process(frame)
            squares = wrap(ours.wrapped - theirs.wrapped)[ours.valid & theirs.valid].astype(float) ** 2
            capped = np.minimum(squares, (CAP * LIMIT) ** 2)
            rows.append((squares.mean(), capped.mean(), (ours.valid != theirs.valid).mean()))
    return np.array(rows[1:]).T


def report(name: str, start: str, frames: Iterable[np.ndarray]) -> None:
    squares, capped, disputed = compare(frames, start)
    tenth = max(len(squares) // 10, 1)
    means = squares.mean(), squares.max(), capped.mean(), capped[:tenth].mean(), capped[-tenth:].mean()
    print(f"| {name} | {' | '.join(f'{mean**0.5:.5f}' for mean in means)} | {disputed.mean():.3%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recorded", nargs="*", type=Path, help="a frame, or a recording, to stream as well")
    parser.add_argument("--frames", type=int, default=1000, help="in each of the long streams")
    parser.add_argument("--start", default="compact")
    arguments = parser.parse_args()
    print("| stream | RMS | worst frame | capped RMS | first tenth | last tenth | validity differs |")
    print("|---" * 7 + "|")
    for name, (drift, fresh) in STREAMS.items():
        report(name, arguments.start, drifting(arguments.frames, drift, fresh))
    for name, film in films.FILMS.items():
        report(name, arguments.start, (pattern.frame for pattern in film(films.camera())))
    for path in arguments.recorded:
        with Recording([str(path)]) as recording:
            frames = [frame.pixels() for frame in recording]
        report(
            f"{path.parent.name}/{path.name}", arguments.start, frames if len(frames) > 1 else frames * (1 + REPEATS)
        )
    frame, began = patterns.fringes(patterns.steps(patterns.VGA)).frame, time.process_time()
    result = fringetv.demodulate(frame, backend="fixed", start=arguments.start)
    seconds = time.process_time() - began
    print(f"\n640x480, {result.iterations} iterations: {seconds:.1f} s ({platform.machine()}, NumPy {np.__version__})")


if __name__ == "__main__":
    main()
