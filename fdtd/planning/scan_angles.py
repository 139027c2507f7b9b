"""The angles at which a unit cell is scanned or lit, and the checks of them that need no mesh."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdtd.boundaries import Boundaries
from fdtd.errors import ModelError
from fdtd.model.description import AXES, number
from fdtd.monitors import Monitor, Movie
from fdtd.postproc.scan.directions import direction_of
from fdtd.sources.plane_wave import PlaneWave
from fdtd.sources.source import Source

Scan = tuple[float | Sequence[float] | np.ndarray, float]
STEEPEST = 85.0  # degrees from broadside
_NONE = 1e-9  # of a direction cosine


class Steering(NamedTuple):
    """As in `ScanLayout`."""

    heading: np.ndarray
    sines: np.ndarray
    wave: PlaneWave | None


def checked_scan(scan: object, label: str) -> Scan:
    """As plain numbers."""
    wanted = f"{label}: scan must be (theta, phi) in degrees, where theta may be a list"
    if isinstance(scan, str) or not np.iterable(scan) or len(pair := tuple(scan)) != 2:
        raise ModelError(f"{wanted}, not {scan!r}.")
    theta, phi = pair[0], number(pair[1], f"{label}: the phi of scan")
    if isinstance(theta, str) or not np.iterable(theta):
        return number(theta, f"{label}: the theta of scan"), phi
    thetas = tuple(number(each, f"{label}: each theta of scan") for each in theta)
    if not thetas:
        raise ModelError(f"{wanted}, but not an empty one.")
    return thetas, phi


def steering(scan: Scan | None, sources: Sequence[Source], faces: Boundaries) -> Steering | None:
    """None if the fields repeat from cell to cell without a phase, and no scan was asked for."""
    periodic = np.array([faces.kind(axis, 0) == "periodic" for axis in range(3)])
    wave = next((source for source in sources if isinstance(source, PlaneWave)), None)
    lit = np.zeros(3) if wave is None else np.array(wave.direction) * periodic
    if scan is None and np.linalg.norm(lit) <= _NONE:
        return None
    if not periodic.any():
        raise ModelError(
            "scan steers an infinite array, which needs periodic faces, such as Boundaries("
            '"periodic", z_min="pec", z_max="cpml"). To steer a finite array, give it weights.'
        )
    along = lit[None]
    if scan is not None:
        beams = direction_of(np.atleast_1d(np.array(scan[0], float)), scan[1])
        _check_walls(beams, faces)
        along = beams * periodic
        if wave is not None and abs(along - lit).max() > 1e-4:
            raise ModelError(
                f"scan and {wave.label} ask for different phases between the periodic faces. Leave "
                "out scan: the wave's direction sets them."
            )
    along = np.where(abs(along) > _NONE, along, 0)
    sizes = np.linalg.norm(along, axis=1)
    heading = along[sizes.argmax()] / sizes.max() if sizes.any() else np.eye(3)[periodic.argmax()]
    sines = along @ heading
    if abs(along - np.outer(sines, heading)).max() > 1e-6:
        raise ModelError(
            "The angles of scan do not lie in one plane through the array's broadside. Run them "
            "one by one, or turn the array so that it faces along z."
        )
    if (steepest := np.degrees(np.arcsin(min(sizes.max(), 1)))) > STEEPEST + 1e-6:
        raise ModelError(
            f"{'scan' if wave is None else wave.label} is {steepest:.4g}° from broadside. Beyond "
            f"{STEEPEST:g}° a wave grazes the periodic plane, and its field never settles."
        )
    return Steering(heading, sines, wave)


def _check_walls(beams: np.ndarray, faces: Boundaries) -> None:
    """Two facing walls repeat the cell too, but never with a phase."""
    kinds = [{faces.kind(axis, side) for side in (0, 1)} for axis in range(3)]
    for axis in range(3):
        walled = kinds[axis] <= {"pec", "pmc"} and any("cpml" in each for each in kinds)
        if walled and abs(beams[:, axis]).max() > _NONE:
            raise ModelError(
                f"scan steers the beam along {AXES[axis]}, where the faces are walls. Make them "
                "periodic."
            )


def check_members(sources: Sequence[Source], monitors: Sequence[Monitor]) -> None:
    """Of a model that is steered."""
    if len(sources) > 1 and any(isinstance(source, PlaneWave) for source in sources):
        raise ModelError(
            "In a scanned unit cell, a PlaneWave must be the only source. Run the others apart."
        )
    for movie in (monitor for monitor in monitors if isinstance(monitor, Movie)):
        raise ModelError(
            f"{movie.label}: a scanned unit cell is put together frequency by frequency, and has "
            "no fields in time. Use a monitor of phasors."
        )
