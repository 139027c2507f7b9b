"""What all plots share: axes, colours and labels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, TypedDict, overload
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.postproc.display.units import Unit, unit_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import LogNorm
    from matplotlib.lines import Line2D
    from matplotlib.projections.polar import PolarAxes
    from matplotlib.typing import ColorType
    from mpl_toolkits.mplot3d import Axes3D


class LineStyle(TypedDict, total=False):
    """Keywords of `Axes.plot`."""

    linestyle: str
    linewidth: float
    marker: str
    markersize: float
    markevery: int
    color: ColorType


FIGURE_SIZE = (6.4, 4.6)
DPI = 130
_ERROR_LABEL = "error of the mesh"
_LOWER = "mesh error from"
MEASURED: LineStyle = {"linestyle": ":", "linewidth": 1.2, "marker": "o", "markersize": 3}
PART_COLORS = {
    "metal": "#d08a3e",
    "dielectric": "#3f9b6e",
    "vacuum": "#8ab4d8",
    "wall": "#c3c7cc",
    "port": "#d62728",
    "element": "#9467bd",
    "source": "#e0249a",
    "probe": "#1f77b4",
}
_readouts: WeakKeyDictionary[Line2D, dict[str, np.ndarray]] = WeakKeyDictionary()


def literal(text: object) -> str:
    """Text that matplotlib shows as it is: not as mathematics, nor hidden by a leading _."""
    escaped = str(text).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


@overload
def axes_for(ax: Axes | None, projection: Literal["rectilinear"] = ...) -> Axes: ...
@overload
def axes_for(ax: Axes | None, projection: Literal["polar"]) -> PolarAxes: ...
@overload
def axes_for(ax: Axes | None, projection: Literal["3d"]) -> Axes3D: ...
def axes_for(ax: Axes | None, projection: str = "rectilinear") -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=FIGURE_SIZE, layout="constrained").add_subplot(
            projection=projection
        )
    if getattr(ax, "name", None) != projection:
        raise ModelError(
            f"ax must be matplotlib axes made with add_subplot(projection={projection!r}), "
            f"not {ax!r}."
        )
    return ax


def frequency_axis(ax: Axes, frequencies: ArrayLike) -> Unit:
    """Label the x axis for these hertz. Axes that hold a plot already keep their unit."""
    unit = unit_for(frequencies, "Hz")
    for earlier in (unit_for(10.0**exponent, "Hz") for exponent in range(0, 13, 3)):
        if ax.get_xlabel() == f"Frequency ({earlier.name})":
            unit = earlier
    ax.set_xlabel(f"Frequency ({unit.name})")
    ax.margins(x=0)
    ax.grid(alpha=0.3)
    return unit


def legend_below(ax: Axes, columns: int = 2, gap: float = 0.06) -> None:
    """For round plots, which have no free corner."""
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -gap), ncols=columns, frameon=False, fontsize=9
    )


def decibels(amplitude: ArrayLike) -> np.ndarray:
    """20 log |amplitude| in its shape; NaN, which leaves a gap in a curve, where it is 0."""
    size = np.abs(amplitude)
    return 20 * np.log10(np.where(size > 0, size, np.nan))


def log_scale(sizes: np.ndarray, range_db: float) -> LogNorm:
    """A colour scale down from the largest size, by `range_db` or to the least."""
    from matplotlib.colors import LogNorm

    top = float(sizes.max()) or 1.0
    return LogNorm(max(top / 10 ** (range_db / 20), min(sizes.min(), top / 10)), top, clip=True)


def check_range(range_db: float) -> None:
    if not 0 < range_db < np.inf:
        raise ModelError(f"range_db must be a positive number of decibels, not {range_db!r}.")


def readouts_of(line: Line2D) -> dict[str, np.ndarray]:
    """By name, further values at each point of a curve, which the report shows under the cursor."""
    return _readouts.setdefault(line, {})


def decibel_band(ax: Axes, line: Line2D, size: np.ndarray, error: np.ndarray | float) -> None:
    """The `error_band` of an amplitude that is drawn in decibels."""
    low = decibels(np.maximum(size - error, 1e-9))
    error_band(ax, line, low, decibels(size + error))
    if _LOWER in readouts_of(line):
        readouts_of(line)[_LOWER] = np.where(error >= size, -np.inf, low)


def error_band(ax: Axes, line: Line2D, low: np.ndarray, high: np.ndarray) -> None:
    """The mesh's error round a curve, where that is known. The curves alone set the axes' range."""
    if not np.isfinite(high - low).any():
        return
    from matplotlib.collections import PolyCollection

    readouts_of(line).update({_LOWER: low, "to": high})
    x, known = np.asarray(line.get_xdata()), np.isfinite(high - low)
    runs = np.split(np.flatnonzero(known), np.flatnonzero(np.diff(np.flatnonzero(known)) > 1) + 1)
    outlines = [np.r_[np.c_[x[n], low[n]], np.c_[x[n], high[n]][::-1]] for n in runs]
    named = any(each.get_label() == _ERROR_LABEL for each in ax.collections)
    band = PolyCollection(outlines, facecolor=line.get_color(), alpha=0.2, linewidth=0)
    band.set_label("" if named else _ERROR_LABEL)
    ax.add_collection(band, autolim=False)
