"""A generated scene: a raised disc that circles over a breathing dome, beside a sunken bar."""

from collections.abc import Generator
from itertools import count

import numpy as np

from fringetv._files.colour import ChannelPicker
from fringetv._files.read import Frame
from fringetv_reference import patterns

CARRIER = (0.099, 0.014)
_BACKGROUND, _MODULATION, _NOISE = 125, 80, 2  # counts


class MovingScene:
    """Everything costly is computed once, since the scene shares the cores with the solver."""

    def __init__(self, shape: tuple[int, int]) -> None:
        u, v = patterns.coordinates(shape)
        self._x, self._y = np.float32(u[:1] * shape[1] / shape[0]), np.float32(v[:, :1])
        self._dome = patterns.dome(shape).astype(np.float32)
        self._bar = np.float32(-1.1) * ((abs(u - 0.3) < 0.07) & (abs(v) < 0.3))
        self._carrier = (patterns.plane(shape, CARRIER) % (2 * np.pi)).astype(np.float32)
        self._random = np.random.default_rng(0)
        self._floor = self._random.normal(_BACKGROUND + 0.5, _NOISE, 2 * u.size).astype(np.float32)

    def phase(self, seconds: float) -> np.ndarray:
        x, y = float(-0.2 + 0.15 * np.cos(0.4 * seconds)), float(0.2 * np.sin(0.4 * seconds))
        disc = (self._x - x) ** 2 + (self._y - y) ** 2 < 0.17**2
        return np.float32(1 + 0.6 * np.sin(0.9 * seconds)) * self._dome + self._bar + np.float32(1.3) * disc

    def frame(self, seconds: float) -> np.ndarray:
        light = _MODULATION * np.cos(self._carrier + self.phase(seconds))
        start = self._random.integers(light.size)  # another stretch of the same noise is as good as new noise
        light += self._floor[start : start + light.size].reshape(light.shape)
        return light.astype(np.uint8)


def frames(shape: tuple[int, int], rate: float, picker: ChannelPicker) -> Generator[Frame, None, None]:
    scene = MovingScene(shape)
    for number in count():
        yield Frame(f"demo, frame {number}", scene.frame(number / rate), picker)
