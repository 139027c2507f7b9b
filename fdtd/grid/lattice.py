"""The mesh as an unbounded lattice: node 0 is the domain's low face, and any index has a place."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdtd.grid.dispersion import Cancellation

REACH = 1e-5  # of the smallest cell: what counts as lying on a line


def others(axis: int) -> tuple[int, int]:
    """The two other axes, in right-handed order."""
    return (axis + 1) % 3, (axis + 2) % 3


def along(values: np.ndarray, axis: int) -> np.ndarray:
    """A 1-D array shaped to broadcast along one of three axes."""
    return values.reshape([-1 if index == axis else 1 for index in range(3)])


def staggered(component: int, axis: int) -> bool:
    """Whether a component (0-2 for E, 3-5 for H) lies between the lines of this axis."""
    return (component % 3 == axis) == (component < 3)


class GroundHeights(NamedTuple):
    """Of an infinite ground, in metres."""

    interfaces: tuple[float, ...] = ()  # between dielectrics
    # The bottom and top of each part whose cells may be too wide for its own waves.
    bulk: tuple[tuple[float, float], ...] = ()


NO_GROUND = GroundHeights()


@dataclass(frozen=True, eq=False)
class Lattice:
    """Beyond the domain the last cell repeats, or the whole domain on a periodic axis.

    Coordinates and widths are in metres. An `index` counts nodes along one axis, or the cells above
    them; it may have any shape, which the result shares. Points are (..., 3), and bounds (2, 3):
    the low and the high corner.
    """

    lines: tuple[np.ndarray, np.ndarray, np.ndarray]  # each (cells + 1,), ascending
    kinds: tuple[tuple[str, str], ...]  # of the low and high face of each axis
    cancellation: Cancellation | None = None
    leaning: bool = False  # whether the dual mesh follows the grading; see `_splits`
    ground: GroundHeights = NO_GROUND

    @cached_property
    def electrical(self) -> "Lattice":
        """With the widths that empty cells are stepped with. Only widths mean anything in it."""
        if self.cancellation is None:
            return self
        stretch = self.cancellation.stretch
        x, y, z = (np.r_[0, np.cumsum(w * stretch(w))] for w in map(np.diff, self.lines))
        return Lattice((x, y, z), self.kinds, leaning=self.leaning)

    def stretch(
        self, axis: int, index: np.ndarray | int, index_squared: np.ndarray | float
    ) -> np.ndarray:
        """The factor on the width of cells, in a medium of this refractive index."""
        width = self.width(axis, index)
        if self.cancellation is None:
            return np.ones(np.shape(width))
        return self.cancellation.stretch(width, index_squared)

    @property
    def cells(self) -> np.ndarray:
        """(3,) how many the domain has along each axis."""
        return np.array([len(lines) - 1 for lines in self.lines])

    @property
    def bounds(self) -> np.ndarray:
        return np.array([[lines[end] for lines in self.lines] for end in (0, -1)])

    @cached_property
    def tolerance(self) -> float:
        return REACH * min(float(np.diff(lines).min()) for lines in self.lines)

    def periodic(self, axis: int) -> bool:
        return self.kinds[axis][0] == "periodic"

    def node(self, axis: int, index: np.ndarray | int) -> np.ndarray:
        lines = self.lines[axis]
        last = len(lines) - 1
        index = np.asarray(index)
        if self.periodic(axis):
            return lines[index % last] + index // last * (lines[-1] - lines[0])
        inside = np.minimum(np.maximum(index, 0), last)
        step = np.where(index < 0, lines[1] - lines[0], lines[-1] - lines[-2])
        return lines[inside] + (index - inside) * step

    def width(self, axis: int, index: np.ndarray | int) -> np.ndarray:
        return self._widths[axis].take(index, mode="wrap" if self.periodic(axis) else "clip")

    @cached_property
    def _widths(self) -> list[np.ndarray]:
        return [np.diff(lines) for lines in self.lines]

    def dual_width(self, axis: int, index: np.ndarray | int) -> np.ndarray:
        below, above = self.reaches(axis, index)
        return np.asarray(below + above)

    def dual_widths_within(self, axis: int, first: int, last: int) -> np.ndarray:
        """Of the nodes from first to last, without what lies beyond those two."""
        below, above = self.reaches(axis, np.arange(first, last + 1))
        return np.asarray(np.r_[0, below[1:]] + np.r_[above[:-1], 0])

    def reaches(self, axis: int, index: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
        """From nodes to the dual lines below and above them."""
        before = np.asarray(index) - 1
        below = self.width(axis, before) * (1 - self._split(axis, before))
        return below, self.width(axis, index) * self._split(axis, index)

    def dual_line(self, axis: int, index: np.ndarray | int) -> np.ndarray:
        """That within each cell."""
        return self.node(axis, index) + self.reaches(axis, index)[1]

    def _split(self, axis: int, index: np.ndarray | int) -> np.ndarray:
        splits = self._splits[axis]
        if self.periodic(axis):
            return splits[2 + np.mod(index, len(splits) - 4)]
        return splits.take(np.add(index, 2), mode="clip")

    @cached_property
    def _splits(self) -> list[np.ndarray]:
        """The part of each cell that lies below its dual line, with two more cells at each end.

        Where cells change from Δ₁ to Δ₂, halves would reflect k²(Δ₂² - Δ₁²)/16 of a wave. Leaning
        the dual lines towards the smaller cells cancels that for every k, and keeps all lengths.
        """
        found = []
        for axis, count in enumerate(self.cells):
            squares = self.width(axis, np.arange(-3, count + 3)) ** 2
            change = np.diff(squares) / (squares[1:] + squares[:-1])
            splits = 0.5 - self.leaning * (change[1:] + change[:-1]) / 16
            for side, (outer, inner) in enumerate(((1, 2), (-2, -3))):
                if self.kinds[axis][side] in ("pec", "pmc"):  # it is a mirror
                    splits[outer] = 1 - splits[inner]
            found.append(splits)
        return found

    def centre(self, axis: int, index: np.ndarray | int) -> np.ndarray:
        return self.node(axis, index) + self.width(axis, index) / 2

    def position(self, component: int, axis: int, index: np.ndarray) -> np.ndarray:
        return (self.centre if staggered(component, axis) else self.node)(axis, index)

    def in_bulk(self, component: int, index: np.ndarray) -> np.ndarray:
        """Whether a component at these indices along z lies in or on a ground's `bulk`."""
        z, found = self.position(component, 2, index), np.zeros(np.shape(index), bool)
        for bottom, top in self.ground.bulk:
            found |= (z >= bottom - self.tolerance) & (z <= top + self.tolerance)
        return found

    def length(self, component: int, index: np.ndarray) -> np.ndarray:
        """Of the edges or dual edges along which a component is integrated."""
        return (self.width if component < 3 else self.dual_width)(component % 3, index)

    def nearest(self, axis: int, coordinate: float) -> int:
        return int(np.argmin(abs(self.lines[axis] - coordinate)))

    def fractional(self, points: np.ndarray) -> np.ndarray:
        """Points in the domain as real-valued indices; whole numbers where they lie on lines."""
        points = np.asarray(points, float)
        index = np.stack(
            [np.interp(points[..., a], x, np.arange(len(x))) for a, x in enumerate(self.lines)], -1
        )
        return np.where(abs(index - np.round(index)) < 10 * REACH, np.round(index), index)

    def contains(self, points: np.ndarray) -> bool:
        lo, hi = self.bounds
        slack = 10 * self.tolerance
        return bool(np.all((points >= lo - slack) & (points <= hi + slack)))

    def span(self, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and last node of the cells that hold a box, within the domain. Each is (3,)."""
        lo, hi = self.fractional(bounds)
        return np.floor(lo).astype(int), np.ceil(hi).astype(int)
