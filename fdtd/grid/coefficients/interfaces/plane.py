"""The static field of a slanted plane between two dielectrics, as the grid has it.

The potential depends only on a node's distance from the plane. A cell along axis a climbs
`rise[a]` units of that distance, so the whole grid is one banded chain. The denser medium, of ε =
`contrast`, lies at negative distances, and the other has ε = 1. Tables are over the distance of an
edge's middle, in half units from -REACH to REACH.
"""

from typing import NamedTuple

import numpy as np

from fdtd.machine.compiling import compiled

STEEPEST = 16  # units that the axis nearest to the normal climbs in a cell
REACH = 4 * STEEPEST
_DISTANCE = np.arange(-2 * REACH, 2 * REACH + 1) / 2
_RAYS = 12  # across an edge, each way
_ACROSS = (np.arange(_RAYS) + 0.5) / _RAYS - 0.5
_DEPTH = 0.75  # of the steepest cell: how far the change reaches beyond the cut edges
_LAYER = 0.4  # of that cell: the depth over which what is taken off the surface is put back
_NEARLY_FLAT = 0.3  # of it: where the other axes climb less, edges across it stay in series
_ITERATIONS = 6
_LONGEST_STEP, _MOST_CHANGE = 0.5, 1.5  # of a logarithm
_CLOSE = 2e-3  # cells by which the surface may seem to have moved
# Of the three fields; the last is that across the plane with itself.
_PAIRS = np.array(np.tril_indices(3))


@compiled
def zone(a: float, b: float, c: float) -> float:
    """How far from the plane an edge may change, for the three rises."""
    return (a + b + c) / 2 + _DEPTH * max(a, b, c)


def plane_tables(rise: np.ndarray, widths: np.ndarray, contrast: np.ndarray) -> np.ndarray:
    """(n, 2, 3, 4 REACH + 1): for each plane and axis the averaged ε, and the factor on its ε - 1.

    `rise` (n, 3) descends along its rows; `widths` is (n, 3) and `contrast` (n,).
    """
    tables = np.empty((len(rise), 2, 3, len(_DISTANCE)))
    order = np.lexsort((*rise.T, contrast))  # so that those with one average follow each other
    _fill_tables(order, np.ascontiguousarray(rise), np.ascontiguousarray(widths), contrast, tables)
    return tables


@compiled
def _fill_tables(
    order: np.ndarray, rises: np.ndarray, widths: np.ndarray, contrasts: np.ndarray, out: np.ndarray
) -> None:
    last = -1
    for n in order:
        rise, contrast = rises[n], contrasts[n]
        known = last >= 0 and contrast == contrasts[last] and np.all(rise == rises[last])
        averaged = out[last, 0] if known else _averaged(rise, contrast)
        excess = _excess(_plane(rise, widths[n], contrast), contrast, averaged)
        for a in range(3):
            for m in range(len(_DISTANCE)):
                out[n, 0, a, m] = averaged[a, m]
                out[n, 1, a, m] = excess[a, m] / max(averaged[a, m] - 1, 1e-9)
        last = n


class _Plane(NamedTuple):
    """With two fields along it and one across it. Tables are (3 axes, entries)."""

    rise: np.ndarray
    widths: np.ndarray
    exact: np.ndarray  # (3 fields, 3 axes, entries) of E, scaled to like energies
    edges: np.ndarray  # a table of the entries on which edges lie
    energy: np.ndarray  # (6,) the true matrix, by `_PAIRS`


@compiled
def _plane(rise: np.ndarray, widths: np.ndarray, contrast: float) -> _Plane:
    x, y, z = rise[0] / widths[0], rise[1] / widths[1], rise[2] / widths[2]
    size = np.sqrt(x * x + y * y + z * z)
    x, y, z = x / size, y / size, z / size
    unit = 1 / np.sqrt((1 - z * z) * contrast)
    outside = np.array(
        ((-x * z * unit, -y * z * unit, (1 - z * z) * unit), (y * unit, -x * unit, 0.0), (x, y, z))
    )
    inside = outside.copy()
    inside[2] /= contrast
    exact, edges = np.empty((3, 3, len(_DISTANCE))), np.zeros((3, len(_DISTANCE)), np.bool_)
    energy = np.zeros(6)
    for a in range(3):
        step = max(rise[a], 1)
        for n, distance in enumerate(_DISTANCE):
            dense = min(max(0.5 - distance / step, 0), 1)
            for m in range(3):
                exact[m, a, n] = dense * inside[m, a] + (1 - dense) * outside[m, a]
            edges[a, n] = rise[a] > 0 and (n - step) % 2 == 0 and abs(distance) <= REACH - step / 2
            dense = min(max(0.5 - distance, 0), 1)
            for pair in range(6 if edges[a, n] else 0):
                i, j = _PAIRS[0, pair], _PAIRS[1, pair]
                energy[pair] += dense * contrast * inside[i, a] * inside[j, a]
                energy[pair] += (1 - dense) * outside[i, a] * outside[j, a]
    return _Plane(rise, widths, exact, edges, energy)


@compiled
def _excess(plane: _Plane, contrast: float, averaged: np.ndarray) -> np.ndarray:
    """The table of ε - 1.

    The mean of ε over each dual face is exact for a field along the plane, edge by edge and for any
    profile of ε. So the profile is drawn back until a field across the plane is right too. Gauss
    and Newton's method then takes away what is left.
    """
    rise, depth = plane.rise, STEEPEST / 2
    for halving in range(2, 7):
        error, _ = _errors(plane, _drawn_back(rise, contrast, averaged, depth))
        depth += np.sign(error[-1]) * STEEPEST / 2**halving
    start = _drawn_back(rise, contrast, averaged, depth)
    change, excess, best, least = np.zeros_like(start), start, start, np.inf
    reach = zone(float(rise[0]), float(rise[1]), float(rise[2]))
    for _ in range(_ITERATIONS):
        error, field = _errors(plane, excess)
        size = np.abs(error).max()
        if size < least:
            best, least = excess, size
        if size < _CLOSE * STEEPEST:
            break
        step = _newton_step(plane.edges, excess, field, error, reach)
        scale, excess = 1 / max(1, np.abs(step).max() / _LONGEST_STEP), start.copy()
        for a in range(3):
            for n in range(1, len(_DISTANCE) - 1):
                # Edges lie on every second entry.
                own = change[a, n] + scale * (step[a, n] + (step[a, n - 1] + step[a, n + 1]) / 2)
                if own != 0:
                    change[a, n] = min(max(own, -_MOST_CHANGE), _MOST_CHANGE)
                    excess[a, n] *= np.exp(change[a, n])
    return best


@compiled
def _errors(plane: _Plane, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The error (6,) of the energy's matrix, and the grid's three fields."""
    field, error = plane.exact.copy(), -plane.energy
    _relax(plane.rise, plane.widths, excess, field)
    for a in range(3):
        for n in range(len(_DISTANCE)):
            for pair in range(6 if plane.edges[a, n] else 0):
                product = field[_PAIRS[0, pair], a, n] * field[_PAIRS[1, pair], a, n]
                error[pair] += (1 + excess[a, n]) * product
    return error, field


@compiled
def _newton_step(
    edges: np.ndarray, excess: np.ndarray, field: np.ndarray, error: np.ndarray, reach: float
) -> np.ndarray:
    """The least change of the logarithms of `excess`, within `reach`, that cancels the error."""
    weighted, slope = np.zeros((3, len(_DISTANCE), 6)), np.empty(6)
    system, trace = np.zeros((6, 7)), 0.0
    for a in range(3):
        for n, distance in enumerate(_DISTANCE):
            if edges[a, n] and abs(distance) < reach:
                window = np.cos(np.pi / 2 * distance / reach) ** 2
                for p in range(6):
                    slope[p] = excess[a, n] * field[_PAIRS[0, p], a, n] * field[_PAIRS[1, p], a, n]
                    weighted[a, n, p] = slope[p] * window
                    trace += slope[p] ** 2 * window
                for p in range(6):
                    for q in range(6):
                        system[p, q] += slope[p] * weighted[a, n, q]
    for p in range(6):
        system[p, p] += 1e-6 * trace + 1e-30
        system[p, 6] = error[p]
    for p in range(6):  # Gauss and Jordan's elimination; the matrix is positive definite
        for q in range(6):
            ratio = system[q, p] / system[p, p] * (q != p)
            for r in range(p, 7):
                system[q, r] -= ratio * system[p, r]
    step = np.zeros_like(excess)
    for p in range(6):
        multiplier = system[p, 6] / system[p, p]
        for a in range(3):
            for n in range(len(_DISTANCE)):
                step[a, n] -= multiplier * weighted[a, n, p]
    return step


@compiled
def _drawn_back(
    rise: np.ndarray, contrast: float, averaged: np.ndarray, depth: float
) -> np.ndarray:
    """ε - 1, as the mean over each dual face, with the medium's outer `depth` moved inward."""
    excess, layer = np.empty(averaged.shape), _LAYER * STEEPEST
    for a in range(3):
        b, c = rise[(a + 2) % 3], rise[(a + 1) % 3]
        share = min((b + c) / (_NEARLY_FLAT * STEEPEST), 1.0) * (rise[a] > 0)
        for n in range(averaged.shape[1]):
            outer = _beneath(_DISTANCE[n] + depth, b, c)
            inner = _beneath(_DISTANCE[n] + depth + layer, b, c)
            mean = 1 + (contrast - 1) * (outer + (outer - inner) * depth / layer)
            if share < 1 and mean != averaged[a, n]:
                mean = mean**share * averaged[a, n] ** (1 - share)
            excess[a, n] = mean - 1
    return excess


@compiled
def _beneath(distance: float, b: float, c: float) -> float:
    """The part of a face that is under the plane, from its middle's distance and its rises."""
    b, c, area = max(b, 0.5), max(c, 0.5), 0.0
    if abs(distance) >= (b + c) / 2:
        return 1.0 if distance < 0 else 0.0
    for u in (-0.5, 0.5):
        for v in (-0.5, 0.5):
            area += 2 * u * v * max(u * b + v * c - distance, 0) ** 2
    return min(max(area / (b * c), 0.0), 1.0)


@compiled
def _averaged(rise: np.ndarray, contrast: float) -> np.ndarray:
    """In series along an edge, and in parallel across it."""
    averaged = np.zeros((3, 4 * REACH + 1))
    for axis in range(3):
        along, b, c = max(rise[axis], 0.5), rise[(axis + 1) % 3], rise[(axis + 2) % 3]
        for n in range(averaged.shape[1]):
            distance = (n - 2 * REACH) / 2
            if abs(distance) > (along + b + c) / 2:
                averaged[axis, n] = contrast if distance < 0 else 1.0
                continue
            total, slope, drop = 0.0, 1 / along, 1 - 1 / contrast
            for u in _ACROSS:
                for v in _ACROSS:
                    dense = min(max(0.5 - (distance + b * u + c * v) * slope, 0.0), 1.0)
                    total += 1 / (1 - dense * drop)
            averaged[axis, n] = max(total / _RAYS**2, 1.0)
    return averaged


@compiled
def _relax(rise: np.ndarray, widths: np.ndarray, excess: np.ndarray, field: np.ndarray) -> None:
    """From the exact `field` (3 fields, 3 axes, entries) to the grid's. Outer nodes stay fixed."""
    count = 2 * REACH + 1
    band, load = np.zeros((count, STEEPEST + 1)), np.zeros((count, 3))
    for a in range(3):
        for i in range(count - rise[a] if rise[a] else 0):
            weight = (1 + excess[a, 2 * i + rise[a]]) / widths[a] ** 2
            band[i, 0] += weight
            band[i + rise[a], 0] += weight
            band[i, rise[a]] -= weight
            for m in range(3):
                flux = weight * widths[a] * field[m, a, 2 * i + rise[a]]
                load[i, m] += flux
                load[i + rise[a], m] -= flux
    _solve_inner(band, load)
    for a in range(3):
        for i in range(count - rise[a] if rise[a] else 0):
            for m in range(3):
                field[m, a, 2 * i + rise[a]] += (load[i + rise[a], m] - load[i, m]) / widths[a]


@compiled(_nrt=False)
def _solve_inner(band: np.ndarray, load: np.ndarray) -> None:
    """By Gaussian elimination within the band, in place. The outer nodes get 0."""
    end = len(band) - STEEPEST
    for i in range(STEEPEST, end):
        row, inverse = band[i], 1 / band[i, 0]
        x, y, z = load[i, 0], load[i, 1], load[i, 2]
        for k in range(1, STEEPEST + 1):
            ratio, below, rest = row[k] * inverse, band[i + k], row[k:]
            if ratio != 0:
                for j in range(len(rest)):
                    below[j] -= ratio * rest[j]
                load[i + k, 0] -= ratio * x
                load[i + k, 1] -= ratio * y
                load[i + k, 2] -= ratio * z
    for i in range(len(band) - 1, -1, -1):
        x = y = z = 0.0
        if STEEPEST <= i < end:
            x, y, z = load[i, 0], load[i, 1], load[i, 2]
            for k in range(STEEPEST, 0, -1):
                x -= band[i, k] * load[i + k, 0]
                y -= band[i, k] * load[i + k, 1]
                z -= band[i, k] * load[i + k, 2]
            x, y, z = x / band[i, 0], y / band[i, 0], z / band[i, 0]
        load[i, 0], load[i, 1], load[i, 2] = x, y, z
