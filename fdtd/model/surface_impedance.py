"""A half-space so dense that only its surface need be stepped."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fdtd.conventions import C0
from fdtd.model.materials import Dielectric, Metal, SurfaceTerms
from fdtd.model.relaxation import MOST_RELAXATIONS, Band, band_samples

TOLERANCE = 0.005  # of the complex impedance
_REACHES = (3, 10, 30, 100, 300)  # of the rates of relaxation, beyond both ends of the band


@dataclass(frozen=True)
class ImpedanceSurface(Metal):
    """Stands in for a dielectric by its wave impedance, reactance included (Leontovich)."""

    terms: SurfaceTerms = ()

    def surface_terms(self, band: Band) -> SurfaceTerms:
        return self.terms


@lru_cache(maxsize=64)
def impedance_surface(material: Dielectric, band: Band) -> ImpedanceSurface | None:
    """With the fewest passive terms that hold its impedance over the band; None if none do."""
    from scipy.optimize import nnls

    f = band_samples(band, 41)
    s, permittivity = 2j * math.pi * f, material.response(band).permittivity_at(f)[:, 0]
    wanted = C0 / (s * np.sqrt(permittivity))  # Zs / (μ0 s)
    for count in range(MOST_RELAXATIONS):
        for reach in _REACHES:
            rates = np.append(0, np.geomspace(s[0].imag / reach, s[-1].imag * reach, count))
            basis = 1 / (s[:, None] + rates) / wanted[:, None]
            sizes = np.linalg.norm(basis, axis=0)
            matrix, ones = (
                np.vstack([basis.real, basis.imag]) / sizes,
                np.repeat([1.0, 0.0], len(f)),
            )
            weights = nnls(matrix, ones, maxiter=1000)[0] / sizes
            if abs(basis @ weights - 1).max() <= TOLERANCE:
                pairs = zip(weights.tolist(), rates.tolist(), strict=True)
                terms = tuple((weight, rate, 1.0, 0.0) for weight, rate in pairs if weight > 0)
                return ImpedanceSurface(math.ulp(1.0) + np.max(material.conductivity), terms=terms)
    return None
