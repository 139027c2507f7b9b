"""A far field against direction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import far_field_frequencies, first_port, main_frequency
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.far_field import sphere
from fdtd.postproc.far_field.levels import (
    QUANTITIES,
    chosen_quantity,
    direction_grid,
    level_db,
    principal_planes,
)
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.measured import MeasuredCut, read_measured
from fdtd.postproc.plots.ports import measured_style
from fdtd.postproc.plots.style import axes_for, check_range, legend_below, literal
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.projections.polar import PolarAxes

    from fdtd.postproc.measured.files import Measured

_SAME_ANGLE = 0.5  # degrees


def polar_pattern(
    source: Result | Pattern,
    f: float | None = None,
    *,
    phi: float | Sequence[float] | None = None,
    theta: float | Sequence[float] | None = None,
    quantity: str | None = None,
    polarization: str | Sequence[str] | None = None,
    range_db: float = 40,
    port: Port | None = None,
    measured: Measured | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Cuts in the planes `phi`, by default the principal ones, or on the cones `theta`.

    `quantity` is "directivity", "gain", "realized_gain" or "rcs". Measured cuts that lie in these
    planes are laid over them; relative levels are raised to meet the simulated peak.
    """
    check_range(range_db)
    if phi is not None and theta is not None:
        raise ModelError("A cut holds either phi or theta constant: give only one of them.")
    pattern = _pattern_of(source, f, port)
    quantity = chosen_quantity(pattern, quantity)
    along, symbol = ("theta", "φ") if theta is None else ("phi", "θ")
    given = theta if theta is not None else principal_planes(pattern) if phi is None else phi
    parts = [polarization] if isinstance(polarization, str | None) else polarization
    cuts = _nearest_in_frequency(read_measured(measured).cuts, pattern, quantity)
    cuts = [cut for cut in cuts if cut.along == along]
    angles = np.linspace(-180, 180, 4 * len(direction_grid(pattern, 360)[1]) - 3)
    curves: list[tuple[np.ndarray, np.ndarray, str, int | None]] = []
    for number, fixed in enumerate(np.ravel(given)):
        polar, azimuth = (angles, fixed) if theta is None else (fixed, angles)
        first = len(curves)
        for part in parts:
            level = level_db(pattern, quantity, polar, azimuth, part)
            curves.append((angles, level, f"{symbol} = {fixed:g}°{f', {part}' * bool(part)}", None))
        peak = max(level.max() for _, level, *_ in curves[first:])
        stated = [cut for cut in cuts if cut.fixed is not None or number == 0]
        curves += [(*each, first) for each in _overlays(stated, fixed, peak, pattern.frequency)]
    ax = axes_for(ax, "polar")
    highest = max(level.max() for _, level, *_ in curves)
    top = 5 * np.ceil((highest - 0.01) / 5) if np.isfinite(highest) else 0.0
    top = max(top, ax.get_ylim()[1]) if ax.lines else top
    lines: list[Line2D] = []
    for angle, level, label, partner in curves:
        alone = sum(curve[3] == partner for curve in curves) == 1 and np.size(given) > 1
        like = lines[partner] if partner is not None and alone else None
        style = {} if partner is None else measured_style(len(angle), like)
        lines += ax.plot(np.radians(angle), np.maximum(level, top - range_db), label=label, **style)
    _label_polar(ax, along, top, range_db)
    ax.set_title(f"{_heading(pattern, quantity)}, against {'θ' if theta is None else 'φ'}")
    legend_below(ax, min(len(curves), 2 if cuts else 4), gap=0.08)
    return ax


def pattern_3d(
    source: Result | Pattern,
    f: float | None = None,
    *,
    quantity: str | None = None,
    polarization: str | None = None,
    range_db: float = 30,
    port: Port | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A surface whose radius and colour are the level, from `range_db` below the peak."""
    from matplotlib import cm, colors
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    check_range(range_db)
    pattern = _pattern_of(source, f, port)
    quantity = chosen_quantity(pattern, quantity)
    theta, phi = np.meshgrid(*direction_grid(pattern, 72), indexing="ij")
    level = level_db(pattern, quantity, theta, phi, polarization)
    if not np.isfinite(top := level.max()):
        raise ModelError(f"The pattern has no field of the polarization {polarization!r}.")
    radius = np.maximum(1 + (level - top) / range_db, 0)
    points = radius[..., None] * sphere.unit_vectors(theta, phi)[0]
    corners = [points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]]
    quads = np.stack(corners, axis=2).reshape(-1, 4, 3)
    quads = quads[quads.any(axis=(1, 2))]
    lowest = max(top - range_db, min(level.min(), top - 3))
    scale = cm.ScalarMappable(colors.Normalize(lowest, top), "turbo")
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    facing = abs(normals @ (0.64, 0.48, 0.6)) / (np.linalg.norm(normals, axis=1) + 1e-30)
    faces = scale.to_rgba(top + range_db * (np.linalg.norm(quads, axis=2).mean(axis=1) - 1))[:, :3]
    faces *= 0.75 + 0.25 * facing[:, None]
    space = axes_for(ax, "3d")
    space.computed_zorder = False
    space.add_collection3d(
        Poly3DCollection(quads, facecolors=faces, edgecolors=faces, linewidths=0.3)
    )
    for name, way in zip("xyz", np.eye(3), strict=True):
        surface = (points @ way)[abs(points @ (1 - way)) < 1e-9].max(initial=0)
        space.plot(*np.outer(way, (surface, 1.2)), color="0.2", linewidth=0.9, zorder=3)
        space.text(*1.3 * way, name, ha="center", va="center", zorder=3)
    lo, hi = np.minimum(points.min(axis=(0, 1)), 0), np.full(3, 1.2)
    space.set(xlim=(lo[0], hi[0]), ylim=(lo[1], hi[1]), zlim=(lo[2], hi[2]), proj_type="ortho")
    space.set_box_aspect(hi - lo, zoom=1.2)
    space.view_init(25, 35)
    space.set_axis_off()
    title = _heading(pattern, quantity) + (f", {polarization}" if polarization else "")
    space.set_title(title, pad=16)  # clear of the z of a narrow beam
    space.figure.colorbar(scale, ax=space, shrink=0.75, label=QUANTITIES[quantity][1])
    return space


def _pattern_of(source: Result | Pattern, f: float | None, port: Port | None) -> Pattern:
    if isinstance(source, Pattern):
        if f is not None or port is not None:
            raise ModelError("A Pattern has its frequency and its port already: leave them out.")
        return source
    if not isinstance(source, Result) or np.ndim(f or 0):
        raise ModelError("Give a Pattern, or a Result and one frequency.")
    port = first_port(source) if port is None else port
    if f is None:
        f = main_frequency(source, far_field_frequencies(source, port), port)
    pattern: Pattern = source.far_field(f, port)
    return pattern


def _heading(pattern: Pattern, quantity: str) -> str:
    return "{} ({}) at {}".format(*QUANTITIES[quantity], with_unit(pattern.frequency, "Hz"))


def _label_polar(ax: PolarAxes, along: str, top: float, range_db: float) -> None:
    from matplotlib.ticker import FixedFormatter, FixedLocator

    # Locators, since `set_ticks` would make every tick at once, which is slow.
    ticks = np.arange(0, 360, 30)
    if along == "theta":
        ax.set(theta_zero_location="N", theta_direction=-1)
    signed = [tick - 360 * (tick > 180 and along == "theta") for tick in ticks]
    ax.xaxis.set_major_locator(FixedLocator(np.radians(ticks).tolist()))
    ax.xaxis.set_major_formatter(FixedFormatter([f"{tick}°".replace("-", "−") for tick in signed]))
    ax.tick_params(axis="x", labelsize=9)
    ax.set_rlim(top - range_db, top)
    ax.yaxis.set_major_locator(FixedLocator(np.linspace(top - range_db, top, 5)[1:].tolist()))
    ax.set_rlabel_position(195)
    ax.tick_params(axis="y", labelsize=8, labelcolor="0.3")
    ax.grid(alpha=0.4)


def _nearest_in_frequency(
    cuts: list[MeasuredCut], pattern: Pattern, quantity: str
) -> list[MeasuredCut]:
    """Of several absolute quantities, only the one shown is kept."""
    if any(cut.quantity == quantity for cut in cuts):
        cuts = [cut for cut in cuts if cut.quantity in (quantity, None)]
    stated = [cut.frequency for cut in cuts if cut.frequency is not None]
    nearest = min(stated, key=lambda f: abs(f - pattern.frequency), default=None)
    return [cut for cut in cuts if cut.frequency in (nearest, None)]


def _overlays(
    cuts: list[MeasuredCut], fixed: float, peak: float, frequency: float
) -> list[tuple[np.ndarray, np.ndarray, str]]:
    """The angles, levels and label of each measured trace in one plane or cone."""
    traces: dict[tuple[str, bool], list[np.ndarray]] = {}
    for cut in cuts:
        turn = 0 if cut.fixed is None else abs((cut.fixed - fixed + 180) % 360 - 180)
        opposite = cut.along == "theta" and turn > 180 - _SAME_ANGLE
        if turn < _SAME_ANGLE or opposite:
            label = f"{literal(cut.name)}, measured"
            label += " (cut not stated)" * (cut.fixed is None)
            if cut.frequency and abs(cut.frequency / frequency - 1) > 1e-4:
                label += f" at {with_unit(cut.frequency, 'Hz')}"
            points = np.array([cut.angles * (-1 if opposite else 1), cut.level_db])
            traces.setdefault((label, cut.quantity is None), []).append(points)
    joined = {key: np.hstack(pieces) for key, pieces in traces.items()}
    highest = max((level.max() for (_, loose), (_, level) in joined.items() if loose), default=0)
    overlays = []
    for (label, loose), points in joined.items():
        angles, level = points[:, points[0].argsort()]
        overlays.append(
            (angles, level + (peak - highest if loose else 0), label + ", scaled" * loose)
        )
    return overlays
