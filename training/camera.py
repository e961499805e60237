"""From light to a frame's levels, with the truth that goes with them."""

import io
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from fringetv_reference.network.view import UNBINNED
from training import optics
from training.chance import Chance


class Photograph(NamedTuple):
    levels: np.ndarray  # 0 to 1 over the range of the frame that was calibrated on
    shown: np.ndarray  # the user's mask
    unclipped: np.ndarray
    background: np.ndarray  # in levels, as the next is: the two add up to the frame without its noise
    wave: np.ndarray  # b exp(iψ)
    measured: np.ndarray  # where the fringes are strong enough for phase shifting to measure them
    lit: np.ndarray  # where one frame can, too


def photograph(chance: Chance, period: float, binning: int) -> Photograph:
    """Of a part of a frame whose fringes have that `period`, in pixels."""
    clean = chance.happens(0.6 if binning == 1 else 0.2)
    if chance.happens(0.04):
        intensity, wave, scattered = optics.without_fringes(chance)
    else:
        intensity, wave, scattered = optics.clean(chance, period) if clean else _through_a_lens(chance, period)

    brightest = float(np.quantile(intensity[::4, ::4], 0.98)) + 1e-6
    overexposed = chance.happens(0.04 if clean else 0.12)
    full_well = brightest * (chance.scale(0.35, 1) if overexposed else chance.scale(1.1, 4))
    intensity, wave = np.maximum(intensity, 0) / full_well, wave / full_well
    modulation = abs(wave)
    strong = max(float(np.quantile(modulation[::4, ::4], 0.9)), 0.02 * brightest / full_well)
    heavy = chance.scale(0.12, 0.5) if chance.happens(0.85) else chance.scale(0.5, 1.4)
    noise = strong * (chance.scale(0.008, 0.12) if chance.happens(0.82) else heavy)
    shot, white = chance.between(0, 1) * (not clean), chance.happens(0.9 if clean else 0.6)
    middle = np.maximum(intensity - wave.real, modulation)
    deviation, usual = (
        noise * np.sqrt(1 - shot + shot * 2 * each * full_well / brightest) for each in (intensity, middle)
    )
    measured = (modulation > np.maximum(0.04 * strong, 0.3 * usual / binning)) & (middle - 0.7 * modulation < 1)
    values = intensity + deviation * (chance.white() if white else chance.field(0.4 / chance.zoom, 1))
    values = values.clip(0, 1)
    if not clean and chance.happens(0.3):  # a camera that encodes for a screen
        gamma = chance.between(0.45, 1)
        wave = wave * (((middle + modulation) ** gamma - (middle - modulation) ** gamma) / (2 * modulation + 1e-9))
        values, intensity = values**gamma, intensity**gamma
    if not clean:
        values = _recorded(chance, values)

    black = float(np.quantile(values[::4, ::4], 0.002))
    span = float(np.quantile(values[::2, ::2], 0.999)) - black + 1e-3
    if chance.happens(0.5):  # the rest of the frame is darker and brighter
        darker = min(black, span * chance.scale(0.03, 3))
        black, span = black - darker, (span + darker) * chance.scale(1, 2.5)
    elif chance.happens(0.12):  # something has come into view since the calibration
        black, span = black + span * chance.between(0, 0.3), span * chance.scale(0.35, 1)

    if chance.happens(0.03):  # hot pixels that lie too near each other to be masked
        values = np.where(
            chance.rng.random(values.shape) < chance.scale(2e-4, 3e-3), black + span * chance.scale(1.2, 3), values
        )
    covered, paint = _overlay(chance)
    values = np.where(covered, paint, values)
    measured &= ~covered
    levels, background = ((each - black) / span for each in (values, intensity - wave.real))
    return Photograph(
        levels, _mask(chance), values < 1, background, wave / span, measured, measured & (scattered < 0.5)
    )


def _through_a_lens(chance: Chance, period: float) -> optics.Light:
    if chance.happens(0.03):
        light = optics.checkerboard(chance, period)
    elif chance.happens(0.1):
        light = optics.mirrored(chance, period)
    else:
        light = (
            optics.projected
            if chance.happens(0.25 if period < 6 else 0.55 if period < UNBINNED else 0.72)
            else optics.interfering
        )(chance, period)
        light = optics.with_second_fringes(chance, light) if chance.happens(0.08) else light
    if chance.happens(0.18):
        light = optics.fading(chance, light)
    defocus = chance.scale(0.25, min(1.2 * chance.zoom, period / 6)) / chance.zoom
    intensity, wave = (chance.blur(each, defocus) for each in light[:2])
    if chance.happens(0.2):  # sharpening, by the camera or by the filter that scales a frame, rings beside an edge
        amount = chance.between(0.2, 1)
        intensity, wave = (each + amount * (each - ndimage.gaussian_filter(each, 0.9)) for each in (intensity, wave))
    return optics.Light(intensity, wave, light.scattered)


def _recorded(chance: Chance, values: np.ndarray) -> np.ndarray:
    """As the video or the file has them."""
    if chance.happens(0.05):  # interlace: the second field has another gain, and the scene has moved
        moved = ndimage.shift(values[1::2], (0, chance.normal(0.4)), order=1, mode="nearest")
        values[1::2] = (moved * (1 + chance.normal(0.03))).clip(0, 1)
    if chance.happens(0.15):
        file = io.BytesIO()
        Image.fromarray(np.rint(255 * values).astype(np.uint8)).save(file, "JPEG", quality=chance.count(35, 95))
        return np.asarray(Image.open(file), np.float32) / 255
    return np.rint(values * (codes := chance.count(250, 1000))) / codes if chance.happens(0.4) else values


def _overlay(chance: Chance) -> tuple[np.ndarray, float]:
    """The pixels of a black border or of burnt-in text, and their value."""
    if chance.happens(0.05):
        return _margins(chance, 14), 0.0
    if not chance.happens(0.03):
        return np.zeros(chance.x.shape, bool), 0.0
    side = chance.side // chance.count(1, 2)
    picture, text = Image.new("1", (side, side)), "".join(chance.rng.choice(list("0123456789:.- AEMRSkmx"), 14))
    ImageDraw.Draw(picture).text((chance.count(-20, side // 2), chance.count(0, side - 10)), text, 1)
    covered = np.asarray(picture.resize((chance.side, chance.side)))
    return covered.T if chance.happens(0.5) else covered, float(chance.happens(0.6))


def _margins(chance: Chance, widest: int) -> np.ndarray:
    top, bottom, left, right = (chance.count(1, widest) * chance.happens(0.5) for _ in range(4))
    margins = np.ones(chance.x.shape, bool)
    margins[top : chance.side - bottom, left : chance.side - right] = False
    return margins


def _mask(chance: Chance) -> np.ndarray:
    """A frame is filled up to a multiple of eight bins, and may have a pupil and dead pixels."""
    shown = ~_margins(chance, round(7 * chance.zoom)) if chance.happens(0.3) else np.ones(chance.x.shape, bool)
    if chance.happens(0.1):
        shown &= chance.sign() * chance.outline(0.1) > -chance.between(0, 10)
    if chance.happens(0.02):  # a frame of a few rows or columns
        shown &= abs((chance.x if chance.happens(0.5) else chance.y) - chance.normal(10)) < chance.scale(1, 8)
    if chance.happens(0.06):
        shown &= chance.rng.random(shown.shape) > chance.scale(0.0005, 0.1)
    return shown
