"""A model on its mesh: everything that the time step depends on."""

from collections import defaultdict
from dataclasses import InitVar, dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from fdtd.boundaries.cpml import CPML, GUIDE_FACE
from fdtd.engine.problem import Circuit
from fdtd.errors import ModelError
from fdtd.grid.checks.difference import Difference
from fdtd.grid.checks.lost_objects import refuse_lost_objects
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.coefficients.media import Insert, MediaBuilder
from fdtd.grid.coefficients.posts import is_resolved
from fdtd.grid.coefficients.time_step import field_rate, time_step
from fdtd.grid.lattice import NO_GROUND, Lattice, others
from fdtd.grid.mesh import AutoMesh
from fdtd.grid.mesher.enclosures import Surround
from fdtd.grid.mesher.fit import FittedMesh, fit_mesh
from fdtd.grid.raycast.scene import build_scene
from fdtd.grid.requests import Request
from fdtd.grid.stepped_grid import Plane, SteppedGrid
from fdtd.grid.wires.circuit import Gap, WireModel
from fdtd.model.body import bounds_of
from fdtd.model.description import labelled, naming
from fdtd.model.facets import CIRCLE_SIDES
from fdtd.model.materials import VACUUM
from fdtd.model.wire import Wire
from fdtd.planning.dispersion import cancellation
from fdtd.planning.domain import default_absorber, find_domain
from fdtd.planning.drawing import Drawing, read_shapes
from fdtd.planning.ground import ground_plan
from fdtd.planning.model import Model, components, gaps
from fdtd.planning.small_models import model_bounds, size_requests, small_radius
from fdtd.planning.vias import via_bodies
from fdtd.planning.wire_requests import wire_requests
from fdtd.planning.wiring import check_faces, find_wiring, solid_radius
from fdtd.postproc.display.resolution import resolution
from fdtd.sources.component import Domain
from fdtd.sources.edge_load import EdgeLoad, edge_load
from fdtd.sources.footprint import Footprint, along_lines
from fdtd.sources.gap import Lumped, shorted
from fdtd.sources.guide import Guide
from fdtd.sources.guide_end import GuideEnd, reference_frequency
from fdtd.sources.section import Section, cross_sections
from fdtd.sources.slanted_ribbon import slanted_ribbon

TOO_THICK = 0.3  # the grid would take the wire for one thinner by exp(0.3)


@dataclass(eq=False)
class Meshed:
    model: Model
    thick: list[Wire]  # wires that are meshed as solids
    refinements: tuple[Request, ...] = ()  # for places where a coarser mesh was not as drawn
    known: InitVar[Drawing | None] = None  # of the same model and thick wires

    def __post_init__(self, known: Drawing | None) -> None:
        model = self.model
        self.wiring = find_wiring(model, self.thick)
        self.drawing = known or read_shapes(model, self.thick)
        self.mended: list[Difference] = []  # what the refinements took away
        self.accepted: list[str] = []  # warnings of the differences from the drawing that remain
        self.small_radius = small_radius(model)
        self.ground = ground_plan(model)
        self.fitted = self._fit()
        kinds = tuple((model.boundaries.kind(a, 0), model.boundaries.kind(a, 1)) for a in range(3))
        if self.ground and self.ground.walled:
            kinds = (*kinds[:2], ("pec", kinds[2][1]))
        heights = self.ground.heights if self.ground else NO_GROUND
        self.lattice = Lattice(
            self.fitted.lines, kinds, cancellation(model, self.fitted), model.conformal, heights
        )
        self.rasteriser = self._rasteriser()
        self.guides: dict[int, Guide] = {}
        for n, (label, port) in enumerate(labelled(model.ports, "ports")):
            with naming(port, label):
                if guide := port.guide(self.rasteriser, self.fitted.snap):
                    self.guides[n] = guide
        self.stubs = {n: guide.stub for n, guide in self.guides.items() if guide.stub}
        self.stepped = self._stepped_grid()
        self.field_rate = field_rate(self.rasteriser)
        self.filaments = self.wiring.snapped(self.fitted.snap_wire)
        self.wires = WireModel(self.filaments, self.rasteriser, self.stepped, self.field_rate)
        self.dt = time_step(self.wires.rate)
        self.warp = self.lattice.cancellation.warp(self.dt) if self.lattice.cancellation else 0.0

    @property
    def work_rate(self) -> float:
        """Cell updates for each second that is simulated."""
        return float(np.prod(self.stepped.shape, dtype=float)) / self.dt

    def _rasteriser(self) -> Rasteriser:
        """Vias go into the scene only where the mesh happens to resolve them."""
        model, lattice, vias = self.model, self.lattice, self.drawing.vias
        along = np.arange(3) == vias.axis[:, None, None]
        solid = is_resolved(vias, lattice)
        named = [self.drawing.via_labels[n] for n in np.flatnonzero(solid)]
        bodies = self.fitted.bodies + via_bodies(vias.rows(solid), named, CIRCLE_SIDES)
        bulk = self.ground.bulk(lattice.bounds) if self.ground else []
        unseen = np.flatnonzero(np.r_[np.ones(len(bulk)), self.fitted.coatings])
        scene = build_scene(bulk + bodies, lattice, more_materials=vias.materials)
        refuse_lost_objects(bulk + bodies, scene, lattice, unseen)
        vias = replace(vias, ends=np.where(along, self.fitted.snap(vias.ends), vias.ends))
        return Rasteriser(lattice, scene, model.band, model.conformal, vias.rows(~solid))

    def _fit(self) -> FittedMesh:
        model, bodies = self.model, self.drawing.bodies
        domain = find_domain(model)
        check_faces(model, self.wiring, domain)
        requests = [*wire_requests(model, self.wiring, domain), *self.refinements]
        requests += [*self.drawing.requests, *size_requests(self.small_radius, domain)]
        requests += self.ground.requests(domain) if self.ground else []
        for label, item in components(model):
            own = item.mesh_requests(Domain(domain, model.boundaries, model.band))
            own += [
                request
                for gap in item.gaps()
                if self.wiring.number(gap) is None
                for request in self.wiring.seated[id(gap)].edge_requests()
            ]
            requests += [replace(request, label=label) for request in own]
        mirrors = {axis: model.symmetry.center[axis] for axis in model.symmetry.planes}
        x, y, z = (model.boundaries.kind(axis, 0) == "periodic" for axis in range(3))
        periodic = x, y, z
        x, y, z = (
            {model.boundaries.kind(a, s) for s in (0, 1)} <= {"pec", "pmc"} for a in range(3)
        )
        ports = tuple(p.bounds for p in model.ports if not p.gaps())
        is_open = [[model.boundaries.kind(a, side) == "cpml" for a in range(3)] for side in (0, 1)]
        if self.ground:  # it fills every margin but that above
            is_open = [[False] * 3, [False, False, is_open[1][2]]]
        bounds = self.ground.held(model_bounds(model)) if self.ground else model_bounds(model)
        occupied = np.where(is_open, bounds, [[-np.inf], [np.inf]])
        surround = Surround((x, y, z), ports, self.small_radius, _feeds(model), occupied)
        return fit_mesh(
            model.mesh, bodies, requests, domain, model.band, mirrors, periodic, surround
        )

    def _stepped_grid(self) -> SteppedGrid:
        model, lattice = self.model, self.lattice
        padding, absorbers = np.zeros((3, 2), int), {}
        for guide in self.guides.values():
            padding[guide.face] = max(padding[guide.face], guide.padding)
        for face in product(range(3), (0, 1)):
            chosen = model.boundaries.face(*face)
            absorbers[face] = (
                chosen
                if isinstance(chosen, CPML)
                else default_absorber(model, lattice.lines, *face)
            )
        for face, (_, reference) in self._guided_faces.items():
            absorbers[face] = GUIDE_FACE.pml(reference, model.band[0])
        planes = tuple(
            Plane(axis, lattice.nearest(axis, model.symmetry.center[axis]), kind == "pec")
            for axis, kind in model.symmetry.planes.items()
        )
        return SteppedGrid(lattice, absorbers, padding, planes, model.band[0])

    @cached_property
    def _guided_faces(self) -> dict[tuple[int, int], tuple[list[Section], float]]:
        """The guides in each PML that is left to the solver, and the hertz that it is tuned to."""
        found = {
            guide.face: [guide.section] for guide in self.guides.values() if guide.enters_pml_hollow
        }
        return {
            face: (sections, min(reference_frequency(s, self.model.band) for s in sections))
            for face, sections in (found | self.open_guides).items()
            if not isinstance(self.model.boundaries.face(*face), CPML)
        }

    @cached_property
    def open_guides(self) -> dict[tuple[int, int], list[Section]]:
        """The closed guides that run into each open face."""
        lattice, scene, found = self.lattice, self.rasteriser.scene, {}
        for axis, side in product(range(3), (0, 1)):
            if lattice.kinds[axis][side] != "cpml":
                continue
            face = lattice.bounds
            face[:, axis] = face[side, axis]
            lo, hi = lattice.span(face)
            walled = all(kind in ("pec", "pmc") for a in others(axis) for kind in lattice.kinds[a])
            metal = (
                scene.parts_within(face + np.array([[-4], [4]]) * lattice.tolerance)
                & scene.part_is_metal
            )
            if walled or metal.any():
                sections = cross_sections(self.rasteriser, axis, 1 - 2 * side, lo, hi)
                if enclosed := [section for section in sections if section.enclosed]:
                    found[axis, side] = enclosed
        return found

    @cached_property
    def loads(self) -> dict[int, EdgeLoad]:
        """The lumped ports and elements that lie on the grid's edges, by their `id`."""
        found = {}
        for label, item in gaps(self.model):
            if self.wiring.number(item) is None:
                with naming(item, label):
                    footprint = self._footprint(self.wiring.seated[id(item)])
                found[id(item)] = edge_load(
                    item, footprint, self.rasteriser, self.stepped, self.wires.rate
                )
        return found

    def _footprint(self, item: Lumped) -> Footprint:
        if not item.follows_lines:
            return slanted_ribbon(item, self.fitted.snap(item.path()), self.rasteriser)
        bounds, radius = self.fitted.snap(item.bounds), solid_radius(item, self.thick)
        return along_lines(item, bounds, self.rasteriser, radius)

    def circuit(self) -> Circuit:
        """That of the wires comes first, so that their gaps keep their numbers."""
        parts = [self.wiring.circuit(self.wires), *(load.circuit for load in self.loads.values())]
        return Circuit.joined(parts, int(self.stepped.circuit_ids(np.array(0))))

    def place_of(self, item: Lumped) -> Gap | EdgeLoad:
        number = self.wiring.number(item)
        return self.loads[id(item)] if number is None else self.wires.gaps[number]

    @cached_property
    def media(self) -> MediaBuilder:
        ends = [
            GuideEnd(section, face[1], self.stepped.end(*face)[0], reference)
            for face, (sections, reference) in self._guided_faces.items()
            for section in sections
        ]
        inserts: tuple[Insert, ...] = (*self.stubs.values(), *ends, *self.loads.values())
        return MediaBuilder(self.rasteriser, self.stepped, inserts, self.field_rate)

    @cached_property
    def occupied(self) -> dict[str, np.ndarray]:
        """The bounds of everything that scatters. Several bodies may share a label.

        Each is (2, 3) corners in metres.
        """
        points = defaultdict(list)
        endless = {stratum.label for stratum in self.ground.strata} if self.ground else set()
        for body in self.fitted.flattened:
            # A hollow in a ground scatters too.
            if body.label not in endless and (body.material != VACUUM or self.ground):
                points[body.label].append(body.bounds)
        for (label, _), filament in zip(self.wiring.owners, self.filaments, strict=True):
            points[label].append(filament.points)
        for n, (label, port) in enumerate(labelled(self.model.ports, "ports")):
            bounds = port.bounds
            if n in self.stubs:
                ends = self.stubs[n].box
                bounds = np.array([[self.lattice.node(a, at[a]) for a in range(3)] for at in ends])
            points[label].append(bounds)
        return {label: bounds_of(np.concatenate(each)) for label, each in points.items()}

    @property
    def warnings(self) -> list[str]:
        found = [
            *self.accepted,
            *self.fitted.warnings,
            *(self.ground.warnings(self.lattice.lines[2]) if self.ground else []),
            *filter(None, [resolution(self.model, self.lattice.lines).warning]),
        ]
        for (label, _), excess in zip(self.wiring.owners, self.wires.excess, strict=True):
            if excess > TOO_THICK:
                found.append(
                    f"{label} is too thick for the cells around it, and acts as if its radius were "
                    f"{np.exp(-excess):.0%} of what it is. Put it in the middle of a wider cell, "
                    "or draw it as a Cylinder."
                )
        for label, item in gaps(self.model):
            loose = self.wiring.number(item) in self.wires.loose_gaps
            if loose or (id(item) in self.loads and self.loads[id(item)].open_ends):
                found.append(f"{label} does not touch metal at both ends. Check its start and end.")
        return found


def _feeds(model: Model) -> np.ndarray | None:
    """The corners (2, 3) round the ports, sources and wires; None if a source has no place."""
    wires = [item for item in model.objects if isinstance(item, Wire)]
    boxes = [item.bounds for group in (model.ports, model.sources, wires) for item in group]
    if not boxes or any(box is None or np.isnan(box).any() for box in boxes):
        return None
    return bounds_of(np.array(boxes))


def mesh_model(
    model: Model, refinements: tuple[Request, ...] = (), coarser: Meshed | None = None
) -> Meshed:
    """Wires that prove too thick for their cells become solids, which changes the mesh."""
    thick: list[Wire] = []
    while True:
        known = coarser.drawing if coarser and coarser.thick == thick else None
        meshed = Meshed(model, thick, refinements, known)
        owners = [owner for _, owner in meshed.wiring.owners]
        limit = TOO_THICK if isinstance(model.mesh, AutoMesh) else 5 * TOO_THICK
        more = [
            w
            for w, excess in zip(owners, meshed.wires.excess, strict=True)
            if excess > limit and isinstance(w, Wire)
        ]
        if not more:
            break
        thick = thick + more
    for (label, owner), length in zip(meshed.wiring.owners, meshed.wires.free_length, strict=True):
        if length == 0:
            if isinstance(owner, Lumped):
                raise shorted(label)
            raise ModelError(f"{label} is lost: it lies wholly in metal, or outside the domain.")
    return meshed
