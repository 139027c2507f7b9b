"""The ticks, labels and grid of plain axes, drawn in a few strokes. Importing it loads matplotlib.

Matplotlib makes five artists for each tick and measures them again and again, which takes longer
than all the rest of a plot. These rulers use its locators, formatters and settings.
"""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox, IdentityTransform

_POLAR_PAD = 10.5  # points that matplotlib adds between the rim and the middle of an angle's label


class Unusual(Exception):
    """The axes need something that only matplotlib's own ticks can show."""


class _Word(NamedTuple):
    text: str
    box: Bbox  # in pixels
    baseline: float  # likewise


class Ruler(Artist):
    """Stands in for one axis. It must be measured whenever the axes have moved."""

    def __init__(self, ax: Axes, axis: Axis) -> None:
        super().__init__()
        self._ax, self._axis, self._tick = ax, axis, axis.majorTicks[0]
        self._points = ax.figure.dpi / 72
        self._pad = cast(Any, self._tick).get_pad()  # whose stub says that it gives nothing
        self._words: list[_Word] = []
        self._grid: list[Path] = []
        self._marks: list[Path] = []
        self.set_zorder(axis.get_zorder())
        label = self._tick.label1
        plain = label.get_visible() and not (
            label.get_rotation() or self._tick.label2.get_visible()
        )
        plain = plain and axis.get_visible() and self._tick.gridline.get_linestyle() == "-"
        if (
            not plain
            or axis.get_scale() != "linear"
            or not isinstance(axis.get_minor_locator(), NullLocator)
        ):
            raise Unusual

    def measure(self, renderer: RendererBase) -> Bbox:
        """Place the ticks, and give the box round them and the axes."""
        axis, formatter = self._axis, self._axis.get_major_formatter()
        values = np.asarray(axis.get_majorticklocs(), float)
        texts = np.array(formatter.format_ticks(values.tolist()), object)
        if formatter.get_offset() or any("$" in text or "\n" in text for text in texts):
            raise Unusual
        low, high = sorted(axis.get_view_interval())
        seen = abs(values - (low + high) / 2) <= (0.5 + 1e-10) * (high - low)
        place = self._round if self._ax.name == "polar" else self._straight
        anchors, (across, up) = place(values[seen])
        font = self._tick.label1.get_fontproperties()
        _, line, descent = renderer.get_text_width_height_descent("lp", font, False)
        self._words = []
        for text, (x, y) in zip(texts[seen], anchors, strict=True):
            width = renderer.get_text_width_height_descent(text, font, False)[0]
            box = Bbox.from_bounds(x - across * width, y - up * line, width, line)
            self._words.append(_Word(text, box, box.y0 + descent))
        return Bbox.union([self._ax.bbox, *(word.box for word in self._words)])

    def _straight(self, values: np.ndarray) -> tuple[np.ndarray, tuple[float, float]]:
        """Sets the lines. Gives where the labels are, and by which part of each they are held."""
        along = int(self._axis is self._ax.yaxis)
        out, box = -self._points * np.eye(2)[1 - along], self._ax.bbox
        start, end = np.tile(box.p0, (len(values), 1)), np.tile(box.p1, (len(values), 1))
        places = self._ax.transData.transform(np.column_stack([values, values]))[:, along]
        start[:, along] = end[:, along] = places
        length = self._tick.get_tick_padding()
        self._grid, self._marks = [_strokes(start, end)], [_strokes(start, start + length * out)]
        return start + (length + self._pad) * out, (1, 0.6) if along else (0.5, 1)

    def _round(self, values: np.ndarray) -> tuple[np.ndarray, tuple[float, float]]:
        ax = cast("PolarAxes", self._ax)
        if not np.isclose(ax.get_thetamax() - ax.get_thetamin(), 360):
            raise Unusual
        centre = ax.transData.transform((0, ax.get_rmin()))
        if self._axis is ax.xaxis:
            rim = ax.transData.transform(
                np.column_stack(np.broadcast_arrays(values, ax.get_rmax()))
            )
            self._grid = [_strokes(np.broadcast_to(centre, rim.shape), rim)]
            gap = (self._pad + _POLAR_PAD) * self._points
            return rim + gap * (rim - centre) / (ax.bbox.width / 2), (0.5, 0.5)
        angle = np.radians(ax.get_rlabel_position())
        anchors = ax.transData.transform(np.column_stack(np.broadcast_arrays(angle, values)))
        self._grid = [
            Path.circle(tuple(centre), radius) for radius in np.hypot(*(anchors - centre).T)
        ]
        return anchors, (0, 0)

    def draw(self, renderer: RendererBase) -> None:
        self._stroke(renderer, self._grid, self._tick.gridline, self._tick.gridline.get_linewidth())
        marks = self._tick.tick1line
        self._stroke(renderer, self._marks, marks, marks.get_markeredgewidth())
        label, pen = self._tick.label1, renderer.new_gc()
        pen.set_foreground(label.get_color())
        height = renderer.get_canvas_width_height()[1]
        for text, box, baseline in self._words:
            renderer.draw_text(pen, box.x0, height - baseline, text, label.get_fontproperties(), 0)
        self._axis.label.draw(renderer)

    @staticmethod
    def _stroke(renderer: RendererBase, paths: list[Path], like: Line2D, width: float) -> None:
        pen = renderer.new_gc()
        pen.set_foreground(to_rgba(like.get_color(), like.get_alpha()))
        pen.set_linewidth(width)
        for path in paths if like.get_visible() else ():
            renderer.draw_path(pen, path, IdentityTransform())


def _strokes(start: np.ndarray, end: np.ndarray) -> Path:
    ends = np.stack([start, end], axis=1).reshape(-1, 2)
    return Path(ends, np.tile([Path.MOVETO, Path.LINETO], len(start)))
