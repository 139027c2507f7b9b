"""Splits a line into fields, as punched cards, nec2c, 4nec2 and EZNEC lay them out."""

import re
from collections.abc import Container
from itertools import pairwise

from fdtd.decks.expressions import NUMBER, UNITS
from fdtd.errors import ModelError

# Where the fields of a punched card end, counted from after its name: whole numbers, then reals.
_GEOMETRY_COLUMNS = (0, 3, 8), range(8, 79, 10)
_CONTROL_COLUMNS = (0, 3, 8, 13, 18), range(18, 79, 10)


def is_number(text: str) -> bool:
    return bool(re.fullmatch(rf"[+-]?{NUMBER}", text))


def at_commas(text: str) -> list[str]:
    """Those outside brackets."""
    return _outside_brackets(text, ",")[::2]


def split_fields(text: str, geometry: bool, symbols: Container[str]) -> list[str]:
    """`text` follows the card's name. A blank field comes back as "0"."""
    if (columns := _in_columns(text, geometry)) is not None:
        return columns
    parts = _outside_brackets(text.removeprefix(",").strip(), r"\s*,\s*|\s+")
    _refuse_decimal_commas(text, parts)
    fields = [parts[0]]
    for separator, part in zip(parts[1::2], parts[2::2], strict=True):
        if not separator.strip(" ") and _goes_on(fields, part, symbols):
            fields[-1] += f" {part}"
        else:
            fields.append(part)
    while fields and not fields[-1]:
        fields.pop()
    return [field or "0" for field in fields]


def _outside_brackets(text: str, separator: str) -> list[str]:
    """Parts and separators in turn."""
    parts, depth = [""], 0
    for n, piece in enumerate(re.split(f"({separator})", text)):
        if n % 2 and depth <= 0:
            parts += [piece, ""]
        else:
            parts[-1] += piece
            depth += piece.count("(") - piece.count(")")
    return parts


def _goes_on(fields: list[str], part: str, symbols: Container[str]) -> bool:
    """Whether a part after a space belongs to the last field, as in `h - 1` or `3 ft`."""
    if fields[-1].endswith(tuple("+-*/^")) or part in ("+", "-") or part.startswith(tuple("*/^")):
        return True
    unit = re.split(r"[*/]", part.lower())[0]
    # The first two fields are whole numbers, so `GS 0 0 ft` has three.
    return unit in UNITS and unit not in symbols and len(fields) > 2 and is_number(fields[-1])


def _refuse_decimal_commas(text: str, parts: list[str]) -> None:
    """In `FR 0 1 0 0 14,2` the comma could part two fields, but far more likely does not."""
    words = text.split()
    spaced = any(not separator.strip() for separator in parts[1::2])
    split = [word for word in words if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+|[a-zA-Z]+)?", word)]
    if spaced and split and all(word.count(",") <= 1 for word in words):
        raise ModelError(
            f"{split[0]} may be one number or two. Write a decimal point, or a space between them."
        )


def _in_columns(text: str, geometry: bool) -> list[str] | None:
    """Where fields may be blank, or run into each other. None if the line is in free format."""
    whole_ends, real_ends = _GEOMETRY_COLUMNS if geometry else _CONTROL_COLUMNS
    padded = text.rstrip().ljust(real_ends[-1])
    whole, real = ([padded[a:b] for a, b in pairwise(ends)] for ends in (whole_ends, real_ends))
    fits = all(re.fullmatch(r" *(-?[0-9]+)?", field) for field in whole)
    real = [field.strip(" ") for field in real]
    fits &= all(not field or ("." in field and is_number(field)) for field in real)
    if not fits or len(padded) > real_ends[-1] or not any(real):
        return None
    return [field.strip() or "0" for field in whole + real]
