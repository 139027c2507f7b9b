"""From the static solutions at the rims to the coefficients of the edges and faces near them.

An edge's capacitance is the flux through its dual face over the voltage along it. A face's
reluctance is the magnetic voltage along its dual edge over the flux through it. Where several
samples reach an element, it takes the least-squares fit to them all.
"""

import itertools
from typing import NamedTuple

import numpy as np

from fdtd.grid.coefficients.cut_edges import FREE, GIVEN, CutEdges, step
from fdtd.grid.coefficients.rims.fields import (
    Point,
    flux_between,
    inlined,
    is_metal,
    locate,
    loss_up_to,
    nearest,
    potential_at,
    strength_at,
)
from fdtd.grid.coefficients.rims.samples import ZONE, Rims
from fdtd.grid.coefficients.rims.statics import Solution, solve
from fdtd.grid.raycast.block import Block
from fdtd.machine.compiling import compiled
from fdtd.model.topology import groups

FULL = 0.7  # of the zone: up to here the correction is whole
FULL_COVER = 0.5  # an element that has a rim along so much of its length is wholly corrected
DAMPING = 0.01  # an element that carries under this share of the local field's energy stays as is
LIMITS = 0.15, 6.0  # of the factor
MISFIT = 0.15  # cells by which a cut edge's end may miss the cross-section's metal
ON_WALL = 9  # the state of a free node on an electric wall of the domain
COVER, PRODUCT, SQUARE, LOSS, LOSS_WEIGHT = range(5)
_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# Crowded towards both ends of a side, where the square root is steep.
_POINTS = (1 + np.sin(np.pi / 2 * _GAUSS)) / 2
_SHARES = np.cos(np.pi / 2 * _GAUSS) * _WEIGHTS / np.sum(np.cos(np.pi / 2 * _GAUSS) * _WEIGHTS)
BELOW, ABOVE = -2.0, 2.0  # in the place of a fraction of a cell: the dual lines beside a node
Index = tuple[int, int, int]


class _Sample(NamedTuple):
    """One piece of rim. Lengths are in its cross-section's unit, and count from its point."""

    axes: np.ndarray  # (3, 3)
    nodes: np.ndarray  # (6, most) the block's lines, then its dual lines; each with one more below
    cell: float
    corners: np.ndarray  # (4,) room for `_face` to work in


def correct_rims(
    block: Block,
    rims: Rims,
    edges: CutEdges,
    inverse: np.ndarray,
    scale: np.ndarray,
    wall: np.ndarray,
) -> None:
    """Change `inverse`, 1/ε and 1/μ (6, ni, nj, nk), and the faces' `wall` lengths, in place.

    `rims` are those `near` the block. `scale` is
    |1 + χ| in the middle of the band, where the cross-sections were solved.
    """
    nodes = np.zeros((6, max(block.shape) + 2))
    for axis in range(3):
        index = np.arange(block.lo[axis] - 1, block.hi[axis] + 1)
        lines = block.lattice.node(axis, index), block.lattice.dual_line(axis, index)
        nodes[axis::3] = np.pad(lines, ((0, 0), (0, nodes.shape[1] - len(index))), "edge")
    sums, base = np.zeros((*inverse.shape, 5), np.float32), inverse / scale
    edges = edges._replace(node=_with_walls(block, edges.node))
    room = np.empty_like(nodes), np.empty(3, np.int64), np.empty(3, np.int64), np.empty(4)
    for rows in groups(rims.section):
        own = rims.rows(rows)
        columns = own.point, own.axes, own.extent, own.zone, own.unit
        _gather(solve(rims.sections[own.section[0]]), *columns, nodes, edges, base, sums, room)
    at = np.nonzero(sums[..., COVER])
    cover, product, square, loss, loss_weight = sums[at].T.astype(float)
    share = np.minimum(cover / FULL_COVER, 1)
    factor = 1 + share * (np.clip(product / square, *LIMITS) - 1)
    inverse[at] *= np.where(at[0] < 3, 1 / factor, factor)
    lossy = loss_weight > 0
    faces = (at[0][lossy] - 3, *(index[lossy] for index in at[1:]))
    wall[faces] *= 1 + share[lossy] * (loss[lossy] / loss_weight[lossy] - 1)


def _with_walls(block: Block, node: np.ndarray) -> np.ndarray:
    """A cross-section has the domain's electric walls as metal, so their nodes may lie in it."""
    node = node.copy()
    for axis, side in itertools.product(range(3), (0, 1)):
        at = side * block.lattice.cells[axis] - block.lo[axis]
        if block.lattice.kinds[axis][side] == "pec" and 0 <= at < node.shape[axis]:
            plane = np.moveaxis(node, axis, 0)[at]
            plane[plane == FREE] = ON_WALL
    return node


@compiled(_nrt=False)
def _gather(
    solution: Solution,
    points: np.ndarray,
    axes: np.ndarray,
    extents: np.ndarray,
    zones: np.ndarray,
    units: np.ndarray,
    nodes: np.ndarray,
    edges: CutEdges,
    base: np.ndarray,
    sums: np.ndarray,
    room: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
) -> None:
    x, lo, hi, corners = room
    for n in range(len(points)):
        frame, zone = axes[n], zones[n] / units[n]
        first, last = extents[n, 0] / units[n], extents[n, 1] / units[n]
        for a in range(3):
            reach = zone * np.hypot(frame[0, a], frame[1, a])
            ends = first * frame[2, a], last * frame[2, a]
            lo[a], hi[a] = base.shape[1 + a], 0
            for i in range(nodes.shape[1]):
                x[a, i] = (nodes[a, i] - points[n, a]) / units[n]
                x[3 + a, i] = (nodes[3 + a, i] - points[n, a]) / units[n]
            for i in range(base.shape[1 + a] - 1):
                if x[a, i + 2] > min(ends) - reach and x[a, i] < max(ends) + reach:
                    lo[a], hi[a] = min(lo[a], i), i + 1
        sample = _Sample(frame, x, zone / ZONE, corners)
        floor = 0.02 / np.sqrt(zone)  # of the field's strength, against pockets that have none
        for component in range(6):
            for i in range(lo[0], hi[0]):
                for j in range(lo[1], hi[1]):
                    for k in range(lo[2], hi[2]):
                        if base[component, i, j, k] == 0:
                            continue
                        at = (i, j, k)
                        weight, distance = _reach(sample, component, at, first, last, zone)
                        if weight <= 0:
                            continue
                        if component < 3:
                            drop, flux, size, loss = _edge(solution, sample, edges, component, at)
                            flux *= base[component, i, j, k]
                        else:
                            drop, flux, size, loss = _face(
                                solution, sample, edges, component - 3, at
                            )
                            flux /= base[component, i, j, k]
                        if size < 0:
                            continue
                        near = weight / (distance + 0.2) ** 2
                        size = size**2 + floor**2
                        own = sums[component, i, j, k]
                        own[COVER] += weight
                        own[PRODUCT] += near * (flux * drop / size + DAMPING)
                        own[SQUARE] += near * (drop**2 / size + DAMPING)
                        if loss > 0:
                            own[LOSS] += near * loss
                            own[LOSS_WEIGHT] += near


@compiled(inline="always")
def _between(sample: _Sample, axis: int, index: int, fraction: float) -> float:
    """The coordinate at a fraction of the cell beyond a node, or BELOW or ABOVE it."""
    x = sample.nodes
    if fraction in (BELOW, ABOVE):
        return x[3 + axis, index + (fraction > 0)]
    return x[axis, index + 1] + fraction * (x[axis, index + 2] - x[axis, index + 1])


@inlined
def _point(sample: _Sample, at: Index, axis: int, fa: float, fb: float, fc: float) -> Point:
    """(ξ, ζ) at fractions of the cells along `axis` and the two that follow it."""
    xi = zeta = 0.0
    for turn, fraction in enumerate((fa, fb, fc)):
        a = (axis + turn) % 3
        x = _between(sample, a, at[a], fraction)
        xi, zeta = xi + x * sample.axes[0, a], zeta + x * sample.axes[1, a]
    return xi, zeta


@compiled(inline="always")
def _reach(
    sample: _Sample, component: int, at: Index, first: float, last: float, zone: float
) -> tuple[float, float]:
    """The weight of a sample for an element, and its distance from the rim in zones."""
    xi = zeta = along = half = 0.0
    for a in range(3):
        if (component % 3 == a) == (component < 3):
            lo, hi = _between(sample, a, at[a], 0.0), _between(sample, a, at[a], 1.0)
            x = (lo + hi) / 2
        else:
            lo, hi = _between(sample, a, at[a], BELOW), _between(sample, a, at[a], ABOVE)
            x = _between(sample, a, at[a], 0.0)
        xi, zeta = xi + x * sample.axes[0, a], zeta + x * sample.axes[1, a]
        along += (lo + hi) / 2 * sample.axes[2, a]
        half += (hi - lo) / 2 * abs(sample.axes[2, a])
    if abs(sample.axes[2, component % 3]) > 1 - 1e-9:
        return 0.0, 0.0  # the fields along a rim are smooth
    distance = np.hypot(xi, zeta) / zone
    overlap = (min(along + half, last) - max(along - half, first)) / (2 * half)
    return max(overlap - 1e-6, 0.0) * min((1 - distance) / (1 - FULL), 1.0), distance


@inlined
def _end(
    solution: Solution,
    sample: _Sample,
    edges: CutEdges,
    axis: int,
    at: Index,
    high: int,
    field: int,
) -> float:
    """The potential at one end of an edge's free piece; NaN if the cross-section disagrees."""
    fraction = np.float64((edges.stop if high else edges.start)[axis][at])
    point, state = _point(sample, at, axis, fraction, 0.0, 0.0), edges.node[step(at, axis, high)]
    if state in (FREE, ON_WALL):
        if not is_metal(solution, locate(solution, point)):
            return potential_at(solution, field, point)
        if state == FREE:
            return np.nan
    _, distance, value = nearest(solution, point, True)
    if distance < 1e-8:
        distance = nearest(solution, point, False)[1]
    reached = state == GIVEN and (edges.stop_hit if high else edges.start_hit)[axis][at] < 0
    return value if distance < (1.0 if reached else MISFIT) * sample.cell else np.nan


@inlined
def _edge(
    solution: Solution, sample: _Sample, edges: CutEdges, axis: int, at: Index
) -> tuple[float, float, float, float]:
    """The mean field along an edge, the mean flux density through its dual face, and the strength
    of the field there, which is negative if the cross-section does not hold for this edge."""
    drop = _end(solution, sample, edges, axis, at, 0, 0) - _end(
        solution, sample, edges, axis, at, 1, 0
    )
    middle = np.float64(edges.start[axis][at] + edges.stop[axis][at]) / 2
    anchor = _point(sample, at, axis, middle, 0.0, 0.0)
    if np.isnan(drop) or is_metal(solution, locate(solution, anchor)):
        return 0.0, 0.0, -1.0, 0.0
    # By Stokes's theorem, the flux is the circulation of the stream function along the rim.
    flux, area = 0.0, 1.0
    for turn in (1, 2):
        a, other = (axis + turn) % 3, (axis + 3 - turn) % 3
        lo, hi = _between(sample, a, at[a], BELOW), _between(sample, a, at[a], ABOVE)
        area *= hi - lo
        if abs(sample.axes[2, a]) < 1e-9:
            continue
        count = 1 if abs(sample.axes[2, a]) > 1 - 1e-9 else len(_POINTS)
        for side in (BELOW, ABOVE):
            fb, fc = (0.0, side) if turn == 1 else (side, 0.0)
            xi, zeta = _point(sample, at, axis, ABOVE, fb, fc)
            for n in range(count):
                shift = lo + _POINTS[n] * (hi - lo) - _between(sample, a, at[a], 0.0)
                point = xi + shift * sample.axes[0, a], zeta + shift * sample.axes[1, a]
                share = (_SHARES[n] if count > 1 else 1.0) * sample.axes[2, a] * (hi - lo)
                sign = np.sign(side) * (1 if other == (axis + 1) % 3 else -1)
                flux += sign * share * flux_between(solution, 0, anchor, point)
    length = _between(sample, axis, at[axis], 1.0) - _between(sample, axis, at[axis], 0.0)
    return drop / length, flux / area, strength_at(solution, 0, anchor), 0.0


@inlined
def _highest(corners: np.ndarray) -> float:
    """Of those that are not NaN."""
    return np.fmax(np.fmax(corners[0], corners[1]), np.fmax(corners[2], corners[3]))


@inlined
def _face(
    solution: Solution, sample: _Sample, edges: CutEdges, axis: int, at: Index
) -> tuple[float, float, float, float]:
    """As `_edge`, of B through a face and H along its dual edge; then the factor by which the
    current's crowding raises the loss in the wall beside it, or 0."""
    flux = xi = zeta = weights = 0.0
    area, walled = 1.0, False
    corners = sample.corners  # the potentials of those that are metal, anticlockwise
    for corner in range(4):
        corners[corner] = np.nan
    for sweep in range(2):  # free pieces first, since they tell the potential of metal sides
        for side in range(4):
            a, across = (
                ((axis + 2) % 3, (axis + 1) % 3) if side & 1 else ((axis + 1) % 3, (axis + 2) % 3)
            )
            edge = step(at, across, int(side == 1 or side == 2))
            start, stop = np.float64(edges.start[a][edge]), np.float64(edges.stop[a][edge])
            size = _between(sample, a, at[a], 1.0) - _between(sample, a, at[a], 0.0)
            way = sample.axes[2, a] * size * (1 if side < 2 else -1)
            low, high = (side, (side + 1) % 4) if side < 2 else ((side + 1) % 4, side)
            if sweep:
                area *= size if side < 2 else 1.0
                if stop <= start:
                    walled = True
                    value = corners[low] if not np.isnan(corners[low]) else corners[high]
                    flux += way * (value if not np.isnan(value) else _highest(corners))
                continue
            if stop <= start:
                continue
            first, last = (
                _end(solution, sample, edges, a, edge, 0, 1),
                _end(solution, sample, edges, a, edge, 1, 1),
            )
            corners[low], corners[high] = first, last
            if np.isnan(first + last):
                return 0.0, 0.0, -1.0, 0.0
            walled |= bool(stop - start < 1)
            mean = first if abs(sample.axes[2, a]) > 1 - 1e-9 else 0.0
            if 1e-9 < abs(sample.axes[2, a]) <= 1 - 1e-9:
                for n in range(len(_POINTS)):
                    point = _point(sample, edge, a, start + _POINTS[n] * (stop - start), 0.0, 0.0)
                    mean += _SHARES[n] * potential_at(solution, 1, point)
            flux += way * (first * start + mean * (stop - start) + last * (1 - stop))
            point, weight = (
                _point(sample, edge, a, (start + stop) / 2, 0.0, 0.0),
                1 - sample.axes[2, a] ** 2,
            )
            xi, zeta, weights = xi + weight * point[0], zeta + weight * point[1], weights + weight
    if weights < 1e-9:
        return 0.0, 0.0, -1.0, 0.0
    anchor = xi / weights, zeta / weights
    if is_metal(solution, locate(solution, anchor)):
        return 0.0, 0.0, -1.0, 0.0
    below = flux_between(solution, 1, anchor, _point(sample, at, axis, BELOW, ABOVE, ABOVE))
    above = flux_between(solution, 1, anchor, _point(sample, at, axis, ABOVE, ABOVE, ABOVE))
    length = _between(sample, axis, at[axis], ABOVE) - _between(sample, axis, at[axis], BELOW)
    field, loss = (above - below) / length, 0.0
    if walled and len(solution.loss) and _highest(corners) == 1 and abs(above - below) > 1e-9:
        here = flux_between(solution, 1, (solution.start[0], solution.start[1]), anchor)
        lost = loss_up_to(solution, here + above) - loss_up_to(solution, here + below)
        loss = lost / (above - below) / abs(field) * np.sqrt(1 - sample.axes[2, axis] ** 2)
    return flux / area, field, strength_at(solution, 1, anchor), loss
