"""A scanned unit cell against its angle, and an array that was driven with weights."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import first_port, sweep, without_accuracy_warnings
from fdtd.postproc.plots.style import axes_for, decibels, frequency_axis, literal
from fdtd.postproc.record.phasors import Port, hertz
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ANGLES, _MOST_NAMED, _RANGE_DB = 121, 10, 30


@without_accuracy_warnings()
def scan_reflection(
    result: Result, f: ArrayLike | None = None, port: Port | None = None, *, ax: Axes | None = None
) -> Axes:
    """|Γ| of an infinite array against its scan angle, by default at three frequencies."""
    row = first_port(result) if port is None else port
    ax = _against_angle(
        result, f, lambda hz, theta: abs(result.scan_reflection(hz, theta, row)), ax
    )
    ax.set(ylabel="Active reflection |Γ|", ylim=(0, 1.02), title="Reflection against scan angle")
    ax.legend(fontsize=9)
    return ax


@without_accuracy_warnings()
def element_pattern(
    result: Result, f: ArrayLike | None = None, port: Port | None = None, *, ax: Axes | None = None
) -> Axes:
    """The realized gain of one element of an infinite array, by default at three frequencies."""
    row = first_port(result) if port is None else port
    ax = _against_angle(result, f, lambda hz, theta: result.element_gain_dbi(hz, theta, row), ax)
    lowest, highest = ax.get_ylim()
    ax.set(ylabel="Realized gain (dBi)", title="Embedded element pattern")
    ax.set_ylim(max(lowest, highest - _RANGE_DB), highest)
    ax.legend(fontsize=9)
    return ax


@without_accuracy_warnings()
def active_reflection(
    result: Result, weights: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Of each port against frequency, when all are driven; by default with the run's weights."""
    frequency = sweep(result)
    levels = decibels(result.active_reflection(frequency, weights))
    ax = axes_for(ax)
    unit = frequency_axis(ax, frequency)
    for name, level in zip(result.port_names, levels.T, strict=True):
        if not np.isnan(level).all():
            ax.plot(frequency / unit.size, level, label=literal(name))
    ax.set(ylabel="Magnitude (dB)", title="Active reflection")
    if len(ax.lines) <= _MOST_NAMED:
        ax.legend(fontsize=9)
    return ax


def _against_angle(
    result: Result,
    f: ArrayLike | None,
    curves: Callable[[np.ndarray, np.ndarray], np.ndarray],
    ax: Axes | None,
) -> Axes:
    """Where a value cannot be trusted, its curve is dotted."""
    if len(np.unique(angles := result.scan_angles)) < 2:
        raise ModelError("This plot needs a sweep of the beam, such as scan=([0, 60], 0).")
    lo, hi = result.band
    frequency = lo + (hi - lo) * np.array([0.25, 0.5, 0.75]) if f is None else np.ravel(f)
    theta = np.linspace(angles.min(), angles.max(), _ANGLES)
    values, doubtful = curves(frequency, theta), result._doubtful(frequency, theta)
    ax = axes_for(ax)
    for one, curve, unsure in zip(frequency, values, doubtful, strict=True):
        (line,) = ax.plot(theta, np.where(unsure, np.nan, curve), label=hertz(float(f"{one:.4g}")))
        if unsure.any():
            ax.plot(theta, curve, ":", color=line.get_color())
    assert result.layout.scan is not None
    ax.set(xlabel=f"Scan angle θ (°), at φ = {result.layout.scan.phi:g}°", xlim=theta[[0, -1]])
    ax.grid(alpha=0.3)
    return ax
