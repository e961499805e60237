"""Time and memory of the CPU path beside qpretrieve and a bare FFT.

Usage: python benchmarks/speed.py [FRAME]. Needs the `test` extra, Linux, and a quiet machine.
FRAME is a recorded frame, which is also timed, at its own size. A stream is a frame that shakes by up to 8 pixels.
"""

import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import fft

import fringetv
from fringetv._files.read import read_frame
from fringetv_reference.patterns import VGA, fringes, steps

SHAPES = ((240, 320), (480, 640), (1080, 1920), (3072, 4096))


def milliseconds(job: Callable[[], object], repeats: int) -> float:
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return 1e3 * float(np.median(times))


def peer(frame: np.ndarray) -> np.ndarray:
    """qpretrieve's wrapped phase at full resolution, in its quickest setting."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import qpretrieve
    hologram = qpretrieve.OffAxisHologram(frame, fft_interface=qpretrieve.fourier.FFTFilterNumpy, padding=1)
    hologram.run_pipeline()
    return hologram.phase[0]


def shaken(frame: np.ndarray, count: int) -> list[np.ndarray]:
    padded, (rows, columns) = np.pad(frame, 4, mode="edge"), frame.shape
    return [
        padded[y : y + rows, x : x + columns].copy() for y, x in np.random.default_rng(0).integers(0, 9, (count, 2))
    ]


def bytes_per_pixel(frame: np.ndarray, start: str | None) -> float:
    """Peak resident memory of a short stream, every field read, above a warmed-up interpreter. For a fresh process."""

    def stream(pixels: np.ndarray) -> None:
        with fringetv.Demodulator(start=start) as demodulator:
            for _ in range(4):
                pickle.dump(demodulator.process(pixels), sink, protocol=5)  # which reads every field

    with Path(os.devnull).open("wb") as sink:
        stream(fringes(steps((48, 64))).frame)
        Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
        before = peak_kilobytes()
        stream(frame)
    return (peak_kilobytes() - before) * 1024 / frame.size


def peak_kilobytes() -> int:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def row(name: str, frame: np.ndarray, start: str | None = None) -> str:
    from skimage.restoration import unwrap_phase

    repeats = 15 if frame.size < 10**6 else 3
    single = milliseconds(lambda: fringetv.demodulate(frame, backend="cpu", start=start).phase, repeats)
    theirs = milliseconds(partial(peer, frame), repeats)
    unwrapping = milliseconds(partial(unwrap_phase, peer(frame)), 1 + repeats // 5)
    band = np.hypot(fft.fftfreq(frame.shape[0])[:, None], fft.fftfreq(frame.shape[1]) - 0.1) < 0.05
    frames = cycle(shaken(frame, 8))
    with fringetv.Demodulator(backend="cpu", start=start) as demodulator:

        def read(field: str) -> object:
            result = demodulator.process(next(frames))
            return getattr(result, field), result.valid

        read("phase")
        jobs = (
            partial(read, "wrapped"),
            partial(read, "phase"),
            lambda: np.angle(fft.ifft2(band * fft.fft2(np.float32(frame)))),
        )
        # In turns, so that all three meet the same load on the machine.
        wrapped, phase, bare = np.median([[milliseconds(job, 3) for job in jobs] for _ in range(repeats)], axis=0)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        memory = fresh.submit(bytes_per_pixel, frame, start).result()
    times = [f"{each:.3g}" if each < 1000 else f"{each:.0f}" for each in (single, wrapped, phase)]
    ratios = [f"{each:.2f}" for each in (single / (theirs + unwrapping), wrapped / bare, phase / bare)]
    return "| " + " | ".join([f"{frame.shape[1]}×{frame.shape[0]}{name}", *times, *ratios, f"{memory:.0f}"]) + " |"


def main() -> None:
    print(
        "| frame | single, ms | streamed `wrapped`, ms | streamed `phase`, ms | single ÷ (qpretrieve + unwrap) "
        "| `wrapped` ÷ bare FFT | `phase` ÷ bare FFT | peak bytes a pixel |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for shape in SHAPES:
        print(row("", fringes(steps(shape)).frame), flush=True)
    print(row(", quadrature start", fringes(steps(VGA)).frame, "quadrature"), flush=True)
    for path in sys.argv[1:]:
        print(row(", recorded", read_frame(path)), flush=True)


if __name__ == "__main__":
    main()
