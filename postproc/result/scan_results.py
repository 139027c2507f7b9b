"""The part of a Result that concerns scanned unit cells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import C0
from fdtd.errors import ModelError
from fdtd.postproc.array_types import ComplexArray, FloatArray
from fdtd.postproc.fields import power
from fdtd.postproc.record.phasors import Phasors, Port, hertz, shaped
from fdtd.postproc.record.recording import RunData
from fdtd.postproc.record.scan import FloquetPlane
from fdtd.postproc.record.waves import input_impedance
from fdtd.postproc.scan import orders
from fdtd.postproc.scan.directions import direction_of, squared_cosines
from fdtd.postproc.scan.phasors import ScanPhasors
from fdtd.postproc.scan.runs import GRAZING

if TYPE_CHECKING:
    from fdtd.postproc.result.result import Result

_FAINTEST = 1e-30  # of a gain, so that it has decibels


class FloquetOrder(NamedTuple):
    """A plane wave that leaves a unit cell: the main beam, or a grating lobe.

    Attributes:
        order: its whole numbers along the periodic axes; (0, 0) is the main beam.
        theta: of the way that it goes, in degrees from +z.
        phi: likewise, from +x.
        power: its share of the power that is sent in, which is |te|² + |tm|².
        te: the complex amplitude of its part with E parallel to the array, at the origin.
        tm: that of its part with H parallel to the array.
    """

    order: tuple[int, ...]
    theta: float
    phi: float
    power: float
    te: complex
    tm: complex


class ScanResults:
    """`theta` is in degrees, in the plane of the scan; by default, the angles of `scan`.

    Its shape follows that of `f` in the answer.
    """

    _data: RunData
    _phasors: Phasors

    @property
    def scan_angles(self) -> FloatArray:
        """The θ of `scan` in degrees, flat. Methods without a `theta` answer for the first."""
        scan = self._data.layout.scan
        return np.zeros(0) if scan is None else scan.thetas.copy()

    def at_angle(self, theta: float) -> Result:
        """The whole result at another θ within the angles of `scan`, from the same runs."""
        if np.ndim(theta):
            raise ModelError(f"at_angle takes one theta in degrees, not {theta!r}.")
        (sine,) = self._sines(np.asarray(theta))
        return cast("type[Result]", type(self))(_turned(self._data, float(theta), sine))

    def scan_reflection(
        self, f: ArrayLike, theta: ArrayLike | None = None, port: Port = 0
    ) -> ComplexArray:
        """The active reflection coefficient of a port, with the cell's other ports matched."""
        row = self._phasors.excited_row(port)
        return self._at_angles(f, theta, lambda at, hz, _: at.scattering(hz)[:, row, row])

    def scan_impedance(
        self, f: ArrayLike, theta: ArrayLike | None = None, port: Port = 0
    ) -> ComplexArray:
        """The active impedance of a port in ohms, with the cell's other ports matched."""
        row = self._phasors.excited_row(port)
        reference = self._phasors.layout.terminals[row].impedance
        return self._at_angles(
            f,
            theta,
            lambda at, hz, _: input_impedance(at.scattering(hz)[:, row, row], reference(hz)),
        )

    def element_gain_dbi(
        self,
        f: ArrayLike,
        theta: ArrayLike | None = None,
        port: Port | None = 0,
        weights: ArrayLike | None = None,
    ) -> FloatArray:
        """The embedded element pattern: the realized gain of one cell, with all others matched.

        It is 4π A cos θ / λ² times the share of the power that goes into the main beam.
        """

        def gain(at: ScanPhasors, frequency: np.ndarray, angle: float) -> np.ndarray:
            cosine = direction_of(np.array(angle), at.scan.phi)[at.scan.normal]
            plane = _plane(at, int(cosine > 0))
            shares = abs(_amplitudes(at, plane, frequency, port, weights)[:, 0]) ** 2
            aperture = orders.cell_area(at.layout) * abs(cosine) * (frequency / C0) ** 2
            return 10 * np.log10(np.maximum(4 * np.pi * aperture * shares.sum(axis=1), _FAINTEST))

        return self._at_angles(f, theta, gain)

    def floquet_orders(
        self, f: float, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> list[FloquetOrder]:
        """The plane waves that leave through the open faces at one frequency, the strongest first.

        `port=None` means the sources, which are also the default when no port was excited.
        """
        phasors = self._scanned()
        if np.ndim(f):
            raise ModelError(f"floquet_orders takes one frequency in hertz, not {f!r}.")
        frequency, scan = phasors.checked(f), phasors.scan
        _check_walls(phasors, float(frequency[0]))
        k, found = 2 * np.pi * frequency[0] / C0, []
        squared = squared_cosines(scan, frequency, phasors.sine)[0]
        for plane in scan.planes or [_plane(phasors, 1)]:
            amplitudes = _amplitudes(phasors, plane, frequency, port, weights)[0]
            for row in np.flatnonzero(squared > 0).tolist():
                way = scan.along_faces(k * phasors.sine)[row] / k
                way[scan.normal] = np.sqrt(squared[row]) * (2 * plane.side - 1)
                to_origin = np.exp(1j * k * way @ orders.reference_point(phasors.layout, plane))
                te, tm = (amplitudes[row] * to_origin).tolist()
                angles = np.degrees([np.arccos(way[2]), np.arctan2(way[1], way[0]) % (2 * np.pi)])
                theta, phi = angles.tolist()
                share = abs(te) ** 2 + abs(tm) ** 2
                found.append(FloquetOrder(phasors.order_name(row), theta, phi, share, te, tm))
        return sorted(found, key=lambda order: -order.power)

    def _doubtful(self, frequency: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """(frequencies, angles): where an answer would come with a warning."""
        return self._at_angles(
            frequency,
            theta,
            lambda at, hz, _: (at.error(hz) > at.acceptable_error) | (at.grazing(hz)[0] < GRAZING),
        )

    def _scanned(self) -> ScanPhasors:
        if not isinstance(self._phasors, ScanPhasors):
            raise ModelError(
                "This needs a scanned unit cell: give the Simulation periodic faces and a scan, "
                "such as scan=(0, 0) for broadside, and run it again."
            )
        return self._phasors

    def _sines(self, theta: np.ndarray) -> list[float]:
        scan = self._scanned().scan
        if not scan.thetas.size:
            raise ModelError("The plane wave sets the angle of this result; it has no scan angles.")
        if theta.dtype.kind not in "iuf" or not np.isfinite(theta).all() or not theta.size:
            raise ModelError(f"theta must be finite real degrees, not {theta.tolist()!r}.")
        lo, hi = scan.thetas.min(), scan.thetas.max()
        for outside in theta[(theta < lo - 1e-6) | (theta > hi + 1e-6)]:
            covered = f"from {lo:g}° to {hi:g}°" if hi > lo else f"only {lo:g}°"
            raise ModelError(
                f"theta = {outside:g}° is outside the scan, which covers {covered}: list it among "
                "the angles, as in scan=([0, 30, 60], phi), and run again."
            )
        return list((direction_of(theta.ravel(), scan.phi) @ scan.heading).tolist())

    def _at_angles(
        self,
        f: ArrayLike,
        theta: ArrayLike | None,
        value: Callable[[ScanPhasors, np.ndarray, float], np.ndarray],
    ) -> np.ndarray:
        phasors = self._scanned()
        thetas = phasors.scan.thetas
        angles = np.asarray(thetas.squeeze() if theta is None else theta)
        columns = []
        for angle, sine in zip(angles.ravel().tolist(), self._sines(angles), strict=True):
            at = phasors.at(sine)
            columns.append(value(at, at.checked(f), angle))
        return shaped(np.transpose(columns).reshape(-1, *angles.shape), f)


def _turned(data: RunData, theta: float, sine: float) -> RunData:
    """With this angle first, in its companion too."""
    scan, estimate = orders.scan_of(data.layout), data.estimate
    others = scan.thetas != theta
    scan = replace(
        scan,
        thetas=np.append(theta, scan.thetas[others]),
        sines=np.append(sine, scan.sines[others]),
    )
    if estimate and estimate.companion:
        estimate = replace(estimate, companion=_turned(estimate.companion, theta, sine))
    return replace(data, layout=orders.at_first_angle(data.layout, scan), estimate=estimate)


def _plane(phasors: ScanPhasors, side: int) -> FloquetPlane:
    for plane in phasors.scan.planes:
        if plane.side == side:
            return plane
    raise ModelError(
        "Floquet orders are measured in the empty space before an open face, in a cell whose four "
        "sides are periodic or walls. This model has no such space on that side."
    )


def _amplitudes(
    phasors: ScanPhasors,
    plane: FloquetPlane,
    frequency: np.ndarray,
    port: Port | None,
    weights: ArrayLike | None,
) -> np.ndarray:
    """(frequencies, orders, 2) of the outgoing waves, whose squares are shares of the power."""
    factors = phasors.superposition(frequency, port, weights)
    if weights is None and phasors.means_sources(port) and phasors.layout.plane_wave:
        lit = phasors.plane_waves(orders.entry_plane(phasors.scan), frequency, factors)
        given = lit.watts[:, 0] * np.sum(abs(lit.incoming[:, 0]) ** 2, axis=1)
    else:
        given = power.offered(phasors, frequency, factors)
    waves = phasors.plane_waves(plane, frequency, factors)
    return np.asarray(waves.outgoing * np.sqrt(waves.watts / given[:, None])[..., None])


def _check_walls(phasors: ScanPhasors, frequency: float) -> None:
    """Only the waves that are uniform between two walls are recorded."""
    scan = phasors.scan
    for axis, lines in enumerate(phasors.layout.mesh if scan.planes else ()):
        if axis != scan.normal and not scan.periods[axis] and np.ptp(lines) >= C0 / frequency / 2:
            raise ModelError(
                f"At {hertz(frequency)}, the walls across {'xyz'[axis]} are half a wavelength "
                "apart or more, and carry waves that are no Floquet orders. Make them periodic."
            )
