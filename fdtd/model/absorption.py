"""Materials in which a wave dies away within a few of its wavelengths."""

import math

import numpy as np

from fdtd.conventions import C0
from fdtd.model.materials import Dielectric, Material

LEAST_LOSS_TANGENT = 0.1


def skin_depth(material: Material, band: tuple[float, float]) -> float:
    """The greatest in the band, in m; infinite for metal, or if the loss is anywhere slight."""
    if not isinstance(material, Dielectric):
        return math.inf
    frequency = np.geomspace(*band, 9)
    with np.errstate(divide="ignore", invalid="ignore"):  # on a lossless resonance
        permittivity = material.response(band).permittivity_at(frequency)
    if not np.all(abs(permittivity.imag) > LEAST_LOSS_TANGENT * abs(permittivity.real)):
        return math.inf
    index = np.sqrt(permittivity * np.min(material.permeability))
    return float(np.max(C0 / (2 * np.pi * frequency[:, None] * abs(index.imag))))
