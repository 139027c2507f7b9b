"""Keeps every cell stable at the chosen time step.

Share each edge's and each face's energy among the cells around it. Then the highest frequency of
the whole grid is at most the highest of any one cell, which is a 6 x 6 eigenvalue problem. Where
a cell is too fast, its fastest faces get more inductance. A small cut face takes that from its
larger neighbour, which holds nearly the same H, so the wall does not move.
"""

import numpy as np

from fdtd.grid.coefficients.cut_edges import step
from fdtd.grid.coefficients.sharing import rates
from fdtd.machine.compiling import compiled

Axes = tuple[np.ndarray, np.ndarray, np.ndarray]


def limit_rate(sizes: Axes, inverse: np.ndarray, area: np.ndarray, highest: float) -> None:
    """Lower 1/μ in `inverse` until no cell has (ω/c)² above `highest`.

    `inverse` (6, ni, nj, nk) and `area` (3, ni, nj, nk) are those of `Cells`; `highest` is in 1/m².
    `sizes` are those of `Sharing`.
    """
    x, y, z = map(rates, sizes)
    fastest = x.max() + y.max() + z.max()
    if float(inverse[:3].max() * inverse[3:].max()) * fastest <= highest * 1.000001:
        return
    allowed = _allowed(inverse, highest, sizes, (x, y, z))
    if np.array_equal(allowed, inverse[3:]):
        return
    _borrow(inverse, allowed, area, sizes[0][0], sizes[1][0], sizes[2][0])
    inverse[3:] = _allowed(inverse, highest, sizes, (x, y, z))


@compiled
def _allowed(inverse: np.ndarray, highest: float, sizes: Axes, empty: Axes) -> np.ndarray:
    allowed = inverse[3:].copy()
    matrix, work = np.empty((6, 6)), np.empty((6, 6))
    reluctance, scale = np.empty(6), np.empty(6)
    (x, y, z), size = empty, np.empty((3, 3))
    for i in range(len(x) - 1):
        for j in range(len(y) - 1):
            for k in range(len(z) - 1):
                edge = face = np.float32(0)
                for d in range(2):
                    face = max(face, inverse[3, i + d, j, k], inverse[4, i, j + d, k])
                    face = max(face, inverse[5, i, j, k + d])
                    for e in range(2):
                        edge = max(edge, inverse[0, i, j + d, k + e], inverse[1, i + d, j, k + e])
                        edge = max(edge, inverse[2, i + d, j + e, k])
                if edge * face * (x[i] + y[j] + z[k]) <= highest * 1.000001:
                    continue
                at = (i, j, k)
                for n in range(3):
                    size[0, n], size[1, n], size[2, n] = (
                        sizes[0][n, i],
                        sizes[1][n, j],
                        sizes[2][n, k],
                    )
                _cell_matrix(inverse, at, size, matrix, reluctance)
                if _stable(matrix, np.inf, highest, scale, work):
                    continue
                low, high = 0.0, highest
                for _ in range(12):
                    cap = (low + high) / 2
                    low, high = (
                        (cap, high) if _stable(matrix, cap, highest, scale, work) else (low, cap)
                    )
                for f in range(6):
                    if matrix[f, f] > low:
                        p = step(at, f // 2, f & 1)
                        lowered = inverse[3 + f // 2][p] * low / matrix[f, f]
                        allowed[f // 2][p] = min(allowed[f // 2][p], lowered)
    return allowed


@compiled
def _cell_matrix(
    inverse: np.ndarray,
    at: tuple[int, int, int],
    size: np.ndarray,
    matrix: np.ndarray,
    reluctance: np.ndarray,
) -> None:
    """Face 2a + s is normal to axis a, on side s. Its curl is taken about the outward normal.

    `size` holds, for each axis, the cell's width and its shares of its two nodes.
    """
    volume = size[0, 0] * size[1, 0] * size[2, 0]
    for f in range(6):
        a, s = f // 2, f & 1
        reluctance[f] = inverse[3 + a][step(at, a, s)] * size[a, 1 + s] * size[a, 0] / volume
    matrix[:] = 0
    for axis in range(3):
        b, c = (axis + 1) % 3, (axis + 2) % 3
        for sb in range(2):
            for sc in range(2):
                edge = inverse[axis][step(step(at, b, sb), c, sc)]
                elastance = edge * size[axis, 0] / (size[b, 1 + sb] * size[c, 1 + sc])
                f, g = 2 * b + sb, 2 * c + sc
                matrix[f, f] += reluctance[f] * elastance
                matrix[g, g] += reluctance[g] * elastance
                matrix[f, g] = matrix[g, f] = -np.sqrt(reluctance[f] * reluctance[g]) * elastance


@compiled
def _stable(
    matrix: np.ndarray, cap: float, highest: float, scale: np.ndarray, work: np.ndarray
) -> bool:
    """Whether no eigenvalue reaches `highest` once no diagonal entry is above `cap`."""
    for f in range(6):
        scale[f] = np.sqrt(cap / matrix[f, f]) if matrix[f, f] > cap else 1.0
    for f in range(6):  # Cholesky succeeds exactly for a positive definite matrix
        for g in range(f + 1):
            value = (highest if f == g else 0.0) - scale[f] * scale[g] * matrix[f, g]
            for m in range(g):
                value -= work[f, m] * work[g, m]
            if f == g and value <= 0:
                return False
            work[f, g] = np.sqrt(value) if f == g else value / work[g, g]
    return True


@compiled
def _borrow(
    inverse: np.ndarray,
    allowed: np.ndarray,
    area: np.ndarray,
    dx: np.ndarray,
    dy: np.ndarray,
    dz: np.ndarray,
) -> None:
    taken, weights = np.zeros(allowed.shape, np.float32), np.empty(4)
    for axis in range(3):
        for i in range(1, len(dx) - 1):
            for j in range(1, len(dy) - 1):
                for k in range(1, len(dz) - 1):
                    at = (i, j, k)
                    if allowed[axis][at] >= inverse[3 + axis][at] or area[axis][at] >= 1:
                        continue
                    for side in range(4):
                        across, shared = (axis + 1 + side // 2) % 3, (axis + 2 - side // 2) % 3
                        donor = step(at, across, 2 * (side & 1) - 1)
                        spare = allowed[axis][donor] >= inverse[3 + axis][donor]
                        opening = min(inverse[shared][step(at, across, side & 1)], 1)
                        weights[side] = (spare * opening * area[axis][donor]) ** 2
                    total = weights[0] + weights[1] + weights[2] + weights[3]
                    lacking = 1 / allowed[axis][at] - 1 / inverse[3 + axis][at]
                    for side in range(4):
                        if weights[side] > 0:
                            across = (axis + 1 + side // 2) % 3
                            donor = step(at, across, 2 * (side & 1) - 1)
                            own = (dx[i], dy[j], dz[k])[across]
                            other = (dx[donor[0]], dy[donor[1]], dz[donor[2]])[across]
                            taken[axis][donor] += lacking * weights[side] / total * own / other
    flat, flat_allowed, flat_taken = inverse[3:].reshape(-1), allowed.reshape(-1), taken.reshape(-1)
    for n in range(len(flat)):
        flat[n] = flat_allowed[n]
        if flat_taken[n] > 0:
            flat[n] /= max(1 - flat_taken[n] * flat[n], 0.5)
