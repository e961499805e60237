"""The start of a streamed frame, a band of rows at a time: the stages of `fringetv_reference.start`, by those names.

Every loop along a row is kept short and plain, over whole arrays from index 0, so that LLVM vectorises it.
"""

from typing import Any

import numpy as np
from numpy import float32

from fringetv._backends.cpu.compiler import compiled, inlined
from fringetv._backends.cpu.elementary import ONE, PER_TURN, ZERO, angle, cos_sin, entry, greater, lesser, scale, wrap
from fringetv_reference.problem import BACKGROUND, LARGEST_BACKGROUND, LARGEST_MODULATION, MODULATION, PHASE
from fringetv_reference.start.plan import CELL
from fringetv_reference.start.quadrature import MOST_UNSTEADY, RIDGE, THIN, UNSTEADY
from fringetv_reference.start.stages import FAINT, SPLINE, TRUST_STEPS

FITTED, OCCUPIED, PLANES = 3, 4, 5  # a row of blocks holds φ, a and b, and then these flags as 0 or 1
_STEPS, _QUARTER = tuple(TRUST_STEPS), float32(np.pi / 2)


@inlined
def _take_extreme(out: Any, other: Any, highest: bool) -> None:
    for x in range(len(other)):
        out[x] = greater(out[x], other[x]) if highest else lesser(out[x], other[x])


@compiled
def _extreme(out: Any, spare: Any, plane: Any, y: int, down: Any, across: Any, highest: bool) -> None:
    """The highest or lowest value at these offsets from each pixel of row y. `spare` is room for a row."""
    columns = len(out)
    for x in range(columns):
        spare[x] = plane[y, x]
    for offset in down:
        if offset and 0 <= y + offset < len(plane):
            _take_extreme(spare, plane[y + offset], highest)
    for x in range(columns):
        out[x] = spare[x]
    for offset in across:
        if 0 < offset < columns:
            _take_extreme(out, spare[offset:], highest)
            _take_extreme(out[offset:], spare[: columns - offset], highest)


@compiled
def _spread(out: Any, plane: Any, first: int, down: int, across: int, highest: bool) -> None:
    """The extreme of the whole box around each pixel, from the row `first` on."""
    spare, tall, wide = np.empty(plane.shape[1], np.uint8), np.arange(-down, down + 1), np.arange(across + 1)
    for y in range(len(out)):
        _extreme(out[y], spare, plane, first + y, tall, wide, highest)


@compiled
def shadow(top: int, bottom: int, pixels: Any, allowed: Any, reach: Any, taps: Any, limits: Any, unlit: Any) -> None:
    (rows, columns), (down, across) = pixels.shape, taps
    slack = reach[0] - down[-1], reach[1] - across[-1]
    near, far = max(top - reach[0], 0), min(bottom + reach[0], rows)
    first, last = max(near - slack[0], 0), min(far + slack[0], rows)
    lines, flat = np.empty((3, columns), pixels.dtype), np.empty((last - first, columns), np.uint8)
    high, low, spare, side = lines[0], lines[1], lines[2], np.int32(across[-1])
    for y in range(first, last):
        _extreme(high, spare, pixels, y, down, across, True)
        _extreme(low, spare, pixels, y, down, across, False)
        row, whole = flat[y - first], columns - side if down[-1] <= y < rows - down[-1] else 0
        for x in range(columns):
            limit = limits[0] if (side <= np.int32(x)) & (np.int32(x) < np.int32(whole)) else limits[1]
            row[x] = np.int32(high[x] - low[x]) < np.int32(limit)
    middles = np.empty((far - near, columns), np.uint8)
    _spread(middles, flat, near - first, slack[0], slack[1], False)
    _spread(unlit[top:bottom], middles, top - near, reach[0], reach[1], True)
    for y in range(top, bottom):
        row, mask = unlit[y], allowed[y]
        for x in range(columns):
            row[x] &= mask[x]


@compiled
def find_lone(out: Any, mirrored: Any, pixels: Any, y: int, margin: int) -> None:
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
            find_lone(lone, mirrored, pixels, y, margin)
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
    """`m` and `out` hold their planes' rows in one array each, so that LLVM has one overlap to rule out.

    It leaves b cos φ and b sin φ where φ and OCCUPIED will be.
    """
    for x in range(m.shape[1]):
        w, cos, sin, total = m[0, x], m[1, x], m[2, x], m[5, x]
        each, fitted = ONE / greater(w, float32(THIN)), ONE if w > float32(THIN) else ZERO
        c, s, g = cos * each, sin * each, total * each
        cos_cos, sin_sin = m[3, x] - cos * c + float32(RIDGE), w - m[3, x] - sin * s + float32(RIDGE)
        cos_sin, g_cos, g_sin = m[4, x] - cos * s, m[6, x] - total * c, m[7, x] - total * s
        inverse = fitted / (cos_cos * sin_sin - cos_sin * cos_sin)
        u, v = (sin_sin * g_cos - cos_sin * g_sin) * inverse, (cos_sin * g_cos - cos_cos * g_sin) * inverse
        a = greater(lesser(g - u * c + v * s, float32(LARGEST_BACKGROUND)), float32(-LARGEST_BACKGROUND))
        b = lesser(np.sqrt(u * u + v * v), float32(LARGEST_MODULATION))
        out[PHASE, x], out[BACKGROUND, x], out[MODULATION, x], out[FITTED, x], out[OCCUPIED, x] = (
            u,
            a * fitted,
            b,
            fitted,
            v,
        )


@compiled
def solve(top: int, bottom: int, sums: Any, down: Any, across: Any, blocks: Any) -> None:
    """window, solve and polar, over rows of blocks. A row of `blocks` holds the PLANES."""
    columns = sums.shape[2]
    spare, windowed = np.empty(columns + len(across), float32), np.empty((8, columns), float32)
    for y in range(top, bottom):
        for index in range(8):
            _window(windowed[index], spare, sums[index], y, down, across)
        row, mass = blocks[y], sums[0, y]
        _solve(windowed, row)
        phase, fitted, occupied = row[PHASE], row[FITTED], row[OCCUPIED]
        angle(spare[:columns], phase, occupied)
        for x in range(columns):
            phase[x] = spare[x]
        for x in range(columns):
            occupied[x] = fitted[x] if mass[x] > 0 else ZERO


@compiled
def _mend(out: Any, before: Any, own: Any, after: Any) -> None:
    """Along one axis. Each argument holds the planes up to FITTED."""
    columns, fitted, has_before, has_after = out.shape[1], own[FITTED], before[FITTED], after[FITTED]
    for plane in range(FITTED):
        row, first, middle, last = out[plane], before[plane], own[plane], after[plane]
        for x in range(columns):
            one, kept, other = first[x], middle[x], last[x]
            median = lesser(greater(kept, lesser(one, other)), greater(one, other))
            kept = median if (plane != PHASE) & (has_before[x] * has_after[x] > 0) else kept
            row[x] = kept if fitted[x] > 0 else one if has_before[x] > 0 else other
    row = out[FITTED]
    for x in range(columns):
        row[x] = greater(fitted[x], greater(has_before[x], has_after[x]))


@compiled
def _mended(out: Any, spare: Any, blocks: Any, y: int, lengths: Any) -> None:
    """Row y after `mend`. `spare` is room for three rows like `out`."""
    (down, across), columns = lengths, out.shape[1]
    left, middle, right = spare[0], spare[1], spare[2]
    left[:], right[:] = 0, 0
    above, below = blocks[y - down] if y >= down else left, blocks[y + down] if y + down < len(blocks) else left
    _mend(middle, above, blocks[y], below)
    for plane in range(FITTED + 1):
        row, before, after = middle[plane], left[plane, across:], right[plane]
        for x in range(columns - across):
            before[x] = row[x]
        row = row[across:]
        for x in range(columns - across):
            after[x] = row[x]
    _mend(out, left, middle, right)


@compiled
def mend(top: int, bottom: int, blocks: Any, lengths: Any, mended: Any) -> None:
    spare = np.empty((3, FITTED + 1, blocks.shape[2]), float32)
    for y in range(top, bottom):
        _mended(mended[y - top], spare, blocks, y, lengths)


@compiled
def steadiness(top: int, bottom: int, blocks: Any, mended: Any, lengths: Any, steady: Any, tallies: Any) -> None:
    """Over rows of blocks, which `mended` holds from its first on. A row of `tallies` gets that row's `Tallies`."""
    rows, _, columns = blocks.shape
    first, last = max(top - lengths[0], 0), min(bottom + lengths[0], rows)
    planes = np.empty((3, last - first, columns), float32)
    for y in range(first, last):
        (phase, above), held = (blocks[y, PHASE], blocks[max(y - 1, 0), PHASE]), blocks[y, OCCUPIED]
        right, down, votes = planes[0, y - first], planes[1, y - first], planes[2, y - first]
        right[0], rest, held_above = 0, right[1:], blocks[max(y - 1, 0), OCCUPIED]
        for x in range(columns - 1):
            rest[x] = wrap(phase[x + 1] - phase[x]) * held[x + 1] * held[x]
        for x in range(columns):
            down[x] = wrap(phase[x] - above[x]) * held[x] * held_above[x]
        for x in range(columns):
            turning = float32(lengths[1]) * abs(right[x]) + float32(lengths[0]) * abs(down[x])
            votes[x] = (lesser(turning, float32(MOST_UNSTEADY)) - float32(UNSTEADY)) * held[x]
    enough = float32(-UNSTEADY * (lengths[0] + lengths[1]))
    tall, wide = np.ones(2 * lengths[0] + 1, float32), np.ones(2 * lengths[1] + 1, float32)
    spare, total = np.empty(columns + len(wide), float32), np.empty(columns, float32)
    for y in range(top, bottom):
        _window(total, spare, planes[2], y - first, tall, wide)
        right, down, held, row = planes[0, y - first], planes[1, y - first], blocks[y, OCCUPIED], steady[y]
        b = mended[y - top, MODULATION]
        count = sum_right = sum_down = sum_b = ZERO
        for x in range(columns):
            row[x] = total[x] < enough
            counted = held[x] if total[x] < enough else ZERO
            count, sum_right, sum_down = count + counted, sum_right + counted * right[x], sum_down + counted * down[x]
            sum_b += counted * b[x]
        tallies[y, 0], tallies[y, 1], tallies[y, 2], tallies[y, 3] = count, sum_right, sum_down, sum_b


@inlined
def _towards(own: Any, other: Any, share: Any, is_angle: bool) -> Any:
    if is_angle:
        return wrap(own + (_QUARTER - abs(wrap(other - own - _QUARTER))) * share)
    return own + (other - own) * share


@compiled
def _expand_across(out: Any, edged: Any, block: int, is_angle: bool) -> None:
    """`edged` is a row of blocks, with the first and the last twice. `out` is as long as the blocks."""
    count, left, own, right = len(edged) - 2, edged, edged[1:], edged[2:]
    if block == 2:  # a constant stride vectorises
        for x in range(count):
            out[2 * x] = _towards(own[x], left[x], float32(0.25), is_angle)
            out[2 * x + 1] = _towards(own[x], right[x], float32(0.25), is_angle)
        return
    for offset in range(block):
        share = float32((offset + 0.5) / block - 0.5)
        other = left if share < 0 else right
        for x in range(count):
            out[np.uintp(x * block + offset)] = _towards(own[x], other[x], abs(share), is_angle)


@compiled
def expand(
    top: int, bottom: int, block: int, first: int, mended: Any, steady: Any, ys: Any, most: int, usable: Any, out: Any
) -> None:
    """expand and trust. `mended` begins at the row `first` of blocks, and `ys` is `neighbouring_blocks`.

    `usable` becomes `valid`.
    """
    (fields, trust), columns = out, usable.shape[1]
    count = steady.shape[1]
    edged, wide = np.empty(count + 2, float32), np.empty(count * block, float32)
    row, steady_row = edged[1:-1], np.empty(count * block, np.uint8)
    for y in range(top, bottom):
        nearest, second, share = mended[ys[0][y] - first], mended[ys[1][y] - first], ys[2][y]
        for plane in range(FITTED):
            own, other, field = nearest[plane], second[plane], fields[plane, y]
            for x in range(count):
                row[x] = _towards(own[x], other[x], share, plane == PHASE)
            edged[0], edged[-1] = row[0], row[-1]
            _expand_across(wide, edged, block, plane == PHASE)
            for x in range(columns):
                field[x] = wide[x]
        if y == top or y % block == 0:
            flags = steady[y // block]
            for offset in range(block):
                for x in range(len(flags)):
                    steady_row[np.uintp(x * block + offset)] = flags[x]
        levels, keep, b = trust[y], usable[y], fields[MODULATION, y]
        for x in range(columns):
            level = np.int32(1)
            for step in _STEPS:
                level = np.int32(level + (b[x] < step))
            levels[x] = lesser(level, np.int32(most)) * keep[x]
        for x in range(columns):
            keep[x] &= steady_row[x] | (b[x] >= float32(FAINT))
