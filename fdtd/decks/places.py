"""The segments that a card names, by tag and number or by a percentage of the wire."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fdtd.decks.cards import Card
from fdtd.decks.structure import DeckWire


class Place(NamedTuple):
    """The middle of a segment, or the point between two."""

    wire: int
    position: float  # in segments from the wire's start


class Addresses:
    """A tag's segments are numbered through all wires that have it. The tag 0 means all wires."""

    def __init__(self, wires: list[DeckWire]) -> None:
        self._wires = wires
        self._segments: dict[int, list[Place]] = defaultdict(list)
        for n, wire in enumerate(wires):
            for tag in {0, wire.tag}:
                self._segments[tag] += [Place(n, k + 0.5) for k in range(len(wire.radii))]

    def place(self, card: Card, field: int) -> Place:
        """Of the tag in `field`, and the segment in the next."""
        segments = self._tagged(card, field)
        place = segments[self._index(card, field + 1, segments)]
        if field + 1 in card.percentages:
            position = round(card.values[field + 1] / 100 * len(segments), 6)
            if position % 1 == 0 and place.position > 1:  # no segment is nearer than the other
                return self.end_of(place, -1) if position < len(segments) else place
        return place

    def end_of(self, place: Place, side: int) -> Place:
        """The point at that side, -1 or 1, of a segment. At the wire's end, the segment itself."""
        position = place.position + side / 2
        inside = 0 < position < len(self._wires[place.wire].radii)
        return Place(place.wire, position) if inside else place

    def span(self, card: Card) -> list[Place]:
        """The segments of an LD card."""
        segments, (first, last) = self._tagged(card, 1), card.values[2:4]
        if not first and not last and not card.percentages:
            return segments
        if not last or last == first:
            lumped = card.whole(0) in (0, 1, 4, 6)
            return [self.place(card, 1) if lumped else segments[self._index(card, 2, segments)]]
        start, stop = (self._index(card, field, segments) for field in (2, 3))
        if stop < start:
            raise card.refuse(f"its last segment, {last:g}, comes before its first, {first:g}.")
        return segments[start : stop + 1]

    def point(self, place: Place) -> np.ndarray:
        return self._wires[place.wire].at(place.position)

    def name(self, place: Place) -> str:
        tag = self._wires[place.wire].tag
        segments = self._segments[tag]
        number = segments.index(Place(place.wire, 0.5)) + int(place.position + 0.5)
        words = f"segment {number}" if place.position % 1 else f"segments {number}-{number + 1}"
        return f"tag {tag}, {words}" if tag else words

    def _tagged(self, card: Card, field: int) -> list[Place]:
        if card.whole(field) not in self._segments:
            raise card.refuse(f"no wire has the tag {card.whole(field)}.")
        return self._segments[card.whole(field)]

    def _index(self, card: Card, field: int, segments: list[Place]) -> int:
        value = card.values[field]
        if field in card.percentages:
            if not 0 <= value <= 100:
                raise card.refuse(f"{value:g}% is not on the wire.")
            return min(int(round(value / 100 * len(segments), 6)), len(segments) - 1)
        if not 1 <= value <= len(segments):
            raise card.refuse(f"it names segment {value:g}, where there are 1 to {len(segments)}.")
        return int(value) - 1
