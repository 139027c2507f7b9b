"""A canvas and a layout for figures that are drawn only once. Importing it loads matplotlib."""

from functools import lru_cache
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.transforms import Bbox
from PIL import Image

from fdtd.postproc.plots.lettering import Renderer
from fdtd.postproc.plots.rulers import Ruler, Unusual

_PAD = 3 / 72  # inches round the figure, as in matplotlib's constrained layout
# Inches that labels usually take on the left, below, on the right and above.
_USUAL_MARGINS = {"rectilinear": (0.65, 0.46, 0.1, 0.27), "polar": (0.4, 0.65, 0.4, 0.5)}
_INWARD = np.array([1, 1, -1, -1])
_SETTLED = 0.06  # axes that change by less than this part of their size need the same margins
_MOST_PASSES = 3
_MOST_MARGIN = 0.8  # of the figure
# Left, bottom, width and height, as parts of the figure, of a 3-D plot without axes and its key.
_SPACE, _COLOR_BAR = (0.02, 0.01, 0.82, 0.87), (0.86, 0.12, 0.04, 0.68)

_renderer = lru_cache(maxsize=1)(Renderer)


class Canvas(FigureCanvasAgg):
    """Figures of one size share a renderer, for which matplotlib remembers each text's size."""

    def get_renderer(self) -> RendererAgg:
        self.renderer = _renderer(*self.get_width_height(), self.figure.dpi)
        return self.renderer


def lay_out(figure: Figure) -> None:
    """Place the axes so that their labels just fit, and keep drawing from doing so again."""
    ax, *others = figure.axes
    engine = figure.get_layout_engine()
    figure.set_layout_engine("none")
    if ax.name == "3d" and not ax.axison and len(others) == 1:
        ax.set_position(_SPACE)
        others[0].set_position(_COLOR_BAR)
        _pin_title(ax, 1.15)  # 3-D axes lower it again by 8%
    elif (others or ax.child_axes or not _fit(figure, ax)) and engine:
        engine.execute(figure)
    for picture in ax.images:
        _shrink(ax, picture)


def _fit(figure: Figure, ax: Axes) -> bool:
    """Give one plot the margins of a constrained layout, and its rulers; or say that it cannot."""

    def place(margins: np.ndarray) -> Bbox:
        inside = figure.bbox.extents + margins * _INWARD
        ax.set_position(Bbox.from_extents(*inside).transformed(figure.transFigure.inverted()))
        ax.set_in_layout(True)
        ax.apply_aspect()
        return ax.bbox.frozen()

    if ax.name not in _USUAL_MARGINS:
        return False
    legend = ax.get_legend()
    if legend and np.array_equal(legend.get_bbox_to_anchor().extents, ax.bbox.extents):
        legend.set_in_layout(False)  # it lies inside, and the search for its best place is slow
    renderer = cast("Canvas", figure.canvas).get_renderer()
    box = place(figure.dpi * np.array(_USUAL_MARGINS[ax.name]))
    try:
        rulers = [Ruler(ax, axis) for axis in (ax.xaxis, ax.yaxis) if ax.axison]
        ticks = [ruler.measure(renderer) for ruler in rulers]
        for _ in range(_MOST_PASSES):
            measured = box
            margins = np.subtract(box.extents, _labelled(ax, ticks).extents) * _INWARD
            margins += _PAD * figure.dpi
            if np.any(margins[:2] + margins[2:] > _MOST_MARGIN * np.array(figure.bbox.size)):
                break
            box = place(margins)
            ticks = [ruler.measure(renderer) for ruler in rulers]
            if np.allclose(box.size, measured.size, rtol=_SETTLED):
                break
    except Unusual:
        return False
    _pin_labels(ax, ticks)
    for ruler, axis in zip(rulers, (ax.xaxis, ax.yaxis), strict=False):
        axis.set_visible(False)
        ax.add_artist(ruler)
    return True


def _pin_labels(ax: Axes, ticks: list[Bbox]) -> None:
    """Put the title and the axes' labels beside the boxes round the x and y ticks, if any.

    Left free, each of them has matplotlib make and measure its own ticks, whenever it is used.
    """
    box, points = ax.bbox, ax.figure.dpi / 72
    if ticks:
        across, up = ticks
        below = (across.y0 - ax.xaxis.labelpad * points - box.y0) / box.height
        ax.xaxis.set_label_coords(0.5, below)
        ax.yaxis.set_label_coords((up.x0 - ax.yaxis.labelpad * points - box.x0) / box.width, 0.5)
    top = ticks[0].y1 if ticks and ax.name == "polar" else box.y1
    _pin_title(ax, (top - box.y0) / box.height)


def _pin_title(ax: Axes, height: float) -> None:
    ax.set_title(ax.title.get_text(), y=height, fontsize=ax.title.get_fontsize())


def _labelled(ax: Axes, ticks: list[Bbox]) -> Bbox:
    """The box round everything."""
    _pin_labels(ax, ticks)
    box = ax.bbox.frozen()
    boxes = [box, *ticks]
    # A long label is not given room along its own direction, which would squeeze the plot.
    for text, along in (ax.title, 0), (ax.xaxis.label, 0), (ax.yaxis.label, 1):
        if text.get_text() and (ax.axison or text is ax.title):
            corners = text.get_window_extent().get_points().copy()
            corners[:, along] = box.get_points()[:, along]
            boxes.append(Bbox(corners))
    loose = [*ax.texts, *filter(None, [ax.get_legend()])]
    loose += [each for each in (*ax.lines, *ax.collections, *ax.patches) if not each.get_clip_on()]
    found = (each.get_tightbbox() for each in loose if each.get_in_layout())
    boxes += [each for each in found if each and np.isfinite(each.extents).all() and any(each.size)]
    return Bbox.union(boxes)


def _shrink(ax: Axes, picture: AxesImage) -> None:
    """Bring an image of bytes to the size at which it is shown; Pillow does so much faster."""
    ax.apply_aspect()
    pixels = np.asarray(picture.get_array())
    width, height = np.diff(np.round(picture.get_window_extent().get_points()), axis=0)[0]
    if pixels.dtype == np.uint8 and pixels.ndim == 3 and 0 < width < pixels.shape[1] and height > 0:
        smaller = Image.fromarray(pixels).resize(
            (int(width), int(height)), Image.Resampling.BILINEAR
        )
        picture.set_visible(False)
        ax.add_artist(_Pixels(np.array(smaller.convert("RGBA")), picture))


class _Pixels(Artist):
    """Stands in for an image, whose bytes (height, width, 4) need no more resampling."""

    def __init__(self, pixels: np.ndarray, image: AxesImage) -> None:
        super().__init__()
        self._pixels = pixels if image.origin == "lower" else pixels[::-1]
        self._corner = np.round(image.get_window_extent().min)
        self.set_zorder(image.get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        x, y = self._corner
        renderer.draw_image(renderer.new_gc(), x, y, self._pixels)
