"""What the ports saw, against frequency and against delay."""

from __future__ import annotations

from collections.abc import Sequence
from operator import methodcaller
from typing import TYPE_CHECKING

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import first_port, sweep, without_accuracy_warnings
from fdtd.postproc.display.units import Unit, unit_for
from fdtd.postproc.measured import read_measured
from fdtd.postproc.measured.touchstone import comparable
from fdtd.postproc.plots.style import (
    MEASURED,
    LineStyle,
    axes_for,
    check_range,
    decibel_band,
    decibels,
    error_band,
    frequency_axis,
    literal,
)
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.record.terminals import LumpedTerminal
from fdtd.postproc.record.waves import input_impedance
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

    from fdtd.postproc.measured.files import Measured

_MOST_CURVES = 10
_LOWEST_DB = -80


@without_accuracy_warnings()
def s_parameters(
    result: Result,
    entries: Sequence[tuple[Port, Port]] | None = None,
    *,
    phase: bool = False,
    measured: Measured | None = None,
    ax: Axes | None = None,
) -> Axes:
    """|S| in decibels, or its phase, for `entries` of (to port, from port).

    By default these are all that are known, or of many ports the first excited column. Labels
    count from 1, as instruments do: S21 is the entry (1, 0).
    """
    frequency = sweep(result)
    s, chosen = result.s(frequency), _entries(result, entries)
    if entries is None:
        chosen = [(row, column) for row, column in chosen if s[:, row, column].any()]
    overlays = [(n.name, *comparable(n, result)) for n in read_measured(measured).networks]
    ax, error = axes_for(ax), result.mesh_error(frequency)
    unit = frequency_axis(ax, frequency)

    def shown(values: np.ndarray) -> np.ndarray:
        return np.where(values != 0, np.angle(values, True), np.nan) if phase else decibels(values)

    for row, column in chosen:
        name = entry_name(row, column)
        # Dashed, so that a curve that equals an earlier one by symmetry leaves it visible.
        style = "-" if column == chosen[0][1] else "--"
        (line,) = ax.plot(frequency / unit.size, shown(s[:, row, column]), style, label=name)
        size, bar = abs(s[:, row, column]), error[:, row, column]
        if phase:
            turn = np.degrees(np.arcsin(np.minimum(bar / np.maximum(size, 1e-30), 1)))
            error_band(ax, line, shown(s[:, row, column]) - turn, shown(s[:, row, column]) + turn)
        else:
            decibel_band(ax, line, size, bar)
        for source, f, values in overlays:
            if max(row, column) < values.shape[1]:
                ax.plot(
                    f / unit.size,
                    shown(values[:, row, column]),
                    label=measured_label(name, source),
                    **measured_style(len(f), line if len(overlays) == 1 < len(chosen) else None),
                )
    if phase:
        ax.set(ylabel="Phase of S (°)", ylim=(-185, 185), yticks=range(-180, 181, 90))
    else:
        bottom, top = ax.get_ylim()
        ax.set(ylabel="|S| (dB)", ylim=(min(max(bottom, _LOWEST_DB), top - 1), max(top, 0)))
    _shade_doubtful(ax, result, frequency, unit)
    ax.set_title("S-parameters")
    ax.legend(ncols=1 + len(ax.lines) // 6, fontsize=9)
    return ax


@without_accuracy_warnings()
def impedance(
    result: Result,
    port: Port | None = None,
    *,
    measured: Measured | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Resistance and reactance of a port, or of an imposed current when no port was excited."""
    port = first_port(result) if port is None else port
    frequency = sweep(result)
    z, error = result.impedance(frequency, port), result.impedance_error(frequency, port)
    overlays = [(n.name, *comparable(n, result)) for n in read_measured(measured).networks]
    title, row = "Input impedance", 0
    if result.excited_ports:
        row = result._phasors.row(port)
        z = np.where(result.layout.terminals[row].propagating(frequency), z, np.nan + 1j * np.nan)
        title += f" of {literal(result.port_names[row])}"
    ax = axes_for(ax)
    unit = frequency_axis(ax, frequency)
    ax.axhline(0, color="0.5", linewidth=0.8)
    for name, part in ("Resistance", np.real), ("Reactance", np.imag):
        (line,) = ax.plot(frequency / unit.size, part(z), label=name)
        error_band(ax, line, part(z) - error, part(z) + error)
        for source, f, s in overlays:
            if row < s.shape[1]:
                with np.errstate(divide="ignore", invalid="ignore"):
                    values = input_impedance(s[:, row, row], result.port_impedance(f, row))
                label = measured_label(name, source)
                ax.plot(f / unit.size, part(values), label=label, **measured_style(len(f), line))
    # A pole, as at a guide's cutoff, would flatten all the rest.
    reach = 6 * np.nanpercentile(abs(z), 90)
    ax.set_ylim(*np.clip(ax.get_ylim(), -reach, reach))
    _shade_doubtful(ax, result, frequency, unit)
    ax.set(ylabel="Impedance (Ω)", title=title)
    ax.legend(fontsize=9)
    return ax


@without_accuracy_warnings()
def impulse_response(
    result: Result,
    to_port: Port = 1,
    from_port: Port = 0,
    *,
    range_db: float = 60,
    ax: Axes | None = None,
) -> Axes:
    """The envelope of the response against delay, with its mean delay and RMS spread."""
    check_range(range_db)
    response = result.impulse_response(to_port, from_port)
    name = entry_name(result._phasors.row(to_port), result._phasors.row(from_port))
    if not response.amplitude.any():
        raise ModelError(f"{name} is zero over the whole band, and has no impulse response.")
    level = decibels(response.amplitude)
    top = np.nanmax(level)
    half = len(level) // 2  # the rest wraps round towards the start
    last = np.flatnonzero(level[:half] > top - range_db).max(initial=1)
    end = min(1.2 * response.time[last] - 0.2 * response.time[0], response.time[half])
    unit, ax = unit_for(end, "s"), axes_for(ax)
    mean, width = response.mean_delay() / unit.size, response.delay_spread() / unit.size
    label = f"{name}: mean delay {mean:.3g} {unit.name}, RMS spread {width:.3g} {unit.name}"
    ax.plot(response.time / unit.size, level, label=label)
    ax.set(xlabel=f"Delay ({unit.name})", ylabel="Envelope (dB)", title="Impulse response")
    ax.set(xlim=(response.time[0] / unit.size, end / unit.size), ylim=(top - range_db, top + 9))
    ax.grid(alpha=0.3)
    ax.legend(loc="upper right", fontsize=9)
    return ax


@without_accuracy_warnings()
def unit_cell(result: Result, *, ax: Axes | None = None) -> Axes:
    """The co-polar reflection and transmission of a plane wave by a periodic surface."""
    frequency = sweep(result)
    curves = {"Reflection": result.reflection(frequency)}
    if getattr(result.layout.plane_wave, "transmission_signals", None) is not None:
        curves["Transmission"] = result.transmission(frequency)
    ax = axes_for(ax)
    unit = frequency_axis(ax, frequency)
    for name, values in curves.items():
        (line,) = ax.plot(
            frequency / unit.size, np.maximum(decibels(values), _LOWEST_DB), label=name
        )
        bar = result.error_of(methodcaller(name.lower(), frequency))
        decibel_band(ax, line, abs(values), bar)
    _shade_doubtful(ax, result, frequency, unit)
    ax.set(ylabel="Magnitude (dB)", title="Plane wave on the unit cell")
    ax.legend(fontsize=9)
    return ax


def entry_name(row: int, column: int) -> str:
    return f"S{row + 1}{',' * (max(row, column) > 8)}{column + 1}"


def measured_label(name: str, source: str | None) -> str:
    return f"{name}, measured" + (f" ({literal(source)})" if source else "")


def measured_style(points: int, like: Line2D | None = None) -> LineStyle:
    color: LineStyle = {"color": like.get_color()} if like else {}
    return MEASURED | {"markevery": max(1, points // 50)} | color


def _entries(result: Result, given: Sequence[tuple[Port, Port]] | None) -> list[tuple[int, int]]:
    phasors, rows = result._phasors, range(len(result.port_names))
    if given is None:
        columns = result.excited_ports or (phasors.excited_row(0),)
        probes = [row for row in rows if isinstance(result.layout.terminals[row], LumpedTerminal)]
        if result._data.network and len(probes) > 1 and set(columns) <= set(probes):
            rows, columns = range(len(probes)), columns[:1]  # the modes have a plot of their own
        if len(rows) * len(columns) > _MOST_CURVES:
            columns = columns[:1]
        return [(row, column) for column in columns for row in rows][:_MOST_CURVES]
    if not given or not all(isinstance(e, tuple | list) and len(e) == 2 for e in given):
        raise ModelError(f"entries must be a list of (to port, from port), not {given!r}.")
    return [(phasors.row(row), phasors.excited_row(column)) for row, column in given]


def _shade_doubtful(ax: Axes, result: Result, frequency: np.ndarray, unit: Unit) -> None:
    doubtful = result.convergence_error(frequency) > result.info.tolerance
    if doubtful.any():
        ax.fill_between(
            frequency / unit.size,
            0,
            1,
            doubtful.tolist(),
            color="0.5",
            alpha=0.15,
            transform=ax.get_xaxis_transform(),
            label="not converged",
            linewidth=0,
        )
