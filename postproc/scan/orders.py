"""From the signals of a `FloquetPlane` to the plane waves that pass it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fdtd.conventions import C0, ETA0
from fdtd.postproc.record.frequency_axis import grid_wavenumber
from fdtd.postproc.record.layout import Layout
from fdtd.postproc.record.scan import FloquetPlane, ScanLayout
from fdtd.postproc.scan.directions import onsets_at_angle


class PlaneWaves(NamedTuple):
    """The E of each order in V/m, where the structure ends and in the middle of the cell.

    The last axis holds TE and TM. With n the unit vector of the normal axis and t that of the
    order's way along the faces, TE lies along n × t, and the tangential part of TM along t.
    """

    outgoing: np.ndarray  # (frequencies, orders, 2)
    incoming: np.ndarray  # likewise
    watts: np.ndarray  # (frequencies, orders) through one cell for 1 V/m; 0 below the onset


def plane_waves(
    layout: Layout,
    plane: FloquetPlane,
    frequency: np.ndarray,
    wavenumber: np.ndarray,
    signals: np.ndarray,
) -> PlaneWaves:
    """`wavenumber` is (frequencies,) rad/m along the heading; `signals` (frequencies, signals)."""
    scan = scan_of(layout)
    across = [(scan.normal + 1) % 3, (scan.normal + 2) % 3]
    along = _as_stepped(layout, scan.along_faces(wavenumber))[..., across]
    k = grid_wavenumber(frequency, layout.dt, layout.warp)[:, None]
    size = np.linalg.norm(along, axis=-1)
    propagates = size < k
    cosine = np.sqrt(np.where(propagates, 1 - (size / k) ** 2, 1))
    t = np.where((size > 1e-9 * k)[..., None], along, scan.heading[across])
    t /= np.linalg.norm(t, axis=-1, keepdims=True)
    basis = np.stack([t[..., ::-1] * [-1, 1], t], axis=-2)
    fields = signals[:, plane.signals]
    turned = (2 * plane.side - 1) * ETA0 * fields[..., [3, 2]] * [1, -1]  # H × the outward normal
    e, h = (np.einsum("fopa,foa->fop", basis, each) for each in (fields[..., :2], turned))
    e[..., 1] /= cosine
    h[..., 0] /= cosine

    def half_phase(widths: np.ndarray) -> np.ndarray:
        return np.arcsin(np.minimum((k * cosine)[..., None] * widths / 2, 0.99))

    half = half_phase(np.array([plane.cell]))
    back = np.exp(2j * half_phase(plane.path).sum(axis=-1, keepdims=True))
    scale = 2 * np.sqrt(np.cos(half))  # so that they carry the power that the grid does
    return PlaneWaves(
        (e * np.exp(1j * half) + h) / scale * back,
        (e * np.exp(-1j * half) - h) / scale / back,
        propagates * cosine * cell_area(layout) / (2 * ETA0),
    )


def scan_of(layout: Layout) -> ScanLayout:
    assert layout.scan is not None
    return layout.scan


def at_first_angle(layout: Layout, scan: ScanLayout) -> Layout:
    """With this scan, and among its cutoffs the onsets of the grating lobes."""
    onsets = onsets_at_angle(scan, float(scan.sines[0]))[1:] * layout.open
    cutoffs = [*scan.guide_cutoffs, *(f for f in onsets if 0 < f < 1.05 * layout.band[1])]
    return replace(layout, scan=scan, cutoffs=np.unique(np.array(cutoffs, float)))


def cell_area(layout: Layout) -> float:
    """In m², across the normal axis."""
    return float(np.delete([np.ptp(lines) for lines in layout.mesh], scan_of(layout).normal).prod())


def reference_point(layout: Layout, plane: FloquetPlane) -> np.ndarray:
    """(3,) metres: where `PlaneWaves` have their phase."""
    point = np.array([(lines[0] + lines[-1]) / 2 for lines in layout.mesh])
    point[scan_of(layout).normal] = plane.surface
    return point


def entry_plane(scan: ScanLayout) -> FloquetPlane:
    """That through which the plane wave comes in."""
    assert scan.direction is not None
    return next(p for p in scan.planes if p.side == int(scan.direction[scan.normal] < 0))


def polarizations(scan: ScanLayout) -> np.ndarray:
    """(2, 2): the factors on TE and TM that give a plane wave's co- and cross-polar parts."""
    way, field = scan.direction, scan.polarization
    assert way is not None
    assert field is not None
    normal = np.eye(3)[scan.normal]
    te = np.cross(normal, scan.heading)
    tm = np.cross(te, way) * np.sign(way[scan.normal])
    co = np.array([te, tm]) @ field
    cross = np.array([te, tm]) @ np.cross(way, field.conj())
    return np.asarray(np.conj([co, cross]) / np.linalg.norm(co))


def incident_field(layout: Layout, frequency: np.ndarray) -> np.ndarray:
    """(frequencies,) V/m: the plane wave's true phasor at its plane's `reference_point`."""
    scan = scan_of(layout)
    assert layout.plane_wave is not None
    distance = reference_point(layout, entry_plane(scan)) @ scan.direction
    return np.asarray(layout.plane_wave.amplitude * np.exp(-2j * np.pi * frequency / C0 * distance))


def _as_stepped(layout: Layout, vectors: np.ndarray) -> np.ndarray:
    """What stands for wave vectors (..., 3) in the differences of the grid."""
    sums = [
        np.sum(2 * np.sin(vectors[..., axis, None] * np.diff(lines) / 2), axis=-1)
        for axis, lines in enumerate(layout.mesh)
    ]
    return np.asarray(np.stack(sums, axis=-1) / scan_of(layout).stepped_size)
