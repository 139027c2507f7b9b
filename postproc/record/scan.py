"""What the runs of a scanned unit cell mean.

A run has one wavenumber along the periodic faces, so its angle changes with frequency. Its signals
and channels come twice: all their real parts, and then all their imaginary parts.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class FloquetPlane:
    """A plane in the empty space before an open face. Widths are in metres, as they are stepped.

    Its signals are the parts of Eu, Ev, Hu and Hv that vary like each order, with the phase of the
    cell's middle. (u, v) follow the normal axis. H lies half a cell further out than E.
    """

    side: int  # 0 at the low face, 1 at the high one
    signals: np.ndarray  # (orders, 4)
    cell: float  # twice the distance from E to H
    path: np.ndarray  # (cells,) the widths of those between the plane and the structure
    surface: float  # the coordinate at which they end


@dataclass(frozen=True, eq=False)
class ScanLayout:
    """At a wavenumber k in free space, the phase falls by k · sine a metre along `heading`."""

    heading: np.ndarray  # (3,) unit vector along the periodic axes
    sines: np.ndarray  # (angles,) that the runs serve; a result answers for the first
    thetas: np.ndarray  # (angles,) degrees; none if a plane wave sets the phase
    phi: float
    greatest_sine: float  # at which a run is used
    periods: np.ndarray  # (3,) metres; 0 along an axis that is not periodic
    stepped_size: np.ndarray  # (3,) metres across the domain, as it is stepped
    normal: int  # the one open axis; -1 if there is not just one
    orders: np.ndarray  # (orders, 3) whole numbers along x, y and z; the main beam comes first
    planes: tuple[FloquetPlane, ...]
    wavenumbers: np.ndarray  # (runs,) rad/m along `heading`; each has all the excitations
    sentinels: np.ndarray  # (n,) indices of signals from all over the cell
    guide_cutoffs: np.ndarray  # (modes,) Hz: those of `Layout.cutoffs` that no angle changes
    direction: np.ndarray | None = None  # (3,) of a plane wave
    polarization: np.ndarray | None = None  # (3,) complex

    @property
    def shifts(self) -> np.ndarray:
        """(orders, 3) rad/m, that each order adds to the wave vector."""
        return 2 * np.pi * self.orders / np.where(self.periods > 0, self.periods, np.inf)

    def along_faces(self, wavenumber: np.ndarray | float) -> np.ndarray:
        """The wave vectors (..., orders, 3) in rad/m, from wavenumbers (...) along `heading`."""
        return np.multiply.outer(wavenumber, self.heading)[..., None, :] + self.shifts

    def sines_for(self, lo: float, hi: float) -> tuple[float, float]:
        """The least and greatest sine at which runs may be used for the sines from lo to hi."""
        return max(lo - REACH, -self.greatest_sine), min(hi + REACH, self.greatest_sine)


REACH = 0.3  # in the sine: a run that is further from the angle says little about it


def joined(parts: np.ndarray) -> np.ndarray:
    """From the phasors (..., 2n) of real and imaginary parts to those (..., n) of the field."""
    real, imaginary = np.split(parts, 2, axis=-1)
    return np.asarray(real + 1j * imaginary)
