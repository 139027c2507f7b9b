"""How much of each cell the materials fill."""

from itertools import pairwise

import numpy as np

from fdtd.grid.coefficients.cells import Rasteriser

_RAYS = 4  # through a cell, each way
_COLUMNS = 20_000  # of cells, at a time


def cell_means(rasteriser: Rasteriser, box: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The means (quantities, ni, nj, nk) of `values`, (quantities, materials), over each cell.

    The cells are those in a box of nodes (2, 3). Faces along the axes count exactly.
    """
    lo, hi = box
    means = np.empty((len(values), *(hi - lo)))
    rows = max(_COLUMNS // int(hi[1] - lo[1]), 1)
    for first, last in pairwise([*range(lo[0], hi[0], rows), hi[0]]):
        slab = np.array([first, *lo[1:]]), np.array([last, *hi[1:]])
        means[:, first - lo[0] : last - lo[0]] = _in_block(rasteriser, *slab, values)
    return means


def _in_block(
    rasteriser: Rasteriser, lo: np.ndarray, hi: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Each crossing of a ray along z changes the value from there on."""
    block, scene, tolerance = (
        rasteriser.block(lo, hi),
        rasteriser.scene,
        rasteriser.lattice.tolerance,
    )
    (u, i, share_u), (v, j, share_v) = (
        _strips(block.nodes[axis], scene.levels[axis], 10 * tolerance) for axis in (0, 1)
    )
    rays = block.cast(2, u + 0.61 * tolerance, v + 0.37 * tolerance)
    ray = np.repeat(np.arange(len(rays.crossings)), rays.crossings)
    after = np.append(scene.part_material, 0)[rays.part]
    before = np.where(np.diff(ray, prepend=-1) == 0, np.roll(after, 1), 0)
    ni, nj, nk = block.shape
    height = np.interp(rays.position, block.nodes[2], np.arange(nk + 1))
    height = np.where(abs(height - np.round(height)) < 1e-4, np.round(height), height)
    k, iu, iv = height.astype(int), ray // len(v), ray % len(v)
    cell, size = (i[iu] * nj + j[iv]) * (nk + 2) + k, ni * nj * (nk + 2)
    means = []
    for value in values:
        change = (value[after] - value[before]) * share_u[iu] * share_v[iv]
        steps = np.bincount(cell, change * (1 - height + k), size)
        steps += np.bincount(cell + 1, change * (height - k), size)
        mean = np.cumsum(steps.reshape(ni, nj, nk + 2), axis=2)[:, :, :nk]
        means.append(np.where(mean > 1e-9 * value.max(), mean, 0))  # less is rounding
    return np.array(means)


def _strips(
    lines: np.ndarray, levels: np.ndarray, slack: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For the rays across one axis: where each lies, its cell, and its share of that."""
    count = len(lines) - 1
    limits = np.interp(np.arange(count * _RAYS + 1) / _RAYS, np.arange(count + 1), lines)
    levels = levels[(levels > lines[0]) & (levels < lines[-1])]
    above = np.searchsorted(limits, levels)
    apart = np.minimum(limits[above] - levels, levels - limits[above - 1]) > slack
    limits = np.union1d(limits, levels[apart][: _RAYS * count])  # the largest faces come first
    middle = (limits[:-1] + limits[1:]) / 2
    cell = np.searchsorted(lines, middle) - 1
    return middle, cell, np.diff(limits) / np.diff(lines)[cell]
