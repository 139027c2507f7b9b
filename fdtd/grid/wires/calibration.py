"""The inductance and elastance of a wire that the grid does not carry by itself.

Put a uniform current and a uniform charge on the wire. Their static potentials are known both in
free space and on the lattice, and differ only within a few cells. The line makes up the
difference, so the result depends neither on the cell nor on how the wire lies in it.
"""

from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple, TypeVar

import numpy as np

from fdtd.grid.lattice import Lattice
from fdtd.grid.stencil import EDGE_OFFSETS, crossings
from fdtd.grid.wires.bessel import scaled_bessel_i
from fdtd.grid.wires.segments import Path, Segments, cut_into_segments
from fdtd.grid.wires.tip import tip_excess

NEIGHBOURS = 4  # segments on either side; the difference falls as the cube of the distance
_TABLE = 16
_LOG_STEP = 0.4
_TIMES = np.exp(np.arange(-22, 30, _LOG_STEP))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_POINTS = (1 + np.sin(np.pi / 2 * _NODES)) / 2  # crowded at the ends, where the kernel peaks
_SHARES = np.cos(np.pi / 2 * _NODES) * _WEIGHTS / np.sum(np.cos(np.pi / 2 * _NODES) * _WEIGHTS)
CORNERS = np.array(list(product((0, 1), repeat=3)))


@lru_cache(maxsize=4096)
def _diffusion(width: float) -> np.ndarray:
    """How a unit at node 0 of a 1-D lattice has spread at each time: (distance, time)."""
    return scaled_bessel_i(_TABLE, 2 * _TIMES / width**2) / width


@lru_cache(maxsize=1024)
def _unit_green(widths: tuple[float, float, float]) -> np.ndarray:
    x, y, z = (_diffusion(width) for width in widths)
    return (x[:, None] * y) @ (z * _TIMES * _LOG_STEP).T


def lattice_green(size: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """The lattice's 1/(4πr) at whole-numbered offsets (..., 3), for cells of this size.

    `size` is (3,), in metres, and the result (...,), in 1/m.
    """
    unit = size.max()
    table = _unit_green(tuple(np.round(size / unit, 6)))
    i, j, k = np.moveaxis(np.minimum(abs(offset), _TABLE - 1), -1, 0)
    far = np.max(abs(offset), axis=-1) >= _TABLE
    distance = np.maximum(np.linalg.norm(offset * size, axis=-1), 1e-300)
    return np.where(far, 1 / (4 * np.pi * distance), table[i, j, k] / unit)


def _free_space(observer: np.ndarray, source: np.ndarray, radius: float) -> np.ndarray:
    """∫∫ dl dl'/(4πR) between two sets of pieces (n, 2, 3), R reaching to the wire's surface."""
    along_observer, along_source = observer[:, 1] - observer[:, 0], source[:, 1] - source[:, 0]
    length = np.maximum(np.linalg.norm(along_source, axis=1), 1e-300)
    points = observer[:, :1] + _POINTS[:, None] * along_observer[:, None]
    offset = points[:, :, None] - source[:, 0]
    foot = np.sum(offset * along_source, axis=-1) / length
    apart = np.sqrt(np.maximum(np.sum(offset**2, axis=-1) - foot**2, 0) + radius**2)
    inner = np.arcsinh((length - foot) / apart) + np.arcsinh(foot / apart)
    observed = np.linalg.norm(along_observer, axis=1)
    return observed[:, None] * np.einsum("g,ogs->os", _SHARES, inner) / (4 * np.pi)


def trilinear(knots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes (n, 8, 3) around real-valued indices, and their weights (n, 8).

    `knots` is (n, 3).
    """
    base = np.floor(knots).astype(int)
    within = (knots - base)[:, None]
    return base[:, None] + CORNERS, np.prod(np.where(CORNERS, within, 1 - within), axis=-1)


class _Currents(NamedTuple):
    """Straight pieces, and the same currents on the grid's edges."""

    pieces: np.ndarray  # (pieces, 2, 3) their ends, in indices
    strength: np.ndarray  # (pieces,)
    edges: np.ndarray  # (segments, 3, 4, 3)
    weights: np.ndarray  # (segments, 3, 4)


class _Charges(NamedTuple):
    """Straight pieces with a unit density, each with the nodes at which the grid sees it."""

    pieces: np.ndarray  # (pieces, 2, 3) their ends, in indices
    nodes: np.ndarray  # (pieces, 8, 3)
    shares: np.ndarray  # (pieces, 8)

    def beyond(self, node: int, side: int) -> "_Charges":
        """With what is on one side of the plane z = node mirrored to the other."""
        pieces, nodes = self.pieces.copy(), self.nodes.copy()
        for each in (pieces, nodes):
            each[..., 2] = node - side * abs(each[..., 2] - node)
        return _Charges(pieces, nodes, self.shares)


_Sources = TypeVar("_Sources", _Currents, _Charges)


def _together(parts: list[_Sources]) -> _Sources:
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


class _Uniform:
    """A unit current on each segment and a unit charge density at each knot."""

    def __init__(self, segments: Segments) -> None:
        self.path, self.bounds = segments.path, segments.bounds
        self.weights = segments.weights().reshape(-1, 3, 4)
        self.edges = (segments.cells[:, None] + EDGE_OFFSETS).reshape(-1, 3, 4, 3)
        self.nodes, self.shares = trilinear(segments.knots)
        middles = (self.bounds[:-1] + self.bounds[1:]) / 2
        self.halves = np.concatenate([self.bounds[:1], middles, self.bounds[-1:]])
        self.currents = [
            _Currents(pieces, np.ones(len(pieces)), self.edges[[n]], self.weights[[n]])
            for n, pieces in enumerate(self._pieces(self.bounds))
        ]
        self.charges = [
            _Charges(pieces, self.nodes[[n] * len(pieces)], self.shares[[n] * len(pieces)])
            for n, pieces in enumerate(self._pieces(self.halves))
        ]

    def _pieces(self, limits: np.ndarray) -> list[np.ndarray]:
        lines = (self.path.between(*ends) for ends in pairwise(limits))
        return [np.stack([points[:-1], points[1:]], axis=1) for points in lines]

    def inductance(self, n: int, source: _Currents, radius: float, lattice: Lattice) -> float:
        """What the grid lacks of the vector potential along segment n, due to `source`."""
        size = _cell_size(lattice, self.path.at(self.bounds[n : n + 2].mean()))
        own, other = self.currents[n].pieces * size, source.pieces * size
        aligned = _directions(own) @ _directions(other).T * source.strength
        true = np.sum(_free_space(own, other, radius) * aligned)
        green = lattice_green(size, self.edges[n][None, :, :, None] - source.edges[:, :, None])
        on_grid = np.einsum("a,ae,saf,saef->", size**2, self.weights[n], source.weights, green)
        return float((true - on_grid) / _lengths(own).sum())

    def elastance(
        self, n: int, source: _Charges, radius: float, lattice: Lattice, tall: float | None = None
    ) -> float:
        """Likewise, of the scalar potential at knot n. Cells count as `tall` metres along z."""
        size = _cell_size(lattice, self.path.at(self.halves[n : n + 2].mean()))
        size[2] = tall or size[2]
        own, other = self.charges[n].pieces * size, source.pieces * size
        green = lattice_green(size, self.nodes[n][None, :, None] - source.nodes[:, None])
        on_grid = np.einsum("s,e,sf,sef->", _lengths(other), self.shares[n], source.shares, green)
        return float(_free_space(own, other, radius).sum() / _lengths(own).sum() - on_grid)

    def tip_excess(self, end: int, elastance: np.ndarray, radius: float, lattice: Lattice) -> float:
        """Of the elastance at a free end."""
        knots = np.arange(len(elastance))[:: -1 if end else 1][
            : min(NEIGHBOURS, len(elastance) // 2)
        ]
        size = _cell_size(lattice, self.path.at(self.halves[knots[0] : knots[0] + 2].mean()))
        lengths = [_lengths(self.charges[n].pieces * size).sum() for n in knots]
        nodes, shares = self.nodes[knots], self.shares[knots]
        green = lattice_green(size, nodes[:, :, None, None] - nodes)
        potentials = np.einsum("ne,nemf,mf->nm", shares, green, shares)
        potentials += np.diag(np.maximum(elastance[knots], 0) / lengths)
        return tip_excess(np.append(0, np.cumsum(lengths)), potentials, radius)


def onward_way(direction: np.ndarray, cells: float = np.inf) -> np.ndarray:
    """(3,) in indices: as much as matters of a wire that goes on for so many cells."""
    return direction / np.linalg.norm(direction) * min(cells, NEIGHBOURS)


@lru_cache(maxsize=1024)
def _ray(start: tuple[float, ...], way: tuple[float, ...]) -> tuple[_Currents, _Charges]:
    """Every other wire of a junction sees the same one."""
    t = crossings(np.array(start), np.add(start, way))
    ray = _Uniform(cut_into_segments(Path(start + t[:, None] * way, t), (False, True)))
    return _together(ray.currents), _together(ray.charges)


def _going_on(start: np.ndarray, ways: list[np.ndarray]) -> tuple[_Currents, _Charges]:
    """The wires that leave a junction, which share a unit current by how far they reach."""
    reach = np.linalg.norm(ways, axis=1)
    rays = [_ray(tuple(start.tolist()), tuple(way.tolist())) for way in ways]
    currents = [
        each._replace(strength=share * each.strength, weights=share * each.weights)
        for (each, _), share in zip(rays, reach / reach.sum(), strict=True)
    ]
    return _together(currents), _together([charges for _, charges in rays])


def calibrate(
    segments: Segments, radius: np.ndarray, onward: list[list[np.ndarray]], lattice: Lattice
) -> tuple[np.ndarray, np.ndarray]:
    """L/μ per metre of each segment, and ε/C times a metre at each knot.

    `onward` has, for both ends, the `onward_way` of each other wire, or image, that goes on.
    `radius` is (segments,), in metres. The results are pure numbers,
    (segments,) and (segments + 1,).
    """
    line, count = _Uniform(segments), len(segments.cells)
    radius = np.append(radius, radius[-1])
    inductance, elastance = np.zeros(count), np.zeros(count + 1)
    for n in range(count):
        inductance[n] = line.inductance(n, _around(n, line.currents), radius[n], lattice)
    for n in range(count + 1):
        elastance[n] = line.elastance(n, _around(n, line.charges), radius[n], lattice)
    for end in (e for e in (0, -1) if onward[e]):
        currents, charges = _going_on(segments.path.index[end], onward[end])
        for n in range(count)[:: -1 if end else 1][:NEIGHBOURS]:
            inductance[n] += (1 if end else -1) * line.inductance(n, currents, radius[n], lattice)
        for n in range(count + 1)[:: -1 if end else 1][:NEIGHBOURS]:
            elastance[n] += line.elastance(n, charges, radius[n], lattice)
    for end in (e for e in (0, -1) if not onward[e] and count > 1 and elastance[e] > 0):
        elastance[end] -= line.tip_excess(end, elastance, radius[end], lattice)
    return inductance, elastance


def image_elastance(
    segments: Segments,
    radius: np.ndarray,
    onward: list[list[np.ndarray]],
    lattice: Lattice,
    node: int,
    knots: np.ndarray,
) -> np.ndarray:
    """As `calibrate`'s elastance at some (knots,), but of the wire's image in a plane z = node.

    What lies beyond the plane is its own image.
    """
    line, count = _Uniform(segments), len(segments.knots)
    others = {e: _going_on(segments.path.index[e], onward[e])[1] for e in (0, -1) if onward[e]}
    radius, found = np.append(radius, radius[-1]), []
    for n in knots.tolist():
        near = [
            charges for e, charges in others.items() if (count - 1 - n if e else n) < NEIGHBOURS
        ]
        height = segments.knots[n, 2] - node
        image = _together([_around(n, line.charges), *near]).beyond(node, 1 if height >= 0 else -1)
        # On graded cells, only their mean height puts the image where it is.
        true = np.interp(segments.knots[n, 2], np.arange(len(lattice.lines[2])), lattice.lines[2])
        tall = (true - lattice.node(2, node)) / height if abs(height) > 1e-6 else None
        found.append(line.elastance(n, image, radius[n], lattice, tall))
    return np.array(found)


def _around(n: int, parts: list[_Sources]) -> _Sources:
    return _together(parts[max(n - NEIGHBOURS, 0) : n + NEIGHBOURS + 1])


def _cell_size(lattice: Lattice, at: np.ndarray) -> np.ndarray:
    """Of the cells around a real-valued index, passing smoothly from one cell to the next."""
    below, within = np.floor(at - 0.5).astype(int), (at - 0.5) % 1
    return np.array(
        [
            lattice.width(a, below[a]) * (1 - within[a])
            + lattice.width(a, below[a] + 1) * within[a]
            for a in range(3)
        ]
    )


def _directions(pieces: np.ndarray) -> np.ndarray:
    return np.asarray((pieces[:, 1] - pieces[:, 0]) / np.maximum(_lengths(pieces), 1e-300)[:, None])


def _lengths(pieces: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1))
