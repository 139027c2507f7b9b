"""The plots show the result's own numbers, where they belong."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from shown_models import A, curves, guide, monopole, new_axes, scatterer, slab, solved

import fdtd
from fdtd import GHz, MHz, ModelError
from fdtd.machine import forks
from fdtd.postproc import plots
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.plots import gallery

pytestmark = pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning")


def turnstile(frequency):
    """Right-handed along +z, with a directivity of 1.5."""

    def field(theta, phi):
        turn = np.exp(-1j * np.radians(phi))
        return np.cos(np.radians(theta)) * turn, -1j * turn

    return fdtd.Pattern(field, frequency, radius=0.01)


def test_s_parameters_are_those_of_the_result_with_a_gap_below_cutoff():
    result = solved(guide)
    ax = plots.s_parameters(result, ax=new_axes())
    f, level = curves(ax)["S21"]
    live = f * GHz > result.cutoff()
    assert ax.get_xlabel() == "Frequency (GHz)"
    assert np.isnan(level[~live]).all() and not live.all()
    assert level[live] == pytest.approx(20 * np.log10(abs(result.s(f[live] * GHz)[:, 1, 0])))
    assert "not converged" in ax.get_legend_handles_labels()[1]
    f, angle = curves(plots.s_parameters(result, [(1, 1)], phase=True, ax=new_axes()))["S22"]
    assert angle[-1] == pytest.approx(np.angle(result.s(12 * GHz)[1, 1], deg=True))


def test_a_second_result_keeps_the_unit_of_the_axes():
    ax = plots.s_parameters(solved(guide), [(0, 0)], ax=new_axes())
    plots.s_parameters(solved(monopole), ax=ax)
    assert ax.lines[-1].get_xdata()[[0, -1]] == pytest.approx([0.2, 0.4])


def test_the_smith_chart_and_the_impedance_plot_agree():
    result = solved(monopole)
    real, imaginary = curves(plots.smith(result, ax=new_axes()))["S11"]
    drawn = curves(plots.impedance(result, ax=new_axes()))
    z = drawn["Resistance"][1] + 1j * drawn["Reactance"][1]
    assert real + 1j * imaginary == pytest.approx((z - 50) / (z + 50))


def test_the_impulse_response_peaks_at_the_delay_of_the_guide():
    ax = plots.impulse_response(solved(guide), ax=new_axes())
    time, level = ax.lines[0].get_data()
    speed = fdtd.C0 * np.sqrt(1 - (fdtd.C0 / (2 * A * 9 * GHz)) ** 2)
    assert ax.get_xlabel() == "Delay (ns)"
    assert time[level.argmax()] * 1e-9 == pytest.approx(0.04 / speed, rel=0.2)


def test_a_polar_cut_has_the_zenith_on_top_and_nothing_under_the_ground():
    result = solved(monopole)
    ax = plots.polar_pattern(result, 300 * MHz, phi=0, ax=new_axes("polar"))
    angle, level = curves(ax)["φ = 0°"]
    assert ax.get_theta_offset() == pytest.approx(np.pi / 2)
    assert np.interp(1, angle, level) == pytest.approx(
        result.far_field(300 * MHz).gain_dbi(np.degrees(1), 0), abs=0.01
    )
    assert np.all(level[abs(angle) > 1.6] == ax.get_ylim()[0])


def test_patterns_need_no_result():
    options = {"phi": 0, "polarization": ("rhcp", "lhcp"), "ax": new_axes("polar")}
    drawn = curves(plots.polar_pattern(turnstile(GHz), **options))
    assert np.interp(0, *drawn["φ = 0°, rhcp"]) == pytest.approx(10 * np.log10(1.5))
    assert np.interp(0, *drawn["φ = 0°, lhcp"]) < -30
    patterns = [turnstile(2 * GHz), turnstile(GHz)]
    f, ratio = curves(plots.axial_ratio(patterns, (60, 0), ax=new_axes()))["Axial ratio"]
    assert list(f) == [1, 2] and ratio == pytest.approx(20 * np.log10(2))
    assert curves(plots.gain(patterns, ax=new_axes()))["Directivity"][1] == pytest.approx(
        1.761, 1e-3
    )


def test_a_scatterer_shows_its_monostatic_cross_section():
    result = solved(scatterer)
    _, level = curves(plots.gain(result, ax=new_axes()))["Radar cross-section"]
    assert 10 ** (level[0] / 10) == pytest.approx(result.far_field(2.4 * GHz).rcs(180, 0))


def test_a_lossless_unit_cell_reflects_what_it_does_not_transmit():
    drawn = curves(plots.unit_cell(solved(slab), ax=new_axes()))
    power = sum(10 ** (drawn[name][1] / 10) for name in ("Reflection", "Transmission"))
    assert power == pytest.approx(1, abs=0.02)


def test_a_field_slice_lies_on_the_mesh_under_the_outline():
    result = solved(guide)
    ax = plots.field_slice(result, component="Ey", phase=90, ax=new_axes())
    picture, *outlines = ax.collections
    field = result.fields(10 * GHz)
    middle = abs(field.y - field.y.mean()).argmin()
    expected = -field.electric[:, middle, :, 1].imag
    assert pytest.approx(expected, abs=0.01 * abs(expected).max()) == picture.get_array().data.T
    assert picture.get_coordinates()[0, :, 0].data == pytest.approx(result.layout.mesh[0] * 1e3)
    iris = np.concatenate(outlines[0].get_segments())
    assert [*iris.min(axis=0), *iris.max(axis=0)] == pytest.approx([0, 15, 6, 15])


def test_the_animation_plays_in_matplotlib(tmp_path):
    movie = plots.animation(solved(monopole), ax=new_axes())
    movie.save(tmp_path / "pulse.gif", writer="pillow", dpi=20)
    with Image.open(tmp_path / "pulse.gif") as gif:
        assert gif.n_frames > 10


def test_a_comparison_shows_its_tolerance_only_where_it_is_judged():
    x = np.arange(11.0)
    options = {"kind": "exact", "source": "$", "x": x, "judged": (2, 5), "tolerance": 0.5}
    ax = plots.comparison(Comparison("$a_$", x + 1, x, **options), ax=new_axes())
    ax.figure.draw_without_rendering()
    corners = ax.collections[0].get_paths()[0].vertices
    assert [*corners.min(axis=0), *corners.max(axis=0)] == [2, 1.5, 5, 5.5]
    assert "FAIL" in ax.get_title()


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (guide, "s_parameters smith impedance impulse_response field surface_currents"),
        (scatterer, "pattern pattern_3d rcs"),
        (slab, "unit_cell"),
    ],
)
def test_save_all_writes_what_the_result_has(tmp_path, model, names):
    written = plots.save_all(solved(model), tmp_path / "new")
    assert [path.stem for path in written] == ["geometry", *names.split()]
    for path in written:
        with Image.open(path) as picture:
            assert np.mean(np.array(picture.convert("L")) < 200) > 0.01


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_several_processes_draw_the_same_pictures(tmp_path, monkeypatch):
    solved(scatterer).save(tmp_path / "result.h5")
    alone = plots.save_all(fdtd.load(tmp_path / "result.h5"), tmp_path / "alone")
    monkeypatch.setattr(forks, "_safe_to_fork", lambda: True)
    with forks.forking(3):
        together = plots.save_all(fdtd.load(tmp_path / "result.h5"), tmp_path / "together")
    assert [path.read_bytes() for path in together] == [path.read_bytes() for path in alone]


def test_plots_are_drawn_again_only_if_the_measurement_has_changed(tmp_path, monkeypatch):
    drawn, file = [], tmp_path / "a.s1p"
    monkeypatch.setattr(gallery, "image_and_view", lambda *it: drawn.append(it) or (b"", ""))
    for reflection, anew in (0.5, True), (0.5, False), (0.6, True):
        drawn.clear()
        file.write_text(f"# GHz S RI R 50\n9 {reflection} 0\n10 0.1 0\n")
        plots.save_all(solved(guide), tmp_path, measured=file)
        assert bool(drawn) == anew


def test_save_all_leaves_matplotlib_as_it_was(tmp_path):
    solved(slab).save(tmp_path / "result.h5")
    script = (
        "import sys, matplotlib\n"
        "from fdtd.postproc import plots\n"
        "from fdtd.postproc.result import load\n"
        "matplotlib.rcParams['text.usetex'] = True\n"
        "plots.save_all(load(sys.argv[1] + '/result.h5'), sys.argv[1])\n"
        "assert 'matplotlib.pyplot' not in sys.modules and matplotlib.rcParams['text.usetex']\n"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)


@pytest.mark.parametrize(
    ("plot", "model", "options", "message"),
    [
        (plots.s_parameters, scatterer, {}, "no port"),
        (plots.s_parameters, guide, {"entries": (1, 0)}, "list of"),
        (plots.polar_pattern, guide, {}, "no FarField"),
        (plots.polar_pattern, monopole, {}, "projection='polar'"),
        (plots.polar_pattern, monopole, {"f": 310 * MHz}, "did not record"),
        (plots.pattern_3d, monopole, {"quantity": "power"}, "quantity must be"),
        (plots.field_slice, monopole, {}, "no field monitor"),
        (plots.field_slice, guide, {"phase": 0}, "component must be"),
        (plots.field_slice, guide, {"normal": "z", "position": 15}, "did not record the plane"),
        (plots.surface_currents, guide, {"range_db": -3}, "range_db"),
        (plots.animation, guide, {}, "no movie"),
    ],
)
def test_what_cannot_be_shown_is_refused(plot, model, options, message):
    with pytest.raises(ModelError, match=message):
        plot(solved(model), ax=new_axes(), **options)
