"""The numbers that an engineer looks for first."""

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import (
    ShownResult,
    above_cutoff,
    backscatter_direction,
    sweep,
    without_accuracy_warnings,
)
from fdtd.postproc.display.units import ohms, with_unit
from fdtd.postproc.far_field.levels import (
    QUANTITIES,
    beam_is_on_axis,
    level_db,
    principal_planes,
    quantities_of,
)
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.ports import matching
from fdtd.postproc.report.markup import Facts
from fdtd.postproc.result import Result

_MOST_PORTS, _MOST_LISTED = 4, 6
_CIRCULAR_DB, _LINEAR_DB = 3, 20
_NO_BACK_LOBE_DB = 100


@without_accuracy_warnings()
def key_figures(shown_result: ShownResult) -> Facts:
    result, rows = shown_result.result, []
    if len(result.scan_angles) > 1:
        rows.append(("Scan angle", f"θ = {result.scan_angles[0]:g}°, the first of the scan"))
    if result.layout.weights is not None:
        rows += _of_weights(result)
    for row in result.excited_ports[:_MOST_PORTS]:
        rows += _of_port(result, row)
    if not result.excited_ports:
        rows += _of_sources(result)
    if (pattern := shown_result.main_pattern) is not None:
        rows += (
            _of_scatterer(result, pattern)
            if pattern.incident_field
            else _of_antenna(shown_result, pattern)
        )
    return rows


def _of_port(result: Result, row: int) -> Facts:
    frequency = above_cutoff(result, sweep(result), row)
    if len(frequency) < 2:
        return []
    reflection = result.s(frequency)[:, row, row]
    best = int(abs(reflection).argmin())
    neighbours = frequency[max(best - 1, 0) : best + 2]
    around = np.linspace(neighbours[0], neighbours[-1], 41)
    column = result.s(around)[:, :, row]
    best = int(abs(column[:, row]).argmin())
    with np.errstate(divide="ignore"):
        levels = 20 * np.log10(abs(column[best]))
    at, vswr = with_unit(around[best], "Hz"), matching.vswr(column[best, row])
    bands = [
        f"{with_unit([band.low, band.high], 'Hz', between=' to ')} "
        f"({'at least ' * band.truncated}{band.fractional:.1%})"
        for band in matching.matched_bands(frequency, reflection)
    ]
    of = f", {result.port_names[row]}" if len(levels) > 1 else ""
    detuning = result._mesh_errors.detuning if result._mesh_errors else np.nan
    impedance, error = (
        result.impedance(around[best], row),
        result.impedance_error(around[best], row),
    )
    rows = [
        (
            f"Best match{of}",
            f"{levels[row]:.1f} dB at {at}{_bar(detuning, '.2%')}, VSWR {vswr:.3g}",
        ),
        ("Impedance there", ohms(impedance) + _bar(error, ".2g", " Ω")),
        ("Under −10 dB", _listed(bands) or "nowhere"),
    ]
    levels[row] = -np.inf
    if np.isfinite(levels.max()):
        strongest = f"{levels.max():.2f} dB to {result.port_names[levels.argmax()]}"
        rows.append(("Strongest path", f"{strongest} at {at}"))
    return rows


def _of_weights(result: Result) -> Facts:
    middle = float(np.mean(result.band))
    reflection = np.nan_to_num(abs(result.active_reflection(middle)))
    if not reflection.any():  # below the guides' cutoff
        return []
    row = int(reflection.argmax())
    where = f"at {result.port_names[row]} and {with_unit(middle, 'Hz')}"
    return [
        ("Worst active reflection", f"{20 * np.log10(reflection[row]):.1f} dB, {where}"),
        ("Active impedance there", ohms(result.active_impedance(middle)[row])),
    ]


def _of_sources(result: Result) -> Facts:
    layout, middle, rows = result.layout, np.mean(result.band), []
    for number, source in enumerate(layout.sources[:_MOST_PORTS]):
        if source.current is not None:
            value = f"{ohms(result.source_impedance(middle, number))} at {with_unit(middle, 'Hz')}"
            rows.append((f"Impedance, {source.name}", value))
    if layout.probes and not layout.open and result.converged:
        each = zip(result.resonances(), result.resonance_errors(), strict=True)
        found = [with_unit(f, "Hz", 5) + _bar(error / f, ".2%") for f, error in each]
        rows.append(("Resonances", _listed(found) or "none in the band"))
    return rows


def _of_scatterer(result: Result, pattern: Pattern) -> Facts:
    at = with_unit(pattern.frequency, "Hz")
    ways = {"Monostatic": backscatter_direction(result), "Peak bistatic": pattern.peak()[:2]}
    return [
        (f"{name} RCS at {at}", f"{level_db(pattern, 'rcs', *way):.2f} dBsm, {_towards(*way)}")
        for name, way in ways.items()
    ]


def _of_antenna(shown_result: ShownResult, pattern: Pattern) -> Facts:
    theta, phi, _ = pattern.peak()
    rows = [(f"Peak at {with_unit(pattern.frequency, 'Hz')}", _towards(theta, phi))]
    errors = shown_result.result._mesh_errors
    coarser = shown_result.coarser_pattern(pattern.frequency)
    for quantity in (known := quantities_of(pattern)):
        level, bar = level_db(pattern, quantity, theta, phi), np.nan
        if errors and coarser and quantity in quantities_of(coarser):
            bar = float(errors.of_levels(level, level_db(coarser, quantity, theta, phi)))
        rows.append((QUANTITIES[quantity][0], f"{level:.2f}{_bar(bar, '.2f')} dBi"))
    if "gain" in known:
        bar = np.nan
        if errors and coarser and "gain" in quantities_of(coarser):
            bar = errors.of_efficiencies(pattern.efficiency, coarser.efficiency)
        rows.append(("Radiation efficiency", f"{pattern.efficiency:.1%}{_bar(bar, '.1%')}"))
    planes = principal_planes(pattern)
    cuts: dict[str, tuple[float | None, float | None]] = {
        f"φ = {plane:g}°": (plane, None) for plane in planes
    }
    if not beam_is_on_axis(pattern):
        cuts[f"θ = {round(theta)}°"] = None, round(theta)
    widths = []
    for name, (plane, cone) in cuts.items():
        try:
            width = pattern.half_power_beamwidth(phi=plane, theta=cone)
        except ModelError:  # the plane is a null of the pattern
            continue
        widths.append(f"{'all round' if width >= 360 else f'{width:.1f}°'} in {name}")
    rows.append(("Half-power beamwidth", ", ".join(widths)))
    if 0.05 < (ratio := pattern.front_to_back_db()) < _NO_BACK_LOBE_DB:
        rows.append(("Front to back", f"{ratio:.1f} dB"))
    return [*rows, ("Polarization", _polarization(pattern, theta, phi))]


def _polarization(pattern: Pattern, theta: float, phi: float) -> str:
    ratio = pattern.axial_ratio_db(theta, phi)
    if ratio > _LINEAR_DB:
        return "linear"
    right, left = pattern.circular(theta, phi)
    hand = "right" if abs(right) > abs(left) else "left"
    shape = "circular" if ratio <= _CIRCULAR_DB else "elliptical"
    return f"{hand}-hand {shape}, axial ratio {ratio:.2f} dB"


def _bar(error: float | np.ndarray, form: str, unit: str = "") -> str:
    """The error of the mesh, if it is known."""
    return f" ± {error:{form}}{unit}" if np.isfinite(error) else ""


def _towards(theta: float, phi: float) -> str:
    return f"θ = {theta:.1f}°, φ = {round(phi, 1) % 360:.1f}°"


def _listed(items: list[str]) -> str:
    return ", ".join(items[:_MOST_LISTED]) + ", …" * (len(items) > _MOST_LISTED)
