"""Decks as scenarios, run from Python and from the command line."""

from dataclasses import replace

import numpy as np
import pytest

import fdtd
from fdtd import AccuracyWarning, MHz, ModelError
from fdtd.cli import main
from fdtd.postproc.measured import read_pattern_csv
from fdtd.validation import nec
from fdtd.validation.decks import DECKS

DIPOLE = """CM A dipole
CE
SY arm=250mm, Freq=290\t' each arm, and MHz
GW\t1\t21\t0\t0\t-arm\t0\t0\tarm\t#18
GE
EX\t0\t1\t50%\t0\t1\t0
FR\t0\t1\t0\t0\tfreq
EN
"""


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "DIP.NEC").write_bytes(DIPOLE.replace("\n", "\r\n").encode("utf-16"))

    def run(line):
        return main(line.split()), "".join(capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def matched():
    return fdtd.scenario(DECKS / "matched_vee.nec").build().run(progress=False)


def test_symbols_are_parameters(command):
    deck = fdtd.scenario("DIP.NEC")
    assert (deck.name, deck.summary) == ("DIP", "A dipole")
    assert deck.parameters == {"arm": 0.25, "Freq": 290}
    assert deck.build(arm=0.2).objects[0].points[0] == (0, 0, -0.2)
    with pytest.raises(ModelError, match="arm must be a finite real number"):
        deck.build(arm="long")
    assert command("run DIP.NEC --set Freq=290MHz")[0] == 2  # the deck counts in MHz
    assert "There is no deck none.nec" in command("check none.nec")[1]
    assert command("new mine --from DIP.NEC")[0] == 0
    assert fdtd.scenario("mine.py").build(arm=0.2) == deck.build(arm=0.2)


def test_a_sweep_follows_a_symbol(command, tmp_path):
    assert command("sweep DIP.NEC --set arm=240mm,260mm --no-error-estimate --quiet")[0] == 0
    table = np.genfromtxt(tmp_path / "out/DIP-sweep/sweep.csv", delimiter=",", names=True)
    assert table["resonance_mhz"][0] / table["resonance_mhz"][1] == pytest.approx(26 / 24, rel=4e-3)


def test_a_deck_is_run_and_its_pattern_exported(command, tmp_path):
    code, text = command("run DIP.NEC --no-report --no-error-estimate --quiet")
    assert code == 0 and "gain_dbi" in text
    flags = "--pattern a.msi --pattern a.ffs --pattern a.ffd --pattern a.py --origin 0,0,1mm"
    assert command(f"export out/DIP {flags} --step 10 --frequency 290MHz --out files")[0] == 0
    assert (tmp_path / "files/a.ffd").read_text().startswith("0 180 19\n")
    assert read_pattern_csv("files/a.msi")[0].level_db == pytest.approx(2.14, abs=0.05)
    for flags, cause in (
        ("--pattern a.txt", ".ffs for CST"),
        ("--step 5", "goes with --pattern"),
        ("--pattern a.ffs --up y", "does not apply"),
        ("--pattern a.msi --frequency 300MHz", "did not record"),
    ):
        code, text = command(f"export out/DIP {flags}")
        assert code == 2 and cause in text


def test_a_result_is_that_of_the_network_and_is_so_after_loading(matched, tmp_path):
    f, impedance, _ = nec.stored("matched_vee", DECKS)
    matched.save(tmp_path / "a.h5")
    loaded = fdtd.load(tmp_path / "a.h5")
    assert loaded.port_names == ("tag 4, segment 1",) and loaded.converged and not loaded.warnings
    assert loaded.simulation == fdtd.scenario(DECKS / "matched_vee.nec").build()
    assert np.array_equal(loaded.s(f), matched.s(f))
    assert loaded.impedance(f[10]) == pytest.approx(impedance[10], rel=0.1)
    assert 0 < loaded.mesh_error(f[10]) < 0.2
    balance, pattern = loaded.power_balance(f[10]), loaded.far_field(f[10])
    assert balance.leaving / balance.accepted == pytest.approx(pattern.efficiency, rel=0.01)
    assert pattern.efficiency < 0.8  # the two-port absorbs the rest


def test_a_stopped_run_says_that_its_network_is_not_connected(matched):
    data = matched._data
    stopped = fdtd.Result(replace(data, recordings=data.recordings[:1], estimate=None))
    assert not stopped.converged and "feed network is not connected" in stopped.warnings[0]


def test_sources_act_at_once():
    model = fdtd.scenario(DECKS / "phased_pair.nec").build()
    model = replace(model, monitors=[fdtd.FarField([7.1 * MHz]), fdtd.Probe((4, 2, 5))])
    result = model.run(progress=False, estimate_error=False)
    f, impedance, gain = nec.stored("phased_pair", DECKS)
    assert result.impedance(f) == pytest.approx(impedance, abs=2)
    assert result.far_field(f[10]).gain_dbi(80, 30) == pytest.approx(gain[10], abs=0.1)
    for source, volts in enumerate([1, 0.3 - 0.8j]):
        watts = abs(volts) ** 2 / 2 * (1 / result.impedance(f, source)).real
        assert result.source_power(f, source) == pytest.approx(watts)
    with pytest.raises(ModelError, match="no fields in time"):
        result.probe_signal()
    with pytest.raises(ModelError, match="neither ports nor sources"):
        replace(model, ports=model.ports[:1])


def test_a_run_that_is_too_short_warns_through_the_network(matched):
    with pytest.warns(AccuracyWarning, match="did not converge"):
        assert not matched.simulation.run(steps=60, progress=False).converged


def test_facing_tips_get_a_cell_between_them():
    lines = fdtd.scenario(DECKS / "moxon.nec").build()._meshed.lattice.lines
    for axis, tip in enumerate((0.025, 0.38, 0)):
        assert np.diff(lines[axis])[np.searchsorted(lines[axis], tip) - 1] < 0.04
