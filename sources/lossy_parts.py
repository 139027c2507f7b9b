"""What a monitor of losses must know of a model, besides the shapes that the grid holds."""

from dataclasses import dataclass

import numpy as np

from fdtd.engine.problem import Terms
from fdtd.grid.stencil import Stencil
from fdtd.grid.vias import Vias
from fdtd.model.materials import Material

SURROUNDINGS = -1  # as an owner: the dielectric round a wire


@dataclass(frozen=True, eq=False)
class LossyParts:
    """The terms of wires and lumped elements, without those of ports. Each has one entry.

    A term's weight is that of mass times χ, in metres, in the part of the model that is stepped.
    """

    unknowns: Stencil  # (terms,) entries
    terms: Terms
    cell: np.ndarray  # (terms, 3) where each lies on the lattice
    owner: (
        np.ndarray
    )  # (shares, terms) of each equal share, mirror images included; or SURROUNDINGS
    owners: list[tuple[str, Material | None]]  # the label, and the metal unless it is an element
    names: dict[str, str]  # of the objects that have one, by their label
    vias: Vias
    via_labels: list[str]
