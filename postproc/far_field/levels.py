"""The quantities in decibels as which a pattern can be shown."""

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import ETA0
from fdtd.errors import ModelError
from fdtd.postproc.array_types import FloatArray
from fdtd.postproc.far_field.pattern import Pattern

_RIPPLE_DB = 0.1
QUANTITIES = {
    "directivity": ("Directivity", "dBi"),
    "gain": ("Gain", "dBi"),
    "realized_gain": ("Realized gain", "dBi"),
    "rcs": ("Radar cross-section", "dBsm"),
}
_ON_AXIS = 15.0  # degrees from a pole


def quantities_of(pattern: Pattern) -> list[str]:
    """Those that the pattern knows of itself."""
    if pattern.incident_field is not None:
        return ["rcs"]
    known = {"gain": pattern.accepted_power, "realized_gain": pattern.incident_power}
    return ["directivity", *(name for name, power in known.items() if power and power > 0)]


def chosen_quantity(pattern: Pattern, quantity: str | None) -> str:
    if quantity is None:
        known = quantities_of(pattern)
        return "gain" if "gain" in known else known[0]
    if quantity not in QUANTITIES:
        raise ModelError(f"quantity must be one of {tuple(QUANTITIES)}, not {quantity!r}.")
    return quantity


def level_db(
    pattern: Pattern,
    quantity: str,
    theta: ArrayLike,
    phi: ArrayLike,
    polarization: str | None = None,
) -> FloatArray:
    """One of QUANTITIES, in its unit, in the shape to which θ and φ in degrees broadcast."""
    if quantity != "rcs":
        return getattr(pattern, f"{quantity}_dbi")(theta, phi, polarization)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(pattern.rcs(theta, phi, polarization))


def decibels_over_intensity(pattern: Pattern, quantity: str) -> float:
    """What turns 10 log of the intensity into `level_db`, found without evaluating the field."""
    if quantity == "rcs":
        reference = (pattern.incident_field or 0) ** 2 / (2 * ETA0)
    elif quantity == "directivity":
        reference = pattern._total_power
    else:
        power = "accepted_power" if quantity == "gain" else "incident_power"
        reference = pattern._reference_power(power, QUANTITIES[quantity][0].lower())
    return float(10 * np.log10(4 * np.pi / reference))


def beam_is_on_axis(pattern: Pattern) -> bool:
    return abs(pattern.peak().theta - 90) > 90 - _ON_AXIS


def principal_planes(pattern: Pattern) -> tuple[float, ...]:
    """The values of φ of the cuts that show the beam."""
    if beam_is_on_axis(pattern):
        return 0.0, 90.0
    # All round an upright antenna, only the grid's ripple decides where the peak is.
    theta, phi, peak = pattern.peak()
    plain = (
        each for each in (0.0, 90.0) if pattern.directivity_dbi(theta, each) > peak - _RIPPLE_DB
    )
    return (next(plain, round(phi) % 180.0),)


def direction_grid(pattern: Pattern, most_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """θ and φ, ends included, as finely as the lobes need but with at most so many steps of θ.

    Both are flat, in degrees.
    """
    lobes = 4 * pattern.radius / pattern.wavelength
    rows = min(most_rows, 12 * max(4, int(np.ceil(lobes / 2))))
    return np.linspace(0, 180, rows + 1), np.linspace(0, 360, 2 * rows + 1)
