"""A ground as the far field needs it: its interfaces, and the permittivities between them."""

import numpy as np

from fdtd.boundaries.ground import Ground
from fdtd.conventions import EPS0
from fdtd.model.materials import Dielectric, Material, Metal
from fdtd.postproc.fields.strata import PERFECT
from fdtd.postproc.record.layout import GroundLayout


def permittivity(material: Material, band: tuple[float, float], f: np.ndarray) -> np.ndarray:
    """The complex relative permittivity, as it is stepped, at (frequencies,) in Hz."""
    if isinstance(material, Dielectric):
        return material.response(band).permittivity_at(f)[:, 0]
    if isinstance(material, Metal):
        return 1 + material.conductivity / (2j * np.pi * f * EPS0)
    return np.full(len(f), PERFECT)


def ground_layout(ground: Ground, band: tuple[float, float], f: np.ndarray) -> GroundLayout:
    """`f` is (frequencies,), in Hz."""
    strata = ground.strata()
    values = [permittivity(stratum.material, band, f) for stratum in strata]
    return GroundLayout(np.array([stratum.top for stratum in strata]), f, np.transpose(values))
