"""The expected error of a phase that began from a quadrature start, from the frame and the result alone."""

from collections.abc import Iterable, Iterator

import numpy as np

from fringetv_reference.grid import Grid, blur

UNKNOWN = np.float32(np.pi / np.sqrt(3))  # the deviation of a phase drawn at random
# The variance is FACTOR times each of the `signs` to its power. `python -m training.uncertainty` fits them.
FACTOR, POWERS = 23.8, (0.5, 0.39, 0.3)
LEAST = np.float32(1e-5)  # of a sign: one that vanishes does not make the phase certain


def signs(
    residual: np.ndarray, wrapped: np.ndarray, light: tuple[np.ndarray, np.ndarray], valid: np.ndarray, period: float
) -> Iterator[np.ndarray]:
    """The logarithms of three local variances, each without a unit. They come one at a time, to save memory.

    They are those of the residual's coarse part, of the phase, and of the light: the background and the modulation
    together. Where those change within a period, a part of the change passes for phase.
    """
    window, (a, b) = max(period / 4, 1.5), light
    grid = Grid(valid.shape, max(1, min(int(window / 2), min(valid.shape) // 2)))
    mass = blur(grid.pool(valid.astype(np.float32)), window / grid.step) + np.float32(1e-6)

    def mean(values: np.ndarray) -> np.ndarray:
        return blur(grid.pool(values * valid), window / grid.step) / mass

    def logarithm(variance: np.ndarray) -> np.ndarray:
        return np.log(grid.expand(variance).clip(0) + LEAST)

    def around(values: np.ndarray) -> np.ndarray:
        """A slope is no error, so each field counts by its distance from this."""
        return grid.expand(mean(values))

    power = mean(b) ** 2 + np.float32(1e-6)
    yield logarithm(mean(blur(residual * valid, max(period / 12, 1.0)) ** 2) / power)
    del residual
    yield logarithm(mean(2 - 2 * np.cos(wrapped - np.arctan2(around(np.sin(wrapped)), around(np.cos(wrapped))))))
    yield logarithm(mean((a - around(a)) ** 2 + (b - around(b)) ** 2) / power)


def expected_error(signs: Iterable[np.ndarray], valid: np.ndarray) -> np.ndarray:
    variance = FACTOR * np.exp(sum(power * sign for power, sign in zip(POWERS, signs, strict=True)))
    return np.where(valid, np.sqrt(1 / (1 / variance + UNKNOWN**-2)), UNKNOWN).astype(np.float32, copy=False)
