"""What a run records, and what each recorded channel means.

Everything here is plain data, stored with the result. Divided by the spectrum of the pulse, a
channel's spectrum is the phasor, in SI units, for sources of their stated amplitude.
"""

import math
from dataclasses import dataclass

import numpy as np

from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.record.scan import ScanLayout
from fdtd.postproc.record.terminals import Table, Terminal


@dataclass(frozen=True, eq=False)
class ProbeLayout:
    name: str
    position: np.ndarray  # (3,) metres
    signals: np.ndarray  # (6,) indices of the signals Ex, Ey, Ez, Hx, Hy, Hz


@dataclass(frozen=True, eq=False)
class SourceLayout:
    """An imposed current. It delivers the complex power sum(conj(weights(f)) · signals) / 2.

    Its impedance is twice that power over |current(f)|².
    """

    name: str
    signals: np.ndarray  # (n,) indices of signals
    weights: Table  # from hertz to (frequencies, n)
    current: Table | None  # at the feed point, in amperes; None if it has no such thing


@dataclass(frozen=True, eq=False)
class PlaneWaveLayout:
    """In a unit cell, the signals are the mean co- and cross-polar fields in two planes.

    Multiplied by the factors they are the reflection and transmission coefficients, referred to
    the plane through the origin.
    """

    amplitude: float  # V/m
    reflection_signals: np.ndarray | None = None  # (2,) indices of signals
    transmission_signals: np.ndarray | None = None  # likewise
    reflection_delay: Table | None = None  # the factor is exp(j · delay(f))
    transmission_delay: Table | None = None


@dataclass(frozen=True, eq=False)
class Patch:
    """E along one axis and H along another, sampled together on a flat rectangle.

    The channels from `first` on hold E, then H, each in C order over (x, y, z); the coordinate
    along `normal` has one entry. A sample stands for the area that is the product of its three
    widths, that along `normal` being 1. If the patch is thinned, its widths are weights that give
    the integrals over the `whole`, which has a sample for every cell.
    """

    normal: int
    outward: int  # +1 or -1
    electric_axis: int
    coordinates: tuple[np.ndarray, np.ndarray, np.ndarray]  # (nx,), (ny,), (nz,) in metres
    widths: tuple[np.ndarray, np.ndarray, np.ndarray]  # likewise
    first: int
    whole: "Patch | None" = None

    @property
    def samples(self) -> int:
        return math.prod(map(len, self.coordinates))


@dataclass(frozen=True, eq=False)
class Mirror:
    """A plane that images the currents. A wall also hides the far side; a symmetry does not."""

    axis: int
    position: float
    electric: bool
    side: int  # where the patches are: +1 above the plane, -1 below
    wall: bool


@dataclass(frozen=True, eq=False)
class Tube:
    """The end of a surface around a guide that runs out through a face of an enclosure.

    From the fields on its walls, those beyond the face are predicted. There the tube takes the
    place of its `cap`, the part of the face that it surrounds.
    """

    axis: int
    outward: int  # +1 or -1
    position: float  # of the face, in metres
    straight: float  # metres of unchanging guide before the face
    cap: tuple[Patch, ...]  # they look inwards, and so cancel the face's own
    walls: tuple[Patch, ...]


@dataclass(frozen=True, eq=False)
class GroundLayout:
    """Flat layers on a half-space, under empty space."""

    levels: np.ndarray  # (strata,) the z of the top of each, descending, in metres
    frequencies: np.ndarray  # (frequencies,) Hz
    permittivity: np.ndarray  # (frequencies, strata) complex and relative


@dataclass(frozen=True, eq=False)
class Enclosure:
    """Patches that, with their images, surround the sources. They may reach into a `ground`."""

    patches: tuple[Patch, ...]
    mirrors: tuple[Mirror, ...]
    tubes: tuple[Tube, ...] = ()
    ground: GroundLayout | None = None


@dataclass(frozen=True, eq=False)
class FarFieldLayout:
    """One enclosure, or one on each side of an infinite ground plane."""

    name: str
    frequencies: np.ndarray  # (frequencies,) Hz
    enclosures: tuple[Enclosure, ...]


@dataclass(frozen=True, eq=False)
class FluxLayout:
    """With `balance`, it is the solver's own count of all power that leaves by the open faces."""

    name: str
    frequencies: np.ndarray  # (frequencies,) Hz
    patches: tuple[Patch, ...]
    factor: float = 1.0  # for the parts that symmetry leaves out
    balance: bool = False
    feeding: tuple[int, ...] = ()  # the ports whose power comes in through the patches


@dataclass(frozen=True, eq=False)
class FieldLayout:
    """The channels are (6, nx, ny, nz) in C order: Ex, Ey, Ez, Hx, Hy, Hz at the coordinates."""

    name: str
    frequencies: np.ndarray  # (frequencies,) Hz
    coordinates: tuple[np.ndarray, np.ndarray, np.ndarray]  # (nx,), (ny,), (nz,) in metres


@dataclass(frozen=True, eq=False)
class CurrentLayout:
    """The channels are the surface current density (3, points) on metal, in A/m."""

    name: str
    frequencies: np.ndarray  # (frequencies,) Hz
    points: np.ndarray  # (points, 3) metres
    normal: np.ndarray  # (points,) the axis normal to each little face
    sizes: np.ndarray  # (points, 3) its extent in metres


@dataclass(frozen=True, eq=False)
class MovieLayout:
    """The channels are (3, nx, ny, nz) of E. They are kept in time, for the first `frames`."""

    name: str
    frames: int
    coordinates: tuple[np.ndarray, np.ndarray, np.ndarray]  # (nx,), (ny,), (nz,) in metres


MonitorLayout = (
    FarFieldLayout | FluxLayout | FieldLayout | CurrentLayout | MovieLayout | LossLayout | SarLayout
)


@dataclass(frozen=True, eq=False)
class Layout:
    band: tuple[float, float]
    dt: float
    pulse: np.ndarray  # (steps,) without a unit, sampled at t = n dt
    mesh: tuple[np.ndarray, np.ndarray, np.ndarray]  # the lines of the whole domain, in metres
    cells: int  # as stepped: with absorbers, without what symmetry leaves out
    excitations: tuple[int | None, ...]  # the terminal that each run drives; None for the sources
    terminals: tuple[Terminal, ...]
    probes: tuple[ProbeLayout, ...]
    sources: tuple[SourceLayout, ...]
    plane_wave: PlaneWaveLayout | None
    monitors: tuple[MonitorLayout, ...]
    cutoffs: np.ndarray  # (modes,) Hz, of the guides that leave the model: no field settles there
    lossless: bool  # no material or lumped element absorbs power
    open: bool  # power can leave through an absorbing face
    warnings: tuple[str, ...]  # what was found doubtful while meshing
    # In words. Files of format 1 have neither.
    time_step_cause: str = ""
    mesh_changes: tuple[str, ...] = ()
    warp: float = 0.0  # of the frequency axis, in s²; see `frequency_axis`
    shared_detuning: float = 0.0  # the relative error of frequencies that another mesh may share
    small_radius: float = 0.0  # in m, of a model so small that its radiation was left out; else 0
    scan: ScanLayout | None = None  # of a unit cell that is scanned, or lit obliquely
    # (terminals,) each, if all ports were driven in the run of the sources: the incident waves in
    # √W that were asked for, and the factor on each terminal's usual drive.
    weights: np.ndarray | None = None
    strengths: np.ndarray | None = None
