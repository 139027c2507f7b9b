"""The plane waves of a unit cell on the grid: the sheet that launches one, and their amplitudes."""

import numpy as np

from fdtd.conventions import C0, ETA0
from fdtd.grid.lattice import Lattice, others
from fdtd.grid.requests import Request, Size
from fdtd.grid.stencil import Stencil
from fdtd.sources.component import Domain

SHEET_CELLS = 3  # from an open face to the plane in front of the sheet
_CELLS_PER_WAVELENGTH = 40


def unit_cell_requests(domain: Domain, label: str, normal: int) -> list[Request]:
    """Finer cells along the periodic axes and the normal; none unless the sides are all closed.

    With no margin at its sides, such a cell is cheap, and its errors add up over the whole array.
    """
    kinds = {a: {domain.boundaries.kind(a, side) for side in (0, 1)} for a in others(normal)}
    periodic = [axis for axis, kind in kinds.items() if kind == {"periodic"}]
    if not periodic or any("cpml" in kind for kind in kinds.values()):
        return []
    size, (lo, hi) = C0 / domain.band[1] / _CELLS_PER_WAVELENGTH, domain.bounds
    return [Size(axis, lo[axis], hi[axis], size, label) for axis in (*periodic, normal)]


def is_uniform(lattice: Lattice, electric: int, magnetic: int) -> bool:
    """Whether the side faces can carry a wave with E and H along these axes."""
    return all(
        lattice.kinds[axis] in (("periodic",) * 2, (wall,) * 2)
        for axis, wall in ((electric, "pec"), (magnetic, "pmc"))
    )


def _pattern(
    lattice: Lattice, axis: int, component: int, layer: int, wave_vector: np.ndarray
) -> Stencil:
    """exp(-j k·r) on one layer of a tangential component, times the width across each unknown."""
    own = component % 3
    other = 3 - axis - own
    u, v = (own, other) if component < 3 else (other, own)  # it lies in cells of u, on nodes of v
    if not is_uniform(lattice, u, v):
        return Stencil.of(component, [], 0)
    ranges = {axis: np.array([layer]), u: np.arange(lattice.cells[u])}
    ranges[v] = np.arange(lattice.cells[v] + (not lattice.periodic(v)))
    index = np.stack(np.meshgrid(*(ranges[a] for a in range(3)), indexing="ij"), -1).reshape(-1, 3)
    stepped = lattice.electrical
    weight = stepped.dual_width(v, index[:, v]) if component < 3 else stepped.width(u, index[:, u])
    if not lattice.periodic(v):  # the other half is the image's
        weight = np.where(index[:, v] % lattice.cells[v] == 0, weight / 2, weight)
    middle = lattice.bounds.mean(axis=0)
    phase = sum(
        wave_vector[a] * (lattice.position(component, a, index[:, a]) - middle[a]) for a in (u, v)
    )
    return Stencil.of(component, index, weight) * np.exp(-1j * phase)


def _layers(lattice: Lattice, axis: int, side: int, depth: int) -> tuple[int, int]:
    """The node so many cells from a face, and the cell just outside it."""
    node = int(lattice.cells[axis]) - depth if side else depth
    return node, node - 1 + side


def order_stencil(
    lattice: Lattice, axis: int, side: int, depth: int, wave_vector: np.ndarray
) -> Stencil:
    """Four rows, as `FloquetPlane` describes them, in V/m and A/m."""
    across = list(others(axis))
    areas = [np.ptp(each.bounds, axis=0)[across].prod() for each in (lattice, lattice.electrical)]
    node, cell = _layers(lattice, axis, side, depth)
    rows = [_pattern(lattice, axis, a, node, -wave_vector) for a in across]
    rows += [_pattern(lattice, axis, 3 + a, cell, -wave_vector) * (1 / ETA0) for a in across]
    return Stencil.stacked(rows) * float(np.prod(areas) ** -0.5)


def sheet(
    lattice: Lattice,
    axis: int,
    direction: np.ndarray,
    field: np.ndarray,
    wave_vector: np.ndarray,
) -> Stencil:
    """The currents that launch a wave with about this E, in V/m, from just inside an open face.

    Its TE part comes from a magnetic current and its TM part from an electric one. Both then have
    the same strength at every angle, and neither rings at the frequency where the wave grazes.
    """
    side = int(direction[axis] < 0)
    inward = np.eye(3)[axis] * (1 - 2 * side)
    across = np.cross(inward, direction)
    size = np.linalg.norm(across)
    te = across * (across @ field) / size**2 if size > 1e-9 else field
    currents = 2 * np.cross(inward, np.cross(direction, field - te)), -2 * np.cross(inward, te)
    parts = []
    for a in others(axis):
        # Spread like this, the two currents have the same centre and the same spectrum.
        for depth, share in enumerate((0.25, 0.5, 0.25)):
            node, _ = _layers(lattice, axis, side, depth)
            parts.append(_pattern(lattice, axis, a, node, wave_vector) * (share * currents[0][a]))
        for depth in (1, 2):
            _, cell = _layers(lattice, axis, side, depth)
            parts.append(_pattern(lattice, axis, 3 + a, cell, wave_vector) * (currents[1][a] / 2))
    return Stencil.summed(parts)
