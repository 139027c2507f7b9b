"""Finds the losses of a model's wires and lumped elements, and whose they are."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from fdtd.conventions import EPS0, MU0
from fdtd.engine.problem import Circuit, Terms
from fdtd.grid.stencil import CIRCUIT_E, CIRCUIT_H, Stencil
from fdtd.grid.wires.network import Pieces, closest
from fdtd.model.materials import Material
from fdtd.planning.meshing import Meshed
from fdtd.planning.model import gaps, members
from fdtd.sources import LumpedElement
from fdtd.sources.lossy_parts import SURROUNDINGS, LossyParts

_POINTS_AT_ONCE = 256


class _Found(NamedTuple):
    unknowns: Stencil
    terms: Terms
    cell: np.ndarray
    owner: np.ndarray


def lossy_parts(meshed: Meshed) -> LossyParts:
    """The owners are the filaments, then the lumped elements."""
    elements = [pair for pair in gaps(meshed.model) if isinstance(pair[1], LumpedElement)]
    owners: list[tuple[str, Material | None]] = [
        (label, filament.material)
        for (label, _), filament in zip(meshed.wiring.owners, meshed.filaments, strict=True)
    ]
    wires = meshed.wires.circuit([], {})
    found = [_of_wires(meshed, wires)]
    centres = np.reshape([item.path().mean(axis=0) for _, item in elements], (-1, 3))
    for (_, item), images in zip(elements, _images(meshed, centres).swapaxes(0, 1), strict=True):
        twins = np.linalg.norm(images[:, None] - centres, axis=2).argmin(axis=1)
        twins[0] = next(n for n, (_, other) in enumerate(elements) if other is item)
        assert isinstance(item, LumpedElement)
        found += _of_element(meshed, wires, item, len(owners) + np.tile(twins, 2)[:, None])
    return LossyParts(
        unknowns=Stencil.stacked([each.unknowns for each in found]),
        terms=Terms.joined([each.terms for each in found]),
        cell=np.concatenate([each.cell for each in found]),
        owner=np.concatenate([each.owner for each in found], axis=1),
        owners=owners + [(label, None) for label, _ in elements],
        names={label: item.name for label, item in members(meshed.model) if item.name},
        vias=meshed.drawing.vias,
        via_labels=meshed.drawing.via_labels,
    )


def _images(meshed: Meshed, points: np.ndarray) -> np.ndarray:
    """From (n, 3) to (images, n, 3), of which the first is the points themselves."""
    images = []
    for flips in product((False, True), repeat=len(meshed.stepped.planes)):
        images.append(image := points.copy())
        for plane in (p for p, flip in zip(meshed.stepped.planes, flips, strict=True) if flip):
            centre = meshed.lattice.node(plane.axis, plane.node)
            image[:, plane.axis] = 2 * centre - image[:, plane.axis]
    return np.array(images)


def _in_circuit(
    meshed: Meshed, circuit: Circuit, terms: Terms, owner: np.ndarray, first: int = 0
) -> _Found:
    """The ids of `terms` count the unknowns of a circuit whose first has the number `first`."""
    component = np.where(circuit.magnetic[terms.ids], CIRCUIT_H, CIRCUIT_E)
    unknowns = Stencil.of(component, np.outer(first + terms.ids, [1, 0, 0]), 1.0)
    cell = circuit.cell[terms.ids] + meshed.stepped.start
    return _Found(unknowns, terms, cell, np.broadcast_to(owner, (len(owner), len(terms.ids))))


def _own_terms(meshed: Meshed, circuit: Circuit) -> Terms:
    numbers = circuit.terms.ids - meshed.stepped.circuit_ids(np.array(0))
    return replace(circuit.terms, ids=numbers, weight=circuit.terms.weight * circuit.mass[numbers])


def _of_wires(meshed: Meshed, wires: Circuit) -> _Found:
    """The skin effect acts on their currents, and the dielectric round them on their charges."""
    terms = _own_terms(meshed, wires)
    owner = np.full((2 * 2 ** len(meshed.stepped.planes), len(wires.mass)), SURROUNDINGS)
    segments = np.unique(terms.ids[wires.magnetic[terms.ids]])
    if len(segments):
        owner[:, segments] = _wires_of(meshed, segments, wires.cell[segments])
    return _in_circuit(meshed, wires, terms, owner[:, terms.ids])


def _wires_of(meshed: Meshed, segments: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """(shares, segments) filaments. The metal in a gap goes half to the wire at each end."""
    own = np.array([meshed.wires.filament_of[n] for n in segments.tolist()])
    pieces, is_gap = Pieces(meshed.filaments), np.array([f.gap for f in meshed.filaments])
    index = cell + meshed.stepped.start
    centres = np.transpose([meshed.lattice.centre(a, index[:, a]) for a in range(3)])
    ends = np.array([filament.points[[0, -1]] for filament in meshed.filaments]).swapaxes(0, 1)
    found = []
    for first in range(0, len(own), _POINTS_AT_ONCE):
        some = slice(first, first + _POINTS_AT_ONCE)
        _, points = _nearest(pieces, centres[some], pieces.filament == own[some, None])
        halves = np.where(is_gap[own[some], None], ends[:, own[some]], points)
        images = [image for half in halves for image in _images(meshed, half)]
        found.append([_nearest(pieces, image, ~is_gap[pieces.filament])[0] for image in images])
    nearest = pieces.filament[np.concatenate(found, axis=1)]
    unmirrored = nearest[:: len(nearest) // 2]
    unmirrored[:] = np.where(is_gap[own], unmirrored, own)
    return np.asarray(nearest)


def _nearest(
    pieces: Pieces, points: np.ndarray, allowed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For points (n, 3), the nearest of the allowed pieces, and the nearest point on it."""
    _, along, distance = closest(points[:, None], points[:, None], pieces.start, pieces.end)
    piece = np.where(allowed, distance, np.inf).argmin(axis=1)
    along = along[np.arange(len(points)), piece, None]
    return piece, pieces.start[piece] + along * (pieces.end - pieces.start)[piece]


def _of_element(
    meshed: Meshed, wires: Circuit, item: LumpedElement, owner: np.ndarray
) -> list[_Found]:
    """`owner` is (shares, 1)."""
    if (filament := meshed.wiring.number(item)) is not None:
        if (gap := meshed.wires.gaps.get(filament)) is None:  # only its image is stepped
            return []
        numbers, share = np.array(gap.numbers, int), abs(np.multiply(gap.shares, gap.kept)) / MU0
        each = [Terms.of(numbers, share, *part) for part in item.series_impedance().fractions]
        return [_in_circuit(meshed, wires, Terms.joined(each), owner)]
    load, first = meshed.loads[id(item)], len(wires.mass)
    for other in meshed.loads.values():
        if other is load:
            break
        first += len(other.circuit.mass)
    found = [_in_circuit(meshed, load.circuit, _own_terms(meshed, load.circuit), owner, first)]
    edges = load.shares
    weight = edges.weight * meshed.stepped.kept(edges) / EPS0
    for fraction in load.admittance.fractions:
        terms = Terms.of(np.arange(len(weight)), weight, *fraction)
        found.append(_Found(edges, terms, edges.index, np.tile(owner, len(weight))))
    return found
