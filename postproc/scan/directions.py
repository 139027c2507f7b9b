"""Where the Floquet orders of a unit cell go, and where they graze it."""

import numpy as np

from fdtd.conventions import C0
from fdtd.postproc.record.scan import ScanLayout


def direction_of(theta: np.ndarray, phi: float) -> np.ndarray:
    """Unit vectors (angles, 3), from degrees."""
    t, p = np.radians(theta), np.radians(phi)
    return np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=-1)


def squared_cosines(
    scan: ScanLayout, frequency: np.ndarray, sine: np.ndarray | float
) -> np.ndarray:
    """(..., orders): of the angle from broadside; negative if the order does not propagate.

    The hertz and the sines broadcast to (...).
    """
    k = 2 * np.pi * frequency / C0
    return np.asarray(1 - np.sum(scan.along_faces(k * sine) ** 2, axis=-1) / k[..., None] ** 2)


def onsets_at_wavenumber(scan: ScanLayout, wavenumber: float) -> np.ndarray:
    """(orders,) hertz above which each propagates in one run."""
    return np.linalg.norm(scan.along_faces(wavenumber), axis=-1) * C0 / (2 * np.pi)


def onsets_at_angle(scan: ScanLayout, sine: float) -> np.ndarray:
    """(orders,) hertz above which each propagates, when the angle is held."""
    along, squared = sine * scan.shifts @ scan.heading, np.sum(scan.shifts**2, axis=1)
    k = (along + np.sqrt(along**2 + (1 - sine**2) * squared)) / (1 - sine**2)
    return np.asarray(k * C0 / (2 * np.pi))


def nearest_grazing(
    scan: ScanLayout, frequency: np.ndarray, sine: float
) -> tuple[np.ndarray, np.ndarray]:
    """The nearest sine at which an order grazes, and +1 if it propagates below that, else -1.

    All are (frequencies,).
    """
    shifts = scan.shifts / (2 * np.pi * frequency / C0)[:, None, None]
    along = shifts @ scan.heading
    squared = 1 - np.sum(shifts**2, axis=2) + along**2
    half = np.sqrt(np.where(squared > 0, squared, np.inf))
    ends = np.concatenate([half - along, -half - along], axis=1)
    nearest = abs(ends - sine).argmin(axis=1)
    return ends[np.arange(len(ends)), nearest], np.where(nearest < len(scan.orders), 1.0, -1.0)
