"""A far field against frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import (
    backscatter_direction,
    coarser_pattern,
    far_field_frequencies,
    first_port,
)
from fdtd.postproc.far_field.components import decibels
from fdtd.postproc.far_field.levels import (
    QUANTITIES,
    decibels_over_intensity,
    level_db,
    quantities_of,
)
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.plots.style import axes_for, error_band, frequency_axis
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Direction = tuple[float, float]
_LINEAR_DB = 40  # an axial ratio above this is drawn at it


def gain(
    source: Result | Sequence[Pattern],
    direction: Direction | None = None,
    *,
    polarization: str | None = None,
    port: Port | None = None,
    errors_of: Result | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Directivity, gain and realized gain, or a scatterer's radar cross-section.

    `direction` is (θ, φ); by default it follows the peak of each pattern, or for a Result with a
    plane wave points back at the wave's source. The band of the mesh's error is that of the
    Result; for a list of its patterns, give it as `errors_of`.
    """
    result = source if isinstance(source, Result) else errors_of
    patterns = _patterns_of(source, port)
    if direction is None and isinstance(source, Result) and patterns[0].incident_field:
        direction = backscatter_direction(source)
    coarser = []
    if result is not None:
        port = first_port(result) if port is None else port
        coarser = [coarser_pattern(result, pattern.frequency, port) for pattern in patterns]
    return draw_gain(patterns, direction, polarization, result, coarser, ax)


def draw_gain(
    patterns: list[Pattern],
    direction: Direction | None,
    polarization: str | None,
    result: Result | None,
    coarser: list[Pattern | None],
    ax: Axes | None,
) -> Axes:
    """`coarser` holds the same patterns from the result's coarser mesh, for the band of error."""
    directions, where = _directions(patterns, direction)
    frequency = np.array([pattern.frequency for pattern in patterns])
    errors = result._mesh_errors if result is not None and all(coarser) else None
    ax = axes_for(ax)
    unit, shown = frequency_axis(ax, frequency), []
    pairs = zip(patterns, directions, strict=True)
    intensities = decibels(np.array([p.intensity(*way, polarization) for p, way in pairs]))
    for quantity, style in zip(QUANTITIES, ("-o", "--s", "-.^", "-o"), strict=True):
        levels = intensities + [
            decibels_over_intensity(p, quantity) if quantity in quantities_of(p) else np.nan
            for p in patterns
        ]
        if not np.isnan(levels).all():
            shown.append(QUANTITIES[quantity])
            (line,) = ax.plot(
                frequency / unit.size, levels, style, markersize=4, label=shown[-1][0]
            )
            if errors and quantity in ("gain", "rcs"):
                ways = zip(coarser, directions, strict=True)
                theirs = [level_db(p, quantity, *way, polarization) for p, way in ways if p]
                bar = errors.of_levels(levels, np.array(theirs))
                error_band(ax, line, levels - bar, levels + bar)
    name, decibel = shown[len(shown) > 1]
    ax.margins(x=0.03)
    bottom, top = ax.get_ylim()
    spare = max(0, 1 - (top - bottom)) / 2  # so that a constant gain looks constant
    ax.set(ylim=(bottom - spare, top + spare), ylabel=f"{name} ({decibel})")
    ax.set_title(f"{name}{f' ({polarization})' * bool(polarization)} {where}")
    ax.legend(fontsize=9)
    return ax


def axial_ratio(
    source: Result | Sequence[Pattern],
    direction: Direction | None = None,
    *,
    port: Port | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Towards `direction`, (θ, φ), or at the peak of each pattern; with the usual 3 dB limit."""
    patterns = _patterns_of(source, port)
    directions, where = _directions(patterns, direction)
    frequency = np.array([pattern.frequency for pattern in patterns])
    ratio = [p.axial_ratio_db(*way) for p, way in zip(patterns, directions, strict=True)]
    ax = axes_for(ax)
    unit = frequency_axis(ax, frequency)
    label = "Axial ratio" + f", shown up to {_LINEAR_DB} dB" * bool(np.nanmax(ratio) > _LINEAR_DB)
    ax.plot(frequency / unit.size, np.minimum(ratio, _LINEAR_DB), "-o", markersize=4, label=label)
    ax.axhline(3, color="0.4", linestyle="--", linewidth=1, label="3 dB")
    ax.margins(x=0.03)
    ax.set(ylabel="Axial ratio (dB)", title=f"Axial ratio {where}")
    ax.set_ylim(0, 1.1 * max(ax.get_ylim()[1], 3))
    ax.legend(fontsize=9)
    return ax


def _patterns_of(source: Result | Sequence[Pattern], port: Port | None) -> list[Pattern]:
    if isinstance(source, Result):
        port = first_port(source) if port is None else port
        source = source.far_field(far_field_frequencies(source, port), port)
    patterns = list(source) if isinstance(source, Sequence) else []
    if not patterns or not all(isinstance(pattern, Pattern) for pattern in patterns):
        raise ModelError("Give a Result with a far field above cutoff, or a list of Patterns.")
    return sorted(patterns, key=lambda pattern: pattern.frequency)


def _directions(
    patterns: list[Pattern], direction: Direction | None
) -> tuple[list[Direction], str]:
    if direction is None:
        return [pattern.peak()[:2] for pattern in patterns], "at the peak"
    if np.shape(direction) != (2,):
        raise ModelError(f"direction must be (theta, phi) in degrees, not {direction!r}.")
    return [direction] * len(patterns), "towards θ = {:g}°, φ = {:g}°".format(*direction)
