"""Level currents in flat layers, by Sommerfeld's integrals. Nothing here is shared with the solver.

Each plane wave of the current's spectrum is a current source on two transmission lines along z, one
TE and one TM. Lengths are in radians of the vacuum's wave, and impedances are relative to η0.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from fdtd.conventions import C0, ETA0

Layers = list[tuple[float, complex]]  # thickness in metres and permittivity, away from the current
METAL = -1e30j


@dataclass(frozen=True)
class Stack:
    """What lies above and below a current along x. The last of each has no end; the top is air."""

    frequency: float
    above: Layers
    below: Layers

    @property
    def k(self) -> float:
        return 2 * np.pi * self.frequency / C0

    @property
    def reach(self) -> float:
        """Beyond this wavenumber, no pole or branch point lies close to the real axis."""
        media = self.above + self.below
        return 1 + max(eps.real for _, eps in media if abs(eps.imag) < eps.real) ** 0.5

    def element_resistance(self) -> float:
        """In Ω, of a current element one metre long, if all the media are lossless."""
        u, du = _arch(self.reach, 0.3, 100)
        total = np.sum(du * u * (self._seen(u**2, False) + self._seen(u**2, True)))
        return float(ETA0 * self.k**2 / (4 * np.pi) * total.real)

    def intensity(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """In W/sr, of a moment of 1 A·m, at angles in degrees above the horizon."""
        sine, cosine, p = np.sin(np.radians(theta)), np.cos(np.radians(theta)), np.radians(phi)
        te, tm = (
            self._seen(sine**2, magnetic) * self._line(self.above, sine**2, magnetic)[1]
            for magnetic in (False, True)
        )
        squared = abs(te * cosine * np.sin(p)) ** 2 + abs(tm * np.cos(p)) ** 2
        return np.asarray(ETA0 * self.k**2 / (8 * np.pi**2) * squared)

    def radiated_power(self) -> float:
        """The watts that a moment of 1 A·m sends to the sky."""
        theta, weights = _panels(90 - np.append(np.geomspace(90, 1e-3, 60), 0))
        ring = np.pi * (self.intensity(theta, np.array(0)) + self.intensity(theta, np.array(90)))
        return float(np.radians(weights) @ (ring * np.sin(np.radians(theta))))

    def strip_kernel(self, kx: np.ndarray, width: float) -> np.ndarray:
        """-Ex over the current, for each kx, on a strip whose current crowds at its edges."""
        half = self.k * width / 2
        near, near_weights = _arch(self.reach, 0.3, 40)
        far, far_weights = _panels(np.geomspace(self.reach, 1e6 / half, 130))
        ky, weights = np.append(near, far), np.append(near_weights, far_weights)
        profile = 1 / (np.pi * ky * half)  # the mean of J0², far out
        inner = abs(ky) * half < 20
        profile[inner] = scipy.special.jv(0, ky[inner] * half) ** 2
        x, y = kx[:, None] ** 2, ky**2
        green = (x * self._seen(x + y, True) + y * self._seen(x + y, False)) / (x + y)
        return np.asarray(green @ (weights * profile) / np.pi)

    def _seen(self, squared: np.ndarray, magnetic: bool) -> np.ndarray:
        up, down = (self._line(side, squared, magnetic)[0] for side in (self.above, self.below))
        return np.asarray(1 / (up + down))

    def _line(
        self, layers: Layers, squared: np.ndarray, magnetic: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Its input admittance, and the voltage at its far end over that at its start."""
        load, passed = np.zeros(0), np.ones(1)
        for n, (thickness, eps) in enumerate(layers[::-1]):
            gamma = np.sqrt(squared - eps + 0j)
            own = 1j * eps / gamma if magnetic else gamma / 1j
            if n:
                tanh, fall = (
                    np.tanh(gamma * self.k * thickness),
                    np.exp(-gamma * self.k * thickness),
                )
                passed = passed * 2 * fall / (1 + fall**2) / (1 + load / own * tanh)
                own = own * (load + own * tanh) / (own + load * tanh)
            load = own
        return load, passed


class Dipole:
    """A strip along x, with 1 V across a gap in its middle, by Galerkin's method with triangles.

    A round wire is a strip of four times its radius. All three sizes are in metres.
    """

    def __init__(
        self, stack: Stack, length: float, width: float, gap: float, segments: int = 164
    ) -> None:
        self._stack, self._step = stack, stack.k * length / segments
        self._nodes = self._step * (np.arange(1, segments) - segments / 2)
        kx, weights, kernel = self._spectrum(width)
        weighted = weights * kernel * self._triangle(kx) ** 2
        row = np.cos(np.outer(self._nodes - self._nodes[0], kx)) @ weighted / np.pi
        across = stack.k * gap * (np.arange(400) - 199.5) / 400
        drive = np.maximum(1 - abs(across - self._nodes[:, None]) / self._step, 0).mean(axis=1)
        self._currents = np.linalg.solve(ETA0 * scipy.linalg.toeplitz(row, row), drive)
        self.impedance = complex(1 / (drive @ self._currents))

    def gain_dbi(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """At angles in degrees, above the horizon."""
        kx = np.sin(np.radians(theta)) * np.cos(np.radians(phi))
        moment = self._triangle(kx) * (np.exp(1j * kx[..., None] * self._nodes) @ self._currents)
        intensity = self._stack.intensity(theta, phi) * abs(moment / self._stack.k) ** 2
        return np.asarray(10 * np.log10(8 * np.pi * intensity / (1 / self.impedance).real))

    def _triangle(self, kx: np.ndarray) -> np.ndarray:
        return self._step * np.sinc(kx * self._step / (2 * np.pi)) ** 2

    def _spectrum(self, width: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A path of kx above the poles and branch points, its weights, and the kernel on it."""
        stack = self._stack
        reach, lift = stack.reach, min(0.3, 1 / self._nodes[-1])
        near, near_weights = _arch(reach, lift, int(3 * reach / lift))
        far, far_weights = _panels(np.arange(reach, 100 / self._step, 1 / self._nodes[-1]), 4)
        few = np.geomspace(reach, far[-1], 150)
        smooth = scipy.interpolate.CubicSpline(np.log(few), stack.strip_kernel(few, width) / few)
        kernel = np.append(stack.strip_kernel(near, width), smooth(np.log(far)) * far)
        return np.append(near, far), np.append(near_weights, far_weights), kernel


def _arch(reach: float, lift: float, panels: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights from 0 to `reach`, on a path that passes above the poles."""
    t, weights = _panels(np.linspace(0, np.pi, panels + 1))
    path = reach * (1 - np.cos(t)) / 2 + 1j * lift * np.sin(t)
    return path, weights * (reach * np.sin(t) / 2 + 1j * lift * np.cos(t))


def _panels(limits: np.ndarray, order: int = 8) -> tuple[np.ndarray, np.ndarray]:
    """Gauss's nodes and weights between each two limits."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(limits)[:, None] / 2
    return (limits[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
