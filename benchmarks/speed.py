"""Time and memory of the CPU path beside qpretrieve and a bare FFT, and the iteration beside the machine's limits.

Usage: python benchmarks/speed.py. Needs the `test` extra, Linux, and a quiet machine.
"""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numba
import numpy as np
from fringetv._calibrate.setup import prepare
from scipy import fft

import fringetv
from fringetv._backends.cpu.backend import DEPTH, CpuBackend
from fringetv._options import Options
from fringetv_reference.patterns import VGA, fringes, steps

SHAPES = ((240, 320), (480, 640), (1080, 1920), (3072, 4096))
THREADS = vars(numba.config)["NUMBA_NUM_THREADS"]
# Counted in cpu_kernel.py for one pixel and iteration, a multiply-add as one: shrink 57, data term and first sweep 61,
# second sweep 22. A pass reads 12 floats and writes 9.
OPERATIONS, PASS_BYTES = 140, 84


def milliseconds(job: Callable[[], object], repeats: int) -> float:
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return 1e3 * float(np.median(times))


def iteration_time(frame: np.ndarray, repeats: int, threads: int = THREADS) -> float:
    setup, backend = prepare(frame, Options()), CpuBackend(threads)
    backend.start(setup.problem, setup.fields)
    spent = milliseconds(partial(backend.run, setup.pixels, 40, 0.0), repeats) / 40
    backend.close()
    return spent


def peer(frame: np.ndarray) -> np.ndarray:
    """qpretrieve's wrapped phase at full resolution, in its quickest setting."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import qpretrieve
    hologram = qpretrieve.OffAxisHologram(frame, fft_interface=qpretrieve.fourier.FFTFilterNumpy, padding=1)
    hologram.run_pipeline()
    return hologram.phase[0]


def bytes_per_pixel(frame: np.ndarray) -> float:
    """Peak resident memory of one frame, every field read, above a warmed-up interpreter. For a fresh process."""
    fringetv.demodulate(frame[:48, :64].copy())
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before = peak_kilobytes()
    result = fringetv.demodulate(frame)
    for name in ("phase", "wrapped", "background", "modulation", "carrier_phase", "valid"):
        getattr(result, name)
    return (peak_kilobytes() - before) * 1024 / frame.size


def peak_kilobytes() -> int:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def row(shape: tuple[int, int]) -> str:
    from skimage.restoration import unwrap_phase

    frame = fringes(steps(shape)).frame
    repeats = 15 if frame.size < 10**6 else 3
    single = milliseconds(lambda: fringetv.demodulate(frame, backend="cpu").phase, repeats)
    with fringetv.Demodulator(backend="cpu") as demodulator:
        demodulator.process(frame)
        stream = milliseconds(lambda: demodulator.process(frame).wrapped, repeats)
    theirs = milliseconds(partial(peer, frame), repeats)
    unwrapping = milliseconds(partial(unwrap_phase, peer(frame)), 1 + repeats // 5)
    band = np.hypot(fft.fftfreq(shape[0])[:, None], fft.fftfreq(shape[1]) - 0.1) < 0.05
    bare = milliseconds(lambda: np.angle(fft.ifft2(band * fft.fft2(frame.astype(np.float32)))), repeats)
    iteration = iteration_time(frame, repeats)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        memory = fresh.submit(bytes_per_pixel, frame).result()
    times = [f"{each:.4g} ({each * 1e6 / frame.size:.3g})" for each in (iteration, single, stream)]
    ratios = [f"{each:.2f}" for each in (single / (theirs + unwrapping), stream / theirs, stream / bare)]
    return "| " + " | ".join([f"{shape[1]}×{shape[0]}", *times, *ratios, f"{memory:.0f}"]) + " |"


@numba.njit(nogil=True, fastmath=True)
def multiply_adds(values: np.ndarray, rounds: int) -> None:
    """16 multiply-adds on each value in each round, from the level-1 cache."""
    for _ in range(rounds):
        for index in range(len(values)):
            x = values[index]
            for _ in range(16):
                x = x * x + np.float32(0.1)
            values[index] = x


def on_all_threads(job: Callable[[int], object]) -> float:
    with ThreadPoolExecutor(THREADS) as pool:
        return milliseconds(lambda: list(pool.map(job, range(THREADS))), 9)


def limits() -> str:
    frame = fringes(steps(VGA)).frame
    small, large = np.zeros((THREADS, 2048), np.float32), np.ones((THREADS, 2**25), np.float32)
    arithmetic = on_all_threads(lambda k: multiply_adds(small[k], 20_000)) / (small.size * 16 * 20_000)
    memory = on_all_threads(lambda k: np.negative(large[k], out=large[k])) / (2 * large.nbytes)
    one, every = (iteration_time(frame, 15, threads) for threads in (1, THREADS))
    floors = OPERATIONS * arithmetic * frame.size, PASS_BYTES / DEPTH * memory * frame.size
    return (
        f"An iteration at 640×480: {every:.2f} ms on {THREADS} threads, {one:.2f} ms on one. "
        f"Arithmetic ({1e-6 / arithmetic:.0f} G multiply-adds/s) allows {floors[0]:.2f} ms, "
        f"main memory ({1e-6 / memory:.0f} GB/s) {floors[1]:.2f} ms: {max(floors) / every:.0%} of the nearer limit."
    )


def main() -> None:
    print(
        "| frame | iteration, ms (ns/px) | single frame, ms (ns/px) | streamed frame, ms (ns/px) "
        "| single ÷ (qpretrieve + unwrap) | streamed ÷ qpretrieve | streamed ÷ bare FFT | peak bytes/px |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for shape in SHAPES:
        print(row(shape), flush=True)
    print(limits())


if __name__ == "__main__":
    main()
