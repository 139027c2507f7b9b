"""Patterns on an even grid of θ and φ, as other programs take them."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.files.atomic import check_writable
from fdtd.postproc.far_field import sphere
from fdtd.postproc.far_field.arguments import real_array, real_number
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.record.phasors import warn

_FINEST_STEP = 0.1
_USUAL_STEPS = (5, 3, 2, 1, 0.5)
# Radians by which the phase of the outermost source turns between two samples. Linear
# interpolation then errs by 3% and by 12% of that source's field.
_USUAL_TURN, _MOST_TURN = 0.5, 1.0


def listed(patterns: Pattern | Sequence[Pattern]) -> list[Pattern]:
    found = list(patterns) if isinstance(patterns, Sequence) else [patterns]
    if not found or not all(isinstance(pattern, Pattern) for pattern in found):
        raise ModelError("Give a Pattern or a list of them, such as result.far_field(f).")
    return found


def by_frequency(patterns: Pattern | Sequence[Pattern]) -> list[Pattern]:
    found = sorted(listed(patterns), key=lambda pattern: pattern.frequency)
    if len({pattern.frequency for pattern in found}) < len(found):
        raise ModelError("The file holds one pattern a frequency. Give each port its own file.")
    return found


def steps_in_half_turn(step: float) -> int:
    step = real_number("step", step)
    if not _FINEST_STEP <= step <= 180 or abs(180 / step - round(180 / step)) > 1e-9:
        raise ModelError(f"step must divide 180 degrees, and be {_FINEST_STEP} or more: {step:g}.")
    return round(180 / step)


def check_path(path: str | os.PathLike[str], *suffixes: str) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise ModelError(f"The name of this file must end in {' or '.join(suffixes)}: {path}")
    check_writable(path)


class SphereSamples:
    """θ runs from 0 to 180 and φ from 0 to 360, ends included. Phases refer to `origin`."""

    def __init__(self, patterns: list[Pattern], step: float | None, origin: ArrayLike) -> None:
        self._origin = real_array("origin", origin)
        if self._origin.shape != (3,):
            raise ModelError(f"origin must be a point (x, y, z) in metres, not {origin!r}.")
        turn = max(self._turn_in_a_degree(pattern) for pattern in patterns)
        if step is None:
            step = next((s for s in _USUAL_STEPS if s * turn <= _USUAL_TURN), _USUAL_STEPS[-1])
        count = steps_in_half_turn(step)
        if step * turn > _MOST_TURN:
            warn(
                f"Samples {step:g}° apart may be too few to interpolate this pattern. Give a step "
                f"under {_MOST_TURN / turn:.2g}°, or an origin nearer to the antenna."
            )
        self.theta, self.phi = np.linspace(0, 180, count + 1), np.linspace(0, 360, 2 * count + 1)

    def _turn_in_a_degree(self, pattern: Pattern) -> float:
        reach = pattern.radius + float(np.linalg.norm(pattern.center - self._origin))
        return float(np.radians(2 * np.pi * reach / pattern.wavelength))

    def of(self, pattern: Pattern) -> np.ndarray:
        """(θ, φ, 4) volts: the real and imaginary parts of the θ and of the φ component."""
        theta, phi = self.theta[:, None], self.phi[:-1]
        ahead = sphere.unit_vectors(theta, phi)[0] @ self._origin / pattern.wavelength
        field = np.stack(pattern.field(theta, phi), -1) * np.exp(-2j * np.pi * ahead)[..., None]
        return np.concatenate([field, field[:, :1]], axis=1).view(float) + 0.0  # no -0
