"""The near-to-far-field (NTFF) transform of the equivalent currents on an enclosure.

The radiation integral's kernel is smooth on the scale of a wavelength, so the currents are first
gathered onto a few Chebyshev nodes. The pattern in turn has few harmonics, so a large request is
interpolated from a coarse sampling of the sphere. Each step is exact to about 1 part in 10⁷.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TypedDict, Unpack

import numpy as np

from fdtd.conventions import C0
from fdtd.postproc.far_field import sphere
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.fields import surfaces, tubes
from fdtd.postproc.fields.over_ground import GroundRadiator
from fdtd.postproc.record.layout import Enclosure

_BLOCK = 1024  # directions at a time, to stay in the cache
_HORIZON_DEGREE = 80  # over a good conductor, a pattern falls to 0 in the last degree or less


class PowerReferences(TypedDict, total=False):
    """What a Pattern refers its gain or its radar cross-section to."""

    accepted_power: float  # W
    incident_power: float  # W
    incident_field: float  # V/m


def far_field(
    enclosures: tuple[Enclosure, ...],
    phasors: np.ndarray,
    frequency: float,
    **powers: Unpack[PowerReferences],
) -> Pattern:
    """The pattern at `frequency` in hertz, from a monitor's (channels,) phasors in V/m and A/m."""
    if enclosures[0].ground:
        return GroundPattern(enclosures[0], phasors, frequency, **powers)
    live = surfaces.live_enclosures(enclosures, phasors)
    sides = [_EnclosurePattern(enclosure, phasors, frequency, **powers) for enclosure in live]
    return sides[0] if len(sides) == 1 else _TwoSidedPattern(sides, **powers)


class _EnclosurePattern(Pattern):
    """Its `center` and `radius` place the antenna, and so leave out the tubes."""

    def __init__(
        self,
        enclosure: Enclosure,
        phasors: np.ndarray,
        frequency: float,
        **powers: Unpack[PowerReferences],
    ) -> None:
        field = _Radiator(enclosure, phasors, 2 * np.pi * frequency / C0)
        self._radius_with_tubes = field.radius
        lo, hi = surfaces.bounds(enclosure)
        super().__init__(
            field,
            frequency,
            radius=float(np.linalg.norm(hi - lo)) / 2,
            center=(lo + hi) / 2,
            region=surfaces.region(enclosure).tolist(),
            **powers,
        )

    @property
    def _degree(self) -> float:
        return sphere.intensity_degree(2 * np.pi * self._radius_with_tubes / self.wavelength)


class GroundPattern(Pattern):
    """Above a ground, and beneath it too if that is empty space."""

    def __init__(
        self,
        enclosure: Enclosure,
        phasors: np.ndarray,
        frequency: float,
        **powers: Unpack[PowerReferences],
    ) -> None:
        self._radiator = field = GroundRadiator(enclosure, phasors, frequency)
        super().__init__(
            field,
            frequency,
            radius=field.radius,
            center=field.center,
            region=field.region,
            **powers,
        )

    @cached_property
    def radiated_power(self) -> float:
        x, y, z = self.region
        halves = ((x, y, side) for side in ([z] if z else [1, -1]))
        degree = super()._degree
        return sum(self._power(sphere.horizon_rule(degree, half)) for half in halves)

    @property
    def surface_wave_power(self) -> float:
        return self._radiator.surface_wave_power()

    @property
    def _degree(self) -> float:
        return max(super()._degree, _HORIZON_DEGREE)


class _TwoSidedPattern(Pattern):
    """Both sides of an infinite ground plane, at which the pattern may jump."""

    def __init__(self, sides: Sequence[Pattern], **powers: Unpack[PowerReferences]) -> None:
        self._sides = sides
        center = np.mean([side.center for side in sides], axis=0)
        super().__init__(
            self._field_of_side,
            sides[0].frequency,
            radius=max(side.radius + float(np.linalg.norm(side.center - center)) for side in sides),
            center=center,
            region=[a if a == b else 0 for a, b in zip(*(s.region for s in sides), strict=True)],
            **powers,
        )

    @cached_property
    def radiated_power(self) -> float:
        return sum(side.radiated_power for side in self._sides)

    @property
    def _degree(self) -> float:
        return max(super()._degree, *(side._degree for side in self._sides))

    def _field_of_side(self, theta: np.ndarray, phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        first, second = self._sides
        in_first = sphere.contains(first.region, theta, phi)
        e_theta, e_phi = np.where(in_first, first.field(theta, phi), second.field(theta, phi))
        return e_theta, e_phi


class _Radiator:
    """Maps θ and φ, in degrees, to the far field of one enclosure and its images."""

    def __init__(self, enclosure: Enclosure, phasors: np.ndarray, wavenumber: float) -> None:
        own = tubes.all_currents(enclosure, phasors, wavenumber)
        sheets = surfaces.with_images(own, enclosure.mirrors)
        lo, hi = surfaces.extent(sheets)
        self.center, self.radius = (lo + hi) / 2, float(np.linalg.norm(hi - lo)) / 2
        self._wavenumber = wavenumber
        self._degree = surfaces.harmonics(wavenumber * self.radius)
        counts = [surfaces.harmonics(wavenumber * half) for half in (hi - lo) / 2]
        self._nodes = [np.zeros(0)] * 3
        # By normal and position: the tangential components, as (nodes, 4, nodes).
        self._faces: dict[tuple[int, float], np.ndarray] = {}
        matrices: dict[tuple[int, bytes], np.ndarray] = {}  # many sheets share their coordinates

        def onto_nodes(axis: int, points: np.ndarray) -> np.ndarray:
            if (key := (axis, points.tobytes())) not in matrices:
                self._nodes[axis], matrices[key] = surfaces.gathering(
                    points, lo[axis], hi[axis], counts[axis]
                )
            return matrices[key]

        for sheet in sheets:
            normal = sheet.normal
            u, v = _tangential(normal)
            onto_u, onto_v = (onto_nodes(axis, sheet.coordinates[axis]) for axis in (u, v))
            key = normal, float(sheet.coordinates[normal][0])
            face = self._faces.setdefault(key, np.zeros((counts[u], 4, counts[v]), complex))
            for component, moment in sheet.moments.items():
                slot = [u, v, u + 3, v + 3].index(component)
                face[:, slot] += onto_u @ moment.squeeze(normal) @ onto_v.T

    def __call__(self, theta: np.ndarray, phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if len(theta) > (self._degree + 1) ** 2 / 4:
            field = self._interpolated(theta, phi)
        else:
            field = self._summed(theta[:, None], phi[:, None])[..., 0]
        t, p, (x, y, z) = np.radians(theta), np.radians(phi), self.center
        ahead = np.sin(t) * (x * np.cos(p) + y * np.sin(p)) + z * np.cos(t)
        e_theta, e_phi = field * np.exp(1j * self._wavenumber * ahead)
        return e_theta, e_phi

    def _summed(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """For (rings, points) with one θ to a ring. The phase is referred to the centre."""
        outward, along_theta, along_phi = sphere.unit_vectors(theta, phi)
        rings = max(1, _BLOCK // outward.shape[1])
        blocks = (outward[first : first + rings] for first in range(0, len(outward) or 1, rings))
        vectors = np.concatenate([self._radiation_vectors(block) for block in blocks])
        electric, magnetic = vectors[..., :3], vectors[..., 3:]
        e_theta = np.sum(electric * along_theta + magnetic * along_phi, axis=-1)
        e_phi = np.sum(electric * along_phi - magnetic * along_theta, axis=-1)
        return -1j * self._wavenumber / (4 * np.pi) * np.array([e_theta, e_phi])

    def _radiation_vectors(self, outward: np.ndarray) -> np.ndarray:
        """The integrals of η0 J and M times exp(jk r̂·r), as (rings, points, 6)."""
        cosines = outward[..., 0], outward[..., 1], outward[:, :1, 2]
        phases = [self._phases(cosine, axis) for axis, cosine in enumerate(cosines)]
        vectors = np.zeros((*outward.shape[:2], 6), complex)
        for (normal, position), face in self._faces.items():
            u, v = _tangential(normal)
            # Along z a whole ring has the same phases, so the costly sum is done once a ring.
            rows = phases[v].reshape(-1, face.shape[2]) @ face.reshape(-1, face.shape[2]).T
            rows = rows.reshape(*phases[v].shape[:2], *face.shape[:2])
            sums = phases[u] @ rows[:, 0] if v == 2 else (phases[u][:, :, None] @ rows)[:, :, 0]
            ahead = cosines[normal] * (position - self.center[normal])
            vectors[..., [u, v, u + 3, v + 3]] += (
                sums * np.exp(1j * self._wavenumber * ahead)[..., None]
            )
        return vectors

    def _phases(self, cosine: np.ndarray, axis: int) -> np.ndarray:
        """At the nodes, which lie symmetrically about the centre."""
        offsets = self._nodes[axis] - self.center[axis]
        half = np.exp(
            1j * self._wavenumber * cosine[..., None] * offsets[: (len(offsets) + 1) // 2]
        )
        return np.concatenate([half, half[..., : len(offsets) // 2][..., ::-1].conj()], axis=-1)

    @cached_property
    def _series(self) -> np.ndarray:
        """(2, θ, φ) Fourier coefficients of the field, with θ carried on through the poles."""
        half = self._degree + 1
        angle = np.arange(2 * half) * 180 / half
        front = self._summed(angle[: half + 1, None], angle)
        back = -np.roll(front[:, -2:0:-1], half, axis=2)
        return np.fft.fft2(np.concatenate([front, back], axis=1), norm="forward")

    def _interpolated(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        size = self._series.shape[1]
        rate = 1j * np.radians(np.fft.fftfreq(size, 1 / size))
        thetas, theta_index = np.unique(theta, return_inverse=True)
        phis, phi_index = np.unique(phi, return_inverse=True)
        if len(thetas) * len(phis) <= 8 * len(theta):  # a grid, or most of one
            grid = np.exp(np.outer(thetas, rate)) @ self._series @ np.exp(np.outer(rate, phis))
            return grid[:, theta_index, phi_index]
        field = np.empty((2, len(theta)), complex)
        for first in range(0, len(theta), _BLOCK):
            block = slice(first, first + _BLOCK)
            thetas, theta_index = np.unique(theta[block], return_inverse=True)
            rings = (np.exp(np.outer(thetas, rate)) @ self._series)[:, theta_index]
            field[:, block] = np.einsum("cdm,dm->cd", rings, np.exp(np.outer(phi[block], rate)))
        return field


def _tangential(normal: int) -> tuple[int, int]:
    u, v = (axis for axis in range(3) if axis != normal)
    return u, v
