"""Absorbers of few cells, for a face that has only empty space before it.

A polynomial profile must be smooth, and so needs many cells. Here each half cell has a stretch of
its own, fitted so that the discrete layer as a whole matches the grid before it, for evanescent
waves too: an optimal grid. `benchmarks/absorber_design.py` makes the tables. They hold for light in
vacuum only, so a face that anything runs into keeps the `CPML`.
"""

from dataclasses import dataclass

import numpy as np

from fdtd.boundaries.cpml import CPML, GRAZING_NEPERS
from fdtd.conventions import C0

ALPHA = 0.2  # at the front, over the band's lowest ω; it falls to 0 at the wall
LEAST_ECHO = 3e-4  # on fine meshes
_POINTS, _MOST_POINTS = 200, 20_000


@dataclass(frozen=True)
class ThinLayer:
    """Stretches by κ + σ / (α + jω), at depths of 1/2, 1, 3/2, ... cells, up to a wall."""

    kappa: tuple[float, ...]
    sigma: tuple[float, ...]  # in units of c over the cell

    @property
    def cells(self) -> int:
        return (len(self.kappa) + 1) // 2

    def profile(
        self, depth: np.ndarray, cell: float | np.ndarray, lowest_frequency: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `CPML.profile`."""
        depths = np.arange(len(self.kappa) + 1) / 2
        kappa = np.interp(depth, depths, (1, *self.kappa))
        sigma = np.interp(depth, depths, (0, *self.sigma)) * C0 / cell
        alpha = ALPHA * 2 * np.pi * lowest_frequency * np.clip(1 - depth / self.cells, 0, 1)
        return kappa, sigma / kappa, np.where(depth > 0, alpha, 0.0)


Absorber = CPML | ThinLayer

# fmt: off
LAYERS = (
    ThinLayer(
        (1, 1.1695, 1.5708, 2.5294, 5.0878, 13.794, 55.598),
        (0.17926, 0.60822, 1.2278, 2.1496, 3.6147, 6.0826, 5.5872),
    ),
    ThinLayer(
        (1, 1.1579, 1.5324, 2.3542, 4.0791, 7.1728, 12.317, 29.235, 55.598),
        (0.15801, 0.53708, 1.0627, 1.7507, 2.5998, 3.6585, 5.3391, 8.0496, 7.0899),
    ),
    ThinLayer(
        (1, 1.1474, 1.4911, 2.1894, 3.5083, 5.7162, 9.2983, 14.808, 21.961, 55.598, 55.598),
        (0.14269, 0.48515, 0.94618, 1.5054, 2.1301, 2.8525, 3.7644, 4.9637, 7.5639, 11.068, 11.041),
    ),
    ThinLayer(
        (1, 1.1358, 1.4483, 2.0342, 3.0038, 4.4424, 6.6771, 10.219, 15.606, 22.175, 33.057, 55.598,
         53.836),
        (0.12743, 0.43279, 0.82831, 1.2611, 1.6773, 2.125, 2.7211, 3.5514, 4.5688, 6.0724, 9.2261,
         11.174, 19.941),
    ),
)
# fmt: on


def thinnest(
    band: tuple[float, float], cell: float, distances: tuple[float, float], length: float
) -> ThinLayer | None:
    """None if none will do. `distances` are from the face to the model and to its middle, and
    `length` is the model's along the face, all in m.

    A layer may send back a sixth of what a change to cells of this size reflects, (kΔ)²/16.
    From one end of the model to the other, it may send back all of that.
    """
    grading = (2 * np.pi * band[1] * cell / C0) ** 2 / 16
    allowed = max(grading / 6, LEAST_ECHO), max(grading, np.exp(-GRAZING_NEPERS))
    for layer in LAYERS:
        echoes = (
            echo(layer, frequency, band[0], cell, distance, apart) / most
            for frequency in band
            for distance, apart, most in zip(distances, (0, length), allowed, strict=True)
        )
        if all(each <= 1 for each in echoes):
            return layer
    return None


def echo(
    layer: Absorber,
    frequency: float,
    lowest_frequency: float,
    cell: float,
    distance: float,
    apart: float,
) -> float:
    """What the layer sends from one line source to another, over what comes directly.

    Both are `distance` before it, and `apart` along it, in m. It is the sum over all plane waves.
    """
    k = 2 * np.pi * frequency / C0
    count = int(min(_POINTS + 8 * k * (apart + distance), _MOST_POINTS))
    fraction, fastest = (np.arange(count) + 0.5) / count, np.arcsinh(5 / (k * distance))
    # Angles from the normal, which are complex for evanescent waves, and crowd towards grazing
    angle = np.pi / 2 + np.outer([-np.pi / 2, 1j * fastest], fraction**2).ravel()
    step = np.outer([np.pi / 2, 1j * fastest], 2 * fraction / count).ravel()
    kappa, sigma, alpha = layer.profile(np.arange(1, 2 * layer.cells) / 2, cell, lowest_frequency)
    stretch = kappa * (1 + sigma / (alpha + 2j * np.pi * frequency))
    waves = reflection(stretch[:, None], k * cell * np.cos(angle))
    waves *= np.exp(-2j * k * distance * np.cos(angle)) * np.cos(k * apart * np.sin(angle))
    direct = np.pi / 2 / np.sqrt(1 + np.pi * k * apart / 2)  # nearly |H0(k apart)| π/2
    return float(abs(waves @ step) / direct)


def reflection(stretch: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Of a discrete layer, which is a ladder of series and shunt elements that ends in a short.

    `stretch` is (half cells, ...), from the front. `normal` is the wavenumber along the axis times
    the cell, with a negative imaginary part if the wave is evanescent; it broadcasts with the rest.
    """
    impedance = 1j * normal * stretch[-1]
    for shunt, series in zip(stretch[-2::-2], stretch[-3::-2], strict=True):
        impedance = impedance / (1 + 1j * normal * shunt * impedance) + 1j * normal * series
    admittance, own = 1 / impedance + 1j * normal / 2, np.sqrt(1 - normal**2 / 4 + 0j)
    return np.asarray((own - admittance) / (own + admittance))
