"""The engine's coefficients, one block at a time."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fdtd.engine.problem import Index, Media, Terms, field_ids
from fdtd.grid.coefficients.cells import MARGIN, Cells, Rasteriser
from fdtd.grid.coefficients.limiter import limit_rate
from fdtd.grid.lattice import staggered
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.model.body import bounds_of

REACH = MARGIN + 3  # the limiter looks three cells further
DIELECTRIC_REACH = 5  # where there is no metal, of which it then looks one


class Insert(Protocol):
    """Something that changes the cells in a box of nodes: a port's absorber, a lumped element.

    `box` is its first and last node, each (3,) indices.
    """

    @property
    def box(self) -> tuple[np.ndarray, np.ndarray]: ...

    def apply(self, cells: Cells) -> None: ...


@dataclass(frozen=True, eq=False)
class MediaBuilder:
    rasteriser: Rasteriser
    stepped: SteppedGrid
    inserts: tuple[Insert, ...]
    highest: float  # (ω/c)² that the time step allows the fields

    def __call__(self, block_lo: Index, block_hi: Index) -> Media:
        stepped = self.stepped
        lo, hi = stepped.start + block_lo, stepped.start + block_hi
        inserts = [i for i in self.inserts if _meet(*self._wrapped(*i.box), lo - REACH, hi + REACH)]
        parts = self.rasteriser.block(lo - REACH, hi + REACH).parts
        plain = not (inserts or len(self.rasteriser.vias) or any(self._padded_walls()))
        plain &= not self.rasteriser.scene.part_is_metal[parts].any()
        reach = DIELECTRIC_REACH if plain else REACH
        busy = self._busy_box(lo, hi, inserts, reach)
        inverse, terms = None, Terms()
        if busy is not None:
            cells = self._cells(*busy, inserts, reach)
            inverse = np.ones((6, *(hi - lo)), np.float32)
            box = (slice(a, b) for a, b in zip(busy[0] - lo, busy[1] - lo, strict=True))
            inverse[:, *box] = cells.inverse
            if len(cells.terms.ids):
                ranges = map(
                    range, (0, *(busy[0] - stepped.start)), (6, *(busy[1] - stepped.start))
                )
                ids = field_ids(stepped.shape, *np.ix_(*ranges)).reshape(-1)
                terms = replace(cells.terms, ids=ids[cells.terms.ids])
        for axis in range(3):
            for side in (0, 1):
                node, kind = stepped.end(axis, side)
                if kind == "pmc" and lo[axis] <= node - 1 + side < hi[axis]:
                    inverse = np.ones((6, *(hi - lo)), np.float32) if inverse is None else inverse
                    _close(inverse, lo, axis, node, side, keep_wall=True)
        return Media(inverse, terms)

    def _busy_box(
        self, lo: np.ndarray, hi: np.ndarray, inserts: list[Insert], reach: int
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """The part of the block that may be other than empty space."""
        lattice, scene = self.stepped.lattice, self.rasteriser.scene
        boxes = [self._wrapped(*insert.box) for insert in inserts]
        parts = self.rasteriser.block(lo - reach, hi + reach).parts & (scene.part_material > 0)
        if len(corners := np.r_[scene.part_bounds[parts], self.rasteriser.vias.bounds]):
            first, last = lattice.span(bounds_of(corners))
            first, last = np.where(first <= 0, lo, first), np.where(last >= lattice.cells, hi, last)
            boxes.append(self._wrapped(first, last))
        if any(self._padded_walls()):
            boxes.append((lo, hi))
        if not boxes:
            return None
        first = np.maximum(np.min([box[0] for box in boxes], axis=0) - reach, lo)
        last = np.minimum(np.max([box[1] for box in boxes], axis=0) + reach, hi)
        return (first, last) if np.all(first < last) else None

    def _wrapped(self, lo: np.ndarray, hi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Along a periodic axis, what is in a box may show anywhere."""
        lattice = self.stepped.lattice
        wraps = [lattice.periodic(axis) for axis in range(3)]
        return np.where(wraps, 0, lo), np.where(wraps, lattice.cells, hi)

    def _padded_walls(self) -> list[tuple[int, int]]:
        kinds, padding = self.stepped.lattice.kinds, self.stepped.padding
        return [(a, s) for a in range(3) for s in (0, 1) if padding[a, s] and kinds[a][s] == "pec"]

    def _cells(self, lo: np.ndarray, hi: np.ndarray, inserts: list[Insert], reach: int) -> Cells:
        block = self.rasteriser.block(lo - reach, hi + reach)
        cells = self.rasteriser.cells(block)
        for axis, side in self._padded_walls():
            node = side * int(self.stepped.lattice.cells[axis])
            _close(cells.inverse, cells.lo, axis, node, side, keep_wall=False)
        for insert in inserts:
            insert.apply(cells)
        inverse = cells.inverse.reshape(-1)
        terms = cells.terms[inverse[cells.terms.ids] > 0]
        before = inverse[terms.ids]
        x, y, z = (self.rasteriser.sharing.sizes(axis, block.indices(axis)) for axis in range(3))
        limit_rate((x, y, z), cells.inverse, cells.area, self.highest)
        # A wall's loss must not grow with the inductance that its face is given.
        terms = replace(terms, weight=terms.weight * (inverse[terms.ids] / before))
        cells.terms = Terms.joined([terms, cells.stretch]) if inserts else terms
        return cells.cropped(lo, hi)


def _meet(lo: np.ndarray, hi: np.ndarray, other_lo: np.ndarray, other_hi: np.ndarray) -> bool:
    return bool(np.all((lo <= other_hi) & (hi >= other_lo)))


def _close(
    inverse: np.ndarray, lo: np.ndarray, axis: int, node: int, side: int, keep_wall: bool
) -> None:
    """Stop everything behind a wall."""
    index = lo[axis] + np.arange(inverse.shape[1 + axis])
    for component in range(6):
        depth = (index + 0.5 * staggered(component, axis) - node) * (1 if side else -1)
        np.moveaxis(inverse[component], axis, 0)[depth > 0 if keep_wall else depth >= 0] = 0
