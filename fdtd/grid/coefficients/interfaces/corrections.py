"""From the plane's tables to the edges and faces near each slanted dielectric surface."""

from typing import NamedTuple

import numpy as np

from fdtd.grid.coefficients.interfaces.plane import REACH, STEEPEST, plane_tables, zone
from fdtd.grid.lattice import staggered
from fdtd.grid.raycast.block import Block
from fdtd.grid.raycast.scene import ALIGNED, SOLID, Scene
from fdtd.machine.compiling import compiled

_NEAR = 1.7  # cells from a surface within which an element may change
_BESIDE = 0.3  # cells by which its foot may miss a triangle
_FURTHEST = 3  # cells to where the media on both sides are read
_LEAST_CONTRAST = 1.05
# Of the contrast: an average that is so far from a plane's shows a corner or a third medium.
_TRUSTED, _UNTRUSTED = 0.15, 0.3
_ASPECT_STEP, _CONTRAST_STEP = 0.2, 0.05  # of the logarithms, between tables
_ASPECTS = 128  # steps that a key tells apart
_AXIS_KEYS = _ASPECTS * (STEEPEST + 1)
_MOST_KNOWN = 20_000
_known: dict[int, np.ndarray] = {}


class Surfaces(NamedTuple):
    """Triangles that do not lie in a coordinate plane."""

    corners: np.ndarray  # (n, 3, 3) metres
    normal: np.ndarray  # (n, 3)
    metal: np.ndarray  # (n,) mask


class Correction(NamedTuple):
    """Of the elements near a surface. Arrays are (n,)."""

    at: tuple[np.ndarray, np.ndarray, np.ndarray]  # their indices
    value: np.ndarray  # the corrected ε or μ
    gain: np.ndarray  # the part of the element that is given to the denser medium
    between: np.ndarray  # a value that lies between those of the two media

    def share_out(self, parts: np.ndarray, values: np.ndarray) -> None:
        """Move the `gain` between the `parts` (media, ni, nj, nk) of media with these `values`.

        A medium's loss must go where its ε goes. Otherwise an edge that is made air would keep the
        loss tangent of the tissue beside it, in the far stronger field outside.
        """
        own, denser = parts[:, *self.at], values[:, None] > self.between
        alike = np.where(denser, np.sum(own * denser, axis=0), np.sum(own * ~denser, axis=0))
        change = np.where(denser, self.gain, -self.gain) * own / np.maximum(alike, 1e-30)
        parts[:, *self.at] = np.maximum(own + change, 0)


def slanted_surfaces(scene: Scene) -> Surfaces | None:
    """None if no dielectric has any."""
    metal, solid = scene.part_is_metal[scene.part], scene.part_kind[scene.part] == SOLID
    chosen = (abs(scene.normal).max(axis=1, initial=0) < ALIGNED) & (metal | solid)
    if not np.any(chosen & ~metal):
        return None
    return Surfaces(scene.triangles[chosen], scene.normal[chosen], metal[chosen])


def interface_correction(
    block: Block, surfaces: Surfaces, component: int, mean: np.ndarray
) -> Correction:
    """`mean` (ni, nj, nk) is the averaged value, and 0 in metal."""
    lattice, places, sizes = block.lattice, [], []
    for axis in range(3):
        index = block.indices(axis)
        places.append(np.clip(lattice.position(component, axis, index), *block.seen[:, axis]))
        sizes.append(
            (lattice.width if staggered(component, axis) else lattice.dual_width)(axis, index)
        )
    nearest = _nearest(surfaces, *places, *sizes)
    near = np.flatnonzero(nearest >= 0)
    grid = (places[0], places[1], places[2]), (sizes[0], sizes[1], sizes[2])
    index, keys, slot, (distance, low, high) = _planes(
        surfaces, near, nearest, mean, *grid, component % 3
    )
    distinct, which = np.unique(keys, return_inverse=True)
    tables = _tables(distinct)
    entry, part = np.divmod(2 * (distance + REACH), 1)
    first, second = (tables[which, :, slot, entry.astype(int) + n].T for n in (0, 1))
    predicted, factor = first + part * (second - first)
    own = mean[*index]
    misfit = abs(own - low * predicted) / (high - low)
    trust = np.clip((_UNTRUSTED - misfit) / (_UNTRUSTED - _TRUSTED), 0, 1)
    i, j, k = index
    added = np.maximum(own - low, 0) * trust * (factor - 1)
    return Correction((i, j, k), own + added, added / (high - low), np.sqrt(low * high))


def _tables(keys: np.ndarray) -> np.ndarray:
    """`plane_tables`, for distinct keys (n,) from `_planes`."""
    found = {key: _known.get(key) for key in keys.tolist()}
    new = np.array([key for key, table in found.items() if table is None], np.int64)
    rise, aspect = np.divmod(new[:, None] // _AXIS_KEYS ** np.arange(3) % _AXIS_KEYS, _ASPECTS)
    widths = np.exp(_ASPECT_STEP * (aspect + 1 - _ASPECTS))
    tables = plane_tables(rise, widths, np.exp(_CONTRAST_STEP * (new // _AXIS_KEYS**3)))
    made = dict(zip(new.tolist(), tables.astype(np.float32), strict=True))
    if len(_known) > _MOST_KNOWN:
        _known.clear()
    _known.update(made)
    return np.array(list((found | made).values())).reshape(-1, *tables.shape[1:])


@compiled
def _planes(
    surfaces: Surfaces,
    near: np.ndarray,
    nearest: np.ndarray,
    mean: np.ndarray,
    places: tuple[np.ndarray, np.ndarray, np.ndarray],
    sizes: tuple[np.ndarray, np.ndarray, np.ndarray],
    axis: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Of the elements `near`, by flat index, those that lie in the zone of a plane.

    Each gets its index (3, n), the key of its tables and its axis in them, and (3, n) its distance
    and the lower and higher medium. The axes are sorted, so that one table serves many slopes.
    """
    index, values = np.empty((3, len(near)), np.int64), np.empty((3, len(near)))
    keys, slots = np.empty(len(near), np.int64), np.empty(len(near), np.int64)
    codes, normal, corners, n = np.empty(3, np.int64), surfaces.normal, surfaces.corners, 0
    (x, y, z), (dx, dy, dz), (_, nj, nk) = places, sizes, mean.shape
    for flat in near:
        i, j, k = at = flat // (nj * nk), flat // nk % nj, flat % nk
        t, point, width = nearest[at], (x[i], y[j], z[k]), (dx[i], dy[j], dz[k])
        u, v, w = normal[t, 0] * dx[i], normal[t, 1] * dy[j], normal[t, 2] * dz[k]
        unit, distance = max(abs(u), abs(v), abs(w)) / STEEPEST, 0.0
        for a in range(3):
            distance += (point[a] - corners[t, 0, a]) * normal[t, a]
        u, v, w, distance = u / unit, v / unit, w / unit, distance / unit
        rise = np.rint(abs(u)), np.rint(abs(v)), np.rint(abs(w))
        if not (mean[at] > 0 and abs(distance) < zone(rise[0], rise[1], rise[2])):
            continue
        below = _pure(mean, at, (-u, -v, -w), -distance)
        above = _pure(mean, at, (u, v, w), distance)
        low, high = min(below, above), max(below, above)
        if not (low > 0 and high > _LEAST_CONTRAST * low):
            continue
        widest = max(width[0], width[1], width[2])
        for a in range(3):
            narrow = rise[a] > 0 and width[a] < 0.99 * widest
            aspect = np.rint(np.log(width[a] / widest) / _ASPECT_STEP) if narrow else 0.0
            codes[a] = _ASPECTS * rise[a] + max(aspect + _ASPECTS - 1, 0)
        keys[n] = int(np.rint(np.log(high / low) / _CONTRAST_STEP)) * _AXIS_KEYS**3
        for a in range(3):
            rank = 0
            for b in range(3):
                rank += codes[b] > codes[a] or (codes[b] == codes[a] and b < a)
            keys[n] += codes[a] * _AXIS_KEYS**rank
            index[a, n] = at[a]
            if a == axis:
                slots[n] = rank
        values[0, n], values[1, n], values[2, n] = (
            (distance if below > above else -distance),
            low,
            high,
        )
        n += 1
    return index[:, :n], keys[:n], slots[:n], values[:, :n]


@compiled(_nrt=False)
def _pure(
    mean: np.ndarray, at: tuple[int, int, int], climb: tuple[float, float, float], distance: float
) -> float:
    """The value at the first element, up the slope, that the surface does not cut; 0 if none."""
    (u, v, w), (ni, nj, nk) = climb, mean.shape
    for cells in range(_FURTHEST + 1):
        i = int(np.rint(cells * u / STEEPEST))
        j = int(np.rint(cells * v / STEEPEST))
        k = int(np.rint(cells * w / STEEPEST))
        if distance + (i * u + j * v + k * w) >= 0.55 * (abs(u) + abs(v) + abs(w)):
            i, j, k = max(at[0] + i, 0), max(at[1] + j, 0), max(at[2] + k, 0)
            return float(mean[min(i, ni - 1), min(j, nj - 1), min(k, nk - 1)])
    return 0.0


@compiled
def _nearest(
    surfaces: Surfaces,
    x: np.ndarray,
    y: np.ndarray,
    z: np.ndarray,
    dx: np.ndarray,
    dy: np.ndarray,
    dz: np.ndarray,
) -> np.ndarray:
    """The nearest triangle that each point lies over; negative if none, or if metal is near."""
    found = np.full((len(x), len(y), len(z)), -1, np.int32)
    least = np.full(found.shape, np.inf, np.float32)
    inward, lo, hi = np.empty((3, 4)), np.empty(3, np.int64), np.empty(3, np.int64)
    every, reach = surfaces.corners, np.empty((3, 2, max(len(x), len(y), len(z))))
    for a, (places, sizes) in enumerate(((x, dx), (y, dy), (z, dz))):
        # How high the points up to each one reach, and how low those from it on: both ascend.
        highest, lowest = -np.inf, np.inf
        for i in range(len(places)):
            highest = reach[a, 1, i] = max(highest, places[i] + _NEAR * sizes[i])
            lowest = reach[a, 0, len(places) - 1 - i] = min(
                lowest, places[-1 - i] - _NEAR * sizes[-1 - i]
            )
    for n in range(len(surfaces.metal)):
        missed = False
        for a in range(3):
            first = min(every[n, 0, a], every[n, 1, a], every[n, 2, a])
            last = max(every[n, 0, a], every[n, 1, a], every[n, 2, a])
            count = found.shape[a]
            missed = reach[a, 1, count - 1] <= first or reach[a, 0, 0] >= last
            if missed:
                break
            lo[a] = np.searchsorted(reach[a, 1, :count], first)
            hi[a] = np.searchsorted(reach[a, 0, :count], last)
        if missed:
            continue
        corners, normal = every[n], surfaces.normal[n]
        _sides(corners, normal, inward)
        level = normal[0] * corners[0, 0] + normal[1] * corners[0, 1] + normal[2] * corners[0, 2]
        for i in range(lo[0], hi[0]):
            for j in range(lo[1], hi[1]):
                for k in range(lo[2], hi[2]):
                    height = abs(normal[0] * x[i] + normal[1] * y[j] + normal[2] * z[k] - level)
                    squared = (normal[0] * dx[i]) ** 2 + (normal[1] * dy[j]) ** 2
                    squared += (normal[2] * dz[k]) ** 2
                    if height**2 > _NEAR**2 * squared or found[i, j, k] == -2:
                        continue
                    beside = 0.0
                    for s in range(3):
                        depth = inward[s, 0] * x[i] + inward[s, 1] * y[j] + inward[s, 2] * z[k]
                        beside = max(beside, inward[s, 3] - depth)
                    if beside**2 > _BESIDE**2 * squared:
                        continue
                    if surfaces.metal[n]:
                        found[i, j, k] = -2
                    elif height + beside < least[i, j, k]:
                        found[i, j, k], least[i, j, k] = n, height + beside
    return found


@compiled(_nrt=False)
def _sides(corners: np.ndarray, normal: np.ndarray, inward: np.ndarray) -> None:
    """For each side of a triangle, the unit vector into it, and that vector's value on the side."""
    for s in range(3):
        start, end = corners[s], corners[(s + 1) % 3]
        for a in range(3):
            b, c = (a + 1) % 3, (a + 2) % 3
            inward[s, a] = normal[b] * (end[c] - start[c]) - normal[c] * (end[b] - start[b])
        size = np.sqrt(inward[s, 0] ** 2 + inward[s, 1] ** 2 + inward[s, 2] ** 2)
        inward[s, 3] = 0.0
        for a in range(3):
            inward[s, a] /= size
            inward[s, 3] += inward[s, a] * start[a]
