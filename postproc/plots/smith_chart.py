"""The Smith chart."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fdtd.postproc.display.selection import (
    above_cutoff,
    first_port,
    sweep,
    without_accuracy_warnings,
)
from fdtd.postproc.display.units import ohms, unit_for, with_unit
from fdtd.postproc.measured import read_measured
from fdtd.postproc.measured.touchstone import comparable
from fdtd.postproc.plots.ports import entry_name, measured_label, measured_style
from fdtd.postproc.plots.style import axes_for, decibels, readouts_of
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.record.waves import input_impedance
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fdtd.postproc.measured.files import Measured

_GRID = (0.2, 0.5, 1, 2, 5)


@without_accuracy_warnings()
def smith(
    result: Result,
    port: Port | None = None,
    *,
    measured: Measured | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A port's reflection, with the ends of the band and the best match marked."""
    row = result._phasors.excited_row(first_port(result) if port is None else port)
    frequency = above_cutoff(result, sweep(result), row)
    s, name = result.s(frequency)[:, row, row], entry_name(row, row)
    overlays = [(n.name, *comparable(n, result)) for n in read_measured(measured).networks]
    ax = axes_for(ax)
    if not ax.has_data():
        _draw_grid(ax)
    (line,) = ax.plot(s.real, s.imag, label=name)
    readouts_of(line).update(_readings(result, row, frequency, s))
    best = int(abs(s).argmin())
    for index, marker in {best: "*", 0: "o", len(s) - 1: "s"}.items():
        z = ohms(result.impedance(frequency[index], row))
        label = f"{with_unit(frequency[index], 'Hz')}\n{z}"
        size = 11 if marker == "*" else 6
        ax.plot(s[index].real, s[index].imag, marker, c=line.get_color(), ms=size, label=label)
    for source, f, values in overlays:
        if row < values.shape[1]:
            trace, label = values[:, row, row], measured_label(name, source).replace(" (", "\n(")
            (line,) = ax.plot(trace.real, trace.imag, label=label, **measured_style(len(trace)))
            readouts_of(line).update(_readings(result, row, f, trace))
    low, high = result.port_impedance(frequency[[0, -1]], row)
    reference = ohms(low) if np.isclose(low, high, rtol=1e-3) else "the mode's impedance"
    ax.set_title(f"Smith chart, referred to {reference}")
    ax.legend(
        loc="center left", bbox_to_anchor=(0.72, 0.5), frameon=False, fontsize=9, labelspacing=1
    )
    return ax


def _readings(result: Result, row: int, f: np.ndarray, s: np.ndarray) -> dict[str, np.ndarray]:
    unit = unit_for(f, "Hz")
    with np.errstate(divide="ignore", invalid="ignore"):
        z = input_impedance(s, result.port_impedance(f, row))
    return {
        f"f ({unit.name})": f / unit.size,
        "R (Ω)": z.real,
        "X (Ω)": z.imag,
        "|S| (dB)": decibels(s),
    }


def _draw_grid(ax: Axes) -> None:
    endless = np.tan(np.linspace(0, np.pi / 2, 200))
    text = partial(ax.text, fontsize=7.5, color="0.35", ha="center")

    def draw(impedances: list[np.ndarray], color: str) -> None:
        """As one line with gaps, and its mirror image."""
        upper = np.concatenate([np.append((z - 1) / (z + 1), np.nan) for z in impedances])
        both = np.append(upper, upper.conj())
        ax.plot(both.real, both.imag, color=color, linewidth=0.7, zorder=1)

    circles = [z for value in _GRID for z in (value + 1j * endless, endless + 1j * value)]
    draw([endless + 0j, *circles], "0.82")
    for value in _GRID:
        text((value - 1) / (value + 1) - 0.04, 0.01, f"{value:g}", va="bottom")
        rim = 1.09 * (1j * value - 1) / (1j * value + 1)
        text(rim.real, rim.imag, f"+j{value:g}", va="center")
        text(rim.real, -rim.imag, f"−j{value:g}", va="center")
    draw([1j * endless], "0.3")
    ax.set(xlim=(-1.17, 2.05), ylim=(-1.15, 1.15), aspect="equal")
    ax.set_axis_off()
