"""The text of a deck: expressions, fields and symbols."""

import math
import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fdtd import ModelError
from fdtd.decks.cards import read_cards
from fdtd.decks.deck import build
from fdtd.decks.expressions import evaluate

quickly = settings(max_examples=100, derandomize=True, deadline=None, database=None)


def values(line):
    return read_cards(f"SY h=10, m2=2\n{line}", "a.nec").cards[0].values


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1+2*3-4/8", 6.5),
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("8/4/2", 1),
        ("1.e-2+1.5D+1+.5", 15.51),
        ("SIN(30)+cos(60)+tan(45)+atn(1)", 47),
        ("sqr(16)+log(exp(2))+log10(1000)+abs(-1)+sgn(-3)", 9),
        ("int(2.7)+10*fix(2.7)+100*mod(7,4)", 323),
        ("50ft", 15.24),
        ("1/2in", 1 / 0.0508),
        ("3 mm + 2*cm", 0.023),
        ("47pF*2.2µH", 1.034e-16),
        ("#12*2/in", 0.080808),
        ("#0000*2/in", 0.46),
        ("2*PI*Len", 6 * math.pi),
    ],
)
def test_expressions(text, value):
    assert evaluate(text, {"len": 3}).number == pytest.approx(value, rel=2e-6, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "(1).real",
        "2**3",
        "2^3^2",
        "1/0",
        "sqr(-1)",
        "(-8)^.5",
        "tan(90)",
        "1e999",
        "nan",
        "mod(1)",
        "1 2",
        "",
        "(" * 5000 + "1" + ")" * 5000,
    ],
    ids=lambda text: text[:12],
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ModelError):
        evaluate(text, {})


def _joined(parts):
    (left, a), sign, (right, b) = parts
    return f"({left}{sign}{right})", {"+": a + b, "-": a - b, "*": a * b}[sign]


trees = st.recursive(
    st.floats(-100, 100).map(lambda x: (repr(x), x)),
    lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(_joined),
    max_leaves=8,
)


@quickly
@given(trees)
def test_any_sum_or_product_has_its_value(tree):
    assert evaluate(tree[0], {}).number == tree[1]


@quickly
@given(
    st.lists(st.floats(-1e3, 1e3), min_size=7, max_size=7),
    st.sampled_from([" ", "   ", "\t", ",", ", ", " , ", "\t "]),
    st.sampled_from(["{!r}", "{:.17e}", "{:+.17E}"]),
    st.sampled_from(["GW ", "gw\t", "  GW", "GW,"]),
    st.sampled_from(["", " ' it's 1,5 m", "\t! 3", ",", " 0 0"]),
)
def test_any_layout_gives_the_same_fields(numbers, separator, style, name, tail):
    line = name + separator.join(["7", "11", *map(style.format, numbers)]) + tail
    assert values(line) == (7, 11, *numbers)


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("GS 0 0 ft", (0, 0, 0.3048)),
        ("GS ,,2.5", (0, 0, 2.5)),
        ("GS              0.25", (0, 0, 0.25)),
        ("GA  1   12-1.250E+00-9.000E+01 9.000E+01      .001", (1, 12, -1.25, -90, 90, 0.001)),
        ("GA 1 h/3 h - 1 -h mod(h, 4) * m2 2 mm", (1, 3, 9, -10, 4, 0.002)),
        ("GA 1 5 1,0,90 .5", (1, 5, 1, 0, 90, 0.5)),
        ("FR 0 1 0 0 14.2", (0, 1, 0, 0, 14.2, 0)),
        ("GE 1 end of the geometry", (1,)),
    ],
)
def test_fields(line, fields):
    assert values(line) == fields


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("FR 0 1 0 0 14,2", "FR card: 14,2 may be one number or two"),
        ("FR 0 1 14.2 0", "FR card: field 3 must be a whole number"),
        ("GW 1 5 0 0 0 0 0 hh .1", "GW card: .* defines hh"),
        ("GW 1 5 0 0 0 0 0 1 .1 3", "GW card: it has 10 fields"),
        ("SY 2x=1", "SY card: '2x=1' is not of the form"),
        ("SP 0 0 1 1 1", "SP card: surface patches"),
        ("IS 0 1 1 1", "IS card: .* NEC-4"),
        ("ZZ 1", "'ZZ' is not a card"),
    ],
)
def test_a_bad_card_is_refused_by_name_and_line(line, cause):
    with pytest.raises(ModelError, match=f"^a.nec, line 2[,:] {cause}"):
        values(line)


def test_only_symbols_that_follow_from_no_other_can_be_set():
    text = "SY Len=5, h=30ft, c=9pF\nSY x=2*LEN, twice=1\nSY len=len+1, twice=2\nGA 1 1 x len"
    free = read_cards(text, "a.nec").free
    assert {name: each.unit for name, each in free.items()} == {"Len": "", "h": "m", "c": "F"}
    assert read_cards(text, "a.nec", {"Len": 7}).cards[0].values[2:4] == (14, 8)


WHOLE = """SY a=2
GW 1 3 .1 0 1 .1 0 a 0
GC 0 0 1.1 .001 .002
GA 2 4 .5 10 90 .001
GH 3 6 .3 .4 .2 0 .2 0 .001
GM 3 1 0 0 30 1 0 1 2
GR 9 2
GS 0 0 1
GE 1
GN 1
LD 0 1 1 2 5 1e-7 0
LD 4 2 1 1 5 20
LD 7 3 0 0 2 .003
TL 1 2 2 2 50 1 0 0 0 0
EX 0 1 2 0 1 0
FR 0 3 0 0 100 5
RP 0 1 1"""
words = st.sampled_from(
    [*"0 1 2 3 4 5 6 -1 1e-300 1e300 -1e300 1e9 50% 100% 0% a ( , GW GX GC NT EX GE GN".split(), ""]  # noqa: SIM905
)


@settings(quickly, max_examples=250)
@given(st.lists(st.tuples(st.integers(0, 16), st.integers(0, 9), words | st.text()), max_size=3))
def test_a_damaged_deck_gives_a_model_or_a_model_error(damage):
    lines = [line.split() for line in WHOLE.split("\n")]
    for line, field, word in damage:
        lines[line][field % len(lines[line])] = word
    with suppress(*[ModelError] * bool(damage)), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        model = build("\n".join(map(" ".join, lines)), "a.nec")
        assert model.ports or model.sources
