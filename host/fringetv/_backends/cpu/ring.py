"""Where things lie in the ring of rows that the iteration works in."""

COLUMNS = 400  # a tile's largest width: half of a 640×480 frame, with the halos of 20 iterations
STRIDE = COLUMNS + 16  # from one plane to the next, with room for the neighbour beyond the last column

# A row of the ring: φ, a and b; their duals along x, and along y; ω, g and m.
DUAL_X, DUAL_Y, OMEGA, G, M, ROW = (planes * STRIDE for planes in (3, 6, 9, 10, 11, 12))
A, B = STRIDE, 2 * STRIDE
# After a network's start ω is zero and a and b are held, so these take planes that are free then.
FACTOR, SLOPE_X, SLOPE_Y = OMEGA, DUAL_X + B, DUAL_Y + B
# What an iteration carries down from the row above, for each field: the flux, the first sweep's δ, and its share.
DELTA, SHARE, CARRIED = (planes * STRIDE for planes in (3, 6, 9))


def work_floats(depth: int) -> int:
    return (2 * depth + 2) * ROW + depth * CARRIED
