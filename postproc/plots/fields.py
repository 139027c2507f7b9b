"""Fields on a plane, as phasors and as the pulse passes, and at a probe."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.parts import model_parts
from fdtd.postproc.display.selection import (
    check_one_frequency,
    evenly_chosen,
    first_port,
    main_frequency,
)
from fdtd.postproc.display.units import unit_for, with_unit
from fdtd.postproc.fields import monitor_data
from fdtd.postproc.fields.field_results import Choice
from fdtd.postproc.plots.outline import color_bar, draw_outline, in_plane, label_plane, plane_name
from fdtd.postproc.plots.style import axes_for, check_range, literal, log_scale
from fdtd.postproc.record.layout import FieldLayout
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result
from fdtd.postproc.result.result import domain_of

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.collections import QuadMesh
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure

RANGE_DB = 50
_COMPONENTS = ("E", "Ex", "Ey", "Ez", "H", "Hx", "Hy", "Hz")
_FRAME_MS = 120
_MOST_GIF_FRAMES = 60


class _ColorScale(NamedTuple):
    cmap: str
    norm: Normalize


def field_slice(
    result: Result,
    f: float | None = None,
    component: str = "E",
    *,
    monitor: Choice = None,
    normal: str | None = None,
    position: float | None = None,
    phase: float | None = None,
    range_db: float = RANGE_DB,
    port: Port | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The size of "E" or "H" or of a component such as "Ez", on a logarithmic scale.

    With `phase`, in degrees, it is that component's signed value at one instant. `normal` and
    `position` choose the plane through a FieldVolume, by default its widest middle one.
    """
    from matplotlib.colors import CenteredNorm

    check_range(range_db)
    if component not in _COMPONENTS or (phase is not None and len(component) == 1):
        allowed = [name for name in _COMPONENTS if phase is None or len(name) == 2]
        raise ModelError(f"component must be one of {allowed}, not {component!r}.")
    port = first_port(result) if port is None else port
    f = recorded_frequency(result, FieldLayout, monitor, f, port)
    found = result.fields(f, monitor, port)
    axis, index = chosen_plane(found[:3], normal, position)
    vectors = (found.electric if component[0] == "E" else found.magnetic).take(index, axis)
    if len(component) == 2:
        vectors = vectors[..., ["xyz".index(component[1])]]
    if phase is None:
        values, name = np.linalg.norm(vectors, axis=-1), f"|{component}|"
        style = _ColorScale("inferno", log_scale(values, range_db))
        values = np.maximum(values, style.norm.vmin or 0)
    else:
        values = (vectors[..., 0] * np.exp(1j * np.radians(phase))).real
        name = f"{component} at a phase of {phase:g}°"
        style = _ColorScale("RdBu_r", CenteredNorm(0, _most_of(abs(vectors))))
    ax = axes_for(ax)
    label = f"{name} ({'V/m' if component[0] == 'E' else 'A/m'})"
    where, _, _ = _draw_plane(ax, result, found[:3], (axis, index), values, label, style)
    ax.set_title(f"{name}, {with_unit(f, 'Hz')}, {where}")
    return ax


def animation(
    result: Result, monitor: Choice = None, *, port: Port | None = None, ax: Axes | None = None
) -> FuncAnimation:
    """|E| on a Movie's plane, as a matplotlib animation: `save("pulse.gif")` writes it."""
    from matplotlib.animation import FuncAnimation

    ax = axes_for(ax)
    show, frames = _movie(result, monitor, port, ax)
    return FuncAnimation(cast("Figure", ax.figure), show, frames, interval=_FRAME_MS)


def animated_gif(result: Result, monitor: Choice, *, ax: Axes) -> bytes:
    """Many times faster than matplotlib's writer, as it draws only what changes."""
    from PIL import Image

    show, frames = _movie(result, monitor, None, ax)
    figure, images = cast("Figure", ax.figure), []
    canvas = cast("FigureCanvasAgg", figure.canvas)  # as `rendering.image` makes it
    figure.set_dpi(90)
    for artist in show(0):
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for frame in evenly_chosen(frames, _MOST_GIF_FRAMES):
        canvas.restore_region(background)
        for artist in show(frame):
            figure.draw_artist(artist)
        images.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
    palette = images[len(images) // 2].quantize(255)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in images)
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
    return file.getvalue()


def probe_signal(
    result: Result, probe: int | str = 0, *, port: Port | None = None, ax: Axes | None = None
) -> Axes:
    """The components of E at a probe as the pulse passed. The view ends after 100 periods."""
    signal = result.probe_signal(probe, first_port(result) if port is None else port)
    end = min(signal.time[-1], 100 / np.mean(result.band))
    unit, ax = unit_for(end, "s"), axes_for(ax)
    ax.plot(signal.time / unit.size, signal.electric, linewidth=1, label=["Ex", "Ey", "Ez"])
    ax.set(xlabel=f"Time ({unit.name})", ylabel="E (V/m)", title=literal(f"Probe {probe!r}"))
    ax.set_xlim(0, end / unit.size or None)
    ax.grid(alpha=0.3)
    ax.legend(loc="upper right", fontsize=9)
    return ax


def recorded_frequency(
    result: Result, kind: type[monitor_data.Spectral], monitor: Choice, f: float | None, port: Port
) -> float:
    """`f`, or the one of the monitor's frequencies that is most worth seeing."""
    if f is None:
        chosen = monitor_data.choose(result._phasors, kind, monitor, np.zeros(0))
        return main_frequency(result, chosen.frequencies, port)
    check_one_frequency(f)
    return f


def _most_of(sizes: np.ndarray) -> float:
    """A top for a colour scale, which the singular field at a feed does not set."""
    return float(np.percentile(sizes, 99) or sizes.max() or 1)


def _movie(
    result: Result, monitor: Choice, port: Port | None, ax: Axes
) -> tuple[Callable[[int], list[Artist]], range]:
    from matplotlib.colors import PowerNorm

    found = result.frames(monitor, first_port(result) if port is None else port)
    if not len(found.time):
        raise ModelError("The movie has no frames: let the run go on for more steps.")
    axis, index = chosen_plane(found[1:4], None, None)
    sizes = np.linalg.norm(found.electric.take(index, axis + 1), axis=-1)
    top = _most_of(sizes.max(axis=0))
    style = _ColorScale("inferno", PowerNorm(0.5, 0, top))
    where, picture, outline = _draw_plane(
        ax, result, found[1:4], (axis, index), sizes[0], "|E| (V/m)", style
    )
    ax.set_title(f"The pulse, {where}")
    clock = ax.text(0.02, 0.98, "", color="white", va="top", transform=ax.transAxes)
    unit = unit_for(found.time, "s")

    def show(frame: int) -> list[Artist]:
        picture.set_array(sizes[frame].T)
        clock.set_text(f"{found.time[frame] / unit.size:.2f} {unit.name}")
        return [picture, *outline, clock]

    lit = np.flatnonzero(sizes.max(axis=(1, 2)) >= min(0.01 * top, sizes.max()))
    return show, range(max(lit[0] - 1, 0), min(lit[-1] + 2, len(sizes)))


def chosen_plane(
    coordinates: tuple[np.ndarray, ...], normal: str | None, position: float | None
) -> tuple[int, int]:
    """The axis normal to it, and its index along that."""
    if normal not in (None, "x", "y", "z"):
        raise ModelError(f'normal must be "x", "y" or "z", not {normal!r}.')
    thinnest = int(np.argmin([np.ptp(each) for each in coordinates]))
    axis = thinnest if normal is None else "xyz".index(normal)
    along = coordinates[axis]
    position = (along[0] + along[-1]) / 2 if position is None else position
    slack = np.diff(along).max(initial=1e-9)
    crossways = axis != thinnest and len(coordinates[thinnest]) == 1
    if crossways or not along[0] - slack <= position <= along[-1] + slack:
        raise ModelError(
            f"The monitor did not record the plane {'xyz'[axis]} = {position:g} m. Add a "
            "FieldPlane there and run again."
        )
    return axis, int(abs(along - position).argmin())


def _draw_plane(
    ax: Axes,
    result: Result,
    coordinates: tuple[np.ndarray, ...],
    plane: tuple[int, int],
    values: np.ndarray,
    label: str,
    style: _ColorScale,
) -> tuple[str, QuadMesh, list[Artist]]:
    """Gives the plane in words, the picture and the outline."""
    (axis, index), mesh = plane, result.layout.mesh
    position, edges = coordinates[axis][index], []
    for lines, centres in zip(mesh, coordinates, strict=True):
        first = np.clip(np.searchsorted(lines, centres[0]) - 1, 0, len(lines) - 2)
        edges.append(lines[first : first + len(centres) + 1])
    unit = label_plane(ax, axis, domain_of(tuple(edges)))
    across, up = (edges[each] / unit.size for each in in_plane(axis))
    picture = ax.pcolormesh(across, up, values.T, cmap=style.cmap, norm=style.norm)
    color_bar(ax, picture, label)
    parts = model_parts(result.simulation, domain_of(mesh))
    color = "#45c4f0" if style.cmap == "inferno" else "black"
    outline = draw_outline(ax, parts, axis, position, unit, np.diff(edges[axis]).min(), color)
    return plane_name(axis, position), picture, outline
