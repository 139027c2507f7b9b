"""The arithmetic of 4nec2's symbols. It is parsed here, and never handed to Python."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from fdtd.errors import ModelError

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
NAME = r"[^\W\d]\w*"
# By name, the SI unit and the multiple of it.
UNITS = {
    name: (unit, size)
    for unit, sizes in {
        "m": {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048},
        "F": {"pf": 1e-12, "nf": 1e-9, "uf": 1e-6},
        "H": {"nh": 1e-9, "uh": 1e-6, "mh": 1e-3},
    }.items()
    for name, size in sizes.items()
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": lambda degrees: cos_sin(degrees)[1],
    "cos": lambda degrees: cos_sin(degrees)[0],
    "tan": lambda degrees: cos_sin(degrees)[1] / cos_sin(degrees)[0],
    "atn": lambda x: math.degrees(math.atan(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
    "sqr": math.sqrt,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "abs": abs,
    "sgn": lambda x: (x > 0) - (x < 0),
    "int": round,
    "fix": math.trunc,
    "mod": math.fmod,
}
_TOKEN = re.compile(rf"{NUMBER}|#[0-9]+|{NAME}|\S")
_DEEPEST = 40


class Value(NamedTuple):
    number: float
    constant: bool  # it names no symbol of the deck
    unit: str  # SI, if it is one number with a unit; else empty


def cos_sin(degrees: float) -> tuple[float, float]:
    """Exact at right angles, so that a turned wire still lies along an axis."""
    quarters, rest = divmod(degrees, 90)
    if rest == 0:
        return ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))[int(quarters) % 4]
    return math.cos(math.radians(degrees)), math.sin(math.radians(degrees))


def evaluate(text: str, symbols: Mapping[str, float]) -> Value:
    """The names of `symbols` are in lower case."""
    lowered = text.lower().replace("µ", "u").replace("μ", "u")
    parser = _Parser(_TOKEN.findall(lowered), symbols)
    try:
        number = parser.whole()
    except ModelError as error:
        raise ModelError(f"cannot read {text!r:.80}: {error}") from None
    except (ArithmeticError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ModelError(f"{text!r:.80} has no finite real value.")
    quantity = re.fullmatch(rf"[+-]?{NUMBER}\s*\*?\s*({NAME})", lowered.strip())
    unit = UNITS.get(quantity[1], ("",))[0] if quantity else ""
    return Value(number, parser.constant, "m" if re.fullmatch(r"#\d+", text.strip()) else unit)


class _Parser:
    """Recursive descent. As in BASIC, a power binds more tightly than a sign before it."""

    def __init__(self, tokens: list[str], symbols: Mapping[str, float]) -> None:
        self._left, self._symbols, self._depth = ["", *reversed(tokens)], symbols, 0
        self.constant = True

    def whole(self) -> float:
        value = self._sum()
        self._expect("")
        return value

    def _take(self, *tokens: str) -> str:
        return self._left.pop() if self._left[-1] in tokens else ""

    def _expect(self, token: str) -> None:
        if self._left[-1] != token:
            raise self._unexpected()
        self._left.pop()

    def _unexpected(self) -> ModelError:
        token = self._left[-1]
        return ModelError(f"{token!r:.40} is out of place." if token else "it ends too soon.")

    def _sum(self) -> float:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ModelError(f"it has brackets more than {_DEEPEST} deep.")
        value = self._product()
        while sign := self._take("+", "-"):
            value += self._product() * (-1 if sign == "-" else 1)
        self._depth -= 1
        return value

    def _product(self) -> float:
        value = self._power()
        while operator := self._take("*", "/"):
            value = value * self._power() if operator == "*" else value / self._power()
        return value

    def _sign(self) -> int:
        sign = 1
        while token := self._take("+", "-"):
            sign *= -1 if token == "-" else 1
        return sign

    def _power(self) -> float:
        sign, value = self._sign(), self._term()
        if self._take("^"):
            value = math.pow(value, self._sign() * self._term())
            if self._take("^"):
                raise ModelError("programs differ on which power comes first. Add brackets.")
        return sign * value

    def _term(self) -> float:
        token = self._left[-1]
        if self._take("("):
            value = self._sum()
            self._expect(")")
            return value
        if re.fullmatch(NUMBER, token):
            value = float(self._left.pop().replace("d", "e"))
            return value * UNITS[self._left.pop()][1] if self._left[-1] in UNITS else value
        if re.fullmatch(r"#[0-9]+", token):
            return _gauge_radius(self._left.pop()[1:])
        if re.fullmatch(NAME, token):
            self._left.pop()
            return self._call(token) if self._take("(") else self._named(token)
        raise self._unexpected()

    def _call(self, name: str) -> float:
        if name not in _FUNCTIONS:
            raise ModelError(f"{name} is no function. They are {', '.join(_FUNCTIONS)}.")
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        self._expect(")")
        if len(arguments) != 1 + (name == "mod"):
            raise ModelError(f"{name} takes {'two values' if name == 'mod' else 'one value'}.")
        return float(_FUNCTIONS[name](*arguments))

    def _named(self, name: str) -> float:
        if name in self._symbols:
            self.constant = False
            return self._symbols[name]
        if name in UNITS:
            return UNITS[name][1]
        if name == "pi":
            return math.pi
        raise ModelError(f"no SY card above it defines {name}.")


def _gauge_radius(digits: str) -> float:
    """Of the American wire gauge, in metres. 00 is the size above 0, and so on."""
    gauge = int(digits) if int(digits) else 1 - len(digits)
    return 0.127e-3 / 2 * math.pow(92, (36 - gauge) / 39)
