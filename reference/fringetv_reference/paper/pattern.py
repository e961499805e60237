"""A stand-in for the paper's synthetic fringe pattern, which is not published."""

from dataclasses import dataclass

import numpy as np

PERIOD = 12.0  # pixels


@dataclass(frozen=True)
class Pattern:
    """frame = background + modulation · cos(carrier_phase + phase) + noise. Each is `(rows, columns)`."""

    frame: np.ndarray
    carrier_phase: np.ndarray
    phase: np.ndarray
    background: np.ndarray
    modulation: np.ndarray


def stepped_pattern(shape: tuple[int, int] = (480, 640), noise: float = 0.0, seed: int = 0) -> Pattern:
    """Upright fringes over a smooth hill, a raised rectangle and a sunken disc, under uneven light.

    The modulation peaks at 1, and `noise` is the standard deviation of added Gaussian noise. The phase stays inside
    ±π/2, the range that the solvers reach from their zero start. The scene scales with `shape`; the period does not.
    """
    rows, columns = shape
    y, x = np.meshgrid(np.linspace(-1, 1, rows), np.linspace(-1, 1, columns), indexing="ij")
    hill = 0.5 * np.exp(-2 * (x**2 + y**2))
    rectangle = (np.abs(x + 0.35) < 0.3) & (np.abs(y) < 0.55)
    disc = np.hypot((x - 0.5) * columns / rows, y) < 0.4
    phase = hill + 0.9 * rectangle - 1.2 * disc
    carrier_phase = np.tile(2 * np.pi / PERIOD * np.arange(columns), (rows, 1))
    background = 1.2 + 0.1 * x
    modulation = 1 - 0.1 * (x**2 + y**2)
    frame = (
        background + modulation * np.cos(carrier_phase + phase) + np.random.default_rng(seed).normal(0, noise, shape)
    )
    return Pattern(frame, carrier_phase, phase, background, modulation)
