"""The edges on which the current of a port or element flows, when it lies in no wire."""

from dataclasses import dataclass

import numpy as np

from fdtd.errors import ModelError
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.lattice import Lattice, others
from fdtd.grid.stencil import Stencil
from fdtd.sources.gap import Lumped, shorted
from fdtd.sources.ribbon_inductance import Strands, lacking_inductance, ribbon_strands


@dataclass(frozen=True, eq=False)
class Footprint:
    """A unit current from start to end, on free edges.

    It has one row if it runs along the mesh lines. A slanted ribbon has one for each cell.
    """

    current: Stencil
    open_ends: bool  # one of them touches no metal
    inductance: float = 0.0  # in henries: what the grid lacks of a ribbon's
    cells: np.ndarray | None = None  # (rows, 3) indices, of a slanted ribbon


def edge_lengths(lattice: Lattice, edges: Stencil) -> np.ndarray:
    """(entries,) in metres."""
    return np.choose(edges.component, [lattice.width(a, edges.index[:, a]) for a in range(3)])


def along_lines(
    element: Lumped, bounds: np.ndarray, rasteriser: Rasteriser, radius: float
) -> Footprint:
    """`bounds` (2, 3) are the element's, in metres, as the mesher moved them.

    In the gap of a wire that is meshed as a solid, it lies on the ring of that `radius`.
    """
    lattice, axis = rasteriser.lattice, element.axis
    assert axis is not None
    reach = radius * np.outer([-1, 1], np.arange(3) != axis)
    lo, hi = (np.array([lattice.nearest(a, x[a]) for a in range(3)]) for x in bounds + reach)
    if lo[axis] == hi[axis]:
        raise ModelError(
            f"{element.label}: the mesh has no cell between its ends. Put lines through both."
        )
    metal, live = _columns(rasteriser, axis, lo, hi)
    touching = metal.sum(axis=-1) >= 2
    widths = [lattice.dual_widths_within(a, lo[a], hi[a]) for a in others(axis)]
    along_u, along_v = (w if len(w) > 1 else np.ones(1) for w in widths)
    parallel = np.outer(along_u, along_v)
    if radius and touching.any():
        inner = np.pad(touching, 1)
        parallel = 1.0 * (
            touching & ~(inner[2:, 1:-1] & inner[:-2, 1:-1] & inner[1:-1, 2:] & inner[1:-1, :-2])
        )
    elif touching.any():  # beside the metal, a current would have nowhere to go
        parallel = parallel * touching
    # Each column must be one unbroken run of free edges, with no metal node inside it.
    runs = live & (metal[..., :-1] | (np.cumsum(live, axis=-1) == 1))
    if np.any(runs.sum(axis=-1)[parallel > 0] != 1):
        raise shorted(element.label)
    parallel /= parallel.sum()
    u, v, w = np.nonzero(live & (parallel[..., None] > 0))
    index = np.roll(np.transpose([w, u, v]), axis, axis=1) + lo
    sense = np.sign(element.end[axis] - element.start[axis])
    current, inductance = Stencil.of(axis, index, sense * parallel[u, v]), 0.0
    if element.width is not None:
        inductance = _lacking(lattice, current, bounds, int(np.argmax(np.abs(element.width))))
    return Footprint(current, not touching.any(), inductance)


def _lacking(lattice: Lattice, current: Stencil, bounds: np.ndarray, across: int) -> float:
    axis, index = int(current.component[0]), current.index
    nodes, first = np.unique(index[:, across], return_index=True)
    # The ribbon ends where its metal does, which is less than a cell beyond its last column.
    ends = np.clip(bounds[:, across], *lattice.node(across, nodes[[0, -1]] + [-1, 1]))
    centre = np.array([lattice.node(a, index[0, a]) for a in range(3)])
    centre[axis], centre[across] = bounds[:, axis].mean(), ends.mean()
    shares = abs(current.weight[first])
    length = abs(current.weight) @ edge_lengths(lattice, current)
    way, width = length * np.eye(3)[axis], np.ptp(ends) * np.eye(3)[across]
    columns = np.tile(lattice.fractional(centre), (len(nodes), 1))
    columns[:, across] = nodes
    true = ribbon_strands(lattice, centre, width)
    return lacking_inductance(lattice, true, Strands(columns, shares), way, width)


def _columns(
    rasteriser: Rasteriser, axis: int, lo: np.ndarray, hi: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The metal nodes from lo to hi, and the free edges along `axis`, which comes last."""
    metal, live = metal_and_free(rasteriser, lo, hi)
    order = (*others(axis), axis)
    return metal.transpose(order), np.delete(live[axis], -1, axis).transpose(order)


def metal_and_free(
    rasteriser: Rasteriser, lo: np.ndarray, hi: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the metal nodes (ni, nj, nk) and free edges (3, ni, nj, nk) from node lo to hi."""
    lattice, (length, metal) = rasteriser.lattice, rasteriser.metal(lo, hi + 1)
    live = length > 0
    for a, kinds in enumerate(lattice.kinds):
        for side in (s for s in (0, 1) if kinds[s] == "pec"):
            on_wall = np.arange(lo[a], hi[a] + 1) == side * lattice.cells[a]
            np.moveaxis(metal, a, 0)[on_wall] = True
            for axis in others(a):
                np.moveaxis(live[axis], a, 0)[on_wall] = False
    return metal, live
