"""The wires that the geometry cards draw, with their segments in NEC's order."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fdtd.decks.cards import Card
from fdtd.decks.expressions import cos_sin

MOST_SEGMENTS = 100_000
_LARGEST = 1e9  # metres


@dataclass(frozen=True, eq=False)
class DeckWire:
    """What one GW, GA or GH card draws, or a copy of that."""

    card: Card
    tag: int
    points: np.ndarray  # (segments + 1, 3) the ends of its segments
    radii: np.ndarray  # (segments,)

    @property
    def lengths(self) -> np.ndarray:
        """Of its segments."""
        return np.linalg.norm(np.diff(self.points, axis=0), axis=1)

    @property
    def name(self) -> str:
        return f"tag {self.tag}" if self.tag else f"line {self.card.line}"

    def at(self, position: float) -> np.ndarray:
        """The point so many segments from its start."""
        segment = min(int(position), len(self.radii) - 1)
        start, end = self.points[segment : segment + 2]
        return end if position == segment + 1 else start + (position - segment) * (end - start)

    def copy(self, matrix: np.ndarray, shift: np.ndarray | float, tag_step: int) -> "DeckWire":
        tag = self.tag + tag_step if self.tag else 0
        return replace(self, tag=tag, points=self.points @ matrix.T + shift)


def draw(cards: list[Card]) -> list[DeckWire]:
    """`cards` are those before GE."""
    wires: list[DeckWire] = []
    with np.errstate(all="ignore"):  # whatever overflows is refused below
        for before, card in zip([None, *cards], cards, strict=False):
            if card.name in _SHAPES:
                _check_count(card, wires, card.whole(1))
                points, radius = _SHAPES[card.name](card)
                wires.append(DeckWire(card, card.whole(0), points, np.full(card.whole(1), radius)))
            elif card.name == "GC":
                if before is None or before.name != "GW" or wires[-1].radii.any():
                    raise card.refuse("it must follow a GW card whose radius is 0.")
                wires[-1] = _tapered(card, wires[-1])
            elif not wires:
                raise card.refuse("there is no wire above it.")
            else:
                wires = _CHANGES[card.name](card, wires)
        for wire in wires:
            _check(wire)
    return wires


def _check(wire: DeckWire) -> None:
    if not np.all(abs(wire.points) < _LARGEST) or not np.all(wire.radii < _LARGEST):
        raise wire.card.refuse(f"the wire reaches beyond {_LARGEST:g} m.")
    if not np.all(wire.lengths > 1e-11 * max(abs(wire.points).max(), 1e-3)):
        raise wire.card.refuse("the wire has a segment of no length.")
    if not np.all(wire.radii > 0):
        raise wire.card.refuse("the wire's radius must be above 0. Is a field missing?")


def _check_count(card: Card, wires: list[DeckWire], more: int) -> None:
    if more < 1:
        raise card.refuse(f"it needs at least 1 in its second field, not {card.whole(1)}.")
    if more + sum(len(wire.radii) for wire in wires) > MOST_SEGMENTS:
        raise card.refuse(f"it brings the deck to more than {MOST_SEGMENTS:,} segments.")


def _straight(card: Card) -> tuple[np.ndarray, float]:
    return np.linspace(card.values[2:5], card.values[5:8], card.whole(1) + 1), card.values[8]


def _on_circle(degrees: np.ndarray) -> np.ndarray:
    return np.array([cos_sin(angle) for angle in np.nan_to_num(degrees).tolist()])


def _arc(card: Card) -> tuple[np.ndarray, float]:
    size, first, last, radius = card.values[2:]
    if abs(last - first) > 360.00001:
        raise card.refuse("the arc is longer than 360 degrees.")
    x, z = size * _on_circle(np.linspace(first, last, card.whole(1) + 1)).T
    return np.column_stack([x, np.zeros_like(x), z]), radius


def _helix(card: Card) -> tuple[np.ndarray, float]:
    pitch, length, x_start, y_start, x_end, y_end, radius = card.values[2:]
    if not pitch or not length:
        raise card.refuse(
            "the spacing of the turns and the length must not be 0. Programs differ on how a flat "
            "spiral is written, so draw one with GW cards."
        )
    if x_end == x_start:  # NEC-2 then ignores the y radius at the end
        y_start = y_end = y_start or x_start
    along = np.linspace(0, 1, card.whole(1) + 1)
    start, end = np.array([[x_start, y_start], [x_end, y_end or x_end]])
    across = (start + along[:, None] * (end - start)) * _on_circle(
        360 * along * abs(length) / pitch
    )
    return np.column_stack([across if length > 0 else across[:, ::-1], along * abs(length)]), radius


def _tapered(card: Card, wire: DeckWire) -> DeckWire:
    ratio, first, last = card.values[2:]
    if any(card.values[:2]) or min(ratio, first, last) <= 0:
        raise card.refuse("it takes two zeros, and then a ratio of lengths and two radii above 0.")
    reached = np.append(0, np.cumsum(ratio ** np.arange(len(wire.radii), dtype=float)))
    start, end = wire.points[[0, -1]]
    points = np.vstack([start + reached[:-1, None] / reached[-1] * (end - start), end])
    return replace(wire, points=points, radii=np.geomspace(first, last, len(wire.radii)))


def _turn(axis: int, degrees: float) -> np.ndarray:
    (cos, sin), matrix, (a, b) = cos_sin(degrees), np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
    matrix[[a, a, b, b], [a, b, a, b]] = cos, -sin, sin, cos
    return matrix


def _moved(card: Card, wires: list[DeckWire]) -> list[DeckWire]:
    """It acts on the first wire that has the tag, and on all after it."""
    step, copies, tag = card.whole(0), card.whole(1), card.values[8]
    if tag % 1:
        raise card.refuse(f"NEC-2 takes one first tag, and no range such as {tag:g}.")
    first = next((n for n, wire in enumerate(wires) if not tag or wire.tag == tag), None)
    if first is None:
        raise card.refuse(f"no wire above it has the tag {tag:g}.")
    x, y, z = (_turn(axis, card.values[2 + axis]) for axis in range(3))
    latest, found = wires[first:], wires[:] if copies else wires[:first]
    if copies:
        _check_count(card, wires, copies * sum(len(wire.radii) for wire in latest))
    for _ in range(copies or 1):
        latest = [wire.copy(z @ y @ x, np.array(card.values[5:8]), step) for wire in latest]
        found += latest
    return found


def _round_z(card: Card, wires: list[DeckWire]) -> list[DeckWire]:
    step, count = card.whole(0), card.whole(1)
    _check_count(card, [], count * sum(len(wire.radii) for wire in wires))
    turns = [_turn(2, 360 * n / count) for n in range(count)]
    return [wire.copy(turn, 0, n * step) for n, turn in enumerate(turns) for wire in wires]


def _reflected(card: Card, wires: list[DeckWire]) -> list[DeckWire]:
    step, digits = card.whole(0), f"{card.whole(1):03}"
    if len(digits) > 3 or not digits.isdigit():
        raise card.refuse(f"its second field must be three digits for x, y and z, not {digits}.")
    for axis in (a for a in (2, 1, 0) if digits[a] != "0"):
        _check_count(card, wires, sum(len(wire.radii) for wire in wires))
        for wire in wires:
            lo, hi = np.sort([wire.points[:-1, axis], wire.points[1:, axis]], axis=0)
            slack = 1e-3 * wire.lengths
            if np.any((lo < -slack) & (hi > slack) | (abs(lo) <= slack) & (abs(hi) <= slack)):
                raise card.refuse(
                    f"the wire of line {wire.card.line} lies in or crosses the plane "
                    f"{'xyz'[axis]} = 0, in which it is to be reflected."
                )
        mirror = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
        wires, step = wires + [wire.copy(mirror, 0, step) for wire in wires], 2 * step
    return wires


def _scaled(card: Card, wires: list[DeckWire]) -> list[DeckWire]:
    first, last, factor = card.values
    if not factor and not last:
        factor = {1: 0.3048, 2: 0.0254}.get(int(first), 0.0)  # from feet, and from inches
    if factor <= 0:
        raise card.refuse(f"its third field, the factor, must be above 0, not {factor:g}.")
    ranged = 0 < first <= last
    if ranged:
        card.warn(f"it scales only the tags {first} to {last}, as in xnec2c. NEC-2 scales all.")
    return [
        replace(wire, points=factor * wire.points, radii=factor * wire.radii)
        if not ranged or first <= wire.tag <= last
        else wire
        for wire in wires
    ]


_SHAPES: dict[str, Callable[[Card], tuple[np.ndarray, float]]] = {
    "GW": _straight,
    "GA": _arc,
    "GH": _helix,
}
_CHANGES: dict[str, Callable[[Card, list[DeckWire]], list[DeckWire]]] = {
    "GM": _moved,
    "GR": _round_z,
    "GX": _reflected,
    "GS": _scaled,
}
