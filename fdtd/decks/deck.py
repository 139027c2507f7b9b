"""From a deck's cards to a Simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fdtd.conventions import C0
from fdtd.decks.cards import GEOMETRY, Card, read_cards
from fdtd.decks.cutting import cut
from fdtd.decks.feeds import Feeds, read_feeds
from fdtd.decks.ground import ground_arguments
from fdtd.decks.illumination import ON_SEGMENTS, illumination
from fdtd.decks.junctions import join, warn_of_contacts
from fdtd.decks.loads import Loading, read_loads
from fdtd.decks.places import Addresses
from fdtd.decks.program import Program, read_program
from fdtd.decks.simulation import FedSimulation
from fdtd.decks.structure import draw
from fdtd.errors import ModelError
from fdtd.monitors import FarField
from fdtd.simulation import Simulation

_LEAST_HALF_BAND = 0.1  # of the middle frequency; a narrower band would take no less time
_MOST_PATTERNS = 51


def build(text: str, file: str, symbols: Mapping[str, float] | None = None) -> Simulation:
    """`file` is for messages, and `symbols` replace the values that the deck gives them."""
    geometry, end, controls = _sections(read_cards(text, file, symbols).cards, file)
    program = read_program(controls)
    _check_dialect(controls, program)
    ground = next(iter(program.groups["ground"]), None)
    if end.whole(0) and not any(card.name == "GN" for card in controls):
        end.warn("it announces a ground, but no GN card follows. As in NEC-2, there is none.")
    joined = join(draw(geometry), ground is not None)
    addresses, band = Addresses(joined.wires), _band(program.frequencies)
    loading = read_loads(program, joined.wires, addresses)
    in_space = _sources_in_space(program, loading, file)
    feeds = Feeds() if in_space else read_feeds(program, joined, addresses, loading)
    warn_of_contacts(joined)
    objects, ports = cut(joined, addresses, loading, feeds, C0 / band[1])
    kept = [wire for n, wire in enumerate(joined.wires) if n not in feeds.stand_ins]
    arguments: dict[str, Any] = {
        "band": band,
        "objects": objects,
        "ports": ports,
        "sources": [illumination(card) for card in in_space],
        "monitors": [FarField(_pattern_frequencies(program.frequencies))],
        **ground_arguments(end, ground, kept, program.first_frequency),
    }
    if feeds.network.branches or len(feeds.network.generators) > 1:
        return FedSimulation(**arguments, network=feeds.network)
    return Simulation(**arguments)


def _sections(cards: list[Card], file: str) -> tuple[list[Card], Card, list[Card]]:
    for n, card in enumerate(cards):
        if card.name not in GEOMETRY:
            raise card.refuse("a GE card must end the geometry before it.")
        if card.name == "GE":
            if n == 0:
                raise card.refuse("there is no wire above it.")
            return cards[:n], card, cards[n + 1 :]
    raise ModelError(f"{file} has no GE card. Is it a whole NEC-2 deck?")


def _check_dialect(controls: list[Card], program: Program) -> None:
    """NEC-5 writes the cards of NEC-2, but means the ends of segments by some of their fields."""
    marked = [c for c in controls if c.of_nec5 or (c.name == "EX" and c.whole(3) == 2)]
    lumped = [card for card in program.groups["loads"] if card.whole(0) in (0, 1, 4, 6)]
    unclear = [card for card in program.groups["sources"] if card.whole(3) != 2]
    for card in [*lumped, *program.groups["networks"], *unclear] if marked else []:
        raise card.refuse(
            f"line {marked[0].line} shows that the deck is for NEC-5, in which this card means "
            "another place. Save the deck for NEC-2."
        )


def _sources_in_space(program: Program, loading: Loading, file: str) -> list[Card]:
    sources = program.groups["sources"]
    if not sources:
        raise ModelError(f"{file} has no EX card, so nothing excites it.")
    found = [card for card in sources if card.whole(0) not in ON_SEGMENTS]
    real_ground = any(card.whole(0) != 1 for card in program.groups["ground"])
    for card in found:
        if real_ground and card.whole(0) in (1, 2, 3):
            raise card.refuse("a plane wave cannot fall on real ground. Write GN 1 or GN -1.")
        if len(sources) > 1 or program.groups["networks"] or loading.fixed:
            raise card.refuse(
                "a plane wave or a current in space cannot be combined with another EX card, with "
                "TL or NT, or with a reactance on LD 4."
            )
    return found


def _band(frequencies: np.ndarray) -> tuple[float, float]:
    lo, hi = frequencies[[0, -1]].tolist()
    middle = (lo + hi) / 2
    return min(lo, middle * (1 - _LEAST_HALF_BAND)), max(hi, middle * (1 + _LEAST_HALF_BAND))


def _pattern_frequencies(frequencies: np.ndarray) -> list[float]:
    """All of them, or every second, third and so on, with the last."""
    stride = max(-(-(len(frequencies) - 1) // (_MOST_PATTERNS - 1)), 1)
    return np.union1d(frequencies[::stride], frequencies[-1:]).tolist()
