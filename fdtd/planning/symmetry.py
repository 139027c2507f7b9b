"""Refuses a model that is not its own mirror image."""

from dataclasses import replace

import numpy as np

from fdtd.errors import ModelError
from fdtd.grid.coefficients.cells import MARGIN, Cells
from fdtd.grid.coefficients.interfaces import slanted_surfaces
from fdtd.grid.lattice import staggered
from fdtd.grid.stencil import Stencil, cell_paths, path_stencil
from fdtd.grid.stepped_grid import Plane
from fdtd.grid.wires.network import Filament, Pieces, closest
from fdtd.model.body import bounds_of
from fdtd.model.description import AXES
from fdtd.model.materials import PEC
from fdtd.model.mirror_image import is_own_image
from fdtd.planning.meshing import Meshed
from fdtd.planning.model import gaps
from fdtd.sources.gap import Lumped

SLAB_CELLS = 400_000
UNEVEN = 0.05  # of a cell's filling: less is rounding, or the facets of an imported mesh
# A guide's walls are checked apart, and its mode has the unevenness of their cut cells.
UNEVEN_DRIVE, UNEVEN_MODE = 0.01, 0.1


def _name(meshed: Meshed, plane: Plane) -> str:
    return f"{AXES[plane.axis]} = {meshed.model.symmetry.center[plane.axis]:g}"


def check_model(meshed: Meshed) -> None:
    for plane in meshed.stepped.planes:
        _check_lines(meshed, plane)
        if not _plainly_symmetric(meshed, plane):
            _check_cells(meshed, plane)


def check_drive(meshed: Meshed, stencil: Stencil, label: str, mode: bool = False) -> None:
    if (
        plane := meshed.stepped.asymmetry(stencil, UNEVEN_MODE if mode else UNEVEN_DRIVE)
    ) is not None:
        kind = "pec" if plane.electric else "pmc"
        raise ModelError(
            f'The field of {label} does not have the "{kind}" symmetry about '
            f'{_name(meshed, plane)}. A plane is "pec" where E is normal to it, and "pmc" where E '
            "lies in it. A port that is excited must lie on the plane."
        )


def gap_stencil(meshed: Meshed, filament: Filament) -> Stencil:
    """A port in a wire as a current on the grid, which has the same symmetry."""
    pieces = path_stencil(cell_paths(meshed.lattice, filament.points)[1])
    return Stencil.of(pieces.component, pieces.index, pieces.weight)


def _check_lines(meshed: Meshed, plane: Plane) -> None:
    """Wires and lumped parts must each have a twin."""
    kinds: dict[object, list[tuple[str, Filament]]] = {}
    for (label, owner), filament in zip(meshed.wiring.owners, meshed.filaments, strict=True):
        load = owner.series_impedance() if isinstance(owner, Lumped) else None
        kinds.setdefault((filament.radius, filament.material, load), []).append((label, filament))
    for label, item in gaps(meshed.model):
        if id(item) in meshed.loads:
            size = tuple(np.round(np.ptp(item.bounds, axis=0), 12))
            filament = Filament(meshed.wiring.seated[id(item)].outline(), 0.0, PEC)
            kinds.setdefault((size, item.series_impedance()), []).append((label, filament))
    centre = meshed.model.symmetry.center[plane.axis]
    for members in kinds.values():
        pieces = Pieces([filament for _, filament in members])
        for label, filament in members:
            points = np.vstack([filament.points, (filament.points[1:] + filament.points[:-1]) / 2])
            points[:, plane.axis] = 2 * centre - points[:, plane.axis]
            distance = closest(points[:, None], points[:, None], pieces.start, pieces.end)[2]
            if distance.min(axis=1).max() > 1e3 * meshed.lattice.tolerance:
                raise ModelError(
                    f"{label} has no mirror image in {_name(meshed, plane)}. Mend it, or drop "
                    "that symmetry."
                )


def _plainly_symmetric(meshed: Meshed, plane: Plane) -> bool:
    """Comparing the cells of both halves would take longer than many a run."""
    stubs = [np.add(*stub.box)[plane.axis] == 2 * plane.node for stub in meshed.stubs.values()]
    centre = meshed.model.symmetry.center[plane.axis]
    plain = all(stubs) and not len(meshed.drawing.vias)
    return plain and is_own_image(meshed.fitted.bodies, plane.axis, centre)


def _check_cells(meshed: Meshed, plane: Plane) -> None:
    lattice, axis = meshed.lattice, plane.axis
    if not meshed.occupied:
        return
    corners = np.concatenate(list(meshed.occupied.values()))
    lo, hi = lattice.span(bounds_of(corners))
    reach = max(hi[axis] - plane.node, plane.node - lo[axis])
    lo[axis], hi[axis] = plane.node - reach, plane.node + reach
    for other in meshed.stepped.planes[: meshed.stepped.planes.index(plane)]:
        lo[other.axis] = other.node  # the other half is known to be its image
    along = max((a for a in range(3) if a != axis), key=lambda a: hi[a] - lo[a])
    step = max(16, SLAB_CELLS * (hi[along] - lo[along] + 1) // np.prod(hi - lo + 1))
    # The correction of a curved surface goes by its nearest facet, which its image need not share.
    rasteriser = meshed.rasteriser
    if slanted_surfaces(rasteriser.scene):
        rasteriser = replace(rasteriser, sharpens=False)
    for start in range(lo[along], hi[along] + 1, step):
        first, last = lo.copy(), hi + 1
        first[along], last[along] = start, min(start + step, last[along])
        cells = rasteriser.cells(rasteriser.block(first - MARGIN, last + MARGIN))
        for stub in meshed.stubs.values():
            stub.apply(cells)
        if (index := _uneven(cells.cropped(first, last), axis)) is not None:
            at = ", ".join(f"{float(lattice.node(a, index[a])):.4g}" for a in range(3))
            raise ModelError(
                f"The model is not symmetric about {_name(meshed, plane)}: it differs from its "
                f"image near ({at}). Mend it, or drop that symmetry."
            )


def _uneven(cells: Cells, axis: int) -> np.ndarray | None:
    """A node near which the cells differ from their image in their own middle plane."""
    loss = np.bincount(cells.terms.ids, cells.terms.weight, cells.inverse.size)
    measures = [
        (cells.length * (cells.inverse[:3] > 0), UNEVEN),
        ((cells.inverse > 0) / cells.medium, UNEVEN / 5),
    ]
    if loss.any():
        measures.append((loss.reshape(cells.inverse.shape), UNEVEN * abs(loss).max()))
    for measure, allowed in measures:
        for component, values in enumerate(measure):
            values = np.delete(values, -1, axis) if staggered(component, axis) else values
            if (uneven := abs(values - np.flip(values, axis)) > allowed).any():
                return np.argwhere(uneven)[-1] + cells.lo
    return None
