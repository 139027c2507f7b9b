"""A port on the cross-section of a guide or line."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from fdtd.conventions import C0, ETA0
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.lattice import others
from fdtd.grid.requests import Line, Request
from fdtd.grid.stencil import Stencil
from fdtd.model.description import Point, signed_axis
from fdtd.postproc.record.frequency_axis import frequency_of, grid_wavenumber
from fdtd.postproc.record.terminals import ModeTerminal, Table, chebyshev_nodes
from fdtd.sources.component import Domain, Margins, rectangle_path
from fdtd.sources.context import PlanContext
from fdtd.sources.guide import Guide
from fdtd.sources.modes import Mode, line_current, solve_modes
from fdtd.sources.port import PlacedTerminal, Port
from fdtd.sources.section import Section, cross_sections
from fdtd.sources.stub import LEAD_IN, STUB_CELLS, Stub

FREQUENCIES = 7  # at which modes are solved; between them they are interpolated


@dataclass(frozen=True)
class WaveguidePort(Port):
    """A flat rectangle across a guide or line. It is the reference plane of the first `modes`.

    `direction` points into the model. Behind the plane, the guide goes on into an absorber: the
    domain's, if the port lies on an open face, else one of its own that is 12 cells long.
    `excite` is True, False, or the numbers of the modes to excite.
    """

    lo: Point
    hi: Point
    direction: str
    modes: int = 1
    _: KW_ONLY
    excite: bool | tuple[int, ...] = True
    name: str | None = None

    def __post_init__(self) -> None:
        self._check_rectangle()
        self._check_count("modes")
        if not isinstance(self.excite, bool):
            chosen = tuple(self.excite) if np.iterable(self.excite) else (None,)
            if not all(mode in range(self.modes) for mode in chosen):
                raise self._refuse(
                    f"excite must be True, False or a list of modes from 0 to {self.modes - 1}."
                )
            self._set("excite", tuple(sorted({int(mode) for mode in chosen})))

    @property
    def bounds(self) -> np.ndarray:
        return np.array([self.lo, self.hi])

    @property
    def _way(self) -> tuple[int, int]:
        return signed_axis(self.direction, "direction")

    def _excites(self, mode: int) -> bool:
        return self.excite if isinstance(self.excite, bool) else mode in self.excite

    def path(self) -> np.ndarray:
        return rectangle_path(self.bounds)

    def lies_within(self, box: np.ndarray) -> bool:
        """Its rectangle may overhang the domain, as long as it meets it."""
        return bool(np.all(self.bounds[1] >= box[0]) and np.all(self.bounds[0] <= box[1]))

    def adjust_margins(self, margins: Margins) -> None:
        axis, sign = self._way
        side, cell, kind = int(sign < 0), margins.cell, margins.boundaries.kind
        room = abs(self.lo[axis] - margins.model_bounds[side, axis])
        if room < 1e-6 * cell and all(kind(a, s) != "cpml" for a in others(axis) for s in (0, 1)):
            margins.width[side, axis] = 0  # the domain is the guide, and its PML the port's
        else:
            needed = (STUB_CELLS + margins.cells - 2) * cell - room
            margins.width[side, axis] = max(margins.width[side, axis], needed)

    def mesh_requests(self, domain: Domain) -> list[Request]:
        axis, _ = self._way
        return [Line(axis, self.lo[axis], self.label)]

    def guide(self, rasteriser: Rasteriser, snap: Callable[[np.ndarray], np.ndarray]) -> Guide:
        lattice, (axis, sign) = rasteriser.lattice, self._way
        section, side = self._section(snap(self.bounds), rasteriser), int(sign < 0)
        room, kind = abs(section.lo[axis] - side * lattice.cells[axis]), lattice.kinds[axis][side]
        if room == 0 and kind == "cpml":
            return Guide(section, sign, None, LEAD_IN)
        if room < STUB_CELLS and kind in ("pmc", "periodic"):
            raise self._refuse(
                f"it needs {STUB_CELLS} cells behind it, or an open face or electric wall."
            )
        return Guide(section, sign, Stub(section, sign, rasteriser.band), STUB_CELLS - room)

    def _section(self, bounds: np.ndarray, rasteriser: Rasteriser) -> Section:
        """The guide in the rectangle: one that metal encloses, if there is one."""
        lattice, (axis, sign) = rasteriser.lattice, self._way
        lo, hi = lattice.span(bounds)
        lo[axis] = hi[axis] = lattice.nearest(axis, bounds[0, axis])
        if lo[axis] == (lattice.cells[axis] if sign > 0 else 0):
            raise self._refuse("direction points out of the domain; it must point into the model.")
        for across in others(axis):
            if lattice.periodic(across) and (
                lo[across] == 0 or hi[across] == lattice.cells[across]
            ):
                raise self._refuse("it reaches a periodic face. Use a PlaneWave on a unit cell.")
        sections = cross_sections(rasteriser, axis, sign, lo, hi)
        if not sections:
            raise self._refuse("it is shorted: there is only metal in front of it.")
        section = max(sections, key=lambda s: (s.enclosed, s.conductors.shape[1] > 0, s.area))
        if section.uniform and not (section.enclosed or section.conductors.shape[1]):
            raise self._refuse(
                "there is no guide in front of it. The rectangle must cover the whole "
                "cross-section, walls and all, and direction must point into the guide."
            )
        return section

    @property
    def _terminal_kind(self) -> type[ModeTerminal]:
        return ModeTerminal

    def _solve(self, section: Section, frequency: np.ndarray, k: np.ndarray) -> list[Mode]:
        modes = solve_modes(section, frequency, k, self.modes)
        if len(modes) < self.modes:
            raise self._refuse(f"the mesh across it carries only {len(modes)} modes. Refine it.")
        if modes[0].beta_squared[-1] <= 0:
            raise self._refuse(
                f"it is below cutoff over the whole band: its first mode starts at "
                f"{modes[0].cutoff * C0 / (2e9 * np.pi):.4g} GHz. Check its size and the band."
            )
        return modes

    def terminals(self, context: PlanContext, number: int) -> list[PlacedTerminal]:
        """One for each mode."""
        guide = context.guides[number]
        section, has_stub = guide.section, guide.stub is not None
        band, dt, warp = context.pulse.band, context.pulse.dt, context.pulse.warp
        lowest, highest = grid_wavenumber(np.array(band), dt, warp)
        x = chebyshev_nodes(lowest**2, highest**2, FREQUENCIES)
        modes = self._solve(section, frequency_of(np.sqrt(x), dt, warp), np.sqrt(x))
        plane = _Plane(section, self._way[1])
        terminals = []
        for n, mode in enumerate(modes):
            (h_weights, h_basis), (e_weights, e_basis) = _compressed(mode.h), _compressed(mode.e)
            name = self.name or f"port {number}"
            terminal = self._terminal_kind(
                name=f"{name} {mode.name}" if self.modes == 1 else f"{name} mode {n} {mode.name}",
                port=number,
                mode=n,
                cutoff=float(frequency_of(np.array(mode.cutoff), dt, warp)),
                voltage_signals=context.signals.add(plane.electric(h_basis, 0)),
                current_signals=context.signals.add(plane.current(e_basis)),
                voltage_weights=Table(x, h_weights),
                current_weights=Table(x, e_weights),
                beta_squared=Table(x, mode.beta_squared),
                admittance_factor=Table(x, mode.admittance_factor),
                cell=plane.cell(0),
                dt=dt,
                warp=warp,
                stretch=plane.stretch(mode, context.pulse.centre),
            )
            drive = None
            if self._excites(n) and terminal.propagating(np.array(band[1:]))[0]:
                drive = plane.drive(mode, n, context.pulse.centre, has_stub or section.enclosed)
            terminals.append(PlacedTerminal(terminal, drive))
        return terminals


def _compressed(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weights (frequencies, rank) and the few patterns (rank, edges) that make up the shapes."""
    left, size, right = np.linalg.svd(shapes, full_matrices=False)
    rank = np.sum(size > 1e-5 * size[0])
    # The patterns keep their sizes, so that no signal is mere rounding magnified.
    scale = np.sqrt(len(shapes))
    return left[:, :rank] * scale, size[:rank, None] * right[:rank] / scale


@dataclass(frozen=True, eq=False)
class _Plane:
    """Patterns over a section's edges, laid on the planes and cells near the port."""

    section: Section
    sign: int

    def _index(self, offset: int) -> tuple[np.ndarray, np.ndarray]:
        section = self.section
        which, *across = np.nonzero(section.inside[:2])
        index = np.tile(section.lo, (len(which), 1))
        index[:, list(others(section.axis))] += np.transpose(across)
        index[:, section.axis] += offset
        return which, index

    def _cell_offset(self, ahead: int) -> int:
        return ahead if self.sign > 0 else -1 - ahead

    def cell(self, ahead: int) -> float:
        """The length of a cell; 0 is the first in front of the port."""
        axis = self.section.axis
        return float(
            self.section.lattice.width(axis, self.section.lo[axis] + self._cell_offset(ahead))
        )

    def stretch(self, mode: Mode, frequency: float) -> float:
        """The factor on the first cell's length, in the medium where the mode's power flows."""
        section = self.section
        relative = section.flat(section.cells.medium * section.cells.dispersion(frequency))
        squared = (relative[:2] * relative[[4, 3]])[section.inside[:2]] @ (mode.e[-1] * mode.h[-1])
        cell = section.lo[section.axis] + self._cell_offset(0)
        return float(section.lattice.stretch(section.axis, cell, squared))

    def electric(self, patterns: np.ndarray, ahead: int) -> Stencil:
        which, index = self._index(self.sign * ahead)
        component = np.array(others(self.section.axis))[which]
        return Stencil.stacked([Stencil.of(component, index, pattern) for pattern in patterns])

    def magnetic(self, patterns: np.ndarray, ahead: int) -> Stencil:
        """On the H that, with each edge's E, carries power into the model."""
        which, index = self._index(self._cell_offset(ahead))
        lattice, (u, v) = self.section.lattice, others(self.section.axis)
        weight = self.sign * np.where(which == 0, 1.0, -1.0)
        for n, axis in enumerate((v, u)):  # half of a dual edge on a magnetic wall is the image's
            weight[(which == n) & (index[:, axis] % lattice.cells[axis] == 0)] /= 2
        component = 3 + np.array([v, u])[which]
        return Stencil.stacked([Stencil.of(component, index, weight * p) for p in patterns])

    def current(self, patterns: np.ndarray) -> Stencil:
        axis = self.section.axis
        reaches = self.section.lattice.reaches(axis, self.section.lo[axis])
        back, front = map(float, reaches[:: self.sign])
        both = [self.magnetic(patterns, 0) * back, self.magnetic(patterns, -1) * front]
        return Stencil.summed(both) * (1 / (ETA0 * (front + back)))

    def drive(self, mode: Mode, number: int, frequency: float, walled: bool) -> Stencil:
        """A sheet of the current that does not ring at the mode's cutoff, for about 1 V."""
        if mode.cutoff == 0:
            section = (
                replace(self.section, unwalled=self.section.inside) if walled else self.section
            )
            current = line_current(section, frequency, number) * (2 * ETA0 / 50)
            return replace(self, section=replace(section, inside=section.unwalled)).electric(
                current[None], -1
            )
        if mode.name.startswith("TM"):
            return self.electric(mode.h[[-1]], -1) * 2
        return self.magnetic(mode.e[[-1]], -2) * 2
