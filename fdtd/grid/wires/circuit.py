"""From chains to the engine's circuit: a current for each segment, a potential for each knot."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from fdtd.conventions import EPS0
from fdtd.engine.problem import Circuit, Terms
from fdtd.errors import ModelError
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.stencil import CIRCUIT_H, Stencil
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.grid.wires.calibration import onward_way
from fdtd.grid.wires.line import ROUNDING, Line, arc_of, build_line
from fdtd.grid.wires.network import Chain, Filament, build_chains
from fdtd.grid.wires.pace import Couplings, fastest, paced
from fdtd.grid.wires.segments import SHORTEST_MOVED
from fdtd.grid.wires.short_chains import without_short_chains


@dataclass(eq=False)
class Gap:
    """The segments that a gap lies in, and the signed share of its voltage that each takes."""

    numbers: list[int] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)
    kept: list[float] = field(default_factory=list)  # less than 1 in a plane of symmetry
    capacitance: float = 0.0

    def stencil(self) -> Stencil:
        index = np.outer(self.numbers, [1, 0, 0])
        return Stencil.of(CIRCUIT_H, index, np.multiply(self.shares, self.kept))


class WireModel:
    """`excess` is, for each filament, ln(its radius over the largest that the grid allows).

    It is (filaments,), as is `free_length`: the metres of each that lie in the domain and not in
    metal. `rate` bounds (ω/c)² of fields and wires together, and `fastest` is the filament that
    raises it most.
    """

    def __init__(
        self,
        filaments: list[Filament],
        rasteriser: Rasteriser,
        stepped: SteppedGrid,
        field_rate: float,
    ) -> None:
        self._filaments, self._rasteriser, self._stepped_grid = filaments, rasteriser, stepped
        self._field_rate = field_rate
        self._cell: list[np.ndarray] = []
        self._magnetic: list[bool] = []
        self._mass: list[float] = []
        self._links: list[tuple[np.ndarray, ...]] = []  # segment, e, weight, 1/m of an edge
        self._terms: list[Terms] = []
        self._knot_terms: list[Terms] = []  # in metres: wires in two media may share a knot
        self._short: list[int] = []  # segments, as `paced` takes them
        self._earthed: list[int] = []
        self.filament_of: dict[int, int] = {}  # by segment
        self._shared: dict[tuple[float, ...], int] = {}
        self._thickness = np.zeros((2, len(filaments)))
        self.gaps: dict[int, Gap] = defaultdict(Gap)
        lattice = stepped.lattice
        cuts = {plane.axis: float(lattice.node(plane.axis, plane.node)) for plane in stepped.planes}
        chains = build_chains(filaments, lattice, rasteriser.scene, cuts) if filaments else []
        drawn = self._lengths(chains)
        chains = without_short_chains(chains, filaments, lattice)
        self.free_length = np.where((left := self._lengths(chains)) > 0, left, drawn)
        meeting = defaultdict(list)
        degree = Counter(self._key(chain.points[end]) for chain in chains for end in (0, -1))
        for chain, end in product(chains, (0, -1)):
            stops = degree[self._key(chain.points[~end])] == 1 and not chain.grounded[~end]
            way = self._way(chain, end, stops)
            meeting[self._key(chain.points[end])].append(((chain, end), way))
        self.chains = chains
        self.loose_gaps = {  # the filaments of those with an end that nothing goes on from
            int(chain.filament[end])
            for chain, end in product(chains, (0, -1))
            if filaments[chain.filament[end]].gap
            and not chain.grounded[end]
            and degree[self._key(chain.points[end])] == 1
            and np.all(abs(chain.points[end] - lattice.bounds) > 10 * lattice.tolerance)
        }
        for chain in chains:
            if kept := self._kept(chain):
                branches = [
                    [
                        way
                        for who, way in meeting[self._key(chain.points[end])]
                        if who != (chain, end)
                    ]
                    for end in (0, -1)
                ]
                self._add(
                    chain,
                    build_line(chain, filaments, branches, rasteriser, stepped, field_rate, kept),
                    kept,
                )
        self.excess = self._thickness[0] / np.maximum(self._thickness[1], 1e-300)
        self._paced_mass, self.rate, self.fastest = self._pace()

    def circuit(self, more: list[Terms], more_mass: dict[int, float]) -> Circuit:
        """Weights of `more` terms, by circuit number, are relative to 1 m and not to the mass."""
        if not self._mass:
            return Circuit()
        bare = np.array(self._mass)
        mass = self._paced_mass + np.bincount(list(more_mass), list(more_mass.values()), len(bare))
        own = Terms.joined(self._terms)
        own = replace(own, weight=own.weight * bare[own.ids])
        terms = Terms.joined([own, *self._knot_terms, *more])
        ids = self._stepped_grid.circuit_ids(terms.ids)
        terms = replace(terms, ids=ids, weight=terms.weight / mass[terms.ids])
        segment, e, weight, _ = (
            np.concatenate(column) for column in zip(*self._links, strict=True)
        )
        cell = (np.array(self._cell) - self._stepped_grid.start) % self._stepped_grid.shape
        links = (self._stepped_grid.circuit_ids(segment), e, weight)
        return Circuit(cell, np.array(self._magnetic), mass, *links, terms)

    def _pace(self) -> tuple[np.ndarray, float, int]:
        mass = np.array(self._mass)
        if not self._links:
            return mass, self._field_rate, -1
        segment, e, weight, inverse = map(np.concatenate, zip(*self._links, strict=True))
        knot = e - self._stepped_grid.circuit_ids(np.array(0))
        which = np.unique(e, return_inverse=True)[1]
        pull = abs(weight) * np.bincount(which, abs(weight))[which] * np.where(knot < 0, inverse, 1)
        short, earthed = (np.isin(np.arange(len(mass)), n) for n in (self._short, self._earthed))
        links = Couplings(segment, knot, pull)
        filament = self.filament_of[fastest(links, mass, short, self._field_rate)]
        return *paced(links, mass, short, earthed, self._field_rate), filament

    def _lengths(self, chains: list[Chain]) -> np.ndarray:
        lengths = np.zeros(len(self._filaments))
        for chain in chains:
            np.add.at(lengths, chain.filament, np.diff(arc_of(chain.points)))
        return lengths

    def _way(self, chain: Chain, end: int, stops: bool) -> np.ndarray:
        """The `onward_way` from an end into a chain, which `stops` if its other end is free."""
        index = self._stepped_grid.lattice.fractional(chain.points[:: -1 if end else 1])
        ways = index[1:] - index[0]
        if not ways.any():
            raise ModelError(
                f"The gap at {np.round(chain.points[end], 9).tolist()} is too short for the mesh "
                "to tell its ends apart. Lengthen it."
            )
        first = ways[np.argmax(np.linalg.norm(ways, axis=1) > ROUNDING)]
        return onward_way(first, arc_of(index)[-1] if stops else np.inf)

    def _key(self, point: np.ndarray) -> tuple[float, ...]:
        lattice = self._stepped_grid.lattice
        index = np.round(lattice.fractional(point), 6)
        return tuple(
            index[a] % lattice.cells[a] if lattice.periodic(a) else index[a] for a in range(3)
        )

    def _kept(self, chain: Chain) -> float:
        index, kept = self._stepped_grid.lattice.fractional(chain.points), 1.0
        for plane in self._stepped_grid.planes:
            height = index[:, plane.axis] - plane.node
            if height.min() < 0:
                return 0.0
            kept *= 1 if height.max() > 0 else 0 if plane.electric else 0.5
        return kept

    def _new(self, cell: np.ndarray, magnetic: bool) -> int:
        self._cell.append(cell)
        self._magnetic.append(magnetic)
        self._mass.append(0.0)
        return len(self._mass) - 1

    def _add(self, chain: Chain, line: Line, kept: float) -> None:
        segments, length = line.segments, np.diff(line.segments.bounds)
        np.add.at(self._thickness[0], line.filament, line.excess * length)
        np.add.at(self._thickness[1], line.filament, length)
        currents = np.array([self._new(cell, True) for cell in segments.cells])
        stretch = self._absorbed(currents, segments.path.at(segments.bounds[:-1] + length / 2))
        self._mass[currents[0] :] = (kept * line.inductance * stretch).tolist()
        self.filament_of.update(zip(currents.tolist(), line.filament.tolist(), strict=True))
        cells_long = segments.cells_long()
        stubby = cells_long.sum() < 1
        self._short += currents[stubby | (cells_long < 0.99 * SHORTEST_MOVED)].tolist()
        if (
            stubby
            and any(line.grounded)
            and not any(self._filaments[n].gap for n in chain.filament)
        ):
            self._earthed += currents.tolist()
        ids, weight, exists = self._stepped_grid.place(line.edges)
        inverse = line.around.inverse_mass
        live = exists & (inverse > 0)
        self._links.append(
            (currents[line.edges.row[live]], ids[live], -kept * weight[live], inverse[live])
        )
        for n in np.unique(line.filament):
            filament, here = self._filaments[n], line.filament == n
            squares = length[here] / (2 * np.pi * filament.radius)
            for term, *d in filament.material.surface_terms(self._rasteriser.band):
                self._terms.append(
                    Terms.of(currents[here], term * squares / line.inductance[here], *d)
                )
        for n in range(line.grounded[0], len(length) + 1 - line.grounded[1]):
            self._add_knot(chain, line, n, currents, kept)
        self._place_gaps(chain, line, currents, kept)

    def _add_knot(
        self, chain: Chain, line: Line, n: int, currents: np.ndarray, kept: float
    ) -> None:
        end, knot = {0: 0, len(currents): -1}.get(n), line.segments.knots[n]
        key = (len(self._mass),) if end is None else self._key(chain.points[end])
        stretch = 1.0
        if key not in self._shared:
            self._shared[key] = self._new(np.floor(knot).astype(int), False)
            stretch = self._absorbed(np.array([self._shared[key]]), knot[None])[0]
        terms, mass = line.terms[n], kept * line.capacitance[n] * stretch
        self._mass[self._shared[key]] += mass
        knots = np.full(len(terms.ids), self._shared[key])
        self._knot_terms.append(replace(terms, ids=knots, weight=terms.weight * mass))
        beside = np.arange(max(n - 1, 0), min(n + 1, len(currents)))
        ids = self._stepped_grid.circuit_ids(np.full(len(beside), self._shared[key]))
        self._links.append((currents[beside], ids, np.where(beside < n, kept, -kept), 0.0 * ids))

    def _absorbed(self, numbers: np.ndarray, index: np.ndarray) -> np.ndarray:
        """Stretch these unknowns as the absorber stretches the fields; gives the real part."""
        stretch = np.ones(len(numbers))
        for axis in range(3):
            kappa, sigma, alpha = self._stepped_grid.stretch(axis, index[:, axis])
            self._terms.append(Terms.of(numbers, sigma, alpha, 1, 0)[sigma > 0])
            stretch *= kappa
        return stretch

    def _place_gaps(self, chain: Chain, line: Line, currents: np.ndarray, kept: float) -> None:
        corners, bounds = arc_of(chain.points), line.segments.bounds
        for piece, filament in enumerate(chain.filament):
            if not self._filaments[filament].gap:
                continue
            gap, lo, hi = self.gaps[int(filament)], corners[piece], corners[piece + 1]
            overlap = np.minimum(bounds[1:], hi) - np.maximum(bounds[:-1], lo)
            for n in np.flatnonzero(overlap > 0):
                gap.numbers.append(int(currents[n]))
                gap.shares.append(chain.sense[piece] * overlap[n] / self.free_length[filament])
                gap.kept.append(kept)
            for end in (e for e in (0, -1) if line.grounded[e] and overlap[e] > 0):
                # A grounded knot holds no charge, so half a segment's would be missing.
                half = np.diff(bounds)[end] / 2
                above = half - (hi - bounds[0] if end == 0 else bounds[-1] - lo) / 2
                per_metre = (
                    2 * np.pi * EPS0 / np.log(max(half / self._filaments[filament].radius, np.e))
                )
                whole = (hi - lo) / self.free_length[filament]
                gap.capacitance += per_metre * line.around.permittivity[end] * max(above, 0) * whole
