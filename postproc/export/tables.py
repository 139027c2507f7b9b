"""Patterns as CSV."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fdtd.files.atomic import check_writable
from fdtd.files.spreadsheet import write_sheet
from fdtd.postproc.export.sphere_samples import listed, steps_in_half_turn
from fdtd.postproc.far_field import polarization
from fdtd.postproc.far_field.levels import QUANTITIES, level_db, quantities_of
from fdtd.postproc.far_field.pattern import Pattern

_FLOOR_DB = -300.0  # for no field at all: spreadsheets read -inf as text
_LINEAR_DB = 100.0  # likewise, for the axial ratio


def pattern_columns(pattern: Pattern, theta: np.ndarray, phi: np.ndarray) -> dict[str, np.ndarray]:
    """(directions,) columns, named with their units, for (directions,) θ and φ in degrees."""
    e_theta, e_phi = pattern.field(theta, phi)
    columns = {"theta_deg": theta, "phi_deg": phi}
    squared = abs(e_theta) ** 2 + abs(e_phi) ** 2
    strongest = squared.argmax()
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = 10 * np.log10(squared / squared[strongest])
        ratio = 20 * np.log10(polarization.axial_ratio(e_theta, e_phi))
    for quantity in quantities_of(pattern):  # these differ by constants, and fields are costly
        level = relative + level_db(pattern, quantity, theta[strongest], phi[strongest])
        columns[f"{quantity}_{QUANTITIES[quantity][1].lower()}"] = np.fmax(level, _FLOOR_DB)
    columns["axial_ratio_db"] = np.fmin(ratio, _LINEAR_DB)
    for name, field in ("e_theta", e_theta), ("e_phi", e_phi):
        columns |= {f"{name}_real_v": field.real, f"{name}_imag_v": field.imag}
    return columns


def write_pattern_csv(
    patterns: Pattern | Sequence[Pattern], path: str | os.PathLike[str], *, step: float = 5
) -> Path:
    """A row for each frequency, φ and θ, every `step` degrees. The fields are r E exp(+jkr)."""
    patterns, count = listed(patterns), steps_in_half_turn(step)
    check_writable(path)
    theta, phi = np.meshgrid(np.arange(count + 1) * step, np.arange(2 * count) * step)
    tables = [pattern_columns(pattern, theta.ravel(), phi.ravel()) for pattern in patterns]
    names = list(dict.fromkeys(name for table in tables for name in table))

    def rows() -> Iterator[list[str]]:
        for pattern, table in zip(patterns, tables, strict=True):
            cells = (
                [f"{value:.7g}" for value in table[name].tolist()]
                if name in table
                else [""] * theta.size
                for name in names
            )
            yield from ([f"{pattern.frequency:.12g}", *row] for row in zip(*cells, strict=True))

    write_sheet(path, ["frequency_hz", *names], rows())
    return Path(path)
