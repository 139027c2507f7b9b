"""The GN card, and the flag of the GE card."""

from typing import Any

import numpy as np

from fdtd.boundaries import Boundaries, Ground
from fdtd.conventions import EPS0
from fdtd.decks.cards import Card
from fdtd.decks.structure import DeckWire
from fdtd.model.materials import Dielectric


def ground_arguments(
    end: Card, ground: Card | None, wires: list[DeckWire], frequency: float
) -> dict[str, Any]:
    """Those of a Simulation. `end` is the GE card, and `frequency` the deck's first, in hertz."""
    if ground is None:
        return {}
    perfect = ground.whole(0) == 1
    face = "pec" if perfect else Ground(_soil(ground, frequency))
    for wire in wires:
        _check_height(wire, end, ground)
    if perfect:
        return {"boundaries": Boundaries(z_min=face), "domain": ((None, None, 0), (None,) * 3)}
    return {"boundaries": Boundaries(z_min=face)}


def _soil(card: Card, frequency: float) -> Dielectric:
    kind, (permittivity, conductivity) = card.whole(0), card.values[4:6]
    if kind not in (0, 2):
        what = "the MININEC ground" if kind == 3 else f"a ground of type {kind}"
        raise card.refuse(f"{what} cannot be modelled. Write GN 1 for a perfect one, or GN 2.")
    # NEC-5 writes a relative permeability, of 1, where NEC-2 has the second medium.
    if card.whole(1) or any(card.values[8:]) or card.values[6:8] not in ((0, 0), (1, 0)):
        raise card.refuse(
            "a radial screen or a second medium cannot be modelled. The ground is one flat medium; "
            "draw radials as wires."
        )
    if conductivity < 0:  # NEC-2's way to give the imaginary part of the permittivity
        conductivity *= -2 * np.pi * frequency * EPS0
    if permittivity < 1 or (permittivity, conductivity) == (1, 0):
        raise card.refuse("it needs a relative permittivity above 1, and then a conductivity.")
    return Dielectric(permittivity, conductivity=conductivity, name="soil")


def _check_height(wire: DeckWire, end: Card, ground: Card) -> None:
    height = wire.points[:, 2]
    if height.min() < 0 or np.any(np.maximum(height[:-1], height[1:]) <= wire.radii):
        raise wire.card.refuse(f"the wire lies in or under the ground of line {ground.line}.")
    if height.min() > 0:
        return
    if ground.whole(0) != 1:
        raise ground.refuse(
            f"the wire of line {wire.card.line} ends on real ground, where its impedance depends "
            "on an earthing that the deck does not describe. Lift it onto radials, or write GN 1."
        )
    if end.whole(0) != 1:
        raise end.refuse(
            f"the wire of line {wire.card.line} touches the ground, to which only GE 1 joins it. "
            "Write GE 1, or lift the wire."
        )
