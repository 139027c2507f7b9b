"""The view of a field on a plane, at any recorded frequency and in any component."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fdtd.postproc.display.selection import ShownResult, above_cutoff, main_frequency, monitors
from fdtd.postproc.plots.fields import RANGE_DB, chosen_plane
from fdtd.postproc.plots.outline import plane_name
from fdtd.postproc.plots.views.flat import flat_view
from fdtd.postproc.plots.views.packing import View, affordable, compact, frequency_choice
from fdtd.postproc.record.layout import FieldLayout

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def field_view(shown_result: ShownResult, monitor: int, ax: Axes) -> View | None:
    """`ax` holds the monitor's `field_slice`, which gives the axes and the model's outline."""
    if (view := flat_view(ax)) is None:
        return None
    result, port = shown_result.result, shown_result.port
    recorded = monitors(result, FieldLayout)[monitor]
    axis, index = chosen_plane(recorded.coordinates, None, None)
    live = above_cutoff(result, recorded.frequencies, port)
    main = main_frequency(result, live, port)
    shown = affordable(live, main, 6 * view["marks"][0].pop("values").size)
    sizes = []
    for frequency in shown:
        found = result.fields(frequency, monitor, port)
        planes = (np.abs(each.take(index, axis)).T for each in (found.electric, found.magnetic))
        sizes.append(dict(zip("EH", map(compact, planes), strict=True)))  # (3, up, across)
    where = plane_name(axis, recorded.coordinates[axis][index])
    own = {"kind": "field", "sizes": sizes, "plane": where, "rangeDb": RANGE_DB}
    return view | own | frequency_choice(shown, main, len(live))
