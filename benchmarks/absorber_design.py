"""Fits the tables of boundaries/thin_layers.py, and sets them beside the polynomial CPML.

python benchmarks/absorber_design.py

What is minimised is the reflection of plane waves, against the (kΔ)²/16 that a change in the size
of the cells reflects anyway. An evanescent wave counts by what is left of it after the usual
margin.
"""

import numpy as np
from harness import print_table
from scipy.optimize import least_squares

from fdtd import CPML
from fdtd.boundaries.thin_layers import Absorber, ThinLayer, echo, reflection
from fdtd.conventions import C0

COSINES = {4: 0.45, 5: 0.25, 6: 0.14, 7: 0.08}  # of the angle that each depth is to reach
CELLS_A_WAVELENGTH = np.array([7, 10, 14, 20, 30, 60, 200])[:, None]
DECAYS = np.array([0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5])  # over the wavenumber
MARGIN_WAVELENGTHS = np.where(CELLS_A_WAVELENGTH > 30, 0.1, 0.25)  # less at a band's lower end


def reflected(
    layer: Absorber, per_wavelength: np.ndarray, cosine: np.ndarray, lowest: float
) -> np.ndarray:
    """At a frequency that is 1 / `lowest` times the band's lowest."""
    phase = 2 * np.pi / per_wavelength
    kappa, sigma, alpha = layer.profile(np.arange(1, 2 * layer.cells) / 2, C0, lowest / 2 / np.pi)
    kappa, sigma, alpha = (each[:, None, None] for each in (kappa, sigma, alpha))
    return reflection(kappa * (1 + sigma / phase / (alpha + 1j)), phase * cosine)


def fitted(cells: int) -> ThinLayer:
    count, reach = 2 * cells - 1, COSINES[cells]
    cosine, coarse = np.geomspace(reach / 3, 1, 20), np.maximum(20 / CELLS_A_WAVELENGTH, 1)
    travelling = cosine * np.minimum(1, (cosine / reach) ** 2) / coarse**3
    fading = 0.01 * np.exp(-4 * np.pi * MARGIN_WAVELENGTHS * DECAYS) * (1 + DECAYS**2) / coarse**3
    cosines, weight = np.r_[cosine, -1j * DECAYS], np.hstack([travelling, fading])

    def layer(x: np.ndarray) -> ThinLayer:
        return ThinLayer(tuple(1 + np.exp(x[:count])), tuple(np.exp(x[count:])))

    def misfit(x: np.ndarray) -> np.ndarray:
        each = [reflected(layer(x), CELLS_A_WAVELENGTH, cosines, low) * weight for low in (1, 0.3)]
        return 1e3 * np.ravel(each).view(float)

    depth = np.arange(1, count + 1) / (2 * cells)
    starts = (np.log(np.r_[k * depth**3, 8 * depth**p]) for k in (1, 10) for p in (2, 3))
    fits = [least_squares(misfit, x, bounds=(-12, 4), max_nfev=120) for x in starts]
    return layer(min(fits, key=lambda fit: fit.cost).x)


def main() -> None:
    layers: dict[str, Absorber] = {"CPML(8)": CPML()}
    for cells in COSINES:
        layers[f"{cells} cells"] = layer = fitted(cells)
        kappa, sigma = (", ".join(f"{v:.5g}" for v in each) for each in (layer.kappa, layer.sigma))
        print(f"ThinLayer(({kappa}), ({sigma})),")
    angles, lengths = (0, 45, 70, 80, 85), (0, 3, 30)
    rows = []
    for name, each in layers.items():
        plane = reflected(each, np.array([[10], [20]]), np.cos(np.radians(angles)), 0.8).ravel()
        values = [*abs(plane), *(echo(each, C0, 0.8 * C0, 1 / 20, 0.3, way) for way in lengths)]
        rows.append([name, *(f"{20 * np.log10(value):.0f}" for value in values)])
    header = [f"{angle}° at {size}" for size in (10, 20) for angle in angles]
    print_table(["dB", *header, *(f"Echo {way} λ along" for way in lengths)], rows)


if __name__ == "__main__":
    main()
