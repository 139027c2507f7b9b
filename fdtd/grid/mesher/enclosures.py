"""The cavities and guides of a model, in which the answer is most sensitive to the mesh."""

from typing import NamedTuple

import numpy as np

from fdtd.grid.mesher.boxes import touching
from fdtd.grid.mesher.features import Walls
from fdtd.grid.mesher.layout import Layout

_OVERHANG = 0.12  # of a port's rectangle: so much of it may be wall, as at a horn's throat


class Surround(NamedTuple):
    """What the mesher is told of the model's walls."""

    closed: tuple[bool, bool, bool] = (False, False, False)  # each axis, at both its ends
    ports: tuple[np.ndarray, ...] = ()  # the rectangle (2, 3) of each port on a guide, in metres
    small_radius: float = 0.0  # in m, of a model that is a tiny part of a wavelength; else 0
    feeds: np.ndarray | None = None  # (2, 3) corners in m round sources and wires, if they have any
    # (2, 3) corners in m, beyond which lies only empty space up to an open face; else infinite
    occupied: np.ndarray = np.array([[-np.inf] * 3, [np.inf] * 3])


def cavities(layout: Layout, surround: Surround) -> np.ndarray:
    """Boxes (n, 2, 3): hollows wholly within a metal solid, or else a closed domain."""
    hollows = layout.bounds[_hollows(layout, 3)]
    return hollows if len(hollows) or not all(surround.closed) else layout.domain[None]


def guides(layout: Layout, surround: Surround, narrowest: float) -> np.ndarray:
    """Boxes (n, 2, 3) with walls on at least four sides, and `narrowest` metres across or more."""
    found = [*layout.bounds[_hollows(layout, 2)], *[layout.domain] * (sum(surround.closed) >= 2)]
    for rectangle in surround.ports:
        if np.ptp(rectangle, axis=0).max() >= narrowest:
            inner = rectangle + _OVERHANG * np.ptp(rectangle, axis=0) * np.array([[1], [-1]])
            found.append(np.where(rectangle[0] == rectangle[1], layout.domain, inner))
    boxes = np.reshape(found, (-1, 2, 3))
    return boxes[np.sort(np.ptp(boxes, axis=1), axis=1)[:, 1] >= (1 - 2 * _OVERHANG) * narrowest]


def obstacles(edges: Walls, guide: np.ndarray, margin: float) -> Walls:
    """Those of the bodies with an edge that stands clear of the walls of a guide, a box (2, 3)."""
    edges = edges[np.all((edges.box[:, 1] > guide[0]) & (edges.box[:, 0] < guide[1]), axis=1)]
    clear = (edges.box[:, 0] > guide[0] + margin) & (edges.box[:, 1] < guide[1] - margin)
    across = np.argsort(np.ptp(guide, axis=0))[:2]
    return edges[np.isin(edges.body, edges.body[clear[:, across].any(axis=1)])]


def _hollows(layout: Layout, axes: int) -> np.ndarray:
    """The solids that are carved in an earlier metal one, which walls them along so many axes."""
    carved, metal = (np.flatnonzero(layout.is_solid & (layout.is_metal == m)) for m in (0, 1))
    i, j = touching(layout.bounds[carved], layout.bounds[metal], 0.0)
    i, j = carved[i], metal[j]
    walls = (layout.bounds[i] - layout.bounds[j]) * np.array([[1], [-1]])
    walled = (walls > layout.rounding).all(axis=1).sum(axis=1) >= axes
    return np.unique(i[walled & (j < i) & ~layout.is_printed[j]])
