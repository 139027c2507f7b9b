"""A model as triangles and lines, for drawing and export."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fdtd.model.box import Box
from fdtd.model.description import labelled
from fdtd.model.materials import PEC, VACUUM
from fdtd.model.shape import Shape
from fdtd.model.wire import Wire

if TYPE_CHECKING:
    from fdtd.planning.model import Model
    from fdtd.sources.component import Component

_KINDS = {"objects": "element", "ports": "port", "sources": "source", "monitors": "probe"}
_NO_TRIANGLES = np.zeros((0, 3, 3))
_NO_PATH = np.zeros((0, 3))


class Part(NamedTuple):
    label: str
    kind: str  # "metal", "dielectric", "vacuum", "port", "element", "source", "probe" or "wall"
    triangles: np.ndarray = _NO_TRIANGLES  # (n, 3, 3)
    path: np.ndarray = _NO_PATH  # (n, 3); a single point is a position
    radius: float = 0.0  # of a wire

    @property
    def points(self) -> np.ndarray:
        return np.concatenate([self.triangles.reshape(-1, 3), self.path])


def model_parts(simulation: "Model", domain: np.ndarray) -> list[Part]:
    """The objects, ports, sources and probes, cut off at the domain."""
    parts = []
    for group, kind in _KINDS.items():
        for label, item in labelled(getattr(simulation, group), group):
            part = _part(label, item, kind)
            inside = clipped(part.triangles, domain)
            parts.append(part._replace(triangles=inside, path=_path_within(part.path, domain)))
    return [part for part in parts + _ground_parts(simulation, domain) if len(part.points)]


def _ground_parts(simulation: "Model", domain: np.ndarray) -> list[Part]:
    """As far as the domain reaches. Metal that lies on its face is one of the `wall_parts`."""
    parts, ground, ((x0, y0, z0), (x1, y1, _)) = [], simulation.boundaries.ground, domain.tolist()
    for label, material, top, bottom in ground.strata() if ground else []:
        if material != VACUUM and (top > z0 or not material.is_metal):
            (body,) = Box((x0, y0, max(bottom, z0)), (x1, y1, top), PEC).bodies()
            parts.append(
                Part(label, "metal" if material.is_metal else "dielectric", body.triangles)
            )
    return parts


def wall_parts(simulation: "Model", domain: np.ndarray) -> list[Part]:
    """The electric walls, such as an infinite ground plane, as far as the domain reaches."""
    parts = []
    for axis, side in np.ndindex(3, 2):
        if simulation.boundaries.kind(axis, side) == "pec":
            face = domain.copy()
            face[:, axis] = domain[side, axis]
            name = f"Electric wall {'xyz'[axis]}_{('min', 'max')[side]}"
            parts.append(Part(name, "wall", split_quads(rectangles(face[:1], face[1:]))))
    return parts


def extent(parts: list[Part]) -> np.ndarray:
    """The size of the box that holds them all."""
    return np.ptp(np.concatenate([part.points for part in parts] or [np.zeros((1, 3))]), axis=0)


def rectangles(lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
    """The corners (n, 4, 3), in turn, of flat rectangles that lie along the axes."""
    size = hi - lo
    first = size * np.eye(3)[(abs(size).argmin(axis=1) + 1) % 3]
    return np.stack([lo, lo + first, hi, hi - first], axis=1)


def split_quads(quads: np.ndarray) -> np.ndarray:
    """Quad n becomes triangles 2n and 2n + 1."""
    return quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)


def clipped(triangles: np.ndarray, box: np.ndarray) -> np.ndarray:
    """What lies in the box, or on its faces."""
    slack = 1e-9 * np.ptp(box, axis=0).max()
    for axis, side in np.ndindex(3, 2):
        beyond = (triangles[..., axis] - box[side, axis]) * (2 * side - 1) - slack
        outside = (beyond > 0).sum(axis=1)
        if outside.any():
            lone, tips = _crossings(triangles[outside == 2], beyond[outside == 2])
            rest, cuts = _crossings(triangles[outside == 1], beyond[outside == 1])
            quads = np.stack([cuts[:, 0], rest[:, 1], rest[:, 2], cuts[:, 1]], axis=1)
            corners = np.concatenate([lone[:, :1], tips], axis=1)
            triangles = np.concatenate([triangles[outside == 0], corners, split_quads(quads)])
    return triangles


def section(triangles: np.ndarray, axis: int, position: float, slack: float) -> np.ndarray:
    """The segments (n, 2, 3) in which a plane cuts a surface, and the rim of what lies in it."""
    height = triangles[..., axis] - position
    height[abs(height) <= slack] = 0
    segments = []
    for signed in (height, -height):  # from both sides, for a solid that only touches the plane
        cut = np.isin((signed > 0).sum(axis=1), (1, 2))
        segments.append(_crossings(triangles[cut], signed[cut])[1])
    flat = triangles[~height.any(axis=1)]
    edges = flat[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2, 3)
    middles = np.round(edges.mean(axis=1) / slack)
    _, first, uses = np.unique(middles, axis=0, return_index=True, return_counts=True)
    found = np.concatenate([*segments, edges[first[uses == 1]]])
    return found[np.unique(np.round(found.mean(axis=1) / slack), axis=0, return_index=True)[1]]


def _crossings(triangles: np.ndarray, height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The triangles turned so that their lone corner is first, and where its edges cross 0."""
    above = height > 0
    lone = np.where(above.sum(axis=1) == 1, above.argmax(axis=1), above.argmin(axis=1))
    rows, order = np.arange(len(lone))[:, None], (lone[:, None] + np.arange(3)) % 3
    turned, height = triangles[rows, order], height[rows, order]
    share = height[:, :1] / (height[:, :1] - height[:, 1:])
    return turned, turned[:, :1] + share[..., None] * (turned[:, 1:] - turned[:, :1])


def _path_within(path: np.ndarray, box: np.ndarray) -> np.ndarray:
    """Exact for runs that leave along an axis, as those that go on through an absorber do."""
    return np.clip(path, *box)


def _part(label: str, item: "Shape | Component", kind: str) -> Part:
    if not isinstance(item, Shape):
        return Part(label, kind, path=item.path())
    metal, empty = item.material.is_metal, item.material == VACUUM
    kind = "metal" if metal else "vacuum" if empty else "dielectric"
    if isinstance(item, Wire):
        return Part(label, kind, path=np.array(item.points), radius=item.radius)
    return Part(label, kind, np.concatenate([body.triangles for body in item.bodies()]))
