"""Plane waves and guided waves in flat layers under empty space.

Lengths are in radians of the vacuum's wave, and η0 H stands for H. A wave varies along the ground
as exp(+j u ρ), so that it comes from the direction ρ. Its field across the plane of incidence is
ψ(z): E for a TE wave, and -H for a TM wave. With m = 1 for TE and ε for TM, both ψ and
χ = -j ψ′/m are continuous. In each medium ψ varies as exp(±j q z), where q² = ε - u².
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

PERFECT = -1e100j  # the permittivity that stands for a perfect conductor
_METALLIC = 1e5  # |ε| from which a half-space is taken for a wall, to find the guided waves
_GRAZING = 1e-7  # the least |q|: at 0 the waves up and down cannot be told apart
_MOST_DECAY = 1.0  # nepers in a wavelength of its own; a wave that loses more is not guided
_SAMPLES_A_RADIAN = 200
_LOSS_STEPS = 8
_OPAQUE = 6.0  # nepers, each way


class Profile(NamedTuple):
    """Each is (waves, heights)."""

    across: np.ndarray  # ψ
    along: np.ndarray  # χ: the other field, along ρ
    upright: np.ndarray  # -u ψ / m: the other field, along z


@dataclass(frozen=True, eq=False)
class Strata:
    levels: np.ndarray  # (n,) the heights of the interfaces, descending
    permittivity: np.ndarray  # (n,) complex, of what lies beneath each

    @property
    def open_below(self) -> bool:
        return bool(self.permittivity[-1] == 1)

    def upside_down(self) -> "Strata":
        """Of layers in empty space."""
        return Strata(-self.levels[::-1], np.append(self.permittivity[-2::-1], 1))

    def apparent_depth(self, z: float) -> float:
        """Of a source at that height: the depth in empty space that gives as fine a pattern.

        Waves in a dense medium go almost straight down, whatever their angle above it.
        """
        thickness = -np.diff(np.maximum(np.append(self.levels, z), z))
        decay = abs(np.sqrt(self.permittivity).imag)
        seen = np.minimum(thickness, _OPAQUE / np.maximum(decay, 1e-300))
        return float(seen @ np.maximum(abs(self.permittivity - 1), 1) ** -0.5)

    def plane_wave(self, cosine: np.ndarray, magnetic: bool, z: np.ndarray) -> Profile:
        """The waves that come down as ψ = exp(j z cos θ), with all that the ground returns.

        `cosine` is (waves,) and `z` (heights,). `magnetic` selects TM.
        """
        q = np.maximum(cosine, _GRAZING)[:, None] + 0j
        admittance = self._admittances(q, magnetic)[0]
        reflection = (q - admittance) / (q + admittance)
        height, arriving = np.maximum(z - self.levels[0], 0), np.exp(1j * q * self.levels[0])
        down = arriving * np.exp(1j * q * height)
        up = arriving * reflection * np.exp(-1j * q * height)
        return self._joined(q, magnetic, z, down + up, q * (down - up), arriving * (1 + reflection))

    def guided_wave(self, decay: complex, magnetic: bool, z: np.ndarray) -> Profile:
        """The one whose ψ is 1 on the surface, and falls as exp(-decay · height) above it."""
        q = np.array([[-1j * decay]])
        above = np.exp(-decay * np.maximum(z - self.levels[0], 0))[None]
        return self._joined(q, magnetic, z, above, -q * above, np.ones((1, 1)))

    def guided_decays(self, magnetic: bool) -> list[complex]:
        """The `decay` of each guided wave, whose u is √(1 + decay²).

        They are found without the losses, and followed while those are brought in.
        """
        lossless = self.permittivity.real.copy()
        walled = abs(self.permittivity[-1]) > _METALLIC
        floor = 0.0 if walled else max(lossless[-1] - 1, 0)
        if (ceiling := lossless[:-1].max(initial=1) - 1) <= floor:
            return []
        depth = np.ptp(self.levels) * ceiling**0.5
        angle = np.linspace(0, np.pi / 2, int(_SAMPLES_A_RADIAN * (1 + depth)))
        trials = np.sqrt(floor + (ceiling - floor) * np.sin(angle) ** 2)
        sign = np.sign(self._mismatch(trials, magnetic, 0).real)
        crossed = np.flatnonzero(sign[:-1] * sign[1:] < 0)
        low, high = trials[crossed], trials[crossed + 1]
        for _ in range(50):
            middle = (low + high) / 2
            same = np.sign(self._mismatch(middle, magnetic, 0).real) == sign[crossed]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        found: list[complex] = []
        for decay in self._with_losses(low + 0j, magnetic).tolist():
            u = np.sqrt(1 + decay**2)
            new = all(abs(decay - other) > 1e-8 for other in found)
            slow = decay.real > abs(decay.imag)  # unlike Zenneck's wave, which nothing launches
            if slow and new and 2 * np.pi * abs(u.imag) < _MOST_DECAY * u.real:
                found.append(decay)
        return found

    def guided_norms(self, decay: complex, magnetic: bool) -> tuple[complex, complex]:
        """∫ ψ²/m dz and ∫ |ψ|²/m dz of a `guided_wave`."""
        q = _root(self.permittivity - 1 - decay**2)
        m = self.permittivity if magnetic else np.ones(len(q))
        last = self.guided_wave(decay, magnetic, self.levels[-1:]).across[0, 0]
        plain = 1 / (2 * decay) + last**2 / (2j * q[-1] * m[-1])
        squared = 1 / (2 * decay.real) + abs(last) ** 2 / (-2 * q[-1].imag * m[-1])
        for n, thickness in enumerate(-np.diff(self.levels)):
            nodes, weights = np.polynomial.legendre.leggauss(8 + int(2 * abs(q[n]) * thickness))
            z = self.levels[n + 1] + thickness * (nodes + 1) / 2
            across = self.guided_wave(decay, magnetic, z).across[0]
            plain += thickness / 2 * weights @ across**2 / m[n]
            squared += thickness / 2 * weights @ abs(across) ** 2 / m[n]
        return complex(plain), complex(squared)

    def _with_losses(self, decay: np.ndarray, magnetic: bool) -> np.ndarray:
        """By Newton's method. A wave that it loses becomes NaN."""
        step = np.zeros_like(decay)
        with np.errstate(all="ignore"):
            for share in np.linspace(0, 1, _LOSS_STEPS + 1)[1:].tolist():
                for _ in range(6):
                    here, beside = (
                        self._mismatch(decay + shift, magnetic, share) for shift in (0, 1e-7)
                    )
                    decay = decay - (step := 1e-7 * here / (beside - here))
        return np.where(abs(step) < 1e-8, decay, np.nan)

    def _mismatch(self, decay: np.ndarray, magnetic: bool, losses: float) -> np.ndarray:
        """Zero for a guided wave. With none of the share `losses`, it is real and has no pole."""
        permittivity = self.permittivity.real + 1j * losses * self.permittivity.imag
        if abs(self.permittivity[-1]) > _METALLIC:
            wall = 1j * losses / np.sqrt(self.permittivity[-1]) + 0 * decay
            value, slope = (1 + 0 * wall, wall) if magnetic else (-wall, 1 + 0 * wall)
        else:
            slope = np.sqrt(1 + decay**2 - permittivity[-1])
            value = (permittivity[-1] if magnetic else 1) + 0 * slope
        for epsilon, thickness in zip(
            permittivity[-2::-1], np.diff(self.levels[::-1]), strict=True
        ):
            q, m = np.sqrt(epsilon - 1 - decay**2 + 0j), epsilon if magnetic else 1
            scale = np.exp(-abs(q.imag) * thickness)
            cosine = scale * np.cos(q * thickness)
            sine = scale * thickness * np.sinc(q * thickness / np.pi)
            value, slope = (
                cosine * value + m * sine * slope,
                cosine * slope - q**2 * sine * value / m,
            )
        return np.asarray(slope + decay * value)

    def _admittances(self, above: np.ndarray, magnetic: bool) -> list[np.ndarray]:
        """χ/ψ on each interface, for waves that have q = `above` in empty space."""
        q, own = self._in_medium(-1, above, magnetic)
        found = [own]
        for n in range(len(self.levels) - 2, -1, -1):
            q, own = self._in_medium(n, above, magnetic)
            echo = (own - found[0]) / (own + found[0])
            echo = echo * np.exp(-2j * q * (self.levels[n] - self.levels[n + 1]))
            found.insert(0, own * (1 - echo) / (1 + echo))
        return found

    def _in_medium(
        self, n: int, above: np.ndarray, magnetic: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """q, and χ/ψ of a wave that goes down."""
        q = _root(self.permittivity[n] - 1 + above**2)
        return q, q / self.permittivity[n] if magnetic else q

    def _joined(
        self,
        above: np.ndarray,
        magnetic: bool,
        z: np.ndarray,
        across: np.ndarray,
        along: np.ndarray,
        on_top: np.ndarray,
    ) -> Profile:
        """Continues the field above the surface, which has ψ = `on_top` there, down the layers."""
        admittances, m = self._admittances(above, magnetic), np.ones(len(z), complex)
        for n, top in enumerate(self.levels.tolist()):
            q, own = self._in_medium(n, above, magnetic)
            bottom = self.levels[n + 1] if n + 1 < len(self.levels) else -np.inf
            here = (z < top) & (z >= bottom)
            m[here] = self.permittivity[n] if magnetic else 1
            if bottom == -np.inf:
                down, up = on_top * np.exp(1j * q * (z[here] - top)), 0 * q
            else:
                echo = (own - admittances[n + 1]) / (own + admittances[n + 1])
                passage = np.exp(-1j * q * (top - bottom))
                amplitude = on_top / (1 + echo * passage**2)
                down = amplitude * np.exp(1j * q * (z[here] - top))
                up = amplitude * passage * echo * np.exp(-1j * q * (z[here] - bottom))
                on_top = amplitude * passage * (1 + echo)
            across[:, here], along[:, here] = down + up, own * (down - up)
        return Profile(across, along, -np.sqrt(1 - above**2) * across / m)


def _root(square: np.ndarray) -> np.ndarray:
    """The q with which a wave that goes down does not grow."""
    q = np.sqrt(square + 0j)
    q = np.where(q.imag > 0, -q, q)
    return np.where(abs(q) < _GRAZING, _GRAZING, q)
