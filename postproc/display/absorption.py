"""What there is to show of the losses and of the SAR."""

from contextlib import suppress

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.display.selection import above_cutoff, main_frequency, monitors
from fdtd.postproc.fields.losses import PowerLosses
from fdtd.postproc.fields.sar_map import SarMap
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.phasors import Port
from fdtd.postproc.result import Result

MASSES = 0.0, 0.001, 0.01  # kg
_MOST_NAMES = 12


def recorded(result: Result, kind: type[LossLayout | SarLayout], port: Port | None) -> np.ndarray:
    """The flat hertz of that monitor at which the port carries a wave; none without the monitor."""
    found = [above_cutoff(result, each.frequencies, port) for each in monitors(result, kind)]
    return np.concatenate([np.zeros(0), *found])


def shown_frequency(
    result: Result, kind: type[LossLayout | SarLayout], port: Port | None
) -> float | None:
    frequencies = recorded(result, kind, port)
    return main_frequency(result, frequencies, port) if frequencies.size else None


def sar_maps(result: Result, f: float, port: Port | None) -> list[SarMap]:
    """The local SAR, and that over 1 g and 10 g if there is so much tissue."""
    found = [result.sar(f, MASSES[0], port)]
    for mass in MASSES[1:]:
        with suppress(ModelError):
            found.append(result.sar(f, mass, port))
    return found


def largest(watts: dict[str, float]) -> list[tuple[str, float]]:
    """The first few, and the rest as one."""
    rows = list(watts.items())
    if len(rows) <= _MOST_NAMES:
        return rows
    rest = rows[_MOST_NAMES - 1 :]
    return [*rows[: _MOST_NAMES - 1], (f"{len(rest)} others", sum(each for _, each in rest))]


def ways_out(losses: PowerLosses[float]) -> list[tuple[str, float]]:
    """The watts that are not absorbed, so far as they are known."""
    rows = [(f"Out of {name}", watts) for name, watts in largest(losses.ports)]
    if np.isfinite(losses.into_ground):
        radiated = losses.leaving - losses.into_ground
        return [
            *rows,
            ("Radiated", radiated),
            ("The Ground, beyond the domain", losses.into_ground),
        ]
    return rows + [("Leaving the model", losses.leaving)] * bool(abs(losses.leaving) > 0)
