"""Grounds, scans, weights and feed networks, each with losses, SAR, files and reports."""

from dataclasses import replace

import numpy as np
import pytest

import fdtd
from fdtd import GHz, MHz, ModelError, mm
from fdtd.cli import main
from fdtd.postproc import export
from fdtd.postproc.display.selection import ShownResult
from fdtd.postproc.report.absorption import absorption_section
from fdtd.postproc.report.key_figures import key_figures

F, COARSE = 1 * GHz, fdtd.AutoMesh(10)
TISSUE = fdtd.Dielectric(6, conductivity=0.2, density=1000)
FLESH = fdtd.Box((-30 * mm, -30 * mm, 5 * mm), (30 * mm, 30 * mm, 30 * mm), TISSUE, name="flesh")
DECK = """GW 1 11 0 -.24 0 0 .24 0 .001
GE 0
{}
FR 0 1 0 0 300 0
"""


def dipoles(*places, **options):
    ends = [[(side * 5 * mm, y, 50 * mm) for side in (-1, 1)] for y in places]
    arms = [fdtd.Wire([p, (14 * p[0], *p[1:])], 0.3 * mm) for pair in ends for p in pair]
    monitors = [fdtd.Losses([F]), fdtd.SAR([F]), *[fdtd.FarField([F])] * ("scan" not in options)]
    ports = [fdtd.LumpedPort(*pair) for pair in ends]
    band = 0.9 * F, 1.1 * F
    return fdtd.Simulation(band, [FLESH, *arms], ports, (), monitors, mesh=COARSE, **options)


def saved(model, folder):
    model.run(folder / "result.h5", progress=False, estimate_error=False)
    result = fdtd.load(folder / "result.h5")
    assert not result.warnings
    return result


def check_account(result):
    losses = result.losses(F)
    assert losses.total == pytest.approx(result.power_balance(F).remainder, rel=0.01)
    assert result.sar(F, 0).absorbed == pytest.approx(losses.by_object["flesh"], rel=1e-3)


def test_the_loss_in_a_ground_is_not_taken_for_radiation(tmp_path):
    ground = fdtd.Ground(fdtd.Dielectric(4, conductivity=0.02))
    model = dipoles(0, boundaries=fdtd.Boundaries(z_min=ground))
    result = saved(model, tmp_path)
    check_account(result)
    losses, pattern = result.losses(F), result.far_field(F)
    assert losses.leaving - losses.into_ground == pytest.approx(pattern.radiated_power)
    assert losses.into_ground > losses.by_object["the Ground"] > 0
    assert "The Ground, beyond the domain" in absorption_section(ShownResult(result))
    assert "εr 4, σ 0.02 S/m" in repr(model.check())

    rows = np.loadtxt(export.write_ffd(pattern, tmp_path / "a.ffd", step=5), skiprows=4)
    realized = 4 * np.pi * np.sum(rows.reshape(37, 73, 4) ** 2, axis=2) / (2 * fdtd.ETA0)
    assert 10 * np.log10(realized[9, 18]) == pytest.approx(pattern.realized_gain_dbi(45, 90))
    assert not realized[19:].any()


def test_a_weighted_array_is_shown_as_driven(tmp_path):
    model = dipoles(0, 100 * mm, -100 * mm, weights=[1, 1j, 0])
    preview = model.check()
    assert [port.excited for port in preview.ports] == [True, True, False]
    assert "1 at 0°, 1 at 90°, 0 at 0°" in repr(preview)
    result = saved(model, tmp_path)
    check_account(result)
    assert np.isnan(result.losses(F).into_ground)
    assert "that the weights give" in absorption_section(ShownResult(result))
    worst = 20 * np.log10(abs(result.active_reflection(F)[:2]).max())
    figures = dict(key_figures(ShownResult(result)))
    assert figures["Worst active reflection"].startswith(f"{worst:.1f} dB")


def test_a_scanned_cell_has_losses_at_each_angle_but_no_pattern_or_pulse(tmp_path, capsys):
    faces = fdtd.Boundaries("periodic", z_min="pec", z_max="cpml")
    domain = (-80 * mm, -60 * mm, 0), (80 * mm, 60 * mm, None)
    model = dipoles(0, scan=([20, 30], 0), boundaries=faces, domain=domain)
    result = saved(replace(model, monitors=[*model.monitors, fdtd.Probe((0, 0, 0.07))]), tmp_path)
    check_account(result)
    check_account(result.at_angle(30))
    assert result.at_angle(30).losses(F).total > 1.1 * result.losses(F).total
    assert "20°" in dict(key_figures(ShownResult(result)))["Scan angle"]
    with pytest.raises(ModelError, match="no fields in time"):
        result.probe_signal()
    assert main(["export", str(tmp_path / "result.h5"), "--pattern", str(tmp_path / "a.ffs")]) == 2
    assert "element_gain_dbi" in capsys.readouterr().err


@pytest.mark.parametrize(("beneath", "sides"), [(TISSUE, [1]), (fdtd.VACUUM, [0, 1])])
def test_floquet_orders_are_measured_only_in_empty_space_beside_a_ground(beneath, sides):
    ground = fdtd.Ground(beneath, [(20 * mm, fdtd.Dielectric(3))])
    faces = fdtd.Boundaries("periodic", z_min=ground, z_max="cpml")
    domain = (-80 * mm, -60 * mm, None), (80 * mm, 60 * mm, None)
    planes = dipoles(0, scan=(25, 0), boundaries=faces, domain=domain)._plan().layout.scan.planes
    assert [plane.side for plane in planes] == sides
    assert all(plane.surface <= -20 * mm + 1e-9 for plane in planes if plane.side == 0)


def test_a_dense_ground_of_tissue_keeps_its_cells_for_sar():
    ground = fdtd.Ground(fdtd.Dielectric(81, conductivity=5, density=1000), z=-0.2)
    model = dipoles(0, boundaries=fdtd.Boundaries(z_min=ground))
    assert not model._meshed.ground.walled
    assert replace(model, monitors=())._meshed.ground.walled


def test_a_feed_network_takes_its_part_of_the_losses(tmp_path):
    def run(cards):
        (tmp_path / "a.nec").write_text(DECK.format(cards))
        model = fdtd.scenario(tmp_path / "a.nec").build()
        return saved(replace(model, mesh=COARSE, monitors=[fdtd.Losses([300 * MHz])]), tmp_path)

    # Two sources of 1 V and 2 V, with 2 mS across each.
    shunted = run("NT 1 4 1 8 .002 0 0 0 .002 0\nEX 0 1 4 0 1 0\nEX 0 1 8 0 2 0").losses(300 * MHz)
    assert shunted.by_object["feed network"] == pytest.approx(0.002 * (1 + 4) / 2)
    loaded = run("LD 4 1 3 3 30 30\nEX 0 1 6 0 1 0")
    remainder = loaded.power_balance(300 * MHz).remainder
    assert loaded.losses(300 * MHz).by_material["feed network"] == pytest.approx(
        remainder, rel=0.01
    )
