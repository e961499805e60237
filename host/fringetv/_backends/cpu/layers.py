"""A network's layers on a band of rows: `fringetv_reference.network.layers`, to the bit.

A channel is one flat row of numbers, in which a zero follows each row of places. So a tap of a kernel is an offset, and
every loop runs over whole vectors. Wide words are float32. Narrow ones are int16, two channels to a row.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy import float32

from fringetv._backends.cpu.compiler import compiled, inlined
from fringetv._backends.cpu.elementary import ZERO
from fringetv._backends.cpu.lanes import (
    LANES,
    add_products,
    as_floats,
    larger,
    load,
    paired,
    rounded_down,
    smaller,
    spread,
    store,
)
from fringetv_reference.network.architecture import ARCHITECTURES, NARROW_LIMIT, WIDE_LIMIT, Layer
from fringetv_reference.network.layers import GATE_DROP, NARROWING, Network

# The sums that are kept in registers, for so many outputs at so many places: all that AVX2 has room for.
OUTPUTS, PLACES = 4, 3 * LANES
SUMS, STREAM, ADDED, GATED = range(4)  # what a layer leaves: wide words; both kinds; both, added on; narrow words
_NO_WIDE, _NO_NARROW = np.empty(0, float32), np.empty(0, np.int32)


class Places(NamedTuple):
    rows: int
    columns: int
    first: int  # the index of the first place in a channel
    last: int
    length: int  # of a channel

    @classmethod
    def of(cls, rows: int, columns: int) -> "Places":
        margin = (columns + 1) // LANES * LANES + LANES
        last = margin + -(-rows * (columns + 1) // PLACES) * PLACES
        return cls(rows, columns, margin, last, last + margin | LANES)  # an odd number of vectors spreads over a cache

    def empty(self, channels: int) -> np.ndarray:
        memory = np.empty(channels * self.length + LANES, float32)
        return memory[-memory.ctypes.data // 4 % LANES :][: channels * self.length]

    def pairs(self, channels: int) -> np.ndarray:
        return self.empty(channels // 2).view(np.int32)


class Tensor(NamedTuple):
    places: Places
    narrow: np.ndarray
    wide: np.ndarray = _NO_WIDE


@inlined
def _more(sums: Any, x: Any, weight: Any) -> Any:
    return add_products(sums[0], x[0], weight), add_products(sums[1], x[1], weight), add_products(sums[2], x[2], weight)


@inlined
def _rounded(words: Any, factor: Any, limit: int) -> Any:
    return smaller(larger(rounded_down(words * float32(factor) + float32(0.5)), float32(-limit)), float32(limit))


@inlined
def _wide(sums: Any, scale: Any, onto: Any) -> Any:
    return smaller(larger(rounded_down(as_floats(sums) * scale) + onto, float32(-WIDE_LIMIT)), float32(WIDE_LIMIT))


@inlined
def pair(low: Any, high: Any) -> Any:
    return np.int32(np.int32(low) & np.int32(0xFFFF) | np.int32(np.int32(high) << np.int32(16)))


@inlined
def _kept(mode: int, sums: Any, scale: Any, wide: Any, at: int) -> Any:
    """It stores the wide words, and gives the narrow ones."""
    words = _wide(sums, scale, load(wide, at) if mode == ADDED else spread(ZERO))
    store(wide, at, words)
    return _rounded(words, 2.0**-NARROWING, NARROW_LIMIT)


@inlined
def _gated(u: Any, v: Any, u_scale: Any, v_scale: Any) -> Any:
    return _rounded(_wide(u, u_scale, ZERO) * larger(_wide(v, v_scale, ZERO), ZERO), 2.0**-GATE_DROP, NARROW_LIMIT)


@inlined
def _three(floats: Any, at: int) -> Any:
    return load(floats, at), load(floats, at + LANES), load(floats, at + 2 * LANES)


@inlined
def _thrice(value: Any) -> Any:
    return spread(value), spread(value), spread(value)


@compiled
def _convolve(mode: int, places: Any, inside: Any, x: Any, offsets: Any, weights: Any, narrow: Any, wide: Any) -> None:
    (kernels, biases, scales), length = weights, places.length
    for at in range(places.first, places.last, PLACES):
        for group in range(len(kernels)):
            kernel, bias, scale = kernels[group], biases[group], scales[group]
            a, b, c, d = _thrice(bias[0]), _thrice(bias[1]), _thrice(bias[2]), _thrice(bias[3])
            for tap in range(len(offsets)):
                some = _three(x, at + offsets[tap])
                a, b = _more(a, some, kernel[tap, 0]), _more(b, some, kernel[tap, 1])
                c, d = _more(c, some, kernel[tap, 2]), _more(d, some, kernel[tap, 3])
            for part in range(3):
                here = at + part * LANES
                real, to = load(inside, here), here + OUTPUTS * group * length
                if mode == GATED:
                    one, other = (
                        _gated(a[part], b[part], scale[0], scale[1]),
                        _gated(c[part], d[part], scale[2], scale[3]),
                    )
                    store(narrow, here + group * length, paired(one * real, other * real))
                    continue
                one, other = _kept(mode, a[part], scale[0], wide, to), _kept(mode, b[part], scale[1], wide, to + length)
                third, fourth = (
                    _kept(mode, c[part], scale[2], wide, to + 2 * length),
                    _kept(mode, d[part], scale[3], wide, to + 3 * length),
                )
                if mode != SUMS:
                    store(narrow, here + 2 * group * length, paired(one * real, other * real))
                    store(narrow, here + (2 * group + 1) * length, paired(third * real, fourth * real))
    if mode == STREAM:  # only these meet a kernel that looks beyond the border
        for channel in range(0, len(narrow), length):
            narrow[channel : channel + places.first] = narrow[channel + places.last : channel + length] = 0


@inlined
def row_of(floats: Any, places: Any, channel: int, y: int) -> Any:
    at = channel * places.length + places.first + y * (places.columns + 1)
    return floats[at : at + places.columns]


@compiled
def _fold(fine: Any, x: Any, coarse: Any, out: Any) -> None:
    """Each 2×2 places become one, with four times the channels."""
    for channel in range(len(x) // fine.length):
        for y in range(fine.rows):
            row, first = row_of(x, fine, channel, y), 4 * channel + y % 2 * 2
            even, odd = row_of(out, coarse, first, y // 2), row_of(out, coarse, first + 1, y // 2)
            for at in range(len(even)):
                even[at], odd[at] = row[2 * at], row[2 * at + 1]


@inlined
def _interleave(row: Any, x: Any, places: Any, first: int, y: int, side: int) -> None:
    a, b = row_of(x, places, first, y), row_of(x, places, first + 1, y)
    if side == 2:
        for at in range(len(a)):
            row[2 * at], row[2 * at + 1] = a[at], b[at]
    else:
        c, d = row_of(x, places, first + 2, y), row_of(x, places, first + 3, y)
        for at in range(len(a)):
            row[4 * at], row[4 * at + 1], row[4 * at + 2], row[4 * at + 3] = a[at], b[at], c[at], d[at]


@compiled
def _unfold_onto(coarse: Any, sums: Any, inside: Any, fine: Any, narrow: Any, wide: Any) -> None:
    """The reverse of `_fold`, added on."""
    row = np.empty(fine.columns, float32)
    for channel in range(len(wide) // fine.length):
        for y in range(fine.rows):
            _interleave(row, sums, coarse, 4 * channel + y % 2 * 2, y // 2, 2)
            kept = row_of(wide, fine, channel, y)
            for at in range(len(row)):
                kept[at] = min(max(kept[at] + row[at], float32(-WIDE_LIMIT)), float32(WIDE_LIMIT))
    for channel in range(len(narrow) // fine.length):
        for at in range(fine.first, fine.last, LANES):
            low, high = load(wide, 2 * channel * fine.length + at), load(wide, (2 * channel + 1) * fine.length + at)
            low, high = _rounded(low, 2.0**-NARROWING, NARROW_LIMIT), _rounded(high, 2.0**-NARROWING, NARROW_LIMIT)
            store(narrow, channel * fine.length + at, paired(low * load(inside, at), high * load(inside, at)))


@compiled
def unfold(places: Any, sums: Any, skipped: int, out: Any, first: int, last: int) -> None:
    """A head's outputs, without the rows of places that are `skipped`, into those rows of `out`."""
    side = out.shape[2] // places.columns
    for channel in range(len(out)):
        for y in range(last - first):
            _interleave(
                out[channel, first + y], sums, places, (channel * side + y % side) * side, skipped + y // side, side
            )


@lru_cache(maxsize=8)
def _packed(network: Network) -> dict[str, tuple[np.ndarray, ...]]:
    """Each layer's kernels, biases and scales, in groups of OUTPUTS. A gate's two factors are neighbours."""
    packed: dict[str, tuple[np.ndarray, ...]] = {}
    for layer in ARCHITECTURES[network.name].layers():
        kernel, bias, shift = network.weights[layer.name]
        order = np.arange(bias.size).reshape(2, -1).T.ravel() if layer.gated else np.arange(bias.size)
        pairs = kernel.reshape(bias.size, -1, 2, layer.size**2).swapaxes(2, 3).astype(np.int16, order="C")
        # A vector takes a weight's or a bias's bits as those of a float32.
        parts = (
            pairs.reshape(bias.size, -1).view(float32),
            bias.astype(np.int32).ravel().view(float32),
            np.repeat(2.0**-shift, layer.spread**2).astype(float32),
        )
        kernel, bias, scale = (part[order].reshape(-1, OUTPUTS, *part.shape[1:]) for part in parts)
        packed[layer.name] = np.ascontiguousarray(kernel.swapaxes(1, 2)), bias, scale
    return packed


@lru_cache(maxsize=16)
def _inside(places: Places) -> np.ndarray:
    """1 at the real places."""
    inside = np.zeros(places.length, float32)
    inside[places.first :][: places.rows * (places.columns + 1)].reshape(places.rows, -1)[:, :-1] = 1
    return inside


@lru_cache(maxsize=64)
def _offsets(places: Places, layer: Layer) -> np.ndarray:
    """Of each tap."""
    reach, pairs = (layer.size - layer.stride) // 2, layer.inputs * layer.stride**2 // 2
    taps = np.arange(-reach, reach + 1)
    return (np.arange(pairs)[:, None, None] * places.length + taps[:, None] * (places.columns + 1) + taps).ravel()


def apply(network: Network, layer: Layer, x: Tensor, onto: Tensor | None) -> Tensor:
    """The first layer's planes come folded, and a head's outputs are left so. `onto` is changed in place."""
    places, inputs = x.places, x.narrow
    if layer.stride == 2:
        places = Places.of(places.rows // 2, places.columns // 2)
        _fold(x.places, x.narrow, places, inputs := places.pairs(4 * layer.inputs))
    if layer.gated:
        mode, out = GATED, Tensor(places, places.pairs(layer.outputs // 2))
    elif layer.spread > 1:
        mode, out = SUMS, Tensor(places, _NO_NARROW, places.empty(layer.outputs * layer.spread**2))
    elif onto is None:
        mode, out = STREAM, Tensor(places, places.pairs(layer.outputs), places.empty(layer.outputs))
    else:
        mode, out = ADDED, onto
    weights = _packed(network)[layer.name]
    _convolve(mode, places, _inside(places), inputs, _offsets(places, layer), weights, out.narrow, out.wide)
    if mode != SUMS or onto is None:
        return out
    _unfold_onto(places, out.wide, _inside(onto.places), *onto)
    return onto
