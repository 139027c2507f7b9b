"""Plots of a duct network."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import sweep, without_accuracy_warnings
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.plots.style import PART_COLORS, axes_for, legend_below, literal
from fdtd.postproc.record.network import Landmark
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result
from fdtd.postproc.result.network_result import NetworkResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKS = {
    "Monopole": ("probe", "o", PART_COLORS["port"]),
    "Insert": ("insert", "P", PART_COLORS["element"]),
    "Bend": ("bend", "D", PART_COLORS["metal"]),
    "Tee": ("tee", "^", PART_COLORS["metal"]),
    "Taper": ("taper", "v", PART_COLORS["metal"]),
    "Cap": ("cap", "s", "0.2"),
    "MatchedEnd": ("matched end", "X", PART_COLORS["probe"]),
    "OpenEnd": ("open end", "p", PART_COLORS["dielectric"]),
    "Grille": ("grille", "H", PART_COLORS["dielectric"]),
}
_PLAN_SHAPE = np.array([1.6, 1])
_MOST_RUNS, _MOST_MODES = 4, 24


def draw_plan(landmarks: Sequence[Landmark], ax: Axes | None = None) -> Axes:
    """The centre lines, from above or from the side. A third direction is drawn slanting."""
    spread = np.ptp(np.concatenate([each.path for each in landmarks]), axis=0) > 1e-6
    side_view = spread[1] and not spread[0]
    onto = np.array([[0, 0], [0, 1], [1, 0]] if side_view else [[0, 1], [0.4, 0.4], [1, 0]])
    ax, labelled, total = axes_for(ax), set(), 0.0
    for each in landmarks:
        x, y = (each.path @ onto).T
        if each.kind in MARKS:
            word, marker, color = MARKS[each.kind]
            label = word if word not in labelled else None
            ax.plot(x, y, marker, color=color, label=label, zorder=4 if word == "probe" else 3)
            labelled.add(word)
        else:
            ax.plot(x, y, color="0.65", linewidth=4, solid_capstyle="projecting")
            total += np.linalg.norm(np.diff(each.path, axis=0), axis=1).sum()
        if each.name:
            offset = (6, 7) if each.kind in MARKS else (6, -13)
            place = float(x.mean()), float(y.mean())
            ax.annotate(literal(each.name), place, offset, textcoords="offset points", fontsize=9)
    view = (
        "from the side" if side_view else "from above" + ", with heights slanting" * int(spread[1])
    )
    ax.set(xlabel="z (m)", ylabel="y (m)" if side_view else "x (m)")
    ax.set_title(f"{with_unit(total, 'm', 3)} of duct, {view}")
    corners = np.concatenate([each.path for each in landmarks]) @ onto
    reach = 0.62 * max(np.ptp(corners, axis=0) / _PLAN_SHAPE) * _PLAN_SHAPE
    x, y = np.transpose((corners.min(axis=0) + corners.max(axis=0)) / 2 + [-reach, reach])
    ax.set(xlim=x, ylim=y, aspect="equal")
    legend_below(ax, columns=5, gap=0.14)
    return ax


@without_accuracy_warnings()
def mode_powers(
    result: Result,
    runs: Sequence[int | str] | None = None,
    port: Port | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The power in each mode of a duct network, as its mean over the band.

    By default it shows the longest straight runs. The waves are those in the stronger direction.
    """
    if not isinstance(result, NetworkResult) or not result.straight_runs:
        raise ModelError("Only a duct network with a straight run has powers by mode.")
    if runs is None:
        lengths = np.array([run.length for run in result._network.runs])
        runs = sorted(np.argsort(-lengths, kind="stable")[:_MOST_RUNS].tolist())
    means = []
    for run in runs:
        ways = (result.mode_powers(sweep(result), run, port, backward=way) for way in (False, True))
        each_way = [{mode: float(np.mean(watts)) for mode, watts in way.items()} for way in ways]
        means.append(max(each_way, key=lambda way: sum(way.values())))
    strongest: dict[str, float] = {}
    for mode, watts in (item for each in means for item in each.items()):
        strongest[mode] = max(strongest.get(mode, 0.0), watts)
    least = max(
        1e-4 * max(strongest.values(), default=0), *sorted(strongest.values())[:-_MOST_MODES], 0
    )
    modes, ax = [mode for mode, watts in strongest.items() if watts > least], axes_for(ax)
    for n, (run, found) in enumerate(zip(runs, means, strict=True)):
        name = run if isinstance(run, str) else result.straight_runs[run]
        places = np.arange(len(modes)) + 0.8 * (n + 0.5) / len(means) - 0.4
        heights = [100 * found.get(mode, 0.0) for mode in modes]
        ax.bar(places, heights, 0.8 / len(means), label=literal(name))
    ax.set_xticks(range(len(modes)), modes, rotation=90 * (len(modes) > 10))
    ax.set(ylabel="Share of the power sent (%)", title="Power by mode, over the band")
    legend_below(
        ax,
        columns=1 if any(len(t) > 25 for t in ax.get_legend_handles_labels()[1]) else 4,
        gap=0.16,
    )
    return ax
