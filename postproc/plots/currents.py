"""The current on the metal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.parts import model_parts, rectangles, split_quads
from fdtd.postproc.display.selection import first_port
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.fields.field_results import Choice
from fdtd.postproc.plots.camera import Camera, painted_faces
from fdtd.postproc.plots.fields import recorded_frequency
from fdtd.postproc.plots.model_view import VIEW, check_view, draw_path
from fdtd.postproc.plots.style import axes_for, check_range, log_scale
from fdtd.postproc.record.layout import CurrentLayout
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RANGE_DB = 40
_ARROWS = 22  # along the longer side of the picture


def surface_currents(
    result: Result,
    f: float | None = None,
    *,
    monitor: Choice = None,
    view: tuple[float, float] | None = None,
    range_db: float = RANGE_DB,
    port: Port | None = None,
    ax: Axes | None = None,
) -> Axes:
    """|J| on a logarithmic scale, with arrows at the instant when the current is strongest.

    `view` is the direction (θ, φ) to look from. By default flat metal is seen face on.
    """
    from matplotlib.cm import ScalarMappable

    check_range(range_db)
    port = first_port(result) if port is None else port
    f = recorded_frequency(result, CurrentLayout, monitor, f, port)
    points, _, sizes, density = result.surface_currents(f, monitor, port)
    if not len(points):
        raise ModelError("No face of the mesh is wholly metal, so no current was recorded on one.")
    quads = rectangles(points - sizes / 2, points + sizes / 2)
    parts = model_parts(result.simulation, result._domain)
    paths = [part for part in parts if len(part.path) and part.kind != "probe"]
    everything = np.concatenate([quads.reshape(-1, 3), *(part.path for part in paths)])
    view = best_view(everything) if view is None else view
    check_view(view)
    camera = Camera(everything, view)
    shown, nearest = camera.render(split_quads(quads))
    face, size = shown // 2, np.linalg.norm(density, axis=1)
    norm = log_scale(size, range_db)
    scale = ScalarMappable(norm, "inferno")
    colors = scale.to_rgba(np.maximum(size, 1e-30), bytes=True)[:, :3]
    ax = axes_for(ax)
    camera.show(ax, painted_faces(colors, face))
    _draw_arrows(ax, camera, face, strongest_instant(density, sizes), norm.vmin or 0)
    for part in paths:
        draw_path(ax, camera, part, nearest)
    ax.figure.colorbar(scale, ax=ax, shrink=0.85, label="|J| (A/m)")
    ax.set_title(f"Surface current at {with_unit(f, 'Hz')}")
    return ax


def strongest_instant(density: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The real current (faces, 3) when it is strongest, from its phasors on faces of `sizes`."""
    area = np.sort(sizes, axis=1)[:, 1:].prod(axis=1)
    return (density * np.exp(-0.5j * np.angle(np.sum(area[:, None] * density**2)))).real


def best_view(points: np.ndarray) -> tuple[float, float]:
    size = np.ptp(points, axis=0)
    if size.min() > 0.1 * np.median(size):
        return VIEW
    return ((90.0, 0.0), (90.0, -90.0), (0.0, -90.0))[size.argmin()]


def _draw_arrows(
    ax: Axes, camera: Camera, face: np.ndarray, current: np.ndarray, weakest: float
) -> None:
    step = max(face.shape) // _ARROWS
    rows, columns = np.mgrid[step // 2 : face.shape[0] : step, step // 2 : face.shape[1] : step]
    chosen = face[rows, columns]
    size = np.linalg.norm(current[chosen], axis=-1)
    drawn = (chosen >= 0) & (size > weakest)
    if drawn.any():
        way = 0.6 * step * (current[chosen[drawn]] / size[drawn, None]) @ camera.axes[:2].T
        ax.quiver(
            columns[drawn],
            rows[drawn],
            *way.T,
            color="#2fb5e8",
            angles="xy",
            scale_units="xy",
            scale=1,
            pivot="middle",
            width=0.003,
        )
