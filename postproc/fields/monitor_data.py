"""Finding a monitor's phasors, and the forms in which they are handed out."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fdtd.errors import ModelError
from fdtd.postproc.record import layout
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.phasors import ROUNDING, Phasors, hertz, pick

Spectral = (
    layout.FarFieldLayout
    | layout.FluxLayout
    | layout.FieldLayout
    | layout.CurrentLayout
    | LossLayout
    | SarLayout
)
Kind = TypeVar("Kind", bound=layout.MonitorLayout)
SpectralKind = TypeVar("SpectralKind", bound=Spectral)
Watts = TypeVar("Watts")  # a float, or an array shaped like the frequencies

_NAMES = {
    layout.FarFieldLayout: "FarField monitor",
    layout.FluxLayout: "flux monitor",
    layout.FieldLayout: "field monitor",
    layout.CurrentLayout: "surface current monitor",
    layout.MovieLayout: "movie",
    LossLayout: "Losses monitor",
    SarLayout: "SAR monitor",
}


class Fields(NamedTuple):
    """Phasors in V/m and A/m, with x, y and z on the last axis."""

    electric: np.ndarray
    magnetic: np.ndarray


class TimeSignal(NamedTuple):
    """Fields in V/m and A/m as (times, 3), and the pulse that drove them."""

    time: np.ndarray  # (times,) seconds
    electric: np.ndarray
    magnetic: np.ndarray
    pulse: np.ndarray  # (times,) the factor on each source's amplitude


class FieldMap(NamedTuple):
    """Phasors in V/m and A/m, ending in (x, y, z, 3). A plane has one coordinate along an axis."""

    x: np.ndarray  # (nx,) metres
    y: np.ndarray  # (ny,) metres
    z: np.ndarray  # (nz,) metres
    electric: np.ndarray
    magnetic: np.ndarray


class CurrentMap(NamedTuple):
    """The surface current density in A/m, ending in (faces, 3), on little faces of metal."""

    points: np.ndarray  # (faces, 3) their centres, in metres
    normal: np.ndarray  # (faces,) the axis normal to each
    sizes: np.ndarray  # (faces, 3) metres
    density: np.ndarray


class Frames(NamedTuple):
    """E in V/m, as (times, x, y, z, 3)."""

    time: np.ndarray  # (times,) seconds
    x: np.ndarray  # (nx,) metres
    y: np.ndarray  # (ny,) metres
    z: np.ndarray  # (nz,) metres
    electric: np.ndarray


class PowerBalance(NamedTuple, Generic[Watts]):
    """In watts. The remainder is absorbed in the model, or in a lossless one is the error."""

    accepted: Watts
    leaving: Watts
    remainder: Watts


def monitors_of(phasors: Phasors, kind: type[Kind]) -> list[Kind]:
    """Those that the user asked for."""
    monitors = phasors.layout.monitors
    return [m for m in monitors if isinstance(m, kind) and not getattr(m, "balance", False)]


def choose(
    phasors: Phasors, kind: type[Kind], choice: int | str | None, frequency: np.ndarray
) -> Kind:
    """By name or by number among its kind; without a choice, the first that has the frequencies.

    `frequency` is (frequencies,) in hertz.
    """
    monitors = monitors_of(phasors, kind)
    if choice is None:
        choice = next((i for i, m in enumerate(monitors) if has(m, frequency).all()), 0)
    return monitors[pick([monitor.name for monitor in monitors], choice, _NAMES[kind])]


def has(monitor: layout.MonitorLayout, frequency: np.ndarray) -> np.ndarray:
    """Whether the monitor recorded each of (frequencies,) in hertz."""
    recorded = getattr(monitor, "frequencies", np.zeros(0))
    return np.any(abs(frequency[:, None] - recorded) <= 1e3 * ROUNDING * recorded, axis=1)


def channels(
    phasors: Phasors, monitor: Spectral, frequency: float, factors: np.ndarray
) -> np.ndarray:
    """A monitor's (channels,) phasors in SI units, for the runs weighted by (runs,) `factors`."""
    if not has(monitor, np.array([frequency]))[0]:
        nearest = np.sort(monitor.frequencies[np.argsort(abs(monitor.frequencies - frequency))[:6]])
        raise ModelError(
            f"The {_NAMES[type(monitor)]} {monitor.name!r} did not record {hertz(frequency)}; the "
            f"nearest are {', '.join(map(hertz, nearest))}. Add it to the monitor's frequencies "
            "and run again."
        )
    place = phasors.layout.monitors.index(monitor)
    row = abs(monitor.frequencies - frequency).argmin()
    runs = zip(factors, phasors.data.recordings, strict=True)
    return np.asarray(sum(factor * run.monitors[place][row] for factor, run in runs))
