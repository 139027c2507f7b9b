"""The channels of a SAR monitor, and the tissue in each cell."""

from itertools import product

import numpy as np

from fdtd.conventions import EPS0
from fdtd.engine.problem import narrowed
from fdtd.errors import ModelError
from fdtd.grid.stencil import Stencil
from fdtd.model.body import bounds_of
from fdtd.model.description import AXES
from fdtd.model.materials import Material
from fdtd.monitors.absorption.owners import Owners
from fdtd.monitors.absorption.sinks import Sinks, grid_sinks, lumped_sinks, stepped_box
from fdtd.monitors.absorption.voxels import cell_means
from fdtd.monitors.monitor import PlacedMonitor
from fdtd.postproc.record.absorption import ENDS, MIRRORED, PERIODIC, SarLayout
from fdtd.sources.context import PlanContext
from fdtd.sources.lossy_parts import SURROUNDINGS

_IN_CELL = 3  # in the place of an edge's axis
_PURE = 1e-4  # the variance of that number, under which a cell has one tissue
_UNEVEN = 0.005  # of the mass: less is the facets of a curved surface


def place_in_tissue(
    context: PlanContext, frequencies: np.ndarray, name: str, label: str
) -> PlacedMonitor:
    lattice, scene = context.lattice, context.rasteriser.scene
    values = _material_values(context, frequencies)
    bounds = scene.part_bounds[values[0, scene.part_material] > 0]
    if not len(bounds):
        raise ModelError(
            f"{label}: the model has no tissue. Give a Dielectric its density in kg/m³, such as "
            "density=1000, or use materials.tissue."
        )
    box = _box(context, bounds)
    means = cell_means(context.rasteriser, box, values) if np.all(box[0] < box[1]) else None
    if means is None or not means[0].any():
        raise ModelError(f"{label}: the tissue lies outside the domain, or other shapes hide it.")
    _check_symmetry(context, box, values[1], label)
    places, sinks = _sinks(context, frequencies, box, bounds)
    x, y, z = (lines[lo : hi + 1] for lines, (lo, hi) in zip(lattice.lines, box.T, strict=True))
    beyond, cut = _ends(context, box, means[0])
    meaning = SarLayout(
        name=name,
        frequencies=frequencies,
        lines=(x, y, z),
        splits=tuple(
            lattice.reaches(a, np.arange(*box[:, a]))[1] / np.diff(lines)
            for a, lines in enumerate((x, y, z))
        ),
        beyond=beyond,
        cut=cut,
        halved=np.isin(range(3), [plane.axis for plane in context.stepped.planes]),
        fill=means[0].astype(np.float32),
        mixed=means[3] - means[2] ** 2 > _PURE,
        density=means[1].astype(np.float32),
        conductivity=means[4:].astype(np.float32),
        places=np.concatenate(places),
        factors=np.concatenate([each.factors for each in sinks], axis=1),
    )
    return PlacedMonitor(meaning, [each.channels for each in sinks])


def _density(material: Material) -> float:
    return getattr(material, "density", None) or 0.0


def _material_values(context: PlanContext, frequencies: np.ndarray) -> np.ndarray:
    """(4 + frequencies, materials): of each tissue 1, its density, its number, the square of that,
    and its conductivities. A cell over which the number varies is mixed."""
    materials = context.rasteriser.scene.materials
    values = np.zeros((4 + len(frequencies), len(materials)))
    for n, material in enumerate(materials):
        if density := _density(material):
            loss = -context.rasteriser.responses[n].permittivity_at(frequencies).imag.mean(axis=1)
            values[:, n] = 1, density, n, n**2, *(2 * np.pi * frequencies * EPS0 * loss)
    return values


def _box(context: PlanContext, bounds: np.ndarray) -> np.ndarray:
    """The nodes (2, 3) round the tissue. It reaches the planes in which that is repeated."""
    lattice, whole = context.lattice, stepped_box(context)
    box = np.clip(lattice.span(bounds_of(bounds)), *whole)
    for plane in context.stepped.planes:
        box[0, plane.axis] = plane.node
    return np.where([lattice.periodic(axis) for axis in range(3)], whole, box)


def _ends(context: PlanContext, box: np.ndarray, fill: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How the tissue goes on beyond each face of its box, and where an absorber cuts it off.

    An electric wall is a real ground, unless the tissue spans from wall to wall.
    """
    beyond, cut, whole = np.full((3, 2), ENDS), np.zeros((3, 2), bool), stepped_box(context)
    halved = [plane.axis for plane in context.stepped.planes]
    for axis, side in product(range(3), (0, 1)):
        kinds = [context.stepped.end(axis, end)[1] for end in (0, 1)]
        reaches = [
            box[end, axis] == whole[end, axis] and fill.take(-end, axis).any() for end in (0, 1)
        ]
        spans = all(reaches) and "cpml" not in kinds
        if kinds[side] == "periodic":
            beyond[axis, side] = PERIODIC
        elif (axis in halved and not side) or (reaches[side] and (kinds[side] == "pmc" or spans)):
            beyond[axis, side] = MIRRORED
        cut[axis, side] = reaches[side] and kinds[side] == "cpml"
    return beyond, cut


def _check_symmetry(context: PlanContext, box: np.ndarray, density: np.ndarray, label: str) -> None:
    """The fields do not depend on the density, so nothing else has compared it with its image."""
    scene, lattice = context.rasteriser.scene, context.lattice
    dielectrics = scene.part_material[~scene.part_is_metal & (scene.part_material > 0)]
    if not context.stepped.planes or len(set(density[dielectrics])) < 2:
        return
    whole = np.array(lattice.span(bounds_of(scene.part_bounds[density[scene.part_material] > 0])))
    for plane in context.stepped.planes:
        reach = abs(whole[:, plane.axis] - plane.node).max()
        whole[:, plane.axis] = plane.node - reach, plane.node + reach
    mass = cell_means(context.rasteriser, whole, density[None])[0]
    for plane in context.stepped.planes:
        if abs(mass - np.flip(mass, plane.axis)).sum() > 2 * _UNEVEN * mass.sum():
            raise ModelError(
                f"{label}: the density is not symmetric about the plane normal to "
                f"{AXES[plane.axis]}. Mend it, or drop that symmetry."
            )


def _sinks(
    context: PlanContext, frequencies: np.ndarray, box: np.ndarray, bounds: np.ndarray
) -> tuple[list[np.ndarray], list[Sinks]]:
    """Those that lose power in tissue, with only that part of their loss; and their `places`."""
    parts = context.lossy_parts()
    owners = Owners(context, parts, frequencies, lambda _, material: bool(_density(material)))
    shape, places, found = (4, *(box[1] - box[0] + 1)), [], []

    def add(sinks: Sinks, edges: Stencil, slot: np.ndarray | int) -> None:
        shares = owners.shares(edges)
        own = shares.owner == owners.number(True)
        part = [np.bincount(shares.row[own], each[own], len(sinks.cell)) for each in shares.part]
        factors = (sinks.factors * part).astype(np.float32)
        index = np.clip(sinks.cell, box[0], box[1] - np.reshape(slot == _IN_CELL, (-1, 1))) - box[0]
        kept = factors.any(axis=0)
        places.append(narrowed(np.ravel_multi_index((slot, *index.T), shape)[kept]))
        found.append(sinks._replace(factors=factors).rows(kept))

    for sinks in grid_sinks(context, frequencies, bounds):
        sinks = sinks.rows(~sinks.channels.magnetic)
        add(sinks, sinks.channels, sinks.channels.component)
    lumped, whose = lumped_sinks(context, frequencies, parts, stepped_box(context))
    lumped = lumped.rows(whose[0] == SURROUNDINGS)
    add(lumped, Stencil.of(0, lumped.cell, 1.0), _IN_CELL)
    return places, found
