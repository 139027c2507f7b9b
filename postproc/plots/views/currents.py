"""The view of the current on the metal, at any recorded frequency."""

import numpy as np

from fdtd.postproc.display.parts import model_parts
from fdtd.postproc.display.selection import ShownResult, above_cutoff, main_frequency, monitors
from fdtd.postproc.display.units import unit_for
from fdtd.postproc.plots.currents import RANGE_DB, best_view, strongest_instant
from fdtd.postproc.plots.views.model import scene
from fdtd.postproc.plots.views.packing import (
    View,
    affordable,
    color_scale,
    compact,
    frequency_choice,
)
from fdtd.postproc.record.layout import CurrentLayout

_MOST_FACES = 80_000
_ARROWS = 24  # along the longest side of the metal


def currents_view(shown_result: ShownResult, monitor: int) -> View:
    result, port = shown_result.result, shown_result.port
    recorded, unit = monitors(result, CurrentLayout)[monitor], unit_for(result._domain, "m")
    points, sizes = recorded.points, recorded.sizes
    tile, cells = _tiles(recorded, result.layout.mesh)
    lo, hi = np.full((tile.max() + 1, 3), np.inf), np.full((tile.max() + 1, 3), -np.inf)
    np.minimum.at(lo, tile, points - sizes / 2)
    np.maximum.at(hi, tile, points + sizes / 2)
    spacing = np.ptp([lo.min(axis=0), hi.max(axis=0)], axis=0).max() / _ARROWS
    arrows = _spread(recorded, spacing)
    live = above_cutoff(result, recorded.frequencies, port)
    main = main_frequency(result, live, port)
    shown, maps = affordable(live, main, len(lo) + 3 * len(arrows)), []
    for frequency in shown:
        density = result.surface_currents(frequency, monitor, port).density
        largest = np.zeros(len(lo))
        np.maximum.at(largest, tile, np.linalg.norm(density, axis=1))
        flow = strongest_instant(density, sizes)[arrows]
        maps.append({"sizes": compact(largest), "flow": compact(flow)})
    parts = model_parts(result.simulation, result._domain)
    view = scene([p for p in parts if len(p.path) and p.kind != "probe"], result.layout.mesh)
    view |= frequency_choice(shown, main, len(live))
    if cells > 1:
        view["notes"].append(f"Each tile shows the largest current of {cells} × {cells} faces.")
    currents = {
        "lo": (lo / unit.size).astype(np.float32),
        "hi": (hi / unit.size).astype(np.float32),
        "arrows": (points[arrows] / unit.size).astype(np.float32),
        "normals": recorded.normal[arrows],
        "spacing": spacing / unit.size,
        "maps": maps,
        "rangeDb": RANGE_DB,
        "colors": color_scale("inferno"),
    }
    return view | {"currents": currents, "view": best_view(np.concatenate([lo, hi])), "zoom": 0.9}


def _tiles(recorded: CurrentLayout, mesh: tuple[np.ndarray, ...]) -> tuple[np.ndarray, int]:
    """The tile of each face, and the faces along a tile's side: one, unless they are too many."""
    tile, cells = np.arange(len(recorded.points)), 1
    flat = np.arange(3) == recorded.normal[:, None]
    nudged = recorded.points + 0.25 * min(np.diff(lines).min() for lines in mesh)
    index = np.transpose([np.searchsorted(mesh[axis], nudged[:, axis]) - 1 for axis in range(3)])
    while tile.max() >= _MOST_FACES:
        cells += 1 + cells // 3
        # The steps of curved metal lie in planes of their own, so at last those merge too.
        tile = _numbered(np.where(flat & (cells < 8), index, index // cells), recorded.normal)
    return tile, cells


def _spread(recorded: CurrentLayout, spacing: float) -> np.ndarray:
    """The faces that get an arrow: the most central in each cube of that size, in each plane."""
    flat = np.arange(3) == recorded.normal[:, None]
    place = (recorded.points - recorded.points.min(axis=0)) / spacing
    order = np.sum((place % 1 - 0.5) ** 2 * ~flat, axis=1).argsort()
    # Close planes, such as a patch and its ground, each get arrows.
    cube = _numbered(np.where(flat, 8 * place, place).astype(int), recorded.normal)
    return np.asarray(order[np.unique(cube[order], return_index=True)[1]])


def _numbered(index: np.ndarray, normal: np.ndarray) -> np.ndarray:
    keys = np.ravel_multi_index((*index.T, normal), (*index.max(axis=0) + 1, 3))
    return np.unique(keys, return_inverse=True)[1]
