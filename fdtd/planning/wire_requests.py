"""What thin wires ask of the mesh."""

from itertools import product

import numpy as np

from fdtd.conventions import C0
from fdtd.grid.mesh import AutoMesh
from fdtd.grid.requests import Centre, Request, Size
from fdtd.grid.wires.network import Pieces, closest
from fdtd.model.body import bounds_of
from fdtd.model.materials import Dielectric
from fdtd.model.shape import Shape
from fdtd.model.wire import Wire
from fdtd.planning.model import Model, shapes
from fdtd.planning.wiring import Wiring

# In the middle of a cell, a wire may have a radius of 0.6 cells; on a line, of about 0.1.
CELLS_A_RADIUS = 1.8
CELLS_ALONG = 8  # over the longest side of a small wire antenna
CELLS_BETWEEN = 2  # between wires that run close together
LEAST_INDEX = 1.1  # of a dielectric whose image of a wire matters
CLOSE_TIP = 0.5  # cells; beyond this the grid holds the capacitance from a tip to another wire
FINEST_AT_TIP = 1 / 8  # of a cell, which bounds the cost
NARROW_FORK = np.radians(55)  # within this, two wires from one point share their first cell
FORK_CELL = 1 / 3  # of a cell
# A wire that clips the corner of a cell is led through that corner, up to a quarter of a cell away.
CELLS_A_CURVE = 6  # in the radius of a curve
SMOOTH_TURN = np.radians(30)  # from one piece to the next; a sharper one is a corner


def wire_requests(model: Model, wiring: Wiring, domain: np.ndarray) -> list[Request]:
    """`domain` is its (2, 3) corners, in metres."""
    if not wiring.filaments or not isinstance(model.mesh, AutoMesh):
        return []
    cell, pieces = C0 / model.band[1] / 20, Pieces(wiring.filaments)
    requests: list[Request] = []
    for (label, _), filament in zip(wiring.owners, wiring.filaments, strict=True):
        lo, hi = bounds_of(filament.points)
        way = abs(np.diff(filament.points, axis=0))
        for axis in range(3):
            straight = (way[:, axis] == 0) & (np.sum(way > 0, axis=1) == 1)
            for x in np.unique(filament.points[:-1][straight, axis]):
                requests.append(Centre(axis, x, label, CELLS_A_RADIUS * filament.radius))
            if filament.gap and hi[axis] > lo[axis]:
                requests.append(Centre(axis, (lo[axis] + hi[axis]) / 2, label))
    lo = np.minimum(pieces.start, pieces.end).min(axis=0)
    hi = np.maximum(pieces.start, pieces.end).max(axis=0)
    fed = any(filament.gap for filament in wiring.filaments)
    # A wire that is not fed may be a mere stub on something larger.
    extent = np.max([hi - lo, *(np.ptp(box, axis=0) for box in _metal_boxes(model) if not fed)])
    size = max(float(extent) / CELLS_ALONG, 4 * pieces.radius.max())
    if not all(filament.gap for filament in wiring.filaments):
        requests += [Size(axis, lo[axis], hi[axis], size, wiring.owners[0][0]) for axis in range(3)]
    return (
        requests
        + _curves(wiring, min(cell / 2, float(extent) / (2 * CELLS_A_CURVE)))
        + _close_runs(wiring, pieces, cell)
        + _close_tips(wiring, pieces, cell)
        + _narrow_forks(wiring, pieces, cell)
        + _runs_over_faces(model, wiring, pieces, domain)
    )


def _curves(wiring: Wiring, finest: float) -> list[Request]:
    """Cells that are small beside a loop keep its area, and so its radiation resistance."""
    # A gap over several cells has a resistor in each, which absorb a little between them.
    gaps = [float(np.ptp(each.points, axis=0).max()) for each in wiring.filaments if each.gap]
    requests: list[Request] = []
    for (label, _), filament in zip(wiring.owners, wiring.filaments, strict=True):
        way = np.diff(filament.points, axis=0)
        length = np.linalg.norm(way, axis=1)
        turn = np.linalg.norm(np.diff(way / length[:, None], axis=0), axis=1)
        smooth = (turn > 1e-6) & (turn < SMOOTH_TURN)
        if turn[smooth].sum() < np.pi / 2:
            continue
        radius = (length[1:] + length[:-1])[smooth].sum() / 2 / turn[smooth].sum()
        size = max(float(radius) / CELLS_A_CURVE, finest, 4 * filament.radius, *gaps)
        lo, hi = bounds_of(filament.points[1:-1][smooth])
        requests += [Size(a, lo[a], hi[a], size, label) for a in range(3) if hi[a] - lo[a] > size]
    return requests


def _metal_boxes(model: Model) -> list[np.ndarray]:
    solids = [s for s in model.objects if isinstance(s, Shape) and not isinstance(s, Wire)]
    return [shape.bounds for shape in solids if shape.material.is_metal]


def _dielectric_faces(model: Model) -> list[np.ndarray]:
    """Boxes (2, 3) round the flat faces that each dense shape has in a coordinate plane."""
    faces = []
    for _, shape in shapes(model):
        material = shape.material
        if isinstance(material, Dielectric) and material.index(model.band) > LEAST_INDEX:
            for body, axis in product(shape.bodies(), range(3)):
                flat = body.triangles[np.ptp(body.triangles[:, :, axis], axis=1) == 0]
                level = flat[:, 0, axis]
                faces += [
                    bounds_of(flat[level == each].reshape(-1, 3)) for each in np.unique(level)
                ]
    return faces


def _runs_over_faces(
    model: Model, wiring: Wiring, pieces: Pieces, domain: np.ndarray
) -> list[Request]:
    """A wire along a wall, a side of a metal object or a dielectric's face, runs beside its own
    image. In a cell that touched such a face, it would count as lying in both media."""
    has_wires = not all(filament.gap for filament in wiring.filaments)
    boxes = _metal_boxes(model) + (_dielectric_faces(model) if has_wires else [])
    for axis, side in product(range(3), (0, 1)):
        if model.boundaries.kind(axis, side) in ("pec", "pmc"):
            boxes.append(np.where(np.arange(3) == axis, domain[side], domain))
    lo, hi = np.minimum(pieces.start, pieces.end), np.maximum(pieces.start, pieces.end)
    way = (hi - lo) / pieces.length[:, None]
    requests: list[Request] = []
    for box, axis in product(boxes, range(3)):
        apart = np.maximum(lo - box[1], box[0] - hi)
        size = 2 * apart[:, axis] / CELLS_BETWEEN
        close = (apart[:, axis] > pieces.radius) & (size < C0 / model.band[1] / 20)
        close &= (way[:, axis] < 0.4) & np.all(np.delete(apart, axis, 1) <= 0, axis=1)
        for n in np.unique(pieces.filament[close]):
            here = close & (pieces.filament == n)
            if pieces.length[here].sum() < apart[here, axis].min():
                continue  # too short to be a run
            for a in np.flatnonzero(np.any(way[here] < 0.9, axis=0)).tolist():
                reach = lo[here, a].min(), hi[here, a].max()
                requests.append(Size(a, *reach, size[here].min(), wiring.owners[n][0]))
    return requests


def _close_tips(wiring: Wiring, pieces: Pieces, cell: float) -> list[Request]:
    """A free end that points at a wire nearby, as in a Moxon, needs a cell between the two."""
    requests: list[Request] = []
    for n, (end, inner) in product(range(len(wiring.filaments)), ((0, 1), (-1, -2))):
        filament = wiring.filaments[n]
        tip, way = filament.points[end], filament.points[end] - filament.points[inner]
        _, along, distance = closest(tip, tip, pieces.start, pieces.end)
        distance[np.flatnonzero(pieces.filament == n)[end]] = np.inf
        nearest = pieces.start + along[:, None] * (pieces.end - pieces.start)
        ahead = (nearest - tip) @ way > distance * np.linalg.norm(way) / 2
        free = not filament.gap and np.all(distance > np.maximum(pieces.radius, filament.radius))
        other = int(np.argmin(np.where(ahead, distance, np.inf)))
        if free and ahead[other] and distance[other] < CLOSE_TIP * cell:
            size = max(float(distance[other]), FINEST_AT_TIP * cell, 4 * filament.radius)
            lo, hi = bounds_of(np.array([tip, nearest[other]]))
            requests += [Size(a, lo[a], hi[a], size, wiring.owners[n][0]) for a in range(3)]
    return requests


def _narrow_forks(wiring: Wiring, pieces: Pieces, cell: float) -> list[Request]:
    """Long wires that part slowly, as in a fan dipole, need smaller cells where they meet."""
    long = np.flatnonzero(pieces.length > cell)
    piece, ends = np.tile(long, 2), np.concatenate([pieces.start[long], pieces.end[long]])
    way = (np.roll(ends, len(long), axis=0) - ends) / pieces.length[piece, None]
    requests: list[Request] = []
    for n, (end, radius) in enumerate(zip(ends, pieces.radius[piece].tolist(), strict=True)):
        meets = np.linalg.norm(ends - end, axis=1) <= radius
        if np.sum(meets & (way @ way[n] > np.cos(NARROW_FORK))) > 1:
            lo, hi = bounds_of(np.array([end, end + way[n] * cell / 2]))
            size, label = (
                max(FORK_CELL * cell, 4 * radius),
                wiring.owners[pieces.filament[piece[n]]],
            )
            requests += [Size(a, lo[a], hi[a], size, label[0]) for a in range(3)]
    return requests


def _close_runs(wiring: Wiring, pieces: Pieces, cell: float) -> list[Request]:
    """Wires couple through the grid alone, so those side by side need cells between them."""
    a, b, s, t, distance = pieces.pairs(np.full(len(pieces.radius), CELLS_BETWEEN * cell))
    way = (pieces.end - pieces.start) / pieces.length[:, None]
    offset = (pieces.start[b] + t[:, None] * (pieces.end[b] - pieces.start[b])) - (
        pieces.start[a] + s[:, None] * (pieces.end[a] - pieces.start[a])
    )
    beside = (abs(np.sum(way[a] * way[b], axis=1)) > 0.9) & (
        distance > pieces.radius[a] + pieces.radius[b]
    )
    beside &= (abs(np.sum(way[a] * offset, axis=1)) < 0.3 * distance) & (
        pieces.apart(a, b, s, t) > 2 * distance
    )
    ahead = [np.sum(way[a] * (x[b] - pieces.start[a]), axis=1) for x in (pieces.start, pieces.end)]
    overlap = np.ptp(np.clip(ahead, 0, pieces.length[a]), axis=0)
    requests: list[Request] = []
    for first, second in {
        (i, j) for i, j in zip(pieces.filament[a[beside]], pieces.filament[b[beside]], strict=True)
    }:
        here = beside & (pieces.filament[a] == first) & (pieces.filament[b] == second)
        if overlap[here].sum() < distance[here].min():
            continue  # they only pass each other's ends
        points = np.concatenate(
            [ends[n[here]] for ends in (pieces.start, pieces.end) for n in (a, b)]
        )
        for axis in np.flatnonzero(np.any(abs(way[a[here]]) < 0.9, axis=0)).tolist():
            size = distance[here].min() / CELLS_BETWEEN
            requests.append(
                Size(
                    axis,
                    points[:, axis].min(),
                    points[:, axis].max(),
                    size,
                    wiring.owners[first][0],
                )
            )
    return sorted(requests, key=repr)
