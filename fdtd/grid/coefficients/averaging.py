"""Sub-cell averaging of dielectrics: in series along an edge, in parallel across it."""

import numpy as np

from fdtd.grid.lattice import others, staggered
from fdtd.grid.raycast.block import Block
from fdtd.grid.raycast.rays import Rays
from fdtd.machine.compiling import compiled

GRAZING = 1e-3  # of a cell
_WHOLE = 2.0**52  # shares are summed as integers, so that the order of the sum cannot matter


def average(
    block: Block,
    component: int,
    value: np.ndarray,
    tracked: list[int],
    rays_per_half: int,
    piece: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The effective ε (components 0-2) or μ (3-5), from its `value` in each material.

    It is 0 for an element that lies wholly in metal.

    The second array, (tracked, ni, nj, nk), is its derivative by the value in each tracked
    material, which says how much of that material's loss and dispersion an element has.
    Given `piece`, the start and stop of each edge's free part, only that part itself is sampled.
    `value` is (materials,) and the first array (ni, nj, nk), both relative. `piece` is (2, ni, nj,
    nk), in fractions of an edge.
    """
    lattice, scene, axis = block.lattice, block.scene, component % 3
    b, c = others(axis)
    (u, share_u), (v, share_v) = (
        _samples(block, other, staggered(component, other), rays_per_half, piece is not None)
        for other in (b, c)
    )
    index = np.arange(block.lo[axis], block.hi[axis] + 1)
    ends = lattice.node(axis, index) if component < 3 else lattice.dual_line(axis, index - 1)
    rays = block.cast(axis, u + 0.61 * lattice.tolerance, v + 0.37 * lattice.tolerance, ends[-1])
    slot = np.full(len(value), -1)
    slot[tracked] = np.arange(len(tracked))
    turned = (len(share_u), len(share_v), len(ends) - 1)
    mean, part = np.ones(turned, np.float32), np.zeros((len(tracked), *turned), np.float32)
    material = np.append(scene.part_material, 0)[rays.part]
    inverse = np.where(scene.is_metal, 0, 1 / value)
    limits = np.zeros((0, 0, 0, 0)) if piece is None else piece.transpose(0, b + 1, c + 1, axis + 1)
    limits = np.ascontiguousarray(limits, float)
    _average(rays, material, inverse, slot, ends, limits, share_u, share_v, mean, part)
    back = np.argsort([b, c, axis])
    return np.ascontiguousarray(mean.transpose(back)), part.transpose(0, *(back + 1))


def _samples(
    block: Block, axis: int, between_lines: bool, per_half: int, grazing: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Where the rays cross this axis, and each one's share of its element: (elements, rays)."""
    index = block.indices(axis)
    half = block.lattice.width(axis, index) / 2
    reaches = (half, half) if between_lines else block.lattice.reaches(axis, index)
    below, above = (each[:, None] for each in reaches)
    middle = (block.lattice.centre if between_lines else block.lattice.node)(axis, index)[:, None]
    fraction = np.arange(per_half + 1) / per_half
    limits = np.hstack([middle - below * fraction[::-1], middle + above * fraction[1:]])
    if not grazing and per_half > 1:
        limits = _fitted(limits, block.scene.levels[axis])
    position = (limits[:, :-1] + limits[:, 1:]) / 2
    position = middle + (position - middle) * GRAZING if grazing else position
    return position.ravel(), np.diff(limits) / (below + above)


def _fitted(limits: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Move the limits between an element's rays onto the flat faces within it, largest first.

    Then layers far thinner than a cell count with their true thickness.
    """
    limits, taken = limits.copy(), np.zeros(limits.shape, bool)
    taken[:, [0, -1]] = True
    slack = GRAZING * (limits[:, -1] - limits[:, 0]) / 10
    for level in levels[(levels > limits[0, 0]) & (levels < limits[-1, -1])]:
        for n in np.flatnonzero((limits[:, 0] < level) & (level < limits[:, -1])):
            distance = abs(limits[n] - level)
            if not taken[n].all() and distance[taken[n]].min() > slack[n]:
                nearest = np.argmin(np.where(taken[n], np.inf, distance))
                limits[n, nearest], taken[n, nearest] = level, True
    return np.sort(limits, axis=1)


@compiled
def _average(
    rays: Rays,
    material: np.ndarray,
    inverse: np.ndarray,
    slot: np.ndarray,
    ends: np.ndarray,
    limits: np.ndarray,
    share_u: np.ndarray,
    share_v: np.ndarray,
    mean: np.ndarray,
    part: np.ndarray,
) -> None:
    """A ray costs as much as its crossings: between them it only opens and closes a run."""
    (nu, nv, n), first, count, position = mean.shape, rays.first, rays.crossings, rays.position
    per, tracked, media = share_u.shape[1], len(part), len(inverse)
    # Sums are of the weight, the weighted value, and its derivative by each tracked material.
    cut, whole, within = np.zeros((n, 2 + tracked)), np.zeros(2 + tracked), np.zeros(tracked)
    change, running = np.zeros((n + 1, media), np.int64), np.zeros(media, np.int64)
    changed = np.zeros(n + 1, np.bool_)
    for i in range(nu):
        for j in range(nv):
            crossed = False
            for a in range(per):
                for b in range(per):
                    crossed |= count[((i * per + a) * nv + j) * per + b] > 0
            if not crossed:
                continue
            for a in range(per):
                for b in range(per):
                    ray, share = ((i * per + a) * nv + j) * per + b, share_u[i, a] * share_v[j, b]
                    hit, stop, medium, k = first[ray], first[ray] + count[ray], 0, 0
                    while hit < stop and position[hit] <= ends[0]:
                        medium, hit = material[hit], hit + 1
                    while k < n:
                        if not len(limits):
                            reached = _holding(ends, position[hit]) if hit < stop else n
                            change[k, medium] += int(share * _WHOLE)
                            change[reached, medium] -= int(share * _WHOLE)
                            changed[k] = changed[reached] = True
                            k = reached
                            if k == n:
                                break
                        lo, end, width = ends[k], ends[k + 1], ends[k + 1] - ends[k]
                        if len(limits):
                            end = lo + limits[1, i, j, k] * width
                            lo += limits[0, i, j, k] * width
                        free = series = 0.0
                        while True:
                            inside = hit < stop and position[hit] < ends[k + 1]
                            hi = min(position[hit], end) if inside else end
                            if hi > lo and inverse[medium] > 0:  # metal takes no part in the mean
                                free += hi - lo
                                series += (hi - lo) * inverse[medium]
                                if slot[medium] >= 0:
                                    within[slot[medium]] += (hi - lo) * inverse[medium] ** 2
                            if not inside:
                                break
                            lo, medium, hit = max(lo, hi), material[hit], hit + 1
                        if free > 0:
                            value, weight = free / series, share / width
                            cut[k, 0] += weight * free
                            cut[k, 1] += weight * free * value
                            for m in range(tracked):
                                cut[k, 2 + m] += weight * within[m] * value**2
                                within[m] = 0
                        k += 1
            changed[0] = True
            for k in range(n + 1):
                if changed[k]:
                    changed[k] = False
                    for m in range(2 + tracked):
                        whole[m] = 0
                    for medium in range(media):
                        running[medium] += change[k, medium]
                        change[k, medium] = 0
                        if running[medium] and inverse[medium] > 0:
                            whole[0] += running[medium] / _WHOLE
                            whole[1] += running[medium] / _WHOLE / inverse[medium]
                            if slot[medium] >= 0:
                                whole[2 + slot[medium]] = running[medium] / _WHOLE
                if k < n:
                    weight = max(whole[0] + cut[k, 0], 1e-300)
                    mean[i, j, k] = (whole[1] + cut[k, 1]) / weight
                    cut[k, 0] = cut[k, 1] = 0
                    for m in range(tracked):
                        part[m, i, j, k] = (whole[2 + m] + cut[k, 2 + m]) / weight
                        cut[k, 2 + m] = 0


@compiled(inline="always")
def _holding(ends: np.ndarray, position: float) -> int:
    """The element that holds a position at or above the first end; their number if none does."""
    k, span = 0, len(ends)
    while span > 1:
        half = span // 2
        k += half * (ends[k + half] <= position)
        span -= half
    return k
