"""An infinite ground or substrate beneath the model."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from fdtd.model.description import Description, number
from fdtd.model.materials import VACUUM, Dielectric, Material


class Stratum(NamedTuple):
    """A layer of a ground, or what lies beneath its layers, whose `bottom` is -inf."""

    label: str
    material: Material
    top: float  # z in metres
    bottom: float


@dataclass(frozen=True)
class Ground(Description):
    """Flat layers on a half-space, without end along x and y: `Boundaries(z_min=Ground(...))`.

    Objects may stand on it or lie in it. A `FarField` gives the pattern over it.

    Args:
        material: of the half-space. A `Dielectric` is soil or water, a metal is a backing, and
            `VACUUM` leaves the layers in empty space.
        layers: (thickness in metres, Dielectric) for each, from the top down.
        z: the height of its surface, in metres.
    """

    material: Material
    layers: Sequence[tuple[float, Dielectric]] = ()
    _: KW_ONLY
    z: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.material, Material):
            raise self._refuse(
                "material must be a Dielectric(permittivity, conductivity=...), PEC, a Metal(...) "
                f"or VACUUM, not {self.material!r}."
            )
        self._check_number("z")
        self._check_layers()
        materials = [stratum.material for stratum in self.strata()]
        if all(material == VACUUM for material in materials):
            raise self._refuse("it is nothing but empty space. Leave it out.")
        for each in (m for m in materials if isinstance(m, Dielectric)):
            strengths = [pole.term()[0] for pole in each.poles]
            directed = any(np.ptp(v) for v in (each.permittivity, each.conductivity, *strengths))
            if directed or np.any(np.not_equal(each.permeability, 1)):
                raise self._refuse(
                    f"{each.label} must be the same along every axis, and have a permeability of "
                    "1. Draw any other material as a finite Box."
                )

    def _check_layers(self) -> None:
        try:
            pairs = [(thickness, material) for thickness, material in self.layers]
        except (TypeError, ValueError):
            raise self._refuse(
                f"layers must be a list of (thickness, Dielectric), not {self.layers!r}."
            ) from None
        for n, (thickness, material) in enumerate(pairs):
            if number(thickness, f"{self.label}: the thickness of layers[{n}]") <= 0:
                raise self._refuse(f"layers[{n}] must be thicker than 0, not {thickness:g}.")
            if not isinstance(material, Dielectric):
                raise self._refuse(
                    f"layers[{n}] must be of a Dielectric, not of {material!r}. A metal backing is "
                    "the first argument."
                )
        self._set("layers", tuple((float(thickness), material) for thickness, material in pairs))

    def strata(self) -> list[Stratum]:
        """From the top down; the half-space is the last."""
        found, top = [], self.z
        for n, (thickness, material) in enumerate(self.layers):
            found.append(Stratum(f"the Ground's layers[{n}]", material, top, top - thickness))
            top -= thickness
        label = "the Ground's backing" if found and self.material.is_metal else "the Ground"
        return [*found, Stratum(label, self.material, top, -np.inf)]
