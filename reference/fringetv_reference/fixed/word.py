"""The state word: all that a pass reads of one pixel, in 128 bits."""

from typing import NamedTuple

import numpy as np

from fringetv_reference.fixed.format import Format
from fringetv_reference.fixed.formats import CODE, FORMATS, TRUST, Formats
from fringetv_reference.streaming import State

WORD_BITS = 128
LANE_BITS = 32  # in memory a word is little-endian lanes, the lowest first
LANES = WORD_BITS // LANE_BITS


class Slot(NamedTuple):
    name: str
    offset: int  # of the lowest bit
    format: Format


class Unpacked(NamedTuple):
    pixels: np.ndarray
    carrier: np.ndarray
    trust: np.ndarray
    state: State


def layout(formats: Formats = FORMATS) -> tuple[Slot, ...]:
    """The slots from bit 0 up. The code has the first two bytes, and the fields follow, so both are quick to reach."""
    named = [(form.name, form) for form in (CODE, *formats.fields, formats.carrier, TRUST)]
    named += [(f"{dual.name}_{axis}", dual) for dual in formats.duals for axis in "xy"]
    slots, offset = [], 0
    for name, form in named:
        slots.append(Slot(name, offset, form))
        offset += form.bits
    return tuple(slots)


def bits_used(formats: Formats = FORMATS) -> int:
    return sum(slot.format.bits for slot in layout(formats))


def pack(
    pixels: np.ndarray, carrier: np.ndarray, trust: np.ndarray, state: State, formats: Formats = FORMATS
) -> np.ndarray:
    """(..., LANES) uint32 from arrays of words."""
    if bits_used(formats) > WORD_BITS:
        raise ValueError(f"these formats need {bits_used(formats)} bits a pixel, and the state word has {WORD_BITS}")
    values = [pixels, *state.fields, carrier, trust, *(component for dual in state.duals for component in dual)]
    lanes = np.zeros((LANES, *pixels.shape), np.uint32)
    for slot, words in zip(layout(formats), values, strict=True):
        if words.min() < slot.format.lowest or words.max() > slot.format.highest:
            raise ValueError(f"{slot.name} has words outside its format, {slot.format}")
        lane, shift = divmod(slot.offset, LANE_BITS)
        bits = words.astype(np.uint32) & (1 << slot.format.bits) - 1
        lanes[lane] |= bits << shift
        if shift + slot.format.bits > LANE_BITS:
            lanes[lane + 1] |= bits >> LANE_BITS - shift
    return np.ascontiguousarray(np.moveaxis(lanes, 0, -1))


def extract(packed: np.ndarray, slot: Slot) -> np.ndarray:
    """One slot of (..., LANES) uint32, as int32 words."""
    lane, shift = divmod(slot.offset, LANE_BITS)
    bits = packed[..., lane] >> shift
    if shift + slot.format.bits > LANE_BITS:
        bits |= packed[..., lane + 1] << LANE_BITS - shift
    spare = LANE_BITS - slot.format.bits
    bits <<= spare
    return bits.view(np.int32) >> spare if slot.format.signed else (bits >> spare).view(np.int32)


def unpack_fields(packed: np.ndarray, formats: Formats = FORMATS) -> np.ndarray:
    """The words of φ, a and b alone."""
    return np.stack([extract(packed, slot) for slot in layout(formats) if slot.format in formats.fields])


def unpack(packed: np.ndarray, formats: Formats = FORMATS) -> Unpacked:
    pixels, phase, background, modulation, carrier, trust, *duals = (extract(packed, s) for s in layout(formats))
    state = State(np.stack([phase, background, modulation]), np.stack(duals).reshape(3, 2, *pixels.shape))
    return Unpacked(pixels, carrier, trust, state)
