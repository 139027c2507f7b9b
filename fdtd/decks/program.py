"""What the cards after GE ask for: one set of sources, loads, networks and ground."""

from dataclasses import dataclass, field

import numpy as np

from fdtd.decks.cards import GEOMETRY, Card

_DEFAULT_HERTZ = 299.8e6  # NEC-2's, at which a metre is a wavelength
_MOST_FREQUENCIES = 100_000
_GROUPS = {"EX": "sources", "LD": "loads", "TL": "networks", "NT": "networks", "GN": "ground"}
_RUNS = ("XQ", "RP", "NE", "NH")


@dataclass
class Program:
    groups: dict[str, list[Card]] = field(default_factory=lambda: {g: [] for g in _GROUPS.values()})
    sweeps: list[np.ndarray] = field(default_factory=list)  # the hertz of each FR card

    @property
    def frequencies(self) -> np.ndarray:
        """Ascending hertz."""
        return np.unique(np.concatenate([[self.first_frequency], *self.sweeps]))

    @property
    def first_frequency(self) -> float:
        return float(self.sweeps[0][0] if self.sweeps else _DEFAULT_HERTZ)


def read_program(cards: list[Card]) -> Program:
    """As in NEC-2, cards of a group add up only while no other card stands between them."""
    program, previous = Program(), None
    first_run: tuple[Card, dict[str, list[Card]]] | None = None
    for card in cards:
        group = _GROUPS.get(card.name)
        if card.name in GEOMETRY:
            raise card.refuse("it stands after the GE card, which ends the geometry.")
        if group:
            if group != previous or group == "ground":
                _begin(program.groups[group], card, quietly=first_run is not None)
            program.groups[group].append(card)
            if card.whole(1 if group == "networks" else 0) == -1 and group != "sources":
                program.groups[group].clear()
        elif card.name == "FR":
            program.sweeps.append(_frequencies(card))
        else:
            _check_request(card)
        if card.name in _RUNS and program.groups["sources"]:
            first_run = first_run or (card, {k: v[:] for k, v in program.groups.items()})
            _check_unchanged(*first_run, program, cards)
        previous = group
    if first_run:
        _check_unchanged(*first_run, program, cards)
    return program


def _begin(group: list[Card], card: Card, quietly: bool) -> None:
    if group and group != [card] and card.name != "GN" and not quietly:
        card.warn(
            f"other cards part it from the {group[-1].name} card of line {group[-1].line}, so it "
            "replaces that one, as in NEC-2. To have both, put them together."
        )
    group.clear()


def _check_unchanged(
    run: Card, groups: dict[str, list[Card]], program: Program, cards: list[Card]
) -> None:
    for group in (group for group in groups if groups[group] != program.groups[group]):
        change = next(c for c in cards if c.line > run.line and _GROUPS.get(c.name) == group)
        raise change.refuse(
            f"it changes the {group} after the {run.name} card of line {run.line} has run the "
            "model. A deck can hold only one model: move the card up, or give it another file."
        )


def _frequencies(card: Card) -> np.ndarray:
    kind, count, (start, step) = card.whole(0), card.whole(1) or 1, card.values[4:]
    if kind not in (0, 1) or not 0 < count <= _MOST_FREQUENCIES:
        raise card.refuse(f"it takes 0 or 1, and then from 1 to {_MOST_FREQUENCIES:,} frequencies.")
    with np.errstate(all="ignore"):
        steps = np.arange(count, dtype=float)
        hertz = 1e6 * (start * step**steps if kind else start + step * steps)
    if not np.all((hertz >= 1) & (hertz < 1e16)):
        raise card.refuse("its frequencies must lie between 1e-6 and 1e10 MHz. Is a field missing?")
    return np.array([float(f"{each:.12g}") for each in hertz])


def _check_request(card: Card) -> None:
    if (card.name == "GD" and any(card.values[4:])) or (card.name == "RP" and card.whole(0) > 1):
        raise card.refuse(
            "a second medium, a cliff or a radial screen cannot be modelled. The ground is one "
            "flat medium; draw radials as wires."
        )
    if card.name == "RP" and card.whole(0) == 1:
        card.warn("the surface wave is not computed. The pattern is that of the space wave.")
    if card.name in ("NE", "NH") and all(card.values[1:]):
        card.warn("its near fields are not recorded. Add an fdtd.FieldVolume in Python.")
