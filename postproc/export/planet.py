"""MSI Planet files, for radio planning. `measured/planet.py` reads them."""

import os
from pathlib import Path

import numpy as np

from fdtd.errors import ModelError
from fdtd.files.atomic import write_file
from fdtd.model.description import Point, unit_vector
from fdtd.postproc.export.sphere_samples import check_path
from fdtd.postproc.far_field import sphere
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.measured.cuts import DIPOLE_DBI
from fdtd.postproc.record.phasors import warn

_DEGREES = np.arange(360)
_DEEPEST_DB = 99.99
_NOTABLE_DB = 0.5
_STEEPEST_TILT = 75  # degrees; round a narrower cone there is no pattern to speak of


def write_msi(
    pattern: Pattern,
    path: str | os.PathLike[str],
    *,
    forward: Point | str = "+x",
    up: Point | str = "+z",
    realized: bool = False,
) -> Path:
    """An MSI Planet file: the peak gain, and the loss from it round two circles, every degree.

    Args:
        forward: the direction of the model that faces the bearing 0 when it is mounted.
        up: the one that then points to the sky.
        realized: count the loss by mismatch too.
    """
    if not isinstance(pattern, Pattern):
        raise ModelError("An MSI file holds one Pattern, such as result.far_field(f) at one f.")
    axes = _axes(forward, up)
    check_path(path, ".msi", ".pln")
    gain_dbi = pattern.realized_gain_dbi if realized else pattern.gain_dbi

    def gain(bearing: np.ndarray | int, downward: np.ndarray | int) -> np.ndarray:
        x, y, z = (sphere.unit_vectors(90 + downward, -bearing)[0] @ axes).round(14).T
        return gain_dbi(np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)))

    vertical = gain(0, _DEGREES)
    tilt = _tilt(vertical)
    horizontal = gain(_DEGREES, tilt)
    highest, (theta, phi, _) = max(vertical.max(), horizontal.max()), pattern.peak()
    advice = f"The beam points to θ = {theta:.0f}°, φ = {phi:.0f}°: give forward and up to suit."
    if not np.isfinite(highest):
        raise ModelError(f"The antenna radiates nothing round the file's two circles. {advice}")
    if min(vertical.max(), horizontal.max()) < gain_dbi(theta, phi) - _NOTABLE_DB:
        warn(f"The circles of {Path(path).name} do not both pass through the beam. {advice}")
    horizontal, vertical = (np.minimum(highest - g, _DEEPEST_DB) for g in (horizontal, vertical))
    head = {
        "NAME": " ".join(Path(path).stem.split()),
        "MAKE": "fdtd-antenna",
        "FREQUENCY": f"{pattern.frequency / 1e6:.10g}",
        "H_WIDTH": f"{_width(horizontal):.1f}",
        "V_WIDTH": f"{_width(vertical):.1f}",
        "FRONT_TO_BACK": f"{horizontal[180] - horizontal[0]:.2f}",
        "GAIN": f"{highest - DIPOLE_DBI:.2f} dBd",
        "TILT": "ELECTRICAL" if tilt else "MECHANICAL",
        "COMMENT": f"Simulated {'realized ' * realized}gain of both polarisations, "
        f"horizontal pattern at a downtilt of {tilt} degrees",
    }
    lines = [f"{key} {value}" for key, value in head.items()]
    for name, losses in ("HORIZONTAL", horizontal), ("VERTICAL", vertical):
        lines += [f"{name} 360", *(f"{angle} {loss:.2f}" for angle, loss in enumerate(losses))]
    return write_file(path, "".join(f"{line}\r\n" for line in lines).encode())


def _axes(forward: Point | str, up: Point | str) -> np.ndarray:
    """The rows are forward, left and up."""
    ahead, above = np.array(unit_vector(forward, "forward")), np.array(unit_vector(up, "up"))
    if abs(ahead @ above) > 1e-3:
        raise ModelError(f"forward and up must be at right angles, not {forward!r} and {up!r}.")
    return np.array([ahead, np.cross(above, ahead), above])


def _tilt(vertical: np.ndarray) -> int:
    """Degrees below the horizon of the beam in front; 0 if the horizon is nearly as strong."""
    best = max(range(-90, 91), key=lambda angle: vertical[angle])
    tilted = vertical[best] > vertical[0] + _NOTABLE_DB
    return best if tilted and abs(best) <= _STEEPEST_TILT else 0


def _width(losses: np.ndarray) -> float:
    """Degrees between the half-power points on both sides of the least loss."""
    beyond, width = losses - losses.min() - 10 * np.log10(2), 0.0
    if beyond.max() <= 0:
        return 360.0
    for side in (1, -1):
        walk = beyond[(losses.argmin() + side * _DEGREES) % 360]
        n = int(np.argmax(walk > 0))
        width += n - walk[n] / (walk[n] - walk[n - 1])
    return width
