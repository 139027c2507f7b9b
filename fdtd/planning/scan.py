"""What a plan needs for one run of a scanned unit cell, at one wavenumber along its faces."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fdtd.conventions import C0
from fdtd.engine.bloch import BlochPair
from fdtd.errors import ModelError
from fdtd.grid.lattice import others
from fdtd.grid.stencil import CIRCUIT_E, Stencil
from fdtd.grid.stepped_grid import SteppedGrid
from fdtd.model.description import AXES
from fdtd.model.materials import VACUUM
from fdtd.planning.meshing import Meshed
from fdtd.postproc.record.scan import FloquetPlane, ScanLayout
from fdtd.postproc.scan.directions import onsets_at_wavenumber
from fdtd.run.plan import Plan
from fdtd.sources.context import Signals
from fdtd.sources.floquet import SHEET_CELLS, is_uniform, order_stencil

# A run is used until the cosine of its angle has fallen to this part of the least that is asked
# for. Nearer to grazing it would take long to settle.
_LEAST_COSINE = 0.7
_NEARLY_PROPAGATING = 1.2  # times the wavenumber: such orders are recorded too
_MOST_ORDERS = 400


@dataclass(frozen=True, eq=False)
class PhasedGrid(SteppedGrid):
    """An entry beyond a periodic face takes the phase of the cell that it lies in."""

    phases: np.ndarray  # (3,) radians a period, as in `BlochPair`

    def place(self, stencil: Stencil) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        ids, weight, exists = super().place(stencil)
        phase = stencil.index // self.lattice.cells @ self.phases * (stencil.component < CIRCUIT_E)
        return ids, weight * np.exp(-1j * phase), exists


def phased_grids(stepped: SteppedGrid, scan: ScanLayout) -> tuple[PhasedGrid, PhasedGrid]:
    """For what is read, and for what is driven."""
    parts = stepped.lattice, stepped.absorbers, stepped.padding, stepped.planes
    reading, driving = (
        PhasedGrid(*parts, stepped.lowest_frequency, sign * _phases(scan)) for sign in (1, -1)
    )
    return reading, driving


def scan_layout(meshed: Meshed, signals: Signals, wavenumber: float | None) -> ScanLayout | None:
    """Records the orders. By default the run has the first angle in the middle of the band."""
    model, lattice = meshed.model, meshed.lattice
    if (steering := model._steering) is None:
        return None
    periods = np.ptp(lattice.bounds, axis=0) * [lattice.periodic(axis) for axis in range(3)]
    k = 2 * np.pi * np.array(model.band) / C0
    wavenumber = float(steering.sines[0] * k.mean()) if wavenumber is None else wavenumber
    is_open = [axis for axis in range(3) if "cpml" in lattice.kinds[axis]]
    steepest, wave = float(abs(steering.sines).max()), steering.wave
    scan = ScanLayout(
        heading=steering.heading,
        sines=steering.sines,
        thetas=np.array(model.scan[0] if model.scan else [], float).ravel(),
        phi=model.scan[1] if model.scan else 0.0,
        greatest_sine=float(np.sqrt(1 - _LEAST_COSINE**2 * (1 - steepest**2))),
        periods=periods,
        stepped_size=np.ptp(lattice.electrical.bounds, axis=0),
        normal=is_open[0] if len(is_open) == 1 else -1,
        orders=_orders(periods, steering.heading, steering.sines, k[1]),
        planes=(),
        wavenumbers=np.array([wavenumber]),
        sentinels=np.zeros(0, int),
        guide_cutoffs=np.zeros(0),
        direction=None if wave is None else np.array(wave.direction),
        polarization=None if wave is None else np.array(wave.polarization, complex),
    )
    _check_circuits(meshed, scan)
    planes = (_plane(meshed, signals, scan, side) for side in (0, 1) if scan.normal >= 0)
    return replace(scan, planes=tuple(plane for plane in planes if plane))


def paired(plan: Plan) -> Plan:
    """From a plan with complex weights to the real one, with the band in which it is used."""
    layout, scan = plan.layout, plan.layout.scan
    assert scan is not None
    pair, band = BlochPair(plan.problem, _phases(scan)), _window(scan, layout.band)
    scan = replace(scan, sentinels=plan.sentinels, guide_cutoffs=layout.cutoffs)
    onsets = onsets_at_wavenumber(scan, float(scan.wavenumbers[0]))[1:] * layout.open
    cutoffs = np.unique([*layout.cutoffs, *(f for f in onsets if 0 < f < 1.05 * band[1])])
    return replace(
        plan,
        problem=pair.problem(),
        layout=replace(layout, band=band, cells=2 * layout.cells, cutoffs=cutoffs, scan=scan),
        drives=tuple(map(pair.drive, plan.drives)),
        signals=pair.channels(plan.signals),
        monitors=tuple(map(pair.channels, plan.monitors)),
    )


def _phases(scan: ScanLayout) -> np.ndarray:
    return np.asarray(scan.wavenumbers[0] * scan.heading * scan.periods)


def _window(scan: ScanLayout, band: tuple[float, float]) -> tuple[float, float]:
    """The hertz between which the run is near enough to the angles to be used."""
    wavenumber = float(scan.wavenumbers[0])
    if not wavenumber:
        return band
    sines = np.sign(wavenumber) * np.array(scan.sines_for(scan.sines.min(), scan.sines.max()))
    hi, lo = abs(wavenumber) * C0 / (2 * np.pi * np.maximum(np.sort(sines), 1e-12))
    return max(band[0], float(lo)), min(band[1], float(hi))


def _orders(periods: np.ndarray, heading: np.ndarray, sines: np.ndarray, k: float) -> np.ndarray:
    """(orders, 3): those that propagate, or nearly, at some angle at the top of the band."""
    most = np.ceil((1 + _NEARLY_PROPAGATING) * k * periods / (2 * np.pi)).astype(int)
    orders = np.array(list(product(*(range(-n, n + 1) for n in most))))
    shifts = 2 * np.pi * orders / np.where(periods > 0, periods, np.inf) / k
    nearest = np.clip(-shifts @ heading, min(sines.min(), 0), max(sines.max(), 0))
    orders = orders[
        np.linalg.norm(shifts + np.outer(nearest, heading), axis=1) < _NEARLY_PROPAGATING
    ]
    if len(orders) > _MOST_ORDERS:
        raise ModelError(
            f"The unit cell is {periods.max() * k / (2 * np.pi):.3g} wavelengths wide, and has "
            f"{len(orders)} Floquet orders; {_MOST_ORDERS} is the most. Check the units."
        )
    return orders[np.argsort(abs(orders).sum(axis=1), kind="stable")]


def _plane(meshed: Meshed, signals: Signals, scan: ScanLayout, side: int) -> FloquetPlane | None:
    """None if the face is closed, or something reaches it."""
    lattice, axis = meshed.lattice, scan.normal
    u, v = others(axis)
    if lattice.kinds[axis][side] != "cpml" or not (
        is_uniform(lattice, u, v) or is_uniform(lattice, v, u)
    ):
        return None
    lit = scan.direction is not None and int(scan.direction[axis] < 0) == side
    depth, cells = SHEET_CELLS if lit else 1, int(lattice.cells[axis])
    imposed = [source.bounds for source in meshed.model.sources if source.bounds is not None]
    corners = np.reshape([*meshed.occupied.values(), *imposed, *_ground_boxes(meshed)], (-1, 3))
    index = lattice.fractional(corners)[:, axis] if len(corners) else np.array([cells // 2])
    room = int(np.floor(cells - index.max() if side else index.min()))
    if room <= depth:
        return None
    inward = slice(None, None, -1 if side else 1)
    widths = np.diff(lattice.electrical.lines[axis])[inward]
    vectors = scan.along_faces(float(scan.wavenumbers[0]))
    return FloquetPlane(
        side=side,
        signals=np.array(
            [signals.add(order_stencil(lattice, axis, side, depth, k)) for k in vectors]
        ),
        cell=2 * float(lattice.electrical.reaches(axis, cells - depth if side else depth)[side]),
        path=widths[depth:room].copy(),
        surface=float(lattice.lines[axis][inward][room]),
    )


def _ground_boxes(meshed: Meshed) -> list[np.ndarray]:
    """The (2, 3) corners of what a Ground fills of the domain."""
    (x0, y0, z0), (x1, y1, _) = meshed.lattice.bounds
    return [
        np.array([[x0, y0, max(stratum.bottom, z0)], [x1, y1, stratum.top]])
        for stratum in (meshed.ground.strata if meshed.ground else [])
        if stratum.material != VACUUM and stratum.top > z0
    ]


def _check_circuits(meshed: Meshed, scan: ScanLayout) -> None:
    """Their unknowns are known only by their place within one period."""
    lattice = meshed.lattice
    for axis in np.flatnonzero(scan.heading).tolist():
        if lattice.cells[axis] < 2 and len(meshed.circuit().mass):
            raise ModelError(
                f"A scanned cell with wires or lumped ports needs two cells or more along "
                f"{AXES[axis]}. Refine the mesh there."
            )
        top = lattice.bounds[1, axis] - 10 * lattice.tolerance
        for (label, _), filament in zip(meshed.wiring.owners, meshed.filaments, strict=True):
            if filament.gap and filament.points[:, axis].min() > top:
                raise ModelError(
                    f"{label} lies in the periodic face {AXES[axis]}_max of a scanned cell. Move "
                    f"it to {AXES[axis]}_min, which is the same place in the array."
                )
