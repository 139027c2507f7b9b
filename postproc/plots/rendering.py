"""Turns a plot into an image file, laying it out once and drawing it once."""

from __future__ import annotations

import gc
import importlib
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from fdtd.postproc.plots.png import png
from fdtd.postproc.plots.style import DPI, FIGURE_SIZE
from fdtd.postproc.plots.views.packing import View, as_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEW_OBJECTS = 50_000  # between collections: a few figures' worth
_one_at_a_time = threading.RLock()  # matplotlib's style and fonts are shared by all threads


def image(
    draw: Callable[..., Axes | bytes],
    projection: str = "rectilinear",
    size: tuple[float, float] = FIGURE_SIZE,
) -> bytes:
    """The PNG of what `draw(ax=...)` plots, or the image that it returns itself.

    It neither involves pyplot nor depends on the user's style.
    """
    return image_and_view(draw, lambda _: None, projection, size)[0]


def image_and_view(
    draw: Callable[..., Axes | bytes],
    view: Callable[[Axes], View | None],
    projection: str,
    size: tuple[float, float],
) -> tuple[bytes, str]:
    """The `image`, and as JSON what `view` makes of its axes; that is empty if there is none."""
    with _default_style():
        from matplotlib.figure import Figure

        from fdtd.postproc.plots.canvas import Canvas, lay_out

        figure = Figure(size, DPI, layout="constrained")
        canvas = Canvas(figure)
        drawn = draw(ax=figure.add_subplot(projection=projection))
        if isinstance(drawn, bytes):
            return drawn, ""
        found = view(drawn)
        lay_out(figure)
        canvas.draw()
        return png(np.asarray(canvas.buffer_rgba()), DPI), as_json(found) if found else ""


def load_matplotlib() -> None:
    with _default_style():
        importlib.import_module("fdtd.postproc.plots.canvas")


@contextmanager
def rare_collections() -> Iterator[None]:
    """Keeps the garbage collector from searching the whole program again and again."""
    before = gc.get_threshold()
    gc.set_threshold(before[0] and max(before[0], _NEW_OBJECTS), *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)


@contextmanager
def _default_style() -> Iterator[None]:
    with _one_at_a_time, warnings.catch_warnings():
        import matplotlib.style

        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        with matplotlib.style.context("default"):
            yield
