"""The specific absorption rate (SAR) in simple bodies of one tissue, in W/kg.

The tissue has the complex relative `permittivity` ε' - jσ/(ωε0), and a `density` in kg/m³. A `mass`
in kg asks for the mean over a cube of that mass, with one face in the surface; 0 asks for the SAR
at the surface.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fdtd.conventions import C0, EPS0, ETA0

from ._validity import (
    ComplexArray,
    FloatArray,
    finite,
    non_negative,
    passive,
    positive,
    positive_scalar,
    require,
    scalar,
    wavenumber,
)

_DECAY = 12  # nepers, from the dipole to the tissue, of the finest wave that is summed
_POINTS = 8  # along each side of a cube


def half_space_sar(
    frequency: ArrayLike, permittivity: ArrayLike, density: ArrayLike, mass: ArrayLike = 0.0
) -> FloatArray:
    """Under a plane wave of 1 V/m at normal incidence. It is exact."""
    eps, rho = passive("permittivity", permittivity), positive("density", density)
    index, k = np.sqrt(eps), wavenumber(frequency)
    nepers = -2 * k * index.imag * np.cbrt(non_negative("mass", mass) / rho)
    surface = _per_square(k, eps, rho) * abs(2 / (1 + index)) ** 2
    return np.asarray(surface * scipy.special.exprel(-nepers))


def sphere_sar(
    frequency: float, radius: float, permittivity: complex, density: float, points: ArrayLike
) -> FloatArray:
    """The local SAR at points (..., 3) in a sphere, lit as in `mie`; NaN outside it.

    It is Mie's series for the inner field, and exact.
    """
    k = float(wavenumber(positive_scalar("frequency", frequency)))
    x, eps = k * positive_scalar("radius", radius), complex(passive("permittivity", permittivity))
    where, m = finite("points", points), np.sqrt(eps)
    require(where.shape[-1:] == (3,), "points must end in (x, y, z)")
    require(abs(m.imag) * x < 300, "the sphere is too many skin depths across for the series")
    r = np.maximum(np.linalg.norm(where, axis=-1), 1e-9 * radius)
    cos, rho = where[..., 2] / r, m * k * np.minimum(r, radius)
    radial = polar = around = np.zeros(r.shape, complex)
    pi_below, pi_n = np.zeros(r.shape), np.ones(r.shape)
    for n in range(1, int(x + 8 * np.cbrt(x)) + 4):
        (inner, inner_slope), (outer, outer_slope) = _riccati(n, m * x), _riccati(n, x, True)
        # The amplitudes that make the tangential fields continuous, for the wave's own n-th term.
        wave = (-1j) ** (n + 1) * (2 * n + 1) / (n * (n + 1)) * m
        magnetic = wave / (inner * outer_slope - m * outer * inner_slope)
        electric = 1j * wave / (m * inner * outer_slope - outer * inner_slope)
        value, slope = (each / rho for each in _riccati(n, rho))
        tau_n = n * cos * pi_n - (n + 1) * pi_below
        radial = radial + electric * n * (n + 1) * pi_n * value / rho
        polar = polar + magnetic * pi_n * value + electric * tau_n * slope
        around = around + magnetic * tau_n * value + electric * pi_n * slope
        pi_below, pi_n = pi_n, ((2 * n + 1) * cos * pi_n - (n + 1) * pi_below) / n
    along = np.cos(np.arctan2(where[..., 1], where[..., 0])) ** 2
    square = (abs(radial) ** 2 * (1 - cos**2) + abs(polar) ** 2) * along
    square += abs(around) ** 2 * (1 - along)
    per_square = _per_square(k, eps, positive_scalar("density", density))
    return np.where(r <= radius, per_square * square, np.nan)


def dipole_sar(
    frequency: float,
    length: float,
    spacing: float,
    permittivity: complex,
    density: float,
    mass: float = 0.0,
) -> float:
    """Under the middle of a thin dipole that lies `spacing` above a half-space, for each watt that
    it accepts.

    Its current is taken to be a sine, which holds to a few percent up to about half a wavelength.
    The field of that current is exact: a sum of plane waves, each refracted by itself.
    """
    k = float(wavenumber(positive_scalar("frequency", frequency)))
    half, height = positive_scalar("length", length) / 2, positive_scalar("spacing", spacing)
    eps, rho = complex(passive("permittivity", permittivity)), positive_scalar("density", density)
    side = float(np.cbrt(non_negative("mass", scalar("mass", mass)) / rho))
    require(half / height < 100, "the dipole is too close to the tissue for the sum over its waves")
    kt, kz, azimuth, area = _plane_waves(k, height, half + side)
    kx, ky, below = kt * np.cos(azimuth), kt * np.sin(azimuth), np.sqrt(eps * k**2 - kt**2)
    below = np.where(below.imag > 0, -below, below)
    current = (
        k * half**2 * np.sinc((k + kx) * half / 2 / np.pi) * np.sinc((k - kx) * half / 2 / np.pi)
    )
    power, at_surface = 0.0, []
    for part, air, tissue in (  # TM and TE, with their wave impedances over η0
        (current * np.cos(azimuth), kz / k, below / (eps * k)),
        (-current * np.sin(azimuth), k / kz, k / below),
    ):
        reflected = (tissue - air) / (tissue + air) * np.exp(-2j * kz * height)
        power += ETA0 / 4 * np.sum(area * part**2 * (air * (1 + reflected)).real)
        at_surface.append(ETA0 * part * air * tissue / (air + tissue) * np.exp(-1j * kz * height))
    tm, te = at_surface
    nodes, weights = _gauss(0, 1, _POINTS)
    across, square = nodes[:, None, None] * side / 2, 0.0
    for amplitude, along_x, along_y in (
        (tm * np.cos(azimuth) - te * np.sin(azimuth), np.cos, np.cos),
        (tm * np.sin(azimuth) + te * np.cos(azimuth), np.sin, np.sin),
        (tm * kt / below, np.sin, np.cos),
    ):
        rings = np.einsum(
            "ita,jta->ijt", area * amplitude * along_x(kx * across), along_y(ky * across)
        )
        field = rings @ np.exp(-1j * below * nodes * side)
        square += float(np.einsum("ijk,i,j,k", abs(field) ** 2, weights, weights, weights))
    return float(_per_square(k, eps, rho) * square / power)


def _plane_waves(k: float, height: float, reach: float) -> tuple[np.ndarray, ...]:
    """The wavenumbers (rings, 1) along and towards the surface, the azimuths of one quadrant, and
    the weights (rings, azimuths) of a Fourier integral over all four."""
    count = 40 + int((k + _DECAY / height) * reach + 4 * k * height)
    (angle, of_angle), (decay, of_decay) = (
        _gauss(0, top, 2 * count) for top in (np.pi / 2, np.arcsinh(_DECAY / (k * height)))
    )
    kt = k * np.concatenate([np.sin(angle), np.cosh(decay)])[:, None]
    kz = k * np.concatenate([np.cos(angle), -1j * np.sinh(decay)])[:, None]
    azimuth, of_azimuth = _gauss(0, np.pi / 2, count)
    area = kt * abs(kz) * np.concatenate([of_angle, of_decay])[:, None] * of_azimuth / np.pi**2
    return kt, kz, azimuth, area


def _gauss(lo: float, hi: float, count: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = scipy.special.roots_legendre(count)
    return lo + (hi - lo) * (nodes + 1) / 2, weights * (hi - lo) / 2


def _riccati(n: int, z: ArrayLike, outgoing: bool = False) -> tuple[ComplexArray, ComplexArray]:
    """z j(z), or z h(z) for a wave that travels outwards, and its derivative."""
    value, slope = (scipy.special.spherical_jn(n, z, derivative) for derivative in (False, True))
    if outgoing:
        value = value - 1j * scipy.special.spherical_yn(n, z)
        slope = slope - 1j * scipy.special.spherical_yn(n, z, True)
    return z * value, value + z * slope


def _per_square(k: ArrayLike, permittivity: ArrayLike, density: ArrayLike) -> FloatArray:
    """σ / 2ρ: the SAR in a field of 1 V/m."""
    return np.asarray(-np.imag(permittivity) * np.multiply(k, C0 * EPS0 / 2) / density)
