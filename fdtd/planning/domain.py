"""The box that is meshed."""

from collections.abc import Sequence

import numpy as np

from fdtd.boundaries.cpml import for_grazing, for_near_fields
from fdtd.boundaries.faces import face_name
from fdtd.boundaries.thin_layers import Absorber, thinnest
from fdtd.conventions import C0
from fdtd.errors import ModelError
from fdtd.grid.mesh import AutoMesh, Mesh
from fdtd.model.description import AXES
from fdtd.planning.ground import ground_plan
from fdtd.planning.model import Model, components
from fdtd.planning.small_models import MARGIN_RADII, model_bounds, small_radius
from fdtd.sources.component import Margins

MARGIN_WAVELENGTHS = 0.25  # at the centre of the band
MARGIN_CELLS = 6  # of the default resolution
LEAST_MARGIN_CELLS = 4  # of a coarser one
CLEAR_WAVELENGTHS = 0.08  # at the band's lower end, between the model and a thin absorber


def largest_cell(model: Model) -> float:
    """In empty space, at the default resolution or a coarser one; refining keeps the domain."""
    per_wavelength = model.mesh.cells_per_wavelength if isinstance(model.mesh, AutoMesh) else 20
    return C0 / model.band[1] / min(per_wavelength, 20)


def find_domain(model: Model) -> np.ndarray:
    """Its corners (2, 3) in m. What the user left open is the model's bounds, with a margin."""
    given = _given(model)
    if isinstance(model.mesh, Mesh):
        given = np.where(np.isnan(given), model.mesh.bounds, given)
    bounds, ground = model_bounds(model), ground_plan(model)
    bounds = ground.held(bounds) if ground else bounds
    margins = _margins(model, bounds)
    if ground:
        margins[0, 2] = -ground.margin(-margins[0, 2])
    domain = np.where(np.isnan(given), bounds + margins, given)
    if ground:
        ground.check(domain)
    for axis in model.symmetry.planes:
        reach = (domain[:, axis] - model.symmetry.center[axis]) * [-1, 1]
        free = np.isnan(given[:, axis]) & (model.boundaries.kind(axis, 0) == "cpml")
        reach = np.where(free, reach.max(), reach)
        if not np.isclose(reach[0], reach[1], rtol=1e-9, atol=0):
            raise ModelError(
                f"The domain is not symmetric about {AXES[axis]} = "
                f"{model.symmetry.center[axis]:g}. Mend it, or the Symmetry's center."
            )
        domain[:, axis] = model.symmetry.center[axis] + reach * [-1, 1]
    for axis in np.flatnonzero(domain[1] <= domain[0]).tolist():
        raise ModelError(
            f"The domain has no room between {face_name(axis, 0)} and {face_name(axis, 1)}. "
            "Give the simulation a domain that holds the model."
        )
    roomy = domain + 1e-9 * np.ptp(domain, axis=0) * [[-1], [1]]
    for label, item in components(model):
        if not item.lies_within(roomy):
            raise ModelError(f"{label} lies outside the domain. Move it, or enlarge the domain.")
    return domain


def _given(model: Model) -> np.ndarray:
    """The user's corners (2, 3); NaN where they are left open."""
    return np.array(model.domain or [[None] * 3] * 2, float)


def default_absorber(model: Model, lines: Sequence[np.ndarray], axis: int, side: int) -> Absorber:
    """Of an open face. Waves from the middle of a long, narrow model graze its sides."""
    cell = float(np.diff(lines[axis])[-side])
    if (axis, side) == (2, 0) and (ground := ground_plan(model)):
        return ground.absorber(model_bounds(model), lines[2])
    if small_radius(model):
        return for_near_fields(cell, model.band[0])
    domain = np.array([[each[end] for each in lines] for end in (0, -1)])
    box = np.clip(model_bounds(model), *domain)
    length = float(np.delete(np.ptp(box, axis=0), axis).max())
    clear, distance = (
        float(abs(domain[side, axis] - at)) for at in (box[side, axis], box[:, axis].mean())
    )
    guided = any(
        "cpml" not in (model.boundaries.kind(a, 0), model.boundaries.kind(a, 1)) for a in range(3)
    )
    # A user who places a face, or its lines, may well look at the fields right beside it.
    automatic = isinstance(model.mesh, AutoMesh) and np.isnan(_given(model)[side, axis])
    is_clear = automatic and not guided and clear > CLEAR_WAVELENGTHS * C0 / model.band[0]
    is_clear &= axis == 2 or not model.boundaries.ground  # which runs into the sides
    thin = thinnest(model.band, cell, (clear, distance), length) if is_clear else None
    return thin or for_grazing(length, distance, cell)


def _margins(model: Model, bounds: np.ndarray) -> np.ndarray:
    """(2, 3), signed: what to add to the model's bounds."""
    cell, kind, items = largest_cell(model), model.boundaries.kind, components(model)
    extra = max(item.extra_margin_cells for _, item in items)
    cells = MARGIN_CELLS + extra
    least = max(cells * C0 / model.band[1] / 20, (LEAST_MARGIN_CELLS + extra) * cell)
    width = np.full((2, 3), max(MARGIN_WAVELENGTHS * C0 / np.mean(model.band), least))
    if radius := small_radius(model):
        width[:], cell = MARGIN_RADII * radius, MARGIN_RADII * radius / cells
    for _, item in items:
        item.adjust_margins(Margins(width, bounds, model.boundaries, cell, cells))
    is_open = [[kind(axis, side) == "cpml" for axis in range(3)] for side in (0, 1)]
    return width * is_open * [[-1], [1]]
