"""The GN card, and the flag of the GE card."""

from typing import Any

import numpy as np

from fdtd.boundaries import Boundaries
from fdtd.decks.cards import Card
from fdtd.decks.structure import DeckWire


def ground_arguments(end: Card, ground: Card | None, wires: list[DeckWire]) -> dict[str, Any]:
    """Those of a Simulation. `end` is the GE card."""
    if ground is None:
        return {}
    kind = ground.whole(0)
    if kind != 1:
        raise ground.refuse("real ground")
    for wire in wires:
        _check_height(wire, end, ground)
    return {"boundaries": Boundaries(z_min="pec"), "domain": ((None, None, 0), (None, None, None))}


def _check_height(wire: DeckWire, end: Card, ground: Card) -> None:
    height = wire.points[:, 2]
    if height.min() < 0 or np.any(np.maximum(height[:-1], height[1:]) <= wire.radii):
        raise wire.card.refuse(f"the wire lies in or under the ground of line {ground.line}.")
    if height.min() == 0 and end.whole(0) != 1:
        raise end.refuse(
            f"the wire of line {wire.card.line} touches the ground, to which only GE 1 joins it. "
            "Write GE 1, or lift the wire."
        )
