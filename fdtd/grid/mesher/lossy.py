"""The cells that a lossy body needs, when the feeds that light it have a place.

A wave enters a dense medium almost along the normal, and dies away beneath the surface. So only
that direction needs cells for the wavelength in the body, and only near what lights it.
"""

from collections.abc import Iterator

import numpy as np

from fdtd.grid.mesher import rules
from fdtd.grid.mesher.boxes import extents, intersections
from fdtd.grid.mesher.layout import Layout
from fdtd.model.body import bounds_of


def lossy_cells(
    layout: Layout, body: int, feeds: np.ndarray, depths: np.ndarray, cell: float, largest: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Boxes (n, 2, 3), each with a size (n, 3) for each axis. All lengths are in metres.

    `depths` (bodies,) are the skin depths. `cell` is that for the wavelength in the body, and
    `largest` the most that a wave in it may be given.
    """
    bounds, depth = layout.bounds[body], depths[body]
    lit = bounds_of(np.concatenate([feeds, *layout.bounds[layout.is_metal]]))
    gap = float(_distance(lit[None], bounds)[0])
    # Metal close by, or a hollow, sends waves every way.
    later = np.flatnonzero(np.isinf(depths[body + 1 :])) + body + 1
    hollowed = np.any(_distance(layout.bounds[later], bounds) == 0)
    sideways = np.clip(gap / rules.CELLS_IN_LOSSY_GAP / cell, 1, rules.MOST_SIDEWAYS)
    sideways = 1.0 if hollowed else sideways

    reach, factor = np.array(rules.LOSSY_CELLS).T
    size = np.minimum(cell * factor, max(cell, largest))
    zones = np.clip(lit, *bounds) + np.multiply.outer(reach * depth, [[-1], [1]])
    yield np.clip(zones, *bounds), np.outer(size * sideways, np.ones(3))
    if sideways == 1:
        return

    corners = layout.bodies[body].triangles
    boxes = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)
    normal = abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-300)
    exposed = ~layout.on_boundary(boxes) & layout.in_domain(boxes)
    boxes, normal = boxes[exposed], normal[exposed]
    further = _distance(boxes, lit) - gap
    for deep in reach[:-1]:
        zone = np.searchsorted(reach, np.maximum(further / depth, deep))
        beneath = boxes + deep * depth * normal[:, None] * [[-1], [1]]
        yield np.clip(beneath, *bounds), size[zone, None] / np.maximum(normal, 1 / sideways)


def _distance(boxes: np.ndarray, box: np.ndarray) -> np.ndarray:
    apart = -extents(intersections(boxes, np.broadcast_to(box, boxes.shape)))
    return np.asarray(np.linalg.norm(np.maximum(apart, 0), axis=1))
