import numpy as np
import pytest

from fringetv_reference.fixed import word
from fringetv_reference.fixed.formats import FORMATS
from fringetv_reference.streaming import State


def packed(values, formats=FORMATS):
    pixels, *fields, carrier, trust = values[:6]
    return word.pack(pixels, carrier, trust, State(np.stack(fields), np.reshape(values[6:], (3, 2, -1))), formats)


@pytest.fixture
def values():
    """For each slot: its two extremes, then random words."""
    rng, forms = np.random.default_rng(0), [slot.format for slot in word.layout()]
    return [np.array([f.lowest, f.highest, *rng.integers(f.lowest, f.highest, 30)], np.int32) for f in forms]


def test_the_word_is_the_slots_side_by_side_in_little_endian(values):
    for index, lanes in enumerate(packed(values)):
        each = zip(word.layout(), values, strict=True)
        expected = sum(int(words[index]) % (1 << slot.format.bits) << slot.offset for slot, words in each)
        assert lanes.astype("<u4").tobytes() == expected.to_bytes(word.WORD_BITS // 8, "little")


def test_unpack_undoes_pack(values):
    lanes = packed(values)
    pixels, carrier, trust, state = word.unpack(lanes)
    np.testing.assert_array_equal([pixels, *state.fields, carrier, trust, *state.duals.reshape(6, -1)], values)
    np.testing.assert_array_equal(word.unpack_fields(lanes), state.fields)
    np.testing.assert_array_equal(lanes, packed(values))


def test_a_word_that_would_spill_into_its_neighbour_is_refused(values):
    values[5][0] = 8
    with pytest.raises(ValueError, match="trust"):
        packed(values)


def test_formats_that_need_more_than_a_word_are_refused(values):
    with pytest.raises(ValueError, match="bits a pixel"):
        packed(values, FORMATS.replacing(FORMATS.phase.with_bits(24)))
