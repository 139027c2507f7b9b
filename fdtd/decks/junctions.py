"""Which ends of segments NEC joins, and where the metal touches although NEC joins nothing."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from fdtd.decks.structure import DeckWire
from fdtd.grid.wires.network import Filament, Pieces
from fdtd.model.materials import PEC

_REACH = 1e-3  # of a segment's length: NEC-2 joins ends that are so near


class Joined(NamedTuple):
    """Ends that are joined lie on exactly one point."""

    wires: list[DeckWire]
    nodes: list[np.ndarray]  # for each wire, the numbers (segments + 1,) of its points
    meeting: np.ndarray  # for each number, how many segments end there; the ground counts as one


def join(wires: list[DeckWire], ground: bool) -> Joined:
    points = np.concatenate([wire.points for wire in wires])
    padded = [np.pad(wire.lengths, 1, "edge") for wire in wires]
    reach = _REACH * np.concatenate([np.maximum(each[:-1], each[1:]) for each in padded])
    arms = np.concatenate(
        [np.pad(np.full(len(w.radii) - 1, 2), 1, constant_values=1) for w in wires]
    )
    # The inner points come first, so that an end moves onto a wire and does not bend it.
    node = _clusters(points, reach, np.argsort(-arms, kind="stable"))
    grounded = ground & (abs(points[:, 2]) <= reach)
    points[grounded, 2] = 0
    cuts = np.cumsum([len(wire.points) for wire in wires])[:-1]
    nodes = np.split(node, cuts)
    wires = [replace(wire, points=points[own]) for wire, own in zip(wires, nodes, strict=True)]
    _refuse_doubles(wires, nodes)
    return Joined(wires, nodes, np.bincount(node, arms, len(node)).astype(int) + grounded)


def _clusters(points: np.ndarray, reach: np.ndarray, order: np.ndarray) -> np.ndarray:
    """For each point, the first in `order` that lies within the reach of either."""
    node, boxes = np.arange(len(points)), defaultdict[tuple[int, ...], list[int]](list)
    size = 4 * reach.max()
    lo, hi = (np.floor(points / size + side / 4).astype(int).tolist() for side in (-1, 1))
    for n in order.tolist():
        keys = list(product(*({a, b} for a, b in zip(lo[n], hi[n], strict=True))))
        for other in (other for key in keys for other in boxes.get(key, ())):
            if abs(points[n] - points[other]).sum() <= max(reach[n], reach[other]):
                node[n] = other
                break
        else:
            boxes[tuple(np.floor(points[n] / size).astype(int).tolist())].append(n)
    return node


def _refuse_doubles(wires: list[DeckWire], nodes: list[np.ndarray]) -> None:
    drawn: dict[frozenset[int], DeckWire] = {}
    for wire, own in zip(wires, nodes, strict=True):
        for ends in map(frozenset, pairwise(own.tolist())):
            if len(ends) == 1:
                raise wire.card.refuse("a segment is so short that NEC-2 joins its two ends.")
            if ends in drawn:
                raise wire.card.refuse(
                    f"the wire has a segment that the wire of line {drawn[ends].card.line} has "
                    "too. Remove one of them."
                )
            drawn[ends] = wire


def corners(points: np.ndarray) -> np.ndarray:
    """The points (n, 3) of a path, without those at which it runs straight on."""
    way = np.diff(points, axis=0)
    way /= np.linalg.norm(way, axis=1, keepdims=True)
    return points[np.r_[True, np.linalg.norm(np.diff(way, axis=0), axis=1) > 1e-7, True]]


def warn_of_contacts(joined: Joined) -> None:
    """Here wires are joined wherever one's axis enters the other."""
    wires = joined.wires
    pieces = Pieces([Filament(corners(wire.points), wire.radii.min(), PEC) for wire in wires])
    a, b, *_ = pieces.pairs(pieces.radius)
    pairs = sorted(set(zip(pieces.filament[a].tolist(), pieces.filament[b].tolist(), strict=True)))
    loose = [(m, n) for m, n in pairs if set(joined.nodes[m]).isdisjoint(joined.nodes[n])]
    if loose:
        first, second = (wires[n] for n in loose[0])
        others = f" So are {len(loose) - 1} other pairs." if len(loose) > 1 else ""
        second.card.warn(
            f"the wire touches that of line {first.card.line} where they share no end of a "
            f"segment. NEC-2 leaves them apart, but here they are joined.{others}"
        )
