"""The near-to-far-field (NTFF) surface."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from fdtd.conventions import C0
from fdtd.monitors.ground_layout import ground_layout
from fdtd.monitors.monitor import PlacedMonitor, SpectralMonitor
from fdtd.monitors.surfaces import Surface, enclosure_in_ground, enclosures
from fdtd.postproc.record import layout
from fdtd.sources.context import PlanContext

LARGE_GRID = 1e6  # cells, from which the surface is thinned, to spare memory


@dataclass(frozen=True)
class FarField(SpectralMonitor):
    """A surface just inside the open faces, from which the fields outside follow.

    It takes walls and infinite ground planes as mirrors, and lets a port's guide pass through.
    It reaches into a `Ground`, whose reflection and refraction are part of the far field.
    """

    _: KW_ONLY
    name: str | None = None

    replaces_power_balance = True

    def place(self, context: PlanContext, label: str) -> PlacedMonitor:
        lattice, k = context.lattice, 2 * np.pi * np.array(self.frequencies) / C0
        frequencies, found = np.array(self.frequencies), tuple[layout.Enclosure, ...]()
        large = lattice.cells.prod() > LARGE_GRID and not context.ground  # whose field has kinks
        surface = Surface(lattice, wavenumbers=(k.min(), k.max()) if large else None)
        if context.ground:
            ground = ground_layout(context.ground, context.rasteriser.band, frequencies)
            found = (enclosure_in_ground(surface, context, label, ground),)
        else:
            found = enclosures(surface, context, label)
        meaning = layout.FarFieldLayout(self.name or "", frequencies, found)
        return PlacedMonitor(meaning, surface.stencils)
