"""The part of the lattice that is stepped: with absorbers, and without what symmetry repeats."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from fdtd.boundaries.thin_layers import Absorber
from fdtd.engine.problem import Axis, Channels, Index, field_ids, narrowed
from fdtd.grid.lattice import Lattice
from fdtd.grid.stencil import CIRCUIT_E, Stencil


@dataclass(frozen=True)
class Plane:
    """A plane of symmetry. The side above it is kept."""

    axis: int
    node: int
    electric: bool


@dataclass(frozen=True, eq=False)
class SteppedGrid:
    """The engine's walls are electric. A magnetic one gets a dead cell behind it."""

    lattice: Lattice
    absorbers: Mapping[tuple[int, int], Absorber]  # by axis and side
    padding: np.ndarray  # (3, 2) cells that ports need between a face and what lies behind it
    planes: tuple[Plane, ...]
    lowest_frequency: float

    def end(self, axis: int, side: int) -> tuple[int, str]:
        """The node at which the model ends, and how."""
        for plane in self.planes:
            if plane.axis == axis and side == 0:
                return plane.node, "pec" if plane.electric else "pmc"
        node = self.lattice.cells[axis] + self.padding[axis, 1] if side else -self.padding[axis, 0]
        return int(node), self.lattice.kinds[axis][side]

    def _outermost(self, axis: int, side: int) -> int:
        node, kind = self.end(axis, side)
        beyond = self.absorbers[axis, side].cells if kind == "cpml" else int(kind == "pmc")
        return node + (beyond if side else -beyond)

    @cached_property
    def start(self) -> np.ndarray:
        """(3,) the lattice's index of the first stepped node."""
        return np.array([self._outermost(axis, 0) for axis in range(3)])

    @cached_property
    def shape(self) -> Index:
        x, y, z = (self._outermost(axis, 1) - int(self.start[axis]) for axis in range(3))
        return x, y, z

    @property
    def share(self) -> float:
        """How much of the model is stepped."""
        return 0.5 ** len(self.planes)

    def stretch(self, axis: int, index: np.ndarray) -> np.ndarray:
        """κ, σ/κ and α of the absorbers at real-valued indices.

        From (n,) to (3, n), in the units of `CPML.profile`.
        """
        result = np.zeros((3, len(index)))
        result[0] = 1
        for side in (0, 1):
            node, kind = self.end(axis, side)
            if kind == "cpml":
                depth = (index - node) * (1 if side else -1)
                cell = float(self.lattice.width(axis, node - side))
                profile = self.absorbers[axis, side].profile(depth, cell, self.lowest_frequency)
                result = np.where(depth > 0, profile, result)
        return result

    def axis(self, axis: int) -> Axis:
        index = self.start[axis] + np.arange(self.shape[axis])
        at_node, at_cell = self.stretch(axis, index), self.stretch(axis, index + 0.5)
        dual = self.lattice.electrical.dual_width(axis, index) * at_node[0]
        for side in (0, 1):
            node, kind = self.end(axis, side)
            if kind == "pmc":
                dual[index == node] /= 2
        width = self.lattice.electrical.width(axis, index) * at_cell[0]
        return Axis(
            width, dual, at_node[1], at_node[2], at_cell[1], at_cell[2], self.lattice.periodic(axis)
        )

    def place(self, stencil: Stencil) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The engine's ids for the entries, their signed weights, and which entries exist.

        Each is (entries,).
        """
        for plane in self.planes:
            stencil = stencil.folded(plane.axis, plane.node, plane.electric, 1)
        weight = stencil.weight.copy()
        for axis, side in product(range(3), (0, 1)):
            node, kind = self.end(axis, side)
            if kind == "pmc":  # of a dual edge across a magnetic wall, only half is stepped
                weight[(stencil.component == 3 + axis) & (stencil.index[:, axis] == node)] *= 2
        index = stencil.index - self.start.astype(np.int32)
        exists = np.ones(len(index), bool)
        for axis, count in enumerate(self.shape):
            if self.lattice.periodic(axis):
                index[:, axis] %= count
            exists &= (index[:, axis] >= 0) & (index[:, axis] < count)
        ids = field_ids(self.shape, stencil.component, *index.T)
        circuit = stencil.component >= CIRCUIT_E
        ids[circuit] = self.circuit_ids(stencil.index[circuit, 0])
        return ids, weight, exists | circuit

    def kept(self, edges: Stencil) -> np.ndarray:
        """(entries,) how much of each edge's dual face is on the stepped side of the planes."""
        kept = np.ones(len(edges.weight))
        for plane in self.planes:
            height = edges.index[:, plane.axis] - plane.node + (edges.component == plane.axis) / 2
            kept *= np.where(height == 0, 0 if plane.electric else 0.5, height > 0)
        return kept

    def circuit_ids(self, numbers: np.ndarray) -> np.ndarray:
        """The engine's ids (n,) of the circuit's unknowns with these numbers (n,)."""
        return 6 * int(np.prod(self.shape)) + np.asarray(numbers, np.int64)

    def channels(self, parts: list[Stencil]) -> Channels:
        counts, all_ids, weights = [np.zeros(1, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
        magnetic = [np.zeros(0, bool)]
        for stencil in parts:
            ids, weight, exists = self.place(stencil)
            order = np.flatnonzero(exists)
            order = order[np.argsort(stencil.row[order], kind="stable")]
            counts.append(np.bincount(stencil.row[order], minlength=stencil.rows))
            all_ids.append(ids[order])
            weights.append(weight[order])
            magnetic.append(np.bincount(stencil.row, stencil.magnetic, stencil.rows) > 0)
        pointer, ids = np.cumsum(np.concatenate(counts)), np.concatenate(all_ids)
        return Channels(
            narrowed(pointer), narrowed(ids), np.concatenate(weights), np.concatenate(magnetic)
        )

    def asymmetry(self, stencil: Stencil, allowed: float = 1e-2) -> Plane | None:
        """A plane about which these sums of fields are not their own images, to that share."""
        for plane in self.planes:
            image = stencil.mirrored(plane.axis, plane.node, plane.electric)
            both = Stencil.summed([stencil, image])
            index = both.index - both.index.min(axis=0, initial=0)
            size = index.max(axis=0, initial=0) + 1
            ids = field_ids(tuple(size), both.component, *index.T)
            entry = np.unique(both.row * (6 * size.prod()) + ids, return_inverse=True)[1]
            sign = np.repeat([1, -1], len(stencil.weight))
            rest = np.bincount(entry, both.weight * sign)
            if np.linalg.norm(rest) > allowed * np.linalg.norm(stencil.weight):
                return plane
        return None
