"""Rectangles of the grid on which tangential E and H are recorded: for flux and far fields."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from fdtd.boundaries.faces import face_name
from fdtd.errors import ModelError
from fdtd.grid.lattice import Lattice, others
from fdtd.grid.stencil import Stencil, field_on_grid
from fdtd.model.body import bounds_of
from fdtd.model.description import AXES
from fdtd.monitors.thinning import Thinning
from fdtd.monitors.tubes import TubePlace, tube_places
from fdtd.postproc.record.layout import Enclosure, GroundLayout, Mirror, Patch, Tube
from fdtd.sources.context import PlanContext
from fdtd.sources.section import Section
from fdtd.sources.stub import STUB_CELLS

_RECORDED_SHARE = 1 / 3  # of a guide's straight run: nearer its end, the field changes too fast
_FEWEST_RINGS = 2  # cells


@dataclass(eq=False)
class Surface:
    """Collects patches, and the stencils of their channels.

    A face without holes has one sample for `stride` cells each way: enough for a total power.
    Given the least and greatest `wavenumbers`, in rad/m, it has those that its far field needs.
    """

    lattice: Lattice
    stride: int = 1
    wavenumbers: tuple[float, float] | None = None
    stencils: list[Stencil] = field(default_factory=list)

    def rectangle(
        self,
        lo: np.ndarray,
        hi: np.ndarray,
        axis: int,
        side: int,
        holes: list[Section],
        clearance: float = 0.0,
    ) -> list[Patch]:
        """A face of the box of nodes from lo to hi, without the guides that pass through it.

        `lo` and `hi` are (3,) node indices. No source is within `clearance` metres of the face.
        """
        lattice, patches = self.lattice, []
        for slot, (u, v) in enumerate((others(axis), others(axis)[::-1])):
            cells, nodes = np.arange(lo[u], hi[u]), np.arange(lo[v], hi[v] + 1)
            place = {
                axis: (lattice.node(axis, np.array([(hi if side else lo)[axis]])), np.ones(1)),
                u: (lattice.centre(u, cells), lattice.width(u, cells)),
                v: (lattice.node(v, nodes), lattice.dual_widths_within(v, lo[v], hi[v])),
            }
            stride = 1 if holes else self.stride
            coordinates, widths = zip(*(_strided(*place[a], stride) for a in range(3)), strict=True)
            patch = Patch(axis, 2 * side - 1, u, coordinates, widths, 0)
            if self.wavenumbers and clearance > 0 and not holes:
                patch = _thinned(patch, Thinning(self.wavenumbers, clearance))
                coordinates = patch.coordinates
            counted = np.ones([len(x) for x in coordinates], bool)
            for hole in holes:
                index = np.zeros((np.sum(hole.inside[slot]), 3), int)
                across = list(others(axis))
                index[:, across] = np.argwhere(hole.inside[slot]) + (hole.lo - lo)[across]
                counted[*index[np.all((index >= 0) & (index < counted.shape), axis=1)].T] = False
            if not counted.any():
                continue
            first = sum(stencil.rows for stencil in self.stencils)
            patches.append(replace(patch, first=first))
            for component in (u, 3 + v):
                stencil = field_on_grid(lattice, component, coordinates)
                self.stencils.append(stencil[counted.ravel()[stencil.row]] if holes else stencil)
        return patches


def _strided(x: np.ndarray, widths: np.ndarray, stride: int) -> tuple[np.ndarray, np.ndarray]:
    first = np.arange(0, len(x), stride)
    return x[(first + np.minimum(first + stride, len(x)) - 1) // 2], np.add.reduceat(widths, first)


def _thinned(whole: Patch, thinning: Thinning) -> Patch:
    coordinates, widths = zip(*map(thinning, whole.coordinates, whole.widths), strict=True)
    thinned = replace(whole, coordinates=coordinates, widths=widths, whole=whole)
    return thinned if thinned.samples < whole.samples else whole


def _clearance(context: PlanContext, lo: np.ndarray, hi: np.ndarray, axis: int, side: int) -> float:
    """In metres, from a face of the box of nodes to the bounds of what radiates or scatters."""
    if _feeds(context, axis, side):
        return 0.0
    face = np.array([[context.lattice.node(a, end[a]) for a in range(3)] for end in (lo, hi)])
    face[:, axis] = face[side, axis]
    boxes = np.reshape([*context.occupied.values(), *context.imposed.values()], (-1, 2, 3))
    gaps = np.fmax(np.fmax(boxes[:, 0] - face[1], face[0] - boxes[:, 1]), 0)
    return float(np.linalg.norm(gaps, axis=1).min(initial=np.ptp(face, axis=0).max()))


def _outer_box(context: PlanContext) -> tuple[np.ndarray, np.ndarray]:
    """One cell inside the open faces, on the side that symmetry keeps."""
    is_open = np.array(context.lattice.kinds) == "cpml"
    lo, hi = is_open[:, 0] * 1, context.lattice.cells - is_open[:, 1]
    for plane in context.stepped.planes:
        lo[plane.axis] = plane.node
    return lo, hi


def _feeds(context: PlanContext, axis: int, side: int) -> list[Section]:
    """The ports that look away from a face."""
    return [guide.section for guide in context.guides.values() if guide.face == (axis, side)]


def _open_patches(
    surface: Surface,
    context: PlanContext,
    lo: np.ndarray,
    hi: np.ndarray,
    closed: Collection[tuple[int, int]] = (),
    counted: Collection[Section] = (),
) -> tuple[Patch, ...]:
    patches = []
    for axis, side in product(range(3), (0, 1)):
        if context.stepped.end(axis, side)[1] == "cpml" and (axis, side) not in closed:
            holes = _holes(context, axis, side, (hi if side else lo)[axis])
            holes = [section for section in holes if section not in counted]
            clearance = _clearance(context, lo, hi, axis, side) if surface.wavenumbers else 0.0
            patches += surface.rectangle(lo, hi, axis, side, holes, clearance)
    return tuple(patches)


def _holes(context: PlanContext, axis: int, side: int, node: int) -> list[Section]:
    """The guides whose own waves pass a face of the surface."""
    return [s for s in _feeds(context, axis, side) if abs(s.lo[axis] - node) < STUB_CELLS]


def _enclosure(
    surface: Surface,
    context: PlanContext,
    lo: np.ndarray,
    hi: np.ndarray,
    mirrors: tuple[Mirror, ...],
    closed: Collection[tuple[int, int]] = (),
) -> Enclosure:
    patches, tubes = _open_patches(surface, context, lo, hi, closed), []
    for axis, side in sorted(_faces_with_shielded_feeds(context) - set(closed)):
        for place in tube_places(context, lo, hi, axis, side):
            if place.straight >= _FEWEST_RINGS:
                tubes.append(_tube(surface, context, place, axis, side, mirrors))
    return Enclosure(patches, mirrors, tuple(tubes))


def _faces_with_shielded_feeds(context: PlanContext) -> set[tuple[int, int]]:
    """Beside an open line, the field is that of its mode, and does not travel at c."""
    return {
        face
        for face in (guide.face for guide in context.guides.values())
        if context.stepped.end(*face)[1] == "cpml"
        and all(section.enclosed for section in _feeds(context, *face))
    }


def _tube(
    surface: Surface,
    context: PlanContext,
    place: TubePlace,
    axis: int,
    side: int,
    mirrors: tuple[Mirror, ...],
) -> Tube:
    lattice, outward, node = context.lattice, 2 * side - 1, place.lo[axis]
    holes = _holes(context, axis, side, node)
    cap = surface.rectangle(place.lo, place.hi, axis, 1 - side, holes)
    rings = lattice.node(axis, node - outward * np.arange(place.straight + 1))
    depth = abs(rings - rings[0])
    recorded = max(int(np.sum(depth <= _RECORDED_SHARE * depth[-1])) - 1, _FEWEST_RINGS)
    lo, hi, walls = place.lo.copy(), place.hi.copy(), []
    (lo if side else hi)[axis] -= outward * recorded
    for across, end in product(others(axis), (0, 1)):
        position = lattice.node(across, (hi if end else lo)[across])
        if not any(m.axis == across and m.position == position for m in mirrors):
            walls += surface.rectangle(lo, hi, across, end, [])
    return Tube(axis, outward, float(rings[0]), float(depth[-1]), tuple(cap), tuple(walls))


def leaving_patches(
    surface: Surface, context: PlanContext
) -> tuple[tuple[Patch, ...], tuple[int, ...]]:
    """Through which all power leaves, and the ports whose own power passes them too.

    Those are the open lines on the domain's faces: radiation leaves through their rectangles.
    """
    lo, hi = _outer_box(context)
    on_faces = {n: guide.section for n, guide in context.guides.items() if guide.stub is None}
    lines = {n: section for n, section in on_faces.items() if not section.enclosed}
    patches = _open_patches(surface, context, lo, hi, (), lines.values()) if np.all(hi > lo) else ()
    return patches, tuple(lines)


def _mirrors(context: PlanContext, label: str) -> list[Mirror]:
    lattice, mirrors = context.lattice, []
    for axis, kinds in enumerate(lattice.kinds):
        if "cpml" not in kinds:
            raise ModelError(
                f"{label}: there is no far field between two closed faces; {face_name(axis, 0)} "
                f"and {face_name(axis, 1)} are {kinds[0]} and {kinds[1]}. Open one, or use a Flux."
            )
        for side in (s for s in (0, 1) if kinds[s] != "cpml"):
            position = float(lattice.bounds[side, axis])
            mirrors.append(Mirror(axis, position, kinds[side] == "pec", 1 - 2 * side, wall=True))
    for plane in context.stepped.planes:
        position = float(lattice.node(plane.axis, plane.node))
        mirrors.append(Mirror(plane.axis, position, plane.electric, 1, wall=False))
    return mirrors


def enclosure_in_ground(
    surface: Surface, context: PlanContext, label: str, ground: GroundLayout
) -> Enclosure:
    """It ends on a backing, and passes beneath everything in any other ground."""
    lattice, (lo, hi) = context.lattice, _outer_box(context)
    if lattice.kinds[2][1] != "cpml":
        raise ModelError(f"{label}: there is no far field over a Ground unless z_max is open.")
    for name, (axis, side) in _crossing(context).items():
        raise ModelError(
            f"{label}: {name} comes within two cells of {face_name(axis, side)}, but only the "
            "Ground and a port's open line may pass through the far-field surface. Make the object "
            f"finite, or the domain larger along {AXES[axis]}."
        )
    reached = {face for box in context.occupied.values() for face in _faces_near(context, box)}
    for guide in context.guides.values():
        if guide.section.enclosed and guide.face in reached:
            raise ModelError(
                f"{label}: over a Ground, a shielded feed cannot run out through "
                f"{face_name(*guide.face)}. End it at its port within the domain, lead it through "
                "a metal backing, or use a LumpedPort."
            )
    if lattice.kinds[2][0] == "pec":
        lo[2] = lattice.nearest(2, ground.levels[-1])
    if hi[2] <= lattice.nearest(2, ground.levels[0]):
        raise ModelError(f"{label}: the domain must reach two cells above the Ground. Enlarge it.")
    mirrors = tuple(mirror for mirror in _mirrors(context, label) if mirror.axis != 2)
    return Enclosure(_open_patches(surface, context, lo, hi), mirrors, ground=ground)


def enclosures(surface: Surface, context: PlanContext, label: str) -> tuple[Enclosure, ...]:
    lattice, mirrors = context.lattice, _mirrors(context, label)
    lo, hi = _outer_box(context)
    ground = _ground(context, label)
    if ground is None:
        return (_enclosure(surface, context, lo, hi, tuple(mirrors)),)
    axis, faces = ground
    found = []
    for side, node in enumerate(faces):
        first, last = lo.copy(), hi.copy()
        (first if side else last)[axis] = node
        if last[axis] > first[axis] and lattice.kinds[axis][side] == "cpml":
            plane_of_ground = Mirror(
                axis, float(lattice.node(axis, node)), True, 2 * side - 1, wall=True
            )
            planes = (*(m for m in mirrors if m.axis != axis), plane_of_ground)
            found.append(_enclosure(surface, context, first, last, planes, {(axis, 1 - side)}))
    return tuple(found)


def _faces_near(context: PlanContext, bounds: np.ndarray) -> list[tuple[int, int]]:
    """The open faces within two cells of a box (2, 3), in metres."""
    lattice, index = context.lattice, context.lattice.fractional(bounds)
    return [
        (axis, side)
        for axis, side in product(range(3), (0, 1))
        if lattice.kinds[axis][side] == "cpml"
        and (lattice.cells[axis] - index[1, axis] if side else index[0, axis]) < 2
    ]


def _crossing(context: PlanContext) -> dict[str, tuple[int, int]]:
    """What passes through the surface and is no port's feed, with a face that it passes."""
    found = {}
    for label, bounds in (context.occupied | context.imposed).items():
        faces = _faces_near(context, bounds)
        for face in faces:
            feeds = _feeds(context, *face)
            if label in context.dielectrics:
                # A substrate with no edge is no feed, however many lines leave on it.
                endless = sum((axis, 0) in faces and (axis, 1) in faces for axis in range(3)) > 1
                feeds = [s for s in feeds if not endless and _in_line(context, bounds, s)]
            if not feeds:
                found[label] = face
    return found


def _in_line(context: PlanContext, bounds: np.ndarray, section: Section) -> bool:
    """Whether a box (2, 3) in metres meets a guide's rectangle, as seen along the guide."""
    lo, hi = context.lattice.span(bounds)
    across = list(others(section.axis))
    first = section.lo[across]
    return bool(np.all((hi[across] >= first) & (lo[across] <= first + section.inside.shape[1:])))


def _ground(context: PlanContext, label: str) -> tuple[int, tuple[int, int]] | None:
    """The normal axis and the two faces of an infinite ground; refuses whatever else crosses."""
    crossing = _crossing(context)
    if not crossing:
        return None
    lattice = context.lattice
    culprit = next((name for name in crossing if name not in context.metal), None)
    if culprit is None:
        culprit = list(crossing)[-1]
        corners = np.concatenate([context.occupied[name] for name in crossing])
        index = lattice.fractional(bounds_of(corners))
        for axis in (a for a in range(3) if np.all(index[:, a] % 1 == 0)):
            faces = int(index[0, axis]), int(index[1, axis])
            exposed = [
                node
                for node, end in zip(faces, (0, lattice.cells[axis]), strict=True)
                if node != end
            ]
            if exposed and all(_rim_is_metal(context, axis, node) for node in exposed):
                return axis, faces
    axis, side = crossing[culprit]
    raise ModelError(
        f"{label}: {culprit} comes within two cells of {face_name(axis, side)}, so no surface in "
        "empty space can enclose the antenna. Only an infinite metal ground and a port's guide may "
        f"pass. Make the object finite, or the domain larger along {AXES[axis]}. For an infinite "
        "soil or substrate, use Boundaries(z_min=Ground(...))."
    )


def _rim_is_metal(context: PlanContext, axis: int, node: int) -> bool:
    lattice = context.lattice
    for across, side in product(others(axis), (0, 1)):
        if lattice.kinds[across][side] == "cpml":
            lo, hi = np.zeros(3, int), lattice.cells
            lo[axis], lo[across] = node, side * (hi[across] - 1)
            hi[axis], hi[across] = node + 1, lo[across] + 1
            if context.rasteriser.exact_cells(lo, hi).area[axis].any():
                return False
    return True
