"""The cross-section of a guide on the grid: its unknowns, and the operators between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fdtd.grid.coefficients.cells import Cells, Rasteriser
from fdtd.grid.lattice import Lattice, others
from fdtd.grid.raycast.block import seen_bounds
from fdtd.sources.matrices import Matrix, connected_rows, differences, stacked

UNIFORM = 2e-3  # a filling varies this much where its facets just miss those of the wall


@dataclass(frozen=True, eq=False)
class Section:
    """A rectangle of nodes in the axes (u, v) that follow `axis`, closed by an electric wall.

    Arrays are over the nodes. `inside` marks the unknowns of the guide, in the order
    Eu, Ev, Ew, Hu, Hv, Hw. Where a side lies on a magnetic wall of the domain, it is that instead.
    """

    lattice: Lattice
    axis: int
    lo: np.ndarray  # (3,) indices of its first node, with the plane's along `axis`
    cells: Cells
    inside: np.ndarray  # (6, nu, nv) mask
    unwalled: np.ndarray  # what `inside` would be if the rectangle had no wall
    enclosed: bool = False  # by the model's own metal

    @property
    def order(self) -> list[int]:
        return [*others(self.axis), self.axis]

    def flat(self, array: np.ndarray) -> np.ndarray:
        """From (6, x, y, z) of the cells to (6, u, v)."""
        turned = array.transpose(0, *(1 + a for a in self.order))[..., 0]
        return turned[[*self.order, *(3 + a for a in self.order)]].astype(float)

    @cached_property
    def widths(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Primal and dual, along u and along v, as stepped. (nu,) and (nv,), in metres."""
        result, lattice = [], self.lattice.electrical
        for n, axis in enumerate(others(self.axis)):
            index = self.lo[axis] + np.arange(self.inside.shape[1 + n])
            dual = lattice.dual_width(axis, index)
            dual[(index == 0) | (index == self.lattice.cells[axis])] /= 2
            result.append((lattice.width(axis, index), dual))
        return result

    def masses(self, frequency: float) -> tuple[np.ndarray, ...]:
        """Per metre of guide: ε of the edges across, μ that goes with them, ε and μ along.

        The first two are (edges,) pure numbers. The others are in m², 1-D over the unknowns of Ew
        and of Hw.
        """
        with np.errstate(divide="ignore"):
            relative = self.flat(self.cells.dispersion(frequency) / self.cells.inverse)
        (du, dual_u), (dv, dual_v) = self.widths
        shape = np.array([np.outer(1 / du, dual_v), np.outer(dual_u, 1 / dv)])
        edges = self.inside[:2]
        return (
            (relative[:2] * shape)[edges],
            (relative[[4, 3]] / shape)[edges],
            (relative[2] * np.outer(dual_u, dual_v))[self.inside[2]],
            (relative[5] * np.outer(du, dv))[self.inside[5]],
        )

    @cached_property
    def full_gradient(self) -> Matrix:
        """From all nodes to the guide's edges."""
        along_u, along_v = self._differences()
        return stacked([[along_u], [along_v]])[self.inside[:2].ravel()]

    @cached_property
    def gradient(self) -> Matrix:
        return self.full_gradient[:, self.inside[2].ravel()]

    @cached_property
    def curl(self) -> Matrix:
        return self._full_curl()[self.inside[5].ravel()][:, self.inside[:2].ravel()]

    def _full_curl(self) -> Matrix:
        along_u, along_v = self._differences()
        return stacked([[-along_v, along_u]])

    def _differences(self) -> tuple[Matrix, Matrix]:
        return differences(*self.inside.shape[1:])

    @cached_property
    def walls(self) -> np.ndarray:
        """The metal edges that bound the guide, for Eu, Ev and Ew. A mask, (3, nu, nv)."""
        bounding = abs(self._full_curl()).T @ self.inside[5].ravel() > 0
        ends = abs(self.full_gradient).sum(axis=0) > 0
        return (
            np.concatenate([bounding, ends]).reshape(3, *self.inside.shape[1:]) & ~self.inside[:3]
        )

    @cached_property
    def conductors(self) -> np.ndarray:
        """(nodes, conductors) of 0 and 1, for all but the outermost."""
        _, nu, nv = self.inside.shape
        dead = ~self.inside[:2]
        dead[0, -1], dead[1, :, -1] = False, False
        label = connected_rows(stacked([[each] for each in self._differences()])[dead.ravel()].T)
        touched = label[self.walls[2].ravel()]
        found = touched[np.sort(np.unique(touched, return_index=True)[1])]
        return (label[:, None] == found[1:]).astype(float).reshape(nu * nv, -1)

    def regions(self, was_open: np.ndarray) -> list["Section"]:
        """Each connected part. `was_open` marks the faces that only the rectangle closes.

        It is (nu, nv).
        """
        label, parts = connected_rows(self.curl), []
        for n in range(label.max(initial=-1) + 1):
            inside = np.zeros_like(self.inside)
            inside[5][self.inside[5]] = label == n
            inside[:2][self.inside[:2]] = abs(self.curl).T @ (label == n) > 0
            inside[2][self.inside[2]] = abs(self.gradient).T @ inside[:2][self.inside[:2]] > 0
            inside[[4, 3]] = inside[:2]
            if inside[:2].any():
                parts.append(
                    replace(self, inside=inside, enclosed=not np.any(was_open & inside[5]))
                )
        return parts

    @cached_property
    def uniform(self) -> bool:
        """Whether one material fills it."""
        medium, inside = self.flat(self.cells.medium), self.inside
        values = [medium[n : n + 2][inside[n : n + 2]] for n in (0, 3)]
        return all(np.ptp(each) < UNIFORM * each.mean() for each in values)

    @property
    def area(self) -> float:
        (du, _), (dv, _) = self.widths
        return float(np.outer(du, dv)[self.inside[5]].sum())


def cross_sections(
    rasteriser: Rasteriser, axis: int, sign: int, lo: np.ndarray, hi: np.ndarray
) -> list[Section]:
    """The separate guides just in front of the plane lo[axis], between the nodes lo and hi.

    `lo` and `hi` are (3,) indices.
    """
    lattice, seen = rasteriser.lattice, seen_bounds(rasteriser.lattice)
    seen[:, axis] = lattice.node(axis, lo[axis]) + sign * 10 * lattice.tolerance
    cells = rasteriser.exact_cells(lo, hi + 1, seen)
    blank = Section(lattice, axis, lo, cells, np.zeros(0), np.zeros(0))
    inside = blank.flat(cells.inverse) > 0
    inside[[0, 4, 5], -1], inside[[1, 3, 5], :, -1] = False, False
    unwalled = inside.copy()
    was_open = np.zeros(inside.shape[1:], bool)
    for n, across in enumerate(others(axis)):
        turned, opening = np.moveaxis(inside, 1 + n, 1), np.moveaxis(was_open, n, 0)
        for side, node in enumerate((lo[across], hi[across])):
            kind = lattice.kinds[across][side] if node == side * lattice.cells[across] else "cpml"
            if kind not in ("pec", "pmc"):
                opening[-2 * side] |= turned[1 - n, -side]
            if kind != "pmc":
                turned[[1 - n, 2, 3 + n], -side] = False
            if kind == "pec":
                np.moveaxis(unwalled, 1 + n, 1)[[1 - n, 2, 3 + n], -side] = False
    return (
        replace(blank, inside=inside, unwalled=unwalled).regions(was_open)
        if inside[:2].any()
        else []
    )
