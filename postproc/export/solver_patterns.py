"""Far fields as sources for other field solvers: CST's .ffs and HFSS's .ffd."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fdtd.files.atomic import replacing
from fdtd.postproc.export.sphere_samples import SphereSamples, by_frequency, check_path
from fdtd.postproc.far_field.pattern import Pattern

# Readers find their place by these comments, some down to the space at the end.
_FFS_HEAD = (
    "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
    "// #Frequencies\n{}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
    "// Radiated/Accepted/Stimulated Power , Frequency \n"
)
_FFS_BLOCK = (
    "\n// >> Total #phi samples, total #theta samples\n{} {}\n\n"
    "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
)
_FFS_UNKNOWN = -1.0


def write_ffs(
    patterns: Pattern | Sequence[Pattern],
    path: str | os.PathLike[str],
    *,
    step: float | None = None,
    origin: ArrayLike = (0, 0, 0),
) -> Path:
    """A CST far-field source of version 3.0, with the radiated, accepted and incident powers.

    Args:
        patterns: one for each frequency.
        step: degrees between the samples; by default 5, or less if the pattern needs it.
        origin: the point of the model, in metres, to which the phases refer.
    """
    patterns = by_frequency(patterns)
    grid = SphereSamples(patterns, step, origin)
    check_path(path, ".ffs")
    angles = np.stack(np.meshgrid(grid.phi, grid.theta, indexing="ij"), axis=-1)
    with replacing(path) as file:
        file.write(_FFS_HEAD.format(len(patterns)).encode())
        for pattern in patterns:
            values = (*_powers(pattern), pattern.frequency)
            file.write("".join(f"{value:.9e}\n" for value in values).encode() + b"\n")
        for pattern in patterns:
            file.write(_FFS_BLOCK.format(len(grid.phi), len(grid.theta)).encode())
            rows = np.concatenate([angles, grid.of(pattern).swapaxes(0, 1)], axis=-1)
            np.savetxt(file, rows.reshape(-1, 6), "%9.5f %9.5f % .7e % .7e % .7e % .7e")
    return Path(path)


def _powers(pattern: Pattern) -> tuple[float, ...]:
    """Radiated, accepted and stimulated watts."""
    if pattern.incident_field is not None:
        return (_FFS_UNKNOWN,) * 3
    accepted = pattern.radiated_power if pattern.accepted_power is None else pattern.accepted_power
    return pattern.radiated_power, accepted, pattern.incident_power or accepted


def write_ffd(
    patterns: Pattern | Sequence[Pattern],
    path: str | os.PathLike[str],
    *,
    step: float | None = None,
    origin: ArrayLike = (0, 0, 0),
) -> Path:
    """An HFSS far-field file. It states no power, so an antenna's is for 1 W incident.

    The arguments are those of `write_ffs`.
    """
    patterns = by_frequency(patterns)
    grid = SphereSamples(patterns, step, origin)
    check_path(path, ".ffd")
    with replacing(path) as file:
        head = f"0 180 {len(grid.theta)}\n0 360 {len(grid.phi)}\nFrequencies {len(patterns)}\n"
        file.write(head.encode())
        for pattern in patterns:
            file.write(f"Frequency {pattern.frequency:.12e}\n".encode())
            watts = _powers(pattern)[2]
            rows = grid.of(pattern).reshape(-1, 4) / np.sqrt(watts if watts > 0 else 1)
            np.savetxt(file, rows, "%.7e")
    return Path(path)
