"""How much of a small feature's height survives, by its width and depth: the table of docs/accuracy.md.

Usage: python benchmarks/features.py
Each figure is the height found in the middle half of a square over the true one there, after a lens has blurred it by
a pixel. It is the mean of 48 squares, at random places under fringes of 8 pixels with 2.5% of noise.
"""

import numpy as np

import fringetv
from fringetv_reference import fourier, patterns

PERIOD, PITCH = 8, 80
WIDTHS, DEPTHS = (4, 8, 16, 32), (0.05, 0.2, 1.0)  # pixels, and radians
STARTS = ("learned", "compact", "quadrature")
HALF_CARRIER = len(fourier.GAUSSIAN_RADII) + fourier.DISC_RADII.index(0.5)  # the usual filter


def shares(width: int, depth: float) -> list[float]:
    rng, (y, x) = np.random.default_rng(0), np.indices(patterns.VGA)
    down, right = rng.integers(-8, 9, (2, y.shape[0] // PITCH, y.shape[1] // PITCH))[:, y // PITCH, x // PITCH]
    away = np.maximum(*(abs(at % PITCH - (PITCH - 1) / 2 - by) for at, by in ((y, down), (x, right))))
    pattern = patterns.fringes(depth * (away < width / 2), period=PERIOD, degrees=15, blur=1)
    results = (fringetv.demodulate(pattern.frame, start=start) for start in STARTS)
    totals = [each.carrier_phase + each.phase for each in results]
    totals.append([*fourier.demodulations(pattern.frame, pattern.carrier)][HALF_CARRIER])
    top, base = away < width / 4, away > 28
    errors = (fourier.phase_error(total, pattern.total) for total in totals)
    return [1 + (error[top].mean() - error[base].mean()) / pattern.phase[top].mean() for error in errors]


if __name__ == "__main__":
    print(f"| depth, rad | width, periods | {' | '.join(STARTS)} | Fourier |\n|" + "--:|" * 6)
    for depth in DEPTHS:
        for width in WIDTHS:
            figures = " | ".join(f"{share:.2f}" for share in shares(width, depth))
            print(f"| {depth:g} | {width / PERIOD:g} | {figures} |", flush=True)
