"""What a model's shapes become before they are meshed: bodies, vias, and merged idle copper."""

from dataclasses import dataclass, replace

import numpy as np

from fdtd.grid.mesh import AutoMesh
from fdtd.grid.mesher.sizes import default_cell, thin_metal
from fdtd.grid.printed.driven import Feeds
from fdtd.grid.printed.merging import Merged, merge_idle_copper
from fdtd.grid.printed.painting import united
from fdtd.grid.printed.stack import Stack, find_stack
from fdtd.grid.requests import Request
from fdtd.grid.vias import Vias
from fdtd.model.body import Body
from fdtd.model.materials import VACUUM, Dielectric
from fdtd.model.shape import Shape
from fdtd.model.wire import Wire
from fdtd.planning.domain import find_domain
from fdtd.planning.ground import ground_plan
from fdtd.planning.model import Model, components, gaps, shapes
from fdtd.planning.vias import find_vias, via_requests


@dataclass(frozen=True, eq=False)
class Drawing:
    """The model as it is meant to be stepped."""

    bodies: list[Body]
    vias: Vias
    via_labels: list[str]
    requests: list[Request]  # for the room round vias
    merged: Merged | None


def read_shapes(model: Model, thick: list[Wire]) -> Drawing:
    """`thick` are the wires that are meshed as solids."""
    ground = ground_plan(model)
    listed = (ground.shapes(find_domain(model)) if ground else []) + shapes(model)
    numbers, vias = find_vias(model, [shape for _, shape in listed])
    labels, rest = [listed[n][0] for n in numbers], set(range(len(listed))) - set(numbers)
    bodies = [body for n in sorted(rest) for body in _bodies(*listed[n], thick)]
    if not isinstance(mesh := model.mesh, AutoMesh):
        return Drawing(bodies, vias, labels, [], None)
    stack, merged = find_stack(bodies, vias, thin_metal(mesh, model.band)), None
    cell = _cell_in_laminate(model, mesh, bodies, stack)
    if stack and mesh.idle_copper == "merge" and _is_fed_by_ports(model):
        merged = merge_idle_copper(stack, _feeds(model), _kept(model, mesh), cell)
    if stack and not merged and (fewer := united(stack)):
        bodies = fewer
    if merged:
        bodies, vias = merged.bodies, vias.rows(merged.vias)
        labels = [label for label, stays in zip(labels, merged.vias, strict=True) if stays]
        if stack := find_stack(bodies, vias, thin_metal(mesh, model.band)):
            bodies = united(stack) or bodies
    return Drawing(bodies, vias, labels, via_requests(model, vias, labels, stack, cell), merged)


def _bodies(label: str, shape: Shape, thick: list[Wire]) -> list[Body]:
    solid = shape.solid() if isinstance(shape, Wire) and shape in thick else None
    return [replace(body, label=label) for body in solid or shape.bodies()]


def _cell_in_laminate(
    model: Model, mesh: AutoMesh, bodies: list[Body], stack: Stack | None
) -> float:
    """By the index of the dielectric that fills the most room between the layers."""
    room: dict[Dielectric, float] = {}
    for body in bodies:
        if isinstance(body.material, Dielectric) and body.material != VACUUM:
            lo, hi = body.bounds
            if stack:
                ends = stack.layers[0].span[1], stack.layers[-1].span[0]
                lo[stack.axis], hi[stack.axis] = np.clip([lo[stack.axis], hi[stack.axis]], *ends)
            room[body.material] = room.get(body.material, 0.0) + float(np.prod(hi - lo))
    index = max(room, key=room.__getitem__).index(model.band) if room else 1.0
    return default_cell(replace(mesh, largest_cell=None), model.band) / index


def _is_fed_by_ports(model: Model) -> bool:
    """A wave from outside reaches all of a board, and a part of one tells nothing of the whole."""
    periodic = any(model.boundaries.kind(axis, 0) == "periodic" for axis in range(3))
    return not (model.sources or model.symmetry.planes or periodic)


def _feeds(model: Model) -> Feeds:
    ends = [gap.path() for _, gap in gaps(model)]
    sections = [port.bounds for port in model.ports if not port.gaps()]
    wires = [point for _, s in shapes(model) if isinstance(s, Wire) for point in s.points]
    return Feeds(
        np.reshape(ends, (-1, 2, 3)), np.reshape(sections, (-1, 2, 3)), np.reshape(wires, (-1, 3))
    )


def _kept(model: Model, mesh: AutoMesh) -> np.ndarray:
    """Boxes (n, 2, 3): the refinements, and whatever looks at a single point."""
    boxes: list[object] = [(each.lo, each.hi) for each in mesh.refinements]
    boxes += [path[[0, 0]] for _, item in components(model) if len(path := item.path()) == 1]
    return np.array(boxes, float).reshape(-1, 2, 3)
