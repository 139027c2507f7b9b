"""Fields at a finite distance outside an enclosure, by the exact Green's function."""

import math

import numpy as np

from fdtd.conventions import C0, ETA0
from fdtd.errors import ModelError
from fdtd.postproc.fields import surfaces, tubes
from fdtd.postproc.fields.surfaces import CurrentSheet
from fdtd.postproc.record.layout import Enclosure

_BLOCK = 1 << 15  # pairs of a source and a point at a time
_DIGITS = 5  # kept when distant sources are gathered onto fewer nodes
_GAPS_HIDDEN = 4  # times the widest: from there on


def near_field(
    enclosures: tuple[Enclosure, ...], phasors: np.ndarray, frequency: float, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """E in V/m and H in A/m, each (points, 3), at (points, 3) in metres; zero behind a wall.

    `phasors` are a far-field monitor's (channels,), at `frequency` in hertz.
    """
    if enclosures[0].ground:
        raise ModelError(
            "near_field is not available over a Ground. Record the field with a Probe or a "
            "FieldPlane, which the domain grows to hold."
        )
    wavenumber = 2 * np.pi * frequency / C0
    fields = np.zeros((len(points), 6), complex)
    unserved = np.ones(len(points), bool)
    for enclosure in surfaces.live_enclosures(enclosures, phasors):
        served = unserved.copy()
        for wall in (mirror for mirror in enclosure.mirrors if mirror.wall):
            served &= (points[:, wall.axis] - wall.position) * wall.side >= 0
        unserved &= ~served
        chosen = np.flatnonzero(served)
        octave = np.floor(np.log2(_clearance(enclosure, points[chosen])))
        for level in np.unique(octave):
            group = chosen[octave == level]
            sheets = _currents(enclosure, phasors, wavenumber, 2**level)
            gathered = [_gathered(sheet, wavenumber, 2**level) for sheet in sheets]
            for sheet in surfaces.with_images(gathered, enclosure.mirrors):
                fields[group] += _radiated(sheet, wavenumber, points[group])
    return fields[:, :3], fields[:, 3:] / ETA0


def _currents(
    enclosure: Enclosure, phasors: np.ndarray, wavenumber: float, distance: float
) -> list[CurrentSheet]:
    """For points from `distance` on. Close by, the gaps in a thinned patch would show."""
    thinned = [patch for patch in enclosure.patches if patch.whole]
    gaps = [np.diff(x).max(initial=0) for patch in thinned for x in patch.coordinates]
    if distance < _GAPS_HIDDEN * max(gaps, default=0):
        enclosure, phasors = surfaces.filled_in(enclosure, phasors)
    return tubes.all_currents(enclosure, phasors, wavenumber)


def _clearance(enclosure: Enclosure, points: np.ndarray) -> np.ndarray:
    """The distances to the surface. Within a sample's width, its samples show one by one."""
    patches = [patch.whole or patch for patch in enclosure.patches]
    least = max(p.widths[a].max() for p in patches for a in range(3) if a != p.normal)
    distances = []
    for lo, hi in [np.array(surfaces.bounds(enclosure)), *tubes.boxes(enclosure)]:
        distances.append(distance := np.linalg.norm(points - np.clip(points, lo, hi), axis=1))
        if np.any(distance < least):
            point, low, high = (
                "(" + ", ".join(f"{value:.4g}" for value in corner) + ")"
                for corner in (points[distance.argmin()], lo - least, hi + least)
            )
            raise ModelError(
                f"The point {point} is inside or too near the far-field surface: choose points "
                f"outside the box from {low} to {high}, or record the field there with a Probe or "
                "a monitor."
            )
    return np.min(distances, axis=0)


def _gathered(sheet: CurrentSheet, wavenumber: float, distance: float) -> CurrentSheet:
    """Fewer sources that give the same field from `distance` on."""
    coordinates, moments = list(sheet.coordinates), sheet.moments
    for axis, points in enumerate(sheet.coordinates):
        half = float(np.ptp(points)) / 2
        if half == 0:
            continue
        # The singularity of the Green's function limits how fast the interpolation converges.
        for_singularity = math.ceil(_DIGITS * math.log(10) / math.asinh(distance / half))
        count = surfaces.harmonics(wavenumber * half) + for_singularity
        if count < len(points):
            coordinates[axis], onto = surfaces.gathering(points, points.min(), points.max(), count)
            moments = {c: surfaces.along(onto, moment, axis) for c, moment in moments.items()}
    return CurrentSheet(tuple(coordinates), moments)


def _radiated(sheet: CurrentSheet, wavenumber: float, points: np.ndarray) -> np.ndarray:
    """E and η0 H as (points, 6): the sum of the fields of Hertzian dipoles."""
    sources = np.array([grid.ravel() for grid in np.meshgrid(*sheet.coordinates, indexing="ij")])
    fields = np.zeros((6, len(points)), complex)
    rows = max(1, _BLOCK // sources.shape[1])
    for first in range(0, len(points), rows):
        block = slice(first, first + rows)
        offset = points[block].T[:, :, None] - sources[:, None]
        distance = np.sqrt(np.sum(offset**2, axis=0))
        unit, near = offset / distance, -1j / (wavenumber * distance)
        wave = -1j * wavenumber / (4 * np.pi) * np.exp(-1j * wavenumber * distance) / distance
        circling = wave * (1 + near)
        parallel, radial = circling + wave * near**2, wave * (1 + 3 * near * (1 + near))
        for component, values in sheet.moments.items():
            axis, moment = component % 3, values.ravel()
            own, dual, sign = (0, 3, 1) if component < 3 else (3, 0, -1)
            fields[own + axis, block] += parallel @ moment
            fields[own : own + 3, block] -= (radial * unit[axis] * unit) @ moment
            after, before = (axis + 1) % 3, (axis + 2) % 3
            fields[dual + after, block] += sign * (circling * unit[before]) @ moment
            fields[dual + before, block] -= sign * (circling * unit[after]) @ moment
    return fields.T
