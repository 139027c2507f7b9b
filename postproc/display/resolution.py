"""How finely a mesh samples the shortest waves in a model."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fdtd.conventions import C0
from fdtd.model.absorption import skin_depth
from fdtd.model.description import labelled
from fdtd.model.materials import Dielectric
from fdtd.model.shape import Shape
from fdtd.postproc.display.units import with_unit

if TYPE_CHECKING:
    from fdtd.planning.model import Model

COARSE = 10  # cells per wavelength: the speed of a wave is then up to 0.55% off


class Resolution(NamedTuple):
    """Of the coarsest cell for its material, at the top of the band."""

    cells_per_wavelength: float
    place: str
    frequency: float

    @property
    def statement(self) -> str:
        return (
            f"at least {self.cells_per_wavelength:.3g} cells per wavelength at "
            f"{with_unit(self.frequency, 'Hz')} (in {self.place})"
        )

    @property
    def warning(self) -> str | None:
        if self.cells_per_wavelength >= COARSE * (1 - 1e-6):
            return None
        return (
            f"The mesh is coarse: {self.cells_per_wavelength:.3g} cells per wavelength in "
            f"{self.place}. Refine it to {COARSE} or more, or lower the top of the band."
        )


def resolution(simulation: "Model", mesh: tuple[np.ndarray, ...]) -> Resolution:
    """`mesh` holds the lines along x, y and z, in m."""
    top = simulation.band[1]
    graded = getattr(simulation.mesh, "cells_per_wavelength", None)
    found = [Resolution(C0 / top / max(np.diff(lines).max() for lines in mesh), "free space", top)]
    for label, item in labelled(simulation.objects, "objects"):
        if isinstance(item, Shape) and isinstance(item.material, Dielectric):
            wavelength = C0 / top / item.material.index(simulation.band)
            spans = zip(mesh, *item.bounds, strict=True)
            # A cell counts for as much of it as the object fills.
            largest = max(np.diff(np.clip(lines, lo, hi)).max() for lines, lo, hi in spans)
            if graded and math.isfinite(skin_depth(item.material, simulation.band)):
                largest = min(largest, wavelength / graded)
                label += ", where the waves enter it"
            if largest > 0:
                found.append(Resolution(wavelength / largest, label, top))
    return min(found, key=lambda each: round(each.cells_per_wavelength, 6))
