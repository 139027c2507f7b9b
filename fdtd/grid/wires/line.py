"""One chain as a transmission line: its segments, and their inductance and capacitance."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fdtd.engine.problem import Terms
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.lattice import Lattice
from fdtd.grid.stencil import Stencil, cell_paths, edge_stencil
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.grid.wires.calibration import calibrate, onward_way
from fdtd.grid.wires.near_ground import beside_ground
from fdtd.grid.wires.network import Chain, Filament
from fdtd.grid.wires.segments import SHORTEST, Path, Segments, cut_into_segments
from fdtd.grid.wires.surroundings import (
    Surroundings,
    grounded_path,
    grounding_weights,
    on_own_side,
    surroundings,
)

ROUNDING = 3e-4  # of a cell
LEAST_KNOT = 0.25  # of a cell: the wire whose charge a knot within a chain holds, at least
LEAST_INDUCTANCE = 1e-3  # L/μ a metre, for a segment that touches no free edge


@dataclass(frozen=True, eq=False)
class Line:
    """The masses are of the whole wire, also where a plane of symmetry cuts it lengthwise."""

    segments: Segments
    filament: np.ndarray  # (segments,) index into the filaments
    grounded: list[bool]  # of both ends
    edges: Stencil  # of each segment's current
    around: Surroundings
    inductance: np.ndarray  # (segments,) L/μ0, in metres
    capacitance: np.ndarray  # (segments + 1,) C/ε0 of each knot, in metres
    terms: list[Terms]  # of each knot, relative to its capacitance
    excess: np.ndarray  # (segments,) ln(its radius over the largest that the grid allows)


def arc_of(points: np.ndarray) -> np.ndarray:
    """(n,) the way along a polyline (n, 3) to each of its points, in their unit."""
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def build_line(
    chain: Chain,
    filaments: list[Filament],
    branches: list[list[np.ndarray]],
    rasteriser: Rasteriser,
    stepped: SteppedGrid,
    rate: float,
    kept: float,
) -> Line:
    """`branches` are the `onward_way` of the other chains at both ends; `rate` is the fields'."""
    path, grounded, onward = _path(chain, branches, rasteriser, stepped)
    segments = cut_into_segments(path, (not onward[0], not onward[1]))
    length = np.diff(segments.bounds)
    piece = np.searchsorted(arc_of(chain.points), segments.bounds[:-1] + length / 2) - 1
    filament = chain.filament[np.clip(piece, 0, len(chain.filament) - 1)]
    radius = np.array([filaments[n].radius for n in filament])
    inductance, elastance = calibrate(segments, radius, onward, stepped.lattice)
    for pair in (p for e, p in ((0, slice(0, 2)), (-1, slice(-2, None))) if onward[e]):
        # An end that took length from its neighbour has left it the current on the grid. Only the
        # sum of what the two lack is right.
        if np.linalg.norm(np.diff(segments.knots[pair], axis=0)) < SHORTEST:
            inductance[pair] = np.average(inductance[pair], weights=length[pair])
    weights = segments.weights()
    for end in (e for e in (0, -1) if grounded[e]):
        outward = grounding_weights(segments.cells[end], segments.knots[end], rasteriser, stepped)
        weights[end] += outward if end else -outward
    edges = edge_stencil(segments.cells, weights)
    for end in (e for e in (0, -1) if grounded[e]):
        edges = on_own_side(edges, path, end, rasteriser, stepped)
    around = surroundings(edges, rasteriser, stepped)
    # A wire nearly as thick as the grid's own has too little inductance left to be stable.
    lacking = np.maximum(kept * around.coupling / (rate * length) - inductance, 0)
    inductance = np.maximum(inductance + lacking, LEAST_INDUCTANCE)
    elastance = np.maximum(elastance + _mean_at_knots(lacking), _mean_at_knots(inductance) / 4)
    for end in (e for e in (0, -1) if not onward[e] and len(length) > 1):
        # A short tip would ring fast. It carries almost no current, so slowing it is free.
        inductance[end] = max(inductance[end], 4 * elastance[end] / (length[end] ** 2 * rate))
    changed = beside_ground(segments, radius, onward, elastance, rasteriser)
    capacitance, terms = _knots(length, around, changed)
    for (n, _), (permittivity, _) in changed.items():
        around.permittivity[n] = permittivity
    capacitance, cells_long = capacitance / elastance, segments.cells_long()
    capacitance[1:-1] *= np.maximum(2 * LEAST_KNOT / (cells_long[:-1] + cells_long[1:]), 1)
    stretch = _stretch(segments, around, stepped.lattice)
    masses = (
        around.permeability * inductance * length * stretch,
        capacitance * _mean_at_knots(stretch),
    )
    return Line(segments, filament, grounded, edges, around, *masses, terms, 2 * np.pi * lacking)


def _knots(
    length: np.ndarray, around: Surroundings, changed: dict[tuple[int, int], tuple[float, Terms]]
) -> tuple[np.ndarray, list[Terms]]:
    """ε∞ times the metres of wire at each knot, and the terms of its χ.

    `changed` has ε∞ and the terms of ε for some halves of segments, by segment and knot.
    """
    halves = np.pad(around.permittivity * length / 2, 1)
    held, terms = halves[:-1] + halves[1:], [*around.terms, around.terms[-1]]
    for knot in {knot for _, knot in changed}:
        held[knot], parts = 0, []
        for n in range(max(knot - 1, 0), min(knot + 1, len(length))):
            plain = around.permittivity[n]
            usual = plain, replace(around.terms[n], weight=around.terms[n].weight * plain)
            permittivity, own = changed.get((n, knot), usual)
            held[knot] += permittivity * length[n] / 2
            parts.append(replace(own, weight=own.weight * length[n] / 2))
        joined = Terms.joined(parts)
        terms[knot] = replace(joined, weight=joined.weight / held[knot])
    return held, terms


def _stretch(segments: Segments, around: Surroundings, lattice: Lattice) -> np.ndarray:
    """(segments,) the factor on each one's length, as the cells round it have it."""
    squared, way = around.permittivity * around.permeability, np.diff(segments.knots, axis=0)
    shares = [(way[:, a] * lattice.width(a, segments.cells[:, a])) ** 2 + 1e-60 for a in range(3)]
    each = [lattice.stretch(a, segments.cells[:, a], squared) for a in range(3)]
    return np.asarray(np.average(each, axis=0, weights=shares))


def _path(
    chain: Chain, branches: list[list[np.ndarray]], rasteriser: Rasteriser, stepped: SteppedGrid
) -> tuple[Path, list[bool], list[list[np.ndarray]]]:
    """With, for both ends, whether they are grounded and where the current goes on."""
    lattice = stepped.lattice
    points, index = cell_paths(lattice, chain.points)
    path, grounded, onward = _distinct(index, arc_of(points)), list(chain.grounded), list(branches)
    index = path.index
    for end in (0, -1):
        straight = [onward_way(index[end] - index[-2 if end else 1])]
        for axis, side in product(range(3), (0, 1)):
            node, kind = stepped.end(axis, side)
            on_face = index[:, axis] == (side * lattice.cells[axis] if kind == "cpml" else node)
            if not on_face[end] or (on_face.all() and kind in ("pmc", "periodic")):
                continue
            if kind == "cpml" and not grounded[end]:  # on through the absorber
                tip = index[end].copy()
                tip[axis] = stepped.start[axis] + side * stepped.shape[axis]
                path = path.extended(end, tip, float(lattice.width(axis, node - side)))
            grounded[end] |= kind in ("pec", "cpml")
            onward[end] = onward[end] or straight * (kind == "pmc")
        if grounded[end]:
            path, onward[end] = grounded_path(path, end, rasteriser, stepped), straight
    return path, grounded, onward


def _distinct(index: np.ndarray, arc: np.ndarray) -> Path:
    """Without the pieces that are only rounding, which have no direction. Both ends stay."""
    way = arc_of(index)
    keep = (np.diff(way, prepend=0) > ROUNDING) & (way < way[-1] - ROUNDING)
    keep[[0, -1]] = True
    return Path(index[keep], arc[keep])


def _mean_at_knots(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, 1, "edge")
    return (padded[:-1] + padded[1:]) / 2
