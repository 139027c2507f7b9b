"""The views of a pattern, at any recorded frequency and in any polarisation."""

import numpy as np

from fdtd.conventions import ETA0
from fdtd.postproc.display.selection import ShownResult
from fdtd.postproc.far_field.levels import (
    QUANTITIES,
    chosen_quantity,
    decibels_over_intensity,
    direction_grid,
    principal_planes,
    quantities_of,
)
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.plots.views.packing import (
    View,
    affordable,
    color_scale,
    compact,
    frequency_choice,
)

_MOST_ROWS = 180


def surface_view(shown_result: ShownResult, main: Pattern) -> View:
    theta, phi = direction_grid(shown_result.patterns[-1], _MOST_ROWS)
    own = {"kind": "pattern", "theta": theta, "phi": phi, "colors": color_scale("turbo")}
    return own | _fields(shown_result, main, theta[:, None], phi)


def cuts_view(shown_result: ShownResult, main: Pattern, *, cones: bool, circular: bool) -> View:
    """Pairs of planes of constant φ; or with `cones`, the cone through the peak and the horizon."""
    rows = len(direction_grid(shown_result.patterns[-1], 360)[0]) - 1
    angles = np.linspace(-180, 180, 360 * max(1, rows // 48) + 1)
    choices: dict[tuple[float, ...], None]
    if cones:
        choices = dict.fromkeys([(float(round(main.peak().theta)),), (90.0,)])
    else:
        choices = dict.fromkeys([principal_planes(main), (0.0, 90.0), (45.0, 135.0)])
    fixed = np.array(sorted({each for choice in choices for each in choice}))
    directions = (fixed[:, None], angles) if cones else (angles, fixed[:, None])
    own = {"kind": "cuts", "cones": cones, "circular": circular, "angles": angles, "fixed": fixed}
    return own | {"choices": list(choices)} | _fields(shown_result, main, *directions)


def _fields(shown_result: ShownResult, main: Pattern, theta: np.ndarray, phi: np.ndarray) -> View:
    """For each frequency, Eθ and Eφ as (2, *directions, 2), and the decibels to add to |E|²."""
    patterns = {p.frequency: p for p in shown_result.patterns if p.radiated_power > 0}
    shown = affordable(list(patterns), main.frequency, 4 * np.broadcast(theta, phi).size)
    fields = [
        {
            "components": compact(np.array(patterns[f].field(theta, phi)).view(float)),
            "offsets": _offsets(patterns[f]),
        }
        for f in shown
    ]
    return frequency_choice(shown, main.frequency, len(shown_result.frequencies)) | {
        "fields": fields,
        "quantities": {name: QUANTITIES[name] for name in quantities_of(main)},
        "quantity": chosen_quantity(main, None),
    }


def _offsets(pattern: Pattern) -> dict[str, float]:
    volts = -10 * np.log10(2 * ETA0)
    return {name: volts + decibels_over_intensity(pattern, name) for name in quantities_of(pattern)}
