"""A plane wave, brought in on the surface of a total-field box."""

import cmath
from dataclasses import KW_ONLY, dataclass
from itertools import product

import numpy as np

from fdtd.boundaries.faces import face_name
from fdtd.conventions import C0
from fdtd.grid.lattice import Lattice, others
from fdtd.grid.requests import Even, Request, Size
from fdtd.grid.stencil import Stencil, field_on_grid
from fdtd.model.description import AXES, Point, unit_vector
from fdtd.postproc.record.layout import PlaneWaveLayout
from fdtd.postproc.record.scan import ScanLayout
from fdtd.postproc.record.terminals import Table, chebyshev_nodes
from fdtd.sources.component import Domain
from fdtd.sources.context import PlanContext
from fdtd.sources.floquet import sheet, unit_cell_requests
from fdtd.sources.incident import IncidentWave
from fdtd.sources.pulse import PHASE_LEAD, Excitation
from fdtd.sources.source import PlacedSource, Source

INSET = 3  # cells from an open face to the box; the far-field surface lies between them


@dataclass(frozen=True)
class PlaneWave(Source):
    """A wave of `amplitude` V/m that travels along `direction`, with phase 0 at the origin.

    `polarization` is the direction of E; complex for an elliptical wave, such as (1, -1j, 0) for
    a right-handed one along +z. Its reflection from an electric or magnetic wall is part of it.
    Between periodic faces it may come from any direction, which holds over the whole band.
    """

    direction: Point
    polarization: tuple[complex, complex, complex]
    _: KW_ONLY
    amplitude: float = 1.0
    name: str | None = None

    extra_margin_cells = 2
    one_per_model = True
    replaces_power_balance = True

    def __post_init__(self) -> None:
        self._check_direction("direction")
        self._check_number("amplitude", above=0)
        given = self.polarization
        if np.iscomplexobj(given) and np.shape(given) == (3,) and all(map(cmath.isfinite, given)):
            size = float(np.linalg.norm(given))
            if size == 0:
                raise self._refuse("polarization must not be the zero vector.")
            size = 1.0 if abs(size - 1) < 1e-15 else size
            self._set("polarization", tuple(complex(value) / size for value in given))
        else:
            self._set("polarization", unit_vector(given, f"{self.label}: polarization"))
        if abs(np.dot(self.direction, self.polarization)) > 1e-3:
            raise self._refuse("polarization must be at right angles to direction.")

    def mesh_requests(self, domain: Domain) -> list[Request]:
        """Growing cells would mix what goes on into the far weaker wave that comes back.

        In a unit cell, finer cells along the one open axis are cheap.
        """
        kind = domain.boundaries.kind
        is_open = [axis for axis in range(3) if "cpml" in (kind(axis, 0), kind(axis, 1))]
        size = C0 / domain.band[1] / 40
        if len(is_open) != 1:
            ahead = [axis for axis in range(3) if abs(self.direction[axis]) > 0.6]
            return [
                Even(a, domain.bounds[0, a], domain.bounds[1, a], size, self.label) for a in ahead
            ]
        if abs(self.direction[is_open[0]]) < 1 - 1e-12 and "periodic" in (
            kind(a, 0) for a in range(3)
        ):
            return unit_cell_requests(domain, self.label, is_open[0])
        lo, hi = domain.bounds[:, is_open[0]]
        return [Size(is_open[0], lo, hi, size, self.label)]

    def lead_time(self, band: tuple[float, float], dt: float, crossing: float) -> float:
        elliptical = PHASE_LEAD / band[0] if np.any(np.imag(self.polarization)) else 0.0
        return 8 * dt + 0.03 * crossing + elliptical  # the grid is slower than light by less

    def place(self, context: PlanContext) -> PlacedSource:
        if context.scan is not None:
            return self._on_scanned_cell(context, context.scan)
        lattice = context.lattice
        guided = self._guided_axis(lattice)
        faces = [(a, s) for a, s in product(range(3), (0, 1)) if lattice.kinds[a][s] == "cpml"]
        if guided is not None:
            faces = [(guided, int(self.direction[guided] < 0))]
        lo, hi = np.zeros(3, int), lattice.cells
        for axis, side in faces:
            (hi if side else lo)[axis] += -INSET if side else INSET
            self._check_room(context, axis, side, (hi if side else lo)[axis])
        middle = np.mean([*context.occupied.values()] or [lattice.bounds], axis=(0, 1))
        way = np.array(self.direction)
        field = self.amplitude * (self.polarization - way * np.dot(way, self.polarization))
        waves = [
            IncidentWave(lattice, context.pulse, way, field, middle, from_entry=guided is not None)
        ]
        for axis, side in self._walls(lattice) if guided is None else []:
            waves += [wave.reflected(axis, side) for wave in waves]
        driven, source = (
            Stencil.stacked(list(parts))
            for parts in zip(*(_surface(lattice, lo, hi, *face) for face in faces), strict=True)
        )
        excitations = [wave.excitation(driven, source) for wave in waves]
        layout = PlaneWaveLayout(self.amplitude)
        if guided is not None:
            layout = self._unit_cell(context, waves[0], guided)
        return PlacedSource(excitations, layout)

    def _on_scanned_cell(self, context: PlanContext, scan: ScanLayout) -> PlacedSource:
        """The result measures what the sheet launches, and scales that to the amplitude."""
        lattice, axis, way = context.lattice, scan.normal, np.array(self.direction)
        self._check_faces(lattice)
        if axis < 0:
            raise self._refuse(
                "it is oblique to periodic faces, so it needs a unit cell that is open along just "
                "one axis. Make the other two periodic."
            )
        side = int(way[axis] < 0)
        planes = {plane.side: plane.signals[0, :2] for plane in scan.planes}
        if side not in planes:
            self._check_room(context, axis, side, lattice.cells[axis] - INSET if side else INSET)
            raise self._refuse(
                f"it has no room before {face_name(axis, side)}. Enlarge the domain."
            )
        field = self.polarization - way * np.dot(way, self.polarization)
        currents = sheet(lattice, axis, way, field, scan.wavenumbers[0] * scan.heading)
        layout = PlaneWaveLayout(self.amplitude, planes[side], planes.get(1 - side))
        return PlacedSource([Excitation(currents)], layout)

    def _guided_axis(self, lattice: Lattice) -> int | None:
        """The axis of travel, if the faces around it are all closed."""
        self._check_faces(lattice)
        axis = int(np.argmax(np.abs(self.direction)))
        closed = all("cpml" not in lattice.kinds[other] for other in others(axis))
        return axis if closed else None

    def _check_faces(self, lattice: Lattice) -> None:
        for axis, kinds in enumerate(lattice.kinds):
            along, across = self.direction[axis], abs(self.polarization[axis])
            if abs(along) > 1e-9 and kinds[int(along < 0)] in ("pec", "pmc"):
                raise self._refuse(
                    f"it would come in through {face_name(axis, int(along < 0))}, which is not "
                    "open. Open it, or make the faces on that axis periodic."
                )
            if abs(along) <= 1e-9 and (
                ("pec" in kinds and across < 1 - 1e-9) or ("pmc" in kinds and across > 1e-9)
            ):
                raise self._refuse(
                    f"it runs along the wall normal to {AXES[axis]}, with a polarization that "
                    "this wall cannot carry."
                )

    def _walls(self, lattice: Lattice) -> list[tuple[int, int]]:
        ahead = [(axis, int(along > 0)) for axis, along in enumerate(self.direction) if along]
        return [(axis, side) for axis, side in ahead if lattice.kinds[axis][side] in ("pec", "pmc")]

    def _check_room(self, context: PlanContext, axis: int, side: int, node: int) -> None:
        face = context.lattice.node(axis, node + (-1 if side else 1))
        for label, bounds in context.occupied.items():
            if (bounds[side, axis] - face) * (1 if side else -1) > context.lattice.tolerance:
                raise self._refuse(
                    f"{label} comes within {INSET + 1} cells of {face_name(axis, side)}, where the "
                    "wave is brought in. Make the object finite, or the domain larger."
                )

    def _unit_cell(self, context: PlanContext, wave: IncidentWave, axis: int) -> PlaneWaveLayout:
        lattice, forward = context.lattice, self.direction[axis] > 0
        entry, leaving = (1, lattice.cells[axis] - 1)[:: 1 if forward else -1]
        co = np.conj(self.polarization)
        if np.any(co.imag):
            return PlaneWaveLayout(self.amplitude)
        nodes = chebyshev_nodes(*context.pulse.band, 8)

        def signals(node: int) -> np.ndarray:
            vectors = (co.real, np.cross(self.direction, co.real))
            means = [
                Stencil.summed(
                    [_mean_field(lattice, u, axis, node) * vector[u] for u in others(axis)]
                )
                for vector in vectors
            ]
            return context.signals.add(Stencil.stacked(means) * (1 / self.amplitude))

        reflected = signals(entry), Table(nodes, wave.phase(axis, entry, nodes))
        if lattice.kinds[axis][int(forward)] != "cpml":
            return PlaneWaveLayout(self.amplitude, reflected[0], None, reflected[1])
        passed = signals(leaving), Table(nodes, -wave.phase(axis, leaving, nodes))
        return PlaneWaveLayout(self.amplitude, reflected[0], passed[0], reflected[1], passed[1])


def _mean_field(lattice: Lattice, component: int, axis: int, node: int) -> Stencil:
    cells = [np.arange(n) for n in lattice.cells]
    coordinates = [lattice.centre(a, cells[a]) for a in range(3)]
    shares = [lattice.width(a, cells[a]) / np.ptp(lattice.lines[a]) for a in range(3)]
    coordinates[axis], shares[axis] = lattice.node(axis, np.array([node])), np.ones(1)
    each = field_on_grid(lattice, component, tuple(coordinates))
    share = np.einsum("i,j,k->ijk", *shares).ravel()[each.row]
    share *= np.ptp(lattice.lines[component]) / np.ptp(lattice.electrical.lines[component])
    return Stencil.of(each.component, each.index, each.weight * share)


def _surface(
    lattice: Lattice, lo: np.ndarray, hi: np.ndarray, axis: int, side: int
) -> tuple[Stencil, Stencil]:
    """Entry by entry: the unknowns to drive on one face, and the incident ones that drive them."""
    driven, source = [], []
    for turn, (u, v) in ((-1, others(axis)), (1, others(axis)[::-1])):
        ranges = {axis: [(hi if side else lo)[axis]], u: np.arange(lo[u], hi[u])}
        ranges[v] = np.arange(lo[v], hi[v] + (not lattice.periodic(v)))
        edge: np.ndarray = np.stack(
            np.meshgrid(*(ranges[a] for a in range(3)), indexing="ij"), -1
        ).reshape(-1, 3)
        outside = edge - (1 - side) * np.eye(3, dtype=int)[axis]
        weight = np.full(len(edge), -turn * (1.0 if side else -1.0))
        for end in (e for e in (0, 1) if lattice.kinds[v][e] == "pmc"):
            weight[edge[:, v] == end * lattice.cells[v]] /= 2  # the other half is the image's
        rows = (np.arange(len(edge)), len(edge))
        pair = [Stencil.of(u, edge, weight, *rows), Stencil.of(3 + v, outside, weight, *rows)]
        driven += pair
        source += pair[::-1]
    return Stencil.stacked(driven), Stencil.stacked(source)
