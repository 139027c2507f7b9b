"""A plane wave as the grid itself carries it.

On a graded grid the equations still separate, so the product of three 1-D solutions is an exact
solution in any direction. Brought in on a closed surface, it leaks nothing.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fdtd.conventions import C0
from fdtd.grid.lattice import Lattice, staggered
from fdtd.grid.stencil import Stencil
from fdtd.postproc.record.frequency_axis import grid_wavenumber, stepped_frequency
from fdtd.sources.pulse import Excitation, Pulse, with_phase


@dataclass(frozen=True, eq=False)
class IncidentWave:
    """Its phase is exact at `middle`; away from there it has the grid's dispersion."""

    lattice: Lattice
    pulse: Pulse
    direction: np.ndarray  # (3,) unit vector
    field: np.ndarray  # (3,) E in V/m
    middle: np.ndarray  # (3,) metres
    from_entry: bool  # it is a pure wave where it enters, and not where it leaves
    walls: tuple[tuple[int, int], ...] = ()  # that it has been reflected from

    def reflected(self, axis: int, side: int) -> "IncidentWave":
        flip = np.where(np.arange(3) == axis, -1, 1)
        sign = -1 if self.lattice.kinds[axis][side] == "pec" else 1
        return replace(self, field=sign * flip * self.field, walls=(*self.walls, (axis, side)))

    def _line(self, axis: int, frequency: np.ndarray) -> np.ndarray:
        """The 1-D solution at the nodes and in the cells, (2, n + 1, frequencies)."""
        lattice, cosine = self.lattice, self.direction[axis]
        index = np.arange(lattice.cells[axis] + 1)
        width = lattice.electrical.width(axis, index)
        split = lattice.electrical.reaches(axis, index)[1] / width
        k = cosine * grid_wavenumber(frequency, self.pulse.dt, self.pulse.warp)
        # Field and current at the nodes; a cell takes them on like a short transmission line.
        field, current = np.ones((2, len(index), len(frequency)), complex)
        upward = (cosine > 0) == self.from_entry
        order, way = (index, 1) if upward else (index[::-1], -1)
        current[order[0]] = np.sqrt(np.maximum(1 - (k * width[order[0]] / 2) ** 2, 1e-3))
        for here, there in pairwise(order):
            cell = min(here, there)
            turn, near = 1j * way * k * width[cell], split[cell] if upward else 1 - split[cell]
            between = current[here] - turn * near * field[here]
            field[there] = field[here] - turn * between
            current[there] = between - turn * (1 - near) * field[there]
        centre = lattice.nearest(axis, self.middle[axis])
        phase = 2 * np.pi * frequency / C0 * cosine * lattice.node(axis, centre)
        scale = np.exp(-1j * (phase + np.angle(field[centre] + current[centre])))
        if not self.from_entry:  # so that it carries the power of the true wave
            scale /= np.sqrt(current[order[0]].real)
        line = scale * np.array([field, current - 1j * k * (split * width)[:, None] * field])
        for side in (side for wall, side in self.walls if wall == axis):
            held = (field if lattice.kinds[axis][side] == "pec" else current)[-side] * scale
            line = line.conj() * held / held.conj()
        return line

    def phase(self, axis: int, node: int, frequency: np.ndarray) -> np.ndarray:
        """Unwrapped, at one node. From (frequencies,) in Hz to (frequencies,) in radians."""
        ideal = -2 * np.pi * frequency / C0 * self.direction[axis] * self.lattice.node(axis, node)
        return ideal + np.angle(self._line(axis, frequency)[0, node] * np.exp(-1j * ideal))

    def excitation(self, driven: Stencil, source: Stencil) -> Excitation:
        """Drives entry n of `driven` with the incident value of entry n of `source`."""
        lattice, dt = self.lattice, self.pulse.dt
        way, ahead = self.direction.copy(), 0.0
        for axis, side in self.walls:
            ahead += 2 * way[axis] * lattice.bounds[side, axis]
            way[axis] *= -1
        value = np.concatenate([self.field, np.cross(way, self.field)])[source.component]
        between = np.array([[staggered(c, a) for a in range(3)] for c in range(6)])[
            source.component
        ]
        for component in range(6):
            here = source.component == component
            value[here] *= lattice.electrical.length(component, source.index[here, component % 3])
        distance = ahead + way @ [lattice.node(a, source.index[:, a]) for a in range(3)]
        live = abs(value) > 1e-12 * abs(value).max()
        delay = np.round(distance[live] / (C0 * dt)).astype(int)

        def spectrum(frequency: np.ndarray) -> np.ndarray:
            result = with_phase(value[live], frequency, self.pulse.band[0])
            stepped = stepped_frequency(frequency, self.pulse.warp)
            result *= np.exp(2j * np.pi * stepped * dt * delay[:, None])
            for axis in range(3):
                result *= self._line(axis, frequency)[
                    between[live, axis] * 1, source.index[live, axis]
                ]
            return result

        rows = np.arange(len(delay), dtype=np.int32)
        return Excitation(replace(driven[live], row=rows, rows=len(rows)), spectrum, delay)
