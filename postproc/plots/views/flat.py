"""The view of any flat plot, read from its matplotlib axes so that the two cannot disagree."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

import numpy as np

from fdtd.postproc.plots.style import readouts_of
from fdtd.postproc.plots.views.packing import View, color_scale, css_color

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.collections import Collection, QuadMesh
    from matplotlib.container import BarContainer
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch, Rectangle
    from matplotlib.projections.polar import PolarAxes
    from matplotlib.text import Text

_MOST_POINTS = 20_000  # of a curve
_MOST_CORNERS = 150_000  # of all curves and outlines
_MOST_CELLS = 600_000  # of a map
_GAP = np.full((1, 2), np.nan)


class _NoView(Exception):
    """The plot holds something that a view would leave out, so it stays a picture."""


def flat_view(ax: Axes) -> View | None:
    """Curves, bars, bands, outlines, labels and `pcolormesh` maps; None if there is more."""
    keys = [each.colorbar.ax for each in ax.collections if each.colorbar]
    plots = [each for each in (*ax.figure.axes, *ax.child_axes) if each not in keys]
    if ax.name not in ("rectilinear", "polar") or plots != [ax] or ax.images or ax.tables:
        return None
    try:
        view = {
            "kind": "flat",
            "title": _words(ax.get_title()),
            "x": _axis(ax.xaxis, ax.get_xlim()),
            "y": _axis(ax.yaxis, ax.get_ylim()),
            "marks": _marks(ax),
            "labels": [_label(ax, text) for text in ax.texts],
        }
    except _NoView:
        return None
    if ax.name == "polar":
        polar = cast("PolarAxes", ax)
        zero = np.degrees(polar.get_theta_offset())
        view["polar"] = {"zero": zero, "clockwise": polar.get_theta_direction() < 0}
    return view | {"equal": ax.get_aspect() == 1, "bare": not ax.axison}


def _words(text: object) -> str:
    """The reverse of `style.literal`."""
    return str(text).replace(r"\$", "$").removeprefix("\u200b")


def _name(artist: Artist | BarContainer) -> str:
    label = str(artist.get_label() or "")
    return "" if label.startswith("_") else _words(label)


def _axis(axis: Axis, limits: tuple[float, float]) -> View:
    from matplotlib.category import StrCategoryLocator
    from matplotlib.ticker import FixedLocator

    if axis.get_scale() not in ("linear", "log"):
        raise _NoView
    found = {"title": _words(axis.label.get_text()), "range": limits, "scale": axis.get_scale()}
    if isinstance(locator := axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        ticks = np.asarray(locator()).tolist()
        words = map(_words, axis.get_major_formatter().format_ticks(ticks))
        return found | {"ticks": ticks, "words": list(words)}
    return found


def _marks(ax: Axes) -> list[View]:
    """From the bottom up."""
    from matplotlib.collections import LineCollection, PolyCollection, QuadMesh
    from matplotlib.container import BarContainer

    groups = [each for each in ax.containers if isinstance(each, BarContainer)]
    bars = {bar for group in groups for bar in group}
    found: list[tuple[float, View]] = [(1, _bars(group)) for group in groups if len(group)]
    for each in ax.collections:
        if isinstance(each, QuadMesh):
            found.append((each.zorder, _map(each)))
        elif isinstance(each, LineCollection | PolyCollection):
            found.append((each.zorder, _collection(ax, each, isinstance(each, PolyCollection))))
        else:
            raise _NoView
    found += [(each.zorder, _patch(ax, each)) for each in ax.patches if each not in bars]
    found += [(each.zorder, _line(ax, each)) for each in ax.lines]
    if ax.artists:
        raise _NoView
    return _gathered([mark for _, mark in sorted(found, key=lambda pair: pair[0])])


def _gathered(marks: list[View]) -> list[View]:
    """Outlines that look alike become one, since a browser is slow with a mark for each via."""
    alike: dict[object, list[View]] = {}
    for number, mark in enumerate(marks):
        look = (mark["name"], mark["color"], mark["width"]) if mark["mark"] == "outline" else number
        alike.setdefault(look, []).append(mark)
    if sum(len(mark["x"]) for mark in marks) > _MOST_CORNERS:
        raise _NoView
    return [
        each[0] | {axis: np.concatenate([mark[axis] for mark in each]) for axis in "xy"}
        for each in alike.values()
    ]


def _in_data(ax: Axes, artist: Artist, points: np.ndarray) -> np.ndarray:
    """Such as the ends of an `axhline`, which are given as parts of the axes."""
    if artist.get_transform() is ax.transData or not len(points):
        return points
    ax.get_xlim()  # settles the limits, on which the transforms depend
    return (artist.get_transform() - ax.transData).transform(points)


def _line(ax: Axes, line: Line2D) -> View:
    points = _in_data(ax, line, np.asarray(line.get_xydata()))
    kept = _thinned(points, ax.get_xlim())
    x, y = np.where(np.isfinite(points), points, np.nan)[kept].T
    marker = str(line.get_marker())
    return {
        "mark": "line",
        "name": _name(line),
        "x": x,
        "y": y,
        "color": css_color(line.get_color(), line.get_alpha()),
        "width": line.get_linewidth(),
        "dash": line.get_linestyle(),
        "steps": line.get_drawstyle(),
        "marker": "" if marker in ("None", "none", " ") else marker,
        "size": line.get_markersize(),
        "guide": line.get_transform() is not ax.transData,
        "readouts": [(_words(name), values[kept]) for name, values in readouts_of(line).items()],
    }


def _thinned(points: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """The points to keep of a long curve: those in sight, or the extremes of each short stretch."""
    kept = np.arange(len(points))
    if len(kept) > _MOST_POINTS:
        kept = np.flatnonzero((points[:, 0] >= min(limits)) & (points[:, 0] <= max(limits)))
    if len(kept) > _MOST_POINTS:
        stretch = -(-2 * len(kept) // _MOST_POINTS)
        rows = np.pad(kept, (0, -len(kept) % stretch), "edge").reshape(-1, stretch)
        heights, each = points[rows, 1], np.arange(len(rows))
        kept = np.union1d(rows[each, heights.argmin(axis=1)], rows[each, heights.argmax(axis=1)])
    return kept


def _joined(ax: Axes, artist: Artist, outlines: Iterable[np.ndarray]) -> View:
    pieces = [piece for outline in outlines for piece in (outline, _GAP)]
    points = np.concatenate(pieces or [_GAP])
    x, y = _in_data(ax, artist, points).T
    return {"name": _name(artist), "x": x, "y": y}


def _collection(ax: Axes, collection: Collection, filled: bool) -> View:
    colors = np.asarray(collection.get_facecolor() if filled else collection.get_edgecolor())
    if collection.get_array() is not None or len(colors) != 1 or np.any(collection.get_offsets()):
        raise _NoView
    found = _joined(ax, collection, (np.asarray(path.vertices) for path in collection.get_paths()))
    found |= {"color": css_color(tuple(colors[0])), "width": np.max(collection.get_linewidth())}
    return found | {"mark": "area" if filled else "outline"}


def _patch(ax: Axes, patch: Patch) -> View:
    from matplotlib.patches import Polygon, Rectangle

    if not isinstance(patch, Polygon | Rectangle):
        raise _NoView
    found = _joined(ax, patch, [np.asarray(patch.get_path().vertices)])
    color = patch.get_facecolor() if patch.get_fill() else patch.get_edgecolor()
    return found | {"mark": "area", "color": css_color(color), "hatched": not patch.get_fill()}


def _bars(group: BarContainer) -> View:
    bars = cast("list[Rectangle]", group.patches)
    left, bottom, width, height = np.array([bar.get_bbox().bounds for bar in bars], float).T
    level = group.orientation == "horizontal"
    return {
        "mark": "bars",
        "name": _name(group),
        "level": level,
        "x": width if level else left + width / 2,
        "y": bottom + height / 2 if level else height,
        "base": left if level else bottom,
        "width": height if level else width,
        "colors": [css_color(bar.get_facecolor()) for bar in bars],
    }


def _map(mesh: QuadMesh) -> View:
    from matplotlib.colors import CenteredNorm, LogNorm, Normalize

    corners, norm = np.asarray(mesh.get_coordinates()), mesh.norm
    values = np.ma.filled(np.ma.asarray(mesh.get_array(), np.float32), np.nan)
    x, y = corners[0, :, 0], corners[:, 0, 1]
    upright = (corners[..., 0] == x).all() and (corners[..., 1] == y[:, None]).all()
    known = type(norm) in (Normalize, CenteredNorm, LogNorm) and upright
    if not known or values.size != (len(x) - 1) * (len(y) - 1) or values.size > _MOST_CELLS:
        raise _NoView
    return {
        "mark": "map",
        "name": _words(mesh.colorbar.ax.get_ylabel()) if mesh.colorbar else "",
        "x": x,
        "y": y,
        "values": values,
        "range": (norm.vmin, norm.vmax),
        "log": isinstance(norm, LogNorm),
        "colors": color_scale(mesh.get_cmap()),
    }


def _label(ax: Axes, text: Text) -> View:
    from matplotlib.text import Annotation

    if isinstance(text, Annotation):
        if (text.xycoords, text.anncoords) != ("data", "offset points") or text.arrow_patch:
            raise _NoView
        (x, y), shift = text.xy, text.xyann
    else:
        (x, y), shift = _in_data(ax, text, np.array([text.get_unitless_position()]))[0], (0, 0)
    return {
        "text": _words(text.get_text()),
        "at": (x, y),
        "shift": shift,
        "anchor": (text.get_horizontalalignment(), text.get_verticalalignment()),
        "color": css_color(text.get_color()),
        "size": text.get_fontsize(),
    }
