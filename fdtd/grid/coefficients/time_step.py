"""The highest frequency that the fields may have on a mesh, which sets the time step."""

from typing import NamedTuple

import numpy as np

from fdtd.conventions import C0
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.coefficients.sharing import rates
from fdtd.model.body import bounds_of

SAFETY = 0.995
# The share of the Courant step that cells keep where they have metal in them. The limiter makes
# these true; smaller values would leave it less to do.
CUT_CELLS = 0.71
SHARP_EDGES = 0.88


class Limit(NamedTuple):
    """The smallest cell (3,) in metres of some region, the (ω/c)² that each axis has there in
    empty space, and the share of that step that is kept."""

    cell: np.ndarray
    rates: np.ndarray
    share: float

    @property
    def rate(self) -> float:
        return float(self.rates.sum()) / self.share**2


def field_rate(rasteriser: Rasteriser) -> float:
    """The bound on (ω/c)². No material has ε∞ or μ under 1, so none raises it."""
    return field_limit(rasteriser).rate


def field_limit(rasteriser: Rasteriser) -> Limit:
    lattice, scene = rasteriser.lattice, rasteriser.scene
    limits = [_limit(rasteriser, lattice.bounds, 1.0)]
    metal = scene.part_is_metal
    if metal.any() and rasteriser.conformal:
        shaping = (metal | (scene.part_material == 0))[scene.part]
        for chosen, share in ((shaping, SHARP_EDGES), (shaping & ~rasteriser.on_lines, CUT_CELLS)):
            if chosen.any():
                bounds = bounds_of(scene.bounds[:, chosen])
                limits.append(_limit(rasteriser, bounds, share))
    if len(rasteriser.vias):
        limits.append(_limit(rasteriser, bounds_of(rasteriser.vias.bounds), CUT_CELLS))
    return max(limits, key=lambda limit: limit.rate)


def _limit(rasteriser: Rasteriser, bounds: np.ndarray, share: float) -> Limit:
    lo, hi = rasteriser.lattice.span(bounds)
    sizes = [rasteriser.sharing.sizes(a, np.arange(lo[a] - 1, hi[a] + 1)) for a in range(3)]
    smallest, fastest = np.transpose([(each[0].min(), rates(each).max()) for each in sizes])
    return Limit(smallest, fastest, share)


def time_step(rate: float) -> float:
    return SAFETY * 2 / (C0 * rate**0.5)
