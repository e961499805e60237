"""Follow the fringes of one frame: fit, correct the smooth surface in ω by the fit's slopes, and fit again."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from fringetv._calibrate.carrier import Carrier
from fringetv._calibrate.fit import Fit, fit, moments
from fringetv._calibrate.noise import steady_window
from fringetv._calibrate.ridges import Ridges
from fringetv._calibrate.surface import commonest, integrate, median_slope, phasor_slopes, robust_blur
from fringetv._errors import NoFringesError
from fringetv_reference.grid import Grid, Pair, blur, resample, scattered, thinned
from fringetv_reference.operators import wrap

BLOCK, WINDOW, REACH = 0.25, 0.25, 0.5  # in periods: a block's side, the fit's window, the median over slopes
PAIRS = 4000  # of pixels, from which the carrier is settled
BURIED = 0.9  # the residual's deviation over the modulation
STEADY_SHARE = 0.88  # of the modulation, that a window three times as wide keeps
STEEP_BACKGROUND = 1.1  # modulations per period
STEP = 0.05  # of the carrier's slope: a slope this far from its surroundings begins to count as a step


@dataclass(frozen=True, eq=False)
class Fringes:
    """ω = the carrier's angle + `surface`, and the last fit against it. Each step gives a new one."""

    angle: np.ndarray  # the carrier's
    grid: Grid  # of the fit
    carrier_slopes: np.ndarray  # these three on `coarse`
    slopes: np.ndarray  # of ω
    weight: np.ndarray  # how well each slope was measured
    surface: np.ndarray
    omega: np.ndarray
    period: float
    band_noise: float  # over the modulation
    sums: np.ndarray
    fit: Fit

    @property
    def coarse(self) -> Grid:
        return Grid(self.grid.shape, 2)

    @property
    def window(self) -> float:
        return _window(self.period, self.band_noise)

    @property
    def frequencies(self) -> np.ndarray:
        """fx + i fy on each block of `grid`."""
        return self.coarse.repeat(self.slopes) / np.float32(2 * np.pi)

    def measured_slopes(self) -> np.ndarray:
        """A sample of the slopes of ω, from where there are fringes."""
        weight = thinned(self.weight)
        return thinned(self.slopes)[weight >= 0.1 * weight.max()]

    def median_frequency(self) -> Pair:
        frequency = median_slope(thinned(self.slopes), thinned(self.weight)) / (2 * np.pi)
        return frequency.real, frequency.imag

    def phase_at(self, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The surface at those pixels, and the last fit's phase above it."""
        places = [(each - (self.grid.step - 1) / 2) / self.grid.step for each in (y, x)]
        return self.surface[y, x], np.angle(ndimage.map_coordinates(self.fit.phasor, places, order=1, mode="nearest"))

    def flat_slope(self, usable: np.ndarray) -> complex:
        """The phase's, above the carrier, in the frame's flat parts. It comes from its rises over about a period."""
        chosen = usable & self.grid.repeat(self.trusted())
        # The places are fixed first, so that one pixel more or less, by another processor's rounding, moves no others.
        places = scattered(chosen.size, PAIRS * round(chosen.size / max(np.count_nonzero(chosen), 1)))
        y, x = np.divmod(places[chosen.take(places)], usable.shape[1])
        length, slopes = max(min(round(self.period), min(usable.shape) // 3), 1), []
        for down, right in ((0, length), (length, 0)):
            paired = np.pad(usable, ((0, down), (0, right)))[y + down, x + right]
            one, other = (self.phase_at(y[paired] + down * end, x[paired] + right * end) for end in (0, 1))
            slopes.append(commonest(other[0] - one[0] + wrap(other[1] - one[1])) / length)
        return complex(*slopes)

    def typical(self, values: np.ndarray) -> float:
        """The median over the blocks that hold data."""
        cover = self.sums[0].ravel()
        chosen = values.ravel()[cover >= 0.5 * cover.max()]
        return float(np.median(chosen[:: len(chosen) // 2000 | 1]))

    def trusted(self) -> np.ndarray:
        """The blocks where the last fit found fringes, at least half as clearly as is typical."""
        clarity = abs(self.fit.phasor) ** 2 / (self.fit.misfit + np.float32(1e-9))
        return (self.sums[0] > 0.5) & (clarity > 0.5 * self.typical(clarity))

    def incoherent(self) -> bool:
        """Whether the wave found is both buried in the rest and unsteady, as any picture's strongest wave is.

        Fringes can be either: faint in noise, or broken by steps. They may also be clear in only a part of the frame.
        """
        clear = self.sums[0] * (abs(self.fit.phasor) ** 2 > 8 * self.fit.misfit)
        if self.pixel_noise() < BURIED or clear.sum() > 0.05 * self.sums[0].sum():
            return False
        window, cover = 3 * self.window, self.sums[0]
        total, mass = blur(np.stack([abs(self.fit.phasor) * cover, cover]), window / self.grid.step)
        wide = fit(self.sums, self.grid, (window, window))
        return self.typical(abs(wide.phasor) * mass / (total + np.float32(1e-12))) < STEADY_SHARE

    def pixel_noise(self) -> float:
        """The deviation of the last fit's residual, over the modulation."""
        return float(np.sqrt(self.typical(self.fit.misfit / (abs(self.fit.phasor) ** 2 + np.float32(1e-12)))))

    def background_trend(self) -> np.ndarray | float:
        """The background's smooth part at every pixel, or 0 where its slope is too small to pass for fringes."""
        if min(self.grid.shape) < 2:
            return 0.0
        down, right = (self.coarse.pool(part) / self.grid.step for part in np.gradient(self.fit.background))
        weight = self.coarse.pool(self.sums[0] * np.minimum(self.fit.support, 1)) ** 2
        scale = self.typical(abs(self.fit.phasor)) / self.period
        slopes = robust_blur(
            right + np.complex64(1j) * down, weight, self.period / (2 * self.grid.step), 0.1 * scale + 1e-12
        )
        if np.quantile(abs(slopes[weight >= 0.1 * weight.max()]), 0.8) < STEEP_BACKGROUND * scale:
            return 0.0
        return integrate(slopes, self.coarse, self.grid)

    def measured(self, image: np.ndarray, usable: np.ndarray) -> "Fringes":
        """With a new fit."""
        sums = moments(image, usable, self.omega, self.grid)
        return replace(self, sums=sums, fit=fit(sums, self.grid, (self.window, self.window)))

    def corrected(self) -> "Fringes":
        """With the last fit's slopes moved into the surface, which follows the fringes closely."""
        leftover, weight = self._fit_slopes()
        reach = max(REACH * self.period, 2 * self.window) / (2 * self.grid.step)
        return self._with(robust_blur(self.slopes + leftover, weight, reach, STEP * 2 * np.pi / self.period), weight)

    def _fit_slopes(self) -> tuple[np.ndarray, np.ndarray]:
        """The slopes of the last fit's phase, and their weights."""
        modulation = abs(self.fit.phasor)
        confidence = self.sums[0] * np.minimum(2 * self.fit.support, 1)
        confidence /= modulation + np.float32(0.2 * self.typical(modulation) + 1e-12)
        slopes, weight = phasor_slopes(self.fit.phasor * confidence, self.grid, self.coarse)
        return slopes, weight**2

    def _with(self, slopes: np.ndarray, weight: np.ndarray) -> "Fringes":
        steepness = np.median(abs(slopes[weight >= 0.1 * weight.max()]))
        surface = integrate(slopes - self.carrier_slopes, self.coarse, self.grid)
        return replace(
            self,
            slopes=slopes,
            weight=weight,
            surface=surface,
            omega=self.angle + surface,
            period=float(np.clip(2 * np.pi / (steepness + 1e-9), self.period / 2, self.period * 2)),
            # Harmonics and outlines leak into a tile's noise; the fit's residual bounds what can really be there.
            band_noise=min(self.band_noise, 4 * self.pixel_noise()),
        )


def first_fit(image: np.ndarray, usable: np.ndarray, carrier: Carrier, ridges: Ridges | None) -> Fringes:
    """Against the ridges' slopes; or, for a carrier that was given but not seen, against that alone."""
    shape, period = image.shape, 1 / float(np.hypot(*carrier.frequency))
    grid = Grid(shape, max(2, min(int(np.ceil(BLOCK * period)), min(shape) // 2)))
    coarse = Grid(grid.shape, 2)
    slopes = carrier_slopes = carrier.slopes(Grid(shape, 2 * grid.step))
    if ridges is not None:
        centres = ((coarse.centres(axis) + 0.5) * grid.step - 0.5 for axis in (0, 1))
        rows, columns = (
            np.interp(at, tiles, np.arange(len(tiles)))
            for at, tiles in zip(centres, (ridges.rows, ridges.columns), strict=True)
        )
        slopes = resample(ridges.slopes(), rows, columns)
    angle, surface = carrier.angle(shape), integrate(slopes - carrier_slopes, coarse, grid)
    omega, weight = angle + surface, np.ones(coarse.shape, np.float32)
    sums = moments(image, usable, omega, grid)
    noise = _confirmed_noise(sums, grid, _window(period, 0.0)) if ridges is None else ridges.relative_noise()
    found = fit(sums, grid, (_window(period, noise),) * 2)
    return Fringes(angle, grid, carrier_slopes, slopes, weight, surface, omega, period, noise, sums, found)


def _window(period: float, band_noise: float) -> float:
    return max(WINDOW * period, 1.5, steady_window(band_noise))


def _confirmed_noise(sums: np.ndarray, grid: Grid, window: float) -> float:
    """The noise over the modulation, or a refusal if there are no fringes.

    Fringes give neighbouring windows the same phasor. Noise gives each its own, so wider windows average it away.
    """
    while True:
        narrow, wide = (fit(sums, grid, (size, size)) for size in (window, 2 * window))
        power, kept = (
            float(np.average(abs(each.phasor) ** 2, weights=narrow.support + 1e-9)) for each in (narrow, wide)
        )
        if kept > 0.6 * power > 0:
            return float(np.sqrt(np.average(narrow.misfit, weights=narrow.support + 1e-9) / power))
        window *= 2
        if 16 * window > max(grid.frame_shape):
            raise NoFringesError("no fringes: nothing in the frame follows the given carrier")
