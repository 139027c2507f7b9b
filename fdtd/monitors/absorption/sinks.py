"""The unknowns that lose power, from the very terms with which they are stepped.

An unknown x, in volts, with the mass m (1 + χ), absorbs k m (-Im χ) |x|² / 2η0. With k and χ as the
time stepping has them, the sum over a box is exactly the power that the grid lets flow into it.
"""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from fdtd.conventions import ETA0
from fdtd.engine.problem import Terms
from fdtd.grid.lattice import Lattice, staggered
from fdtd.grid.stencil import CIRCUIT_E, Stencil
from fdtd.model.materials import Dielectric, Material, Metal
from fdtd.postproc.record.frequency_axis import grid_wavenumber, stepped_frequency
from fdtd.sources.context import PlanContext
from fdtd.sources.lossy_parts import LossyParts

_BLOCK = 80  # nodes along each axis
_REACH = 3  # cells from a shape within which an unknown may have its terms


class Sinks(NamedTuple):
    """Each absorbs its factor times the square of its channel."""

    channels: Stencil  # with one entry a row, in V/m or A/m
    cell: np.ndarray  # (n, 3) its place on the lattice
    factors: np.ndarray  # (frequencies, n) watts, in the part of the model that is stepped

    def rows(self, chosen: np.ndarray) -> "Sinks":
        own = self.channels[chosen]
        count = len(own.weight)
        channels = Stencil.of(own.component, own.index, own.weight, np.arange(count), count)
        return Sinks(channels, self.cell[chosen], self.factors[:, chosen])


def is_lossy(material: Material, band: tuple[float, float]) -> bool:
    if isinstance(material, Dielectric):
        return any(term.d1 and term.weight.any() for term in material.response(band).terms)
    return isinstance(material, Metal)


def stepped_box(context: PlanContext) -> np.ndarray:
    """The first and last node (2, 3) of the domain, on the side that symmetry keeps."""
    box = np.array([np.zeros(3, int), context.lattice.cells])
    for plane in context.stepped.planes:
        box[0, plane.axis] = plane.node
    return box


def grid_sinks(
    context: PlanContext, frequencies: np.ndarray, bounds: np.ndarray
) -> Iterator[Sinks]:
    """The edges and faces that are near `bounds`, (n, 2, 3) in metres, block by block.

    Those in a face of the domain or a plane of symmetry count in part.
    """
    lattice, box = context.lattice, stepped_box(context)
    spans = np.reshape([lattice.span(each) for each in bounds], (-1, 2, 3))
    spans = np.clip(spans + np.array([[-_REACH], [_REACH]]), *box).astype(int)
    if not len(spans):
        return
    first, last = spans[:, 0].min(axis=0), spans[:, 1].max(axis=0)
    cuts = [
        np.linspace(a, b + 1, -(-(b + 1 - a) // _BLOCK) + 1).astype(int)
        for a, b in zip(first, last, strict=True)
    ]
    for block in product(*map(pairwise, cuts)):
        lo, hi = np.transpose(block)
        if np.all((spans[:, 0] < hi) & (spans[:, 1] >= lo), axis=1).any():
            sinks = _in_block(context, frequencies, lo, hi)
            inside = part_inside(lattice, sinks.channels, box)
            yield sinks._replace(factors=sinks.factors * inside).rows(inside > 0)


def part_inside(lattice: Lattice, unknowns: Stencil, box: np.ndarray) -> np.ndarray:
    """(entries,) how much of the volume of each edge or face lies in a box of nodes (2, 3)."""
    part = np.ones(len(unknowns.weight))
    for axis, (lo, hi) in enumerate(box.T):
        index = unknowns.index[:, axis]
        between = np.array([staggered(c, axis) for c in range(6)])[unknowns.component]
        above, below = ((lo <= cell) & (cell < hi) for cell in (index, index - 1))
        upper = lattice.reaches(axis, index)[1] / lattice.dual_width(axis, index)
        part *= np.where(between, above, above * upper + below * (1 - upper))
    return part


def lumped_sinks(
    context: PlanContext, frequencies: np.ndarray, parts: LossyParts, box: np.ndarray
) -> tuple[Sinks, np.ndarray]:
    """Those of wires and lumped elements, with their owners (shares, n).

    What lies beyond the box of nodes (2, 3), towards an open face, is left out.
    """
    unknowns = parts.unknowns
    inside = parts.terms.d1 > 0
    for axis, side in product(range(3), (0, 1)):
        if context.stepped.end(axis, side)[1] == "cpml":
            inside &= (parts.cell[:, axis] >= box[side, axis]) != side
    keys = np.column_stack([unknowns.component, unknowns.index, parts.owner[0]])[inside]
    _, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    chosen = np.flatnonzero(inside)[first]
    factors = _summed(context, frequencies, parts.terms[inside], which.ravel(), len(chosen))
    sinks = _as_fields(context.lattice, unknowns[chosen], parts.cell[chosen], factors)
    return sinks, parts.owner[:, chosen]


def _in_block(
    context: PlanContext, frequencies: np.ndarray, lo: np.ndarray, hi: np.ndarray
) -> Sinks:
    """The limiter and lumped loads change masses, but leave each mass times χ as it is here."""
    cells = context.rasteriser.exact_cells(lo, hi)
    for guide in context.guides.values():
        if guide.stub:
            guide.stub.apply(cells)
    inverse = cells.inverse.reshape(-1)
    terms = cells.terms[(cells.terms.d1 > 0) & (inverse[cells.terms.ids] > 0)]
    used = np.zeros(len(inverse), bool)
    used[terms.ids] = True
    ids, which = np.flatnonzero(used), np.cumsum(used)[terms.ids] - 1
    component, *index = np.unravel_index(ids, cells.inverse.shape)
    unknowns = Stencil.of(component, np.transpose(index) + lo, 1.0)
    mass = _empty_masses(context.lattice.electrical, unknowns) / inverse[ids]
    factors = mass * _summed(context, frequencies, terms, which, len(ids))
    return _as_fields(context.lattice, unknowns, unknowns.index, factors)


def _summed(
    context: PlanContext, frequencies: np.ndarray, terms: Terms, unknown: np.ndarray, count: int
) -> np.ndarray:
    """k (-Im χ) / 2η0, as (frequencies, count), from terms on the unknowns with these numbers."""
    dt, warp = context.pulse.dt, context.pulse.warp
    factors = np.empty((len(frequencies), count))
    for row, f in enumerate(frequencies):
        omega = 2 / dt * np.tan(np.pi * stepped_frequency(f, warp) * dt)  # the trapezoidal rule's
        damping = terms.d1 * omega
        loss = terms.weight * damping / ((terms.d0 - terms.d2 * omega**2) ** 2 + damping**2)
        factors[row] = np.bincount(unknown, loss, count) * grid_wavenumber(f, dt, warp) / (2 * ETA0)
    return factors


def _empty_masses(lattice: Lattice, unknowns: Stencil) -> np.ndarray:
    """(entries,) m_e or m_h in empty space, in metres."""
    mass = np.ones(len(unknowns.weight))
    for axis in range(3):
        size = _sizes(lattice, unknowns.component, unknowns.index, axis)
        mass *= np.where(unknowns.component % 3 == axis, 1 / size, size)
    return mass


def _sizes(lattice: Lattice, component: np.ndarray, index: np.ndarray, axis: int) -> np.ndarray:
    between = np.array([staggered(c, axis) for c in range(8)])[component]
    at = index[:, axis]
    return np.where(between, lattice.width(axis, at), lattice.dual_width(axis, at))


def _as_fields(lattice: Lattice, unknowns: Stencil, cell: np.ndarray, factors: np.ndarray) -> Sinks:
    """The stop rule compares a monitor's channels, so they are scaled to the fields that they are.

    Those of a circuit become about the fields in their cells.
    """
    component = unknowns.component
    sizes = [_sizes(lattice, component, cell, axis) for axis in range(3)]
    length = np.where(component < CIRCUIT_E, np.choose(component % 3, sizes), np.mean(sizes, 0))
    weight = 1 / (length * np.where(unknowns.magnetic, ETA0, 1))
    channels = Stencil.of(component, unknowns.index, weight, np.arange(len(cell)), len(cell))
    return Sinks(channels, cell, factors / weight**2)
