"""Turns a plot into an image file, laying it out once and drawing it once."""

from __future__ import annotations

import gc
import importlib
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import TYPE_CHECKING

import numpy as np

from fdtd.machine.forks import in_command
from fdtd.postproc.plots.png import png
from fdtd.postproc.plots.style import DPI, FIGURE_SIZE
from fdtd.postproc.plots.views.packing import View, as_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEW_OBJECTS = 250_000  # between collections: matplotlib itself and a dozen figures
_DOCUMENTS_SET = "_update_set_signature_and_docstring"  # private, so it may be gone one day
_styled = ContextVar("styled", default=False)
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
    with default_style():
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
    """In a command, where nobody can ask for help, without compiling its docstrings."""
    fresh = "matplotlib" not in sys.modules
    with _one_at_a_time, _without_property_tables() if fresh and in_command() else nullcontext():
        importlib.import_module("fdtd.postproc.plots.canvas")


@contextmanager
def _without_property_tables() -> Iterator[None]:
    """A third of matplotlib's import goes into the docstring of each class's `set`."""
    from matplotlib.artist import Artist

    if (usual := vars(Artist).get(_DOCUMENTS_SET)) is not None:
        setattr(Artist, _DOCUMENTS_SET, classmethod(lambda _: None))
    try:
        yield
    finally:
        if usual is not None:
            setattr(Artist, _DOCUMENTS_SET, usual)


@contextmanager
def rare_collections() -> Iterator[None]:
    """Keeps the garbage collector from searching the whole program again and again."""
    before = gc.get_threshold()
    gc.set_threshold(before[0] and max(before[0], _NEW_OBJECTS), *before[1:])
    try:
        yield
    finally:
        if in_command():  # makes all that is new count as old, without a search
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*before)


@contextmanager
def default_style() -> Iterator[None]:
    """Setting it takes a while, so it is worth doing once round many images."""
    if _styled.get():
        yield
        return
    with _one_at_a_time, warnings.catch_warnings():
        import matplotlib.style

        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        token = _styled.set(True)
        try:
            with matplotlib.style.context("default"):
                yield
        finally:
            _styled.reset(token)
