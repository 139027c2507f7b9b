"""Maps of SAR, and where the power goes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import ModelError
from fdtd.model.description import number
from fdtd.postproc.display.absorption import largest, sar_maps, shown_frequency, ways_out
from fdtd.postproc.display.parts import model_parts
from fdtd.postproc.display.selection import first_port
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.fields.sar_map import SarMap
from fdtd.postproc.plots.fields import recorded_frequency
from fdtd.postproc.plots.outline import color_bar, draw_outline, in_plane, label_plane, plane_name
from fdtd.postproc.plots.style import axes_for, check_range, literal, log_scale
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ABSORBED, _PASSED_ON, _MARK = "#c8553d", "#5b8db8", "#18c9a7"
_ROOM = 0.15  # round the tissue, of its size: enough to show an antenna close to it
_LONGEST_NAME = 34


def sar(
    result: Result,
    f: float | None = None,
    mass: float | None = 0.01,
    *,
    normal: str | None = None,
    position: float | None = None,
    range_db: float = 30,
    port: Port | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The SAR over cubes of `mass` kg, or with 0 the local SAR, on a plane through the tissue.

    By default the plane passes through the peak, whose cube is outlined, and shows how the SAR
    falls with depth.
    """
    check_range(range_db)
    if normal not in (None, "x", "y", "z"):
        raise ModelError(f'normal must be "x", "y" or "z", not {normal!r}.')
    port = first_port(result) if port is None else port
    f = recorded_frequency(result, SarLayout, None, f, port)
    found = result.sar(f, mass, port)
    axis = _across_depth(found) if normal is None else "xyz".index(normal)
    lines = found.lines[axis]
    at = found.position[axis] if position is None else number(position, "position")
    slack = 0 if position is not None else np.inf  # a cube may reach beyond the tissue
    if not lines[0] - slack <= at <= lines[-1] + slack:
        raise ModelError(
            f"The tissue lies from {'xyz'[axis]} = {lines[0]:g} to {lines[-1]:g} m, so there is no "
            f"SAR at {at:g} m."
        )
    index = int(np.clip(np.searchsorted(lines, at) - 1, 0, len(lines) - 2))
    box = np.transpose([each[[0, -1]] for each in found.lines])
    view = np.clip(box + _ROOM * np.ptp(box, axis=0).max() * np.array([[-1], [1]]), *result._domain)
    ax = axes_for(ax)
    unit, plane = label_plane(ax, axis, view), in_plane(axis)
    scale = log_scale(found.values[np.isfinite(found.values)], 2 * range_db)  # of a power
    values = np.ma.masked_invalid(np.maximum(found.values.take(index, axis), scale.vmin or 0))
    across, up = (found.lines[each] / unit.size for each in plane)
    color_bar(ax, ax.pcolormesh(across, up, values.T, cmap="inferno", norm=scale), "SAR (W/kg)")
    width = lines[index + 1] - lines[index]
    parts = model_parts(result.simulation, result._domain)
    draw_outline(ax, parts, axis, at, unit, width, "#7a838c")
    if found.cube[0, axis] - width <= at <= found.cube[1, axis] + width:
        u, v = found.cube[:, plane].T / unit.size
        marker = "" if found.mass else "+"
        ax.plot(u[[0, 1, 1, 0, 0]], v[[0, 0, 1, 1, 0]], color=_MARK, marker=marker, zorder=5)
    where = f"{with_unit(f, 'Hz')}, {plane_name(axis, at)}"
    ax.set_title(f"{found.quantity}, {where}\npeak {with_unit(found.peak, 'W/kg', 3)}")
    return ax


def _across_depth(found: SarMap) -> int:
    """The normal of the widest plane that holds the axis along which the SAR falls fastest."""
    values = np.nan_to_num(found.values)
    peak = np.unravel_index(values.argmax(), values.shape)
    widths = []
    for axis, lines in enumerate(found.lines):
        profile = np.moveaxis(values, axis, -1)[peak[:axis] + peak[axis + 1 :]]
        high = profile >= profile.max() / 2
        widths.append(np.inf if high.all() else np.diff(lines)[high].sum())
    return min(in_plane(int(np.argmin(widths))), key=lambda axis: np.ptp(found.lines[axis]))


def losses(
    result: Result,
    f: float | None = None,
    *,
    by: str = "object",
    port: Port | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Bars of the power that goes out of the ports, away, and into each object or material."""
    if by not in ("object", "material"):
        raise ModelError(f'by must be "object" or "material", not {by!r}.')
    port = first_port(result) if port is None else port
    f = recorded_frequency(result, LossLayout, None, f, port)
    found = result.losses(f, port)
    passed_on = ways_out(found)
    rows = passed_on + largest(found.by_object if by == "object" else found.by_material)
    whole, of = (found.offered, "offered") if found.offered > 0 else (found.total or 1, "absorbed")
    shares = [100 * watts / whole for _, watts in rows]
    colors = [_PASSED_ON if n < len(passed_on) else _ABSORBED for n in range(len(rows))]
    ax = axes_for(ax)
    bars = ax.barh(range(len(rows)), shares, 0.6, color=colors)
    ax.bar_label(bars, [f"{float(f'{share:.3g}'):g}%" for share in shares], padding=3)
    ax.set_yticks(range(len(rows)), [literal(_shortened(name)) for name, _ in rows])
    ax.set(xlabel=f"Share of the power {of} (%)", ylim=(max(len(rows), 1) - 0.5, -0.5))
    ax.margins(x=0.15)
    ax.set_title(f"Where the power goes, {with_unit(f, 'Hz')}")
    return ax


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def charts(result: Result, port: Port) -> list[tuple[str, str, Callable[..., Axes]]]:
    """The file name, description and drawing of each picture that the result has the data for."""
    found: list[tuple[str, str, Callable[..., Axes]]] = []
    if (f := shown_frequency(result, LossLayout, port)) is not None:
        found.append(("losses.png", "Where the power goes", partial(losses, result, f)))
    if (f := shown_frequency(result, SarLayout, port)) is not None:
        for each in sar_maps(result, f, port):
            name = f"sar_{1e3 * each.mass:g}g.png" if each.mass else "sar_local.png"
            found.append((name, each.quantity, partial(sar, result, f, each.mass)))
    return found
