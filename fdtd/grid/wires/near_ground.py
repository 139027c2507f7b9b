"""The capacitance of a wire that runs within a cell or two of an interface of a ground.

The grid does not know on which side of the interface such a wire lies, nor how close. The field of
its charge is that of itself and of its image, Γ = (ε1 - ε2)/(ε1 + ε2) times as strong, and that
holds on the lattice too. If the grid lacks the elastances S0 and S1 of those two, the line needs

    (S0 + Γ S1)/ε1 = (S0 - S1)/ε1 + 2 S1/(ε1 + ε2).

Each medium counts as the permittivity and the conductivity that it has in the middle of the band.
"""

import numpy as np

from fdtd.engine.problem import Terms
from fdtd.grid.coefficients.cells import Rasteriser
from fdtd.grid.wires.calibration import image_elastance
from fdtd.grid.wires.segments import Segments
from fdtd.grid.wires.surroundings import SEGMENTS_A_BLOCK

REACH = 2.0  # times a cell's longest side
_LEAST_IMAGE = -0.9  # of S0; at -1, a buried wire would have no elastance left


def beside_ground(
    segments: Segments,
    radius: np.ndarray,
    onward: list[list[np.ndarray]],
    elastance: np.ndarray,
    rasteriser: Rasteriser,
) -> dict[tuple[int, int], tuple[float, Terms]]:
    """The effective ε∞, and the terms of ε, for the halves of the segments near an interface.

    They are keyed by segment and knot. `elastance` is S0, (segments + 1,); the other arguments are
    those of `calibrate`.
    """
    lattice, cells = rasteriser.lattice, segments.cells
    levels = np.array(lattice.ground.interfaces)
    if not len(levels):
        return {}
    heights = np.interp(segments.knots[:, 2], np.arange(lattice.cells[2] + 1), lattice.lines[2])
    apart = abs((heights[1:] + heights[:-1])[:, None] / 2 - levels)
    sizes = np.array([lattice.width(axis, cells[:, axis]) for axis in range(3)]).T
    way = (np.diff(segments.knots, axis=0) * sizes) ** 2
    # An upright wire has charge in proportion to ε, which leaves none on the interface.
    level_share = 1 - way[:, 2] / np.maximum(way.sum(axis=1), 1e-300)
    near = apart.min(axis=1) < REACH * sizes.max(axis=1)
    found, omega = {}, np.pi * sum(rasteriser.band)
    for n, level in enumerate(levels.tolist()):
        chosen, node = np.flatnonzero(near & (apart.argmin(axis=1) == n)), lattice.nearest(2, level)
        knots = np.union1d(chosen, chosen + 1)
        image = np.zeros(len(heights))
        if level_share[chosen].any():
            image[knots] = image_elastance(segments, radius, onward, lattice, node, knots)
        for segment, own, other in _media(chosen, cells, node, rasteriser):
            for knot in (segment, segment + 1):
                share = min(level_share[segment] * image[knot] / elastance[knot], 1)
                found[segment, knot] = _in_series(own, other, max(share, _LEAST_IMAGE), omega)
    return found


def _media(
    chosen: np.ndarray, cells: np.ndarray, node: int, rasteriser: Rasteriser
) -> list[tuple[int, complex, complex]]:
    """For the segments that are not beside metal: ε on their side of a plane, and on the other."""
    found, frequency = list[tuple[int, complex, complex]](), sum(rasteriser.band) / 2
    for first in range(0, len(chosen), SEGMENTS_A_BLOCK):
        some = chosen[first : first + SEGMENTS_A_BLOCK]
        across = np.column_stack([cells[some, :2], np.where(cells[some, 2] < node, node, node - 1)])
        index = np.array([cells[some], across])
        lo, hi = index.min(axis=(0, 1)), index.max(axis=(0, 1)) + 1
        block = rasteriser.exact_cells(lo, hi)
        at = (2, *np.moveaxis(index - lo, -1, 0))  # an upright edge lies in one medium
        media = block.medium[at] * block.response(frequency)[at]
        free = np.all(block.inverse[at] > 0, axis=0)
        found += zip(some[free].tolist(), *media[:, free].tolist(), strict=True)
    return found


def _in_series(own: complex, other: complex, image: float, omega: float) -> tuple[float, Terms]:
    """1 / ((1 - image)/ε1 + 2 image/(ε1 + ε2)), where each ε is a + b/s."""
    (a1, b1), (a, b) = ((max(e.real, 1), -omega * e.imag) for e in (own, own + other))
    p, q = (1 - image) * a + 2 * image * a1, (1 - image) * b + 2 * image * b1
    fastest, conduction, rate = a1 * a / p, b1 * b / q if q > 0 else a1 * b / p, q / p
    relaxation = (a1 * rate - b1) * (b - a * rate) / q if q > 0 else 0.0
    if relaxation < 0:  # it would not be passive, so it counts as it is in the band
        part = relaxation / (1j * omega + rate)
        fastest, relaxation = fastest + part.real, 0.0
        conduction = max(conduction - omega * part.imag, 0.0)
    terms = Terms.of(
        np.zeros(2, int), np.array([conduction, relaxation]), np.array([0, rate]), 1, 0
    )
    return fastest, terms[terms.weight > 0]
