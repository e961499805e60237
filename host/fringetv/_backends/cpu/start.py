"""The start of a streamed frame, a band of rows at a time: the stages of `fringetv_reference.start`, by those names.

Every loop along a row is kept short and plain, over whole arrays from index 0, so that LLVM vectorises it.
"""

from typing import Any

import numpy as np
from numpy import float32

from fringetv._backends.cpu.compiler import compiled, inlined
from fringetv._backends.cpu.elementary import ONE, PER_TURN, ZERO, angle, cos_sin, entry, greater, lesser, scale, wrap
from fringetv_reference.problem import LARGEST_BACKGROUND, LARGEST_MODULATION
from fringetv_reference.start.plan import CELL
from fringetv_reference.start.quadrature import EMPTY, MOST_UNSTEADY, RIDGE, SEEPAGE, UNSTEADY
from fringetv_reference.start.stages import FAINT, SPLINE, TRUST_STEPS

_STEPS = tuple(TRUST_STEPS)


@inlined
def _take_extreme(out: Any, other: Any, highest: bool) -> None:
    for x in range(len(other)):
        out[x] = greater(out[x], other[x]) if highest else lesser(out[x], other[x])


@compiled
def _extreme(out: Any, spare: Any, plane: Any, y: int, reach: Any, highest: bool) -> None:
    """The highest or lowest value in the box around each pixel of row y. `spare` is longer by the box's width."""
    down, across = reach
    columns = len(out)
    middle = spare[across : across + columns]
    for x in range(columns):
        middle[x] = plane[y, x]
    for other in range(max(y - down, 0), min(y + down + 1, len(plane))):
        _take_extreme(middle, plane[other], highest)
    spare[:across], spare[across + columns :] = middle[0], middle[-1]
    for x in range(columns):
        out[x] = spare[x]
    for shift in range(1, 2 * across + 1):
        _take_extreme(out, spare[shift : shift + columns], highest)


@compiled
def shadow(top: int, bottom: int, pixels: Any, allowed: Any, reach: Any, limits: Any, unlit: Any) -> None:
    rows, columns = pixels.shape
    first, last = max(top - reach[0], 0), min(bottom + reach[0], rows)
    high, low = np.empty(columns, pixels.dtype), np.empty(columns, pixels.dtype)
    spare, flat = np.empty(columns + 2 * reach[1], pixels.dtype), np.empty((last - first, columns), np.uint8)
    for y in range(first, last):
        _extreme(high, spare, pixels, y, reach, True)
        _extreme(low, spare, pixels, y, reach, False)
        row, whole = flat[y - first], columns - reach[1] if reach[0] <= y < rows - reach[0] else 0
        for x in range(columns):
            limit = limits[0] if (np.int32(reach[1]) <= np.int32(x)) & (np.int32(x) < np.int32(whole)) else limits[1]
            row[x] = np.int32(high[x] - low[x]) < np.int32(limit)
    spare_flags = np.empty(len(spare), np.uint8)
    for y in range(top, bottom):
        row, mask = unlit[y], allowed[y]
        _extreme(row, spare_flags, flat, y - first, reach, True)
        for x in range(columns):
            row[x] &= mask[x]


@compiled
def _lone(out: Any, mirrored: Any, pixels: Any, y: int, margin: int) -> None:
    """`mirrored` is room for three rows, with a column more at each end."""
    rows, columns = pixels.shape
    for index, other in enumerate((abs(y - 1), y, y + 1 if y + 1 < rows else y - 1)):
        row, codes = mirrored[index, 1:], pixels[other]
        for x in range(columns):
            row[x] = codes[x]
        mirrored[index, 0], row[columns] = codes[1], codes[columns - 2]
    up, own, down = mirrored[0], mirrored[1], mirrored[2]
    for x in range(columns):
        around = up[x], up[x + 1], up[x + 2], own[x], own[x + 2], down[x], down[x + 1], down[x + 2]
        highest, lowest = max(*around), min(*around)
        room = np.int32(np.int32(highest - lowest) >> 1) + np.int32(margin)
        out[x] = (np.int32(own[x + 1] - highest) > np.int32(room)) | (np.int32(lowest - own[x + 1]) > np.int32(room))


@compiled
def _interpolate_across(nodes: Any) -> Any:
    across = np.empty((len(nodes), (nodes.shape[1] - 2) * CELL), float32)
    for y in range(len(nodes)):
        for cell in range(nodes.shape[1] - 2):
            before, own, after = nodes[y, cell], nodes[y, cell + 1], nodes[y, cell + 2]
            out = across[y, cell * CELL :]
            for x in range(CELL):
                out[x] = before * SPLINE[0, x] + own * SPLINE[1, x] + after * SPLINE[2, x]
    return across


@compiled
def interpolate(top: int, bottom: int, nodes: Any, carrier: Any, surface: Any, omega: Any) -> None:
    first = top // CELL
    across = _interpolate_across(nodes[first : (bottom - 1) // CELL + 3])
    for y in range(top, bottom):
        cell, offset = y // CELL - first, y % CELL
        before, own, after, out = across[cell], across[cell + 1], across[cell + 2], surface[y]
        weights = SPLINE[0, offset], SPLINE[1, offset], SPLINE[2, offset]
        for x in range(len(out)):
            out[x] = before[x] * weights[0] + own[x] * weights[1] + after[x] * weights[2]
        fixed, total = carrier[y], omega[y]
        for x in range(len(out)):
            total[x] = wrap(fixed[x] + out[x])


@inlined
def _add_product(total: Any, first: Any, second: Any) -> None:
    for x in range(len(first)):
        total[x] += first[x] * second[x]


@inlined
def _add_multiple(total: Any, values: Any, factor: Any) -> None:
    for x in range(len(values)):
        total[x] += values[x] * factor


@compiled
def moments(
    top: int, bottom: int, block: int, pixels: Any, codes: Any, masks: Any, omega: Any, usable: Any, sums: Any
) -> None:
    """scale, lone and moments. `top` is a multiple of `block`."""
    (table, low, margin), (allowed, unlit), columns = codes, masks, pixels.shape[1]
    mirrored, lone = np.empty((3, columns + 2), pixels.dtype), np.empty(columns, np.uint8)
    terms, strips = np.empty((4, columns), float32), np.empty((9, sums.shape[2] * block), float32)
    w, g, cos, sin = terms[0], terms[1], terms[2], terms[3]
    for block_top in range(top, bottom, block):
        strips[:8] = 0
        for y in range(block_top, min(block_top + block, bottom)):
            _lone(lone, mirrored, pixels, y, margin)
            row, keep, mask, dark, angles = pixels[y], usable[y], allowed[y], unlit[y], omega[y]
            for x in range(columns):
                in_range = entry(row[x], low) < np.uint32(len(table))
                keep[x] = mask[x] & in_range & ~(dark[x] | lone[x])
            scale(g, row, table, low)
            for x in range(columns):
                c, s = cos_sin(angles[x] * PER_TURN)
                w[x] = weight = float32(keep[x])
                cos[x], sin[x] = weight * c, weight * s
            for index, (first, second) in enumerate(((0, 0), (0, 2), (0, 3), (2, 2), (2, 3), (1, 0), (1, 2), (1, 3))):
                _add_product(strips[index], terms[first], terms[second])
        for index in range(8):
            source, spare, length = strips[index], strips[8], strips.shape[1]
            while length > sums.shape[2]:
                length //= 2
                target = spare if length > sums.shape[2] else sums[index, block_top // block]
                for x in range(length):
                    target[x] = (source[2 * x] + source[2 * x + 1]) * float32(0.25)
                source, spare = target, source


@compiled
def _window(out: Any, spare: Any, plane: Any, y: int, down: Any, across: Any) -> None:
    """Row y of a plane's correlation with the taps `down` and `across`, with zeros beyond the border."""
    reach = len(down) // 2
    spare[:] = 0
    for other in range(max(y - reach, 0), min(y + reach + 1, len(plane))):
        _add_multiple(spare[len(across) // 2 :], plane[other], down[other - y + reach])
    out[:] = 0
    for shift in range(len(across)):
        _add_multiple(out, spare[shift : shift + len(out)], across[shift])


@compiled
def _solve(m: Any, out: Any) -> None:
    """`m` and `out` hold their planes' rows in one array each, so that LLVM has one overlap to rule out."""
    for x in range(m.shape[1]):
        each = ONE / (m[0, x] + float32(EMPTY))
        c, s, g = m[1, x] * each, m[2, x] * each, m[5, x] * each
        cc, cos_sin = m[3, x] * each, m[4, x] * each - c * s
        cos_cos, sin_sin = cc - c * c + float32(RIDGE), float32(1 + RIDGE) - cc - s * s
        g_cos, g_sin = m[6, x] * each - g * c, m[7, x] * each - g * s
        inverse = ONE / (cos_cos * sin_sin - cos_sin * cos_sin)
        u, v = (sin_sin * g_cos - cos_sin * g_sin) * inverse, (cos_sin * g_cos - cos_cos * g_sin) * inverse
        out[0, x], out[1, x], out[2, x], out[3, x] = g - u * c + v * s, u, v, np.sqrt(u * u + v * v)


@compiled
def solve(top: int, bottom: int, sums: Any, down: Any, across: Any, fitted: Any) -> None:
    """window, solve and angle, over rows of blocks. A row of `fitted` holds a, b cos φ, b sin φ, b and φ."""
    columns = sums.shape[2]
    spare, windowed = np.empty(columns + len(across), float32), np.empty((8, columns), float32)
    for y in range(top, bottom):
        for index in range(8):
            _window(windowed[index], spare, sums[index], y, down, across)
        _solve(windowed, fitted[y])
        angle(fitted[y, 4], fitted[y, 1], fitted[y, 2])


@compiled
def steadiness(
    top: int, bottom: int, fitted: Any, mass: Any, lengths: Any, reach: int, steady: Any, tallies: Any
) -> None:
    """Over rows of blocks. A row of `tallies` gets the count of steady blocks, and their steps of φ each way."""
    rows, columns = mass.shape
    first, last = max(top - reach, 0), min(bottom + reach, rows)
    planes = np.empty((3, last - first, columns), float32)
    for y in range(first, last):
        phase, below, held = fitted[y, 4], fitted[min(y + 1, rows - 1), 4], mass[y]
        right, down, votes = planes[0, y - first], planes[1, y - first], planes[2, y - first]
        for x in range(columns - 1):
            right[x] = wrap(phase[x + 1] - phase[x])
        right[-1] = 0
        for x in range(columns):
            down[x] = wrap(below[x] - phase[x])
        for x in range(columns):
            turning = float32(lengths[1]) * abs(right[x]) + float32(lengths[0]) * abs(down[x])
            votes[x] = lesser(turning, float32(MOST_UNSTEADY)) - float32(UNSTEADY) if held[x] > 0 else ZERO
    box = np.ones(2 * reach + 1, float32)
    spare, total = np.empty(columns + len(box), float32), np.empty(columns, float32)
    for y in range(top, bottom):
        _window(total, spare, planes[2], y - first, box, box)
        right, down, held, row = planes[0, y - first], planes[1, y - first], mass[y], steady[y]
        count = sum_right = sum_down = ZERO
        for x in range(columns):
            row[x] = total[x] < 0
            counted = ONE if (total[x] < 0) & (held[x] > 0) else ZERO
            count, sum_right, sum_down = count + counted, sum_right + counted * right[x], sum_down + counted * down[x]
        tallies[y, 0], tallies[y, 1], tallies[y, 2] = count, sum_right, sum_down


@compiled
def _combine(out: Any, before: Any, own: Any, after: Any, median: bool) -> None:
    """`despike` along one axis, or else `extend`."""
    if median:
        for x in range(len(out)):
            out[x] = lesser(greater(own[x], lesser(before[x], after[x])), greater(before[x], after[x]))
    else:
        for x in range(len(out)):
            out[x] = own[x] + float32(SEEPAGE) * (before[x] + after[x])


@compiled
def _mended(out: Any, spare: Any, fitted: Any, y: int, lengths: Any) -> Any:
    """Row y of a, b cos φ, b sin φ and b after despike and extend, in `out`. `spare` is longer by the window."""
    (down, across), columns = lengths, out.shape[1]
    above, below, middle = max(y - down, 0), min(y + down, len(fitted) - 1), spare[across : across + columns]
    for plane in range(4):
        _combine(middle, fitted[above, plane], fitted[y, plane], fitted[below, plane], plane % 3 == 0)
        spare[:across], spare[across + columns :] = middle[0], middle[-1]
        _combine(out[plane], spare, middle, spare[2 * across :], plane % 3 == 0)
    return out


@compiled
def _expand_across(out: Any, blocks: Any, before: Any, after: Any, share: Any) -> None:
    for x in range(len(before)):
        first, second = np.uintp(before[x]), np.uintp(after[x])
        for plane in range(4):
            out[plane, x] = blocks[plane, first] + (blocks[plane, second] - blocks[plane, first]) * share[x]


@inlined
def _blend(out: Any, first: Any, second: Any, share: Any, limit: Any) -> None:
    for x in range(len(out)):
        out[x] = greater(lesser(first[x] + (second[x] - first[x]) * share, limit), -limit)


@compiled
def expand(
    top: int,
    bottom: int,
    block: int,
    lengths: Any,
    fitted: Any,
    steady: Any,
    ys: Any,
    xs: Any,
    most: int,
    usable: Any,
    out: Any,
) -> None:
    """From despike to trust. `ys` and `xs` are `neighbouring_blocks`. `usable` becomes `valid`."""
    (fields, trust), columns = out, usable.shape[1]
    wide, phasor = np.empty((2, 4, columns), float32), np.empty((2, columns), float32)
    blocks, spare = np.empty((4, steady.shape[1]), float32), np.empty(steady.shape[1] + 2 * lengths[1], float32)
    steady_row, widened = np.empty(steady.shape[1] * block, np.uint8), -1
    for y in range(top, bottom):
        before, after, share = ys[0][y], ys[1][y], ys[2][y]
        for other in range(max(before, widened + 1), after + 1):
            _expand_across(wide[other % 2], _mended(blocks, spare, fitted, other, lengths), xs[0], xs[1], xs[2])
            widened = other
        first, second, b = wide[before % 2], wide[after % 2], fields[2, y]
        _blend(fields[1, y], first[0], second[0], share, float32(LARGEST_BACKGROUND))
        _blend(phasor[0], first[1], second[1], share, float32(1e30))
        _blend(phasor[1], first[2], second[2], share, float32(1e30))
        _blend(b, first[3], second[3], share, float32(LARGEST_MODULATION))
        angle(fields[0, y], phasor[0], phasor[1])
        if y == top or y % block == 0:
            flags = steady[y // block]
            for offset in range(block):
                for x in range(len(flags)):
                    steady_row[np.uintp(x * block + offset)] = flags[x]
        levels, keep = trust[y], usable[y]
        for x in range(columns):
            level = np.int32(1)
            for step in _STEPS:
                level = np.int32(level + (b[x] < step))
            levels[x] = lesser(level, np.int32(most)) * keep[x]
        for x in range(columns):
            keep[x] &= steady_row[x] | (b[x] >= float32(FAINT))
