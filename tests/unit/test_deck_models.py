"""What the cards of a deck become."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdtd
from fdtd import AccuracyWarning, MHz, ModelError
from fdtd.decks.cards import read_cards
from fdtd.decks.deck import build
from fdtd.decks.structure import draw
from fdtd.model.feed_network import Admittance, FeedNetwork, Generator, TransmissionLine
from fdtd.postproc.network.feed import solve

pytestmark = pytest.mark.filterwarnings("error")
WIRE = "GW 1 11 0 0 1 0 0 1.55 .001"
FED = f"{WIRE}; GE 0; EX 0 1 6 0 1 0"


def model(cards):
    return build(cards.replace(";", "\n"), "a.nec")


def elements(simulation):
    return [item for item in simulation.objects if isinstance(item, fdtd.LumpedElement)]


def card(name, *fields):
    return st.tuples(*fields).map(lambda values: " ".join([name, *map(str, values)]))


tags, counts = st.integers(0, 3), st.integers(2, 4)
sizes, angles = st.integers(2, 20).map(lambda n: n / 10), st.integers(-170, 170)
ends = [*[sizes] * 3, *[sizes.map(lambda x: x + 2)] * 3]
shapes = (
    card("GW", tags, counts, *ends, st.just(0.01))
    | card("GW", tags, counts, *ends, st.just("0\nGC 0 0"), sizes, st.just(".01 .03"))
    | card("GA", tags, counts, sizes, angles, st.just(175), st.just(0.01))
    | card("GH", tags, counts, sizes, sizes | sizes.map(lambda x: -x), *[sizes] * 4, st.just(0.01))
)
changes = (
    card("GM", tags, st.integers(0, 2), *[angles] * 3, *[sizes] * 3, st.just(0))
    | card("GR", tags, counts)
    | card("GS 0 0", sizes)
    | card("GM 0 0 0 0 0 99 99 99 0\nGX", tags, st.sampled_from([1, 10, 100, 101, 111]))
)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(shapes, shapes, changes, shapes, st.sampled_from(["", "GM 5 2 10 0 0 0 0 1 9"]))
def test_segments_are_those_of_nec2c(first, second, change, third, last):
    text = "\n".join([first, second, change, "GW 9 1 1 1 1 2 2 3 .01", third, last]).strip()
    with TemporaryDirectory() as folder:
        Path(folder, "in").write_text(f"CE\n{text}\nGE 0\nEN\n")
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, capture_output=True)
        table = Path(folder, "out").read_text().partition("SEGMENTATION DATA")[2]
    rows = [row for row in map(str.split, table.split("\n")) if len(row) == 12 and row[0].isdigit()]
    ours = [
        np.c_[(w.points[1:] + w.points[:-1]) / 2, w.lengths, w.radii, np.full(len(w.radii), w.tag)]
        for w in draw(read_cards(text, "a.nec").cards)
    ]
    assert np.vstack(ours) == pytest.approx(np.array(rows, float)[:, [1, 2, 3, 4, 7, 11]], abs=2e-4)


def test_a_source_takes_the_place_of_its_segment():
    dipole = model(f"{FED}; FR 0 3 0 0 200 10")
    (port,), (lower, upper) = dipole.ports, dipole.objects
    assert type(dipole) is fdtd.Simulation and port.name == "tag 1, segment 6"
    assert (port.start[2], port.end[2]) == pytest.approx((1.25, 1.3))
    assert (lower.points, upper.points) == (((0, 0, 1), port.start), (port.end, (0, 0, 1.55)))
    assert dipole.band == pytest.approx((189 * MHz, 231 * MHz))
    assert dipole.monitors[0].frequencies == (200 * MHz, 210 * MHz, 220 * MHz)


@pytest.mark.parametrize(
    ("source", "height"),
    [("0 6 0", 1.25), ("2 2 0", 1.35), ("2 50% 0", 1.4), ("2 100% 0", 1.55), ("2 1 2", 1.3)],
)
def test_a_segment_is_found_by_number_percentage_or_end(source, height):
    wires = "GW 1 5 1 0 1 1 0 1.4 .001; GW 2 4 0 0 1.2 0 0 1.6 .001"
    (port,) = model(f"{wires}; GE 0; EX 0 {source} 1 0").ports
    assert port.bounds.mean(axis=0) == pytest.approx((0, 0, height))


def test_ends_that_nec_joins_are_made_one_point():
    bent = model("GW 1 3 0 0 0 0 0 3 1e-5; GW 2 3 0 .0009 3 2 0 3 1e-5; GE 0; EX 0 1 2")
    assert bent.objects[1].points[-1] == bent.objects[2].points[0]


@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        ("LD 0 1 2 2 5 1e-8 0", [(5, 1e-8, 0, "series")]),
        ("LD 0 0 2 0 5 0 2e-12; LD 0 1 2 2 1 0 2e-12", [(6, 0, 1e-12, "series")]),
        ("LD 1 1 2 3 0 1e-8 1e-12", [(0, 1e-8, 1e-12, "parallel")] * 2),
        ("LD 2 1 0 0 100 2e-7", [(5, 1e-8, 0, "series")] * 11),
        ("LD 4 1 6 6 75 0", [(75, 0, 0, "series")]),
        ("LD 6 1 2 2 200 1e-7 3e-12", [(200 * 2 * np.pi * 29.98, 1e-7, 3e-12, "parallel")]),
        ("LD 7 1 2 2 2 .004", [(0, 2e-7 * np.log(2) * 0.05, 0, "series")]),
        ("LD 0 1 2 2 5; LD -1", []),
    ],
)
def test_loads(loads, expected):
    found = elements(model(f"{FED}; {loads}"))
    for element, (*parts, connection) in zip(found, expected, strict=True):
        given = [element.resistance, element.inductance, element.capacitance]
        assert [part or 0 for part in given] == pytest.approx(parts, rel=1e-6, abs=0)
        assert element.connection == connection


def test_a_conductivity_covers_just_its_segments():
    wires = model(f"{FED}; LD 5 1 1 3 5.8e7").objects
    assert [wire.material for wire in wires] == [fdtd.Metal(5.8e7), fdtd.PEC, fdtd.PEC]
    assert wires[0].points[-1][2] == pytest.approx(1.15)


def test_a_tiny_wire_that_ends_a_line_is_not_meshed_but_a_short_antenna_is():
    tiny = "GW 2 1 900 0 0 900 0 .01 .001; GE 0; TL 1 6 2 1 -300 .2; EX 0 2 1"
    for antenna in WIRE, "GW 1 11 0 0 1 0 0 1.04 .0001":
        fed = model(f"{antenna}; {tiny}")
        assert {wire.name for wire in fed.objects} == {"tag 1"} and len(fed.ports) == 1
        assert TransmissionLine((0, 1), 300, 0.2, crossed=True) in fed.network.branches


@pytest.mark.parametrize("ground", ["2 0 0 0 13 .005", "0 0 0 0 13 .005", "2 0 0 0 13 -.8988"])
def test_real_ground_is_a_half_space(ground):
    soil = model(f"{FED}; FR 0 1 0 0 100; GN {ground}").boundaries.ground.material
    assert (soil.permittivity, soil.conductivity) == pytest.approx((13, 0.005), rel=1e-4)


def test_a_plane_wave_comes_from_its_angles():
    (wave,) = model(f"{WIRE}; GE 0; EX 2 1 1 0 90 0 0 0 0 1").sources
    assert wave.direction == (-1, 0, 0) and wave.amplitude == pytest.approx(2**0.5)
    assert wave.polarization == pytest.approx(np.array([0, 1j, -1]) / 2**0.5)


def test_the_same_model_may_be_run_at_more_frequencies():
    again = model(f"{FED}; FR 0 1 0 0 100; XQ; EX 0 1 6 0 1 0; FR 1 2 0 0 200 2; RP 0; EN; words")
    assert again.monitors[0].frequencies == (100 * MHz, 200 * MHz, 400 * MHz)
    assert len(model(f"{FED}; FR 0 1000 0 0 100 1").monitors[0].frequencies) == 51


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        ("GW 1 5 0 0 0 0 0 1; GE", "1, GW card: .*radius"),
        ("GW 1 5 0 0 1 0 0 1 .1; GE", "1, GW card: .*no length"),
        (f"{WIRE}; {FED}", "2, GW card: .*line 1 has too"),
        (f"{WIRE}; GM 0 1e9 0 0 0 1; GE", "2, GM card: .*100,000 segments"),
        (f"{WIRE}; GM 0 1 0 0 0 1 0 0 7; GE", "2, GM card: .*tag 7"),
        (f"{WIRE}; GX 1 100; GE", "2, GX card: .*x = 0"),
        (f"{WIRE}; EX 0 1 6; GE", "2, EX card: a GE card"),
        (f"{FED}; {WIRE}", "4, GW card: .*after the GE"),
        (f"{WIRE}; GE; EX 0 1 12", "3, EX card: .*1 to 11"),
        (f"{WIRE}; GE; EX 0 3 1", "3, EX card: .*tag 3"),
        (f"{WIRE}; GE; EX 1 10 1", "3, EX card: .*one direction"),
        (f"{FED}; EX 0 1 6", "4, EX card: .*same segment"),
        (f"{FED}; LD 0 1 2 2 -5", "4, LD card: .*negative"),
        (f"{FED}; LD 9 1 2 2 5", "4, LD card: .*type 9"),
        (f"{FED}; TL 1 2 1 4 0", "4, TL card: .*impedance"),
        (f"{FED}; FR 0 1 0 0", "4, FR card"),
        (f"{FED}; WG", "4, WG card: no Green's function"),
        (f"{FED}; CP 1 2 1 6", "4, CP card: no coupling"),
        (f"{FED}; GN 3 0 0 0 13 .005", "4, GN card: the MININEC ground"),
        (f"{FED}; GN 0 16 0 0 13 .005 10 .001", "4, GN card: a radial screen"),
        (f"{FED}; GN 2", "4, GN card: .*permittivity"),
        ("GW 1 5 0 0 0 0 0 1 .001; GE 1; GN 2 0 0 0 13 .005; EX 0 1 1", "3, GN card: .*earthing"),
        (f"{WIRE}; GE; GN 2 0 0 0 13 .005; EX 1 1 1", "4, EX card: .*real ground"),
        (f"{FED}; RP 4 1 1", "4, RP card: .*radial screen"),
        (f"{FED}; GD 0 0 0 0 5 .001 10", "4, GD card: a second medium"),
        (f"{FED}; XQ; LD 0 1 2 2 5; XQ", "5, LD card: .*after the XQ card of line 4"),
        (f"{WIRE}; GE; EX 0 1 5 2; LD 0 1 1 2 5", "4, LD card: .*NEC-5"),
        ("GW 1 5 0 0 -1 0 0 1 .001; GE 1; GN 1; EX 0 1 3", "1, GW card: .*under the ground"),
        ("GW 1 5 0 0 0 0 0 1 .001; GE -1; GN 1; EX 0 1 1", "2, GE card: .*Write GE 1"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name_and_line(cards, cause):
    with pytest.raises(ModelError, match=f"^a.nec, line {cause}"):
        model(cards)


@pytest.mark.parametrize(
    ("cards", "doubt"),
    [
        (f"{WIRE}; GE 1; EX 0 1 6", "2, GE card: .*no GN card"),
        (f"{FED}; FR 0 1 0 0 300; EX 0 1 2", "5, EX card: .*replaces"),
        (f"{FED}; NE 0 1 1 5", "4, NE card: .*not recorded.*FieldVolume"),
        (f"{FED}; LD 5 0 0 0 100", "4, LD card: .*skin depths"),
        (f"GW 2 1 -1 0 1.02 1 0 1.02 .001; {FED}", "2, GW card: .*here they are joined"),
    ],
)
def test_what_may_surprise_is_warned_of(cards, doubt):
    with pytest.warns(AccuracyWarning, match=f"^a.nec, line {doubt}"):
        model(cards)


def test_a_line_transforms_a_load_even_at_half_a_wavelength():
    f, load, source = fdtd.C0 * np.array([0.1, 0.25, 0.5]), 20 - 35j, Generator(1, 1, False, "")
    network = FeedNetwork(1, 2, (TransmissionLine((0, 1), 75, 1.0),), (source,))
    _, found = solve(network, f, np.full((3, 1, 1), load), np.ones((3, 1, 1)))
    tangent = np.tan(2 * np.pi * f / fdtd.C0)
    exact = 75 * (load + 75j * tangent) / (75 + 1j * load * tangent)
    assert found[:, 0, 0] / found[:, 0, 1] == pytest.approx(exact)


def test_voltage_and_current_sources_act_together():
    z = np.array([[[70 + 40j, 20 - 30j], [20 - 30j, 60]]])
    sources = Generator(0, 2j, False, ""), Generator(1, 0.1, True, "")
    network = FeedNetwork(2, 2, (Admittance((1,), ((0.01,),)),), sources)
    (current,), (found,) = solve(network, np.array([1e8]), z, np.eye(2)[None])
    voltage = z[0] @ current
    assert (voltage[0], current[1] + 0.01 * voltage[1]) == pytest.approx((2j, 0.1))
    assert found == pytest.approx(np.array([[2j, current[0]], [voltage[1], 0.1]]))
