"""The same model on a coarser mesh, which costs about a quarter as much."""

from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from fdtd.boundaries.cpml import CPML
from fdtd.boundaries.faces import face_name
from fdtd.errors import ModelError
from fdtd.grid.mesh import AutoMesh, Mesh
from fdtd.grid.mesher.rules import DEFAULT_CELLS_PER_WAVELENGTH
from fdtd.model.shape import Shape
from fdtd.monitors import SAR, FarField, Flux, Losses, Probe
from fdtd.planning.domain import LEAST_MARGIN_CELLS, MARGIN_CELLS, default_absorber
from fdtd.planning.meshing import Meshed
from fdtd.planning.model import Model, members
from fdtd.planning.refining import mesh_as_drawn
from fdtd.postproc.record.layout import Layout

MOST_WORK = 0.35  # of the run's own
_PLANNED_WORK = 0.28  # which leaves room for a longer ring-down
_RATIOS = np.geomspace(1.4, 2.5, 13).tolist()  # of the cells
_LEAST_RATIO = 1.15  # meshes that are more alike tell nothing
_THIN_PML, _TRIES = CPML(6), 3
_FEWEST_CELLS = 4  # a wavelength


class Companion(NamedTuple):
    meshed: Meshed
    ratio: float  # of its cells to the run's own
    work: float  # likewise, for the same time


class NoCompanion(Exception):
    """Its text ends the sentence "The error is unknown, since ..."."""


def find_companion(model: Model, layout: Layout) -> Companion:
    """`layout` is that of the model's own run."""
    compared = FarField | Flux | Probe | Losses | SAR
    monitors = [each for each in model.monitors if isinstance(each, compared)]
    model, box = replace(model, monitors=tuple(monitors)), _model_box(model, layout)
    # Round a small model most cells are margin and absorber, which must then be thin.
    own = _absorber_cells(model, layout)
    work_at = partial(_predicted_work, model, layout, box, own)
    if not len(layout.cutoffs) and work_at(own, 1.6) > _PLANNED_WORK:
        model = _with_thin_pml(model, layout)
    depths = _absorber_cells(model, layout)
    ratio = next((r for r in _RATIOS if work_at(depths, r) <= _PLANNED_WORK), _RATIOS[-1])
    found: list[Companion] = []
    cause = "the model's features allow no coarser mesh"
    for attempt in range(_TRIES):
        try:
            meshed = mesh_as_drawn(replace(model, mesh=_coarser(model, layout, ratio, attempt > 0)))
        except ModelError as error:
            if found:
                break
            cause = f"a coarser mesh was refused ({str(error).partition('. ')[0]})"
            ratio = 1 + (ratio - 1) * 0.6
            continue
        work = meshed.work_rate * layout.dt / layout.cells
        found.append(Companion(meshed, _ratio(layout.mesh, meshed.lattice.lines, box), work))
        if work <= 0.95 * MOST_WORK or (attempt and ratio >= _RATIOS[-1]):
            break
        ratio = min(ratio * (work / _PLANNED_WORK) ** (1 / 4), _RATIOS[-1])
    if useful := [each for each in found if each.ratio >= _LEAST_RATIO and each.work < 1]:
        return min(useful, key=lambda each: each.work)
    raise NoCompanion(cause)


def _model_box(model: Model, layout: Layout) -> np.ndarray:
    """(2, 3) round its parts; the whole domain along an axis that is closed."""
    domain = np.array([[lines[end] for lines in layout.mesh] for end in (0, -1)])
    corners = np.reshape([i.bounds for _, i in members(model) if i.bounds is not None], (-1, 3))
    box = np.array([f.reduce(corners, initial=np.nan) for f in (np.fmin, np.fmax)])
    closed = [[model.boundaries.kind(a, side) != "cpml" for a in range(3)] for side in (0, 1)]
    return np.clip(np.where(np.isnan(box) | closed, domain, box), *domain)


def _cells_within(lines: np.ndarray, ends: np.ndarray) -> float:
    return float(np.ptp(np.interp(ends, lines, np.arange(len(lines)))))


def _absorber_cells(model: Model, layout: Layout) -> np.ndarray:
    """(3,) at both ends of each axis together."""
    cells = np.zeros(3)
    for face in product(range(3), (0, 1)):
        chosen = model.boundaries.face(*face)
        layer = default_absorber(model, layout.mesh, *face) if chosen == "cpml" else chosen
        cells[face[0]] += getattr(layer, "cells", 0)
    return cells


def _predicted_work(
    model: Model, layout: Layout, box: np.ndarray, own: np.ndarray, depths: np.ndarray, ratio: float
) -> float:
    """With absorbers of these `depths` in the place of its `own`."""
    work = 1 / ratio
    for axis, lines in enumerate(layout.mesh):
        faces = sum(model.boundaries.kind(axis, side) == "cpml" for side in (0, 1))
        inner = _cells_within(lines, box[:, axis])
        outer = len(lines) - 1 - inner
        coarser = inner / ratio + max(outer / ratio, min(outer, LEAST_MARGIN_CELLS * faces))
        work *= (coarser + depths[axis]) / (inner + outer + own[axis])
    return work


def _ratio(own: tuple[np.ndarray, ...], coarser: tuple[np.ndarray, ...], box: np.ndarray) -> float:
    """Of the counts of cells in and just round the box, over all axes together."""
    counts = np.zeros(2)
    for axis, ends in enumerate(box.T):
        near = ends + 2 * np.diff(own[axis]).max() * np.array([-1, 1])
        near = np.clip(near, own[axis][0], own[axis][-1])
        counts += [_cells_within(lines[axis], near) for lines in (own, coarser)]
    return float(counts[0] / counts[1])


def _with_thin_pml(model: Model, layout: Layout) -> Model:
    """But not where waves graze it, since its reflection would pass for an error of the mesh."""
    faces = [
        face
        for face in product(range(3), (0, 1))
        if default_absorber(model, layout.mesh, *face) == CPML()
    ]
    thin = {face_name(*face): _THIN_PML for face in faces if model.boundaries.face(*face) == "cpml"}
    return replace(model, boundaries=replace(model.boundaries, **thin))


def _coarser(model: Model, layout: Layout, ratio: float, forced: bool) -> AutoMesh | Mesh:
    """If `forced`, the smallest cells grow too, though features lose lines of their own."""
    if isinstance(mesh := model.mesh, Mesh):
        x, y, z = (_thinned(layout.mesh[a], _marks(model, a), ratio) for a in range(3))
        return replace(mesh, x=x, y=y, z=z)
    cells = max(mesh.cells_per_wavelength / ratio, _FEWEST_CELLS)
    coarser = replace(mesh, cells_per_wavelength=cells)
    if not forced or layout.small_radius:  # whose features have one cell each already
        return coarser
    smallest = min(float(np.diff(lines).min()) for lines in layout.mesh)
    smallest *= mesh.cells_per_wavelength / DEFAULT_CELLS_PER_WAVELENGTH
    return replace(
        coarser,
        smallest_cell=min(max(smallest, mesh.smallest_cell or 0), mesh.largest_cell or np.inf),
    )


def _marks(model: Model, axis: int) -> np.ndarray:
    """The coordinates of the ends of its parts, and of their flat faces."""
    found = [item.bounds[:, axis] for _, item in members(model) if item.bounds is not None]
    for _, item in members(model):
        for body in item.bodies() if isinstance(item, Shape) else []:
            heights = body.triangles[:, :, axis]
            found.append(heights[np.ptp(heights, axis=1) == 0, 0])
    found += [np.array([model.symmetry.center[axis]])] * (axis in model.symmetry.planes)
    marks = np.unique(np.concatenate([np.zeros(0), *found]))
    return marks[np.isfinite(marks)]


def _thinned(lines: np.ndarray, marks: np.ndarray, ratio: float) -> tuple[float, ...]:
    """Fewer lines, graded alike. Those nearest to a mark stay, and so do a margin's last few."""
    index = np.arange(len(lines))
    nearest = np.rint(np.interp(marks, lines, index))
    fixed = np.unique(np.r_[0, nearest, index[-1]])
    places = [0.0]
    for first, last in pairwise(fixed.tolist()):
        margin = len(marks) > 0 and (first == 0 or last == index[-1])
        count = max(round((last - first) / ratio), min(last - first, MARGIN_CELLS) * margin, 1)
        places += np.linspace(first, last, int(count) + 1)[1:].tolist()
    return tuple(np.interp(places, index, lines).tolist())
