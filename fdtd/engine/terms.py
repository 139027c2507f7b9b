"""Turns terms of χ into the per-lane coefficients of their update.

The trapezoidal rule for d0 P + d1 P' + d2 P'' = weight · x, with U = dt P', is

    ΔP = g (x + Δx/2) - a P + m U,    ΔU = 2 (ΔP - U),
    g = weight / D,    a = d0 / D,    m = 2 d2 / (dt² D),    D = d0/2 + d1/dt + 2 d2/dt².

The states Q = P - g x/2 and V = U - g x advance from the old x alone:

    first order     ΔQ = g (1 - a/2) x - a Q
    second order    ΔV/2 = g (m - a/2) x - a Q - (1 - m) V,    ΔQ = V + ΔV/2 + g x

and the unknown follows from (1 + Σ g/2) Δx = c curl - Σ ΔQ. The factor on the left is divided
into c and into every g. A conductivity has a = m = 0 and needs no state. All are increments, with
no coefficient close to 1, so that single precision holds when ω dt is small.
"""

import numpy as np

from fdtd.engine.records import CHUNK, ELECTRIC, LANES, LOSSY_ROW, starts_of
from fdtd.machine.compiling import compiled


def conducting_rows(
    half: np.ndarray, offset: np.ndarray, poles: np.ndarray, field_size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The rows of e that have only conductivities, from their vectors' ascending places (n,).

    Gives the mask (n,) of their vectors and their LOSSY_ROW records. Laid end to end, each row's
    chunks from its first loss to its last hold those vectors at the indices that come third, and
    start at those (rows + 1,) that come last.
    """
    field = offset < field_size
    has_poles = np.bincount(half, field & poles.any(axis=1)) > 0
    chosen = field & (half % 2 == ELECTRIC) & ~has_poles[half]
    half, (chunk, within) = half[chosen], np.divmod(offset[chosen], CHUNK)
    begins, ends = np.diff(half, prepend=-1) != 0, np.diff(half, append=-1) != 0
    rows, first, row = np.zeros(begins.sum(), LOSSY_ROW), chunk[begins], np.cumsum(begins) - 1
    rows["half"], rows["lossy_from"] = half[begins], first * CHUNK
    rows["lossy_to"] = (chunk[ends] + 1) * CHUNK
    starts = starts_of(3 * (chunk[ends] + 1 - first))
    return chosen, rows, starts[row] + 3 * (chunk - first[row]) + within // LANES, starts


@compiled
def pack_terms(
    places: np.ndarray, vector_count: int, values: np.ndarray, dt: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """From each term's place, vector · LANES + lane, and (4, terms) of weight, d0, d1 and d2.

    Gives, for the vectors that have terms: their numbers, their counts of first- and second-order
    poles, the inertia 1 + Σ g/2 of each lane, and their coefficients' starts and values.
    """
    used = np.zeros(vector_count, np.bool_)
    for place in places:
        used[place // LANES] = True
    vectors, numbers, count = np.empty(vector_count, np.int64), np.empty(vector_count, np.int64), 0
    for vector in range(vector_count):
        vectors[count], numbers[vector] = vector, count
        count += used[vector]

    inertia = np.ones((count, LANES))
    seen = np.zeros((count, LANES, 2), np.int16)
    poles = np.zeros((count, 2), np.int64)
    slots = np.zeros(len(places), np.int16)
    for n, place in enumerate(places):
        v, lane = numbers[place // LANES], place % LANES
        weight, d0, d1, d2 = values[0, n], values[1, n], values[2, n], values[3, n]
        inertia[v, lane] += weight / (d0 + 2 * d1 / dt + 4 * d2 / dt**2)
        if d2 != 0 or (d0 != 0 and d1 != 0):
            order = int(d2 != 0)
            slots[n] = seen[v, lane, order]
            seen[v, lane, order] += 1
            poles[v, order] = max(poles[v, order], seen[v, lane, order])

    starts = np.zeros(count + 1, np.int64)
    for v in range(count):
        starts[v + 1] = starts[v] + LANES * (1 + 2 * poles[v, 0] + 4 * poles[v, 1])
    table = np.zeros(starts[count])
    for n, place in enumerate(places):
        v, lane = numbers[place // LANES], place % LANES
        weight, d0, d1, d2 = values[0, n], values[1, n], values[2, n], values[3, n]
        denominator = d0 / 2 + d1 / dt + 2 * d2 / dt**2
        g, a = weight / denominator / inertia[v, lane], d0 / denominator
        at = starts[v] + lane
        if d2 != 0:
            at += LANES * (1 + 2 * poles[v, 0] + 4 * slots[n])
            one_minus_m = (d0 / 2 + d1 / dt) / denominator
            table[at], table[at + LANES] = g * (1 - one_minus_m - a / 2), a
            table[at + 2 * LANES], table[at + 3 * LANES] = one_minus_m, g
        elif d0 == 0:
            table[at] += g
        elif d1 != 0:  # a term with d0 alone is all inertia
            at += LANES * (1 + 2 * slots[n])
            table[at], table[at + LANES] = g * (1 - a / 2), a
    return vectors[:count], poles, inertia, starts, table
