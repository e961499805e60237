"""The `fixed` backend against `reference` over long streams, and its time on one frame: docs/fixed-point.md.

python benchmarks/fixed_point.py [--frames 1000]
"""

import argparse
import platform
import time

import numpy as np

import fringetv
from fringetv_reference import patterns
from fringetv_reference.operators import wrap

SHAPE = (48, 64)
LIMIT, FAR = 0.002, 0.05  # radians: for a frame's RMS, and for one pixel
# name: the drift in radians a frame, and whether each frame has fresh noise
STREAMS = {"drifting 0.11 rad a frame": (0.11, True), "drifting 0.001 rad a frame": (0.001, True), "frozen": (0, False)}


def stream_errors(frames: int, drift: float, fresh: bool) -> np.ndarray:
    """The difference of the two backends' phases: (frames, pixels), zero where a pixel is not valid."""
    errors = []
    with fringetv.Demodulator(backend="fixed") as fixed, fringetv.Demodulator(backend="reference") as reference:
        for index in range(frames):
            frame = patterns.fringes(patterns.steps(SHAPE) + index * drift, period=7, seed=index * fresh).frame
            ours, theirs = fixed.process(frame), reference.process(frame)
            errors.append(np.where(theirs.valid, wrap(ours.wrapped - theirs.wrapped), 0).ravel())
    return np.array(errors)


def figures(errors: np.ndarray) -> list[str]:
    rms, tenth = np.sqrt((errors**2).mean(axis=1)), max(len(errors) // 10, 1)
    typical = np.sqrt((rms**2).mean()), np.median(rms[:tenth]), np.median(rms[-tenth:])
    far = np.count_nonzero(np.abs(errors[rms.argmax()]) > FAR)
    worst = f"{rms.max():.4f}, with {far} pixels off by over {FAR}"
    return [*(f"{value:.5f}" for value in typical), str(np.count_nonzero(rms > LIMIT)), worst]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1000)
    frames = parser.parse_args().frames
    print(f"| stream | all frames | median, first tenth | median, last tenth | frames over {LIMIT} | worst frame |")
    print("|---" * 6 + "|")
    for name, (drift, fresh) in STREAMS.items():
        print(f"| {name} | {' | '.join(figures(stream_errors(frames, drift, fresh)))} |", flush=True)
    frame, began = patterns.fringes(patterns.steps(patterns.VGA)).frame, time.process_time()
    result = fringetv.demodulate(frame, backend="fixed")
    seconds = time.process_time() - began
    print(f"\n640x480, {result.iterations} iterations: {seconds:.1f} s ({platform.machine()}, NumPy {np.__version__})")


if __name__ == "__main__":
    main()
