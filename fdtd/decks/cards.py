"""From the text of a deck to its cards, with every symbol replaced by its value."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fdtd.decks.expressions import NAME, Value, evaluate
from fdtd.decks.fields import at_commas, is_number, split_fields
from fdtd.errors import AccuracyWarning, ModelError

# The fields that matter: i is a whole number, f a real one, and s a segment or a percentage.
GEOMETRY = {
    "GW": "iifffffff",
    "GC": "iifff",
    "GA": "iiffff",
    "GH": "iifffffff",
    "GM": "iifffffff",
    "GR": "ii",
    "GX": "ii",
    "GS": "iif",
    "GE": "i",
}
CONTROL = {
    "EX": "iisiffffff",
    "LD": "iissfff",
    "TL": "isisffffff",
    "NT": "isisffffff",
    "GN": "iiiiffffff",
    "GD": "iiiiffff",
    "FR": "iiiiff",
    "RP": "i",
    "NE": "iiii",
    "NH": "iiii",
    "XQ": "",
}
_WITHOUT_EFFECT = ("EK", "KH", "PT", "PQ", "PL", "GP")  # they tune NEC's method, or its printout
_PATCHES = "surface patches are not read. Draw the surface as a wire grid, or as a shape in Python."
_REFUSED = {
    "SP": _PATCHES,
    "SM": _PATCHES,
    "SC": _PATCHES,
    "GF": "a stored Green's function cannot be used. Put its wires into this deck.",
    "WG": "no Green's function can be written. Put these wires into the deck that would read it.",
    "CP": "no coupling is computed. In Python, give each antenna a LumpedPort, and use result.s.",
    "NX": "a deck can hold only one structure. Give the next one a file of its own.",
} | dict.fromkeys(
    ("CW", "IS", "JN", "UM", "VC", "LE", "LH", "PS"), "it is a card of NEC-4, and not of NEC-2."
)


@dataclass(frozen=True)
class Card:
    """Cards that say the same are equal, wherever they stand."""

    name: str
    file: str = field(compare=False)
    line: int = field(compare=False)
    values: tuple[float, ...] = ()
    percentages: frozenset[int] = frozenset()  # the fields that are such
    of_nec5: bool = False  # it bears a mark that only NEC-5 knows

    def whole(self, index: int) -> int:
        return int(self.values[index])

    def refuse(self, problem: str) -> ModelError:
        return ModelError(self._about(problem))

    def warn(self, doubt: str) -> None:
        warnings.warn(self._about(doubt), AccuracyWarning, stacklevel=2)

    def _about(self, text: str) -> str:
        return f"{self.file}, line {self.line}, {self.name} card: {text}"


class Cards(NamedTuple):
    cards: list[Card]
    comments: list[str]
    # The symbols that can be set, by their first spelling: those that do not follow from others.
    free: dict[str, Value]


def read_cards(text: str, file: str, given: Mapping[str, float] | None = None) -> Cards:
    """`given` replaces the values of free symbols."""
    cards, comments, symbols = list[Card](), list[str](), _Symbols(given or {})
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        name, rest = line[:2].upper(), re.split(r"['!]", line[2:])[0]
        card = Card(name, file, number)
        if name in ("CM", "CE"):
            comments.append(line[2:].strip())
        elif name == "EN" and not rest[:1].isalpha():
            break
        elif name in _REFUSED:
            raise card.refuse(_REFUSED[name])
        elif name == "SY" or name in GEOMETRY or name in CONTROL:
            try:
                if name == "SY":
                    symbols.define(rest)
                else:
                    cards.append(_filled(card, rest, symbols.values))
            except ModelError as error:
                raise card.refuse(str(error)) from None
        elif line and line[0] not in "'!#" and name not in _WITHOUT_EFFECT:
            raise ModelError(
                f"{file}, line {number}: {line.split()[0]!r:.20} is not a card of NEC-2. If the "
                "line is a comment, begin it with CM."
            )
    return Cards(cards, comments, symbols.free)


class _Symbols:
    def __init__(self, given: Mapping[str, float]) -> None:
        self.values: dict[str, float] = {}
        self.free: dict[str, Value] = {}
        self._given = given

    def define(self, text: str) -> None:
        for assignment in filter(str.strip, at_commas(text)):
            name, equals, formula = (part.strip() for part in assignment.partition("="))
            if not equals or not re.fullmatch(NAME, name):
                raise ModelError(f"{assignment.strip()!r:.80} is not of the form name=value.")
            value, key = evaluate(formula, self.values), name.lower()
            number = value.number
            if value.constant and key not in self.values:
                self.free[name], number = value, self._given.get(name, number)
            elif value.constant:  # setting it would change only some of its uses
                self.free = {other: v for other, v in self.free.items() if other.lower() != key}
            self.values[key] = number


def _filled(card: Card, text: str, symbols: Mapping[str, float]) -> Card:
    kinds = (GEOMETRY | CONTROL)[card.name]
    text, marks = re.subn(r"\bNOFILE\b", "", text, flags=re.IGNORECASE)
    fields = split_fields(text, card.name in GEOMETRY, symbols)
    for extra in fields[len(kinds) :] if card.name in ("GW", "GC", "GA", "GH", "GM") else ():
        if is_number(extra) and evaluate(extra, {}).number:
            raise ModelError(f"it has {len(fields)} fields, but NEC-2 knows only {len(kinds)}.")
    values, percentages = [0.0] * len(kinds), set()
    for index, (kind, written) in enumerate(zip(kinds, fields, strict=False)):
        if kind == "s" and written.endswith("%"):
            kind, written = "f", written[:-1]
            percentages.add(index)
        values[index] = evaluate(written, symbols).number
        if kind != "f":
            if values[index] % 1 and is_number(written):
                raise ModelError(
                    f"field {index + 1} must be a whole number, not {written}. Is one missing?"
                )
            values[index] = round(values[index])
    return replace(
        card, values=tuple(values), percentages=frozenset(percentages), of_nec5=bool(marks)
    )
