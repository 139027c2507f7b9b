"""What the engine is given: the finite-integration form of Maxwell's equations, as flat arrays.

The unknowns are line integrals, all in volts: e = E·l along the edges of the cells, and
h = η0 H·l along the dual edges that pierce their faces. With τ = c t,

    m_h (1 + χ) dh/dτ = -curl e - drive        m_h = μ (face area) / (dual edge length)
    m_e (1 + χ) de/dτ = +curl h - drive        m_e = ε (dual face area) / (edge length)

where a curl is a plain signed sum of four neighbours. Conformal metal and edge corrections only
change ε and μ. After n steps, e is known at t = n dt and h at t = (n - 1/2) dt.

Component 0, 1, 2 at (i, j, k) is the edge that leaves node (i, j, k) along x, y, z. Component
3, 4, 5 is the face normal to x, y, z whose lowest corner is that node. An axis of n cells stores
nodes 0 to n - 1. Unless it is periodic, nodes 0 and n are electric walls.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

Index = tuple[int, int, int]


def _no_ids() -> np.ndarray:
    return np.zeros(0, np.int64)


def _no_values() -> np.ndarray:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Axis:
    """One axis of n cells; every array has length n.

    In a PML, differences along the axis are divided by 1 + σ / (α + jω), with σ and α in
    1/s, taken at the node for e and at the cell's centre for h. Real stretching is in the widths.
    """

    width: np.ndarray  # of cell i, in metres
    dual_width: np.ndarray  # around node i, in metres
    sigma_node: np.ndarray
    alpha_node: np.ndarray
    sigma_cell: np.ndarray
    alpha_cell: np.ndarray
    periodic: bool = False


@dataclass(frozen=True, eq=False)
class Terms:
    """Terms weight / (d0 + d1 s + d2 s²) of χ, with s = jω in rad/s; an unknown may have many.

    d0 = d2 = 0 is a conductivity. They are integrated by the trapezoidal rule, which keeps a
    passive term passive at any time step.

    Every array is (terms,); `ids` are those of `field_ids`.
    """

    ids: np.ndarray = field(default_factory=_no_ids)
    weight: np.ndarray = field(default_factory=_no_values)
    d0: np.ndarray = field(default_factory=_no_values)
    d1: np.ndarray = field(default_factory=_no_values)
    d2: np.ndarray = field(default_factory=_no_values)

    @staticmethod
    def of(ids: np.ndarray, *values: np.ndarray | float) -> "Terms":
        """From ids, then weight, d0, d1 and d2, each an array or one number for all."""
        return Terms(ids, *(np.broadcast_to(np.asarray(v, float), ids.shape) for v in values))

    @staticmethod
    def joined(parts: "list[Terms]") -> "Terms":
        columns = zip(*(vars(part).values() for part in [Terms(), *parts]), strict=True)
        return Terms(*(np.concatenate(column) for column in columns))

    def __getitem__(self, chosen: np.ndarray) -> "Terms":
        return Terms(*(column[chosen] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Media:
    """The materials in a block of cells."""

    inverse: np.ndarray | None  # (6, ni, nj, nk) of 1/ε and 1/μ, 0 in metal; None in empty space
    terms: Terms = field(default_factory=Terms)


@dataclass(frozen=True, eq=False)
class Circuit:
    """Unknowns beside the fields: the currents (like h) and potentials (like e) of wires and ports.

    A link adds -weight·e to the right side of its h, and +weight·h to that of its e. Its h is an
    unknown of the circuit or a face; its e is one too, or an edge. Along each axis, the cell of
    the e is that of the h or the next one up.
    """

    cell: np.ndarray = field(default_factory=lambda: np.zeros((0, 3), np.int64))  # (unknowns, 3)
    magnetic: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))  # (unknowns,)
    mass: np.ndarray = field(default_factory=_no_values)  # (unknowns,) m_e or m_h, in metres
    link_h: np.ndarray = field(default_factory=_no_ids)  # (links,) ids
    link_e: np.ndarray = field(default_factory=_no_ids)  # (links,) ids
    link_weight: np.ndarray = field(default_factory=_no_values)  # (links,) without a unit
    terms: Terms = field(default_factory=Terms)

    @staticmethod
    def joined(parts: "list[Circuit]", fields: int) -> "Circuit":
        """Each part is numbered as if it were alone, from the id `fields` on."""
        arrays, terms, before = [], [], 0
        for part in [Circuit(), *parts]:
            link_e = part.link_e + before * (part.link_e >= fields)
            links = part.link_h + before, link_e, part.link_weight
            arrays.append((part.cell, part.magnetic, part.mass, *links))
            terms.append(replace(part.terms, ids=part.terms.ids + before))
            before += len(part.mass)
        cell, magnetic, mass, h, e, weight = map(np.concatenate, zip(*arrays, strict=True))
        return Circuit(cell, magnetic, mass, h, e, weight, Terms.joined(terms))


@dataclass(frozen=True, eq=False)
class Problem:
    """`media(lo, hi)` gives the cells lo <= index < hi, so nobody has to hold the whole grid.

    It may be called from several threads. Its answer does not depend on how the grid is cut into
    blocks; a block costs as much as one four cells larger on every side.
    """

    axes: tuple[Axis, Axis, Axis]
    dt: float
    media: Callable[[Index, Index], Media]
    circuit: Circuit = field(default_factory=Circuit)
    row_axis: int | None = None  # if given, rows run along it, and links may reach any way along it

    @property
    def shape(self) -> Index:
        x, y, z = (len(axis.width) for axis in self.axes)
        return x, y, z


def field_ids(
    shape: Index, component: ArrayLike, i: ArrayLike, j: ArrayLike, k: ArrayLike
) -> np.ndarray:
    """The ids of field unknowns. Unknown n of the circuit has the id 6 nx ny nz + n.

    The indices broadcast, and give the answer its shape.
    """
    nx, ny, nz = shape
    return (
        (np.asarray(component, np.int64) * nx + np.asarray(i)) * ny + np.asarray(j)
    ) * nz + np.asarray(k)


@dataclass(frozen=True, eq=False)
class Drive:
    """In step n, counted from 0, unknown `ids` is driven by weight · table[waveform, n - delay].

    Outside the table the drive is zero. Step n takes h across t = n dt, then e across
    t = (n + 1/2) dt. An electric current I along an edge is a drive of η0 I.
    """

    ids: np.ndarray  # (entries,)
    weight: np.ndarray  # (entries,); times the table, in volts
    waveform: np.ndarray  # (entries,) rows of the table
    delay: np.ndarray  # (entries,) whole steps, from 0 up
    table: np.ndarray  # (waveforms, steps)

    @property
    def steps(self) -> int:
        """The number of steps after which it has ended."""
        return self.table.shape[1] + int(self.delay.max(initial=0))


def narrowed(indices: np.ndarray) -> np.ndarray:
    """In 32 bits if they fit, since a monitor's channels may have millions."""
    return indices.astype(np.int32) if indices.max(initial=0) < 2**31 else indices


@dataclass(frozen=True, eq=False)
class Channels:
    """Weighted sums of unknowns: channel n sums the entries from pointer[n] to pointer[n + 1]."""

    pointer: np.ndarray  # (channels + 1,)
    ids: np.ndarray  # (entries,)
    weight: np.ndarray  # (entries,) the channel's unit a volt
    magnetic: np.ndarray  # (channels,) whether it reads h, which is half a step behind e

    def __len__(self) -> int:
        return len(self.magnetic)
