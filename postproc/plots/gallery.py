"""All the plots of a result as images."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

from fdtd.files.atomic import write_file
from fdtd.machine.blas import single_threaded_blas
from fdtd.machine.forks import shared
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.display.selection import ShownResult, without_accuracy_warnings
from fdtd.postproc.measured import Measurements, read_measured
from fdtd.postproc.plots.charts import Chart, charts
from fdtd.postproc.plots.rendering import (
    default_style,
    image_and_view,
    load_matplotlib,
    rare_collections,
)
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from fdtd.postproc.measured.files import Measured


class Picture(NamedTuple):
    section: str
    file_name: str
    description: str
    content: bytes
    view: str  # JSON, or empty if it stays a picture


# A run's plots are wanted twice in a row: as files, and in its report.
_drawn: WeakKeyDictionary[Result, tuple[object, list[Picture]]] = WeakKeyDictionary()


def save_all(
    result: Result,
    folder: str | os.PathLike[str],
    comparisons: Iterable[Comparison] = (),
    *,
    measured: Measured | None = None,
) -> list[Path]:
    """Write every plot that the result has the data for. It needs no display, nor pyplot."""
    found = pictures(ShownResult(result), list(comparisons), measured)
    return [write_file(Path(folder, each.file_name), each.content) for each in found]


@without_accuracy_warnings()
def pictures(
    shown_result: ShownResult,
    comparisons: list[Comparison],
    measured: Measured | None,
    meanwhile: Callable[[], object] = lambda: None,
) -> list[Picture]:
    """`meanwhile` is other work, which may be done while spare cores begin to draw."""
    result, measurements = shown_result.result, read_measured(measured)
    overlays = comparisons, _content(measurements)
    if (earlier := _drawn.get(result)) and earlier[0] == overlays:
        return earlier[1]
    # On one thread, BLAS rounds as it does in a command, so the pictures are the same.
    with rare_collections(), single_threaded_blas():
        shown_result.work_out_patterns(meanwhile=load_matplotlib)
        wanted = charts(shown_result, comparisons, measurements)
        with default_style():
            found = shared([partial(picture_of, chart) for chart in wanted], meanwhile)
    _drawn.clear()
    _drawn[result] = overlays, found
    return found


def _content(measurements: Measurements) -> bytes:
    """Equal only for equal measurements, even if a file or a Network was changed in between."""
    networks = [(n.name, n.f, n.s, n.z0, n.s_def) for n in measurements.networks]
    return pickle.dumps((networks, measurements.cuts))


def picture_of(chart: Chart) -> Picture:
    content, view = image_and_view(chart.draw, chart.view, chart.projection, chart.size)
    return Picture(chart.section, chart.file_name, chart.description, content, view)
