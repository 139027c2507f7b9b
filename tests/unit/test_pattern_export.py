"""Pattern files for other programs, read back as each format's description says."""

import runpy
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from fdtd import C0, ETA0, AccuracyWarning, ModelError
from fdtd.postproc import export
from fdtd.postproc.far_field.pattern import Pattern
from fdtd.postproc.measured import read_pattern_csv

pytestmark = pytest.mark.filterwarnings("error")


def field(theta, phi):
    """It has no symmetry, so that any swap of angles, components or signs shows."""
    t, p = np.radians(theta), np.radians(phi)
    lobe = (1.3 + np.sin(t) * np.cos(p - 0.1) - 0.5 * np.cos(t)) * np.sin(t)
    return lobe * np.exp(1j * np.cos(t)), 0.4j * lobe * (1 + 0.3 * np.sin(p))


def antenna(frequency=1e9, **more):
    powers = {"accepted_power": 0.05, "incident_power": 0.08}
    return Pattern(field, frequency, radius=0.1, **powers | more)


def numbers(path):
    lines = (line for line in path.read_text().split("\n") if not line.startswith("//"))
    return [line.split() for line in lines if line.strip()]


def test_ffs_has_its_powers_and_then_theta_running_fastest(tmp_path):
    rows = numbers(export.write_ffs([antenna(2e9), antenna()], tmp_path / "a.ffs"))
    assert [" ".join(row) for row in rows[:6]] == [
        "3.0",
        "Farfield",
        "2",
        "0 0 0",
        "0 0 1",
        "1 0 0",
    ]
    powers = np.array(rows[6:14], float).reshape(2, 4)
    assert powers[:, 1:].tolist() == [[0.05, 0.08, 1e9], [0.05, 0.08, 2e9]]
    assert rows[14] == rows[15 + 73 * 37] == ["73", "37"] and len(rows) == 16 + 2 * 73 * 37
    block = np.array(rows[15 : 15 + 73 * 37], float)
    assert block[[1, 37, -1], :2].tolist() == [[0, 5], [5, 0], [360, 180]]
    found = block[:, 2::2] + 1j * block[:, 3::2]
    assert found == pytest.approx(np.transpose(field(block[:, 1], block[:, 0])), abs=1e-6)
    intensity = np.sum(abs(found) ** 2, axis=1) / (2 * ETA0) * np.sin(np.radians(block[:, 1]))
    assert intensity[:-37].sum() * np.radians(5) ** 2 == pytest.approx(powers[0, 0], rel=1e-3)


def test_ffd_is_for_one_watt_with_phi_running_fastest(tmp_path):
    rows = numbers(export.write_ffd(antenna(), tmp_path / "a.ffd", step=10))
    assert rows[:3] == [["0", "180", "19"], ["0", "360", "37"], ["Frequencies", "1"]]
    assert (rows[3][0], float(rows[3][1])) == ("Frequency", 1e9)
    found = np.array(rows[4:], float).view(complex).reshape(19, 37, 2)
    exact = np.stack(field(*np.mgrid[0:181:10, 0:361:10]), axis=-1)
    assert found == pytest.approx(exact / np.sqrt(0.08), abs=1e-6)


def test_the_origin_takes_the_phase_of_a_displaced_antenna_out(tmp_path):
    def displaced(theta, phi):
        return np.multiply(field(theta, phi), np.exp(2j * np.pi * 9 * np.cos(np.radians(theta))))

    high = Pattern(displaced, C0, radius=0.3, center=(0, 0, 9))
    there = export.write_ffd(high, tmp_path / "a.ffd", origin=(0, 0, 9))
    here = export.write_ffd(Pattern(field, C0, radius=0.3), tmp_path / "b.ffd")
    a, b = (np.loadtxt(path, skiprows=4) for path in (there, here))
    assert a == pytest.approx(b, abs=1e-5)
    with pytest.warns(AccuracyWarning, match="origin nearer"):
        export.write_ffd(high, tmp_path / "a.ffd", step=5)


def test_msi_reads_back_as_the_gain(tmp_path):
    path = export.write_msi(antenna(), tmp_path / "a.msi")
    for cut in read_pattern_csv(path):
        angles = (cut.angles, cut.fixed) if cut.along == "theta" else (cut.fixed, cut.angles)
        exact = antenna().gain_dbi(*angles)
        assert cut.level_db[exact > -60] == pytest.approx(exact[exact > -60], abs=0.011)
    lines = path.read_text().split("\n")
    head = dict(line.split(" ", 1) for line in lines[:9])
    assert (head["FREQUENCY"], lines[9], lines[370]) == ("1000", "HORIZONTAL 360", "VERTICAL 360")
    assert float(head["V_WIDTH"]) == pytest.approx(antenna().half_power_beamwidth(phi=0), abs=0.1)


def test_msi_counts_clockwise_and_downwards_from_where_the_antenna_is_mounted(tmp_path):
    def beam(theta, phi):  # along +z, leaning a little to +x and +y
        t, p = np.radians(theta), np.radians(phi)
        return np.exp(2 * np.cos(t) + np.sin(t) * (0.2 * np.cos(p) + 0.1 * np.sin(p))), 0 * t

    patch = Pattern(beam, 1e9, radius=0.2, accepted_power=0.1, incident_power=0.2)
    with pytest.warns(AccuracyWarning, match="give forward and up"):
        export.write_msi(patch, tmp_path / "a.msi")
    rows = numbers(export.write_msi(patch, tmp_path / "a.pln", forward="z", up="y", realized=True))
    gain = float(rows[6][1]) + 2.15
    right, below = (gain - float(rows[first + 60][1]) for first in (10, 371))
    assert (right, below) == pytest.approx(patch.realized_gain_dbi(60, [180, 270]), abs=0.011)


def test_sionna_gets_the_root_of_the_gain_between_the_samples(tmp_path, monkeypatch):
    """NumPy stands in for the few array functions of Dr.Jit that the module calls."""
    registry = {}
    rt = SimpleNamespace(AntennaPattern=object, register_antenna_pattern=registry.__setitem__)
    drjit = SimpleNamespace(
        **{name: getattr(np, name) for name in ("pi", "clip", "floor", "minimum")},
        two_pi=2 * np.pi,
        gather=lambda _, source, index: source[index],
        lerp=lambda a, b, t: a + (b - a) * t,
    )
    mitsuba = SimpleNamespace(Float=np.float32, UInt=np.uint32, Complex2f=lambda a, b: a + 1j * b)
    stand_ins = {"drjit": drjit, "mitsuba": mitsuba, "sionna": SimpleNamespace(rt=rt)}
    for name, module in (stand_ins | {"sionna.rt": rt}).items():
        monkeypatch.setitem(sys.modules, name, module)
    ports = [antenna(), antenna(accepted_power=0.06)]
    assert runpy.run_path(export.write_sionna(ports, tmp_path / "mine.py"))["FREQUENCY"] == 1e9
    theta, phi = np.array([0, 33, 91, 127, 180]), np.array([0, -178, 359, 62, 180])
    for pattern, watts in zip(registry["mine"]().patterns, (0.05, 0.06), strict=True):
        exact = np.array(field(theta, phi)) * np.sqrt(2 * np.pi / ETA0 / watts)
        assert np.array(pattern(*np.radians([theta, phi]))) == pytest.approx(exact, abs=5e-3)


def test_bad_requests_are_refused(tmp_path):
    (tmp_path / "model.py").write_text("import fdtd")
    scattered = Pattern(field, 1e9, radius=0.1, incident_field=1)
    for write, patterns, name, more, cause in (
        (export.write_ffs, [antenna()] * 2, "a.ffs", {}, "one pattern a frequency"),
        (export.write_ffs, antenna(), "a.ffd", {}, r"end in \.ffs"),
        (export.write_ffd, antenna(), "a.ffd", {"step": 7}, "divide 180"),
        (export.write_ffd, antenna(), "a.ffd", {"origin": (0, 0)}, "origin must be a point"),
        (export.write_msi, [antenna()], "a.msi", {}, "one Pattern"),
        (export.write_msi, antenna(), "a.msi", {"forward": "z"}, "right angles"),
        (export.write_msi, scattered, "a.msi", {}, "no gain"),
        (export.write_sionna, [antenna(), antenna(2e9)], "a.py", {}, "one frequency"),
        (export.write_sionna, antenna(), "sionna.py", {}, "cannot import"),
        (export.write_sionna, antenna(), "model.py", {}, "is not a pattern"),
    ):
        with pytest.raises(ModelError, match=cause):
            write(patterns, tmp_path / name, **more)
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]
