"""Which plots make sense for a result."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypedDict, Unpack

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.display.selection import (
    ShownResult,
    above_cutoff,
    backscatter_direction,
    monitors,
    without_accuracy_warnings,
)
from fdtd.postproc.far_field.levels import beam_is_on_axis, principal_planes, quantities_of
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.measured import MeasuredCut, Measurements
from fdtd.postproc.measured.touchstone import comparable
from fdtd.postproc.plots import absorption, ducts, far_field_sweeps, fields, ports, scan, theory
from fdtd.postproc.plots.currents import surface_currents
from fdtd.postproc.plots.model_view import geometry
from fdtd.postproc.plots.patterns import pattern_3d, polar_pattern
from fdtd.postproc.plots.smith_chart import smith
from fdtd.postproc.plots.style import FIGURE_SIZE
from fdtd.postproc.plots.views.currents import currents_view
from fdtd.postproc.plots.views.far_field import cuts_view, surface_view
from fdtd.postproc.plots.views.field_maps import field_view
from fdtd.postproc.plots.views.flat import flat_view
from fdtd.postproc.plots.views.model import result_view
from fdtd.postproc.plots.views.packing import View
from fdtd.postproc.record import layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from skrf import Network

_CIRCULAR_DB = 10  # an axial ratio under this is worth showing
_MOST_OF_A_KIND = 4


class Chart(NamedTuple):
    """A picture. In the report it stands under the heading `section`, which may be a new one."""

    section: str
    file_name: str
    description: str
    draw: Callable[..., Axes | bytes]  # takes `ax`; bytes are a finished image
    projection: str = "rectilinear"
    view: Callable[[Axes], View | None] = flat_view  # from the drawn axes, what can be explored
    size: tuple[float, float] = FIGURE_SIZE  # inches


class _PolarOptions(TypedDict, total=False):
    """Keywords of `polar_pattern`."""

    phi: Sequence[float] | None
    theta: float | Sequence[float]
    quantity: str | None
    polarization: Sequence[str]
    measured: list[MeasuredCut]


def charts(
    shown_result: ShownResult, comparisons: Iterable[Comparison], measured: Measurements
) -> list[Chart]:
    result = shown_result.result
    for network in measured.networks:
        comparable(network, result)
    found = [
        Chart(
            "Model",
            "geometry.png",
            "The model",
            partial(geometry, result),
            view=lambda _: result_view(result),
        ),
        *_of_ports(shown_result, measured.networks),
        *_of_far_field(shown_result, measured.cuts),
        *_of_monitors(shown_result),
        *(Chart("Fields", *each) for each in absorption.charts(result, shown_result.port)),
    ]
    for number, each in enumerate((c for c in comparisons if np.size(c.x) > 1), 1):
        words = re.sub("[^a-z0-9]+", "_", each.name.lower())[:40].strip("_")
        name = f"comparison_{number}_{words}".strip("_") + ".png"
        found.append(Chart("Comparisons", name, each.name, partial(theory.comparison, each)))
    return found


def _of_ports(shown_result: ShownResult, networks: list[Network]) -> Iterator[Chart]:
    result, port = shown_result.result, shown_result.port

    def chart(plot: Callable[..., Axes], description: str, **options: object) -> Chart:
        return Chart("Ports", f"{plot.__name__}.png", description, partial(plot, result, **options))

    if result.excited_ports:
        yield chart(ports.s_parameters, "S-parameters", measured=networks)
        yield chart(smith, "Smith chart", measured=networks)
        yield chart(ports.impedance, "Input impedance", measured=networks)
        terminals, top = result.layout.terminals, np.array(result.band[1:])
        for row, terminal in enumerate(terminals):
            with without_accuracy_warnings():
                linked = terminal.port != terminals[port].port and result.s(top)[0, row, port]
            if linked:
                yield chart(ports.impulse_response, "Impulse response", to_port=row, from_port=port)
                break
        if (network := result._data.network) and network.runs:
            yield chart(ducts.mode_powers, "Power by mode")
        if (cell := result.layout.scan) and len(np.unique(cell.thetas)) > 1:
            yield chart(scan.scan_reflection, "Reflection against scan angle")
            if {int(c > 0) for c in np.cos(np.radians(cell.thetas))} <= {
                p.side for p in cell.planes
            }:
                yield chart(scan.element_pattern, "Embedded element pattern")
    elif result.layout.weights is not None:
        yield chart(scan.active_reflection, "Active reflection")
    elif result.layout.sources and result.layout.sources[0].current is not None:
        yield chart(ports.impedance, "Impedance of the imposed current")
    if getattr(result.layout.plane_wave, "reflection_signals", None) is not None:
        yield chart(ports.unit_cell, "Reflection and transmission")


def _of_far_field(shown_result: ShownResult, cuts: list[MeasuredCut]) -> Iterator[Chart]:
    pattern = shown_result.main_pattern
    if pattern is None:
        if cuts:
            raise ModelError(
                f"{cuts[0].name} is a pattern, but the result has no far field: add a FarField "
                "monitor and run again."
            )
        return

    def polar(
        name: str, description: str, shown: Pattern, **options: Unpack[_PolarOptions]
    ) -> Chart:
        draw = partial(polar_pattern, shown, **options)
        return Chart("Far field", f"{name}.png", description, draw, "polar")

    peak = pattern.peak()
    circular = pattern.axial_ratio_db(peak.theta, peak.phi) < _CIRCULAR_DB
    hands: _PolarOptions = {"polarization": ("rhcp", "lhcp")} if circular else {}
    cuts_of = partial(cuts_view, shown_result, pattern, circular=circular)
    chart = polar("pattern", "Pattern against θ", pattern, **hands)
    yield chart._replace(view=lambda _: cuts_of(cones=False))
    if not beam_is_on_axis(pattern):
        chart = polar("pattern_azimuth", "Pattern against φ", pattern, theta=round(peak.theta))
        yield chart._replace(view=lambda _: cuts_of(cones=True))
    chart = Chart("Far field", "pattern_3d.png", "3-D pattern", partial(pattern_3d, pattern), "3d")
    yield chart._replace(view=lambda _: surface_view(shown_result, pattern))
    for number, (shown, options) in enumerate(_measured_patterns(shown_result, pattern, cuts), 1):
        yield polar(f"pattern_measured_{number}", "Measured pattern", shown, **options)
    if len(patterns := shown_result.patterns) > 1:
        back = backscatter_direction(shown_result.result) if pattern.incident_field else None
        coarser = [shown_result.coarser_pattern(each.frequency) for each in patterns]
        draw = partial(
            far_field_sweeps.draw_gain, patterns, back, None, shown_result.result, coarser
        )
        name = "rcs" if back else "gain"
        yield Chart("Far field", f"{name}.png", "The far field against frequency", draw)
        if any(each.axial_ratio_db(*each.peak()[:2]) < _CIRCULAR_DB for each in patterns):
            draw = partial(far_field_sweeps.axial_ratio, patterns)
            yield Chart("Far field", "axial_ratio.png", "Axial ratio against frequency", draw)


def _measured_patterns(
    shown_result: ShownResult, main: Pattern, cuts: list[MeasuredCut]
) -> list[tuple[Pattern, _PolarOptions]]:
    """The patterns nearest in frequency to the measured ones, and how to show the same cuts."""
    groups: dict[tuple[Pattern, str], list[MeasuredCut]] = {}
    for cut in cuts:
        pattern = main if cut.frequency is None else shown_result.pattern(cut.frequency)
        groups.setdefault((pattern, cut.along), []).append(cut)
    found: list[tuple[Pattern, _PolarOptions]] = []
    where: _PolarOptions
    for (pattern, along), group in groups.items():
        stated = {cut.fixed for cut in group if cut.fixed is not None}
        if along == "theta":
            planes = sorted({fixed % 180 for fixed in stated})
            usual = [phi for phi in principal_planes(pattern) if phi in planes]
            where = {"phi": (planes if len(planes) < 4 else usual or planes[:2]) or None}
        else:
            target = 90 if beam_is_on_axis(pattern) else round(pattern.peak().theta)
            where = {"theta": [min(stated, key=lambda theta: abs(theta - target), default=target)]}
        known = [cut.quantity for cut in group if cut.quantity in quantities_of(pattern)]
        quantity = "gain" if "gain" in known else next(iter(known), None)
        found.append((pattern, {"measured": group, "quantity": quantity, **where}))
    found.sort(key=lambda each: abs(each[0].frequency - main.frequency))
    return found[: 2 * _MOST_OF_A_KIND]


def _of_monitors(shown_result: ShownResult) -> Iterator[Chart]:
    result = shown_result.result
    kinds: list[tuple[type[layout.MonitorLayout], str, str, Callable[..., Axes | bytes]]] = [
        (layout.FieldLayout, "field{}.png", "Electric field", fields.field_slice),
        (layout.CurrentLayout, "surface_currents{}.png", "Surface current", surface_currents),
        (layout.MovieLayout, "pulse{}.gif", "The pulse", fields.animated_gif),
    ]
    for kind, name, description, plot in kinds:
        for number, monitor in enumerate(monitors(result, kind)[:_MOST_OF_A_KIND]):
            if _has_picture(shown_result, monitor, number):
                file_name = name.format(f"_{number}" * bool(number))
                words = f"{description}: {monitor.name}" if monitor.name else description
                draw = partial(plot, result, monitor=number)
                view = partial(_monitor_view, shown_result, monitor, number)
                yield Chart("Fields", file_name, words, draw, view=view)
    if result.layout.probes and result.steps > result._data.stride and not result._phasors.timeless:
        yield Chart("Fields", "probe.png", "E at a probe", partial(fields.probe_signal, result))


def _monitor_view(
    shown_result: ShownResult, monitor: layout.MonitorLayout, number: int, ax: Axes
) -> View | None:
    if isinstance(monitor, layout.CurrentLayout):
        return currents_view(shown_result, number)
    return field_view(shown_result, number, ax)


def _has_picture(shown_result: ShownResult, monitor: layout.MonitorLayout, number: int) -> bool:
    result, port = shown_result.result, shown_result.port
    if isinstance(monitor, layout.MovieLayout):
        return len(result.frames(number, port).time) > 0
    if isinstance(monitor, layout.CurrentLayout) and not len(monitor.points):
        return False
    return len(above_cutoff(result, monitor.frequencies, port)) > 0
