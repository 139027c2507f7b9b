"""The NTFF transform over an infinite ground, and the power of its surface waves.

By reciprocity, the far field in a direction is the reaction of the surface's currents with the
plane wave that comes from there, together with what the ground reflects and lets in. The strength
of a surface wave is their reaction with that wave, running the other way.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from fdtd.conventions import C0, ETA0
from fdtd.postproc.fields import surfaces
from fdtd.postproc.fields.strata import Profile, Strata
from fdtd.postproc.record.layout import Enclosure

_BLOCK = 2048  # directions at a time


class GroundRadiator:
    """Maps θ and φ, in degrees, to the far field of an enclosure that reaches into a ground.

    `phasors` are its monitor's (channels,), at `frequency` in hertz.
    """

    def __init__(self, enclosure: Enclosure, phasors: np.ndarray, frequency: float) -> None:
        ground, k = enclosure.ground, 2 * np.pi * frequency / C0
        assert ground is not None
        row = abs(ground.frequencies - frequency).argmin()
        self.strata, self._wavenumber = Strata(k * ground.levels, ground.permittivity[row]), k
        own = [surfaces.equivalent_currents(patch, phasors) for patch in enclosure.patches]
        self._sheets = surfaces.with_images(own, enclosure.mirrors)
        x, y, _ = surfaces.region(enclosure).tolist()
        self.region = x, y, int(not self.strata.open_below)
        lo, hi = surfaces.extent(self._sheets)
        self.center = np.append((lo + hi)[:2] / 2, ground.levels[0])
        self._half = (hi - lo)[:2] / 2
        height = hi[2] - self.center[2] + 2 * self.strata.apparent_depth(k * lo[2]) / k
        self.radius = float(np.linalg.norm([*self._half, height]))
        self._for_sky = self._gathered(1.0)

    def __call__(self, theta: np.ndarray, phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        t, p, k = np.radians(theta), np.radians(phi), self._wavenumber
        field = np.zeros((2, len(t)), complex)
        from_below = (theta > 90) & self.strata.open_below
        for side in (1, -1):
            chosen = np.flatnonzero(from_below == (side < 0))
            for first in range(0, len(chosen), _BLOCK):
                block = chosen[first : first + _BLOCK]
                waves = partial(self._plane_waves, abs(np.cos(t[block])), side)
                field[:, block] = self._reactions(self._for_sky, np.sin(t[block]), p[block], waves)
        ahead = np.sin(t) * (self.center[0] * np.cos(p) + self.center[1] * np.sin(p))
        e_phi, e_theta = -1j * k / (4 * np.pi) * field * np.exp(1j * k * ahead)
        return e_theta, e_phi

    def surface_wave_power(self) -> float:
        """The watts in all guided waves, as they set out from the middle of the surface."""
        power, k = 0.0, self._wavenumber
        for magnetic in (False, True):
            for decay in self.strata.guided_decays(magnetic):
                u = np.sqrt(1 + decay**2)
                count = 2 * surfaces.harmonics(abs(u) * k * float(np.hypot(*self._half))) + 3
                reaction = self._reactions(
                    self._gathered(abs(u)),
                    np.full(count, u),
                    2 * np.pi * np.arange(count) / count,
                    partial(self._guided_wave, decay, magnetic),
                )[int(magnetic)]
                plain, squared = self.strata.guided_norms(decay, magnetic)
                carried = (u * squared).real / abs(u * plain**2)
                power += k**2 / (8 * ETA0) * carried * np.mean(abs(reaction) ** 2)
        return float(power) / 2 ** np.count_nonzero(self.region[:2])  # walls hide the rest

    def _guided_wave(self, decay: complex, magnetic: bool, z: np.ndarray) -> list[Profile]:
        return [self.strata.guided_wave(decay, magnetic, z)] * 2

    def _plane_waves(self, cosine: np.ndarray, side: int, z: np.ndarray) -> list[Profile]:
        """TE and TM, from above or, with a `side` of -1, from below."""
        strata = self.strata if side > 0 else self.strata.upside_down()
        distinct, which = np.unique(cosine, return_inverse=True)
        waves = (strata.plane_wave(distinct, magnetic, side * z) for magnetic in (False, True))
        return [Profile(w.across[which], side * w.along[which], w.upright[which]) for w in waves]

    def _gathered(self, u: float) -> list[surfaces.CurrentSheet]:
        """The currents on as few nodes as waves of up to this u need, in radians from the middle.

        Sheets that come to lie on the same nodes are added up.
        """
        k, merged = self._wavenumber, dict[tuple[bytes, ...], surfaces.CurrentSheet]()
        for sheet in self._sheets:
            moments, (x, y, z) = sheet.moments, sheet.coordinates
            nodes = [k * (x - self.center[0]), k * (y - self.center[1]), k * z]
            for axis in (a for a in (0, 1) if a != sheet.normal):
                half = k * self._half[axis]
                count = surfaces.harmonics(u * half)
                nodes[axis], onto = surfaces.gathering(nodes[axis], -half, half, count)
                moments = {c: surfaces.along(onto, values, axis) for c, values in moments.items()}
            key = tuple(each.tobytes() for each in nodes)
            total = merged.setdefault(key, surfaces.CurrentSheet(tuple(nodes), {})).moments
            total.update({c: total.get(c, 0) + values for c, values in moments.items()})
        return list(merged.values())

    @staticmethod
    def _reactions(
        sheets: list[surfaces.CurrentSheet],
        u: np.ndarray,
        phi: np.ndarray,
        waves: Callable[[np.ndarray], list[Profile]],
    ) -> np.ndarray:
        """∫ (η0 J·E - M·η0 H) with TE and TM waves from each φ in radians, as (2, directions)."""
        heights = np.unique(np.concatenate([sheet.coordinates[2] for sheet in sheets]))
        sums = np.zeros((6, len(phi), len(heights)), complex)
        cos, sin = np.cos(phi)[:, None], np.sin(phi)[:, None]
        phases: dict[tuple[int, bytes], np.ndarray] = {}

        def phase(axis: int, nodes: np.ndarray) -> np.ndarray:
            if (key := (axis, nodes.tobytes())) not in phases:
                phases[key] = np.exp(1j * u[:, None] * (cos, sin)[axis] * nodes)
            return phases[key]

        for sheet in sheets:
            x, y, z = sheet.coordinates
            along_x, along_y, at = phase(0, x), phase(1, y), np.searchsorted(heights, z)
            for component, moment in sheet.moments.items():
                if len(x) == 1:
                    summed = along_x * (along_y @ moment[0])
                else:
                    rows = (along_x @ moment.reshape(len(x), -1)).reshape(-1, len(y), len(z))
                    summed = (along_y[:, None] @ rows)[:, 0]
                sums[component][:, at] += summed
        (jx, jy, jz, mx, my, mz), (te, tm) = sums, waves(heights)
        of_te = (cos * jy - sin * jx) * te.across - (cos * mx + sin * my) * te.along
        of_tm = (cos * my - sin * mx) * tm.across + (cos * jx + sin * jy) * tm.along
        return np.array([of_te - mz * te.upright, of_tm + jz * tm.upright]).sum(axis=2)
