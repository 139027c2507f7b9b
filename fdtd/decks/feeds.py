"""The EX, TL and NT cards, as a circuit between the segments that they name."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fdtd.conventions import C0, EPS0
from fdtd.decks.cards import Card
from fdtd.decks.junctions import Joined
from fdtd.decks.loads import Loading
from fdtd.decks.places import Addresses, Place
from fdtd.decks.program import Program
from fdtd.model.feed_network import Admittance, Branch, FeedNetwork, Generator, TransmissionLine

USUAL_OHMS = 50.0
_LONGEST_STAND_IN = 1 / 20  # wavelengths
_FAR = 2  # wavelengths
_OPEN_OHMS = 1e8  # EZNEC opens the segments of its stand-in with a load above this


@dataclass
class Feeds:
    """The network's first nodes are the `ports`, each a gap in a wire, with its ohms."""

    ports: dict[Place, float] = field(default_factory=dict)
    network: FeedNetwork = field(default_factory=FeedNetwork)
    stand_ins: set[int] = field(default_factory=set)  # wires that only lend the network terminals


def read_feeds(program: Program, joined: Joined, addresses: Addresses, loading: Loading) -> Feeds:
    """A fixed reactance is a branch too, since no element in time has one."""
    sources = _sources(program.groups["sources"], addresses)
    links = [(c, addresses.place(c, 0), addresses.place(c, 2)) for c in program.groups["networks"]]
    linked = [place for _, *ends in links for place in ends]
    stand_ins = _stand_ins(linked, joined, C0 / program.frequencies[-1])
    terminals = list(dict.fromkeys([*sources, *linked]))
    places = dict.fromkeys([*terminals, *(p for p in loading.fixed if p.wire not in stand_ins)])
    ordered = sorted(places, key=lambda place: place.wire in stand_ins)
    node, count = {place: n for n, place in enumerate(ordered)}, len(ordered)
    ports = {place: USUAL_OHMS for place in ordered if place.wire not in stand_ins}
    branches: list[Branch] = []
    for place in ordered:
        if place.wire in stand_ins:
            branches.append(_stand_in(place, node[place], joined, loading))
        elif place in loading.fixed:
            y = 1 / (loading.fixed[place] or 1 / _OPEN_OHMS)
            if place in terminals:  # the load lies between the wire and whatever is connected
                branches.append(Admittance((node[place], count), ((y, -y), (-y, y))))
                node[place], count = count, count + 1
            else:
                branches.append(Admittance((node[place],), ((y,),)))
    for card, a, b in links:
        span = float(np.linalg.norm(addresses.point(a) - addresses.point(b)))
        branches += _branches(card, (node[a], node[b]), span)
        if card.name == "TL":  # a run that ends in the line's impedance is nearest to the truth
            ports |= {end: abs(card.values[4]) for end in (a, b) if end in ports}
    generators = tuple(replace(each, node=node[place]) for place, each in sources.items())
    network = FeedNetwork(len(ports), count, tuple(branches), generators, USUAL_OHMS)
    return Feeds(ports, network, stand_ins)


def _sources(cards: list[Card], addresses: Addresses) -> dict[Place, Generator]:
    found: dict[Place, Generator] = {}
    for card in cards:
        kind, amplitude = card.whole(0), complex(*card.values[4:6])
        place = addresses.place(card, 1)
        if card.whole(3) == 2:  # no flag of NEC-2: it is how NEC-5 names the segment's second end
            place = addresses.end_of(place, 1)
        if place in found:
            raise card.refuse("another EX card names the same segment.")
        amplitude = amplitude if abs(amplitude) > 1e-20 else 1 + 0j  # as in NEC-2
        found[place] = Generator(0, amplitude, kind == 6, addresses.name(place))
    return found


def _branches(card: Card, nodes: tuple[int, int], span: float) -> list[Branch]:
    """`span` is the distance between the two segments."""
    first, second, third = (complex(*card.values[n : n + 2]) for n in (4, 6, 8))
    if card.name == "NT":
        return [Admittance(nodes, ((first, second), (second, third)))]
    ohms, length = card.values[4:6]
    if not ohms or length < 0:
        raise card.refuse("the line needs an impedance, and a length that is not negative.")
    line = TransmissionLine(nodes, abs(ohms), length or span, crossed=ohms < 0)
    shunts = zip(nodes, (second, third), strict=True)
    return [line, *(Admittance((node,), ((y,),)) for node, y in shunts if y)]


def _stand_ins(linked: list[Place], joined: Joined, wavelength: float) -> set[int]:
    """NEC-2 can end a line only on a segment, so decks add a tiny wire, often far away.

    A short dipole that is meant to radiate has more segments, or is all that the lines feed.
    """
    wires, found, fed = joined.wires, set(), {place.wire for place in linked}
    for n in fed:
        segments, others = len(wires[n].radii), [w.points for w in wires if w is not wires[n]]
        alone = joined.meeting[joined.nodes[n]].sum() == 2 * segments
        if others and alone and wires[n].lengths.sum() < _LONGEST_STAND_IN * wavelength:
            apart = np.linalg.norm(np.concatenate(others) - wires[n].points[0], axis=1).min()
            ends = len({place for place in linked if place.wire == n})
            if segments <= ends + 2 or apart > _FAR * wavelength:
                found.add(n)
    if found and found == fed:
        found.remove(max(sorted(found), key=lambda n: wires[n].lengths.sum()))
    return found


def _stand_in(place: Place, node: int, joined: Joined, loading: Loading) -> Branch:
    """The capacitance of a short dipole, unless a load opens it."""
    wire, loads = joined.wires[place.wire], loading.lumped.get(place, [])
    series = [each.resistance for each in loads if each.connection == "series"]
    if max([abs(loading.fixed.get(place, 0)), *series]) >= _OPEN_OHMS:
        return Admittance((node,), ((0j,),))
    if loads or place in loading.fixed:
        raise wire.card.refuse(
            "this short wire only ends a line, so it cannot carry a load. Give the load as an "
            "admittance on the TL card, or as an NT card."
        )
    half = wire.lengths.sum() / 2
    slenderness = max(math.log(half / wire.radii.mean()) - 1, 1)
    return Admittance((node,), ((0j,),), float(math.pi * EPS0 * half / slenderness))
