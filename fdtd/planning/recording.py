"""What every run records unasked: the power that leaves, and fields for the stop rule."""

import numpy as np

from fdtd.grid.stencil import Stencil
from fdtd.model.body import bounds_of
from fdtd.monitors.monitor import PlacedMonitor
from fdtd.monitors.surfaces import Surface, leaving_patches
from fdtd.planning.meshing import Meshed
from fdtd.postproc.record import layout
from fdtd.sources.context import PlanContext

SENTINELS = 16
LARGE_GRID = 2e6  # cells, from which the power balance is sampled more sparsely, to spare memory


def record_balance(
    meshed: Meshed, context: PlanContext, cutoffs: np.ndarray, unasked: bool = True
) -> PlacedMonitor | None:
    """The power that leaves, at the frequencies at which monitors need it.

    If `unasked`, also at one near the band's centre that is clear of the `cutoffs`, (n,) in Hz.
    """
    asked = np.concatenate([[], *(each.balance_frequencies for each in meshed.model.monitors)])
    if meshed.small_radius or not (unasked or len(asked)):
        return None
    lattice, is_open = meshed.lattice, np.transpose(meshed.lattice.kinds) == "cpml"
    for filament in meshed.filaments:
        lowest, highest = bounds_of(filament.points)
        if np.any(is_open & [lowest <= lattice.bounds[0], highest >= lattice.bounds[1]]):
            return None  # a wire that leaves takes power with it that the grid does not see
    large = lattice.cells.prod() > LARGE_GRID and not len(asked)
    surface, (lo, hi) = Surface(lattice, 3 if large else 1), meshed.model.band
    patches, feeding = leaving_patches(surface, context)
    choices = (lo + hi) / 2 + (hi - lo) * np.array(
        [0, *(np.arange(1, 21) * (-1) ** np.arange(20))]
    ) / 50
    clearance = np.min(abs(choices[:, None] / cutoffs - 1), axis=1, initial=0.05)
    frequency = np.union1d(asked, choices[[np.argmax(clearance)]] if unasked else [])
    flux = layout.FluxLayout("", frequency, patches, 1 / meshed.stepped.share, True, feeding)
    return PlacedMonitor(flux, surface.stencils) if patches else None


def sentinels(meshed: Meshed) -> Stencil:
    """E at points spread evenly over the stepped domain."""
    lattice, step = meshed.lattice, 1.2207440846 ** -np.arange(1.0, 4)  # Roberts' sequence
    lo = np.maximum([meshed.stepped.end(axis, 0)[0] for axis in range(3)], 0)
    index = lo + ((0.5 + np.arange(SENTINELS)[:, None] * step) % 1 * (lattice.cells - lo)).astype(
        int
    )
    return Stencil.stacked(
        [Stencil.of(a, at, 1 / lattice.width(a, at[a])) for at in index for a in range(3)]
    )
