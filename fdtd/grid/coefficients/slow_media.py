"""Cancels the dispersion that a dielectric adds to that of empty cells."""

import numpy as np

from fdtd.grid.dispersion import MOST, Cancellation
from fdtd.grid.raycast.block import Block
from fdtd.machine.compiling import compiled


def stretch_media(
    block: Block,
    cancellation: Cancellation,
    inverse: np.ndarray,
    relative: np.ndarray,
    free: np.ndarray,
) -> None:
    """Shorten the cells for the waves in them, by the ε and μ that do the same.

    `inverse` and `relative`, the real ε and μ, are (6, ni, nj, nk). `free` (3, ni, nj, nk) masks
    the edges that are not in metal. Along an axis on which the block is a mere cross-section, there
    is no length to change.
    """
    shortening = np.zeros((3, 2, max(block.shape)))
    for axis in range(3):
        if block.seen[0, axis] < block.seen[1, axis]:
            width, before = block.widths[axis], block.lattice.width(axis, block.indices(axis) - 1)
            dual = np.sqrt((width**3 + before**3) / (width + before))
            shortening[axis, :, : len(width)] = cancellation.shortening(np.array([dual, width]))
    # A ground's waves mostly go down, and a stretch across them would change its impedance.
    bulk = [block.lattice.in_bulk(component, block.indices(2)) for component in range(6)]
    kept = [inverse[component][..., here] for component, here in enumerate(bulk)]
    _stretch(inverse, relative, free, shortening, cancellation.longest)
    for component, here in enumerate(bulk):
        inverse[component][..., here] = kept[component]


@compiled
def _stretch(
    inverse: np.ndarray,
    relative: np.ndarray,
    free: np.ndarray,
    shortening: np.ndarray,
    longest: float,
) -> None:
    """`shortening` is (axis, on or between the lines, index)."""
    _, ni, nj, nk = inverse.shape
    squared, count = np.empty(nk, np.float32), np.empty(nk, np.float32)
    for i in range(ni):
        for j in range(nj):
            for component in range(6):
                axis, electric = component % 3, component < 3
                if electric:
                    for k in range(nk):
                        mu = relative[3, i, j, k] + relative[4, i, j, k] + relative[5, i, j, k]
                        squared[k] = relative[axis, i, j, k] * (mu / np.float32(3))
                else:
                    _round_face(relative, free, axis, i, j, squared, count)
                    for k in range(nk):
                        squared[k] *= relative[component, i, j, k]
                x = shortening[0, int((axis == 0) == electric), i]
                y = shortening[1, int((axis == 1) == electric), j]
                z, row = shortening[2, int((axis == 2) == electric)], inverse[component, i, j]
                last_square, last_z, factor = np.float32(1), 0.0, 1.0
                for k in range(nk):
                    if squared[k] != last_square or z[k] != last_z:
                        last_square, last_z, factor = squared[k], z[k], 1.0
                        if last_square != 1:
                            factor = _factor((x, y, last_z), max(last_square, 0), axis, longest)
                    row[k] *= factor


@compiled(inline="always")
def _factor(
    shortening: tuple[float, float, float], squared: float, axis: int, longest: float
) -> float:
    above = below = 1.0
    for other in range(3):
        filled = longest - min(squared * shortening[other], MOST)
        empty = longest - min(shortening[other], MOST)
        above *= filled if other == axis else empty
        below *= empty if other == axis else filled
    return above / below


@compiled
def _round_face(
    relative: np.ndarray,
    free: np.ndarray,
    normal: int,
    i: int,
    j: int,
    mean: np.ndarray,
    count: np.ndarray,
) -> None:
    """The mean ε of the free edges round each face of a row; 1 where there are none."""
    _, ni, nj, nk = free.shape
    for k in range(nk):
        mean[k] = count[k] = 0
    for side in range(4):
        edge, across = (normal + 1 + side // 2) % 3, (normal + 2 - side // 2) % 3
        u, v = (i + side % 2 * (across == 0)) % ni, (j + side % 2 * (across == 1)) % nj
        ahead = side % 2 * (across == 2)
        value, is_free = relative[edge, u, v, ahead:], free[edge, u, v, ahead:]
        for k in range(len(value)):
            mean[k] += value[k] * np.float32(is_free[k])
            count[k] += np.float32(is_free[k])
    for k in range(nk):
        mean[k] = mean[k] / count[k] if count[k] > 0 else np.float32(1)
