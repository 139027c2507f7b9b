"""Cuts the deck's wires into the solver's wires, ports and lumped elements."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from fdtd.decks.feeds import Feeds
from fdtd.decks.junctions import Joined, corners
from fdtd.decks.loads import Load, Loading
from fdtd.decks.places import Addresses, Place
from fdtd.model.description import Point
from fdtd.model.materials import PEC, Metal
from fdtd.model.shape import as_tuples
from fdtd.model.wire import Wire
from fdtd.sources import LumpedElement, LumpedPort

_WIDEST_GAP = 1 / 20  # wavelengths: about one cell


def cut(
    joined: Joined, addresses: Addresses, loading: Loading, feeds: Feeds, wavelength: float
) -> tuple[list[Wire | LumpedElement], list[LumpedPort]]:
    """The objects and the ports. A port and the loads of its segment share that segment's gap."""
    objects: list[Wire | LumpedElement] = []
    ports: dict[Place, LumpedPort] = {}
    on_wire = defaultdict(list)
    for place in sorted({*feeds.ports, *loading.lumped}):
        on_wire[place.wire].append(place)
    for n, wire in enumerate(joined.wires):
        if n in feeds.stand_ins:
            continue
        reached = 0.0
        for place in on_wire[n]:
            lo, hi = _gap(place, on_wire[n], joined, wavelength)
            objects += _wires(n, reached, lo, joined, loading)
            reached, loads = hi, loading.lumped.get(place, [])
            count, name = len(loads) + (place in feeds.ports), addresses.name(place)
            ends = list(pairwise(as_tuples(np.linspace(wire.at(lo), wire.at(hi), count + 1))))
            radius = float(loading.radii[n][int(place.position)])
            if place in feeds.ports:
                ohms = feeds.ports[place]
                ports[place] = LumpedPort(*ends.pop(0), ohms, radius=radius, name=name)
            objects += [_element(*pair, radius, name) for pair in zip(loads, ends, strict=True)]
        objects += _wires(n, reached, len(wire.radii), joined, loading)
    return objects, [ports[place] for place in feeds.ports]


def _gap(
    place: Place, others: list[Place], joined: Joined, wavelength: float
) -> tuple[float, float]:
    """Its two sides, in segments from the wire's start. NEC spreads a source over its segment."""
    wire, position = joined.wires[place.wire], place.position
    meeting = joined.meeting[joined.nodes[place.wire]]
    segment = int(position)
    width = min(1.0, _WIDEST_GAP * wavelength / wire.lengths[segment])
    if position % 1 == 0 and meeting[segment] > 2:
        raise wire.card.refuse(
            f"a source or load is put on the junction after segment {segment} of this wire. Name "
            "a segment instead."
        )
    # Some wire must remain beyond a gap, and between two of them.
    tips = [end for end in (0, len(wire.radii)) if meeting[end] == 1]
    room = [abs(position - tip) for tip in tips if abs(position - tip) < 1]
    near = [
        p for p in (position + step for step in (-1, -0.5, 0.5, 1)) if (place.wire, p) in others
    ]
    width = min([width, *room, *(abs(position - p) / 2 for p in near)])
    return position - width / 2, position + width / 2


def _wires(n: int, lo: float, hi: float, joined: Joined, loading: Loading) -> list[Wire]:
    """Between two positions on a wire, a piece for each radius and metal."""
    if hi <= lo:
        return []
    wire, radii, metals = joined.wires[n], loading.radii[n], loading.conductivities[n]
    inner = range(int(lo) + 1, int(np.ceil(hi)))
    changes = [k for k in inner if (radii[k], metals[k]) != (radii[k - 1], metals[k - 1])]
    found = []
    for start, end in pairwise([lo, *changes, hi]):
        between = wire.points[int(start) + 1 : int(np.ceil(end))]
        points = corners(np.vstack([wire.at(start), between, wire.at(end)]))
        conductivity = float(metals[int(start)])
        metal = PEC if np.isinf(conductivity) else Metal(conductivity)
        found.append(Wire(as_tuples(points), float(radii[int(start)]), metal, name=wire.name))
    return found


def _element(load: Load, ends: tuple[Point, Point], radius: float, name: str) -> LumpedElement:
    return LumpedElement(
        *ends,
        resistance=load.resistance or None,
        inductance=load.inductance or None,
        capacitance=load.capacitance or None,
        connection=load.connection,
        radius=radius,
        name=f"load on {name}",
    )
