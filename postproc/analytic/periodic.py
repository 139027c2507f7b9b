"""Infinite arrays and slabs at an angle: closed forms, and a spectral moment method.

Angles are in degrees from the normal, lengths in metres and frequencies in hertz.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fdtd.conventions import C0, ETA0

_SPECTRAL_REACH = 25  # periods of a basis function's spectrum that the sums cover


def slab(
    frequency: ArrayLike,
    theta: float,
    permittivity: complex,
    thickness: float,
    polarization: Literal["TE", "TM"],
) -> tuple[np.ndarray, np.ndarray]:
    """The reflection at its front face, and its transmission relative to empty space.

    Both are ratios of the tangential E, from Fresnel's coefficient and the sum of the echoes.
    """
    k, cosine = 2 * np.pi * np.asarray(frequency) / C0, np.cos(np.radians(theta))
    inside = np.sqrt(permittivity - 1 + cosine**2 + 0j)
    ratio = cosine / inside if polarization == "TE" else inside / (permittivity * cosine)
    face, across = (ratio - 1) / (ratio + 1), np.exp(-1j * k * inside * thickness)
    echoes = 1 / (1 - (face * across) ** 2)
    passed = (1 - face**2) * across * np.exp(1j * k * cosine * thickness)
    return face * (1 - across**2) * echoes, passed * echoes


def parallel_plate_reflection(frequency: ArrayLike, theta: ArrayLike, pitch: float) -> np.ndarray:
    """|Γ| of the TE1 mode between thin plates, scanned in the H-plane, with no grating lobe."""
    guide = np.sqrt(1 - (C0 / (2 * pitch * np.asarray(frequency))) ** 2)
    cosine = np.cos(np.radians(theta))
    return np.asarray(abs(cosine - guide) / (cosine + guide))


@dataclass(frozen=True)
class PrintedArray:
    """Rectangles of metal on a grounded slab, one in the middle of each cell.

    Their currents are sums of Chebyshev polynomials with the right behaviour at the edges, found by
    Galerkin's method. The field of each Floquet order comes from a transmission line across the
    slab. `terms` counts the polynomials along x and y; with one along y, it is a narrow strip.
    """

    pitch: tuple[float, float]
    size: tuple[float, float]
    height: float
    permittivity: float
    terms: tuple[int, int] = (7, 5)

    def surface_wave_angle(self, frequency: float) -> float:
        """At which the order (-1, 0) keeps step with the bare slab's TM0 wave, scanned along x."""
        from scipy.optimize import brentq

        phase, epsilon = 2 * np.pi * frequency / C0 * self.height, self.permittivity

        def mismatch(index: float) -> float:
            inside = np.sqrt(epsilon - index**2)
            decay = epsilon * np.sqrt(index**2 - 1)
            return float(inside * np.sin(inside * phase) - decay * np.cos(inside * phase))

        least = np.sqrt(max(1, epsilon - (np.pi / 2 / phase) ** 2))
        index = brentq(mismatch, least, np.sqrt(epsilon) * (1 - 1e-12))
        return float(np.degrees(np.arcsin(C0 / frequency / self.pitch[0] - index)))

    def gap_impedance(self, frequency: float, theta: float, phi: float, gap: float) -> complex:
        """The active ohms of dipoles along x, with an even field over a gap in their middle."""
        orders = _Orders(self, frequency, theta, phi)
        nodes, shares = np.polynomial.legendre.leggauss(8)
        angle = np.arccos(nodes * gap / self.size[0])
        mean = np.sin(np.outer(np.arange(1, self.terms[0] + 1), angle)) @ shares / 2
        current = np.zeros(len(orders.matrix))
        current[: self.terms[0] * self.terms[1] : self.terms[1]] = mean * np.pi * self.size[1] / 2
        return complex(1 / (current @ np.linalg.solve(orders.matrix, current)))

    def probe_resistance(self, frequency: float, theta: float, phi: float, x: float) -> float:
        """The active ohms of patches with a pin at (x, 0). It holds for a thin slab."""
        orders = _Orders(self, frequency, theta, phi)
        # The voltage across the slab at the pin, for each order's unit TM current on top of it.
        voltage = orders.weight * orders.tm * orders.along / orders.inside**2
        at_pin = np.exp(-1j * orders.kx * x)
        seen = orders.tm_parts @ (voltage * at_pin)
        driven = orders.tm_parts.conj() @ (voltage / at_pin)
        return float(-(seen @ np.linalg.solve(orders.matrix, driven)).real)


class _Orders:
    """Flat arrays over the Floquet orders, and the moment matrix."""

    def __init__(self, array: PrintedArray, frequency: float, theta: float, phi: float) -> None:
        k, t, p = 2 * np.pi * frequency / C0, np.radians(theta), np.radians(phi)
        most = [int(_SPECTRAL_REACH * a / s) for a, s in zip(array.pitch, array.size, strict=True)]
        m, n = (np.arange(-count, count + 1) for count in most)
        kx = k * np.sin(t) * np.cos(p) + 2 * np.pi * m / array.pitch[0] + 1e-9 * k
        ky = k * np.sin(t) * np.sin(p) + 2 * np.pi * n / array.pitch[1] + 1e-9 * k
        # The sums fall short by 1 / terms, so their outer half counts twice.
        outer = (2 * abs(m) > most[0])[:, None] | (2 * abs(n) > most[1])
        self.weight = (1 + outer).ravel() / np.prod(array.pitch)
        (ends_x, sides_x), (ends_y, sides_y) = map(_spectra, (kx, ky), array.size, array.terms)
        along_x = np.einsum("am,bn->abmn", ends_x, sides_y).reshape(-1, outer.size)
        along_y = np.einsum("am,bn->abmn", sides_x, ends_y[:-1]).reshape(-1, outer.size)
        self.kx, ky = (each.ravel() for each in np.meshgrid(kx, ky, indexing="ij"))
        self.along = np.hypot(self.kx, ky)
        cos, sin = self.kx / self.along, ky / self.along
        self.tm_parts = np.vstack([along_x * cos, along_y * sin])
        te_parts = np.vstack([-along_x * sin, along_y * cos])
        above = -1j * np.sqrt(self.along**2 - k**2 + 0j)
        self.inside = -1j * np.sqrt(self.along**2 - array.permittivity * k**2 + 0j)
        shorted = 1 / np.tanh(1j * self.inside * array.height)
        self.tm = ETA0 / (k / above + array.permittivity * k / self.inside * shorted)
        te = ETA0 * k / (above + self.inside * shorted)
        self.matrix = (self.tm_parts.conj() * (self.tm * self.weight)) @ self.tm_parts.T
        self.matrix += (te_parts.conj() * (te * self.weight)) @ te_parts.T


def _spectra(k: np.ndarray, size: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each (count, orders): of the functions that vanish at the edges, and that peak there."""
    from scipy.special import jv

    n, x = np.arange(count)[:, None], k * size / 2
    scale = np.pi * size / 2 * 1j**n
    return scale * (n + 1) * jv(n + 1, x) / x, scale * jv(n, x)
